"""How far binary arithmetic may stray from decimal: running error analysis.

Every node of a formula passes on its arguments' errors, each times the steepest slope that it may have there, and
adds a rounding of its own.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.formula import Call, Formula, PythonCall, Variable, fold
from selective_assembly.model.intervals import UNKNOWN, Interval, apply, leaf_interval, within_domain

EPSILON = float(np.finfo(float).eps)
_READING = 8 * EPSILON  # relative; a reading may itself be a sum, such as a stack of shims
_OPERATION = 2 * EPSILON
_PROBE = 1024.0  # a callable is probed so many errors away, or the probe would itself be rounded away


def error_within(formula: Formula, lows: Assemblies, highs: Assemblies) -> Array:
    """A bound on the rounding error for any readings between ``lows`` and ``highs``; infinite if none is known."""

    def of_leaf(leaf: float | Variable) -> tuple[Interval, Any]:
        reach = leaf_interval(lows, highs, leaf)
        return reach, _READING * _greatest(reach)

    def of_call(call: Call | PythonCall, carried: list[tuple[Interval, Any]]) -> tuple[Interval, Any]:
        if isinstance(call, PythonCall):
            return UNKNOWN, math.inf
        arguments, errors = zip(*carried, strict=True)
        result = apply(call.name, within_domain(call, arguments))
        return result, _error_of(call, arguments, errors, result)

    with np.errstate(all="ignore"):
        error = fold(formula, of_leaf, of_call)[1]
    return np.where(np.isnan(error), math.inf, error)


def least_error_within(formula: Formula, lows: Assemblies, highs: Assemblies) -> float:
    """No assembly of readings between these has a lower bound on its error. It is 0 for what is not a sum."""

    def of_leaf(leaf: float | Variable) -> float:
        return _READING * float(abs(leaf_interval(lows, highs, leaf)).low)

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
        return value, _READING * np.abs(value)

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
    """A callable cannot be looked into, so its slopes are measured."""
    value = call.apply(values)
    error = _READING * np.abs(value)
    for index, inherited in enumerate(errors):
        probe = list(values)
        probe[index] = probe[index] + _PROBE * inherited
        error = error + np.nan_to_num(np.abs(call.apply(probe) - value), posinf=0.0) / _PROBE
    return value, error


def _error_of(call: Call, arguments: Sequence[Interval], errors: Sequence[Any], result: Interval) -> Any:
    size = _greatest(result)
    return _inherited(call, arguments, errors, size) + _OPERATION * np.where(np.isinf(size), 0.0, size)


def _inherited(call: Call, arguments: Sequence[Interval], errors: Sequence[Any], size: Any) -> Any:
    """What the arguments' errors may come to in a result that is no larger than ``size``."""
    first, last, error = arguments[0], arguments[-1], errors[0]
    match call.name:
        case "+" | "-":
            return error + errors[1]
        case "sum" | "hypot" | "std":
            # Each of the partial sums is rounded too, by a share of what a reading's error is.
            return sum(errors) * (1 + len(errors) * EPSILON / _READING)
        case "min" | "max" | "abs" | "sin" | "cos" | "atan":
            return reduce(np.maximum, errors)
        case "degrees" | "radians":
            return call.apply([error])
        case "*":
            return _times(_greatest(last) + errors[1], error) + _times(_greatest(first), errors[1])
        case "/":
            exactly_zero = (_greatest(last) == 0) & (errors[1] == 0)
            return np.where(exactly_zero, 0.0, (error + _times(size, errors[1])) / _clear_of_zero(last, errors[1]))
        case "**" if isinstance(exponent := call.arguments[1], float):
            return _of_power(first, error, exponent)
        case "**":
            logarithm = _greatest(apply("log", [abs(first)]))
            relative = _times(_greatest(last) / _clear_of_zero(first, error), error) + _times(logarithm, errors[1])
            return _times(relative, size)
        case "sqrt":
            return _of_power(first, error, 0.5)
        case "exp":
            return _times(size, np.expm1(error))
        case "log":
            return _times(1 / _clear_of_zero(first, error), error)
        case "tan":
            return error / _clear_of_zero(first.cosine(), error + EPSILON) ** 2
        case "asin" | "acos":
            # They are as steep at the ends of their domain as a square root is at 0.
            room = np.maximum(1 - (_greatest(first) + error) ** 2, 0.0)
            return np.fmin(error / np.sqrt(room), math.pi * np.sqrt(error))
        case "atan2":
            radius = np.maximum(_clear_of_zero(first, error), _clear_of_zero(last, errors[1]))
            return _times(1 / radius, error + errors[1])
    return math.inf


def _of_power(base: Interval, error: Any, exponent: float) -> Any:
    steepest_at = _greatest(base) + error if exponent >= 1 else _clear_of_zero(base, error)
    inherited = _times(abs(exponent) * np.power(steepest_at, exponent - 1), error)
    # A root has no greatest slope at 0, but it never moves by more than the root of the error.
    return np.fmin(inherited, np.power(error, exponent)) if 0 < exponent < 1 else inherited


def _times(slope: Any, error: Any) -> Any:
    """No error stays none, however steep the slope."""
    return np.where(error == 0, 0.0, slope * error)


def _greatest(interval: Interval) -> Any:
    return np.abs(interval.low) if interval.low is interval.high else abs(interval).high


def _clear_of_zero(interval: Interval, error: Any) -> Any:
    """How far from 0 the true values are sure to be."""
    return np.maximum(abs(interval).low - error, 0.0)
