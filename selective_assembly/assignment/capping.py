"""Keep one huge cost from hiding the differences between the others."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from selective_assembly.arrays import Array

Result = TypeVar("Result")
HARMLESS_RATIO = 1e3  # times the total found; a solver's tolerances are shares of the largest cost


def with_costs_capped(solve: Callable[[Array], tuple[Result, float]], costs: Array) -> Result:
    """Call ``solve`` with huge costs capped, so that they cannot spoil its precision.

    ``solve`` gives a result and its total. No cost may be negative, so one above that total is in no better result.

    Where there are far larger ones, they are capped and it solves again.
    """
    while True:
        result, total = solve(costs)
        if not 0 < HARMLESS_RATIO * total < costs.max(where=np.isfinite(costs), initial=0.0):
            return result
        costs = np.where(np.isfinite(costs), np.minimum(costs, 2 * total), costs)
