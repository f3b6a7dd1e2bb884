import numpy as np
import pytest
from scipy.stats import norm

import selective_assembly as sa
from selective_assembly.assignment.rules import Mean
from selective_assembly.scoring.objectives import OBJECTIVES, Objective
from tests.support import clutch, contents, every_candidate, mean_over_tuples, normal_lot, study_of

# Widths and counts from Aderiani's SelectiveAssemblyGA (doi:10.1115/1.4039767).
TWO = (2, 3), ([12, 67, 260, 370, 256, 35], [5, 111, 448, 331, 98, 7])
THREE = (2, 2.5, 3), ([9, 50, 175, 375, 256, 135],) * 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "split", "least"), [(TWO, True, 11), (TWO, False, 10), (THREE, True, 10), (THREE, False, 8)]
)
def test_least_spreads(case, split, least):
    names, (widths, counts) = "abc"[: len(case[0])], case
    edges = {name: {"edges": [width * n for n in range(7)]} for name, width in zip(names, widths, strict=True)}
    study = study_of(" + ".join(names), edges, lower=0, upper=99)
    readings = {
        name: np.repeat((np.arange(6) + 0.5) * width, held if split else 10)
        for name, width, held in zip(names, widths, counts, strict=True)
    }
    for algorithm in ("exact", "hybrid"):
        plan = sa.plan_bins(
            study, sa.Lot.from_arrays(study, readings), objective="spread", split=split, algorithm=algorithm
        )
        assert plan.spread == least
        assert plan.optimal or algorithm == "hybrid"
        assert not any(plan.surplus.values())


def test_a_worst_case_that_is_not_at_the_corners_is_pointed_out():
    monotone, bowl = (study_of(formula, "ab", target=0, tolerance=1) for formula in ("a - b", "a**2 - b"))
    assert not sa.plan_bins(monotone, normal_lot(monotone, 60, 1), 3, objective="spread").notes
    assert "not monotone" in sa.plan_bins(bowl, normal_lot(bowl, 60, 1), 3, objective="spread").notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(("bins", "optimal", "equal"), [(3, 0.3803, 0.4135), (4, 0.2350, 0.2789), (6, 0.1160, 0.1613)])
def test_optimal_edges_are_the_lloyd_max_quantisers(bins, optimal, equal):
    study = study_of("x - y", "xy", target=0)
    lot = sa.Lot.from_arrays(study, dict.fromkeys("xy", norm.ppf((np.arange(6000) + 0.5) / 6000)))
    assert sa.plan_bins(study, lot, bins, objective="loss").loss == pytest.approx(equal, rel=0.01)
    assert sa.plan_bins(study, lot, bins, objective="loss", binning="optimal").loss == pytest.approx(optimal, rel=0.02)


@pytest.mark.slow
def test_optimal_edges_gain_yield_and_show_their_overfitting():
    equal, optimal = (sa.plan_bins(*clutch(), 3, binning=binning) for binning in ("equal-count", "optimal"))
    assert optimal.assemblies > equal.assemblies + 10
    assert optimal.held_out.fitted > optimal.held_out.held_out > 0


def test_loss_needs_a_target():
    study = study_of("a - b", "ab", lower=0)
    with pytest.raises(sa.InputError, match="target"):
        sa.plan_bins(study, normal_lot(study, 9, 1), 3, objective="loss")


def test_optimal_edges_are_no_worse_than_equal_widths():
    keys = {"nominal": 12, "tolerance": 0.01, "resolution": 0.001}
    study = study_of("a - b", {"a": keys, "b": keys}, target=0, tolerance=0.003)
    counts, widths, optimal = (
        sa.plan_bins(study, sa.simulate_lot(study, 600), 5, binning=binning).assemblies
        for binning in ("equal-count", "equal-width", "optimal")
    )
    assert counts < widths <= optimal


def test_a_new_objective_is_one_class(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, "distance", None)  # so that it is forgotten afterwards

    class Distance(Objective):
        name = "distance"
        rule = Mean()

        def measure(self, rows):
            return self.mean(lambda _, sizes: np.abs(self.acceptance.values(sizes)[0]), rows)

    study = study_of("a + b - c", "abc", target=0, tolerance=1)
    lot = normal_lot(study, 24, 1)
    plan = sa.plan_bins(study, lot, 3, objective="distance", algorithm="exact")
    bins = [contents(plan.edges[name], lot.parts[name].readings) for name in "abc"]

    def distance(rows):
        held = ([bins[component][number] for component, number in enumerate(row)] for row in rows)
        return np.mean([mean_over_tuples(lambda a, b, c: abs(a + b - c), row) for row in held])

    least = min(distance(candidate.reshape(3, 3).T) for candidate in every_candidate(3, 3))
    assert (plan.objective, plan.optimal, plan.value) == ("distance", True, pytest.approx(least))
    assert sa.BinCombinationProblem(study, lot, 3, objective="distance").pareto_front()[0, 0] == pytest.approx(least)
