"""Plans for seeded random studies, against every plan scored by plain NumPy."""

import json
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import selective_assembly as sa
from selective_assembly.files.plans import plan_document
from tests.support import contents, study_of

FORMULAS = {"a + b - c": lambda a, b, c: a + b - c, "a * b - 2 * c": lambda a, b, c: a * b - 2 * c}
SEEDS = range(12)


@cache
def case(seed):
    """Skewed, tied, unequal and off-centre lots, with unequal and sometimes empty bins."""
    generator = np.random.default_rng(seed)
    formula = list(FORMULAS)[seed % 2]
    readings = {
        name: (2 + generator.gamma(generator.uniform(1, 6), 0.3, generator.integers(15, 40))).round(1 + seed % 3)
        for name in "abc"
    }
    target = round(FORMULAS[formula](*(values.mean() for values in readings.values())) + generator.normal(0, 0.5), 2)
    study = study_of(formula, "abc", target=target, tolerance=0.50005)
    binning = ("equal-count", "equal-width")[seed % 4 > 0]
    return study, sa.Lot.from_arrays(study, readings), {"bins": 4, "binning": binning}, FORMULAS[formula], target


def row_figures(plan, lot, function, target):
    """For each combination: quantity, share, loss, and the least and greatest value at its corners."""
    bins = [contents(plan.edges[name], lot.parts[name].readings) for name in "abc"]
    figures = np.zeros((4, 4, 4, 5))
    for row in np.ndindex(4, 4, 4):
        held = [bins[component][number] for component, number in enumerate(row)]
        if quantity := min(map(len, held)):
            errors = function(*np.ix_(*held)) - target
            corners = function(
                *np.ix_(*(plan.edges[name][number : number + 2] for name, number in zip("abc", row, strict=True)))
            )
            share = np.mean(np.abs(errors) <= 0.50005)
            figures[row] = quantity, share * (share >= 0.01), np.mean(errors**2), corners.min(), corners.max()
    return figures


def every_plan(figures):
    orders = np.array(list(product(permutations(range(4)), repeat=2)))
    quantities, shares, losses, least, greatest = np.moveaxis(figures[range(4), orders[:, 0], orders[:, 1]], -1, 0)
    made, live = quantities.sum(axis=1), quantities > 0
    enough = made >= 0.95 * made.max()
    spreads = greatest.max(axis=1, where=live, initial=-99) - least.min(axis=1, where=live, initial=99)
    return made.max(), {
        "yield": (quantities * shares).sum(axis=1).max(),
        "loss": ((quantities * losses).sum(axis=1)[enough] / made[enough]).min(),
        "spread": spreads[enough].min(),
    }


def assert_agrees_with_itself(plan, lot):
    assert plan.assemblies == pytest.approx(sum(row.good for row in plan.rows))
    assert plan.assemblies <= plan.built <= plan.possible
    assert all(plan.surplus[name] + plan.built == lot.counts[name] for name in "abc")
    quantities = [row.quantity > 0 for row in plan.rows]
    assert quantities == sorted(quantities, reverse=True)
    assert json.loads(json.dumps(plan_document(plan), allow_nan=False))["built"] == plan.built
    assert {type(plan.optimal), type(plan.bound), type(plan.value), type(plan.assemblies)} == {bool, float}


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["yield", "loss", "spread"])
@pytest.mark.parametrize("seed", SEEDS)
def test_exact_is_the_best_of_all_plans_and_every_bound_holds(seed, objective):
    study, lot, options, function, target = case(seed)
    plans = [
        sa.plan_bins(study, lot, objective=objective, algorithm=algorithm, **options)
        for algorithm in ("exact", "hybrid", *["ga"] * (seed < 3))
    ]
    most, best = every_plan(row_figures(plans[0], lot, function, target))
    assert plans[0].optimal
    assert plans[0].value == pytest.approx(best[objective])
    for plan in plans:
        assert_agrees_with_itself(plan, lot)
        assert plan.value == getattr(plan, objective.replace("yield", "assemblies"))
        ends = (plan.value, plan.bound) if objective == "yield" else (plan.bound, plan.value)
        assert ends[0] - 1e-6 <= best[objective] <= ends[1] + 1e-6
        if objective == "yield":
            assert all(row.good >= 0.01 * row.quantity for row in plan.rows)
        else:
            assert plan.built >= 0.95 * most


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_split_plans_are_the_best_and_are_announced(seed):
    study, lot, options, function, target = case(seed)
    whole, split, loss = (
        sa.plan_bins(study, lot, **options, **more)
        for more in ({}, {"split": True}, {"split": True, "objective": "loss"})
    )
    figures = row_figures(split, lot, function, target).reshape(-1, 5)
    uses = [axis.ravel() == number for axis in np.indices((4, 4, 4)) for number in range(4)]
    held = LinearConstraint(uses, 0, np.concatenate(list(split.counts.values())))
    everything = LinearConstraint(np.ones(64), split.possible, split.possible)
    assert split.assemblies == pytest.approx(-milp(-figures[:, 1], integrality=1, constraints=held).fun, rel=1e-4)
    assert loss.loss * loss.built == pytest.approx(
        milp(figures[:, 2], integrality=1, constraints=[held, everything]).fun, rel=1e-4
    )
    assert loss.built == loss.possible
    assert whole.assemblies - 1e-9 <= whole.split_assemblies == pytest.approx(split.assemblies, rel=0.01)
    for plan in (split, loss):
        assert_agrees_with_itself(plan, lot)
        assert all(row.quantity for row in plan.rows)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_pymoo_problem_holds_the_same_constraint(seed):
    study, lot, options, function, target = case(seed)
    problem = sa.BinCombinationProblem(study, lot, objective="loss", **options)
    candidates = np.random.default_rng(seed).random((200, 3, 4)).argsort(axis=2)
    figures = row_figures(problem.decode(candidates[0].ravel()), lot, function, target)
    most, best = every_plan(figures)
    made = figures[tuple(candidates.transpose(1, 0, 2))][..., 0].sum(axis=1)
    assert ((problem.evaluate(candidates.reshape(200, -1))[1][:, 0] <= 0) == (made >= 0.95 * most)).all()
    assert problem.pareto_front()[0, 0] == pytest.approx(best["loss"])


@pytest.mark.parametrize("objective", ["yield", "loss", "spread"])
@pytest.mark.parametrize("split", [False, True])
def test_bins_too_small_for_a_set_make_an_empty_plan(objective, split):
    study = study_of("sum(a)", {"a": {"per_assembly": 4, "edges": [0, 2, 4, 6]}}, target=10, tolerance=9)
    plan = sa.plan_bins(study, sa.Lot.from_arrays(study, {"a": np.arange(6)}), objective=objective, split=split)
    assert (plan.assemblies, plan.built, plan.surplus) == (0, 0, {"a": 6})
