"""Simulated annealing, on any encoding."""

import math
import numbers
from itertools import pairwise
from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.core.variable import Real

from selective_assembly.algorithms.base import PAPER_BUDGET, Options, PermutationAlgorithm
from selective_assembly.algorithms.populations import Scores, gathered, ranking, scores_of
from selective_assembly.algorithms.termination import budget_share
from selective_assembly.algorithms.tunable import Tunable
from selective_assembly.operators.blocks import Candidates, check_rate
from selective_assembly.operators.encodings import check_encoding
from selective_assembly.operators.moves import check_move

_CALIBRATION_MOVES = 20  # enough for a rough mean, and under a hundredth of the default budget
_PENALTY = 20.0  # times the next smaller rise; the square of that for real variables, whose steps are of every scale
_ROUNDING = 1e-9  # of F; rises so small say nothing of its scale


class SimulatedAnnealing(PermutationAlgorithm):
    """Simulated annealing: one move an iteration, accepted with probability exp(-rise / T).

    A move swaps two positions of a block, reverses a run of a single permutation, or changes one or two variables.
    T is calibrated from the problem. The walk first descends until it has seen 20 moves that rise. Any that
    dwarf the others are penalties, and are left out. T then falls geometrically until the budget ends. With no budget
    to read, it reheats every 3,020 evaluations.
    ``pop`` is the walk's current candidate and ``opt`` the best so far.

    Args:
        initial_acceptance: The chance of accepting the mean of those rises at the first T.
        cooling: The last T over the first. Real variables, which can always be refined, cool so seven times over.
        initial_temperature: The first T, in the units of F, in place of the calibration. A tuner searches it only
            if it is given, from a hundredth to a hundred times that.
        move: For permutations: "swap", "insert", "invert", "adaptive" or a pymoo Mutation.
        encoding: As for ``HarmonySearch``.
        sampling: Starting candidates: an array, a Population or a pymoo Sampling. The walk starts at the best.
        options: ``repair``, and the keywords of pymoo's ``Algorithm``.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> from selective_assembly.problems import FlowShopProblem
        >>> problem = FlowShopProblem([[5, 1, 9, 3], [2, 6, 7, 8]])  # by Johnson's rule, the optimum is 24
        >>> minimize(problem, sa.SimulatedAnnealing(), ("n_eval", 200), seed=1).F.tolist()
        [24.0]
    """

    _takes_move = True
    initial_temperature = Tunable[float | None](Real(active=False))
    initial_acceptance = Tunable[float](Real(bounds=(0.001, 0.9)))
    cooling = Tunable[float](Real(bounds=(0.001, 0.9)))

    def __init__(
        self,
        *,
        initial_acceptance: float = 0.1,
        cooling: float = 0.05,
        initial_temperature: float | None = None,
        move: Any = None,
        encoding: str = "auto",
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size=1, sampling=sampling, **options)
        for name, value in (("initial_acceptance", initial_acceptance), ("cooling", cooling)):
            if check_rate(name, value) in (0, 1):
                raise ValueError(f"{name} must be above 0 and below 1, not {value!r}.")
        self.initial_acceptance = initial_acceptance
        self.cooling = cooling
        self.initial_temperature = None
        if initial_temperature is not None:
            if not isinstance(initial_temperature, numbers.Real) or not 0 < initial_temperature < math.inf:
                raise ValueError(f"initial_temperature must be a number above 0, not {initial_temperature!r}.")
            start = float(initial_temperature)
            self.initial_temperature = Real(start, bounds=(start / 100, start * 100))
        self.move = check_move(move)
        self.encoding = check_encoding(encoding)

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``, as pymoo's ``Algorithm.setup`` does."""
        self._rises: list[float] = []
        self._usual_rise = 0.0
        self._best_score = [math.inf, math.inf]
        return super().setup(problem, verbose, **options)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, not counting the evaluations of the starting candidates."""
        return budget_share(self.termination, self._iterations, PAPER_BUDGET)

    @property
    def temperature(self) -> float:
        """The temperature T, which is 0 until it is calibrated."""
        start = self.initial_temperature or self._usual_rise / -math.log(self.initial_acceptance)
        return float(start * self.cooling ** (self.progress * self.encoder.depth))

    def propose(self, count: int) -> Candidates:
        return self.encoder.neighbour(self.candidates[:1], self.progress, self.random_state)

    def select(self, infills: Population, candidates: Candidates, scores: Scores) -> None:
        if len(scores) > 1:
            best = ranking(scores)[:1]
            infills, candidates, scores = infills[best], candidates[best], scores[best]
        is_accepted = not len(self.scores) or self._accepts(*scores[0].tolist())
        self.encoder.learn(np.array([is_accepted and scores[0].tolist() not in self.scores[:1].tolist()]))
        if is_accepted:
            self.pop, self.candidates, self.scores = infills, candidates, scores
        elif len(self.scores) > 1:  # a callback added migrants
            self.pop, self.candidates, self.scores = self.pop[:1], self.candidates[:1], self.scores[:1]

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
            if len(self._rises) == _CALIBRATION_MOVES:
                ratio = _PENALTY if self.encoder.depth == 1 else _PENALTY**2
                self._usual_rise = _mean_without_penalties(self._rises, ratio, _ROUNDING * abs(current))
        return bool(value - current < self.temperature * self.random_state.exponential())

    def _set_optimum(self) -> None:
        score = (scores_of([self.pop[0]], True) if self._constrained else self.scores)[0].tolist()
        if self.opt is None or score < self._best_score:
            # A copy, because a callback may move the walk by writing into its individual.
            self.opt, self._best_score = gathered([self.pop[0].copy()]), score


def _mean_without_penalties(rises: list[float], ratio: float, rounding: float) -> float:
    """The mean of the rises below the first leap of ``ratio`` times. At least a quarter of them lie below it."""
    upper = sorted(rises)[len(rises) // 4 - 1 :]
    leaps = (low for low, high in pairwise(upper) if low > rounding and high > ratio * low)
    greatest = next(leaps, math.inf)
    usual = [rise for rise in rises if rise <= greatest]
    return sum(usual) / len(usual)
