"""Exact matching of a small or heavily tied lot: list every good assembly, and pack them."""

import math
from typing import Self

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import Packed, Packing
from selective_assembly.matching.supply import Supply

_MAX_TUPLES = 4_000_000
_MAX_COLUMNS = 300_000
_MAX_NEAREST_COLUMNS = 1_500  # the least distance is far harder to prove than the most assemblies


class Enumeration:
    """Parts that read alike are one *kind*. A column is a good assembly of kinds, place by place."""

    def __init__(self, supply: Supply, kinds: list[Array], columns: Array, distances: Array) -> None:
        self.supply, self.kinds, self.columns, self.distances = supply, kinds, columns, distances
        self.capacities = np.bincount(np.concatenate(kinds))

    @classmethod
    def of(cls, supply: Supply) -> Self | None:
        """None where the lot is too large."""
        fewest = [np.count_nonzero(np.diff(values[0])) + 1 if len(values) == 1 else 1 for values in supply.values]
        if len(supply.places) > 22 or math.prod(int(fewest[index]) for index in supply.places) > _MAX_TUPLES:
            return None
        distinct = [np.unique(values, axis=1, return_inverse=True) for values in supply.values]
        sizes = [values.shape[1] for values, _ in distinct]
        shape = [sizes[index] for index in supply.places]
        if math.prod(shape) > _MAX_TUPLES:
            return None
        offsets = np.cumsum([0, *sizes[:-1]])
        kinds = [inverse.ravel() + offset for (_, inverse), offset in zip(distinct, offsets, strict=True)]
        axes = np.ix_(*map(np.arange, shape))
        good = supply.acceptance.passes(
            [distinct[index][0][:, axis] for index, axis in zip(supply.places, axes, strict=True)]
        )
        good = np.broadcast_to(good, shape)
        orders = math.prod(math.factorial(len(places)) for places in supply.places_of)
        if np.count_nonzero(good) > _MAX_COLUMNS * min(orders, 4):
            return None
        columns = np.argwhere(good)
        distances = supply.distance(
            [distinct[index][0][:, own] for index, own in zip(supply.places, columns.T, strict=True)]
        )
        distances = np.broadcast_to(distances, len(columns))
        columns = columns + offsets[list(supply.places)]
        if orders > 1:
            # Of the same parts in another order keep the nearest, and use no kind more often than it exists.
            needed = (columns[:, :, None] == columns[:, None]).sum(axis=2)
            able = np.flatnonzero((needed <= np.bincount(np.concatenate(kinds))[columns]).all(axis=1))
            able = able[np.argsort(distances[able], kind="stable")]
            kept = able[np.unique(np.sort(columns[able], axis=1), axis=0, return_index=True)[1]]
            columns, distances = columns[kept], distances[kept]
        return cls(supply, kinds, columns, distances)

    def most(self, known: Array, deadline: Deadline) -> tuple[Array, int]:
        """Rows at least as many as ``known``, and a bound on any matching's."""
        if not len(self.columns):
            return known, 0
        packing = Packing(self.columns, self.capacities)
        found, bound = packing.solve(-np.ones(len(self.columns)), deadline, -len(known), step=1.0)
        return known if found is None else self._rows(found), math.floor(-bound + 1e-3)

    def nearest(self, known: Array, deadline: Deadline) -> Array:
        """As many rows as ``known``, at the least distance from the targets, where that is quick to find."""
        if not len(known) or len(self.columns) > _MAX_NEAREST_COLUMNS or not self.distances.any():
            return known
        tally = len(self.capacities)
        uses = np.column_stack([self.columns, np.full(len(self.columns), tally)])
        packing = Packing(uses, np.append(self.capacities, len(known)), np.arange(tally + 1) == tally)
        found, _ = packing.integer(self.distances, np.arange(len(uses)), deadline)
        before = self.supply.distance(self.supply.assemblies(known)).sum()
        return known if found is None or self.distances[found.columns] @ found.amounts > before else self._rows(found)

    def _rows(self, packed: Packed) -> Array:
        wanted = np.repeat(self.columns[packed.columns], packed.amounts, axis=0)
        rows = np.empty_like(wanted)
        for kinds, places in zip(self.kinds, self.supply.places_of, strict=True):
            # The n-th call for a kind gets its n-th part.
            calls, parts = wanted[:, places].ravel(), np.argsort(kinds, kind="stable")
            order = np.argsort(calls, kind="stable")
            turn = np.arange(len(calls)) - np.searchsorted(calls[order], calls[order])
            calls[order] = parts[np.searchsorted(kinds[parts], calls[order]) + turn]
            rows[:, places] = calls.reshape(-1, len(places))
        return rows
