"""Interval arithmetic on arrays: what a formula can come to when each reading is known only to lie in a range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from selective_assembly.arrays import Assemblies
from selective_assembly.model.formula import OPERATIONS, REDUCTIONS, Call, Formula, PythonCall, Variable, fold

# Functions that only rise or only fall wherever they are defined.
MONOTONE = ("sqrt", "exp", "log", "asin", "acos", "atan", "degrees", "radians")


@dataclass(frozen=True)
class Interval:
    """The ends are numbers or arrays that broadcast, and NaN where nothing is known."""

    low: Any
    high: Any

    @classmethod
    def around(cls, *values: Any) -> "Interval":
        return cls(reduce(np.minimum, values), reduce(np.maximum, values))

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Interval") -> "Interval":
        return Interval.around(*(mine * theirs for mine in self._ends for theirs in other._ends))

    def __truediv__(self, other: "Interval") -> "Interval":
        return self * other**-1

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.low, -self.high), 0.0), np.maximum(-self.low, self.high))

    def __pow__(self, exponent: float) -> "Interval":
        at_low, at_high = (np.power(end, float(exponent)) for end in (self.low, self.high))
        at_zero = np.where((self.low <= 0) & (self.high >= 0), np.nan if exponent < 0 else 0.0, at_low)
        return Interval.around(at_low, at_high, at_zero)

    def sine(self, phase: float = 0.0) -> "Interval":
        """Of the angles plus ``phase``."""
        low, high = self.low + phase, self.high + phase

        def reaches(angle: float) -> Any:
            return np.ceil((low - angle) / math.tau) <= np.floor((high - angle) / math.tau)

        ends = Interval.around(np.sin(low), np.sin(high))
        return Interval(np.where(reaches(-math.pi / 2), -1.0, ends.low), np.where(reaches(math.pi / 2), 1.0, ends.high))

    def cosine(self) -> "Interval":
        return self.sine(math.pi / 2)

    @property
    def _ends(self) -> tuple[Any, ...]:
        return (self.low,) if self.low is self.high else (self.low, self.high)


UNKNOWN = Interval(math.nan, math.nan)


def enclose(formula: Formula, lows: Assemblies, highs: Assemblies) -> Interval:
    """An interval that holds every value that the formula takes for readings between ``lows`` and ``highs``."""
    with np.errstate(all="ignore"):
        return fold(formula, partial(leaf_interval, lows, highs), _of_call)


def leaf_interval(lows: Assemblies, highs: Assemblies, leaf: float | Variable) -> Interval:
    """The range of one of a formula's numbers or readings."""
    if isinstance(leaf, float):
        return Interval(leaf, leaf)
    return Interval(lows[leaf.place][leaf.dimension], highs[leaf.place][leaf.dimension])


def _of_call(call: Call | PythonCall, arguments: Sequence[Interval]) -> Interval:
    return UNKNOWN if isinstance(call, PythonCall) else apply(call.name, within_domain(call, arguments))


def within_domain(call: Call, arguments: Sequence[Interval]) -> Sequence[Interval]:
    """The part of the arguments for which the function is defined."""
    if call.domain is None:
        return arguments
    first, *others = arguments
    return [Interval(np.clip(first.low, *call.domain), np.clip(first.high, *call.domain)), *others]


def apply(name: str, arguments: Sequence[Interval]) -> Interval:
    """One of a formula's functions, of intervals."""
    first, last = arguments[0], arguments[-1]
    lows, highs = [argument.low for argument in arguments], [argument.high for argument in arguments]
    match name:
        case "+" | "sum" | "min" | "max":
            combine = REDUCTIONS.get(name, np.add)
            return Interval(reduce(combine, lows), reduce(combine, highs))
        case "-":
            return first - last
        case "*":
            return first * last
        case "/":
            return first / last
        case "**" if isinstance(last.low, float) and last.low == last.high:
            return first**last.low
        case "abs":
            return abs(first)
        case "hypot":
            sizes = [abs(argument) for argument in arguments]
            return apply("sqrt", [apply("sum", [Interval(size.low**2, size.high**2) for size in sizes])])
        case "std":
            # Least with two values at the ends of their range and the rest midway; most with half at each end.
            span = apply("max", arguments) - apply("min", arguments)
            return Interval(np.maximum(span.low, 0.0) / math.sqrt(2 * len(arguments)), span.high / 2)
        case "atan2":
            return Interval(-math.pi, math.pi)
        case "sin":
            return first.sine()
        case "cos":
            return first.cosine()
        case "tan":
            return first.sine() / first.cosine()
        case _ if name in MONOTONE:
            return Interval.around(OPERATIONS[name](first.low), OPERATIONS[name](first.high))
    return UNKNOWN
