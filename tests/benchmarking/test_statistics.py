import math
from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

import selective_assembly as sa
from selective_assembly.benchmarking import analyse, expected_running_times
from selective_assembly.benchmarking.rank_tests import critical_difference, friedman
from selective_assembly.benchmarking.results import Reference
from selective_assembly.benchmarking.statistics import effect_size, holm
from selective_assembly.reporting import write_comparison
from tests.benchmarking.made_up import made_up


def comparison_of(**gaps):
    """Gaps in per cent, by seed."""
    curves = {
        ("case", name): [[] if gap is None else [(1, 100 + gap)] for gap in by_seed] for name, by_seed in gaps.items()
    }
    return made_up(curves)


def test_values_worked_by_hand():
    analysis = analyse(comparison_of(a=[0, 0, 1, 2, 3, 4], b=[1, 2, 4, 6, 8, 10], c=[3, 5, 8, 11, 14, 9]))
    first = analysis.descriptions[0]
    assert (first.median, *first.quartiles, first.reached) == pytest.approx((0.015, 0.0025, 0.0275, 1 / 3))
    # The rank sums are 6, 13 and 17. Of 6^6 tables, 6 are unanimous, and 72 have one block with neighbours swapped.
    assert analysis.ranks == pytest.approx({"a": 1, "b": 13 / 6, "c": 17 / 6})
    assert analysis.friedman_p == pytest.approx((6 + 72) / 6**6)
    # Of 64 patterns of signs, 2 are as extreme as six wins, and 4 as a single loss by the least margin.
    assert [pair.p for pair in analysis.pairs] == pytest.approx([2 / 64, 2 / 64, 4 / 64])
    assert [pair.holm_p for pair in analysis.pairs] == pytest.approx([6 / 64] * 3)
    assert [(pair.wins, pair.ties, pair.losses) for pair in analysis.pairs] == [(6, 0, 0), (6, 0, 0), (5, 0, 1)]
    # Each run of a beats 6, 6, 5.5, 4.5, 4 and 3.5 runs of b.
    assert analysis.pairs[0].effect == pytest.approx(29.5 / 36)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, None, 0.01]) == [1.0, None, 0.03]


def test_effect_size():
    assert effect_size(np.array([1, 2]), np.array([2, 3])) == 3.5 / 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gaps", "remark"),
    [
        ({"a": [0] * 8, "b": [0] * 8, "c": [0] * 8}, "tie in every block"),
        ({"a": [0, 1], "b": [2, 3], "c": [4, 5]}, "Too few seeds"),
        ({"a": [1, 2]}, "No two algorithms"),
        ({"a": [None] * 6, "b": [1] * 6}, "nothing feasible"),
        ({"a": [None] * 6, "b": [None] * 6}, "nothing feasible"),
    ],
)
def test_what_cannot_be_tested_is_said_plainly(gaps, remark, tmp_path):
    analysis = analyse(comparison_of(**gaps))
    assert remark in analysis.remarks[0]
    assert "nan" not in repr(analysis)
    write_comparison(comparison_of(**gaps), tmp_path)
    assert remark in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("shape", [(4, 3), (3, 4)])
def test_friedmans_exact_p_is_that_of_every_shuffle_ties_included(shape):
    table = np.random.default_rng(2).integers(3, size=shape).astype(float)
    ranks = stats.rankdata(table, axis=1)
    every = (np.array(list(product(*map(permutations, ranks)))).sum(axis=1) ** 2).sum(axis=1)
    assert friedman(table)[0] == pytest.approx(np.mean(every >= (ranks.sum(axis=0) ** 2).sum()))


def test_few_blocks_are_not_left_to_chi_squared():
    # Chi-squared would give 0.042 for this statistic of 6.33.
    analysis = analyse(comparison_of(a=[1, 1, 1, 1, 1, 2], b=[2, 2, 2, 3, 3, 3], c=[3, 3, 3, 2, 2, 1]))
    assert analysis.friedman_p == pytest.approx(0.052, abs=0.0005)
    assert "exact" in analysis.remarks[0]


