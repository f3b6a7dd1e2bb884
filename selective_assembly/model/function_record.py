"""What the package must know of a function before a formula may use it. ``functions`` has a record for each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.interval_arithmetic import Interval

Intervals: TypeAlias = Sequence[Interval]


class Carried(NamedTuple):
    """What a function's arguments bring into its result's rounding error.

    Attributes:
        arguments: The range of each.
        errors: A bound on each one's error.
        size: A bound on the result's absolute value.
        number: The last argument, if the formula gives it as a plain number.
    """

    arguments: Intervals
    errors: Sequence[Any]
    size: Any
    number: float | None


class Inverse(NamedTuple):
    """Turns limits on a function's result, which lies from ``least`` to ``greatest``, into limits on its argument."""

    least: float
    greatest: float
    of: Callable[[Array], Array]


@dataclass(frozen=True)
class Function:
    """One of a formula's functions or operators.

    Attributes:
        value: The result, from the arguments' values, which are arrays.
        enclose: A range that holds every result, from the arguments' ranges.
        slope: A range that holds the result's derivative, from the ranges of the arguments and of their derivatives.
            It proves which way a formula goes with a reading.
        error: A bound on what the arguments' rounding errors come to in the result.
        arguments: How many it takes; None for any number, of which a set's parts may be some.
        domain: The least and greatest argument, if it is defined up to such an end and not beyond.
        inverse: For a function of one value that only rises or only falls.
        is_unordered: Whether the order of its arguments has no effect.
        exact: The result from fractions, or None where that need not be a fraction.
    """

    value: Callable[..., Any]
    enclose: Callable[[Intervals], Interval]
    slope: Callable[[Intervals, Intervals], Interval]
    error: Callable[[Carried], Any]
    arguments: int | None = 1
    domain: tuple[float, float] | None = None
    inverse: Inverse | None = None
    is_unordered: bool = False
    exact: Callable[..., Fraction | None] = lambda *_: None


def of_one_value(
    value: Callable[..., Any],
    derivative: Callable[[Interval], Interval],
    *,
    inverse: Inverse | None = None,
    enclose: Callable[[Interval], Interval] | None = None,
    error: Callable[[Interval, Any], Any] | None = None,
    **others: Any,
) -> Function:
    """The record of a function of one value, from its ``derivative`` over a range.

    Args:
        value: The function, on arrays.
        derivative: A range that holds its derivative over a range of arguments.
        inverse: Give this if it only rises or only falls. Its range is then that between its values at the ends.
        enclose: Otherwise give this: its range over a range of arguments.
        error: A bound on its result's error, from its argument's range and error. By default that error times the
            steepest slope nearby, which will not do where the slope is infinite at an end of the domain.
        others: ``domain`` and ``exact``, as for ``Function``.
    """
    if inverse is None and enclose is None:
        raise TypeError("A function needs its inverse, if it only rises or only falls, or else a way to enclose it.")

    def by_steepest_slope(argument: Interval, inherited: Any) -> Any:
        slope = derivative(Interval(argument.low - inherited, argument.high + inherited)).greatest_size
        return times(np.where(np.isnan(slope), np.inf, slope), inherited)

    return Function(
        value,
        lambda ranges: enclose(ranges[0]) if enclose else Interval.around(value(ranges[0].low), value(ranges[0].high)),
        lambda ranges, slopes: derivative(ranges[0]) * slopes[0],
        lambda carried: (error or by_steepest_slope)(carried.arguments[0], carried.errors[0]),
        inverse=inverse,
        **others,
    )


def times(slope: Any, error: Any) -> Any:
    """An error times a slope. No error stays none, however steep the slope."""
    return np.where(error == 0, 0.0, slope * error)
