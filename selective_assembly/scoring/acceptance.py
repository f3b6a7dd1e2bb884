"""Decide which assemblies are good."""

import copy
import math
from collections.abc import Sequence
from functools import reduce
from typing import Self

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.formula import evaluate, rounding_error
from selective_assembly.model.lot import Lot, usable_parts
from selective_assembly.model.study import Characteristic, Study
from selective_assembly.scoring.conditions import Condition


class Acceptance:
    """A study's limits, widened by the rounding error of each formula so that they include their ends.

    ``typical`` assemblies set the size of that error. It is some 1e-14 of the numbers involved.

    There is a condition for each characteristic in each of three lists: ``limits`` for true sizes, ``guarded`` for
    readings, which must clear the guard band, and ``stated``, which is ``guarded`` on the formula as it is written.
    """

    def __init__(self, study: Study, typical: Assemblies) -> None:
        self.study = study
        self.typical = typical
        self._slacks = [_slack(characteristic, typical) for characteristic in study.characteristics]
        pairs = list(zip(study.characteristics, self._slacks, strict=True))
        self.limits = [_condition(characteristic, slack).simplified() for characteristic, slack in pairs]
        self.stated = [_condition(characteristic, slack - characteristic.guard_band) for characteristic, slack in pairs]
        self.guarded = [condition.simplified() for condition in self.stated]

    @classmethod
    def for_lot(cls, study: Study, lot: Lot) -> Self:
        """With typical assemblies drawn from this lot."""
        return cls(study, random_assemblies(study, lot, 256))

    def within(self, characteristic: int, lower: float, upper: float) -> Self:
        """A copy that also holds the readings to these limits on the characteristic at this index."""
        narrower, slack, stated = copy.copy(self), self._slacks[characteristic], self.stated[characteristic]
        narrower.stated = list(self.stated)
        ends = max(stated.lower, lower - slack), min(stated.upper, upper + slack)
        narrower.stated[characteristic] = Condition(stated.formula, *ends)
        narrower.guarded = [condition.simplified() for condition in narrower.stated]
        return narrower

    def passes(self, readings: Assemblies) -> Array:
        """Whether the readings meet the limits, less any guard band."""
        return _all_hold(self.guarded, readings)

    def passes_as_stated(self, readings: Assemblies) -> Array:
        """``passes``, by the formulas exactly as the study writes them."""
        return _all_hold(self.stated, readings)

    def good(self, readings: Assemblies, sizes: Assemblies) -> Array:
        """Whether the true sizes meet the limits, and the readings clear any guard band."""
        if sizes is readings:
            return self.passes(readings)
        good = _all_hold(self.limits, sizes)
        return good if self.guarded == self.limits else good & self.passes(readings)

    def falsely_accepted(self, readings: Assemblies, sizes: Assemblies) -> Array:
        """Whether the readings pass although the true sizes are outside the limits."""
        wrong: Array = self.passes(readings) & ~_all_hold(self.limits, sizes)
        return wrong

    def values(self, assemblies: Assemblies) -> list[Array]:
        """Each characteristic's values."""
        return [evaluate(characteristic.formula, assemblies) for characteristic in self.study.characteristics]


def random_assemblies(study: Study, lot: Lot, count: int) -> Assemblies:
    """A fixed sample of unsorted assemblies."""
    parts = usable_parts(study, lot)
    generator = np.random.default_rng(0)
    return [parts[index].values[:, generator.integers(len(parts[index]), size=count)] for index in study.places]


def _all_hold(conditions: Sequence[Condition], assemblies: Assemblies) -> Array:
    held: Array = reduce(np.logical_and, (condition.holds(assemblies) for condition in conditions))
    return held


def _condition(characteristic: Characteristic, widening: float) -> Condition:
    lower = -math.inf if characteristic.lower is None else characteristic.lower - widening
    upper = math.inf if characteristic.upper is None else characteristic.upper + widening
    return Condition(characteristic.formula, lower, upper)


def _slack(characteristic: Characteristic, typical: Assemblies) -> float:
    errors = rounding_error(characteristic.formula, typical)
    errors = errors[np.isfinite(errors)]
    # A quantile, because the error has no bound near a pole or the end of a function's domain.
    return 16 * float(np.quantile(errors, 0.9)) if errors.size else 0.0
