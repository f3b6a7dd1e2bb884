"""Incremental evaluation: restate formulas on running sums and maxima, so that a swap costs the same in any set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.instance import Instance
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Call, Formula, Variable, variables
from selective_assembly.scoring.convolution.terms import CONSTANT, Terms, as_sum


@dataclass(frozen=True, eq=False)
class RunningTotal:
    """The sum, or the greatest, of one term for each place. A part's term at a place is ``table[lines[place], part]``.

    Places whose terms are alike share a line. Line 0 is for those that play no part.
    """

    combine: np.ufunc
    table: Array
    lines: Array

    def terms(self, places: Array, parts: Array) -> Array:
        """The terms of these parts at these places.

        The two broadcast, but places that share a line add nothing to the shape.
        """
        lines = self.lines[places]
        alike = (lines == lines.flat[0]).all()
        terms: Array = self.table.take((lines.flat[0] if alike else lines) * self.table.shape[1] + parts)
        return terms

    def totals(self, rows: Array) -> tuple[Array, Array]:
        """Each row's total, and its total without each place (row by place)."""
        padded = np.full((len(rows), len(self.lines) + 2), self.table[0, 0])
        padded[:, 1:-1] = self.table[self.lines, rows]
        before = self.combine.accumulate(padded, axis=1)
        after = self.combine.accumulate(padded[:, ::-1], axis=1)[:, ::-1]
        return before[:, -1], self.combine(before[:, :-2], after[:, 2:])


class RunningTotals:
    """The running totals that some formulas need. In a restated formula, ``Variable(n, 0)`` is the n-th total."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.found: list[RunningTotal] = []

    def restate(self, formula: Formula) -> Formula:
        """Restate a formula over running totals.

        A reading that is in no sum is a sum of its own, so this serves for any formula.
        """
        if isinstance(formula, float):
            return formula
        with np.errstate(all="ignore"):
            terms = as_sum(formula, self.instance.candidates)
        if terms is not None:
            total = self._total(np.add, {place: term for place, term in terms.items() if place != CONSTANT})
            return Call("+", (total, float(terms[CONSTANT]))) if CONSTANT in terms else total
        assert not isinstance(formula, Variable)
        if isinstance(formula, Call) and (terms := alike_terms(formula.arguments, self.instance)):
            if formula.name == "max":
                return self._total(np.maximum, terms)
            if formula.name == "min":
                return Call("*", (-1.0, self._total(np.maximum, {place: -term for place, term in terms.items()})))
            if formula.name == "std":
                return self._standard_deviation(terms)
        return replace(formula, arguments=tuple(map(self.restate, formula.arguments)))

    def _standard_deviation(self, terms: Terms) -> Formula:
        middle = np.median(next(iter(terms.values())))  # taken out, or the squares would swamp their difference
        mean, mean_square = (
            self._total(np.add, {place: (term - middle) ** power / len(terms) for place, term in terms.items()})
            for power in (1, 2)
        )
        return Call("sqrt", (Call("abs", (Call("-", (mean_square, Call("*", (mean, mean)))),)),))

    def _total(self, combine: np.ufunc, terms: Terms) -> Variable:
        distinct = {term.tobytes(): term for term in terms.values()}
        table = np.full((len(distinct) + 1, max(self.instance.counts)), 0.0 if combine is np.add else -np.inf)
        for line, term in zip(table[1:], distinct.values(), strict=True):
            line[: len(term)] = term
        numbers = {key: number for number, key in enumerate(distinct, 1)}
        lines = np.zeros(len(self.instance.places), dtype=int)
        lines[list(terms)] = [numbers[term.tobytes()] for term in terms.values()]
        for index, known in enumerate(self.found):
            if known.combine is combine and np.array_equal(known.lines, lines) and np.array_equal(known.table, table):
                return Variable(index, 0)
        self.found.append(RunningTotal(combine, table, lines))
        return Variable(len(self.found) - 1, 0)


def alike_terms(arguments: Sequence[Formula], instance: Instance) -> Terms | None:
    """An aggregate's terms, if it takes one from each part of some components and their order cannot matter."""
    terms: Terms = {}
    for argument in arguments:
        places = {variable.place for variable in variables(argument)}
        if len(places) != 1 or places <= terms.keys():
            return None
        terms[places.pop()] = evaluate(argument, instance.candidates)
    for place, term in terms.items():
        siblings = instance.places_of[instance.places[place]]
        if not (terms.keys() >= set(siblings) and np.array_equal(term, terms[siblings[0]], equal_nan=True)):
            return None
    return terms
