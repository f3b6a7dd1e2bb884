"""A table in which some rows are barred, for costs that would gain by making less."""

from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array, Rows
from selective_assembly.assignment.costs import Costs, TableCosts
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.programme import Solution
from selective_assembly.assignment.rules import Figures, Sum
from selective_assembly.assignment.solver import solve, solve_split


class RestrictedCosts(TableCosts):
    """A view of ``costs`` in which only the ``allowed`` rows make anything.

    What a plan must make is measured by those rows.
    """

    def __init__(self, costs: Costs, allowed: Array, seed: int, deadline: Deadline) -> None:
        table = costs.fill()
        super().__init__(table.values, costs.capacities, costs.rule, costs.least_made)
        self.table = Figures(table.quantities * allowed, table.values)
        self._units = TableCosts(-allowed.astype(float), costs.capacities, Sum())
        self._seed, self._deadline = seed, deadline

    def quantities(self, rows: Rows) -> Array:
        return self.figures(rows).quantities

    @cached_property
    def _fullest(self) -> Solution:
        if len(set(self.shape)) > 1:  # it has split plans only
            return Solution(np.empty((0, len(self.shape)), dtype=int), np.empty(0, dtype=int), 0.0)
        return solve(self._units, self._seed, self._deadline.portion(0.5), prove=True)

    @cached_property
    def fullest_plan(self) -> Rows:
        return self._fullest.rows

    @cached_property
    def fullest_split(self) -> tuple[Rows, Array]:
        found = solve_split(self._units, self._deadline, self._fullest)
        is_made = (self.quantities(found.rows) > 0) & (found.quantities > 0)
        return found.rows[is_made], found.quantities[is_made]

    @cached_property
    def constrained(self) -> bool:
        return self.needed > 0
