"""Crossover that keeps every block a permutation."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from selective_assembly.operators.blocks import Blocks, Candidates, Integers, blocks_of, canonical, check_rate


def cross(first: Candidates, second: Candidates, blocks: Blocks, random_state: np.random.Generator) -> Candidates:
    """Cross each pair of parents into one child. It keeps ``first`` at the same relative positions in every block."""
    count = len(first)
    rows = np.arange(count)[:, None]
    within = blocks.positions - blocks.offsets
    first, second = first + blocks.offsets, second + blocks.offsets
    if len(blocks) == 1:
        # A tour or a schedule lives in its runs and its order.
        low, high = np.sort(random_state.integers(len(within) + 1, size=(2, count, 1)), axis=0)
        filled = (within >= low) & (within < high)
    else:
        filled = (random_state.random((count, blocks.sizes.max())) < 0.5)[:, within]
    child = first.copy()
    used = np.zeros(first.shape, dtype=bool)
    used[rows, first] = filled
    if len(blocks) > 1:
        # An assignment lives in its positions, so the second parent's stay where they can.
        stays = ~filled & ~used[rows, second]
        child[stays] = second[stays]
        used[rows, second] |= stays
        filled = filled | stays
    child[~filled] = second[~used[rows, second]]
    return child - blocks.offsets


class BlockCrossover(Crossover):  # type: ignore[misc]
    """A crossover in which each child takes whole rows from one parent, and the rest from the other.

    A row is one position across all the blocks.

    On a single permutation this is linear order crossover.

    Args:
        prob: The chance that two parents are crossed, and not copied.
    """

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=check_rate("prob", prob))

    def _do(self, problem: Any, X: Any, *_: Any, random_state: np.random.Generator, **__: Any) -> Integers:
        blocks = blocks_of(problem)
        first, second = (canonical(problem, blocks.checked(parents)) for parents in X)
        return np.stack([cross(first, second, blocks, random_state), cross(second, first, blocks, random_state)])
