"""A lot sorted into bins."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.lot import Lot, usable_parts
from selective_assembly.model.study import Study


def bin_numbers(edges: Sequence[float] | Array, readings: Array) -> Array:
    """Each reading's bin, from 1, or 0 outside the edges. An inner edge belongs to the upper bin."""
    numbers = np.searchsorted(edges[1:-1], readings, side="right") + 1
    return np.where((readings >= edges[0]) & (readings <= edges[-1]), numbers, 0)


class Bins:
    """Each component's parts in ascending order, and where its bins start.

    A *combination* is one 0-based bin for each component, along an array's last axis. ``padded`` adds empty
    bins until all components have as many, which permutations need.
    """

    def __init__(self, study: Study, lot: Lot, edges: Sequence[Array], *, padded: bool = False) -> None:
        self.study, self.lot, self.edges = study, lot, list(edges)
        usable = usable_parts(study, lot)
        self.values = [parts.ascending for parts in usable]
        self.starts: list[Array] = []
        self.sizes: list[Array] = []
        most = max(map(len, edges))
        for component, values, ends in zip(study.components, self.values, edges, strict=True):
            readings = values[component.sort_index]
            cuts = np.searchsorted(readings, ends)
            cuts[-1] = np.searchsorted(readings, ends[-1], side="right")
            if padded:
                cuts = np.append(cuts, np.full(most - len(ends), cuts[-1]))
            self.starts.append(cuts[:-1])
            self.sizes.append(np.diff(cuts))
        self.shape = tuple(map(len, self.sizes))
        # The parts in each bin. That is fewer than ``sizes`` where they have only grades, and several stand-ins each.
        self.counts = [
            sizes * len(parts) // values.shape[1]
            for sizes, parts, values in zip(self.sizes, usable, self.values, strict=True)
        ]
        # The assemblies that each bin can feed.
        self.capacities = [
            counts // component.per_assembly for counts, component in zip(self.counts, study.components, strict=True)
        ]

    def quantities(self, combinations: Array) -> Array:
        """The assemblies that each combination makes on its own: what its smallest bin holds."""
        held = (capacity[combinations[..., index]] for index, capacity in enumerate(self.capacities))
        smallest: Array = reduce(np.minimum, held)
        return smallest

    def real(self, combinations: Array) -> Array:
        """Which combinations hold no bin that padding added."""
        return np.asarray((combinations < [len(edges) - 1 for edges in self.edges]).all(axis=1))

    def contents(self, component: int) -> list[Array]:
        """The values in each of a component's bins."""
        spans = zip(self.starts[component], self.sizes[component], strict=True)
        return [self.values[component][:, start : start + size] for start, size in spans]

    def extremes(self, component: int) -> Array:
        """The least and greatest value in each of a component's bins, as end by dimension by bin.

        An empty bin has any.
        """
        box = np.zeros((2, len(self.values[component]), self.shape[component])) + self.values[component][:, :1]
        for number, values in enumerate(self.contents(component)):
            if values.size:
                box[:, :, number] = values.min(axis=1), values.max(axis=1)
        return box

    def take(self, component: int, numbers: Array, ranks: Array) -> Array:
        """The values of the parts of these ranks within these bins. Past a bin's end they mean nothing."""
        return self.values[component].take(self.starts[component][numbers] + ranks, axis=1, mode="clip")
