"""Simulated annealing on permutations."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from selective_assembly.algorithms.base import PAPER_BUDGET, Options, PermutationAlgorithm, evaluation_budget
from selective_assembly.operators.blocks import Integers, check_rate
from selective_assembly.operators.mutation import neighbours

_CALIBRATION_MOVES = 20


class SimulatedAnnealing(PermutationAlgorithm):
    """One swap an iteration, accepted with probability exp(-rise / T); on a single permutation, also reversals.

    T is calibrated from the problem. The walk first descends until it has seen 20 moves that rise; T then
    starts where their mean is accepted with probability ``initial_acceptance``, and falls geometrically to
    ``cooling`` times that when the budget ends. With no budget to read, it reheats every 3,020 evaluations.
    ``pop`` is the walk's current candidate and ``opt`` the best so far.
    """

    def __init__(
        self,
        *,
        initial_acceptance: float = 0.1,
        cooling: float = 0.05,
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size=1, sampling=sampling, **options)
        for name, value in (("initial_acceptance", initial_acceptance), ("cooling", cooling)):
            if check_rate(name, value) in (0, 1):
                raise ValueError(f"{name} must be above 0 and below 1, not {value!r}.")
        self.initial_acceptance = initial_acceptance
        self.cooling = cooling

    def _setup(self, problem: Any, **_: Any) -> None:
        super()._setup(problem)
        self._rises: list[float] = []
        self._best_score = (math.inf, math.inf)
        self._best: Any = None

    @property
    def temperature(self) -> float:
        if len(self._rises) < _CALIBRATION_MOVES:
            return 0.0
        budget = evaluation_budget(self.termination)
        if math.isfinite(budget):
            progress = self._iterations / budget
        elif isinstance(self.termination, MaximumGenerationTermination | TimeBasedTermination):
            progress = self.termination.perc
        else:
            progress = self._iterations / PAPER_BUDGET % 1
        start = sum(self._rises) / len(self._rises) / -math.log(self.initial_acceptance)
        return float(start * self.cooling**progress)

    def propose(self, count: int) -> Integers:
        return neighbours(self.candidates, self.blocks, self.random_state, 0.5 * (len(self.blocks) == 1))

    def select(self, infills: Any, candidates: Integers, scores: NDArray[np.float64]) -> None:
        for index, (violation, value) in enumerate(scores.tolist()):
            chosen = slice(index, index + 1)
            if self._best is None or (violation, value) < self._best_score:
                self._best, self._best_score = infills[chosen], (violation, value)
            if not len(self.scores) or self._accepts(violation, value):
                self.pop, self.candidates, self.scores = infills[chosen], candidates[chosen], scores[chosen]

    def _accepts(self, violation: float, value: float) -> bool:
        current_violation, current = self.scores[0].tolist()
        if violation != current_violation:
            # Among infeasible candidates the walk may climb a little, or it could be trapped there.
            climbs = current_violation > 0 and self.random_state.random() < self.initial_acceptance
            return bool(violation < current_violation or climbs)
        if value <= current:
            return True
        if len(self._rises) < _CALIBRATION_MOVES and math.isfinite(value):
            self._rises.append(value - current)
        return bool(value - current < self.temperature * self.random_state.exponential())

    def _set_optimum(self) -> None:
        self.opt = self._best
