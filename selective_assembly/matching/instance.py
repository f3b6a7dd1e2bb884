"""The parts that a matching draws on, and how it judges assemblies of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Formula
from selective_assembly.model.rounding import own_errors
from selective_assembly.model.study import places_of
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.conditions import Condition

PartRows: TypeAlias = Array  # assembly by place: each part's index among its component's

_FAR = 1e6  # an undefined value lies so many standard deviations out
_NEAREST = 1e-300  # and one that fails is never right on its limit
_WIDEST = 75.0  # times the lowest decile of those differences; a normal distribution has 5.6


class Instance:
    """The parts to match, with their limits.

    ``values`` holds each component's readings, dimension by part, in ascending order.

    ``wanted`` is how many assemblies to make: ``count``, if so many are ``possible``.
    """

    def __init__(self, acceptance: Acceptance, values: list[Array], count: int | None = None) -> None:
        self.acceptance, self.values = acceptance, values
        self.study = acceptance.study
        self.places = self.study.places
        self.counts = [readings.shape[1] for readings in values]
        self.places_of = [places_of(self.study, component) for component in range(len(values))]
        self.possible = min(parts // len(places) for parts, places in zip(self.counts, self.places_of, strict=True))
        self.wanted = self.possible if count is None else min(count, self.possible)

    @property
    def no_rows(self) -> PartRows:
        return np.empty((0, len(self.places)), dtype=int)

    @property
    def candidates(self) -> list[Array]:
        """For each place, the readings of all the parts that could fill it."""
        return [self.values[component] for component in self.places]

    @property
    def extremes(self) -> tuple[list[Array], list[Array]]:
        """For each place, each dimension's least reading; and likewise its greatest."""
        lows, highs = ([extreme(readings, axis=1) for readings in self.values] for extreme in (np.min, np.max))
        return [lows[index] for index in self.places], [highs[index] for index in self.places]

    @property
    def has_sets(self) -> bool:
        return len(self.places) > len(self.counts)

    @cached_property
    def kinds(self) -> list[Array]:
        """For each component, a number for each part, from 0 and rising. Parts that read alike are one *kind*."""
        return [np.append(0, np.diff(readings).any(axis=0).cumsum()) for readings in self.values]

    def assemblies(self, rows: PartRows) -> list[Array]:
        return [readings.take(rows[..., place], axis=1) for place, readings in enumerate(self.candidates)]

    def evaluate(self, formulas: Sequence[Formula], rows: PartRows) -> list[Array]:
        assemblies = self.assemblies(rows)
        return [np.broadcast_to(evaluate(formula, assemblies), len(rows)) for formula in formulas]

    def good(self, rows: PartRows) -> Array:
        return np.broadcast_to(self.acceptance.passes(self.assemblies(rows)), rows.shape[:-1])

    def good_rows(self, rows: PartRows) -> PartRows:
        """The rows that are good, and no more than are wanted."""
        kept: PartRows = rows[self.good(rows)][: self.wanted]
        return kept

    def spares(self, rows: PartRows) -> list[Array]:
        """For each component, the parts that are in none of these rows."""
        spares = []
        for count, places in zip(self.counts, self.places_of, strict=True):
            free = np.ones(count, dtype=bool)
            free[rows[:, places]] = False
            spares.append(np.flatnonzero(free))
        return spares

    def completed(self, rows: PartRows, total: int | None = None) -> PartRows:
        """These rows, then more from the spare parts, like with like, up to ``total`` or all that are possible."""
        count = (self.possible if total is None else total) - len(rows)
        more = np.empty((count, len(self.places)), dtype=int)
        for places, spare in zip(self.places_of, self.spares(rows), strict=True):
            chosen = np.linspace(0, len(spare) - 1, count * len(places)).round().astype(int)
            more[:, places] = spare[chosen].reshape(count, len(places))
        return np.vstack([rows, more])

    def part_of(self, chosen: Sequence[Array], count: int | None = None) -> "Instance":
        """A smaller instance, of each component's ``chosen`` parts, which must be in rising order."""
        values = [readings.take(parts, axis=1) for readings, parts in zip(self.values, chosen, strict=True)]
        return Instance(self.acceptance, values, count)

    def to_part(self, chosen: Sequence[Array], rows: PartRows) -> PartRows:
        """Rows of this instance as rows of ``part_of(chosen)``."""
        by_place = zip(self.places, rows.T, strict=True)
        return np.stack([np.searchsorted(chosen[component], parts) for component, parts in by_place], axis=1)

    def from_part(self, chosen: Sequence[Array], rows: PartRows) -> PartRows:
        """The rows of ``part_of(chosen)`` as rows of this instance."""
        return np.stack([chosen[component][parts] for component, parts in zip(self.places, rows.T, strict=True)], 1)

    def within(self, characteristic: int, lower: float, upper: float) -> "Instance":
        """The same parts, with further limits on one characteristic."""
        return Instance(self.acceptance.within(characteristic, lower, upper), self.values, self.wanted)

    @cached_property
    def deviations(self) -> list[float]:
        """The scatter of each condition's formula."""
        return [scatter(self.acceptance, condition.formula) for condition in self.acceptance.conditions]

    def violation(self, assemblies: Assemblies) -> Array:
        """How far outside the limits, in standard deviations; 0 for a good assembly."""
        total = np.array(0.0)
        for criterion, deviation in zip(self.acceptance.criteria, self.deviations, strict=True):
            values = evaluate(criterion.usual.formula, assemblies)
            beyond = np.maximum(_beyond(criterion.usual, values, deviation), _NEAREST)
            total = total + np.where(criterion.holds(assemblies, values), 0.0, beyond)
        return total

    def excess(self, values: Sequence[Array]) -> Array:
        """An estimate of ``violation``, from nothing but the values of the conditions' formulas."""
        total = np.array(0.0)
        for condition, value, deviation in zip(self.acceptance.conditions, values, self.deviations, strict=True):
            total = total + _beyond(condition, value, deviation)
        return total


def _beyond(condition: Condition, values: Array, deviation: float) -> Array:
    with np.errstate(all="ignore"):
        beyond = np.maximum(np.maximum(condition.lower - values, values - condition.upper), 0)
        return np.asarray(np.fmin(beyond / deviation, _FAR))


def scatter(acceptance: Acceptance, formula: Formula) -> float:
    """A formula's standard deviation in unsorted assembly; 1 if it has none.

    It is held to a multiple of the smaller differences between assemblies, or a few values near a pole would swamp it.
    """
    values, errors = evaluate(formula, acceptance.typical), own_errors(formula, acceptance.typical)
    defined = np.abs(values) < 1e150
    values, errors = values[defined], errors[defined]
    differences = np.abs(np.diff(values))
    differences = differences[differences > errors[1:] + errors[:-1]]
    if not differences.size:
        return 1.0
    return float(min(values.std(), _WIDEST * np.quantile(differences, 0.1)))


def ascending_order(values: Array, sort_index: int) -> Array:
    """The order in which an instance holds parts: by one dimension, and with parts that read alike side by side."""
    return np.argsort(values[0]) if len(values) == 1 else np.lexsort([*values, values[sort_index]])
