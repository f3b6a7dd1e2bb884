"""How far binary arithmetic may stray from decimal: running error analysis.

Every node of a formula passes on its arguments' errors, each times the steepest slope that it may have there, and
adds a rounding of its own.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.formula import Call, Formula, PythonCall, Variable, fold
from selective_assembly.model.function_record import Carried
from selective_assembly.model.functions import EPSILON, READING_ERROR
from selective_assembly.model.interval_arithmetic import UNKNOWN, Interval
from selective_assembly.model.intervals import leaf_interval, within_domain

_OPERATION = 2 * EPSILON
_PROBE = 1024.0  # a callable is probed so many errors away, or the probe would itself be rounded away


def error_within(formula: Formula, lows: Assemblies, highs: Assemblies) -> Array:
    """A bound on the rounding error for any readings between ``lows`` and ``highs``; infinite if none is known."""

    def of_leaf(leaf: float | Variable) -> tuple[Interval, Any]:
        reach = leaf_interval(lows, highs, leaf)
        return reach, READING_ERROR * reach.greatest_size

    def of_call(call: Call | PythonCall, carried: list[tuple[Interval, Any]]) -> tuple[Interval, Any]:
        if isinstance(call, PythonCall):
            return UNKNOWN, math.inf
        arguments, errors = zip(*carried, strict=True)
        result = call.function.enclose(within_domain(call, arguments))
        return result, _error_of(call, arguments, errors, result)

    with np.errstate(all="ignore"):
        error = fold(formula, of_leaf, of_call)[1]
    return np.where(np.isnan(error), math.inf, error)


def least_error_within(formula: Formula, lows: Assemblies, highs: Assemblies) -> float:
    """A floor under the error bound of any assembly with readings between these. It is 0 for what is not a sum."""

    def of_leaf(leaf: float | Variable) -> float:
        return READING_ERROR * float(abs(leaf_interval(lows, highs, leaf)).low)

    def of_call(call: Call | PythonCall, errors: list[float]) -> float:
        match call:
            case Call("+" | "-" | "sum"):
                return sum(errors)
            case Call("min" | "max" | "abs"):
                return max(errors)
            case Call("*", (float() as number, _)):
                return abs(number) * errors[1]
            case Call("*", (_, float() as number)):
                return abs(number) * errors[0]
            case Call("/", (_, float() as number)) if number:
                return errors[0] / abs(number)
        return 0.0

    return fold(formula, of_leaf, of_call)


def values_and_errors(formula: Formula, assemblies: Assemblies, snap: Array | bool = True) -> tuple[Array, Array]:
    """Each assembly's value, and a bound on its own rounding error.

    An argument within its error of the end of a function's domain is on that end. Where ``snap`` holds, a result
    within its error of 0 is 0 too, so that 0.3 - 0.1 - 0.2 divides as 0 does.
    """

    def of_leaf(leaf: float | Variable) -> tuple[Any, Any]:
        value = leaf if isinstance(leaf, float) else assemblies[leaf.place][leaf.dimension]
        return value, READING_ERROR * np.abs(value)

    def of_call(node: Call | PythonCall, carried: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        values, errors = map(list, zip(*carried, strict=True))
        if isinstance(node, PythonCall):
            return _probed(node, values, errors)
        if node.domain:
            nearest = np.clip(values[0], *node.domain)
            values[0] = np.where(np.abs(values[0] - nearest) <= errors[0], nearest, values[0])
        value = node.apply(values)
        error = _error_of(node, list(map(Interval, values, values)), errors, Interval(value, value))
        zero = snap & (np.abs(value) <= error) & np.isfinite(error)
        return (np.where(zero, 0.0, value), np.where(zero, 0.0, error)) if zero.any() else (value, error)

    with np.errstate(all="ignore"):
        value, error = np.broadcast_arrays(*fold(formula, of_leaf, of_call))
    return value, np.where(np.isnan(error), math.inf, error)


def own_errors(formula: Formula, assemblies: Assemblies) -> Array:
    """A bound on the rounding error of each assembly's value; 0 where the formula is undefined."""
    values, errors = values_and_errors(formula, assemblies, snap=False)
    return np.where(np.isfinite(values) & np.isfinite(errors), errors, 0.0)


def _probed(call: PythonCall, values: list[Any], errors: list[Any]) -> tuple[Any, Any]:
    """Estimate a callable's rounding error from its measured slopes, since it cannot be looked into."""
    value = call.apply(values)
    error = READING_ERROR * np.abs(value)
    for index, inherited in enumerate(errors):
        probe = list(values)
        probe[index] = probe[index] + _PROBE * inherited
        error = error + np.nan_to_num(np.abs(call.apply(probe) - value), posinf=0.0) / _PROBE
    return value, error


def _error_of(call: Call, arguments: Sequence[Interval], errors: Sequence[Any], result: Interval) -> Any:
    """What the arguments' errors may come to in the result, and the call's own rounding."""
    size, last = result.greatest_size, call.arguments[-1]
    inherited = call.function.error(Carried(arguments, errors, size, last if isinstance(last, float) else None))
    return inherited + _OPERATION * np.where(np.isinf(size), 0.0, size)
