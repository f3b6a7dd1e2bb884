"""An objective that the package does not know, and that is maximised, from its class to the page."""

from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.assignment.rules import Mean
from selective_assembly.benchmarking import compare, study_cases
from selective_assembly.reporting import plot_fronts
from selective_assembly.scoring.objectives import OBJECTIVES, Objective
from tests.support import contents, normal_lot, study_of

STUDY = study_of("a - b", "ab", lower=-1, upper=1)


@pytest.fixture
def margin():
    class Margin(Objective):
        name = "margin"
        label = "mean distance from the nearer limit"
        rule = Mean()
        sign = -1

        def measure(self, rows):
            (only,) = self.study.characteristics

            def distance(readings, sizes):
                (values,) = self.acceptance.values(sizes)
                return np.minimum(values - only.lower, only.upper - values)

            return -self.mean(distance, rows)

    yield Margin
    del OBJECTIVES["margin"]


def test_it_is_maximised_and_shown_the_right_way_up(margin):
    lot = normal_lot(STUDY, 24, 1)
    plan = sa.plan_bins(STUDY, lot, 4, objective="margin", algorithm="exact")
    first, second = (contents(plan.edges[name], lot.parts[name].readings) for name in "ab")
    table = np.array([[np.mean(1 - np.abs(np.subtract.outer(a, b))) for b in second] for a in first])
    best = max(table[range(4), order].mean() for order in permutations(range(4)))
    assert plan.value == plan.bound == pytest.approx(best)
    (row,) = compare(study_cases(STUDY, lot, 4, objective="margin"), ["ga"], 1, budget=200).rows()
    assert (row["value"], row["optimum"], row["assemblies"]) == (pytest.approx(best), pytest.approx(best), None)
    ax = plot_fronts(compare(study_cases(STUDY, lot, 4, objective=("margin", "yield")), ["nsga2"], 1, budget=100))
    assert (ax.get_xlabel(), ax.lines[0].get_xdata().max()) == (margin.label, pytest.approx(best))


def test_the_summary_and_the_page_give_its_value_and_its_bound(margin, run):
    line = "plan hole-shaft --size 200 --bins 19,20 --objective margin --algorithm hs"
    plan = run(f"{line} --out out --json")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert 0 < plan["value"] < plan["bound"]
    assert f"The margin, the {margin.label}, is {plan['value']:.4g}" in page
    assert f"has a margin above {plan['bound']:.4g}" in page
    assert '<th class="number">margin</th>' in page


def test_a_value_that_is_not_finite_is_refused_by_name(margin, monkeypatch):
    monkeypatch.setattr(margin, "measure", lambda self, rows: np.full(len(rows), np.nan))
    with pytest.raises(sa.InputError, match="objective margin is not finite"):
        sa.plan_bins(STUDY, normal_lot(STUDY, 12, 1), 3, objective="margin")
