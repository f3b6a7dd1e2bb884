"""Iterated local search and tabu search. They read ``problem.row_costs`` where they can, and else try neighbours."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

import numpy as np
from pymoo.core.population import Population
from pymoo.core.variable import Integer

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.algorithms.populations import Scores
from selective_assembly.algorithms.tunable import Tunable
from selective_assembly.algorithms.walks import KickedWalk, NeighbourWalk, TabuWalk, batch_size
from selective_assembly.arrays import Array, Plans
from selective_assembly.assignment.costs import paired_rows
from selective_assembly.assignment.descent import descend, pair_sides, shuffle_rows
from selective_assembly.operators.blocks import candidates_of, plans_of
from selective_assembly.operators.encodings import PermutationEncoding
from selective_assembly.operators.moves import AdaptiveMove, check_move

_CHANCE = 0.15  # that a losing swap is a random one, which breaks cycles


def has_rows(algorithm: PermutationAlgorithm) -> bool:
    """Whether the algorithm's problem is one of rows, with a cost for each."""
    blocks = algorithm.blocks
    return hasattr(algorithm.problem, "row_costs") and len(blocks) > 1 and len(set(blocks.sizes)) == 1


def descent_timer(algorithm: PermutationAlgorithm) -> Callable[[], bool]:
    """Return a function that says whether a descent that begins now may go on.

    It keeps half of the time back, so that the descent's plan still counts.
    """
    kept = max(algorithm.seconds_left / 2, 0)
    return lambda: math.isinf(kept) or algorithm.seconds_left > kept


def step_by_row_costs(problem: Any, plans: Plans, moved: Array) -> tuple[Array, Array]:
    """A step of the descent that asks the problem for nothing but ``row_costs``."""
    return pair_sides(problem.row_costs(paired_rows(plans, moved)))


class _LocalSearch(PermutationAlgorithm):
    """The base of tabu search and iterated local search.

    It works on rows if the problem has them and no ``move`` is given, and otherwise follows a ``NeighbourWalk``.
    """

    encoder: PermutationEncoding
    _takes_move = True

    def __init__(self, move: Any, sampling: Any, **options: Unpack[Options]) -> None:
        super().__init__(pop_size=1, sampling=sampling, **options)
        self.move = check_move(move)

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``, as pymoo's ``Algorithm.setup`` does."""
        super().setup(problem, verbose, **options)
        self._best = self.candidates  # as this search last knew it; a callback may bring a better one
        self._walk = None if has_rows(self) and self.move is None else self._new_walk()
        if self._walk is not None and self.move is None:
            self.encoder.move_by(AdaptiveMove(), self.random_state)
        return self

    def _new_walk(self) -> NeighbourWalk:
        raise NotImplementedError

    def _by_rows(self) -> Array:
        raise NotImplementedError

    @property
    def _offspring_count(self) -> int:
        return batch_size(self._walk.failures) if self._walk is not None and len(self._best) else 1

    def propose(self, count: int) -> Array:
        if self._walk is None:
            return self._by_rows()
        if not np.array_equal(self._best, self.candidates[:1]):
            self._best = self.candidates[:1].copy()
            self._walk.start_at(self._best[0], self.scores[0].tolist())
        return self._walk.propose(count, self._best, self.random_state)

    def select(self, infills: Population, candidates: Array, scores: Scores) -> None:
        is_walking = len(self._best) > 0 and np.array_equal(self._best, self.candidates[:1])
        if self._walk is not None and is_walking:
            self._walk.advance(candidates, scores)
        super().select(infills, candidates, scores)
        if self._walk is not None and is_walking:
            self._best = self.candidates[:1].copy()


