"""Prove that a formula only rises, or only falls, with one reading: interval arithmetic on its derivative."""

import math
from collections.abc import Callable
from functools import reduce
from typing import TypeAlias

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.formula import OPERATIONS, REDUCTIONS, Formula, PythonCall, Variable

Interval: TypeAlias = Array  # least, greatest; NaN where nothing is known
_UNKNOWN = np.full(2, np.nan)


def is_monotone(formula: Formula, ranges: Assemblies, variable: Variable) -> bool:
    """``ranges`` gives each reading's least and greatest value. False means only that no proof was found."""
    with np.errstate(all="ignore"):
        value, slope = _carry(formula, ranges, variable)
    return bool(np.isfinite(value).all() and (slope[0] >= 0 or slope[1] <= 0))


def _hull(values: Array) -> Interval:
    return np.array([values.min(), values.max()])


def _times(first: Interval, second: Interval) -> Interval:
    return _hull(np.outer(first, second))


def _power(base: Interval, exponent: float) -> Interval:
    if base[0] <= 0 <= base[1]:
        return _UNKNOWN if exponent < 0 else _hull(np.append(base, 0.0) ** exponent)
    return _hull(base**exponent)


def _sine(angles: Interval) -> Interval:
    if not angles[1] - angles[0] < 2 * math.pi:
        return np.where(np.isfinite(angles), [-1.0, 1.0], np.nan)
    turns = np.arange(math.ceil(angles[0] / math.pi - 0.5), math.floor(angles[1] / math.pi - 0.5) + 1)
    return _hull(np.sin(np.append(angles, (turns + 0.5) * math.pi)))


# The slopes of the functions that are monotone wherever their slope is finite.
_SLOPES: dict[str, Callable[[Interval], Interval]] = {
    "sqrt": lambda x: _power(x, -0.5) / 2,
    "exp": np.exp,
    "log": lambda x: _power(x, -1),
    "tan": lambda x: _power(_sine(x + math.pi / 2), -2),
    "asin": lambda x: _power(1 - _power(x, 2)[::-1], -0.5),
    "acos": lambda x: -_power(1 - _power(x, 2)[::-1], -0.5)[::-1],
    "atan": lambda x: _power(1 + _power(x, 2), -1),
    "degrees": lambda x: np.full(2, 180 / math.pi),
    "radians": lambda x: np.full(2, math.pi / 180),
}


def _carry(node: Formula, ranges: Assemblies, variable: Variable) -> tuple[Interval, Interval]:
    if isinstance(node, float):
        return np.full(2, node), np.zeros(2)
    if isinstance(node, Variable):
        return ranges[node.place][node.dimension], np.full(2, float(node == variable))
    if isinstance(node, PythonCall):
        return _UNKNOWN, _UNKNOWN
    values, slopes = zip(*(_carry(each, ranges, variable) for each in node.arguments), strict=True)
    x, y, dx, dy = values[0], values[-1], slopes[0], slopes[-1]
    match node.name:
        case "+" | "sum":
            return np.sum(values, axis=0), np.sum(slopes, axis=0)
        case "-":
            return x - y[::-1], dx - dy[::-1]
        case "*":
            return _times(x, y), _times(x, dy) + _times(dx, y)
        case "/":
            return _times(x, _power(y, -1)), _times(_times(dx, y) - _times(x, dy)[::-1], _power(y, -2))
        case "**" if y[0] == y[1] and not dy.any():
            return _power(x, y[0]), _times(_times(y, _power(x, y[0] - 1)), dx)
        case "min" | "max":
            return reduce(REDUCTIONS[node.name], values), _hull(np.array(slopes))
        case "abs":
            return np.sqrt(_power(x, 2)), _times(np.sign(x), dx)
        case "hypot":
            length = np.sqrt(np.sum([_power(each, 2) for each in values], axis=0))
            return length, _times(np.sum(list(map(_times, values, slopes)), axis=0), _power(length, -1))
        case "sin" | "cos":
            phase = x + (node.name == "cos") * math.pi / 2
            return _sine(phase), _times(_sine(phase + math.pi / 2), dx)
        case name if name in _SLOPES:
            slope = _SLOPES[name](x)
            return _hull(OPERATIONS[name](x)) + 0 * slope, _times(slope, dx)
    return _UNKNOWN, _UNKNOWN
