"""Large-neighbourhood search: free some rows, and solve the small packing problem that they and the spares leave."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from selective_assembly.arrays import Rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.patience import Patience

_GROWTH = 1.25  # of the rows freed, up or down, towards as many as make a subproblem of the right size


@dataclass(frozen=True)
class Repair:
    """Rows for what was freed, or None if none were found; and whether a larger subproblem could be afforded."""

    rows: Rows | None
    was_small: bool


class Neighbourhood(Protocol):
    """What a problem tells the search. A cost is the sum of its rows' costs."""

    def in_freeing_order(self, rows: Rows) -> Rows:
        """The same rows, with those to free first."""

    def repair(self, freed: Rows, kept: Rows, size: int) -> Repair:
        """Rows that can stand beside ``kept``, from what ``freed`` held and ``size`` rows' worth of spares."""

    def cost(self, rows: Rows) -> float: ...


class LargeNeighbourhoodSearch:
    """Improves rows by freeing a few of them and solving for those anew.

    ``size`` is how many rows the first step frees, and ``largest`` the most that any does.
    """

    def __init__(self, neighbourhood: Neighbourhood, size: float, largest: int) -> None:
        self.neighbourhood, self._size, self._largest = neighbourhood, size, largest

    def step(self, rows: Rows) -> Rows:
        """Take one step, and return rows that cost no more.

        Others of the same cost are welcome, since they give the next step a new start.
        """
        neighbourhood, size = self.neighbourhood, round(self._size)
        freed, kept = np.split(neighbourhood.in_freeing_order(rows), [size])
        repair = neighbourhood.repair(freed, kept, size)
        self._size = float(
            np.clip(self._size * _GROWTH if repair.was_small else self._size / _GROWTH, 1, self._largest)
        )
        if repair.rows is None or neighbourhood.cost(repair.rows) > neighbourhood.cost(freed):
            return rows
        return np.vstack([kept, repair.rows])

    def run(self, rows: Rows, most_idle: int, deadline: Deadline, is_optimal: Callable[[Rows], bool]) -> Rows:
        """Take steps until the rows are optimal, or ``most_idle`` steps in a row have gained nothing."""
        patience = Patience(-self.neighbourhood.cost(rows))
        while patience.idle < most_idle and not deadline.passed and not is_optimal(rows):
            rows = self.step(rows)
            patience.record(-self.neighbourhood.cost(rows), 1e-12 * abs(patience.mark) or 1e-300)
        return rows
