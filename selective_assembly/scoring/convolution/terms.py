"""Restate a limit as limits on a sum of one term for each place. That covers sums, ratios of sums and products."""

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Call, Formula, variables
from selective_assembly.scoring.conditions import Condition

CONSTANT = -1  # stands for a place, in the terms

# place -> a term for each of its component's parts
Terms: TypeAlias = dict[int, Array]


class Window(NamedTuple):
    """A condition that some terms add up to between ``lower`` and ``upper``."""

    terms: Terms
    lower: float
    upper: float


def are_finite(terms: Terms) -> bool:
    return all(np.isfinite(term).all() for term in terms.values())


def windows(condition: Condition, readings: Assemblies) -> list[Window]:
    """Windows that all hold exactly when the condition does, or none if its formula has no such form.

    ``readings`` holds all parts for each place. A ratio gives a window for each limit, and the others one for
    both. A term is not finite where the form does not apply, as for a negative factor.
    """
    formula, lower, upper = condition.formula, condition.lower, condition.upper
    with np.errstate(all="ignore"):
        if (terms := as_sum(formula, readings)) is not None:
            return [Window(terms, lower, upper)]
        if ratio := _as_ratio(formula, readings):
            top, bottom = ratio
            sides = ((lower, 0.0, math.inf), (upper, -math.inf, 0.0))
            return [Window(_mix((1.0, top), (-limit, bottom)), *ends) for limit, *ends in sides if math.isfinite(limit)]
        if upper > 0 and (terms := _as_squares(formula, readings)) is not None:
            return [Window(terms, lower**2 if lower > 0 else -math.inf, upper**2)]
        if upper > 0 and (terms := _as_logarithm(formula, readings)) is not None:
            return [Window(terms, math.log(lower) if lower > 0 else -math.inf, math.log(upper))]
    return []


def half_spaces(condition: Condition, readings: Assemblies) -> Iterator[Terms]:
    """For each limit, terms that must add up to at least 0."""
    one = {CONSTANT: np.array(1.0)}
    for terms, lower, upper in windows(condition, readings):
        if math.isfinite(lower):
            yield _mix((1.0, terms), (-lower, one))
        if math.isfinite(upper):
            yield _mix((-1.0, terms), (upper, one))


def _mix(*weighted: tuple[float, Terms]) -> Terms:
    mixed: Terms = {}
    for weight, terms in weighted:
        for place, term in terms.items():
            mixed[place] = mixed.get(place, 0.0) + weight * term
    return mixed


def _mix_known(weighted: list[tuple[float, Terms | None]]) -> Terms | None:
    known = [(weight, terms) for weight, terms in weighted if terms is not None]
    return _mix(*known) if len(known) == len(weighted) else None


def _one_place(formula: Formula, readings: Assemblies) -> Terms | None:
    places = {variable.place for variable in variables(formula)} or {CONSTANT}
    return {places.pop(): evaluate(formula, readings)} if len(places) == 1 else None


def as_sum(formula: Formula, readings: Assemblies) -> Terms | None:
    """The terms that add up to the formula, if it is a sum."""
    if (terms := _one_place(formula, readings)) is not None or not isinstance(formula, Call):
        return terms
    weighted: list[tuple[float, Formula]]
    match formula.name, formula.arguments:
        case "+" | "sum", arguments:
            weighted = [(1.0, argument) for argument in arguments]
        case "-", (first, second):
            weighted = [(1.0, first), (-1.0, second)]
        case "*", (float() as number, inner) | (inner, float() as number):
            weighted = [(number, inner)]
        case "/", (inner, float() as number) if number:
            weighted = [(1 / number, inner)]
        case _:
            return None
    return _mix_known([(weight, as_sum(inner, readings)) for weight, inner in weighted])


def _as_ratio(formula: Formula, readings: Assemblies) -> tuple[Terms, Terms] | None:
    """The terms above and below the line, signed so that those below always add up to over 0."""
    if not isinstance(formula, Call) or formula.name != "/":
        return None
    top, bottom = (as_sum(side, readings) for side in formula.arguments)
    if top is None or bottom is None:
        return None
    if sum(term.min() for term in bottom.values()) > 0:
        return top, bottom
    if sum(term.max() for term in bottom.values()) < 0:
        return _mix((-1.0, top)), _mix((-1.0, bottom))
    return None


def _as_squares(formula: Formula, readings: Assemblies) -> Terms | None:
    """The terms of the square of a ``hypot``."""
    if not isinstance(formula, Call) or formula.name != "hypot":
        return None
    return _mix_known([(1.0, _one_place(Call("**", (side, 2.0)), readings)) for side in formula.arguments])


def _as_logarithm(formula: Formula, readings: Assemblies) -> Terms | None:
    """The terms of a product's logarithm."""
    if (factors := _one_place(formula, readings)) is not None or not isinstance(formula, Call):
        return factors and {place: np.log(factor) for place, factor in factors.items()}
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
    return _mix_known([(weight, _as_logarithm(inner, readings)) for weight, inner in weighted])
