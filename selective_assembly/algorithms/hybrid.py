"""Harmony search whose harmonies are improved by linear assignment."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np
from pymoo.core.variable import Real

from selective_assembly.algorithms.harmony import HarmonySearch, Improvising
from selective_assembly.algorithms.local_search import descent_timer, has_rows, step_by_row_costs
from selective_assembly.algorithms.tunable import Tunable, hide_from_tuners
from selective_assembly.arrays import Plans
from selective_assembly.assignment.descent import Step, descend, shuffle_rows
from selective_assembly.operators.blocks import Candidates, candidates_of, canonical, check_rate, plans_of


@dataclass(frozen=True)
class HybridSettings:
    """How harmonies are shaken, and how a budget is shared among their descents."""

    shuffled_rows: int = 3
    least_iterations: int = 8  # with charged look-ups, fewer harmonies are made if a budget would not last so many
    steps_a_block: int = 4  # about what a descent takes


_SETTINGS = HybridSettings()


class HybridHarmonySearch(HarmonySearch):
    """Harmony search that descends from each new harmony to a local optimum, and keeps only distinct ones.

    A step of the descent cuts the blocks in two, holds each side's rows together, and pairs the sides anew by linear
    assignment. It needs equal blocks and a problem with ``row_costs``; on others this is plain harmony search.

    Args:
        memory_size, hmcr, par, fresh, sampling, options: As for ``HarmonySearch``.
        shuffle_rate: The chance that a harmony is instead a member of the memory with three rows shuffled. Mixing
            several members' blocks breaks up every row, and this keeps most.
        charge_lookups: Whether each plan's worth of rows that a step reads counts as an evaluation. The descent
            then stops with the budget.

    Attributes:
        lookups: The rows that the steps have read.
    """

    distinct = True
    several_objectives = False
    shuffle_rate = Tunable[float](Real(bounds=(0.0, 1.0)))

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.95,
        par: float = 0.2,
        fresh: bool = True,
        shuffle_rate: float = 0.7,
        charge_lookups: bool = False,
        sampling: Any = None,
        **options: Unpack[Improvising],
    ) -> None:
        super().__init__(memory_size=memory_size, hmcr=hmcr, par=par, fresh=fresh, sampling=sampling, **options)
        self.shuffle_rate = check_rate("shuffle_rate", shuffle_rate)
        self.charge_lookups = charge_lookups
        self.lookups = 0
        self.encoding = None
        hide_from_tuners(self, "bandwidth")

    def first_candidates(self, count: int) -> Candidates:
        candidates = super().first_candidates(count)
        if (step := self._step()) is None:
            return candidates
        # Descents can take most of such a budget, and a run should have something to show before then.
        if self.sampling is None and (self.charge_lookups or math.isfinite(self.seconds_left)):
            return candidates
        return self._descended(self._plans(candidates), step)

    def propose(self, count: int) -> Candidates:
        if (step := self._step()) is None:
            return super().propose(count)
        count = min(count, self._affordable_descents())
        plans = self._plans(super().propose(count)).copy()
        if (shuffled := self.random_state.random(count) < self.shuffle_rate).any():
            members = self.random_state.integers(min(len(self.candidates), count), size=shuffled.sum())
            parents = self._plans(self.candidates[members])
            plans[shuffled] = shuffle_rows(parents, _SETTINGS.shuffled_rows, self.random_state)
        return self._descended(plans, step)

    def _step(self) -> Step | None:
        if not has_rows(self):
            return None
        step: Step = getattr(self.problem, "_descent_step", partial(step_by_row_costs, self.problem))
        return step

    def _affordable_descents(self) -> int:
        """How many descents an iteration begins. A few that run to their end do better than many of a step each."""
        if math.isfinite(self.seconds_left):
            return self._iterations
        if not self.charge_lookups:
            return self._offspring_count
        evaluations = _SETTINGS.least_iterations * _SETTINGS.steps_a_block * self.problem.n_var
        return int(np.clip((self.evaluations_left + self.evaluator.n_eval) / evaluations, 1, self._offspring_count))

    def _plans(self, candidates: Candidates) -> Plans:
        return plans_of(candidates, len(self.blocks))

    def _descended(self, plans: Plans, step: Step) -> Candidates:
        size, has_time = plans.shape[1], descent_timer(self)

        def allow(wanted: int) -> int:
            if not has_time():
                return 0
            if self.charge_lookups:
                wanted = int(min(max(self.evaluations_left - len(plans), 0) / size, wanted))
                self.evaluator.n_eval += wanted * size
            self.lookups += wanted * size**2
            return wanted

        descended = descend(plans, step, self.random_state, allow)
        return canonical(self.problem, candidates_of(descended))
