"""Take some rows apart and pack their parts again with spare ones, as a lot small enough to be listed."""

from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.effort import Effort
from selective_assembly.matching.supply import Rows, Supply
from selective_assembly.matching.tuples import Tuples


@dataclass(frozen=True)
class Settings:
    first_size: float = 8.0  # rows
    growth: float = 1.25  # of the size, up or down, towards the one that gives so many tuples
    tuples: int = 3_000  # which can be packed in about a tenth of a second
    listed: int = 30_000  # at most


SETTINGS = Settings()


class Repacking:
    """The rows and spare parts are chosen at random, which suits sums, or from ``nearby``, which suits ranges."""

    def __init__(self, supply: Supply, effort: Effort, *, nearby: bool) -> None:
        self.supply, self.effort, self.nearby = supply, effort, nearby
        self.size = SETTINGS.first_size

    def improve(self, rows: Rows) -> Rows:
        """At least as many rows. As many other ones are welcome, since they give the next try a new start."""
        supply, size = self.supply, round(self.size)
        spares = [supply.spare(component, rows) for component in range(len(supply.counts))]
        distances = [self._distances(component, spare) for component, spare in enumerate(spares)]
        largest = max(range(len(spares)), key=lambda component: len(supply.places_of[component]))
        freed, kept = np.split(rows[np.argsort(distances[largest][rows[:, supply.places_of[largest][0]]])], [size])
        chosen = [
            np.union1d(freed[:, places], spare[np.argsort(distance[spare])[: size * len(places)]])
            for places, spare, distance in zip(supply.places_of, spares, distances, strict=True)
        ]
        part = supply.part_of(chosen, supply.wanted - len(kept))
        tuples = Tuples.of(part, SETTINGS.listed, self.effort)
        grow = tuples is not None and len(tuples) < SETTINGS.tuples
        self.size = min(max(self.size * SETTINGS.growth ** (1 if grow else -1), 1), supply.possible)
        if tuples is None:
            return rows
        found, _ = tuples.most(part.no_rows, self.effort, prove=False)
        return np.vstack([kept, supply.from_part(chosen, found)]) if len(found) >= len(freed) else rows

    def _distances(self, component: int, spare: Array) -> Array:
        """Each part's turn to be chosen: the least come first."""
        readings, generator = self.supply.values[component], self.effort.generator
        if not self.nearby or len(self.supply.places_of[component]) == 1:
            return generator.permutation(readings.shape[1])
        scales = readings.std(axis=1, keepdims=True)
        offsets = (readings - readings[:, generator.choice(spare, 1)]) / np.where(scales > 0, scales, 1.0)
        distances: Array = np.abs(offsets).max(axis=0)
        return distances
