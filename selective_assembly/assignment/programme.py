"""A table of costs as an integer programme: a column for each row, and a resource for each index."""

from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array, Rows
from selective_assembly.assignment.costs import Costs, like_with_like, other_axes, reduced_table, rows_at
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.highs import GUARDS
from selective_assembly.assignment.packing import PROOF, Effort, Floor, Packed, Packing, least
from selective_assembly.assignment.rules import Figures

_SHARPNESS = 40.0  # of the soft assignment: the dearest row weighs exp(-40) of the cheapest
_SCALINGS = 15
_SUGGESTED = 6  # rows for each index


@dataclass(frozen=True)
class Solution:
    """Rows, the units that each makes, their cost, and a cost that no plan is below, if one is known.

    ``promising`` rows came near to being chosen, and give another programme on the same table a start.
    """

    rows: Rows
    quantities: Array
    cost: float
    bound: float | None = None
    promising: Rows | None = None

    @property
    def optimal(self) -> bool:
        return self.bound is not None and bool(self.bound >= self.cost)


def solution_of(costs: Costs, rows: Rows, quantities: Array | None = None) -> Solution:
    """Cost these rows as a ``Solution``. Without ``quantities``, each row makes all that it can."""
    figures = costs.figures(rows)
    quantities = figures.quantities if quantities is None else quantities
    return Solution(rows, quantities, float(costs.rule.total(Figures(quantities, figures.values))))


class Programme:
    """The integer programme of a table of costs.

    In a one-to-one programme each index is in exactly one row. In a split one, a column's amount is its units, within
    the capacities.

    ``start`` is a plan that makes enough, and ``figures`` holds the columns'.
    """

    def __init__(self, costs: Costs, deadline: Deadline, effort: Effort = PROOF, *, split: bool = False) -> None:
        self.costs, self.deadline, self.effort, self.split = costs, deadline, effort, split
        table, sizes = costs.fill(), costs.shape
        self.places = np.flatnonzero(table.quantities) if split else np.arange(len(table.quantities))
        self.figures = Figures(table.quantities[self.places], table.values[self.places]) if split else table
        floor = None
        if split:
            totals = [int(capacities.sum()) for capacities in costs.capacities]
            self.start = solution_of(costs, *costs.fullest_split)
            self.needed = int(self.start.quantities.sum()) if costs.least_made else 0
            capacities = np.concatenate(costs.capacities)
            full = np.repeat(np.arange(len(sizes)) == np.argmin(totals), sizes) & (self.needed == min(totals))
            if 0 < self.needed < min(totals):  # barred rows leave some of every axis over
                floor = Floor(np.ones(len(self.places), dtype=int), self.needed)
        else:
            self.needed = costs.needed
            self.start = solution_of(costs, costs.fullest_plan)
            capacities, full = np.ones(sum(sizes), dtype=int), np.ones(sum(sizes), dtype=bool)
            floor = Floor(table.quantities, self.needed) if costs.constrained else None
        uses = (rows_at(self.places, sizes) + np.cumsum([0, *sizes[:-1]])).astype(np.int32)
        self.packing = Packing(uses, capacities, full, self.columns_of(self.start.rows), floor)

    def columns_of(self, rows: Rows) -> Array:
        """The programme's columns for these rows. In a split programme, a row that makes nothing has none."""
        places = np.unique(rows @ self.costs.strides)
        return np.searchsorted(self.places, places[self.costs.fill().quantities[places] > 0]) if self.split else places

    def solution(self, packed: Packed) -> Solution:
        rows = rows_at(self.places[packed.columns], self.costs.shape)
        return solution_of(self.costs, rows, packed.amounts if self.split else None)

    def suggest(self, plans: Rows) -> None:
        """Start a one-to-one relaxation from the rows of these plans, and from those that a soft assignment favours."""
        self.packing.suggest(self.columns_of(plans))
        costs = self.column_costs(self.figures.values).reshape(self.costs.shape) if self.costs.rule.additive else None
        if costs is not None and np.ptp(costs):
            # Sinkhorn's scaling takes a few milliseconds, and spares the relaxation over half of its rounds.
            weights = np.exp((costs.min() - costs) * (_SHARPNESS / np.ptp(costs)))
            for axis in list(range(costs.ndim)) * _SCALINGS:
                weights /= weights.sum(axis=other_axes(axis, costs.ndim), keepdims=True)
            self.packing.suggest(least(-weights.ravel(), _SUGGESTED * sum(costs.shape)))

    def completed(self, known: Solution) -> Solution:
        """A split plan with the rows of ``known``, and with what they leave put like with like if more is needed."""
        rows, quantities = known.rows[known.quantities > 0], known.quantities[known.quantities > 0]
        if quantities.sum() < self.needed:
            left = [
                capacities - np.bincount(indices, quantities, len(capacities)).astype(int)
                for capacities, indices in zip(self.costs.capacities, rows.T, strict=True)
            ]
            # The first rows each use an index up, so none of these repeats one.
            more_rows, more = like_with_like(left)
            if not self.costs.quantities(more_rows).all():
                return self.start
            rows, quantities = np.vstack([rows, more_rows]), np.append(quantities, more)
        return solution_of(self.costs, rows, quantities)

    def promising(self) -> Rows:
        return rows_at(self.places[self.packing.active], self.costs.shape)

    def column_costs(self, unit_costs: Array) -> Array:
        return unit_costs if self.split else unit_costs * self.figures.quantities

    def minimise(self, unit_costs: Array, known: Solution) -> tuple[Solution, float]:
        """The plan of the least sum of units times ``unit_costs``, and how far below its sum any plan's may be."""
        costs = self.column_costs(unit_costs)
        made = known.quantities > 0 if self.split else slice(None)
        amounts = known.quantities[made] if self.split else np.ones(len(known.rows))
        columns = np.searchsorted(self.places, known.rows[made] @ self.costs.strides)
        if not self.split:
            # Every plan loses the same by this, and a large offset then cannot hide a gap.
            costs = reduced_table(costs.reshape(self.costs.shape))[0].ravel()
        elif self.needed:
            costs = costs - costs.min()
        known_sum = float(costs[columns] @ amounts)
        if not known_sum and costs.min() >= 0:
            return known, 0.0
        step = 1.0 if abs(known_sum) < GUARDS.largest_whole_cost and (costs == costs.round()).all() else 0.0
        found, bound = self.packing.solve(costs, self.deadline, known_sum, step, self.effort)
        if found is None:
            return known, max(known_sum - bound, 0.0)
        return self.solution(found), max(float(costs[found.columns] @ found.amounts) - bound, 0.0)
