"""A table's large neighbourhoods: all entries among the indices of a few rows, and some spare indices."""

from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array, Rows
from selective_assembly.assignment.costs import all_rows, reduced_table
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.large_neighbourhood import LargeNeighbourhoodSearch, Repair
from selective_assembly.assignment.packing import Effort, Packing, decimal_unit


@dataclass(frozen=True)
class _SubtableSettings:
    entries: int = 15_000  # of the subtable that the first step frees
    most_entries: int = 30_000
    dearest: int = 2  # freed rows are chosen for their cost, and the rest at random
    effort = Effort(first=4, rounds=1, nodes=100, easy=0, width=0)


_SETTINGS = _SubtableSettings()


def improved_by_subtables(table: Array, rows: Rows, patience: int, bound: float, seed: int, deadline: Deadline) -> Rows:
    """Improve ``rows`` by solving small subtables.

    The result uses each index of the shortest axes once, at no greater sum of costs.
    """
    subtables = _Subtables(table, np.random.default_rng(seed), deadline)
    size = min(max(_SETTINGS.entries ** (1 / table.ndim) / subtables.widening, 2), len(rows))
    search = LargeNeighbourhoodSearch(subtables, size, len(rows))
    return search.run(rows, patience, deadline, lambda found: subtables.cost(found) <= bound)


class _Subtables:
    def __init__(self, table: Array, generator: np.random.Generator, deadline: Deadline) -> None:
        self.table, self.generator, self.deadline = table, generator, deadline
        self.is_full = np.equal(table.shape, min(table.shape))
        # An axis with spare indices offers as many of those as are freed.
        self.widening = 2 ** np.mean(~self.is_full)
        self.least = reduced_table(table)[1]

    def cost(self, rows: Rows) -> float:
        return float(self.table[tuple(rows.T)].sum())

    def in_freeing_order(self, rows: Rows) -> Rows:
        rows = self.generator.permutation(rows)
        unavoidable = sum(least[indices] for least, indices in zip(self.least, rows.T, strict=True))
        excess = self.table[tuple(rows.T)] - unavoidable
        # At random, but the more often the more a row costs above what its indices must.
        dearest = np.argsort(-excess * self.generator.random(len(rows)))[: _SETTINGS.dearest]
        return np.vstack([rows[dearest], np.delete(rows, dearest, axis=0)])

    def repair(self, freed: Rows, kept: Rows, size: int) -> Repair:
        indices = [
            np.append(mine, self.generator.permutation(np.setdiff1d(np.arange(length), np.append(mine, theirs)))[:size])
            for mine, theirs, length in zip(freed.T, kept.T, self.table.shape, strict=True)
        ]
        subtable = self.table[np.ix_(*indices)]
        entries, shape = all_rows(subtable.shape), subtable.shape
        costs = (subtable - subtable.min()).ravel()
        diagonal = np.ravel_multi_index([np.arange(len(freed))] * len(shape), shape)
        uses = entries + np.cumsum([0, *shape[:-1]])
        packing = Packing(uses, np.ones(sum(shape), dtype=int), np.repeat(self.is_full, shape), start=diagonal)
        known = float(costs[diagonal].sum())
        step = 1.0 if decimal_unit(np.minimum(costs, known)) == 1 else 0.0
        found, bound = packing.solve(costs, self.deadline, known, step, _SETTINGS.effort)
        may_grow = subtable.size * (1 + 1 / size) ** len(shape) <= _SETTINGS.most_entries
        if found is None:
            return Repair(None, was_small=may_grow and bound >= known)
        rows = np.stack([axis[chosen] for axis, chosen in zip(indices, entries[found.columns].T, strict=True)], axis=1)
        return Repair(rows, was_small=may_grow)
