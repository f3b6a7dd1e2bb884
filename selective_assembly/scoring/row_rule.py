"""Which rows may be built, on a line that cannot test every assembly."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np

from selective_assembly.arrays import Array, Combinations
from selective_assembly.errors import InputError, quote
from selective_assembly.model.bins import Bins
from selective_assembly.model.formula import variables
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study, require_limits
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.worst_case import WorstCase

_ROUNDING = 1e-9  # of a counted share
_NEARLY_ALL = 0.99  # no row whose every assembly is good gets a lower share from sampling or convolution


@dataclass(frozen=True)
class RowRule:
    """The keywords ``min_share`` and ``guaranteed`` of ``plan_bins``. It is false if it lets every row be built."""

    min_share: float | None = None
    guaranteed: bool = False

    def __bool__(self) -> bool:
        return bool(self.min_share) or self.guaranteed

    @classmethod
    def checked(cls, study: Study, min_share: object, guaranteed: bool) -> "RowRule":
        is_share = isinstance(min_share, Real) and not isinstance(min_share, bool) and 0 <= float(min_share) <= 1
        if min_share is not None and not is_share:
            raise InputError(f"--min-share must be from 0 to 1, such as 0.99 for 99 %, not {quote(min_share)}.")
        rule = cls(float(min_share) if isinstance(min_share, Real) else None, bool(guaranteed))
        if rule:
            require_limits(study)
        if guaranteed:
            _require_ranges(study)
        return rule

    @classmethod
    def of(cls, plan: Plan) -> "RowRule":
        return cls(plan.min_share, plan.guaranteed)


class RowJudge:
    """Applies a rule to the combinations of one lot's bins."""

    def __init__(self, rule: RowRule, averages: Averages) -> None:
        self.rule, self._bins, self._gauge_errs = rule, averages.bins, bool(len(averages.gauge))

    @property
    def needs_shares(self) -> bool:
        """False for a guarantee with a gauge that does not err: a row is then all good, or is not built."""
        return self._gauge_errs or not self.rule.guaranteed

    def shares(self, rows: Combinations, estimates: Array, *, counted: bool) -> Array:
        """The shares of these rows, from estimates of them: 0 for a row that may not be built.

        A row that is all good has exactly 1, which an estimate may just miss, and no other row has.
        """
        shares = np.where(self._bins.quantities(rows) > 0, estimates, 0.0)
        if self.rule.guaranteed:
            shares[shares > 0] *= self._between_edges.always_fits(rows[shares > 0])
        elif not counted or self._bins.lot.graded:  # a count of stand-ins is only an estimate
            nearly = np.flatnonzero(shares >= _NEARLY_ALL)
            all_good = False if self._gauge_errs else self._between_readings.always_fits(rows[nearly])
            shares[nearly] = np.where(all_good, 1.0, np.minimum(shares[nearly], 1 - 2 * _ROUNDING))
        if not self.needs_shares:
            return (shares > 0).astype(float)
        return np.where(shares >= (self.rule.min_share or 0.0) - _ROUNDING, shares, 0.0)

    @property
    def notes(self) -> list[str]:
        """Where a guarantee is less than it sounds."""
        if not self.rule.guaranteed:
            return []
        notes = [f"The guarantee is not proven. {warning}" for warning in self._between_edges.warnings]
        if self._gauge_errs:
            notes.append(
                "The guarantee holds for the readings. The gauge errs, so an assembly may still be truly out of spec; "
                "--guard-band makes that rarer."
            )
        return notes

    @cached_property
    def _between_edges(self) -> WorstCase:
        return between_edges(self._bins)

    @cached_property
    def _between_readings(self) -> WorstCase:
        bins = self._bins
        boxes = [
            _lasting_box(bins, index) if name in bins.lot.graded else bins.extremes(index)
            for index, name in enumerate(bins.study.names)
        ]
        return WorstCase(self._bins.study, boxes)


def between_edges(bins: Bins) -> WorstCase:
    """The worst case of any parts that could be sorted into these bins, in this lot or another."""
    return WorstCase(bins.study, [_lasting_box(bins, index) for index in range(len(bins.shape))])


def _lasting_box(bins: Bins, index: int) -> Array:
    """End by dimension by bin: what a component's bins can hold in any lot. Parts out of tolerance are rejects."""
    component, held = bins.study.components[index], bins.extremes(index)
    box, edges = held.copy(), bins.edges[index]
    for position, dimension in enumerate(component.dimensions):
        numbers = [number for _, number in dimension.values]
        band = component.band(position) or ((min(numbers), max(numbers)) if numbers else None)
        if position == component.sort_index:
            box[:, position, : len(edges) - 1] = np.clip([edges[:-1], edges[1:]], *(band or (-np.inf, np.inf)))
        elif band:
            box[:, position] = np.array(band)[:, None]
    # Centring advice tries lots that are shifted out of the study's tolerance.
    return np.where(bins.sizes[index] > 0, [np.minimum(box[0], held[0]), np.maximum(box[1], held[1])], box)


def _require_ranges(study: Study) -> None:
    """A dimension that the parts are not sorted by can be anywhere in its tolerance, so it needs one."""
    for characteristic in study.characteristics:
        for variable in variables(characteristic.formula):
            component = study.components[study.places[variable.place]]
            dimension = component.dimensions[variable.dimension]
            if variable.dimension != component.sort_index and not (dimension.band or dimension.values):
                raise InputError(
                    f"A guarantee needs the range of {dimension.label}, which the parts are not sorted by. "
                    "Give it `nominal` and `tolerance`, or use --min-share 1, which holds for this lot."
                )
