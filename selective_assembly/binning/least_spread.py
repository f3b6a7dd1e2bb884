"""The narrowest window that the worst cases of a whole plan fit in."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import least
from selective_assembly.binning.programme import Programme, Solution

_MAX_COLUMNS = 20_000


class _UndecidedError(Exception):
    """HiGHS could neither fill a window nor rule it out in the time left."""


class Windows:
    """A window's ends are indices into the distinct least and greatest values of the combinations."""

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        ends = programme.figures[:, 1:]
        # Sums of the same decimals in another order differ in the last bit, and are the same end.
        unit = 2.0 ** np.floor(np.log2(np.median(np.abs(ends)) or 1.0) - 30)
        self.lows, self._low_ranks = _distinct(ends[:, 0], unit)
        self.highs, self._high_ranks = _distinct(ends[:, 1], unit)
        self._noise = 4 * unit
        self._top = len(self.highs) - 1
        # Fractional plans bracket the search, and give the bound.
        self._least_high = bisect_left(range(self._top), True, key=lambda high: self._relaxed(0, high) is not None)
        self._most_low = bisect_left(
            range(1, len(self.lows)), True, key=lambda low: self._relaxed(low, self._top) is None
        )

    def bounded(self, solution: Solution) -> Solution:
        bound = max(float(self.highs[self._least_high] - self.lows[self._most_low]), 0.0)
        return replace(solution, bound=solution.cost if solution.cost - bound <= self._noise else bound)

    def narrowest(self, known: Solution | None, deadline: Deadline) -> Solution:
        """Climb the staircase of windows that just hold a plan, leaping those no narrower than the best."""
        self._best = known or self.programme.solution(self.programme.start)
        self._deadline = deadline
        low, high = 0, self._least_high
        try:
            while high <= self._top:
                low = max(low, int(np.searchsorted(self.lows, self.highs[high] - self._best.cost + self._noise)))
                if low > self._most_low:
                    break
                if self._filled(low, high):
                    # Raise the lower end as far as it goes.
                    lows = range(low + 1, self._most_low + 1)
                    low += 1 + bisect_left(lows, True, key=lambda each: not self._filled(each, high))
                    high += 1
                else:
                    highs = range(high + 1, self._top + 1)
                    high += 1 + bisect_left(highs, True, key=lambda each: self._may_fill(low, each))
        except _UndecidedError:
            return self.bounded(self._best)
        return replace(self._best, bound=self._best.cost)

    def _inside(self, low: int, high: int) -> Array:
        inside: Array = (self._low_ranks >= low) & (self._high_ranks <= high)
        return inside

    def _relaxed(self, low: int, high: int) -> Array | None:
        """The columns of a fractional plan inside the window, if there is one."""
        relaxation = self.programme.packing.relax((~self._inside(low, high)).astype(float), Deadline())
        return None if relaxation.bound > 1e-6 else relaxation.packed.columns

    def _may_fill(self, low: int, high: int) -> bool:
        if self._deadline.passed:
            raise _UndecidedError
        return self._relaxed(low, high) is not None

    def _filled(self, low: int, high: int) -> bool:
        if (support := self._relaxed(low, high)) is None:
            return False
        inside = self._inside(low, high)
        count = int(inside.sum())
        # A few columns usually suffice to fill a window; only all of them can rule one out.
        for tried in sorted({min(count, 600), min(count, _MAX_COLUMNS)}):
            columns = np.union1d(support[inside[support]], least((~inside).astype(int), tried))
            found, bound = self.programme.packing.integer(np.zeros(len(inside)), columns, self._deadline)
            if found is not None:
                self._best = min(self._best, self.programme.solution(found), key=lambda each: each.cost)
                return True
        if bound < np.inf or count > _MAX_COLUMNS:
            raise _UndecidedError
        return False


def _distinct(values: Array, unit: float) -> tuple[Array, Array]:
    _, first, ranks = np.unique(np.round(values / unit), return_index=True, return_inverse=True)
    return values[first], ranks
