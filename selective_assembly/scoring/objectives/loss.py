"""The objective loss."""

import numpy as np

from selective_assembly.arrays import Array, Assemblies, Combinations
from selective_assembly.assignment.rules import Mean
from selective_assembly.errors import InputError
from selective_assembly.model.plan import Plan
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.deviation import has_loss, squared_deviation
from selective_assembly.scoring.objectives.base import Objective


class Loss(Objective):
    """The least mean squared deviation from the target, over the assemblies made (Taguchi's loss)."""

    name = "loss"
    label = "mean squared deviation from the target"
    rule = Mean()

    def __init__(self, averages: Averages, acceptance: Acceptance, *, for_bench: bool = False) -> None:
        super().__init__(averages, acceptance, for_bench=for_bench)
        self.require_one_scale()
        if not has_loss(self.study):
            raise InputError("The objective loss needs a target. Add `target` to the characteristic.")
        typical = squared_deviation(self.study, acceptance.typical)
        # An undefined assembly must not look like a perfect one.
        self._undefined = 10 * float(np.max(typical, where=np.isfinite(typical), initial=0.0)) or 1.0

    def measure(self, rows: Combinations) -> Array:
        def loss(_: Assemblies, sizes: Assemblies) -> Array:
            squares = squared_deviation(self.study, sizes)
            return np.where(np.isfinite(squares), squares, self._undefined)

        return self.mean(loss, rows)

    def value_of(self, plan: Plan) -> float | None:
        return plan.loss
