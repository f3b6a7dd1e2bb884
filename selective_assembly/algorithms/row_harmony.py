"""Harmony search whose memory holds single rows, as a pymoo algorithm."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np
from pymoo.core.variable import Integer

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.algorithms.local_search import descent_timer, has_rows, step_by_row_costs
from selective_assembly.algorithms.tunable import Tunable
from selective_assembly.arrays import Array, Plans
from selective_assembly.assignment.costs import paired_rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import descend
from selective_assembly.assignment.row_search import RowSearch, RowSettings
from selective_assembly.operators.blocks import candidates_of, canonical, plans_of

_PARENTS = 8  # the best plans, of which copies are shuffled
_LEAST_GENERATIONS = 12  # fewer harmonies are made if the budget would not last so many


class RowHarmonySearch(PermutationAlgorithm):
    """Harmony search with a memory of rows, for problems whose cost is made of their rows' costs.

    Each iteration prices the remembered rows, improvises plans from them by beam search, adds copies of the best
    plans with three rows shuffled, and descends from all of them by linear assignment. The rows of the results join
    the memory. It needs equal blocks and a problem with ``row_costs``, which ``compare`` charges for.

    Args:
        memory_size: The rows that are remembered, for each position of a block. With 0 nothing is improvised, which
            is the control for what the memory adds.
        beam_width: The partial plans that an improvisation keeps after each row.
        n_offsprings: Harmonies an iteration. There are fewer where the budget would not last twelve iterations.
        sampling, options: As for ``HarmonySearch``.

    Example:
        >>> import numpy as np
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> costs = np.random.default_rng(1).integers(100, size=(6, 6, 6))
        >>> result = minimize(sa.AssignmentProblem(costs), sa.RowHarmonySearch(), ("n_eval", 500), seed=1)
        >>> float(result.F[0]) == sa.solve_assignment(costs, algorithm="exact").cost
        True
    """

    distinct = True
    memory_size = Tunable[int](Integer(bounds=(0, 500)))
    beam_width = Tunable[int](Integer(bounds=(10, 2000)))
    n_offsprings = Tunable[int](Integer(bounds=(2, 200)))

    def __init__(
        self,
        *,
        memory_size: int = RowSettings.memory_an_index,
        beam_width: int = RowSettings.width,
        n_offsprings: int = 40,
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size=_PARENTS, sampling=sampling, **options)
        self.memory_size = check_size("memory_size", memory_size, 0)
        self.beam_width = check_size("beam_width", beam_width)
        self.n_offsprings = check_size("n_offsprings", n_offsprings)

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``, and refuse one that has no ``row_costs``."""
        super().setup(problem, verbose, **options)
        if not has_rows(self):
            raise ValueError(
                f"{type(self).__name__} needs a problem with row_costs and two or more blocks of one size. "
                "Give this problem those, or use AdaptiveHarmonySearch."
            )
        settings = replace(RowSettings(), memory_an_index=self.memory_size, width=self.beam_width)
        self._search = RowSearch(int(self.blocks.sizes[0]), len(self.blocks), settings)
        self._descents, self._charged, self._seconds = 0, 0, 0.0
        return self

    def propose(self, count: int) -> Array:
        count, parents = self._affordable_descents(), plans_of(self.candidates, len(self.blocks))
        deadline = Deadline.after(max(self.seconds_left / 2, 0))
        if self._descents < self.n_offsprings:
            # The memory needs unlike local optima to begin with.
            plans = plans_of(self.encoder.random(count, self.random_state), len(self.blocks))
            plans[: 0 if self._descents else 1] = parents[0]
        else:
            plans = self._search.new_plans(parents, count, self.progress, self.random_state, deadline)
        return canonical(self.problem, candidates_of(self._descended(plans)))

    def _affordable_descents(self) -> int:
        """How many descents an iteration begins.

        The first has one, which shows what a descent costs in evaluations and in time.
        """
        if not self._descents:
            return 1
        left = self.evaluations_left * self._descents / (self._charged + self._descents)
        left = min(left, self.seconds_left * self._descents / (self._seconds or math.ulp(1)))
        return self._affordable(int(np.clip((self._descents + left) / _LEAST_GENERATIONS, 1, self.n_offsprings)))

    def _descended(self, plans: Plans) -> Plans:
        size, has_time = plans.shape[1], descent_timer(self)
        evaluations, start = self.evaluator.n_eval, time.perf_counter()

        def allow(wanted: int) -> int:
            """How many steps the budget allows.

            A step may be charged an evaluation for each row, and one must be left for each result.
            """
            return int(min(wanted, max(self.evaluations_left - len(plans), 0) / size)) if has_time() else 0

        plans = descend(plans, partial(step_by_row_costs, self.problem), self.random_state, allow)
        if self.memory_size and (count := allow(len(plans))):
            rows = paired_rows(plans[:count], np.arange(plans.shape[2]) == 0)
            self._search.memory.remember(plans[:count], np.diagonal(self.problem.row_costs(rows), axis1=1, axis2=2))
        self._descents += len(plans)
        self._charged += self.evaluator.n_eval - evaluations
        self._seconds += time.perf_counter() - start
        return plans
