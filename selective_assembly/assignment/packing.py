"""The integer programme behind exact plans, split plans and small matchings, solved with HiGHS."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline

_MAX_COLUMNS = 60_000  # HiGHS overruns its time limit on more
_MAX_ROUNDS = 200
PROVEN_GAP = 1e-6  # relative; a plan this near its bound counts as proven


@dataclass(frozen=True)
class Packed:
    columns: Array
    amounts: Array


@dataclass(frozen=True)
class Relaxation:
    packed: Packed
    bound: float
    reduced: Array  # any packing that uses a column costs at least bound + reduced[column]


class Packing:
    """Choose whole amounts of columns at the least cost. A column uses one unit of each resource it lists.

    No resource may exceed its capacity, and those marked ``full`` must reach it. ``start`` must name columns
    that can do so.
    """

    def __init__(self, uses: Array, capacities: Array, full: Array | None = None, start: Array | None = None):
        self.uses, self.capacities = np.asfortranarray(uses), capacities
        self.full = np.zeros(len(capacities), dtype=bool) if full is None else full
        self._start = np.arange(1) if start is None else start
        self._active = self._start
        self._most = min(int(capacities[np.unique(place)].sum()) for place in self.uses.T)

    def matrix(self, columns: Array) -> Any:
        uses = self.uses[columns]
        layout = (np.ones(uses.size), uses.ravel(), np.arange(0, uses.size + 1, uses.shape[1]))
        matrix = csc_array(layout, shape=(len(self.capacities), len(columns)), copy=True)
        matrix.sum_duplicates()  # a column may list a resource twice
        return matrix

    def relax(self, costs: Array, deadline: Deadline) -> Relaxation:
        """The linear relaxation, by column generation: few columns matter, and pricing the rest is cheap."""
        scale = float(np.abs(costs).max()) or 1.0
        costs = costs / scale
        batch = 8 * len(self.capacities)
        active = np.union1d(self._active, least(costs, batch))
        for _ in range(_MAX_ROUNDS):
            matrix = self.matrix(active).tocsr()
            result = linprog(
                costs[active],
                A_ub=matrix[~self.full],
                b_ub=self.capacities[~self.full],
                A_eq=matrix[self.full],
                b_eq=self.capacities[self.full],
                options={"presolve": False},
            )
            if not result.success:
                raise RuntimeError(f"HiGHS failed on a feasible linear programme: {result.message}")
            prices = np.empty(len(self.capacities))
            prices[self.full] = result.eqlin.marginals
            prices[~self.full] = np.minimum(result.ineqlin.marginals, 0)
            reduced = costs - sum(prices[place] for place in self.uses.T)
            packed = Packed(active[result.x > 1e-9], result.x[result.x > 1e-9])
            gaining = np.setdiff1d(np.flatnonzero(reduced < -1e-9), active, assume_unique=True)
            if not gaining.size or deadline.passed:
                break
            # The best columns resemble one another, so an even spread of the others speeds things up.
            spread = gaining[:: len(gaining) // batch + 1]
            active = np.unique(np.concatenate([active, gaining[least(reduced[gaining], batch)], spread]))
        self._active = np.unique(np.concatenate([self._start, packed.columns, least(reduced, batch)]))
        # Valid for any prices, so it does not rest on the solver's tolerances.
        bound = prices @ self.capacities + self._most * min(reduced.min(), 0.0)
        return Relaxation(packed, float(bound * scale), np.maximum(reduced, 0) * scale)

    def solve(
        self, costs: Array, deadline: Deadline, known: float = math.inf, step: float = 0.0
    ) -> tuple[Packed | None, float]:
        """The best packing found that costs less than ``known``, if any, and a bound on every packing's cost.

        ``step`` is the least gain worth having: 1 where costs are whole numbers.
        """
        relaxation = self.relax(costs, deadline)
        best, bound = None, relaxation.bound
        count = 8 * len(self.capacities)
        columns = np.unique(np.concatenate([self._active, least(relaxation.reduced, count)]))
        final = False
        while not proven(known - step * (1 - 1e-3), bound):
            if math.isfinite(known):
                # Only these columns can be part of anything better.
                useful = int((relaxation.reduced < known - relaxation.bound - step * (1 - 1e-3)).sum())
                final = useful <= 4 * count or count >= _MAX_COLUMNS
                columns = least(relaxation.reduced, min(useful if final else count, _MAX_COLUMNS))
            found, within = self.integer(costs, columns, deadline)
            if found is not None and (cost := float(costs[found.columns] @ found.amounts)) < known:
                best, known = found, cost
            others = np.delete(relaxation.reduced, columns).min(initial=math.inf)
            bound = max(bound, min(within, relaxation.bound + others))
            if final or deadline.passed:
                break
            count *= 8
        return best, known if proven(known - step * (1 - 1e-3), bound) else bound

    def integer(self, costs: Array, columns: Array, deadline: Deadline) -> tuple[Packed | None, float]:
        """The best packing of these columns alone, and a bound on such packings."""
        if not columns.size:
            return None, math.inf
        # HiGHS also stops at an absolute gap of 1e-6, which a loss in mm² would meet at once.
        scale = float(np.abs(costs[columns]).max()) / 1e3 or 1.0
        result = milp(
            costs[columns] / scale,
            integrality=np.ones(len(columns)),
            bounds=Bounds(0, self.capacities[self.uses[columns]].min(axis=1)),
            constraints=LinearConstraint(self.matrix(columns), self.capacities * self.full, self.capacities),
            options={
                "presolve": False,
                "mip_rel_gap": PROVEN_GAP / 2,
                "time_limit": max(deadline.left, 0.01),
            },
        )
        if result.status == 2:
            return None, math.inf
        bound = result.get("mip_dual_bound")
        bound = bound * scale if bound is not None and math.isfinite(bound) else -math.inf
        if result.x is None:
            return None, bound
        amounts = np.round(result.x).astype(int)
        return Packed(columns[amounts > 0], amounts[amounts > 0]), bound


def proven(cost: float, bound: float) -> bool:
    return math.isfinite(cost) and cost - bound <= PROVEN_GAP * abs(cost)


def least(values: Array, count: int) -> Array:
    """Where the ``count`` least values are, in ascending position. Ties are taken evenly along the array."""
    if count >= len(values) or count == 0:
        return np.arange(min(count, len(values)))
    limit = np.partition(values, count - 1)[count - 1]
    below, tied = np.flatnonzero(values < limit), np.flatnonzero(values == limit)
    return np.union1d(below, tied[np.linspace(0, len(tied) - 1, count - len(below)).astype(int)])
