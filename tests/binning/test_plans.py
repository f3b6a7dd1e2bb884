from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import selective_assembly as sa
from selective_assembly.assignment.packing import Packing
from tests.support import (
    CLUTCH_OPTIMA,
    angle,
    bins_of_row,
    clutch,
    contents,
    every_candidate,
    mean_over_tuples,
    normal_lot,
    study_of,
)


@pytest.mark.slow
@pytest.mark.parametrize(("tolerance", "bins"), [*product(CLUTCH_OPTIMA, (3, 6)), (0.5, 7), (0.25, 9)])
def test_exact_and_split_plans_reach_the_known_optima(tolerance, bins):
    plans = (
        sa.plan_bins(*clutch(tolerance), bins, algorithm="exact"),
        sa.plan_bins(*clutch(tolerance), bins, split=True),
    )
    assert [plan.assemblies for plan in plans] == pytest.approx(CLUTCH_OPTIMA[tolerance][bins], abs=0.7)
    assert all(plan.optimal and plan.bound == plan.assemblies for plan in plans)


@pytest.mark.parametrize(("tolerance", "unsorted"), [(0.25, 155.3), (0.5, 306.1), (0.75, 448.1)])
def test_the_default_is_near_the_optimum_and_its_bound_is_above(tolerance, unsorted):
    plan, optimum = sa.plan_bins(*clutch(tolerance), 9), CLUTCH_OPTIMA[tolerance][9][0]
    assert 0.995 * optimum <= plan.assemblies <= optimum + 1
    assert plan.bound >= optimum - 1
    assert plan.unsorted == pytest.approx(unsorted, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["yield", "spread", "loss"])
@pytest.mark.parametrize("seed", range(8))
def test_exact_equals_enumeration(objective, seed):
    study = study_of("exp(a / 2) + b - c", "abc", target=1.3, tolerance=0.5)
    lot, binning = normal_lot(study, 24, seed), ("equal-count", "equal-width")[seed % 2]
    problem = sa.BinCombinationProblem(study, lot, 4, binning=binning, objective=objective)
    scores = problem.evaluate(every_candidate(3, 4), return_as_dictionary=True)
    best = abs(scores["F"][(scores["G"] <= 0).all(axis=1) if problem.n_ieq_constr else ...].min())
    for algorithm in ("exact", "hs"):
        plan = sa.plan_bins(study, lot, 4, binning=binning, objective=objective, algorithm=algorithm)
        value = getattr(plan, objective.replace("yield", "assemblies"))
        assert plan.optimal or algorithm == "hs"
        assert value == pytest.approx(best) or not plan.optimal
        assert min(value, plan.bound) - 1e-6 <= best <= max(value, plan.bound) + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_a_split_plan_is_the_best_and_uses_no_part_twice(seed):
    generator = np.random.default_rng(seed)
    study = study_of("a + b - c", "abc", lower=-0.55, upper=0.55)
    lot = sa.Lot.from_arrays(
        study, {name: generator.normal(size=generator.integers(20, 40)).round(1) for name in "abc"}
    )
    plan = sa.plan_bins(study, lot, {"a": 2, "b": 3, "c": 4}, binning="equal-width", split=True)
    bins = [contents(plan.edges[name], lot.parts[name].readings) for name in "abc"]
    rows = [
        row
        for row in product(*(range(len(held)) for held in bins))
        if all(len(bins[axis][number]) for axis, number in enumerate(row))
    ]
    shares = [
        mean_over_tuples(
            lambda a, b, c: abs(a + b - c) <= 0.55, [bins[axis][number] for axis, number in enumerate(row)]
        )
        for row in rows
    ]
    uses = [[row[axis] == number for row in rows] for axis, held in enumerate(bins) for number in range(len(held))]
    sizes = [len(parts) for held in bins for parts in held]
    assert plan.assemblies == pytest.approx(
        -milp(-np.array(shares), integrality=1, constraints=LinearConstraint(uses, 0, sizes)).fun
    )
    for name, held in zip("abc", bins, strict=True):
        used = Counter(row.bins[name] for row in plan.rows for _ in range(row.quantity))
        assert all(count <= len(held[number - 1]) for number, count in used.items())
        assert used.total() + plan.surplus[name] == lot.counts[name]


