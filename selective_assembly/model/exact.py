"""A formula's value for one assembly in rational arithmetic. It is slow, and serves where binary cannot tell."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import isfinite

import numpy as np

from selective_assembly.model.formula import Call, Formula, Variable, in_binary
from selective_assembly.model.functions import FUNCTIONS


def as_written(number: float) -> Fraction | float:
    """The decimal of 15 significant digits that a finite number stands for."""
    return Fraction(f"{number:.15g}") if isfinite(number) else number


def exact_value(formula: Formula, readings: Mapping[Variable, float]) -> Fraction | float:
    """A formula's value in exact arithmetic.

    Roots, angles and callables are worked out in binary, from exact arguments.
    """
    if isinstance(formula, float):
        return as_written(formula)
    if isinstance(formula, Variable):
        return as_written(readings[formula])
    values = [exact_value(argument, readings) for argument in formula.arguments]
    if isinstance(formula, Call) and (value := _rational(formula.name, values)) is not None:
        return value
    with np.errstate(all="ignore"):
        return as_written(float(formula.apply([np.float64(_nearest_float(value)) for value in values])))


def constant_value(name: str, numbers: Sequence[float]) -> float:
    """An operation on finite numbers alone, so that 74.04 - 74 is 0.04. They keep all their digits, as pi needs."""
    value = _rational(name, [Fraction(repr(number)) for number in numbers])
    return float(in_binary(Call(name, tuple(numbers)), ())) if value is None else _nearest_float(value)


def _rational(name: str, values: Sequence[Fraction | float]) -> Fraction | None:
    """A function's exact result; None if that need not be a fraction, or if a value is not finite."""
    fractions = [value for value in values if isinstance(value, Fraction)]
    return FUNCTIONS[name].exact(*fractions) if len(fractions) == len(values) else None


def _nearest_float(value: Fraction | float) -> float:
    try:
        return float(value)
    except OverflowError:
        return np.inf if value > 0 else -np.inf
