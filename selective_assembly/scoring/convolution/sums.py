"""A study's limits as sums over a lot's bins, which is the form that convolution needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.bins import Bins
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.conditions import Condition
from selective_assembly.scoring.convolution.terms import CONSTANT, Window, are_finite, windows
from selective_assembly.scoring.gauge import Gauge

ERROR_REACH = 6.0  # standard deviations; a gauge's error is taken never to be larger
_MAX_BEND = 0.01  # of a term over the gauge's error, beside its slope; past it the term's error is not normal
_MAX_ROUNDING = 1e-4  # of a sum's usual width; a wild reading brings more, which would blur the other parts
_SAMPLED = 100  # parts of each bin that show that width


@dataclass(frozen=True)
class Term:
    """What one component adds to a sum: the ``values`` of ``copies`` different parts from one bin.

    ``values`` and ``slips`` hold an array for each bin. A part's true term is normal about its value plus any
    slip, with its bin's entry in ``variances``.
    """

    component: int
    copies: int
    values: list[Array]
    variances: Array
    slips: list[Array] | None = None

    @cached_property
    def ends(self) -> Array:
        """The least and the greatest value in each bin."""
        return np.array([(values.min(), values.max()) for values in self.values]).T

    @cached_property
    def distinct(self) -> Array:
        """How many different values each bin has. They are mostly in order, which makes a stable sort quick."""
        return np.array([1.0 + np.count_nonzero(np.diff(np.sort(values, kind="stable"))) for values in self.values])

    def only(self, number: int) -> "Term":
        """The term with only one of its bins, and without slips."""
        return Term(self.component, self.copies, [self.values[number]], self.variances[[number]])


@dataclass(frozen=True)
class BinnedSum:
    """A sum of terms whose values must add up to within the limits.

    Where there are slips, the true terms must add up to within ``true_limits`` too.
    """

    terms: list[Term]
    lower: float
    upper: float
    true_limits: tuple[float, float] | None = None

    @cached_property
    def error_reach(self) -> float:
        """How far the gauge's error may move the sum."""
        return ERROR_REACH * math.sqrt(sum(term.copies * term.variances.max() for term in self.terms))

    @cached_property
    def span(self) -> tuple[float, float]:
        """The least and the greatest sum of values."""
        least = sum(term.copies * term.ends.min() for term in self.terms)
        return float(least), float(sum(term.copies * term.ends.max() for term in self.terms))

    @cached_property
    def rounding(self) -> float:
        """An allowance that is above the error of adding the terms in binary, and far below any gauge's step."""
        return 1e-13 * float(sum(term.copies * np.abs(term.ends).max() for term in self.terms))

    def certain(self, numbers: Sequence[Array]) -> tuple[Array, Array]:
        """Where the limits hold for all assemblies, and for none. ``numbers`` holds bins for each component."""
        least, greatest = (
            sum(term.copies * term.ends[end][numbers[term.component]] for term in self.terms) for end in (0, 1)
        )
        reach = self.rounding + (0.0 if self.true_limits else self.error_reach)
        always = (least - reach >= self.lower) & (greatest + reach <= self.upper) & (self.true_limits is None)
        return np.asarray(always), np.asarray((greatest + reach < self.lower) | (least - reach > self.upper))


def binned_sums(bins: Bins, acceptance: Acceptance, gauge: Gauge) -> list[list[BinnedSum]] | None:
    """For each characteristic, sums of which an assembly fails at most one.

    None unless every limit has this form and no two characteristics share a component, so that their shares multiply.
    """
    groups = []
    for true, read in zip(acceptance.true_criteria, acceptance.criteria, strict=True):
        if not read.usual.limits:
            continue  # it has only an aim or a target
        if not (sums := _sums_of(bins, true.usual, read.usual, gauge)):
            return None
        groups.append(sums)
    used = [term.component for sums in groups for term in sums[0].terms]
    return groups if len(set(used)) == len(used) else None


