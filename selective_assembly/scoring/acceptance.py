"""Decide which assemblies are good."""

import copy
import math
from collections.abc import Sequence
from functools import reduce
from typing import Self

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.decimals import add
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.lot import Lot, usable_parts
from selective_assembly.model.study import Study
from selective_assembly.scoring.conditions import Condition
from selective_assembly.scoring.criterion import Criterion, LotErrors

TYPICAL_ASSEMBLIES = 256


class Acceptance:
    """A study's limits, which include their ends. An assembly is judged by its own readings alone.

    Attributes:
        typical: A sample of unsorted assemblies, without wild readings.
        ranges: For each place, each dimension's least and greatest reading. By default those of ``typical``.
        criteria: For each characteristic, what the readings must meet: its limits, less any guard band.
        true_criteria: What the true sizes must meet.
    """

    def __init__(self, study: Study, typical: Assemblies, ranges: Assemblies | None = None) -> None:
        self.study, self.typical = study, typical
        self.ranges = ranges_of(typical) if ranges is None else ranges
        self._errors = LotErrors(typical, self.ranges)
        self.true_criteria = [self._criterion(characteristic, 0.0) for characteristic in study.characteristics]
        self.criteria = [
            self._criterion(characteristic, characteristic.guard_band) if characteristic.guard_band else unguarded
            for characteristic, unguarded in zip(study.characteristics, self.true_criteria, strict=True)
        ]

    @classmethod
    def for_lot(cls, study: Study, lot: Lot) -> Self:
        """The study's limits, with typical assemblies drawn from this lot."""
        values = [parts.sizes for parts in usable_parts(study, lot)]
        typical = random_assemblies(study, lot, TYPICAL_ASSEMBLIES)
        return cls(study, typical, ranges_of([values[index] for index in study.places]))

    def for_study(self, study: Study) -> Self:
        """The limits of another study, whose characteristics are of the same parts."""
        return type(self)(study, self.typical, self.ranges)

    @property
    def conditions(self) -> list[Condition]:
        """The readings' limits in the form that guides a search."""
        return [criterion.usual for criterion in self.criteria]

    @property
    def medians(self) -> list[Array]:
        """One assembly, of the typical ones' median readings."""
        return [np.median(readings, axis=1, keepdims=True) for readings in self.typical]

    def within(self, characteristic: int, lower: float, upper: float) -> Self:
        """A copy that also holds the readings to these limits on the characteristic at this index."""
        narrower, stated = copy.copy(self), self.criteria[characteristic].stated
        condition = Condition(stated.formula, max(stated.lower, lower), min(stated.upper, upper))
        narrower.criteria = list(self.criteria)
        narrower.criteria[characteristic] = Criterion(condition, self._errors)
        return narrower

    def passes(self, readings: Assemblies) -> Array:
        """Whether the readings meet the limits, less any guard band."""
        return _all_hold(self.criteria, readings)

    def may_pass(self, lows: Assemblies, highs: Assemblies) -> Array:
        """Whether an assembly with readings between these may pass. It is False only where none does."""
        hopeful: Array = reduce(np.logical_and, (criterion.may_hold(lows, highs) for criterion in self.criteria))
        return hopeful

    def good(self, readings: Assemblies, sizes: Assemblies) -> Array:
        """Whether the true sizes meet the limits, and the readings clear any guard band."""
        if sizes is readings:
            return self.passes(readings)
        good = _all_hold(self.true_criteria, sizes)
        return good if self.criteria == self.true_criteria else good & self.passes(readings)

    def falsely_accepted(self, readings: Assemblies, sizes: Assemblies) -> Array:
        """Whether the readings pass although the true sizes are outside the limits."""
        wrong: Array = self.passes(readings) & ~_all_hold(self.true_criteria, sizes)
        return wrong

    def values(self, assemblies: Assemblies) -> list[Array]:
        """Each characteristic's values."""
        return [evaluate(characteristic.formula, assemblies) for characteristic in self.study.characteristics]

    def _criterion(self, characteristic: Characteristic, guard_band: float) -> Criterion:
        lower = -math.inf if characteristic.lower is None else add(characteristic.lower, guard_band)
        upper = math.inf if characteristic.upper is None else add(characteristic.upper, -guard_band)
        return Criterion(Condition(characteristic.formula, lower, upper), self._errors)


def random_assemblies(study: Study, lot: Lot, count: int) -> Assemblies:
    """A fixed sample of unsorted assemblies, without wild readings."""
    ordinary = [parts.ascending if parts.graded_as else parts.ordinary for parts in usable_parts(study, lot)]
    generator = np.random.default_rng(0)
    return [ordinary[index][:, generator.integers(ordinary[index].shape[1], size=count)] for index in study.places]


def ranges_of(assemblies: Assemblies) -> list[Array]:
    """The least and greatest reading of each dimension, for each place."""
    flat = (readings.reshape(len(readings), -1) for readings in assemblies)
    return [np.stack([readings.min(axis=1), readings.max(axis=1)], axis=1) for readings in flat]


def _all_hold(criteria: Sequence[Criterion], assemblies: Assemblies) -> Array:
    held: Array = reduce(np.logical_and, (criterion.holds(assemblies) for criterion in criteria))
    return held
