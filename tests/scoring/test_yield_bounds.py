"""Bounds that need no table, against whole tables. A false bound is worse than none."""

import numpy as np
import pytest
from scipy.optimize import linprog

import selective_assembly as sa
from selective_assembly.assignment.costs import all_rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import random_plans
from selective_assembly.assignment.products import HalfRows, greatest_excess
from selective_assembly.assignment.solver import solve
from selective_assembly.binning.solving import PlanSettings, set_up
from selective_assembly.model.edges import place_edges
from selective_assembly.scoring.yield_bounds import certified_bound, obstacle, quick_bound
from tests.support import normal_lot, study_of

FORMULAS = (
    "a + b - c + d - e",
    "(a + b + 40) / (c + d + e + 40) * 40 - 40",
    "a + 2 * b - c + d",
    "a + b**2 / 4 - c + d + e",
)


def random_objective(seed):
    """Skewed, off-centre or rounded parts, in unequal bins, with one limit or two, and perhaps a gauge's error."""
    generator = np.random.default_rng(seed)
    gauge = {"gauge_sigma": 0.1} if seed % 7 == 3 else {}
    middle, half = generator.normal(0, 0.5), generator.uniform(0.2, 1.5)
    limits = {"lower": middle - half} | ({} if seed % 5 == 4 else {"upper": middle + half})
    study = study_of(FORMULAS[seed % len(FORMULAS)], dict.fromkeys("abcde", gauge), **limits)
    readings = {name: generator.gamma(9, 1 / 3, generator.integers(150, 200)) - 3 for name in "abcde"}
    lot = sa.Lot.from_arrays(study, {name: sizes.round(1 if seed % 6 == 5 else 4) for name, sizes in readings.items()})
    bins = {name: int(generator.integers(3, 5)) + seed % 2 for name in "abcde"} if seed % 3 == 2 else 4 + seed % 2
    edges = place_edges(study, lot, bins, "equal-width" if seed % 3 == 1 else "equal-count")
    return set_up(study, lot, edges, PlanSettings())


def relaxed_yield(objective):
    """The linear relaxation of the whole table, which no prices can undercut."""
    rows, table = all_rows(objective.shape), objective.fill()
    uses = [indices == index for indices in rows.T for index in range(objective.shape[0])]
    return -linprog(table.quantities * table.values, A_eq=uses, b_eq=np.ones(len(uses))).fun


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(7), range(7, 14), range(14, 21)])
def test_no_plan_of_the_whole_table_passes_a_bound_and_the_certified_one_is_close(seeds):
    tried = 0
    for seed in seeds:
        objective = random_objective(seed)
        if not objective.is_certifiable or obstacle(objective.convolved, Deadline()):
            continue
        plans = random_plans(4, objective.shape[0], 5, np.random.default_rng(seed))
        certified = certified_bound(objective, objective.convolved, plans, seed, Deadline())
        hurried = certified_bound(objective, objective.convolved, plans, seed, Deadline(0))
        quick, relaxed = quick_bound(objective, objective.convolved), relaxed_yield(objective)
        assert relaxed <= min(certified, hurried), seed
        assert -solve(objective, 1, Deadline()).cost <= quick + 1e-9, seed
        # Where a combination is counted, the grid may overstate it.
        assert certified <= relaxed + 0.01 * objective.quantities(objective.fullest_plan).sum(), seed
        tried += 1
    assert tried >= len(seeds) * 2 / 3


@pytest.mark.parametrize("seed", range(6))
def test_the_greatest_excess_is_that_of_all_pairs(seed):
    generator = np.random.default_rng(seed)
    phases = generator.normal(size=(2, 700, 1)) * np.arange(6)
    first, second = np.concatenate([np.cos(phases), np.sin(phases)], axis=2) / 3
    capacities, prices = generator.integers(0, 2 + 3 * seed, (2, 700)), generator.random((2, 700))
    excesses = np.minimum.outer(*capacities) * (first @ second.T + 0.1) - np.add.outer(*prices)
    sides = HalfRows(first, capacities[0]), HalfRows(second, capacities[1])
    most, pairs = greatest_excess(*sides, prices, 0.1, 1e-3, Deadline())
    assert most == pytest.approx(excesses.max()) == excesses[tuple(pairs.T)].max()
    assert greatest_excess(*sides, prices, 0.1, 1e-3, Deadline(0)).most >= excesses.max()


@pytest.mark.slow
def test_past_the_limit_exact_gives_a_close_bound_and_every_plan_a_bound():
    study = study_of("a + b + c + d + e + f + g", "abcdefg", target=0, tolerance=0.4)
    lot = normal_lot(study, 210, 1)
    default, baseline, exact = (sa.plan_bins(study, lot, 7, algorithm=name) for name in ("auto", "hs", "exact"))
    assert exact.assemblies < exact.bound < 1.05 * exact.assemblies < default.bound == baseline.bound <= 210
    assert (default.algorithm, exact.optimal, "bound holds for all" in exact.notes[-1]) == ("auto", False, True)


@pytest.mark.slow
def test_exact_says_where_its_bound_is_rough_and_why_it_has_none():
    names = "abcdefghijklm"
    study = study_of(" + ".join(names), names, target=0, tolerance=0.3)
    plan = sa.plan_bins(study, normal_lot(study, 140, 1), 7, algorithm="exact", time_limit=1)
    assert plan.assemblies < plan.bound <= 140
    assert "too many for the memory" in plan.notes[-1]
    study = study_of("max(a, b, c, d, e, f, g)", "abcdefg", upper=1)
    with pytest.raises(sa.InputError, match="only the yield of a single limit on a sum"):
        sa.plan_bins(study, normal_lot(study, 70, 1), 7, algorithm="exact")


def test_a_plan_that_makes_all_its_bins_hold_is_proven():
    study = study_of("a + b + c + d + e + f + g", "abcdefg", target=0, tolerance=50)
    plan = sa.plan_bins(study, normal_lot(study, 70, 1), 7)
    assert (plan.optimal, plan.bound) == (True, 70)
