"""A genetic algorithm on permutations."""

from typing import Any, Unpack

import numpy as np

from selective_assembly.algorithms.base import Options, PermutationAlgorithm, check_size
from selective_assembly.operators.blocks import Integers, canonical, check_rate
from selective_assembly.operators.crossover import cross
from selective_assembly.operators.duplicates import repeats
from selective_assembly.operators.mutation import neighbours

_RETRIES = 3


class PermutationGA(PermutationAlgorithm):
    """Binary tournaments, block crossover, swap mutation and elitist survival of distinct candidates.

    A child that repeats a known candidate is mutated again. On a single permutation, half the mutations
    reverse a run, which suits tours.
    """

    distinct = True

    def __init__(
        self,
        *,
        pop_size: int = 50,
        crossover_rate: float = 0.9,
        mutation_rate: float = 0.1,
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size=check_size("pop_size", pop_size, 2), sampling=sampling, **options)
        self.crossover_rate = check_rate("crossover_rate", crossover_rate)
        self.mutation_rate = check_rate("mutation_rate", mutation_rate)

    def first_candidates(self, count: int) -> Integers:
        return canonical(self.problem, super().first_candidates(count))

    def propose(self, count: int) -> Integers:
        random_state, blocks = self.random_state, self.blocks
        # The population is ranked, so the lower index wins a tournament.
        first, second = self.candidates[random_state.integers(len(self.candidates), size=(2, 2, count)).min(0)]
        crossed = random_state.random((count, 1)) < self.crossover_rate
        children = np.where(crossed, cross(first, second, blocks, random_state), first)
        mutated = random_state.random(count) < self.mutation_rate
        for _ in range(1 + _RETRIES):
            children[mutated] = neighbours(children[mutated], blocks, random_state, 0.5 * (len(blocks) == 1))
            children = canonical(self.problem, children)
            if not (mutated := repeats(children, self.candidates)).any():
                break
        return children
