"""Worst cases, against closed forms and fine grids."""

from itertools import product

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.model.bins import Bins
from selective_assembly.scoring.worst_case import WorstCase
from tests.support import study_of


def boxes(*edges):
    return [np.array([ends[:-1], ends[1:]], dtype=float)[:, None] for ends in edges]


def extremes(formula, components, edges, combinations):
    worst_case = WorstCase(study_of(formula, components, lower=0), boxes(*edges))
    return np.array(worst_case.extremes(0, np.array(combinations))).T, worst_case.warnings


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("a - 2 * b + c", lambda a, b, c: a - 2 * b + c),
        ("c * b / a", lambda a, b, c: c * b / a),
        ("acos((a + b) / (10 * c))", lambda a, b, c: np.arccos((a + b) / (10 * c))),
        ("max(a, b) - c ** 2", lambda a, b, c: np.maximum(a, b) - c**2),
        ("1e-12 * (b - a)", lambda a, b, c: 1e-12 * (b - a)),
    ],
)
def test_a_monotone_formula_has_the_extremes_of_a_grid(formula, function):
    edges = [[1, 2, 4], [0.5, 1, 2, 3], [1, 1.5, 5]]
    combinations = list(product(range(2), range(3), range(2)))
    found, doubts = extremes(formula, "abc", edges, combinations)
    for combination, ends in zip(combinations, found, strict=True):
        axes = [np.linspace(*bounds[number : number + 2], 5) for bounds, number in zip(edges, combination, strict=True)]
        grid = function(*np.meshgrid(*axes))
        assert ends == pytest.approx([grid.min(), grid.max()], rel=1e-12, abs=0)
    assert not doubts


def test_a_turn_inside_a_bin_is_found_and_doubted():
    found, (doubt,) = extremes("(a - 1.3) ** 2 + b", "ab", [[1, 2, 3], [0, 0.001]], [[0, 0], [1, 0]])
    assert found[0] == pytest.approx([0, 0.491], abs=0.002)
    assert found[1] == pytest.approx([0.49, 2.891])
    assert "'y' is not monotone" in doubt


@pytest.mark.parametrize("turn", [0.01, 0.5, 0.99])
def test_a_turn_is_seen_even_near_an_end_of_the_range(turn):
    assert extremes(f"abs(a - {turn})", "a", [[0, 0.5, 1]], [[0]])[1]


def test_a_direction_that_depends_on_another_reading_is_not_monotone():
    found, doubts = extremes("a * b", "ab", [[-3, 2], [-1, 4]], [[0, 0]])
    assert (found.tolist(), len(doubts)) == ([[-12, 8]], 1)


def test_rounding_noise_is_no_turn():
    found, doubts = extremes("(a + b) - a", "ab", [[1000.1, 1000.7], [0.1, 0.3]], [[0, 0]])
    assert (found[0], doubts) == (pytest.approx([0.1, 0.3]), [])


def test_a_large_set_reaches_its_widest_range():
    found, _ = extremes("max(a) - min(a)", {"a": {"per_assembly": 12}}, [[1, 2, 5]], [[0], [1]])
    assert found[:, 1].tolist() == [1, 3]


def test_a_formula_that_is_undefined_or_infinite_in_a_bin_has_no_extremes_there():
    for formula in ("sqrt(a - 1)", "1 / a"):
        found, _ = extremes(formula, "a", [[0, 2, 5]], [[0], [1]])
        assert np.isnan(found).all(axis=1).tolist() == [True, False]


def test_the_places_of_a_set_vary_apart_and_may_be_of_different_bins():
    study = study_of("a[1] - a[2] + b", {"a": {"per_assembly": 2}, "b": {}}, lower=0)
    worst_case = WorstCase(study, boxes([0, 1, 3], [10, 20, 40]))
    assert np.ravel(worst_case.extremes(0, np.array([[1, 0]]))).tolist() == [8, 22]
    ((_, (first, second, third)),) = worst_case.worst_points(0, np.array([[0, 1, 1]]))
    assert sorted((first - second + third).ravel()) == [17, 40]


def test_more_combinations_than_one_chunk():
    edges = np.arange(201.0)
    combinations = np.indices((200, 200)).reshape(2, -1).T
    found, _ = extremes("a - b", "ab", [edges, edges], combinations)
    assert (found == (combinations[:, :1] - combinations[:, 1:]) + [-1, 1]).all()


def test_in_a_lots_bins_other_dimensions_span_their_readings():
    components = {"a": {"sort_by": "size", "dimensions": {"mass": {}, "size": {}}}}
    study = study_of("a.size + a.mass", components, lower=0)
    lot = sa.Lot.from_arrays(study, {"a.size": [1, 6, 2, 7], "a.mass": [100, 500, 300, 400]})
    worst_case = WorstCase.of_bins(Bins(study, lot, [np.array([0.0, 5, 10])]))
    assert np.array(worst_case.extremes(0, np.array([[0], [1]]))).T.tolist() == [[100, 305], [405, 510]]


def test_rounding_in_a_term_that_cancels_is_no_turn():
    ends, doubts = extremes("(a + b) - a", "ab", [[0, 1e6], [0, 1e-3]], [[0, 0]])
    assert (ends[0].tolist(), doubts) == (pytest.approx([0, 1e-3], abs=1e-9), [])


def test_an_empty_bin_does_not_widen_the_range_of_another_dimension():
    keys = {"a": {"sort_by": "x", "edges": [0, 1, 2], "dimensions": {"x": {}, "y": {}}}}
    study = study_of("a.x + a.y**2", keys, lower=0)
    lot = sa.Lot.from_arrays(study, {"a.x": [0.2, 0.4], "a.y": [3.0, 4.0]})
    assert not WorstCase.of_bins(Bins(study, lot, [np.arange(3.0)])).warnings


@pytest.mark.parametrize("parts", [3, 8, 30])
def test_every_corner_is_tried_only_where_they_are_few(parts):
    probes = WorstCase(study_of("sum(a)", {"a": {"per_assembly": parts}}, lower=0), boxes([0, 1])).probes()
    corners = {tuple(probe) for probe in probes.T if set(probe) <= {0, 1}}
    assert len(corners) == 2**parts if parts <= 8 else len(corners) < 1000
