"""The objective yield."""

import math
from typing import Self

import numpy as np

from selective_assembly.arrays import Array, Combinations, Plans
from selective_assembly.assignment.costs import Costs, all_rows, paired_rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.rules import Sum
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import require_limits
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.objectives.base import Objective
from selective_assembly.scoring.row_rule import RowJudge, RowRule
from selective_assembly.scoring.shares import FUTILE_SHARE, can_list, convolved_shares
from selective_assembly.scoring.yield_bounds import certified_bound, obstacle, quick_bound

_ROUGHNESS = 0.005  # more than a share from truncated spectra is wrong by


class Yield(Objective):
    """The most good assemblies: a row's value is minus its share."""

    name = "yield"
    label = "good assemblies, expected"
    rule = Sum()
    sign = -1
    ideal_value = -1.0
    least_made = 0.0
    counts_good = True

    def __init__(self, averages: Averages, acceptance: Acceptance, *, for_bench: bool = False) -> None:
        require_limits(acceptance.study)
        super().__init__(averages, acceptance, for_bench=for_bench)
        if not can_list(averages, math.prod(self.shape)):
            self.convolved = convolved_shares(averages, acceptance)

    def measure(self, rows: Combinations) -> Array:
        return self._values(self.convolved.of(rows) if self.convolved else self.mean(self.acceptance.good, rows))

    def measure_all(self) -> Array:
        return self._values(self.convolved.table()) if self.convolved else super().measure_all()

    def measure_pairings(self, plans: Plans, moved: Array) -> Array:
        return -self.convolved.pairings(plans, moved) if self.convolved else super().measure_pairings(plans, moved)

    def starting_plans(self, seed: int, deadline: Deadline) -> Plans | None:
        # Convolved shares are as quick as their approximation, which then only has to centre the rows.
        return None if self.fits else self._approximate_plans(seed, deadline, by_share=not self.convolved)

    def bound_without_table(self, plans: Plans, seed: int, deadline: Deadline, *, prove: bool) -> float:
        most = quick_bound(self, self.convolved)
        if prove and self.convolved and self.is_certifiable and -self.ranks(plans[:1])[1][0] < most:
            if why := obstacle(self.convolved, deadline):
                self.bound_note = f"The bound is only a rough one, since {why}."
            else:
                most = min(most, certified_bound(self, self.convolved, plans, seed, deadline))
                self.bound_note = "The bound holds for all of them."
        return -most

    @property
    def is_certifiable(self) -> bool:
        return self.convolved is not None and self.convolved.spectra is not None

    def _values(self, shares: Array) -> Array:
        return -np.where(shares < FUTILE_SHARE, 0.0, shares) if self.for_bench else -shares

    @property
    def drawn(self) -> int:
        return 0 if self.convolved else super().drawn

    @property
    def work_for_a_row(self) -> float:
        return self.convolved.work_for_a_row if self.convolved else super().work_for_a_row

    def error(self, values: Array) -> Array:
        # One and a half binomial standard errors, which is about four of Sobol points'; never 0, even at 0 or 1.
        return np.asarray(1.5 * np.sqrt((-values * (1 + values) + 2 / self.points) / self.points))

    def value_of(self, plan: Plan) -> float:
        return plan.assemblies


class RuledYield(Yield):
    """Yield in which a row that a ``RowRule`` bars is worth nothing. It has no name of its own.

    Attributes:
        barred: Rows that are worth nothing besides, since a closer look found them below the least share.
    """

    def __init__(self, averages: Averages, acceptance: Acceptance, rule: RowRule) -> None:
        super().__init__(averages, acceptance, for_bench=True)
        self.judge = RowJudge(rule, averages)
        self.barred: Combinations = np.empty((0, len(self.shape)), dtype=int)

    def measure(self, rows: Combinations) -> Array:
        if not self.judge.needs_shares:
            return self._judged(rows, np.ones(len(rows)))
        return self._judged(rows, -super().measure(rows))

    def measure_all(self) -> Array:
        rows = all_rows(self.shape)
        is_tabled = self.convolved and self.judge.needs_shares
        return self._judged(rows, -super().measure_all()) if is_tabled else self.measure(rows)

    def measure_pairings(self, plans: Plans, moved: Array) -> Array:
        if not self.convolved:
            return super().measure_pairings(plans, moved)
        # These shares are rough, but they leave few rows to judge.
        hopeful = self.convolved.pairings(plans, moved) >= (self.judge.rule.min_share or 1.0) - _ROUGHNESS
        hopeful |= self.judge.rule.guaranteed and self.judge.needs_shares
        values = np.zeros(hopeful.shape)
        values[hopeful] = self.figures(paired_rows(plans, moved)[hopeful]).values
        return values

    def bound_without_table(self, plans: Plans, seed: int, deadline: Deadline, *, prove: bool) -> float:
        """The bound of a plan that may use all rows, barred or not."""
        free = Yield(self.averages, self.acceptance, for_bench=True)
        bound = free.bound_without_table(plans, seed, deadline, prove=prove)
        self.bound_note = free.bound_note
        return bound

    @property
    def drawn(self) -> int:
        return super().drawn if self.judge.needs_shares else 0

    def resampled(self, points: int, stream: int = 0, averages: Averages | None = None) -> Self:
        other = super().resampled(points, stream, averages)
        other.judge = self.judge if averages is None else RowJudge(self.judge.rule, averages)
        return other

    def bar(self, rows: Combinations) -> None:
        self.barred = np.vstack([self.barred, rows])
        Costs.__init__(self, self.capacities)

    def _judged(self, rows: Combinations, estimates: Array) -> Array:
        shares = self.judge.shares(rows, estimates, counted=not (self.convolved or self.sampled))
        for row in self.barred:
            shares[(rows == row).all(axis=1)] = 0.0
        return -shares
