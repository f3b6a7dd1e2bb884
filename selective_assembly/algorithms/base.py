"""What the algorithms share: exact budgets, checked settings, and a ranked population kept as arrays."""

import math
from numbers import Integral
from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.termination import TerminateIfAny
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.util.display.single import SingleObjectiveOutput

from selective_assembly.algorithms.populations import QuickEvaluator, population_of
from selective_assembly.operators.blocks import Integers, blocks_of
from selective_assembly.operators.duplicates import repeats

PAPER_BUDGET = 3020  # a memory of 20, then 150 iterations of 20


class Options(TypedDict, total=False):
    """The keywords of pymoo's ``Algorithm``, which itself swallows misspelt ones."""

    termination: Any
    output: Any
    display: Any
    callback: Any
    archive: Any
    return_least_infeasible: bool
    save_history: bool
    verbose: bool
    seed: int | None
    evaluator: Any


def check_size(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def evaluation_budget(termination: Any) -> float:
    """The evaluations after which ``termination`` is sure to stop; infinite if it sets none."""
    if isinstance(termination, MaximumFunctionCallTermination):
        limit = termination.n_max_evals
        return math.inf if limit is None or math.isinf(limit) else math.ceil(limit)
    if isinstance(termination, TerminationCollection):
        return min(map(evaluation_budget, termination.terminations))
    if isinstance(termination, TerminateIfAny | DefaultTermination):
        return min(map(evaluation_budget, termination.criteria))
    return math.inf


class PermutationAlgorithm(Algorithm):  # type: ignore[misc]
    """A subclass proposes candidates; the best ``pop_size`` of old and new survive, ranked by (CV, F).

    ``candidates`` mirrors ``pop``, because reading a Population costs more than most evaluations do.
    """

    distinct = False  # whether repeats are kept out of the population

    def __init__(self, *, pop_size: int = 20, sampling: Any = None, **options: Unpack[Options]) -> None:
        for name in options:
            if name not in Options.__annotations__:
                raise TypeError(f"{type(self).__name__} got an unexpected keyword argument {name!r}.")
        if options.get("termination") is None:
            # pymoo's default gives up after 30 stagnant iterations, however small they are.
            options["termination"] = MaximumFunctionCallTermination(PAPER_BUDGET)
        options.setdefault("output", SingleObjectiveOutput())
        options.setdefault("evaluator", QuickEvaluator())
        super().__init__(**options)
        self.pop_size = pop_size
        self.sampling = sampling

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        return super().setup(problem, verbose=self.verbose if verbose is None else verbose, **options)

    def _setup(self, problem: Any, **_: Any) -> None:
        if problem.n_obj != 1:
            raise ValueError(
                f"{type(self).__name__} minimises one objective, and this problem has {problem.n_obj}. "
                "Use NSGA2 with the operators in selective_assembly.operators."
            )
        self.blocks = blocks_of(problem)
        self.candidates: Integers = np.empty((0, problem.n_var), dtype=np.int64)
        self.scores: NDArray[np.float64] = np.empty((0, 2))  # CV, F
        self._iterations = 0

    def propose(self, count: int) -> Integers:
        """At least one and at most ``count`` new candidates."""
        raise NotImplementedError

    def first_candidates(self, count: int) -> Integers:
        if self.sampling is None:
            return self.blocks.random(count, self.random_state)
        given = self.sampling
        if isinstance(given, Sampling):
            given = given.do(self.problem, count, random_state=self.random_state)
        given = self.blocks.checked(given.get("X") if isinstance(given, Population) else given)[:count]
        return np.vstack([given, self.blocks.random(count - len(given), self.random_state)])

    @property
    def evaluations_left(self) -> float:
        return float(evaluation_budget(self.termination) - self.evaluator.n_eval)

    def _batch_size(self) -> int:
        return int(max(min(self.pop_size, self.evaluations_left), 1))

    def _initialize_infill(self) -> Any:
        return population_of(self.first_candidates(self._batch_size()))

    def _infill(self) -> Any:
        # pymoo counts an iteration after the callback, so a checkpoint taken in one is behind.
        self.n_iter = self._iterations + 1
        return population_of(self.propose(self._batch_size()))

    def _initialize_advance(self, infills: Any = None, **_: Any) -> None:
        self.pop = infills[:0]
        self._advance(infills)

    def _advance(self, infills: Any = None, **_: Any) -> None:
        if infills is None:
            raise ValueError("tell needs the evaluated population that ask returned: tell(infills=pop).")
        individuals = list(infills.flat)
        candidates = np.array([each.X for each in individuals], dtype=np.int64)
        scores = np.zeros((len(individuals), 2))
        scores[:, 1] = [each.F[0] for each in individuals]
        if self.problem.has_constraints():
            scores[:, 0] = [each.CV[0] for each in individuals]
        scores[np.isnan(scores)] = np.inf
        self._iterations += 1
        self.select(infills, candidates, scores)

    def select(self, infills: Any, candidates: Integers, scores: NDArray[np.float64]) -> None:
        candidates, scores = np.vstack([self.candidates, candidates]), np.vstack([self.scores, scores])
        order = np.lexsort((scores[:, 1], scores[:, 0]))  # stable, so the older wins a tie
        if self.distinct:
            order = order[~repeats(candidates[order])]
        order = order[: self.pop_size]
        self.pop = np.concatenate([self.pop, infills]).view(Population)[order]
        self.candidates, self.scores = candidates[order], scores[order]

    def _set_optimum(self) -> None:
        self.opt = self.pop[:1]
