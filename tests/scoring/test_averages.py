"""Counts and samples of a combination's assemblies, and the normal approximation, against closed forms."""

from itertools import combinations

import numpy as np
import pytest
from scipy.stats import norm

import selective_assembly as sa
from selective_assembly.assignment.costs import all_rows, paired_rows
from selective_assembly.model.bins import Bins
from selective_assembly.model.edges import place_edges
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.approximation import _Approximation
from selective_assembly.scoring.averages import SMOOTH_STREAM, Averages
from selective_assembly.scoring.points import kronecker_points
from tests.support import normal_lot, study_of

STUDY = study_of("b - sum(a)", {"a": {"per_assembly": 3}, "b": {}}, lower=-0.5, upper=1.5, guard_band=0.1)
LOT = normal_lot(STUDY, 13, 1)
BINS = Bins(STUDY, LOT, place_edges(STUDY, LOT, 2, "equal-count"))


def squares(readings, _):
    return (readings[3][0] - readings[0][0] - readings[1][0] - readings[2][0]) ** 2


@pytest.mark.parametrize(
    ("points", "stream", "within"), [(10**6, 0, 1e-9), (4096, 0, 0.003), (4096, SMOOTH_STREAM, 0.005)]
)
def test_sets_are_drawn_without_replacement(points, stream, within):
    expected = [
        np.mean(
            (BINS.contents(1)[holder][0][:, None] - np.sum(list(combinations(BINS.contents(0)[part][0], 3)), 1)) ** 2
        )
        for part, holder in all_rows((2, 2))
    ]
    averages = Averages(BINS, "random")
    assert averages.assemblies == 21**3 * 7
    assert averages.mean(squares, all_rows((2, 2)), points, stream) == pytest.approx(expected, rel=within)


@pytest.mark.parametrize("points", [256, 4096])
def test_rank_mating_takes_sets_of_neighbours_whether_counted_or_sampled(points):
    lot = normal_lot(STUDY, 1200, 1)
    bins = Bins(STUDY, lot, place_edges(STUDY, lot, {"a": 2, "b": 3}, "equal-count"))
    sets, holders = bins.contents(0)[1][0].reshape(-1, 3).sum(axis=1), bins.contents(1)[1][0]
    mean = Averages(bins, "rank").mean(squares, np.array([[1, 1]]), points)
    assert mean == pytest.approx(np.mean((holders - sets[:400]) ** 2), rel=1e-9 if points > 600 else 0.003)


def test_kronecker_points_fill_each_axis_and_each_pair_evenly():
    points = kronecker_points(20, 4096)
    assert np.sort(points) == pytest.approx(np.tile((np.arange(4096) + 0.5) / 4096, (20, 1)))
    assert np.abs(np.corrcoef(points) - np.eye(20)).max() < 0.02


@pytest.mark.parametrize("flatten", [False, True])
def test_the_approximation_is_normal_about_the_bins_means(flatten):
    costs = _Approximation(BINS, Acceptance.for_lot(STUDY, LOT), 0.0, flatten=flatten)
    parts, holders = ([held[0] for held in BINS.contents(component)] for component in (0, 1))
    means = np.array([holders[holder].mean() - 3 * parts[part].mean() for part, holder in all_rows((2, 2))])
    variances = np.array([holders[holder].var() + 3 * parts[part].var() for part, holder in all_rows((2, 2))])
    shares = norm.cdf(1.4, means, variances**0.5) - norm.cdf(-0.4, means, variances**0.5)
    expected = (means - 0.5) ** 2 + variances if flatten else -shares
    assert costs.measure_all() == pytest.approx(expected, abs=0.004)
    plans, moved = np.array([[[0, 1], [1, 0]]]), np.array([False, True])
    assert costs.measure_pairings(plans, moved).ravel() == pytest.approx(
        costs.measure(paired_rows(plans, moved).reshape(-1, 2))
    )


def test_a_plan_leaves_undefined_assemblies_out_of_its_loss_and_says_so():
    study = study_of("sqrt(a - b)", "ab", target=1, tolerance=1)
    plan = sa.plan_bins(study, sa.Lot.from_arrays(study, {"a": [1, 9], "b": [0, 5]}), 1)
    # The four pairs give 1, 3, 2 and the root of -4.
    assert (plan.assemblies, plan.unsorted, plan.loss, plan.shares) == (1, 1, pytest.approx(5 / 3), "counted")
    assert "undefined for about 0.5 assemblies" in plan.notes[0]