class IteratedLocalSearch(_LocalSearch):
    """Iterated local search: descend to a local optimum, shuffle a few rows of the best so far, and descend again.

    On a problem with ``row_costs``, the descent is by linear assignment. On any other, or if ``move`` is given, it
    tries random neighbours until many in a row have failed, and the shuffle rotates a few items of each block.

    Args:
        shuffled_rows: How many rows, or items of each block, are shuffled.
        move: "swap", "insert", "invert", "adaptive" or a pymoo Mutation. Without rows, the default is "adaptive".
        sampling, options: As for ``SimulatedAnnealing``.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> from selective_assembly.problems import FlowShopProblem
        >>> problem = FlowShopProblem([[5, 1, 9, 3], [2, 6, 7, 8]])  # by Johnson's rule, the optimum is 24
        >>> minimize(problem, sa.IteratedLocalSearch(), ("n_eval", 200), seed=1).F.tolist()
        [24.0]
    """

    shuffled_rows = Tunable[int](Integer(bounds=(2, 10)))

    def __init__(
        self, *, shuffled_rows: int = 3, move: Any = None, sampling: Any = None, **options: Unpack[Options]
    ) -> None:
        super().__init__(move, sampling, **options)
        self.shuffled_rows = check_size("shuffled_rows", shuffled_rows, 2)

    def _new_walk(self) -> NeighbourWalk:
        return KickedWalk(self.encoder, self.shuffled_rows)

    def _by_rows(self) -> Array:
        shuffled = shuffle_rows(plans_of(self.candidates[:1], len(self.blocks)), self.shuffled_rows, self.random_state)
        step = partial(step_by_row_costs, self.problem)
        return candidates_of(descend(shuffled, step, self.random_state, partial(self._allow, descent_timer(self))))

    def _allow(self, has_time: Callable[[], bool], plans: int) -> int:
        """How many steps the budget allows.

        A step may be charged an evaluation for each row, and one must be left for its result.
        """
        return plans if self.evaluations_left > self.blocks.sizes[0] and has_time() else 0


class TabuSearch(_LocalSearch):
    """Tabu search: make the moves that gain, or else the one that loses least, and bar those items for a while.

    On a problem with ``row_costs``, it reads all the swaps of one block at once. On any other, or if ``move`` is given,
    it tries random neighbours that are not tabu, and takes a losing one when many in a row have failed. ``pop`` holds
    the best candidate so far, and the walk goes on from any better one that a callback puts there.

    Args:
        tenure: For how many moves, or readings of their block, items stay tabu.
        move: "swap", "insert", "invert", "adaptive" or a pymoo Mutation. Without rows, the default is "adaptive".
        sampling, options: As for ``SimulatedAnnealing``.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> from selective_assembly.problems import FlowShopProblem
        >>> problem = FlowShopProblem([[5, 1, 9, 3], [2, 6, 7, 8]])  # by Johnson's rule, the optimum is 24
        >>> minimize(problem, sa.TabuSearch(), ("n_eval", 200), seed=1).F.tolist()
        [24.0]
    """

    tenure = Tunable[int](Integer(bounds=(1, 20)))

    def __init__(self, *, tenure: int = 2, move: Any = None, sampling: Any = None, **options: Unpack[Options]) -> None:
        super().__init__(move, sampling, **options)
        self.tenure = check_size("tenure", tenure)

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """Prepare a run on ``problem``, as pymoo's ``Algorithm.setup`` does."""
        self._current = np.empty((0, problem.n_var), dtype=int)
        self._barred_for = np.zeros(problem.n_var, dtype=int)  # by block and item
        return super().setup(problem, verbose, **options)

    def _new_walk(self) -> NeighbourWalk:
        return TabuWalk(self.encoder, self.tenure)

    def _by_rows(self) -> Array:
        if self.blocks.sizes[0] < 2 or self.evaluations_left <= self.blocks.sizes[0]:
            return self.encoder.neighbour(self.candidates[:1], self.progress, self.random_state)
        if not np.array_equal(self._best, self.candidates[:1]):
            self._best = self._current = self.candidates[:1].copy()
        plan = plans_of(self._current, len(self.blocks))[0].copy()
        block = int(self.random_state.integers(len(self.blocks)))
        costs = self.problem.row_costs(paired_rows(plan[None], np.arange(len(self.blocks)) == block))[0]
        plan[:, block] = plan[self._swapped(costs, plan[:, block] + self.blocks.starts[block]), block]
        self._current = candidates_of(plan[None])
        return self._current

    def _swapped(self, costs: Array, items: Array) -> Array:
        """For each row, the row whose item it takes. ``costs`` is row by item."""
        order = np.arange(len(costs))
        is_barred = self._barred_for[items] > 0
        self._barred_for[items] -= is_barred
        for made in range(len(costs) ** 2):
            taking = costs[:, order] - costs[np.arange(len(costs)), order, None]
            is_allowed = np.outer(~is_barred[order], ~is_barred[order]) & ~np.eye(len(costs), dtype=bool)
            changes = np.where(is_allowed, taking + taking.T, np.inf)
            gains = changes.min() < 0
            if not gains and (made or not is_allowed.any()):
                break
            if not gains and self.random_state.random() < _CHANCE:
                changes = np.where(is_allowed, self.random_state.random(changes.shape), np.inf)
            pair = np.array(np.unravel_index(changes.argmin(), changes.shape))
            order[pair] = order[pair[::-1]]
            if not gains:
                self._barred_for[items[order[pair]]] = self.tenure
                break
        return order
