"""Shortage advice, held to the formulas in plain NumPy and to a matching of the parts that it asks for."""

from itertools import product

import numpy as np
import pytest

import selective_assembly as sa
from tests.design.cases import FAMILIES, random_case
from tests.support import study_of


def shortage_of(study, **readings):
    return sa.match_parts(study, sa.Lot.from_arrays(study, readings)).shortage


def ranges_of(shortage):
    return [(size.lower, size.upper, size.parts, size.within_tolerance) for size in shortage.sizes]


def made_to_order(shortage, generator):
    """Parts at the ends of their ranges, and anywhere between."""
    made = {}
    for size in shortage.sizes:
        for label, ends in {shortage.dimension: (size.lower, size.upper), **size.other_dimensions}.items():
            anywhere = generator.uniform(-0.5, 1.5, size.parts).clip(0, 1)
            made.setdefault(label, []).extend(np.interp(anywhere, [0, 1], ends))
    return made


def promise_holds(case):
    """Whether there is advice at all. If there is, it is checked."""
    picks = sa.match_parts(case.study, case.lot)
    if (shortage := picks.shortage) is None:
        return False
    left = {
        dimension.label: values
        for component in case.study.components
        for dimension, values in zip(component.dimensions, picks.leftovers[component.name].values, strict=True)
    }
    more = sa.Lot.from_arrays(case.study, left | made_to_order(shortage, np.random.default_rng(1)))
    assert sa.match_parts(case.study, more).assemblies >= shortage.assemblies > 0
    if case.resolution:
        steps = np.array([(size.lower, size.upper) for size in shortage.sizes]) / case.resolution
        assert steps == pytest.approx(steps.round(), abs=1e-6)
    return True


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_parts_that_are_asked_for_make_what_is_promised(family):
    assert sum(promise_holds(random_case(family, seed, size=7)) for seed in range(3))


def test_a_range_is_all_that_its_partners_allow():
    # Bores of 10.010 and 10.012 share pins of 10.001 to 10.005; that of 10.050 needs its own.
    study = study_of("a - b", {"a": {}, "b": {"resolution": 0.001}}, lower=0.005, upper=0.011)
    shortage = shortage_of(study, a=[10.010, 10.012, 10.050, 9.008], b=[9.0])
    assert (shortage.component, shortage.assemblies) == ("b", 3)
    assert ranges_of(shortage) == [(10.001, 10.005, 2, True), (10.039, 10.045, 1, True)]


def test_sizes_outside_the_tolerance_are_marked():
    study = study_of("a - b", {"a": {}, "b": {"nominal": 10, "tolerance": 0.01}}, lower=0, upper=0.02)
    shortage = shortage_of(study, a=[9.995, 10.02, 10.1], b=[9.99])
    assert ranges_of(shortage) == [(10.0, 10.01, 1, True), (10.08, 10.1, 1, False)]
    assert (shortage.assemblies, shortage.assemblies_within_tolerance) == (2, 1)


@pytest.mark.parametrize("gap", [0.01, 0.0005])
def test_a_range_never_spans_a_gap(gap):
    study = study_of("abs(a - b)", "ab", lower=gap, upper=0.03)
    for partner in np.linspace(9.98, 10.02, 7):
        (size,) = shortage_of(study, a=[partner, 10.0], b=[10.02]).sizes
        assert any(
            gap - 1e-9 <= min(ends) and max(ends) <= 0.03 + 1e-9
            for left, sign in product((partner, 10.0), (1, -1))
            for ends in [(sign * (size.lower - left), sign * (size.upper - left))]
        )
        assert size.upper - size.lower > 0.9 * (0.03 - gap)


def test_no_range_lies_between_the_steps_of_the_gauge():
    # 2 b must be 20.004 to 20.008 for the first, which no step of 0.01 gives, and 20.016 to 20.020 for the second.
    study = study_of("a - 2 * b", {"a": {}, "b": {"resolution": 0.01}}, lower=0, upper=0.004)
    assert ranges_of(shortage_of(study, a=[20.008, 20.020, 18], b=[9])) == [(10.01, 10.01, 1, True)]


def test_limits_that_allow_one_size():
    shortage = shortage_of(study_of("a - b", "ab", lower=0.013, upper=0.013), a=[10.013, 10.05], b=[10])
    assert ranges_of(shortage) == [(10.037, 10.037, 1, True)]


def test_any_set_from_a_range_is_good():
    case = random_case("sets", 0)
    (size,) = shortage_of(case.study, a=[30.05] * 3, b=[10.0] * 3).sizes
    every_set = np.array(list(product((size.lower, size.upper), repeat=3))).T
    assert case.good({"a": 30.05, "b": every_set}).all()
    assert (size.parts, size.upper - size.lower) == (6, pytest.approx(0.012, rel=0.2))


def test_each_dimension_that_matters_has_a_range():
    study = random_case("two dimensions", 1).study
    readings = {"a": [74.05, 74.25], "b": [1.48, 1.68], "c.x": [74.0], "c.y": [1.53]}
    (size,) = shortage_of(study, **readings).sizes
    assert (size.lower, size.upper, size.other_dimensions) == (74.19, 74.21, {"c.y": (1.72, 1.74)})


def test_partners_meet_the_limits_that_concern_them_alone():
    study = random_case("two dimensions", 1).study
    grooves = 1.53 + 0.1 * np.random.default_rng(1).permutation(6)
    readings = {"a": [74.05], "b": 1.48 + 0.1 * np.arange(6), "c.x": [74.0] * 6, "c.y": grooves}
    assert ranges_of(shortage_of(study, **readings)) == [(74.04, 74.06, 5, True)]
