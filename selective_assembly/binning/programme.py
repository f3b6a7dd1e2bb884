"""A table of combinations as an integer programme, with its points spent where plans are decided."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import Packed, Packing, Relaxation, least, proven
from selective_assembly.scoring.objectives import POINTS, Loss, Objective

FINE_POINTS = 2**15
_COARSE_WORK = 2**25  # assemblies, for the first look at the whole table


@dataclass(frozen=True)
class Solution:
    """Rows, their cost by the table, and a bound on any plan's cost. One-to-one rows have no quantities."""

    combinations: Array
    quantities: Array | None
    cost: float
    bound: float | None = None

    @property
    def optimal(self) -> bool:
        return self.bound is not None and proven(self.cost, self.bound)


class Programme:
    """Columns are the combinations that can make something; resources are the bins.

    The scarcest component's bins must be used up. For yield that loses nothing, since no row costs any good
    assemblies; for spread and loss it stops a plan from improving by making less.
    """

    def __init__(self, objective: Objective, *, split: bool = False, settled: bool = False) -> None:
        """``settled`` takes the objective's table as it stands."""
        self.objective, self.split = objective, split
        everything = np.arange(objective.combinations)
        # A table that can be counted outright, or needs no points, is never sharpened.
        self._settled = settled or not objective.sampled or objective.points >= objective.shares.assemblies
        coarse = objective.points if self._settled else min(max(_COARSE_WORK // len(everything), 64), 256)
        if not self._settled:
            objective.refine(everything, coarse)
        self._points = np.full(len(everything), min(coarse, objective.shares.assemblies))
        self.indices = np.flatnonzero(objective.table()[:, 0])
        capacities = [each if split else np.minimum(each, 1) for each in objective.bins.capacities]
        totals = [int(each.sum()) for each in capacities]
        self.total = min(totals)
        sizes = objective.bins.shape
        # Like with like, until the scarcest runs out, is always a plan.
        turns = np.unique(np.concatenate([[0], *map(np.cumsum, capacities)]))
        turns = turns[turns < self.total]
        first = np.stack([np.searchsorted(np.cumsum(each), turns, side="right") for each in capacities], axis=1)
        self.start = Packed(np.searchsorted(self.indices, objective.ravel(first)), np.diff(turns, append=self.total))
        self.packing = Packing(
            (objective.unravel(self.indices) + np.cumsum([0, *sizes[:-1]])).astype(np.int32),
            np.concatenate(capacities),
            np.repeat(np.arange(len(sizes)) == np.argmin(totals), sizes),
            self.start.columns,
        )
        self._reference = 0.0  # the loss that one-to-one rows are measured against

    @property
    def figures(self) -> Array:
        return self.objective.table().take(self.indices, axis=0)

    def costs(self) -> Array:
        quantities, values = self.figures.T
        units: Array = values - self._reference if isinstance(self.objective, Loss) else -values
        return units if self.split else quantities * units

    def relax(self) -> Relaxation:
        return self.packing.relax(self.costs(), Deadline())

    def sharpen(self, indices: Array, points: int) -> bool:
        """Work these combinations out from ``points`` points. False if all of them already were."""
        points = int(min(points, self.objective.shares.assemblies))
        rough = np.unique(indices[self._points[indices] < points])
        if self._settled or not rough.size:
            return False
        self.objective.refine(rough, points)
        self._points[rough] = points
        return True

    def sharpen_contenders(self, count: int, points: int = POINTS) -> None:
        """Sharpen the combinations that the relaxation finds least costly to use."""
        if not self._settled:
            everything = count >= len(self.indices)
            self.sharpen(self.indices if everything else self.indices[least(self.relax().reduced, count)], points)

    def solution(self, packed: Packed, bound: float | None = None) -> Solution:
        combinations = self.objective.unravel(self.indices[packed.columns])
        if self.split:
            return self.rescored(Solution(combinations, packed.amounts, math.nan, bound))
        rest = [
            np.setdiff1d(np.arange(size), used)
            for size, used in zip(self.objective.bins.shape, combinations.T, strict=True)
        ]
        return self.rescored(Solution(np.vstack([combinations, np.transpose(rest)]), None, math.nan, bound))

    def rescored(self, solution: Solution) -> Solution:
        figures = self.objective.figures(solution.combinations)
        if solution.quantities is not None:
            figures[:, 0] = solution.quantities
        return Solution(solution.combinations, solution.quantities, float(self.objective.cost(figures)), solution.bound)

    def contenders(self, known: Solution) -> tuple[Array, float]:
        """The combinations that could be in a better plan than ``known``, and the relaxation's bound."""
        linear = self._linear_cost(known)
        relaxation = self.relax()
        chosen = self.indices[relaxation.reduced < linear - relaxation.bound]
        return chosen, self._bound(known, linear - relaxation.bound)

    def solve(self, known: Solution | None, deadline: Deadline) -> Solution:
        """The best plan by the table as it stands, for yield or loss."""
        best = self.solution(self.start) if known is None else self.rescored(known)
        while True:
            linear = self._linear_cost(best)
            found, bound = self.packing.solve(self.costs(), deadline, math.inf if known is None else linear)
            better = best if found is None else min(best, self.solution(found), key=lambda each: each.cost)
            bound = min(self._bound(best, linear - bound), better.cost)
            # A one-to-one loss is a ratio, so each better plan sets a new reference (Dinkelbach's method).
            if proven(better.cost, bound) or not self._reference or better is best or deadline.passed:
                return Solution(better.combinations, better.quantities, better.cost, bound)
            best = known = better

    def _linear_cost(self, solution: Solution) -> float:
        if not isinstance(self.objective, Loss):
            return solution.cost
        if self.split:
            return solution.cost * self.total
        self._reference = solution.cost
        return 0.0

    def _bound(self, solution: Solution, gain: float) -> float:
        """The bound on the objective, if no packing is more than ``gain`` below the solution's linear cost."""
        if not isinstance(self.objective, Loss):
            return solution.cost - max(gain, 0.0)
        fewest = self.total * (1 if self.split else self.figures[:, 0].min())
        return max(solution.cost - max(gain, 0.0) / float(fewest), 0.0)
