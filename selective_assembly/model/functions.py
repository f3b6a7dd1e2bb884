"""The functions and operators of formulas. All that is known of each stands in its record in ``FUNCTIONS``."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from selective_assembly.model.function_record import Carried, Function, Intervals, Inverse, of_one_value, times
from selective_assembly.model.interval_arithmetic import UNKNOWN, Interval

EPSILON = float(np.finfo(float).eps)
READING_ERROR = 8 * EPSILON  # relative; a reading may itself be a sum, such as a stack of shims

_LARGEST, _TINY = float(np.finfo(float).max), float(np.finfo(float).tiny)
_MAX_EXPONENT = 16  # a higher power's fraction would be thousands of digits long
_ONE = Interval.exactly(1.0)


def _combined(combine: Callable[..., Any]) -> Callable[[Intervals], Interval]:
    """The range of a sum, a minimum or a maximum, which rises with each argument."""
    return lambda ranges: Interval(
        reduce(combine, [one.low for one in ranges]), reduce(combine, [one.high for one in ranges])
    )


_total, _least, _greatest = _combined(np.add), _combined(np.minimum), _combined(np.maximum)


def _errors_added(carried: Carried) -> Any:
    """Each of the partial sums is rounded too, by a share of what a reading's error is."""
    return sum(carried.errors) * (1 + len(carried.errors) * EPSILON / READING_ERROR)


def _product_error(carried: Carried) -> Any:
    (first, second), errors = carried.arguments, carried.errors
    return times(second.greatest_size + errors[1], errors[0]) + times(first.greatest_size, errors[1])


def _quotient_error(carried: Carried) -> Any:
    divisor, errors = carried.arguments[1], carried.errors
    exactly_zero = (divisor.greatest_size == 0) & (errors[1] == 0)
    return np.where(exactly_zero, 0.0, (errors[0] + times(carried.size, errors[1])) / divisor.clear_of_zero(errors[1]))


def _power_range(ranges: Intervals) -> Interval:
    base, exponent = ranges
    return base**exponent.low if isinstance(exponent.low, float) and exponent.low == exponent.high else UNKNOWN


def _power_slope(ranges: Intervals, slopes: Intervals) -> Interval:
    base, exponent = ranges
    is_fixed = exponent.low == exponent.high and slopes[1].low == slopes[1].high == 0
    return exponent * base ** float(exponent.low - 1) * slopes[0] if is_fixed else UNKNOWN


def _power_error(carried: Carried) -> Any:
    (base, exponent), errors = carried.arguments, carried.errors
    if carried.number is not None:
        return _fixed_power_error(base, errors[0], carried.number)
    logarithm = FUNCTIONS["log"].enclose([abs(base)]).greatest_size
    relative = times(exponent.greatest_size / base.clear_of_zero(errors[0]), errors[0]) + times(logarithm, errors[1])
    return times(relative, carried.size)


def _fixed_power_error(base: Interval, error: Any, exponent: float) -> Any:
    steepest_at = base.greatest_size + error if exponent >= 1 else base.clear_of_zero(error)
    inherited = times(abs(exponent) * np.power(steepest_at, exponent - 1), error)
    # A root has no greatest slope at 0, but it never moves by more than the root of the error.
    return np.fmin(inherited, np.power(error, exponent)) if 0 < exponent < 1 else inherited


def _exact_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    return base ** int(exponent) if base and exponent == int(exponent) and abs(exponent) <= _MAX_EXPONENT else None


def _arc_error(argument: Interval, error: Any) -> Any:
    """asin and acos are as steep at the ends of their domain as a square root is at 0."""
    room = np.maximum(1 - (argument.greatest_size + error) ** 2, 0.0)
    return np.fmin(error / np.sqrt(room), math.pi * np.sqrt(error))


def _same_error(_: Interval, error: Any) -> Any:
    """For a function whose slope is never above 1."""
    return error


def _atan2_error(carried: Carried) -> Any:
    radius = reduce(np.maximum, map(Interval.clear_of_zero, carried.arguments, carried.errors))
    return times(1 / radius, carried.errors[0] + carried.errors[1])


def _hypot_range(ranges: Intervals) -> Interval:
    squares = _total([Interval(size.low**2, size.high**2) for size in map(abs, ranges)])
    return Interval(np.sqrt(squares.low), np.sqrt(squares.high))


def _std(*values: Any) -> Any:
    mean = sum(values) / len(values)
    return np.sqrt(sum((value - mean) ** 2 for value in values) / len(values))


def _std_range(ranges: Intervals) -> Interval:
    """It is least with two values at the ends of their range and the rest midway, and most with half at each end."""
    span = _greatest(ranges) - _least(ranges)
    return Interval(np.maximum(span.low, 0.0) / math.sqrt(2 * len(ranges)), span.high / 2)


def _exact_std(*values: Fraction) -> Fraction | None:
    """Only the root is left to binary, since the differences are where the digits are lost."""
    mean = sum(values) / Fraction(len(values))
    variance = sum((value - mean) ** 2 for value in values) / len(values)
    return Fraction(f"{math.sqrt(variance):.15g}") if variance < _LARGEST else None


