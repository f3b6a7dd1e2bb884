"""What the algorithms share: exact budgets, starting candidates, repair, and a ranked population."""

import copy
import time
import warnings
from numbers import Integral
from typing import Any, Self, TypedDict, Unpack

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput
from pymoo.util.optimum import filter_optimum

from selective_assembly.algorithms.populations import (
    QuickEvaluator,
    Scores,
    gathered,
    members_of,
    population_of,
    ranking,
    scores_of,
)
from selective_assembly.algorithms.termination import budget_share, evaluation_budget, time_budget, with_sound_targets
from selective_assembly.arrays import Array
from selective_assembly.operators.blocks import blocks_of
from selective_assembly.operators.duplicates import repeats
from selective_assembly.operators.encodings import Encoding, PermutationEncoding, encoding_for
from selective_assembly.operators.moves import move_for
from selective_assembly.operators.variables import kind_of_variables, not_permutations

PAPER_BUDGET = 3020  # a memory of 20, then 150 iterations of 20


class Options(TypedDict, total=False):
    """``repair``, as on pymoo's GA, and the keywords of pymoo's ``Algorithm``, which itself swallows misspelt ones."""

    repair: Any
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
    """``value`` as an int, if it is a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


class PermutationAlgorithm(Algorithm):  # type: ignore[misc]
    """A base class for algorithms, which takes care of budgets, ranking, repair and checkpoints.

    A subclass writes ``propose``. The best ``pop_size`` of the old and the new candidates survive, the feasible ones
    first.

    ``candidates`` and ``scores`` hold ``pop`` as arrays, best first. They are read from it again before each
    proposal, so a callback may edit ``pop``. They are permutations of ``blocks``, unless a subclass sets ``encoding``.

    Args:
        pop_size: How many candidates survive an iteration, and how many it proposes.
        sampling: Starting candidates: an array, a Population or a pymoo Sampling. Too few are filled up at
            random, and of too many the best survive. Evaluated ones are not evaluated again.
        options: ``repair``, a pymoo Repair for every candidate before it is evaluated, and the keywords of
            pymoo's ``Algorithm``.
    """

    distinct = False  # whether repeats are kept out of the population
    encoding: str | None = None  # a name, where a subclass searches by ``encoder``; None needs permutations
    several_objectives = False  # whether it takes them, and then ranks as pymoo's RankAndCrowding does
    _takes_move = False  # whether ``move`` is a setting; a user's subclass may have its own use for that name
    _usual_move: str | None = None  # where that setting is None

    def __init__(self, *, pop_size: int = 20, sampling: Any = None, **options: Unpack[Options]) -> None:
        for name in options:
            if name not in Options.__annotations__:
                raise TypeError(f"{type(self).__name__} got an unexpected keyword argument {name!r}.")
        repair = options.pop("repair", None)
        if repair is not None and (isinstance(repair, type) or not callable(repair)):
            raise TypeError(f"repair must be an instance of a pymoo Repair, not {repair!r}.")
        if options.get("termination") is None:
            # pymoo's default gives up after 30 stagnant iterations, however small they are.
            options["termination"] = MaximumFunctionCallTermination(PAPER_BUDGET)
        options.setdefault("output", SingleObjectiveOutput())
        options.setdefault("evaluator", QuickEvaluator())
        super().__init__(**options)
        self.pop_size = pop_size
        self.sampling = sampling
        self.repair = repair

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``.

        The work is done here because pymoo's constraint wrappers never call ``_setup``.
        """
        if problem.n_obj != 1 and not self.several_objectives:
            raise ValueError(
                f"{type(self).__name__} minimises one objective, and this problem has {problem.n_obj}. "
                "Use HarmonySearch, or NSGA2 with the operators in selective_assembly.operators."
            )
        self.encoder = self._encoder_for(problem)
        self.blocks = blocks_of(problem)
        self.candidates: Array = self.encoder.from_keys(np.empty((0, problem.n_var)))
        self.scores: Scores = np.empty((0, 1 + problem.n_obj))
        if problem.n_obj > 1 and type(self.output) is SingleObjectiveOutput:
            self.output: Any = MultiObjectiveOutput()
        self._starts = self.candidates
        self._members: list[Individual] = []
        self._constrained = problem.has_constraints()
        self._iterations = self._told = 0
        super().setup(problem, verbose=self.verbose if verbose is None else verbose, **options)
        self.termination: Any = with_sound_targets(self.termination)
        if self._takes_move:
            self._set_move()
        return self

    def _set_move(self) -> None:
        if isinstance(self.encoder, PermutationEncoding):
            if (move := self.move or self._usual_move) is not None:
                self.encoder.move_by(move_for(move, self), self.random_state)
        elif self.move is not None:
            raise ValueError(
                "move= rearranges permutations, and this problem's variables are of another kind. Leave it out; or, "
                'if X is a permutation, give encoding="permutation".'
            )

    def _encoder_for(self, problem: Any) -> Encoding:
        kind = kind_of_variables(problem)
        if self.encoding is None and (fault := not_permutations(problem, type(self).__name__)):
            # A problem of numbers may read them as random keys, and a user's own algorithm may know better.
            if kind.name in ("binary", "mixed") and type(self).__module__.startswith("selective_assembly."):
                raise ValueError(fault)
            warnings.warn(fault, stacklevel=4)
        if self.encoding == "auto" and kind.is_refused:
            raise ValueError(kind.doubt)
        if self.encoding == "auto" and kind.doubt:
            warnings.warn(kind.doubt, stacklevel=4)
        return encoding_for(problem, self.encoding or "permutation")

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # pymoo's history copies the algorithm every iteration. A problem may be large, or hold a pool of processes.
        memo.setdefault(id(self.problem), self.problem)
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__dict__.update(copy.deepcopy(self.__dict__, memo))
        return twin

    def propose(self, count: int) -> Array:
        """Return at least one and at most ``count`` new candidates, made from ``candidates`` with ``random_state``."""
        raise NotImplementedError

    def first_candidates(self, count: int) -> Array:
        """Return the ``count`` candidates to evaluate first: those of ``sampling``, then random ones."""
        given = self._starts[:count]
        return np.vstack([given, self.encoder.random(count - len(given), self.random_state)])

    def select(self, infills: Population, candidates: Array, scores: Scores) -> None:
        """Choose the next population from the present one and the evaluated ``infills``, also given as arrays."""
        candidates, scores = np.concatenate([self.candidates, candidates]), np.concatenate([self.scores, scores])
        merged, order = np.concatenate([self.pop, infills]).view(Population), ranking(scores)
        if self.distinct:
            order = order[~repeats(candidates[order])]
        if self.problem.n_obj > 1:
            order = order[self._survivors(merged[order], self.pop_size)]
        order = order[: self.pop_size]
        survives = np.zeros(len(scores), dtype=bool)
        survives[order] = True
        self.encoder.learn(survives[len(self.scores) :])
        self.pop: Population = merged[order]
        self.candidates, self.scores = candidates[order], scores[order]

    def _survivors(self, population: Population, count: int) -> list[int]:
        from pymoo.operators.survival.rank_and_crowding import RankAndCrowding  # slow to import

        options = {"n_survive": count, "random_state": self.random_state, "return_indices": True}
        return list(RankAndCrowding().do(self.problem, population, **options))

    @property
    def progress(self) -> float:
        """The share of the budget that is spent. With no budget to read, it starts again every 3,020 evaluations."""
        return min(budget_share(self.termination, self._told, PAPER_BUDGET), 1.0)

    @property
    def _offspring_count(self) -> int:
        """How many candidates an iteration asks ``propose`` for, if the budget allows."""
        return self.pop_size

    @property
    def evaluations_left(self) -> float:
        """How many evaluations the run may still make; infinite if its termination does not count them."""
        return float(evaluation_budget(self.termination) - self.evaluator.n_eval)

    @property
    def seconds_left(self) -> float:
        """How many seconds the run may still take; infinite if its termination has no limit on time."""
        return time_budget(self.termination) - (time.time() - float(self.start_time))

    def _affordable(self, count: int) -> int:
        return count if count <= 1 else int(min(count, max(self.evaluations_left, 1)))

    def _initialize_infill(self) -> Population:
        given, evaluated = self.sampling, []
        if callable(given):
            given = given(self.problem, self._affordable(self.pop_size), random_state=self.random_state, algorithm=self)
        if isinstance(given, Population):
            self.encoder.checked(given.get("X"))
            evaluated = [individual for individual in given if "F" in individual.evaluated]
            given = [individual.X for individual in given if "F" not in individual.evaluated]
        if given is not None and len(given):
            self._starts = self.encoder.checked(given)
        count = self._affordable(max(self.pop_size - len(evaluated), len(self._starts)))
        fresh = members_of(self._repaired(self.first_candidates(count))) if count else []
        return gathered(evaluated + fresh)

    def infill(self) -> Any:
        """Return the next individuals to evaluate, without the time that pymoo's method takes to stamp them."""
        if not self.is_initialized:
            return super().infill()
        infills = self._infill()
        for individual in infills.tolist():
            individual.data["n_gen"] = individual.data["n_iter"] = self.n_iter
        return infills

    def _infill(self) -> Population:
        # pymoo counts an iteration after the callback, so a checkpoint taken in one is behind.
        self.n_iter = self._iterations + 1
        if unevaluated := self._follow_pop():
            newcomers = self.encoder.checked([individual.X for individual in unevaluated])
            return self._repaired(newcomers[: self._affordable(len(newcomers))])
        if not len(self.candidates):  # a callback emptied the population, to start again
            return self._repaired(self.encoder.random(self._affordable(self.pop_size), self.random_state))
        return self._repaired(self.propose(self._affordable(self._offspring_count)))

    def _repaired(self, candidates: Array) -> Population:
        population = population_of(self.encoder.as_x(candidates))
        if self.repair is None:
            return population
        population = self.repair(self.problem, population, random_state=self.random_state, algorithm=self)
        repaired = self.encoder.as_x(self.encoder.checked(population.get("X")))
        for individual, x in zip(population, repaired, strict=True):
            individual.X = x
        return population

    def _follow_pop(self) -> list[Individual]:
        """Take up any edit of ``pop``. Individuals without an F are taken out of it, and returned."""
        members = self._members = members_of(self.pop)
        if self._is_mirrored(members):
            return []
        evaluated = [individual for individual in members if _has_objective(individual)]
        candidates = self.encoder.checked([member.X for member in evaluated]) if evaluated else self.candidates[:0]
        scores = self._scores_of(evaluated)
        order = ranking(scores)
        self.pop, self.candidates, self.scores = gathered(evaluated)[order], candidates[order], scores[order]
        self._members = members_of(self.pop)
        if evaluated:
            self._set_optimum()
        return [individual for individual in members if not _has_objective(individual)]

    def _scores_of(self, individuals: list[Individual]) -> Scores:
        return scores_of(individuals, self._constrained, self.scores.shape[1] - 1)

    def _is_mirrored(self, members: list[Individual]) -> bool:
        """Whether ``candidates`` and ``scores`` still agree with ``pop``.

        It is asked in every iteration, so it compares bytes and builds no arrays where it can.
        """
        try:
            if not self.encoder.are_same([member.X for member in members], self.candidates):
                return False
            if self._constrained:
                return self._scores_of(members).tobytes() == self.scores.tobytes()
            return b"".join([member.F.tobytes() for member in members]) == self.scores[:, 1:].tobytes()
        except (AttributeError, IndexError, TypeError, ValueError):  # a newcomer that lacks X or F, or holds lists
            return False

    def _initialize_advance(self, infills: Any = None, **_: Any) -> None:
        self.pop = gathered([])
        self._advance(infills)

    def _advance(self, infills: Any = None, **_: Any) -> None:
        if infills is None:
            raise ValueError("tell needs the evaluated population that ask returned: tell(infills=pop).")
        # Individuals may also come and go between ask and tell.
        waiting = [] if members_of(self.pop) == self._members else self._follow_pop()
        individuals = members_of(infills)
        try:
            scores = self._scores_of(individuals)
        except (IndexError, TypeError):
            raise ValueError("tell needs an F for every individual: algorithm.evaluator.eval(problem, pop).") from None
        self._iterations += 1
        self._told += len(individuals)
        # pymoo's constraint wrappers count on an inner evaluator, so a budget of evaluations would never end.
        if (inner := getattr(self.evaluator, "wrapped", None)) is not None:
            self.evaluator.n_eval = max(self.evaluator.n_eval, inner.n_eval)
        candidates = self.encoder.from_x([individual.X for individual in individuals])
        self.select(infills if isinstance(infills, Population) else gathered(individuals), candidates, scores)
        if waiting:
            self.pop = gathered(members_of(self.pop) + waiting)

    def _set_optimum(self) -> None:
        if self.problem.n_obj > 1:
            self.opt = filter_optimum(self.pop[: len(self.scores)], least_infeasible=True)
            return
        best = 0
        if self._constrained:  # a wrapper may have tolerated violations while they were ranked
            best = ranking(scores_of(members_of(self.pop)[: len(self.scores)], True))[0]
        self.opt = self.pop[best : best + 1].copy()

    def _finalize(self) -> None:
        self._follow_pop()  # the last callback's migrants


def _has_objective(individual: Individual) -> bool:
    return individual.F is not None and len(individual.F) > 0
