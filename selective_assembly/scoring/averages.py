"""Averages over the assemblies that a combination of bins makes, from all of them or from a sample."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.special import ndtri

from selective_assembly.arrays import Array, Assemblies, Combinations
from selective_assembly.errors import check_choice
from selective_assembly.model.bins import Bins
from selective_assembly.model.lot import require_readings
from selective_assembly.scoring.gauge import Gauge
from selective_assembly.scoring.points import kronecker_points, sobol_points

MATINGS = ("random", "rank")
CLAIM_STREAM = 1  # of Sobol points, for what a plan claims; no search uses it
SMOOTH_STREAM = -1  # stands for Kronecker points, for a claim about a smooth average

# (readings, true sizes) -> a number for each assembly
Measure: TypeAlias = Callable[[Assemblies, Assemblies], Array]
# combinations -> readings, true sizes, and which of the assemblies are real (None for all)
_Draw: TypeAlias = Callable[[Array], tuple[Assemblies, Assemblies, Array | None]]

_CHUNK = 2**15  # assemblies judged at once: the arrays then stay in the processor's cache
_MAX_SAMPLE_VALUES = 2**24  # readings kept of all bins' samples; past it there are fewer points
_MAX_AXES = 30  # of an array, so of places that can be counted


class Averages:
    """Averages over a combination's assemblies.

    It counts them all where that takes at most ``points``, and otherwise samples that many Sobol points.

    All combinations use the same points, so a result depends on nothing but its combination, ``points``
    and ``stream``.
    """

    def __init__(self, bins: Bins, mating: str, gauge: Gauge | None = None) -> None:
        check_choice("mating", mating, MATINGS)
        if mating == "rank":
            require_readings(bins.lot, "Mating by rank", "Use random mating.")
        self.bins, self.mating = bins, mating
        self.gauge = Gauge(bins.study, bins.lot) if gauge is None else gauge
        self._places = bins.study.places
        self._widths = [max(int(bins.sizes[index].max()), 1) for index in self._places]
        self._samples: dict[tuple[int, int], tuple[Assemblies, Assemblies]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_samples": {}}

    @property
    def assemblies(self) -> float:
        """How many assemblies a count of one combination looks at; infinite where none can be made."""
        if len(self.gauge) or (self.mating == "random" and len(self._places) > _MAX_AXES):
            return math.inf
        if self.mating == "rank":
            return max(min(int(capacity.max()) for capacity in self.bins.capacities), 1)
        return math.prod(self._widths)

    def mean(self, measure: Measure, combinations: Combinations, points: int, stream: int = 0) -> Array:
        """The mean of ``measure`` for each combination; 0 for one that makes no assembly."""
        counted = self.assemblies <= points
        if counted:
            points = int(self.assemblies)
        else:
            values = sum(len(self.bins.values[index]) * self.bins.shape[index] for index in self._places)
            points = 2 ** int(math.log2(min(points, max(_MAX_SAMPLE_VALUES // values, 64))))
        draw: _Draw
        if self.mating == "rank":
            draw = self._by_rank(points, stream, counted)
        else:
            draw = self._every_assembly if counted else self._at_random(points, stream)
        averages = np.zeros(len(combinations))
        live = np.flatnonzero(self.bins.quantities(combinations))
        step = max(_CHUNK // points, 1)
        for start in range(0, len(live), step):
            chosen = live[start : start + step]
            readings, sizes, real = draw(combinations[chosen])
            measured = measure(readings, sizes)
            if real is None:
                averages[chosen] = _totals(measured) / points
            else:
                averages[chosen] = _totals(np.where(real, measured, False)) / _totals(real)
        return averages

    def _every_assembly(self, combinations: Array) -> tuple[Assemblies, Assemblies, Array]:
        ranks = [axis[None] for axis in np.ix_(*map(np.arange, self._widths))]
        readings, real = [], np.array(True)
        for place, component in enumerate(self._places):
            numbers = combinations[:, component].reshape(-1, *[1] * len(ranks))
            readings.append(self.bins.take(component, numbers, ranks[place]))
            real = real & (ranks[place] < self.bins.sizes[component][numbers])
            for earlier in range(self._places.index(component), place):
                real = real & (ranks[place] != ranks[earlier])
        return readings, readings, real

    def _by_rank(self, points: int, stream: int, counted: bool) -> _Draw:
        uniform = np.empty((1, 0)) if counted else _points(1 + len(self.gauge), points, stream)
        noise = ndtri(uniform[1:])

        def draw(combinations: Array) -> tuple[Assemblies, Assemblies, Array | None]:
            quantities = self.bins.quantities(combinations)[:, None]
            turns = np.arange(points) if counted else (uniform[0] * quantities).astype(int)
            readings = [
                self.bins.take(index, combinations[:, [index]], turns * component.per_assembly + copy)
                for index, component in enumerate(self.bins.study.components)
                for copy in range(component.per_assembly)
            ]
            return readings, self.gauge.sizes(readings, noise), turns < quantities if counted else None

        return draw

    def _at_random(self, points: int, stream: int) -> _Draw:
        if (points, stream) not in self._samples:
            self._samples = dict(list(self._samples.items())[-2:])
            self._samples[points, stream] = self._sample_bins(points, stream)
        all_readings, all_sizes = self._samples[points, stream]

        def draw(combinations: Array) -> tuple[Assemblies, Assemblies, None]:
            def pick(samples: Assemblies) -> Assemblies:
                pairs = zip(samples, self._places, strict=True)
                return [values.take(combinations[:, index], axis=1) for values, index in pairs]

            readings = pick(all_readings)
            return readings, readings if all_sizes is all_readings else pick(all_sizes), None

        return draw

    def _sample_bins(self, points: int, stream: int) -> tuple[Assemblies, Assemblies]:
        """Sampled readings for each place, as dimension by bin by point."""
        uniform = _points(len(self._places) + len(self.gauge), points, stream)
        readings: list[Array] = []
        for index, component in enumerate(self.bins.study.components):
            sizes = self.bins.sizes[index][:, None]
            taken: list[Array] = []
            for copy in range(component.per_assembly):
                ranks = (uniform[len(readings)] * (sizes - copy)).astype(int)
                # Without replacement: step over the ranks already taken, which are kept in ascending order.
                for earlier in taken:
                    ranks += ranks >= earlier
                readings.append(self.bins.take(index, np.arange(len(sizes))[:, None], ranks))
                for position, earlier in enumerate(taken):
                    taken[position], ranks = np.minimum(earlier, ranks), np.maximum(earlier, ranks)
                taken.append(ranks)
        return readings, self.gauge.sizes(readings, ndtri(uniform[len(self._places) :]))


def _points(dimensions: int, count: int, stream: int) -> Array:
    return kronecker_points(dimensions, count) if stream == SMOOTH_STREAM else sobol_points(dimensions, count, stream)


def _totals(values: Array) -> Array:
    rows = values.reshape(len(values), -1)
    if rows.dtype == bool and rows.shape[1] >= 1024:
        # Several times faster than a sum along an axis, which converts every flag.
        return np.array([np.count_nonzero(row) for row in rows])
    totals: Array = rows.sum(axis=1)
    return totals