def _sums_of(bins: Bins, limits: Condition, guarded: Condition, gauge: Gauge) -> list[BinnedSum] | None:
    readings = [bins.values[component] for component in bins.study.places]
    read = windows(guarded, readings)
    if not len(gauge):
        return _all_binned([_binned(bins, window) for window in read])
    # The terms at the likeliest true sizes, then with each uncertain reading one sigma up, then down.
    noises = np.vstack([np.zeros(len(gauge)), np.eye(len(gauge)), -np.eye(len(gauge))])
    true, *moved = (windows(limits, gauge.sizes(readings, noise)) for noise in noises)
    # The form must last over the whole error: a divisor, say, must keep its sign.
    far = (windows(limits, gauge.sizes(readings, ERROR_REACH * noise)) for noise in noises[1:])
    if any(len(others) != len(true) for others in (read, *moved, *far)):
        return None
    if guarded == limits:
        return _all_binned([_binned(bins, window, others) for window, *others in zip(true, *moved, strict=True)])
    sums = [_guarded(bins, window, sized, others) for window, sized, *others in zip(read, true, *moved, strict=True)]
    if (found := _all_binned(sums)) and len(found) == 2:
        # An assembly must not be able to read too high while it is truly too low, nor the reverse.
        reach = max(binned.error_reach for binned in found) * 2 / 3
        if min(_least_difference(true[0], read[1]), _least_difference(read[0], true[1])) < reach:
            return None
    return found


def _all_binned(sums: list[BinnedSum | None]) -> list[BinnedSum] | None:
    found = [binned for binned in sums if binned is not None]
    return found if len(found) == len(sums) else None


def _least_difference(first: Window, second: Window) -> float:
    return float(sum((term - second.terms[place]).min() for place, term in first.terms.items()))


def _guarded(bins: Bins, read: Window, true: Window, moved: Sequence[Window]) -> BinnedSum | None:
    by_readings, by_sizes = _binned(bins, read), _binned(bins, true, moved)
    if by_readings is None or by_sizes is None or not by_sizes.error_reach:
        return by_readings if by_sizes else None
    terms = [
        replace(sized, values=term.values, slips=list(map(np.subtract, sized.values, term.values)))
        for term, sized in zip(by_readings.terms, by_sizes.terms, strict=True)
    ]
    return replace(by_readings, terms=terms, true_limits=(by_sizes.lower, by_sizes.upper))


def _binned(bins: Bins, window: Window, moved: Sequence[Window] = ()) -> BinnedSum | None:
    if window.lower > window.upper or not are_finite(window.terms):
        return None
    terms = []
    for component in range(len(bins.shape)):
        if not (places := [place for place in window.terms if place >= 0 and bins.study.places[place] == component]):
            continue
        values = window.terms[places[0]]
        variances = _variances(values, [other.terms[places[0]] for other in moved])
        # The parts of a set must count alike, and be few enough for the recurrence in spectra.py to be stable.
        alike = all(np.array_equal(window.terms[place], values) for place in places)
        crowded = len(places) > 1 and (bins.sizes[component][bins.capacities[component] > 0] < 2 * len(places)).any()
        if variances is None or not alike or crowded:
            return None
        by_bin = [_by_bin(bins, component, per_part, len(places)) for per_part in (values, variances)]
        terms.append(Term(component, len(places), by_bin[0], np.array([part.mean() for part in by_bin[1]])))
    constant = float(window.terms.get(CONSTANT, 0.0))
    binned = BinnedSum(terms, window.lower - constant, window.upper - constant)
    return binned if binned.rounding <= _MAX_ROUNDING * _usual_width(binned) else None


def _usual_width(binned: BinnedSum) -> float:
    """About how widely the sum's ordinary values lie, from the smaller gaps between each term's.

    Where no term has enough different values to show that, it is the least value itself.
    """
    widths, sizes = [], []
    for term in binned.terms:
        distinct = np.unique(np.concatenate([values[:: len(values) // _SAMPLED + 1] for values in term.values]))
        if len(distinct) > 2:
            widths.append(len(distinct) * np.quantile(np.diff(distinct), 0.25, method="lower"))
        sizes.append(np.abs(distinct).min(where=distinct != 0, initial=math.inf))
    return float(max(widths, default=min(sizes)))


def _variances(values: Array, moved: list[Array]) -> Array | None:
    """The variance of each part's true term. None where the term bends too much over the gauge's error."""
    if not moved:
        return np.zeros(len(values))
    above, below = np.split(np.array(moved) - values, 2)
    variances: Array = np.square((above - below) / 2).sum(axis=0)
    bend = np.abs(above + below).sum(axis=0)
    return variances if (bend <= _MAX_BEND * np.sqrt(variances) + 1e-12 * np.abs(values)).all() else None


def _by_bin(bins: Bins, component: int, per_part: Array, copies: int) -> list[Array]:
    """The values of each bin. One that makes nothing gets typical parts, so that it needs no case of its own."""
    spans = zip(bins.starts[component], bins.sizes[component], bins.capacities[component], strict=True)
    typical = np.full(2 * copies, per_part[len(per_part) // 2])
    return [per_part[start : start + size] if capacity else typical for start, size, capacity in spans]
