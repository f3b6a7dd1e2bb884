"""Several characteristics on one scale, worked by hand."""

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.scoring.deviation import target_distance

READINGS = {"a": [1.0, 3.0], "b": [10.0, 14.0]}


def study_with(first, second):
    characteristics = {"u": {"formula": "a", **first}, "v": {"formula": "b", **second}}
    return sa.Study.from_mapping({"components": {"a": {}, "b": {}}, "characteristics": characteristics})


def test_spread_and_loss_divide_by_each_tolerance():
    study = study_with({"target": 1, "tolerance": 0.5}, {"target": 13, "tolerance": 2})
    plan = sa.plan_bins(study, sa.Lot.from_arrays(study, READINGS), 1, objective="loss")
    # a is 0 or 4 tolerances off, and b -1.5 or 0.5.
    assert (plan.spread, plan.loss) == pytest.approx((5.5, 8 + 1.25))


@pytest.mark.parametrize(
    ("first", "second", "distance"),
    [
        ({"target": 1, "tolerance": 0.5}, {"target": 13, "tolerance": 2}, 16.25),
        ({"target": 1, "lower": 0}, {"target": 13, "tolerance": 2}, 0.25),
        ({"target": 1, "lower": 0}, {"target": 13, "lower": 0}, 4),
        ({"target": 1, "tolerance": 0.5, "aim": "high"}, {"target": 11, "lower": 0}, 9),
    ],
)
def test_which_targets_picks_are_brought_near(first, second, distance):
    assert target_distance(study_with(first, second), [np.array([[3.0]]), np.array([[14.0]])]) == distance
