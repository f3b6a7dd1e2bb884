import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.edges import place_edges
from tests.support import contents, study_of


def edges_of(readings, bins, binning="equal-count", **keys):
    study = study_of("a", {"a": keys}, lower=0)
    return place_edges(study, sa.Lot.from_arrays(study, {"a": readings}), bins, binning)[0]


def test_an_inner_edge_belongs_to_the_upper_bin_and_the_top_one_to_the_last():
    assert bin_numbers([1, 2, 3], np.array([0.9, 1, 2, 3, 3.1])).tolist() == [0, 1, 2, 2, 0]


@pytest.mark.parametrize("bins", [1, 3, 7, 20])
def test_equal_counts(bins):
    readings = np.random.default_rng(bins).normal(50, 0.01, 200)
    sizes = list(map(len, contents(edges_of(readings, bins), readings)))
    assert (len(sizes), sum(sizes)) == (bins, 200)
    assert max(sizes) - min(sizes) <= 1


def test_equal_readings_share_a_bin():
    readings = [1.0] * 8 + [2.0, 3.0]
    assert sorted(map(len, contents(edges_of(readings, 5), readings))) == [0, 0, 1, 1, 8]


def test_equal_widths_span_the_tolerance_or_else_the_readings():
    assert edges_of([1.0, 1.3], 3, "equal-width").tolist() == [1.0, 1.1, 1.2, 1.3]
    assert edges_of([1.0, 1.1], 2, "equal-width", nominal=1, tolerance=0.2).tolist() == [0.8, 1.0, 1.2]


@pytest.mark.slow
@pytest.mark.parametrize("binning", ["equal-count", "equal-width", "optimal"])
def test_edges_fall_on_the_steps_of_the_gauge(binning):
    keys = {"nominal": 10, "tolerance": 0.05, "resolution": 0.002}
    study = study_of("a - b", {"a": keys, "b": keys}, target=0, tolerance=0.01)
    plan = sa.plan_bins(study, sa.simulate_lot(study, 300), 7, binning=binning)
    assert all(edge == round(edge * 500) / 500 for edges in plan.edges.values() for edge in edges)
