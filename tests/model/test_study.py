import numpy as np
import pytest

import selective_assembly as sa
from tests.support import normal_lot, study_of


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"nominl": 1}, "components.a.nominl: unknown key. Did you mean 'nominal'"),
        ({"tolerance": 1}, "no nominal"),
        ({"nominal": "1"}, "without quotes"),
        ({"nominal": 1, "tolerance": [1, 0]}, "ascending"),
        ({"edges": [2, 1]}, "must rise"),
        ({"dimensions": {"x": {}, "y": {}}}, "sort_by"),
        ({"per_assembly": 0}, "per_assembly"),
        ({"per_assembly": 2}, "stands for 2 parts"),
    ],
)
def test_bad_components(keys, message):
    with pytest.raises(sa.InputError, match=message):
        study_of("a", {"a": keys}, lower=0)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({}, "no limits"),
        ({"lower": 2, "upper": 1}, "Swap"),
        ({"tolerance": 1}, "either"),
        ({"lower": 1, "target": 0}, "outside"),
    ],
)
def test_bad_limits(limits, message):
    with pytest.raises(sa.InputError, match=message):
        study_of("a", "a", **limits)


def test_too_many_components():
    with pytest.raises(sa.InputError, match="at most 50"):
        study_of("c0", {f"c{number}": {} for number in range(51)}, lower=0)


def test_with_tolerance():
    (angle,) = sa.load_study("clutch").with_tolerance(0.5).characteristics
    assert (angle.lower, angle.upper) == (6.5124, 7.5124)
    with pytest.raises(sa.InputError, match="clearance"):
        sa.load_study("piston").with_tolerance(1)


def test_a_callable_plans_as_its_text_does():
    text, function = (study_of(each, "ab", lower=-0.3, upper=0.3) for each in ("a * b", lambda a, b: a * b))
    lot = normal_lot(text, 60, 1)
    assert sa.plan_bins(text, lot, 4).rows == sa.plan_bins(function, lot, 4).rows


def test_rejects_are_set_aside_and_a_band_includes_its_ends():
    study = study_of("a", {"a": {"nominal": 74.05, "tolerance": 0.03}}, lower=0)
    lot = sa.Lot.from_arrays(study, {"a": [74.019, 74.02, 74.08, 74.081]})
    assert (lot.parts["a"].ids, lot.rejects["a"].ids) == (["2", "3"], ["1", "4"])


def test_simulated_parts_are_normal_about_the_middle_of_their_band():
    lot = sa.simulate_lot(sa.load_study("hole-shaft"), 100_000)
    made = np.append(lot.parts["hole"].readings, lot.rejects["hole"].readings)
    assert made.mean() == pytest.approx(35.006, abs=3e-5)
    assert made.std() == pytest.approx(0.002, rel=0.01)
    assert lot.reject_counts["hole"] == pytest.approx(270, abs=60)


@pytest.mark.parametrize(
    ("readings", "ids", "message"),
    [({}, None, "no readings"), ({"a": [1, np.nan]}, None, r"a\[1\]"), ({"a": [1, 2]}, {"a": ["x", "x"]}, "twice")],
)
def test_bad_arrays(readings, ids, message):
    with pytest.raises(sa.InputError, match=message):
        sa.Lot.from_arrays(study_of("a", "a", lower=0), readings, ids)