def test_many_algorithms_are_shuffled_and_many_blocks_take_chi_squared():
    # Two blocks agree wholly in one of 5! tables.
    p, (remark,) = friedman(np.tile(np.arange(5.0), (2, 1)))
    assert p == pytest.approx(1 / 120, rel=0.25)
    assert "shuffles" in remark
    # Eleven unanimous blocks have the statistic 22, and with two degrees of freedom the tail is exp(-x / 2).
    assert friedman(np.tile(np.arange(3.0), (11, 1))) == (pytest.approx(math.exp(-11)), [])


def test_the_critical_difference():
    # For two it is the normal's 1.96 over root N. For more, the studentized range is tabled as 3.314 and 4.474.
    assert critical_difference(2, 25) == pytest.approx(1.96 / 5, abs=1e-4)
    assert critical_difference(3, 1) == pytest.approx(3.314, abs=1e-3)
    assert critical_difference(10, 30) == pytest.approx(4.474 * math.sqrt(110 / 360), abs=1e-3)


def test_many_seeds_on_few_cases_say_nothing_of_other_cases():
    """One algorithm wins every seed of four cases by much, and loses every seed of three by less."""
    leads = [5, 6, 7, 8, -1, -2, -3]
    curves = {
        (f"case {lead}", name): [[(1, 120 + seed - lead * (name == "a"))] for seed in range(20)]
        for lead in leads
        for name in "ab"
    }
    analysis = analyse(made_up(curves))
    (by_run,), (by_case,) = analysis.pairs, analysis.by_case.pairs
    assert (analysis.blocks, analysis.by_case.blocks, by_case.wins, by_case.losses) == (140, 7, 4, 3)
    # The losses have ranks 1, 2 and 3, and 14 of the 128 sets of ranks sum to at most 6.
    assert by_run.p < 1e-6 < by_case.p == pytest.approx(2 * 14 / 128)
    assert analysis.by_case.ranks == pytest.approx({"a": 10 / 7, "b": 11 / 7})
    assert "Too few cases" in analyse(comparison_of(a=[1] * 9, b=[2] * 9)).by_case.remarks[0]


@pytest.mark.parametrize("kind", ["given", "best known", "proven"])
@pytest.mark.parametrize("least", [2 * 10**8, 10**14])
def test_whole_numbers_that_differ_never_tie(kind, least):
    curves = {("case", name): [[(1, float(least + lag))]] * 6 for lag, name in enumerate("ab")}
    comparison = made_up(curves, Reference(float(least), kind))
    analysis = analyse(comparison)
    assert [description.reached for description in analysis.descriptions] == [1, 0]
    assert (analysis.pairs[0].wins, analysis.pairs[0].p) == (6, pytest.approx(2 / 64))
    assert comparison.rows()[-1]["value"] == least + 1


@pytest.mark.parametrize(("kind", "gap"), [("proven", 0), ("given", 1e-7), ("best known", 1e-7)])
def test_only_a_proof_has_the_solvers_tolerance(kind, gap):
    comparison = made_up({("case", "a"): [[]]}, Reference(0.5, kind))
    assert comparison.gap("case", 0.5 + 5e-8) == gap
    assert comparison.gap("case", 0.5 + 1e-15) == 0


def test_expected_running_time():
    comparison = made_up({("case", "a"): [[(10, 105), (40, 100)], [(20, 101)], [(5, 150)], []]}, budget=200)
    times = {target: expected_running_times(comparison, target)[0] for target in (0.05, 0.01, 0)}
    assert [(time.successes, time.expected) for time in times.values()] == [
        (2, (10 + 20 + 400) / 2),
        (2, (40 + 20 + 400) / 2),
        (1, 40 + 600),
    ]
    assert expected_running_times(comparison_of(a=[5]))[0].expected == math.inf
    with pytest.raises(sa.InputError, match="at least 0"):
        expected_running_times(comparison, -1)