def _extreme(combine: np.ufunc, exact: Callable[..., Any]) -> Function:
    return Function(
        lambda *values: reduce(combine, values),
        _combined(combine),
        lambda _, slopes: Interval(_least(slopes).low, _greatest(slopes).high),
        lambda carried: reduce(np.maximum, carried.errors),
        arguments=None,
        is_unordered=True,
        exact=lambda *values: exact(values),
    )


FUNCTIONS: dict[str, Function] = {
    "+": Function(
        np.add,
        _total,
        lambda _, slopes: _total(slopes),
        lambda carried: sum(carried.errors),
        arguments=2,
        is_unordered=True,
        exact=operator.add,
    ),
    "-": Function(
        np.subtract,
        lambda ranges: ranges[0] - ranges[1],
        lambda _, slopes: slopes[0] - slopes[1],
        lambda carried: sum(carried.errors),
        arguments=2,
        exact=operator.sub,
    ),
    "*": Function(
        np.multiply,
        lambda ranges: ranges[0] * ranges[1],
        lambda ranges, slopes: ranges[0] * slopes[1] + slopes[0] * ranges[1],
        _product_error,
        arguments=2,
        is_unordered=True,
        exact=operator.mul,
    ),
    "/": Function(
        np.divide,
        lambda ranges: ranges[0] / ranges[1],
        lambda ranges, slopes: (slopes[0] * ranges[1] - ranges[0] * slopes[1]) * ranges[1] ** -2,
        _quotient_error,
        arguments=2,
        exact=lambda top, bottom: top / bottom if bottom else None,
    ),
    "**": Function(np.power, _power_range, _power_slope, _power_error, arguments=2, exact=_exact_power),
    "sqrt": of_one_value(
        np.sqrt,
        lambda x: x**-0.5 * Interval.exactly(0.5),
        inverse=Inverse(0.0, math.inf, np.square),
        error=lambda x, error: _fixed_power_error(x, error, 0.5),
        domain=(0.0, math.inf),
    ),
    "abs": of_one_value(
        np.abs, lambda x: Interval(np.sign(x.low), np.sign(x.high)), enclose=abs, error=_same_error, exact=abs
    ),
    "exp": of_one_value(
        np.exp, lambda x: Interval(np.exp(x.low), np.exp(x.high)), inverse=Inverse(0.0, _LARGEST, np.log)
    ),
    "log": of_one_value(
        np.log, lambda x: x**-1, inverse=Inverse(-math.inf, math.inf, lambda ends: np.maximum(np.exp(ends), _TINY))
    ),
    "log10": of_one_value(
        np.log10,
        lambda x: x**-1 * Interval.exactly(1 / math.log(10)),
        inverse=Inverse(-math.inf, math.inf, lambda ends: np.maximum(10.0**ends, _TINY)),
    ),
    "sin": of_one_value(np.sin, Interval.cosine, enclose=Interval.sine, error=_same_error),
    "cos": of_one_value(np.cos, lambda x: -x.sine(), enclose=Interval.cosine, error=_same_error),
    "tan": of_one_value(
        np.tan,
        lambda x: x.cosine() ** -2,
        enclose=lambda x: x.sine() / x.cosine(),
        error=lambda x, error: error / x.cosine().clear_of_zero(error + EPSILON) ** 2,
    ),
    "asin": of_one_value(
        np.arcsin,
        lambda x: (_ONE - x**2) ** -0.5,
        inverse=Inverse(-math.pi / 2, math.pi / 2, np.sin),
        error=_arc_error,
        domain=(-1.0, 1.0),
    ),
    "acos": of_one_value(
        np.arccos,
        lambda x: -((_ONE - x**2) ** -0.5),
        inverse=Inverse(0.0, math.pi, np.cos),
        error=_arc_error,
        domain=(-1.0, 1.0),
    ),
    "atan": of_one_value(
        np.arctan, lambda x: (_ONE + x**2) ** -1, inverse=Inverse(-math.pi / 2, math.pi / 2, np.tan), error=_same_error
    ),
    "atan2": Function(np.arctan2, lambda _: Interval(-math.pi, math.pi), lambda *_: UNKNOWN, _atan2_error, arguments=2),
    "degrees": of_one_value(
        np.degrees, lambda _: Interval.exactly(180 / math.pi), inverse=Inverse(-math.inf, math.inf, np.radians)
    ),
    "radians": of_one_value(
        np.radians, lambda _: Interval.exactly(math.pi / 180), inverse=Inverse(-math.inf, math.inf, np.degrees)
    ),
    "min": _extreme(np.minimum, min),
    "max": _extreme(np.maximum, max),
    "sum": Function(
        lambda *values: reduce(np.add, values),
        _total,
        lambda _, slopes: _total(slopes),
        _errors_added,
        arguments=None,
        is_unordered=True,
        exact=lambda *values: sum(values, Fraction()),
    ),
    "hypot": Function(
        lambda *values: reduce(np.hypot, values),
        _hypot_range,
        lambda ranges, slopes: _total(list(map(operator.mul, ranges, slopes))) / _hypot_range(ranges),
        _errors_added,
        arguments=None,
        is_unordered=True,
    ),
    "std": Function(
        _std, _std_range, lambda *_: UNKNOWN, _errors_added, arguments=None, is_unordered=True, exact=_exact_std
    ),
}
