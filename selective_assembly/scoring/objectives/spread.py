"""The objective spread."""

from typing import Self

import numpy as np

from selective_assembly.arrays import Array, Combinations
from selective_assembly.assignment.rules import Range
from selective_assembly.model.plan import Plan
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.deviation import extreme_deviations, squared_deviation
from selective_assembly.scoring.objectives.base import Objective
from selective_assembly.scoring.worst_case import WorstCase


class Spread(Objective):
    """The least worst-case range of the characteristic over the rows, from the bins' edges."""

    name = "spread"
    label = "worst-case range"
    rule = Range()

    def __init__(self, averages: Averages, acceptance: Acceptance, *, for_bench: bool = False) -> None:
        super().__init__(averages, acceptance, for_bench=for_bench)
        self.require_one_scale()
        self._worst_case = WorstCase.of_bins(self.bins)
        typical = np.sqrt(squared_deviation(self.study, acceptance.typical))
        # Stands for an undefined worst case: far out, but finite, as pymoo's sorting needs.
        self._undefined = 1e4 * float(np.max(typical, where=np.isfinite(typical), initial=0.0)) or 1e4

    def measure(self, rows: Combinations) -> Array:
        least, greatest = extreme_deviations(self._worst_case, rows)
        return np.stack([np.nan_to_num(least, nan=-self._undefined), np.nan_to_num(greatest, nan=self._undefined)], 1)

    @property
    def drawn(self) -> int:
        return 0

    def resampled(self, points: int, stream: int = 0, averages: Averages | None = None) -> Self:
        other = super().resampled(points, stream, averages)
        other._worst_case = WorstCase.of_bins(other.bins)
        other._worst_case.directions = self._worst_case.directions  # the whole range has not changed
        return other

    def value_of(self, plan: Plan) -> float | None:
        return plan.spread
