import copy

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.problems import built_in_studies
from selective_assembly.problems.bin_combination import objective_of
from tests.support import bins_of_row, clutch, mean_over_tuples, study_of


def formula(a, b, c):
    return a * b - c


@pytest.mark.parametrize("mating", ["random", "rank"])
@pytest.mark.parametrize("seed", range(6))
def test_the_score_is_that_of_mating_by_brute_force(mating, seed):
    generator = np.random.default_rng(seed)
    study = study_of("a * b - c", "abc", lower=-0.605, upper=0.705)
    # Rounded for ties, and of unequal lengths.
    lot = sa.Lot.from_arrays(
        study, {name: generator.normal(size=generator.integers(12, 30)).round(1) for name in "abc"}
    )
    problem = sa.BinCombinationProblem(study, lot, 3, mating, binning=("equal-count", "equal-width")[seed % 2])
    candidate = np.concatenate([generator.permutation(3) for _ in "abc"])
    plan = problem.decode(candidate)
    assert {tuple(row.bins.values()) for row in plan.rows} == set(zip(*(candidate.reshape(3, 3) + 1), strict=True))

    def good(*parts):
        return (formula(*parts) >= -0.605) & (formula(*parts) <= 0.705)

    expected = 0
    for row in plan.rows:
        bins = bins_of_row(plan, lot, row)
        assert row.quantity == min(map(len, bins))
        if mating == "rank":
            expected += good(*(np.sort(held)[: row.quantity] for held in bins)).sum()
        elif row.quantity:
            expected += row.quantity * mean_over_tuples(good, bins)
    assert -problem.evaluate(candidate)[0] == pytest.approx(expected)
    assert plan.assemblies == pytest.approx(expected)


@pytest.mark.parametrize("block", [[0, 0, 1], [1, 2, 3], [0.5, 1, 2], [0, 1, np.nan], [-1, 0, 1]])
def test_what_is_not_a_permutation_is_refused(block):
    with pytest.raises(ValueError, match="Block 3 of candidate 0"):
        sa.BinCombinationProblem(*clutch(), 3).evaluate(np.array([0, 1, 2] * 3 + block))


def test_floats_and_reordered_rows_score_alike():
    problem, generator = sa.BinCombinationProblem(*clutch(), 4), np.random.default_rng(1)
    plan = np.array([generator.permutation(4) for _ in range(4)])
    scores = problem.evaluate(np.array([plan.ravel(), plan[:, ::-1].ravel()], dtype=float))
    assert scores[0] == pytest.approx(scores[1])


def test_a_copy_shares_the_table():
    problem = sa.BinCombinationProblem(*clutch(), 3)
    assert objective_of(copy.deepcopy(problem)) is objective_of(problem)


def test_a_full_cache_starts_again_with_the_same_scores(monkeypatch):
    monkeypatch.setattr("selective_assembly.assignment.costs.MAX_CACHE_BYTES", 5000)
    study = sa.load_study("stack")
    problem, generator = sa.BinCombinationProblem(study, sa.simulate_lot(study), 9), np.random.default_rng(1)
    candidates = generator.permuted(np.tile(np.arange(9), (10, 8, 1)), axis=2).reshape(10, -1)
    first = [problem.evaluate(candidate)[0] for candidate in candidates]
    assert len(objective_of(problem)._cache) < 40
    assert problem.evaluate(candidates)[:, 0].tolist() == first


def is_for_bins(study):
    return not study.catalogues and not any(characteristic.aim for characteristic in study.characteristics)


@pytest.mark.parametrize("name", [name for name in built_in_studies() if is_for_bins(sa.load_study(name))])
def test_built_in_studies_gain_from_sorting(name):
    study = sa.load_study(name)
    plan = sa.plan_bins(study, sa.simulate_lot(study, 300), 3, split=True)
    assert plan.unsorted < plan.assemblies <= plan.possible
