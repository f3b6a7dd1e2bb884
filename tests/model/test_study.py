import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.model.study import require_limits
from tests.support import normal_lot, study_of


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"nominl": 1}, "components.a.nominl: unknown key. Did you mean 'nominal'"),
        ({"tolerance": 1}, "no nominal"),
        ({"nominal": "1"}, "without quotes"),
        ({"nominal": 1, "tolerance": [1, 0]}, "ascending"),
        ({"edges": [2, 1]}, "must rise.*name them with `grades`"),
        ({"edges": [1, 2], "labels": ["x"]}, "Did you mean 'grades'"),
        ({"edges": [1, 2, 3], "grades": ["x"]}, "1 name for 2 bins"),
        ({"edges": [1, 2, 3], "grades": ["x", "x"]}, "stands twice"),
        ({"edges": [1, 2], "grades": [" "]}, "a name in quotes"),
        ({"grades": ["x"]}, "Add `edges` or `sizes`"),
        ({"column": ["x", 1]}, "a list of such texts"),
        ({"per_assembly": [1, 4]}, "write `stack`"),
        ({"sizes": 1}, "a list in"),
        ({"sizes": []}, "at least 1"),
        ({"sizes": [1, 1.0]}, "stands twice"),
        ({"sizes": {"from": 2, "to": 1, "step": 1}}, "Swap"),
        ({"sizes": {"from": 1, "to": 2, "stp": 1}}, "a.sizes.stp: unknown key. Did you mean 'step'"),
        ({"sizes": [2, 1], "grades": ["x", "y"]}, "from the smallest up"),
        ({"sizes": [0, 1], "stack": 2}, "cannot be stacked"),
        ({"sizes": [1], "stack": 0}, "stack"),
        ({"sizes": [1], "nominal": 1}, "'nominal' is for a measured component"),
        ({"simulate": {"sigm": 1}}, "Did you mean 'sigma'"),
        ({"simulate": {"shape": "skewed"}}, "needs `skew`"),
        ({"simulate": {"shape": "uniform", "skew": 1}}, "has no skew"),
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
        ({"aim": "highest"}, "'high', 'low', 'equal' or 'least-total'"),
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
    text, function = (study_of(formula, "ab", lower=-0.3, upper=0.3) for formula in ("a * b", lambda a, b: a * b))
    lot = normal_lot(text, 60, 1)
    assert sa.plan_bins(text, lot, 4).rows == sa.plan_bins(function, lot, 4).rows


def test_rejects_are_set_aside_and_a_band_includes_its_ends():
    study = study_of("a", {"a": {"nominal": 74.05, "tolerance": 0.03}}, lower=0)
    lot = sa.Lot.from_arrays(study, {"a": [74.019, 74.02, 74.08, 74.081]})
    assert (lot.parts["a"].ids, lot.rejects["a"].ids) == (["2", "3"], ["1", "4"])


def test_sizes_in_steps_are_the_decimals_as_written():
    shim = {"sizes": {"from": 0.1, "to": 0.45, "step": 0.1}, "tolerance": [0, 0.01], "grades": list("ABCD")}
    study = study_of("a", {"a": shim}, lower=0)
    assert study.catalogues["a"].deviations == (0, 0.01)
    assert study.components[0].size_grades == {0.1: "A", 0.2: "B", 0.3: "C", 0.4: "D"}


def test_grades_name_the_studys_own_bins_and_no_others():
    graded, plain = study_of("a + b", {"a": {"edges": [1, 2, 3], "grades": [1, 0]}, "b": {}}, lower=0).components
    assert [graded.bin_label(2), graded.bin_label(2, [1, 2, 3]), graded.bin_label(2, [1, 2.5, 3])] == ["0", "0", 2]
    assert plain.bin_label(2) == 2


@pytest.mark.parametrize(
    ("shim", "message"),
    [
        ({"fitted": "shim"}, "not a dimension of a measured component"),
        ({"fitted": "pair"}, "stands for 2 parts"),
        ({"fitted": ["a", "a"], "stack": 2}, "named twice"),
        ({"fitted": ["a", "pair"]}, "holds at most 1"),
        ({"fitted": "a", "per_assembly": 2}, "as a list"),
    ],
)
def test_bad_fitted_dimensions(shim, message):
    with pytest.raises(sa.InputError, match=message):
        study_of("a", {"a": {}, "pair": {"per_assembly": 2}, "shim": {"sizes": [1], **shim}}, lower=0)


def test_only_matching_can_do_with_an_aim_alone():
    study = study_of("a", "a", aim="high")
    assert sa.match_parts(study, sa.Lot.from_arrays(study, {"a": [1, 2]}), count=1).values["y"] == [2]
    with pytest.raises(sa.InputError, match="only `match` follows an aim"):
        require_limits(study)
    with pytest.raises(sa.InputError, match="has no limits"):
        require_limits(study_of("a", "a", target=1))


def test_a_column_is_one_name_or_several():
    study = study_of("a + b", {"a": {"column": ["CIR1", "D"]}, "b": {"column": ["D"]}}, lower=0)
    assert [component.sort_dimension.column for component in study.components] == [("CIR1", "D"), "D"]


@pytest.mark.parametrize(
    ("readings", "ids", "message"),
    [({}, None, "no readings"), ({"a": [1, np.nan]}, None, r"a\[1\]"), ({"a": [1, 2]}, {"a": ["x", "x"]}, "twice")],
)
def test_bad_arrays(readings, ids, message):
    with pytest.raises(sa.InputError, match=message):
        sa.Lot.from_arrays(study_of("a", "a", lower=0), readings, ids)
