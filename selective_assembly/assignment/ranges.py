"""The plan of the least range, by threshold search: the narrowest window that the values of a whole plan fit in."""

import math
from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.highs import integer_columns
from selective_assembly.assignment.packing import least
from selective_assembly.assignment.programme import Programme, Solution
from selective_assembly.assignment.thresholds import Thresholds, threshold_search

_FEW_COLUMNS = 600  # usually enough to fill a window
_NOISE = 4e-8  # of a range; sums of the same decimals in another order differ in their last bits


def least_range(programme: Programme, known: Solution) -> Solution:
    """Improve and bound a plan whose cost is the range of its rows' values.

    Fractional plans bound each end of the window. Only a programme that goes on to a proof searches further.
    """
    quantities, ends = programme.figures
    # A row that makes nothing fits any window.
    sides = [np.where(quantities == 0, values.min(), values) for values in (-ends[:, 0], ends[:, 1])]
    thresholds, windows = Thresholds([sides]), _Windows(programme, known)
    if known.cost > 0:
        thresholds.raise_lowest(lambda inside: programme.deadline.passed or windows.support(inside) is not None)
    bound = thresholds.loss(thresholds.lowest)
    if programme.effort.to_proof:
        bound = threshold_search(thresholds, windows, programme.deadline, bound)
    return replace(windows.best, bound=windows.best.cost if bound >= windows.cutoff else bound)


class _Windows:
    """The oracle of a threshold search: it says whether the rows inside a window of values make a plan."""

    def __init__(self, programme: Programme, known: Solution) -> None:
        self.programme, self.best = programme, known

    @property
    def cutoff(self) -> float:
        return self.best.cost * (1 - _NOISE)

    def support(self, inside: Array) -> Array | None:
        """The columns of a fractional plan inside the window, if there may be one."""
        relaxation = self.programme.packing.relax((~inside).astype(float), self.programme.deadline)
        return None if relaxation.bound > 1e-6 else relaxation.packed.columns

    def further_loss(self, kept: Array, loss: float) -> float | None:
        support = self.support(kept)
        if support is None:
            return math.inf
        if loss >= self.cutoff:
            return 0.0  # a plan in so wide a window is not worth an integer programme
        programme = self.programme
        count, most = int(kept.sum()), integer_columns(programme.deadline)
        for tried in sorted({min(count, _FEW_COLUMNS), min(count, most)}):
            columns = np.union1d(support[kept[support]], least((~kept).astype(int), tried))
            found, bound = programme.packing.integer(np.zeros(len(kept)), columns, programme.deadline)
            if found is not None:
                self.best = programme.solution(found)
                return 0.0
        # Only all of a window's columns can rule it out.
        return math.inf if bound == math.inf and count <= most else None
