"""Set packing of enumerated assemblies: a linear relaxation for the bound, a dive, then an integer programme."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import maximum_flow

from selective_assembly.arrays import Array, turns
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.highs import integer_columns
from selective_assembly.assignment.packing import PROOF, Effort, Packed, Packing, Relaxation, decimal_unit, least
from selective_assembly.matching.budget import Budget, gap_share
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.enumeration import enumerate_good

_FIXED = 0.15  # the share of what is left that each step of a dive settles
_OFFERED = 8  # columns for each kind, at most, in the relaxation of such a step
_FINISH = 120  # columns; so few go to the integer programme at once, and end a dive
_INTEGER = 12_000  # columns; the integer programme seldom gains on more
_PROOF = 0.1  # the share of the time limit that the integer programme gets for even the smallest gap
_QUICK = Effort(rounds=1, nodes=50)


class SetPacking:
    """Chooses good assemblies that share no part.

    A *column* is a good assembly: the kind at each place, with all components' kinds numbered in one series.
    """

    def __init__(self, instance: Instance, columns: Array) -> None:
        self.instance, self.columns = instance, columns
        self.kinds = np.concatenate(instance.kinds) + _firsts(instance).repeat(instance.counts)
        self.capacities = np.bincount(self.kinds)
        self._starts = np.cumsum([0, *instance.counts])[list(instance.places)]  # of each place's parts in ``kinds``

    @classmethod
    def of(cls, instance: Instance, most: int, budget: Budget) -> Self | None:
        """List an instance's good assemblies.

        The result is None where there are over about ``most``, or they cannot be listed in time.
        """
        listed = enumerate_good(instance, most, budget)
        return None if listed is None else cls(instance, listed + _firsts(instance)[list(instance.places)])

    def __len__(self) -> int:
        return len(self.columns)

    def where(self, chosen: Array) -> "SetPacking":
        return SetPacking(self.instance, self.columns[chosen])

    @property
    def examples(self) -> PartRows:
        """A row for each column, which has its readings but may repeat parts."""
        rows: PartRows = np.searchsorted(self.kinds, self.columns) - self._starts
        return rows

    def most(self, known: PartRows, budget: Budget, *, needed: int = 0, prove: bool = True) -> tuple[PartRows, int]:
        """Rows at least as many as ``known``, and a bound on how many any matching has, up to those wanted.

        Fewer rows than ``needed`` are of no interest. Without ``prove``, the search ends with the dive.
        """
        if not len(self):
            return known, 0
        wanted, deadline = self.instance.wanted, budget.deadline
        if self.instance.places == (0, 1):
            rows = self._rows(self._flow())[:wanted]
            return rows, len(rows)
        distinct = self.where(self._distinct(np.zeros(len(self))))
        packing, costs = Packing(distinct.columns, self.capacities), -np.ones(len(distinct))
        relaxation = packing.relax(costs, deadline.portion(1 / 2), tied=True)
        bound = _whole(-relaxation.bound, wanted)
        if max(len(known) + 1, needed) <= bound:
            known = max(known, distinct._dive(relaxation, deadline)[:wanted], key=len)
        if (target := max(len(known) + 1, needed)) <= bound and prove and not deadline.passed:
            useful = np.flatnonzero(relaxation.reduced <= -relaxation.bound - target + 1e-6)
            if len(useful) <= min(_INTEGER, integer_columns(deadline)):
                share = 1.0 if needed else max(gap_share(len(known), bound), _PROOF)
                found, cost = packing.integer(costs, useful, budget.share(share).deadline, cutoff=0.5 - target)
                known = known if found is None else max(known, distinct._rows(found)[:wanted], key=len)
                bound = max(_whole(-cost, bound), target - 1)
        return known, bound

    def cheapest(
        self,
        row_costs: Callable[[Instance, PartRows], Array],
        known: PartRows,
        deadline: Deadline,
        *,
        prove: bool = True,
    ) -> tuple[PartRows, float]:
        """As many rows as ``known`` at no greater sum of costs, and a bound on that sum."""
        listed = self.where(self._distinct(row_costs(self.instance, self.examples)))
        offered = SetPacking(self.instance, np.vstack([self.kinds[known + self._starts], listed.columns]))
        costs = row_costs(self.instance, offered.examples)
        unit = decimal_unit(costs)
        # Above the least, and in whole numbers where they have a unit, so that a bound can be rounded up.
        shifted = np.round((costs - costs.min()) / unit) if unit else costs - costs.min()
        tally = len(self.capacities)  # one more resource, of which every column takes one, fixes the count
        uses = np.column_stack([offered.columns, np.full(len(offered), tally)])
        full = np.arange(tally + 1) == tally
        packing = Packing(uses, np.append(self.capacities, len(known)), full, start=np.arange(len(known)))
        known_sum = float(shifted[: len(known)].sum())
        found, bound = packing.solve(shifted, deadline, known_sum, 1.0 if unit else 0.0, PROOF if prove else _QUICK)
        rows, least_sum = known, known_sum
        if found is not None:
            rows, least_sum = offered._rows(found), float(shifted[found.columns] @ found.amounts)
        return rows, float(row_costs(self.instance, rows).sum()) - (least_sum - bound) * (unit or 1.0)

    def _distinct(self, costs: Array) -> Array:
        """Of the columns that hold the same parts in another order, the cheapest."""
        if not self.instance.has_sets or (np.diff(self.columns) >= 0).all():
            return np.arange(len(self))
        kinds = np.sort(self.columns, axis=1)
        order = np.lexsort([costs, *kinds.T[::-1]])
        kept: Array = order[np.append(True, np.diff(kinds[order], axis=0).any(axis=1))]
        return kept

    @cached_property
    def _needs(self) -> Array:
        """Column by place: how many parts of that kind the column takes."""
        needs = np.zeros(self.columns.shape, dtype=np.int8)
        for places in self.instance.places_of:
            for place in places:
                needs[:, places] += self.columns[:, places] == self.columns[:, [place]]
        return needs

    def _dive(self, relaxation: Relaxation, deadline: Deadline) -> PartRows:
        """Settle the columns that the relaxation uses most, relax what is left, and so on."""
        taken: list[int] = []
        left, capacities = np.arange(len(self)), self.capacities.copy()
        offered, packed = left, relaxation.packed
        while len(packed.columns) and len(taken) < self.instance.wanted:
            # With no time to relax again, all that fits is taken.
            quota = math.inf if deadline.passed else len(taken) + max(_FIXED * packed.amounts.sum(), 1)
            for index in np.argsort(-packed.amounts, kind="stable"):
                column, whole = offered[packed.columns[index]], int(packed.amounts[index] + 1e-6)
                if not whole and len(taken) >= quota:
                    continue
                for _ in range(max(whole, 1)):
                    if (capacities[self.columns[column]] >= self._needs[column]).all():
                        np.subtract.at(capacities, self.columns[column], 1)
                        taken.append(column)
            used = offered[packed.columns]
            left = left[(capacities[self.columns[left]] >= self._needs[left]).all(axis=1)]
            if not len(left) or deadline.passed:
                break
            room = _OFFERED * int(np.count_nonzero(capacities))
            promising = left[least(relaxation.reduced[left].round(6), room)]
            offered = np.union1d(promising, used[np.isin(used, left)])
            packing, costs = Packing(self.columns[offered], capacities.copy()), -np.ones(len(offered))
            few = len(offered) <= _FINISH
            found = packing.integer(costs, np.arange(len(offered)), deadline)[0] if few else None
            packed = found or packing.relax(costs, deadline, tied=True).packed
        return self._rows(Packed(np.array(taken, dtype=int), np.ones(len(taken), dtype=int)))

    def _flow(self) -> Packed:
        """Find the most pairs, as a maximum flow from the first component's kinds to the second's."""
        firsts, seconds = np.split(np.arange(len(self.capacities)), _firsts(self.instance)[1:])
        source, sink = len(self.capacities), len(self.capacities) + 1
        tails = np.concatenate([np.full(len(firsts), source), seconds, self.columns[:, 0]]).astype(np.int32)
        heads = np.concatenate([firsts, np.full(len(seconds), sink), self.columns[:, 1]]).astype(np.int32)
        widths = np.append(self.capacities, self.capacities[self.columns[:, 0]]).astype(np.int32)
        flow = maximum_flow(coo_array((widths, (tails, heads)), shape=(sink + 1, sink + 1)).tocsr(), source, sink).flow
        return Packed(np.arange(len(self)), np.asarray(flow[self.columns[:, 0], self.columns[:, 1]]).ravel())

    def _rows(self, packed: Packed) -> PartRows:
        """Turn columns into rows of parts. The n-th call for a kind gets its n-th part."""
        calls = np.repeat(self.columns[packed.columns], packed.amounts, axis=0).ravel()
        parts = np.searchsorted(self.kinds, calls) + turns(calls)
        rows: PartRows = parts.reshape(-1, len(self._starts)) - self._starts
        return rows


def _firsts(instance: Instance) -> Array:
    """The number of each component's first kind."""
    return np.cumsum([0, *(kinds[-1] + 1 for kinds in instance.kinds[:-1])])


def _whole(bound: float, most: int) -> int:
    """A solver's bound on a count, allowing for its tolerance."""
    return math.floor(min(max(bound, 0.0) + 1e-3, most))
