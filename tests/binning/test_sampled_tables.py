"""A callable hides that a formula is a sum, so its sampled plans can be held to the convolved shares."""

from functools import cache

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.binning import screening
from selective_assembly.binning.solving import PlanSettings, set_up
from selective_assembly.model.edges import place_edges
from tests.support import normal_lot, study_of

LIMITS = {"target": 0.8, "tolerance": 0.5}
KNOWN = study_of("a + b + c - d", "abcd", **LIMITS)
HIDDEN = study_of(lambda a, b, c, d: a + b + c - d, "abcd", **LIMITS)
LOT = normal_lot(KNOWN, 900, 1)


@cache
def best(split):
    return sa.plan_bins(KNOWN, LOT, 5, algorithm="exact", split=split)


def objective(study):
    return set_up(study, LOT, place_edges(study, LOT, 5, "equal-count"), PlanSettings())


def true_yield(plan):
    rows = np.array([list(row.bins.values()) for row in plan.rows]) - 1
    return -objective(KNOWN).measure(rows) @ [row.quantity for row in plan.rows]


@pytest.fixture
def little_work(monkeypatch):
    """As if the table were a hundred times as large."""
    monkeypatch.setattr(screening, "SETTINGS", screening.ScreeningSettings(work=2**20, growth=8))


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("screen", [False, True])
def test_neither_the_plan_nor_its_bound_profits_from_noise(split, screen, request):
    if screen:
        request.getfixturevalue("little_work")
    plan = sa.plan_bins(HIDDEN, LOT, 5, algorithm="exact", split=split)
    assert (plan.shares, plan.counted, best(split).shares) == ("sampled", False, "convolved")
    assert plan.assemblies == pytest.approx(true_yield(plan), abs=0.7)
    assert true_yield(plan) > 0.997 * best(split).assemblies
    assert best(split).assemblies - 0.7 <= plan.bound <= 1.02 * best(split).assemblies


def test_the_true_values_lie_between_the_two_screened_tables(little_work):
    searched, bounding = (
        costs.fill().values for costs in screening.screened(objective(HIDDEN), Deadline(), split=False)
    )
    true, rough = objective(KNOWN).fill().values, searched > bounding
    assert 0.5 < rough.mean() < 1
    assert np.mean((bounding[rough] <= true[rough]) & (true[rough] <= searched[rough])) > 0.99
    assert searched[~rough] == pytest.approx(true[~rough], abs=0.012)
    assert (searched - bounding).max() < 0.1


@pytest.mark.parametrize("study", [KNOWN, HIDDEN])
def test_without_a_table_the_plan_is_nearly_as_good(study, monkeypatch):
    optimum = best(False).assemblies
    monkeypatch.setattr("selective_assembly.assignment.costs.MAX_TABLE", 10)
    plan = sa.plan_bins(study, LOT, 5)
    assert (plan.bound >= optimum, plan.optimal) == (True, False)
    assert plan.assemblies == pytest.approx(optimum, rel=0.004)


def test_the_loss_of_a_sum_is_its_bins_bias_and_variances():
    plan = best(False)
    bins = [objective(KNOWN).bins.contents(component) for component in range(4)]
    total = 0
    for row in plan.rows:
        a, b, c, d = (held[number - 1] for held, number in zip(bins, row.bins.values(), strict=True))
        bias = a.mean() + b.mean() + c.mean() - d.mean() - 0.8
        total += row.quantity * (bias**2 + a.var() + b.var() + c.var() + d.var())
    assert plan.loss == pytest.approx(total / plan.built, rel=0.002)
