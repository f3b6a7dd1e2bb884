"""Baselines that read single rows through ``problem.row_costs``. On a problem without it, they try plain neighbours."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

import numpy as np

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.arrays import Array, Plans
from selective_assembly.assignment.costs import paired_rows
from selective_assembly.assignment.descent import descend, pair_sides, shuffle_rows
from selective_assembly.operators.blocks import candidates_of, plans_of

_CHANCE = 0.15  # that a losing swap is a random one, which breaks cycles


def has_rows(algorithm: PermutationAlgorithm) -> bool:
    """Whether its problem is one of rows, with a cost for each."""
    blocks = algorithm.blocks
    return hasattr(algorithm.problem, "row_costs") and len(blocks) > 1 and len(set(blocks.sizes)) == 1


def descent_timer(algorithm: PermutationAlgorithm) -> Callable[[], bool]:
    """Says whether a descent that begins now may go on. It keeps half of the time, so that its plan counts."""
    kept = max(algorithm.seconds_left / 2, 0)
    return lambda: math.isinf(kept) or algorithm.seconds_left > kept


def step_by_row_costs(problem: Any, plans: Plans, moved: Array) -> tuple[Array, Array]:
    """A step of the descent that asks the problem for nothing but ``row_costs``."""
    return pair_sides(problem.row_costs(paired_rows(plans, moved)))


class IteratedLocalSearch(PermutationAlgorithm):
    """Shuffle a few rows of the best plan, and descend by linear assignment.

    Args:
        shuffled_rows: How many rows are shuffled.
        sampling, options: As for ``SimulatedAnnealing``.
    """

    def __init__(self, *, shuffled_rows: int = 3, sampling: Any = None, **options: Unpack[Options]) -> None:
        super().__init__(pop_size=1, sampling=sampling, **options)
        self.shuffled_rows = check_size("shuffled_rows", shuffled_rows, 2)

    def propose(self, count: int) -> Array:
        if not has_rows(self):
            return self.encoder.neighbour(self.candidates[:1], self.progress, self.random_state)
        shuffled = shuffle_rows(plans_of(self.candidates[:1], len(self.blocks)), self.shuffled_rows, self.random_state)
        step = partial(step_by_row_costs, self.problem)
        return candidates_of(descend(shuffled, step, self.random_state, partial(self._allow, descent_timer(self))))

    def _allow(self, has_time: Callable[[], bool], plans: int) -> int:
        """A step may be charged an evaluation for each row, and one must be left for its result."""
        return plans if self.evaluations_left > self.blocks.sizes[0] and has_time() else 0


class TabuSearch(PermutationAlgorithm):
    """Read one block's swaps, and make those that gain, or else the one that loses least. Its items may then not move.

    ``pop`` holds the best plan so far, and the walk goes on from any better one.

    Args:
        tenure: For how many readings of their block the items of a losing swap stay where they are.
        sampling, options: As for ``SimulatedAnnealing``.
    """

    def __init__(self, *, tenure: int = 2, sampling: Any = None, **options: Unpack[Options]) -> None:
        super().__init__(pop_size=1, sampling=sampling, **options)
        self.tenure = check_size("tenure", tenure)

    def setup(self, problem: Any, verbose: bool | None = None, **options: Any) -> Any:
        """As pymoo's."""
        self._best = self._walk = np.empty((0, problem.n_var), dtype=int)
        self._barred_for = np.zeros(problem.n_var, dtype=int)  # by block and item
        return super().setup(problem, verbose, **options)

    def propose(self, count: int) -> Array:
        if not has_rows(self) or self.blocks.sizes[0] < 2 or self.evaluations_left <= self.blocks.sizes[0]:
            return self.encoder.neighbour(self.candidates[:1], self.progress, self.random_state)
        if not np.array_equal(self._best, self.candidates[:1]):
            self._best = self._walk = self.candidates[:1].copy()
        plan = plans_of(self._walk, len(self.blocks))[0].copy()
        block = int(self.random_state.integers(len(self.blocks)))
        costs = self.problem.row_costs(paired_rows(plan[None], np.arange(len(self.blocks)) == block))[0]
        plan[:, block] = plan[self._swapped(costs, plan[:, block] + self.blocks.starts[block]), block]
        self._walk = candidates_of(plan[None])
        return self._walk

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
