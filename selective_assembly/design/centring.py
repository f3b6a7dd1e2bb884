"""Advice on centring a lot. Each shift is tried on the lot, and given only if it gains."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.binning.reuse import reuse_plan
from selective_assembly.binning.sweep import replan
from selective_assembly.design.outcomes import Outcomes, unsorted_outcomes
from selective_assembly.design.shifts import Shift, centring_shifts, offset_at
from selective_assembly.design.side_figures import matched_good, side_seconds
from selective_assembly.errors import check_seconds
from selective_assembly.matching.picks import Picks
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.lot import Lot, possible_assemblies
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study
from selective_assembly.problems.permutations import OWN_SOLVERS
from selective_assembly.scoring.acceptance import Acceptance


@dataclass(frozen=True)
class _CentringSettings:
    least_gain: float = 0.5  # assemblies
    least_share: float = 0.003  # of the possible assemblies; less may be the luck of a search or a sample
    as_good: float = 0.9  # of the best shift's gain; one that gains less is no alternative to it
    most_trials: int = 3  # for one characteristic, since each plans or matches the lot again
    alike: float = 0.02  # of a tolerance; shifts whose effects differ by less share a trial
    alike_quantile: float = 0.9  # of the assemblies, which leaves out those near a formula's pole


_SETTINGS = _CentringSettings()


@dataclass(frozen=True)
class Advice:
    """How to centre one characteristic.

    Attributes:
        characteristic: Its name.
        offset: Its value at the lot's mean readings, less its target.
        nominal_offset: The same at the middles of the drawn tolerances. None where a nominal is lacking.
        shifts: By dimension, the smallest beside its own scatter first. Any one would remove the offset, and gain
            about as much as any other.
        assemblies: The good assemblies after the first shift. None if no plan or picks were given.
        gain: The good assemblies that the first shift adds: to the plan or picks, or else to unsorted assembly.
    """

    characteristic: str
    offset: float
    nominal_offset: float | None
    shifts: dict[str, float]
    assemblies: float | None
    gain: float = 0.0


def centring_advice(
    study: Study, lot: Lot, result: Plan | Picks | None = None, *, time_limit: float = 60.0
) -> list[Advice]:
    """Find shifts that would bring the lot to its targets and make more good assemblies.

    A trial moves all parts of one component alike, and its tolerance and edges with them.

    Args:
        study: What is assembled.
        lot: The parts on hand.
        result: This lot's plan or picks. The shifted lot is planned or matched in the same way. Without one, a
            shift is tried on unsorted assembly.
        time_limit: Seconds for all the trials. A shift that could not be tried is not given.

    Returns:
        Advice for each characteristic that is off target and gains by a shift.
    """
    check_seconds(time_limit)
    if study.catalogues or lot.graded:
        return []
    trials = _Trials(study, lot, result, Deadline.after(time_limit))
    # Beside a single limit, being off target on the safe side costs nothing.
    return [
        advice
        for characteristic in study.characteristics
        if characteristic.target is not None
        and len(characteristic.limits) != 1
        and (advice := _advise(trials, characteristic))
    ]


def _advise(trials: "_Trials", characteristic: Characteristic) -> Advice | None:
    study = trials.study
    offset, shifts = centring_shifts(study, trials.lot, characteristic)
    gains: dict[Shift, float] = {}
    for alike in trials.worth_trying(shifts):
        if (gain := trials.gain(characteristic, alike[0])) is not None:
            gains |= dict.fromkeys(alike, gain)
    if not gains:
        return None
    best = max(gains.values())
    enough = min(_SETTINGS.as_good * best, best - _SETTINGS.least_gain)
    given = [shift for shift, gain in gains.items() if gain >= enough]
    return Advice(
        characteristic=characteristic.name,
        offset=offset,
        nominal_offset=_nominal_offset(study, characteristic),
        shifts={shift.label(study): shift.amount for shift in given},
        assemblies=None if trials.result is None else trials.before + gains[given[0]],
        gain=gains[given[0]],
    )


def _nominal_offset(study: Study, characteristic: Characteristic) -> float | None:
    middles = [
        np.array([sum(size.band) / 2 if size.band else size.nominal for size in component.dimensions], dtype=float)
        for component in study.components
    ]
    offset = offset_at(study, characteristic, middles)
    return offset if math.isfinite(offset) else None


@dataclass
class _Trials:
    """Tries shifts on one lot, assembled as ``result`` was."""

    study: Study
    lot: Lot
    result: Plan | Picks | None
    deadline: Deadline

    @cached_property
    def unsorted(self) -> Outcomes:
        return unsorted_outcomes(self.study, self.lot)

    @cached_property
    def acceptance(self) -> Acceptance:
        return Acceptance.for_lot(self.study, self.lot)

    @cached_property
    def before(self) -> float:
        """The good assemblies that a shift has to beat."""
        if self.result is None:
            return self._unsorted_good(Shift(0, 0, 0.0))
        if isinstance(self.result, Picks):
            return self.result.expected_good
        if self.result.algorithm in OWN_SOLVERS or self.saved or not self.limited:
            return self.result.assemblies
        # A trial plans with the default algorithm, and what that gains over a baseline is not the shift's doing.
        return max(self.result.assemblies, self._good_after(Shift(0, 0, 0.0)) or 0.0)

    @property
    def saved(self) -> bool:
        """Whether the result is a saved plan. That is at work on the line, so its edges and rows stay."""
        return isinstance(self.result, Plan) and self.result.afresh_assemblies is not None

    @property
    def limited(self) -> bool:
        return any(characteristic.limits for characteristic in self.study.characteristics)

    def worth_trying(self, shifts: list[Shift]) -> list[list[Shift]]:
        """The shifts in groups, for each of which one trial will do."""
        if self.saved:
            # Against edges that stay, no two shifts are alike; but no trial needs a search.
            return [[shift] for shift in shifts]
        groups: list[list[Shift]] = []
        for shift in shifts:
            if group := next((group for group in groups if self._alike(group[0], shift)), None):
                group.append(shift)
            elif len(groups) < _SETTINGS.most_trials:
                groups.append([shift])
        return groups

    def gain(self, characteristic: Characteristic, shift: Shift) -> float | None:
        """The good assemblies that a shift adds, or None if it is not worth making or there is no time to try."""
        possible = possible_assemblies(self.study, self.lot)
        if isinstance(self.result, Picks):
            possible = min(possible, self.result.count or possible)
        needed = max(_SETTINGS.least_gain, _SETTINGS.least_share * possible)
        if not characteristic.limits:
            # No assembly can fail on this one, so it must come nearer its target at no cost to the others.
            if self._squared_deviation(characteristic, shift) >= self._squared_deviation(characteristic, None):
                return None
            needed = -1e-9 * possible
        if self.before + needed > possible or (after := self._good_after(shift)) is None:
            return None
        return after - self.before if after - self.before >= needed else None

    def _alike(self, first: Shift, second: Shift) -> bool:
        """Whether two shifts do the same to every characteristic, as those of a plain sum do."""
        typical = self.acceptance.typical
        shifted = (self.acceptance.values(shift.of_assemblies(self.study, typical)) for shift in (first, second))
        for characteristic, firsts, seconds in zip(self.study.characteristics, *shifted, strict=True):
            defined = np.isfinite(firsts) & np.isfinite(seconds)
            if not defined.any():
                return False
            difference = np.quantile(np.abs(firsts[defined] - seconds[defined]), _SETTINGS.alike_quantile)
            if difference > _SETTINGS.alike * (characteristic.tolerance or firsts[defined].std()):
                return False
        return True

    def _good_after(self, shift: Shift) -> float | None:
        study, result = self.study, self.result
        if result is None:
            return self._unsorted_good(shift)
        if not self.limited:
            return self.before  # every assembly is good, wherever the lot lies
        if (seconds := side_seconds(self.deadline, self.lot)) is None:
            return None
        shifted = shift.of_lot(study, self.lot)
        if isinstance(result, Picks):
            return matched_good(study, shifted, seconds, count=result.count)
        if self.saved:
            return reuse_plan(study, shifted, result).assemblies
        component, edges = study.components[shift.component], dict(result.edges)
        if shift.dimension == component.sort_index:
            edges[component.name] = [edge + shift.amount for edge in edges[component.name]]
        return replan(study, shifted, replace(result, edges=edges), Deadline.after(seconds)).assemblies

    def _unsorted_good(self, shift: Shift) -> float:
        good = self.acceptance.passes(shift.of_assemblies(self.study, self.unsorted.readings))
        return float((good * self.unsorted.weights).sum()) * possible_assemblies(self.study, self.lot)

    def _squared_deviation(self, characteristic: Characteristic, shift: Shift | None) -> float:
        readings = shift.of_assemblies(self.study, self.unsorted.readings) if shift else self.unsorted.readings
        deviations: Array = evaluate(characteristic.formula, readings) - (characteristic.target or 0.0)
        defined = deviations[np.abs(deviations) < 1e150]
        return float(np.mean(defined**2)) if defined.size else math.inf