@pytest.mark.parametrize("split", [False, True])
def test_the_claim_agrees_with_a_simulation_of_the_printed_plan(split):
    study, generator = sa.load_study("clutch").with_tolerance(0.5), np.random.default_rng(1)
    lot = sa.simulate_lot(study, seed=5)
    plan = sa.plan_bins(study, lot, 7, split=split)
    good = 0
    for row in plan.rows:
        drawn = (
            generator.permuted(np.tile(held, (200, 1)), axis=1)[:, : row.quantity]
            for held in bins_of_row(plan, lot, row)
        )
        good += (np.abs(angle(*drawn) - 7.0124) <= 0.5).sum() / 200
    assert plan.assemblies == pytest.approx(good, abs=3)


@pytest.mark.slow
def test_the_sweep_does_not_depend_on_the_jobs():
    one, two = (sa.plan_bins(*clutch(), range(3, 7), algorithm="hs", n_jobs=jobs) for jobs in (1, 2))
    assert one == two
    assert [point.bins for point in one.sweep] == [3, 4, 5, 6]
    assert one.assemblies == max(point.assemblies for point in one.sweep)


def test_the_fewest_bins_win_a_tie():
    study = study_of("a - b", "ab", lower=-99)
    assert sa.plan_bins(study, normal_lot(study, 60, 1), [5, 2, 3]).bins == 2


def test_a_stranding_plan_says_what_splitting_would_gain():
    plan, split = (sa.plan_bins(*clutch(), 4, binning="equal-width", split=split) for split in (False, True))
    assert plan.assemblies < plan.split_assemblies == split.assemblies


def test_the_time_limit_gives_the_best_found_and_a_bound():
    plan = sa.plan_bins(*clutch(), 9, algorithm="exact", time_limit=1e-3)
    assert not plan.optimal
    assert plan.assemblies - 1 <= CLUTCH_OPTIMA[0.5][9][0] <= plan.bound


def test_a_problem_with_no_table():
    study = sa.load_study("stack")
    lot = sa.simulate_lot(study, 600)
    for options in ({"split": True}, {"algorithm": "exact", "objective": "spread"}):
        with pytest.raises(sa.InputError, match="at most 5 bins, or the algorithm auto"):
            sa.plan_bins(study, lot, 6, **options)
    plan = sa.plan_bins(study, lot, 6)
    assert (plan.assemblies < plan.bound <= plan.possible, plan.optimal) == (True, False)
    assert plan.assemblies > 2.5 * plan.unsorted


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bins": 0}, "from 1 to 100"),
        ({"bins": []}, "empty"),
        ({"bins": {"hub": 3}}, "roller_a"),
        ({"algorithm": "hybird"}, "Did you mean 'hybrid'"),
        ({"split": True, "mating": "rank"}, "random"),
        ({"n_jobs": 0}, "jobs"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(sa.InputError, match=message):
        sa.plan_bins(*clutch(), **options)


def test_a_plan_applied_to_its_own_lot_and_to_a_shifted_one():
    study = study_of("a - b", "ab", target=0, tolerance=0.5)
    lot = normal_lot(study, 90, 1)
    plan = sa.plan_bins(study, lot, 3)
    assert sa.apply_plan(study, lot, plan).rows == plan.rows
    shifted = sa.Lot.from_arrays(study, {name: parts.readings + 1 for name, parts in lot.parts.items()})
    applied = sa.apply_plan(study, shifted, plan)
    assert applied.edges == plan.edges
    assert applied.outside["a"] == (shifted.parts["a"].readings > plan.edges["a"][-1]).sum() > 0
    assert applied.assemblies < applied.afresh_assemblies == pytest.approx(plan.assemblies)
    with pytest.raises(sa.InputError, match="another study"):
        sa.apply_plan(study_of("a + b", "ab", target=0, tolerance=0.5), lot, plan)


def test_several_parts_of_a_component_are_drawn_from_one_bin_without_replacement():
    study = study_of("max(a) - min(a)", {"a": {"per_assembly": 2}}, upper=1.5)
    plan = sa.plan_bins(study, sa.Lot.from_arrays(study, {"a": [0, 1, 2, 3, 10, 12, 14, 15]}), 2)
    # Of each bin's six pairs, three and one are near enough.
    assert [(row.quantity, row.good) for row in plan.rows] == [(2, pytest.approx(1)), (2, pytest.approx(1 / 3))]


def test_a_split_plan_out_of_time_is_no_worse_than_one_to_one(monkeypatch):
    monkeypatch.setattr(Packing, "integer", lambda *_: (None, -np.inf))
    plan = sa.plan_bins(*clutch(), 6, split=True, time_limit=0.01)
    assert not plan.optimal
    assert 0.99 * CLUTCH_OPTIMA[0.5][6][0] < plan.assemblies < CLUTCH_OPTIMA[0.5][6][1] <= plan.bound + 1
