"""A matching's large neighbourhoods: some rows' parts and some spare ones, as a lot small enough to be listed."""

from collections.abc import Callable

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.large_neighbourhood import LargeNeighbourhoodSearch, Repair
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.set_packing import SetPacking

RowCosts = Callable[[Instance, PartRows], Array]
_FIRST_SIZE = 8.0  # rows
_COLUMNS = 3_000  # assemblies, which can be packed in about a tenth of a second
_LISTED = 30_000  # at most


def large_neighbourhood_search(
    instance: Instance, budget: Budget, *, nearby: bool = False, row_costs: RowCosts | None = None
) -> LargeNeighbourhoodSearch:
    """A search for more rows or, with ``row_costs``, for as many cheaper ones.

    Rows and spare parts are chosen at random, which suits sums, or from ``nearby``, which suits ranges.
    """
    neighbourhood = _SubInstances(instance, budget, nearby, row_costs)
    return LargeNeighbourhoodSearch(neighbourhood, _FIRST_SIZE, instance.possible)


class _SubInstances:
    def __init__(self, instance: Instance, budget: Budget, nearby: bool, row_costs: RowCosts | None) -> None:
        self.instance, self.budget, self.nearby, self.row_costs = instance, budget, nearby, row_costs
        self._spares: list[Array] = []  # each component's, in the order in which this step takes them

    def in_freeing_order(self, rows: PartRows) -> PartRows:
        instance = self.instance
        spares = instance.spares(rows)
        distances = [self._distances(component, spare) for component, spare in enumerate(spares)]
        self._spares = [spare[np.argsort(distance[spare])] for spare, distance in zip(spares, distances, strict=True)]
        largest = max(range(len(spares)), key=lambda component: len(instance.places_of[component]))
        ordered: PartRows = rows[np.argsort(distances[largest][rows[:, instance.places_of[largest][0]]])]
        return ordered

    def repair(self, freed: PartRows, kept: PartRows, size: int) -> Repair:
        instance = self.instance
        chosen = [
            np.union1d(freed[:, places], spare[: size * len(places)])
            for places, spare in zip(instance.places_of, self._spares, strict=True)
        ]
        part = instance.part_of(chosen, instance.wanted - len(kept))
        packing = SetPacking.of(part, _LISTED, self.budget)
        if packing is None:
            return Repair(None, was_small=False)
        if self.row_costs is None:
            found, _ = packing.most(part.no_rows, self.budget, prove=False)
        else:
            known = instance.to_part(chosen, freed)
            found, _ = packing.cheapest(self.row_costs, known, self.budget.deadline, prove=False)
        return Repair(instance.from_part(chosen, found), was_small=len(packing) < _COLUMNS)

    def cost(self, rows: PartRows) -> float:
        return -len(rows) if self.row_costs is None else float(self.row_costs(self.instance, rows).sum())

    def _distances(self, component: int, spare: Array) -> Array:
        """Each part's turn to be chosen: the least come first."""
        readings, generator = self.instance.values[component], self.budget.generator
        if not self.nearby or len(self.instance.places_of[component]) == 1:
            return generator.permutation(readings.shape[1])
        scales = readings.std(axis=1, keepdims=True)
        offsets = (readings - readings[:, generator.choice(spare, 1)]) / np.where(scales > 0, scales, 1.0)
        distances: Array = np.abs(offsets).max(axis=0)
        return distances
