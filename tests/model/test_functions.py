"""Every record in FUNCTIONS, against Python's own arithmetic. A new function is tested as soon as it has a record."""

import math
import statistics
from fractions import Fraction

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.model.formula import Call, Variable, in_binary
from selective_assembly.model.functions import FUNCTIONS, READING_ERROR
from selective_assembly.model.intervals import enclose
from selective_assembly.model.monotonicity import direction
from selective_assembly.model.rounding import values_and_errors
from selective_assembly.scoring.conditions import Condition
from tests.support import study_of

pytestmark = pytest.mark.parametrize("name", FUNCTIONS)

# What each means, where Python's math module has no function of its name.
MEANINGS = {
    **{sign: eval(f"lambda a, b: a {sign} b") for sign in ("+", "-", "*", "/", "**")},
    "abs": abs,
    "min": min,
    "max": max,
    "sum": lambda *values: sum(values),
    "std": lambda *values: statistics.pstdev(values),
}


def call_of(name):
    """Its arguments are the readings of as many parts. A power's exponent is a number, as it mostly is."""
    arguments = [Variable(place, 0) for place in range(FUNCTIONS[name].arguments or 3)]
    return Call(name, (arguments[0], 3.0) if name == "**" else tuple(arguments))


def boxes(name, count=60):
    """Random ranges, narrow and wide, with points inside them at which the function is defined."""
    generator, call = np.random.default_rng(1), call_of(name)
    found = 0
    for _ in range(20 * count):
        lows = generator.uniform(-3, 3, (len(call.arguments), 1, 1))
        highs = lows + 10 ** generator.uniform(-3, 0.7, lows.shape)
        points = lows + (highs - lows) * np.append([0, 1], generator.random(30))[None] * np.ones_like(lows)
        points[:, :, 2:] = generator.permuted(points[:, :, 2:] - lows, axis=2) + lows
        if np.isfinite(values := in_binary(call, list(points))).all():
            yield lows, highs, points, values
            if (found := found + 1) == count:
                return
    pytest.fail(f"{name} is hardly ever defined between -3 and 3")


def test_its_value_is_pythons(name):
    meaning = MEANINGS.get(name) or getattr(math, name)
    for _, _, points, values in boxes(name, 10):
        arguments = [*points[:1, 0, 5], 3.0] if name == "**" else points[:, 0, 5].tolist()
        assert values[5] == pytest.approx(meaning(*arguments), rel=1e-12)
        exact = FUNCTIONS[name].exact(*map(Fraction, arguments))
        assert exact is None or float(exact) == pytest.approx(values[5], rel=1e-9)
        if FUNCTIONS[name].is_unordered:
            assert values[5] == pytest.approx(meaning(*arguments[::-1]), rel=1e-12)


def test_its_rounding_error_is_finite_small_and_covers_that_of_the_readings(name):
    generator, call = np.random.default_rng(2), call_of(name)
    for _, _, points, _ in boxes(name):
        values, errors = values_and_errors(call, list(points), snap=False)
        nudged = in_binary(call, list(points * (1 + 0.8 * READING_ERROR * generator.choice([-1, 1], points.shape))))
        assert (np.abs(nudged - values) <= errors).all()
        assert np.median(errors / np.maximum(np.abs(values), 1)) < 1e-10


def test_its_interval_holds_every_value(name):
    known = 0
    for lows, highs, _, values in boxes(name):
        reach, slack = enclose(call_of(name), list(lows), list(highs)), 1e-12 * np.abs(values).max()
        assert not (values < reach.low - slack).any()
        assert not (values > reach.high + slack).any()
        known += np.isfinite([reach.low, reach.high]).all()
    assert known > 30


def test_a_proven_direction_is_the_true_one(name):
    call, proven = call_of(name), 0
    for lows, highs, points, _ in boxes(name):
        points[0] = np.sort(points[0])
        points[1:] = points[1:, :, 5:6]
        sign = direction(call, list(np.concatenate([lows, highs], axis=2)), Variable(0, 0))
        assert (sign * np.diff(in_binary(call, list(points))) >= -1e-12).all()
        proven += bool(sign)
    assert proven > 10 or name in ("atan2", "std")  # whose records claim no slope


def test_limits_on_its_result_mean_the_same_once_it_is_undone(name):
    for _, _, points, values in boxes(name, 20):
        condition = Condition(call_of(name), *np.quantile(values, [0.26, 0.74]))
        simplified = condition.simplified()
        assert (simplified.contains(in_binary(simplified.formula, list(points))) == condition.contains(values)).all()


def test_a_study_can_be_planned_and_matched_with_it(name):
    _, _, points, values = next(boxes(name))
    names = "abc"[: 1 if name == "**" else len(points)]
    text = f"{name}({', '.join(names)})" if name.isalnum() else f"a {name} {3 if name == '**' else 'b'}"
    study = study_of(text, names, lower=float(values[0] - 1e-9), upper=float(values[0] + 1e-9))
    lot = sa.Lot.from_arrays(study, dict(zip(names, points[:, 0, :1], strict=False)))
    assert sa.match_parts(study, lot).assemblies == sa.plan_bins(study, lot, 1, guaranteed=True).assemblies == 1
