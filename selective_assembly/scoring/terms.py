"""Restate a limit as "one term for each place adds up to at least 0". That covers sums, ratios of sums and products."""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.formula import Call, Formula, evaluate, variables
from selective_assembly.scoring.conditions import Condition

# place -> a term for each of its component's parts; place -1 holds the constant
Terms: TypeAlias = dict[int, Array]


def half_spaces(condition: Condition, readings: Assemblies) -> Iterator[Terms]:
    formula, lower, upper = condition.formula, condition.lower, condition.upper
    one = {-1: np.array(1.0)}
    top, bottom = _as_sum(formula, readings), one
    if top is None and isinstance(formula, Call) and formula.name == "/":
        top, divisor = (_as_sum(each, readings) for each in formula.arguments)
        if top is None or divisor is None:
            top = None
        elif sum(each.min() for each in divisor.values()) > 0:
            bottom = divisor
        elif sum(each.max() for each in divisor.values()) < 0:
            top, bottom = _mix((-1.0, top)), _mix((-1.0, divisor))
        else:
            top = None
    if top is None and upper > 0:
        top, lower, upper = (
            _as_logarithm(formula, readings),
            math.log(lower) if lower > 0 else -math.inf,
            math.log(upper),
        )
    if top is not None:
        if math.isfinite(lower):
            yield _mix((1.0, top), (-lower, bottom))
        if math.isfinite(upper):
            yield _mix((-1.0, top), (upper, bottom))


def _mix(*weighted: tuple[float, Terms]) -> Terms:
    mixed: Terms = {}
    for weight, terms in weighted:
        for place, each in terms.items():
            mixed[place] = mixed.get(place, 0.0) + weight * each
    return mixed


def _one_place(formula: Formula, readings: Assemblies) -> Terms | None:
    places = {each.place for each in variables(formula)} or {-1}
    if len(places) > 1:
        return None
    return {places.pop(): evaluate(formula, readings)}


def _combine(weighted: list[tuple[float, Terms | None]]) -> Terms | None:
    known = [(weight, terms) for weight, terms in weighted if terms is not None]
    return _mix(*known) if len(known) == len(weighted) else None


def _as_sum(formula: Formula, readings: Assemblies) -> Terms | None:
    if (terms := _one_place(formula, readings)) is not None or not isinstance(formula, Call):
        return terms
    weighted: list[tuple[float, Formula]]
    match formula.name, formula.arguments:
        case "+" | "sum", arguments:
            weighted = [(1.0, each) for each in arguments]
        case "-", (first, second):
            weighted = [(1.0, first), (-1.0, second)]
        case "*", (float() as number, inner) | (inner, float() as number):
            weighted = [(number, inner)]
        case "/", (inner, float() as number) if number:
            weighted = [(1 / number, inner)]
        case _:
            return None
    return _combine([(weight, _as_sum(each, readings)) for weight, each in weighted])


def _as_logarithm(formula: Formula, readings: Assemblies) -> Terms | None:
    """The terms of a product's logarithm. They are not finite unless every factor is positive."""
    if (terms := _one_place(formula, readings)) is not None or not isinstance(formula, Call):
        return terms and {place: np.log(each) for place, each in terms.items()}
    weighted: list[tuple[float, Formula]]
    match formula.name, formula.arguments:
        case "*" | "/", (first, second):
            weighted = [(1.0, first), (1.0 if formula.name == "*" else -1.0, second)]
        case "**", (inner, float() as number):
            weighted = [(number, inner)]
        case "sqrt", (inner,):
            weighted = [(0.5, inner)]
        case _:
            return None
    return _combine([(weight, _as_logarithm(each, readings)) for weight, each in weighted])
