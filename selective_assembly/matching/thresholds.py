"""Settle one aim by threshold search: is there a whole matching among the assemblies whose values lie within bounds?"""

import math

from selective_assembly.arrays import Array
from selective_assembly.assignment.thresholds import Thresholds, threshold_search
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.goals import Aim
from selective_assembly.matching.instance import PartRows
from selective_assembly.matching.methods.set_packing import SetPacking


def settle_aim(
    packing: SetPacking, aim: Aim, rows: PartRows, lower_bound: float, budget: Budget
) -> tuple[PartRows, float]:
    """Rows no worse than ``rows``, and a bound on the loss. ``packing`` holds all that a better matching could use."""
    (values,) = packing.instance.evaluate([aim.formula], packing.examples)
    oracle = _WholeMatchings(packing, aim, rows, budget)
    bound = threshold_search(Thresholds([[side * values for side in aim.sides]]), oracle, budget.deadline, lower_bound)
    return oracle.rows, max(bound, lower_bound)


class _WholeMatchings:
    def __init__(self, packing: SetPacking, aim: Aim, rows: PartRows, budget: Budget) -> None:
        self.packing, self.aim, self.budget, self.cutoff = packing, aim, budget, math.inf
        self._keep_if_better(rows)

    def further_loss(self, kept: Array, loss: float) -> float | None:
        instance = self.packing.instance
        rows, bound = self.packing.where(kept).most(instance.no_rows, self.budget, needed=instance.wanted)
        if len(rows) < instance.wanted:
            return math.inf if bound < instance.wanted else None
        self._keep_if_better(rows)
        return 0.0

    def _keep_if_better(self, rows: PartRows) -> None:
        instance = self.packing.instance
        cutoff = self.aim.loss_of(instance, rows) - self.aim.resolution(instance.assemblies(rows)) / 2
        if cutoff < self.cutoff:
            self.rows, self.cutoff = rows, cutoff
