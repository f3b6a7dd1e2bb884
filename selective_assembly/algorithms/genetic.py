"""A genetic algorithm on permutations."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.variable import Integer, Real

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.algorithms.tunable import Tunable
from selective_assembly.operators.blocks import Candidates, canonical, check_rate
from selective_assembly.operators.crossover import cross
from selective_assembly.operators.duplicates import repeats
from selective_assembly.operators.encodings import PermutationEncoding
from selective_assembly.operators.moves import check_move

_RETRIES = 3  # of a child that repeats; in a tiny space no number of them would do


class PermutationGA(PermutationAlgorithm):
    """A genetic algorithm for permutations, with binary tournaments, block crossover and elitist survival.

    A child that repeats a known candidate is mutated again. On a single permutation, half the mutations
    reverse a run, which suits tours.

    Args:
        pop_size: How many candidates survive a generation, and how many children it has.
        crossover_rate: The chance that a child has two parents, and is not a copy of one.
        mutation_rate: The chance that a child is mutated.
        move: The mutation: "swap", "insert", "invert", "adaptive" or a pymoo Mutation.
        sampling: Starting candidates: an array, a Population or a pymoo Sampling.
        options: ``repair``, and the keywords of pymoo's ``Algorithm``.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> from selective_assembly.problems import FlowShopProblem
        >>> problem = FlowShopProblem([[5, 1, 9, 3], [2, 6, 7, 8]])  # by Johnson's rule, the optimum is 24
        >>> minimize(problem, sa.PermutationGA(pop_size=10), ("n_eval", 200), seed=1).F.tolist()
        [24.0]
    """

    encoder: PermutationEncoding
    distinct = _takes_move = True
    pop_size = Tunable[int](Integer(bounds=(2, 200)))
    crossover_rate = Tunable[float](Real(bounds=(0.0, 1.0)))
    mutation_rate = Tunable[float](Real(bounds=(0.0, 1.0)))

    def __init__(
        self,
        *,
        pop_size: int = 50,
        crossover_rate: float = 0.9,
        mutation_rate: float = 0.1,
        move: Any = None,
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size=check_size("pop_size", pop_size, 2), sampling=sampling, **options)
        self.crossover_rate = check_rate("crossover_rate", crossover_rate)
        self.mutation_rate = check_rate("mutation_rate", mutation_rate)
        self.move = check_move(move)

    def first_candidates(self, count: int) -> Candidates:
        return canonical(self.problem, super().first_candidates(count))

    def propose(self, count: int) -> Candidates:
        random_state, blocks = self.random_state, self.blocks
        # The population is ranked, so the lower index wins a tournament.
        first, second = self.candidates[random_state.integers(len(self.candidates), size=(2, 2, count)).min(0)]
        crossed = random_state.random((count, 1)) < self.crossover_rate
        children = np.where(crossed, cross(first, second, blocks, random_state), first)
        mutated = random_state.random(count) < self.mutation_rate
        for _ in range(1 + _RETRIES):
            children = self.encoder.mutated(children, mutated, random_state)
            children = canonical(self.problem, children)
            if not (mutated := repeats(children, self.candidates)).any():
                break
        return children
