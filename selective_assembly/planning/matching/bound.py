"""A proven limit on the good assemblies of any matching.

Where a limit can be written as "the parts' terms add up to at least 0", m good assemblies need the m best
terms of each place to do so too. That covers sums, ratios of sums (the clutch) and products.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from selective_assembly.model.arrays import Array
from selective_assembly.model.conditions import Condition
from selective_assembly.model.formula import Call, Formula, evaluate, variables
from selective_assembly.planning.matching.stock import Stock

# place -> a term for each of its component's parts; place -1 holds the constant
Terms: TypeAlias = dict[int, Array]


def upper_bound(stock: Stock) -> int:
    with np.errstate(all="ignore"):
        sums = [terms for each in stock.acceptance.guarded for terms in _half_spaces(each, stock)]
    sums = [terms for terms in sums if all(np.isfinite(each).all() for each in terms.values())]
    usable = [np.ones(count, dtype=bool) for count in stock.counts]
    for terms in sums:
        # A part that fails beside the best of all others is in no good assembly.
        room = sum(each.max() for each in terms.values()) + _rounding(terms)
        for component, places in enumerate(stock.places_of):
            if all(place in terms for place in places):
                usable[component] &= np.any([terms[each] - terms[each].max() + room >= 0 for each in places], axis=0)
    bound = min(int(own.sum()) // len(places) for own, places in zip(usable, stock.places_of, strict=True))
    for terms in sums:
        bound = _most(terms, stock, usable, bound) if bound else 0
    return bound


def _rounding(terms: Terms) -> float:
    return 1e-12 * float(sum(np.abs(each).max() for each in terms.values()))


def _most(terms: Terms, stock: Stock, usable: list[Array], ceiling: int) -> int:
    constant = float(terms.get(-1, 0.0)) + _rounding(terms)
    best, single = [], []  # the sums of the j best terms, for each j from 0
    for component, places in enumerate(stock.places_of):
        own = [terms[place] for place in places if place in terms]
        alike = len(own) > 1 and all(np.array_equal(own[0], each) for each in own)
        for each in own[:1] if alike else own:
            copies = len(own) if alike else 1
            ranked = np.sort(each[usable[component]])[::-1][: ceiling * copies]
            middle = ranked[len(ranked) // 2]  # taken out, to keep the running sums small and exact
            constant += copies * middle
            best.append(np.append(0.0, np.cumsum(ranked - middle))[::copies])
            single.append(not alike)
    total = np.sum(best, axis=0) + constant * np.arange(ceiling + 1)

    def impossible(count: int) -> bool:
        # The j assemblies with one place's worst parts must also get by, on the others' j best.
        tails = (
            total[: count + 1] - own[: count + 1] + own[count] - own[count::-1]
            for own, alone in zip(best, single, strict=True)
            if alone
        )
        return bool(total[count] < 0 or any((tail < 0).any() for tail in tails))

    most = int(np.flatnonzero(total >= 0)[-1])
    return bisect_left(range(most), True, key=impossible) - 1 if impossible(most) else most


def _half_spaces(condition: Condition, stock: Stock) -> Iterator[Terms]:
    formula, lower, upper = condition.formula, condition.lower, condition.upper
    one = {-1: np.array(1.0)}
    top, bottom = _as_sum(formula, stock), one
    if top is None and isinstance(formula, Call) and formula.name == "/":
        top, divisor = (_as_sum(each, stock) for each in formula.arguments)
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
            _as_logarithm(formula, stock),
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


def _one_place(formula: Formula, stock: Stock) -> Terms | None:
    places = {each.place for each in variables(formula)} or {-1}
    if len(places) > 1:
        return None
    return {places.pop(): evaluate(formula, [stock.values[index] for index in stock.places])}


def _combine(weighted: list[tuple[float, Terms | None]]) -> Terms | None:
    known = [(weight, terms) for weight, terms in weighted if terms is not None]
    return _mix(*known) if len(known) == len(weighted) else None


def _as_sum(formula: Formula, stock: Stock) -> Terms | None:
    if (terms := _one_place(formula, stock)) is not None or not isinstance(formula, Call):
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
    return _combine([(weight, _as_sum(each, stock)) for weight, each in weighted])


def _as_logarithm(formula: Formula, stock: Stock) -> Terms | None:
    """The terms of a product's logarithm. They are not finite unless every factor is positive."""
    if (terms := _one_place(formula, stock)) is not None or not isinstance(formula, Call):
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
    return _combine([(weight, _as_logarithm(each, stock)) for weight, each in weighted])
