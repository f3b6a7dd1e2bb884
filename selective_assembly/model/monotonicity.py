"""Prove that a formula only rises, or only falls, with one reading: interval arithmetic on its derivative."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from selective_assembly.arrays import Assemblies
from selective_assembly.model.formula import Call, Formula, PythonCall, Variable, fold
from selective_assembly.model.intervals import UNKNOWN, Interval, apply


def _exactly(number: float) -> Interval:
    return Interval(number, number)


_ONE = _exactly(1.0)

# The derivative of each function of one value.
_SLOPES: dict[str, Callable[[Interval], Interval]] = {
    "abs": lambda value: Interval(np.sign(value.low), np.sign(value.high)),
    "sqrt": lambda value: value**-0.5 * _exactly(0.5),
    "exp": lambda value: apply("exp", [value]),
    "log": lambda value: value**-1,
    "sin": Interval.cosine,
    "cos": lambda value: -value.sine(),
    "tan": lambda value: value.cosine() ** -2,
    "asin": lambda value: (_ONE - value**2) ** -0.5,
    "acos": lambda value: -((_ONE - value**2) ** -0.5),
    "atan": lambda value: (_ONE + value**2) ** -1,
    "degrees": lambda _: _exactly(180 / math.pi),
    "radians": lambda _: _exactly(math.pi / 180),
}


def direction(formula: Formula, ranges: Assemblies, variable: Variable) -> int:
    """1 if the formula never falls as this reading rises, -1 if it never rises, and 0 if neither is proven.

    ``ranges`` gives each reading's least and greatest value.
    """

    def of_leaf(leaf: float | Variable) -> tuple[Interval, Interval]:
        if isinstance(leaf, float):
            return _exactly(leaf), _exactly(0.0)
        return Interval(*ranges[leaf.place][leaf.dimension]), _exactly(1.0 if leaf == variable else 0.0)

    def of_call(call: Call | PythonCall, arguments: list[tuple[Interval, Interval]]) -> tuple[Interval, Interval]:
        if isinstance(call, PythonCall):
            return UNKNOWN, UNKNOWN
        values, slopes = zip(*arguments, strict=True)
        return apply(call.name, values), _slope(call.name, values, slopes)

    with np.errstate(all="ignore"):
        value, slope = fold(formula, of_leaf, of_call)
    if not np.isfinite([value.low, value.high]).all():
        return 0
    if slope.low >= 0:
        return 1
    return -1 if slope.high <= 0 else 0


def _slope(name: str, values: Sequence[Interval], slopes: Sequence[Interval]) -> Interval:
    """The chain rule."""
    first, last = values[0], values[-1]
    match name:
        case "+" | "sum" | "-":
            return apply(name, slopes)
        case "*":
            return first * slopes[1] + slopes[0] * last
        case "/":
            return (slopes[0] * last - first * slopes[1]) * last**-2
        case "**" if last.low == last.high and slopes[1].low == slopes[1].high == 0:
            return last * first ** float(last.low - 1) * slopes[0]
        case "min" | "max":
            return Interval(apply("min", slopes).low, apply("max", slopes).high)
        case "hypot":
            products = [value * slope for value, slope in zip(values, slopes, strict=True)]
            return apply("sum", products) / apply("hypot", values)
        case _ if name in _SLOPES:
            return _SLOPES[name](first) * slopes[0]
    return UNKNOWN
