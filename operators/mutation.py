"""The paper's pitch adjustment, and the neighbours that the baselines try unless they are given a move."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation

from selective_assembly.operators.blocks import Blocks, Candidates, Integers, blocks_of, check_rate
from selective_assembly.operators.moves import SwapMutation as SwapMutation  # programs and pickles look for it here


def swap(candidates: Candidates, rows: Integers, first: Integers, second: Integers) -> Candidates:
    """A copy in which each of the ``rows`` has its ``first`` and ``second`` positions swapped."""
    swapped = candidates.copy()
    swapped[rows, first], swapped[rows, second] = candidates[rows, second], candidates[rows, first]
    return swapped


def adjust_pitch(candidates: Candidates, blocks: Blocks, chosen: NDArray[np.bool_], positions: Integers) -> Candidates:
    """In each ``chosen`` block (candidate by block), swap its two ``positions``, which may coincide."""
    first, second = (positions + blocks.starts)[:, chosen]
    return swap(candidates, np.nonzero(chosen)[0], first, second)


def neighbours(
    candidates: Candidates, blocks: Blocks, random_state: np.random.Generator, reversal_rate: float = 0.0
) -> Candidates:
    """In one block of each candidate, swap two different positions, or reverse the run between them."""
    movable = np.flatnonzero(blocks.sizes > 1)
    if not movable.size:
        return candidates.copy()
    which, start, distance, kind = random_state.random((4, len(candidates)))
    block = movable[(which * len(movable)).astype(int)]
    size, offset = blocks.sizes[block], blocks.starts[block]
    first = (start * size).astype(int)
    second = (first + 1 + (distance * (size - 1)).astype(int)) % size
    moved = swap(candidates, np.arange(len(candidates)), first + offset, second + offset)
    if not reversal_rate:
        return moved
    low, high = (np.sort([first, second], axis=0) + offset)[..., None]
    inside = (kind < reversal_rate)[:, None] & (blocks.positions > low) & (blocks.positions < high)
    return np.take_along_axis(moved, np.where(inside, low + high - blocks.positions, blocks.positions), axis=1)


class SwapPitchAdjustment(Mutation):  # type: ignore[misc]
    """The paper's pitch adjustment: in each block, with probability ``par``, swap two positions that may coincide.

    Mahalingam et al. 2021, steps 7 to 9.

    Args:
        par: The pitch adjustment rate.
    """

    def __init__(self, par: float = 0.3) -> None:
        super().__init__()
        self.par = check_rate("par", par)

    def _do(self, problem: Any, X: Any, *_: Any, random_state: np.random.Generator, **__: Any) -> Candidates:
        blocks = blocks_of(problem)
        draws = random_state.random((3, len(X), len(blocks)))
        return adjust_pitch(blocks.checked(X), blocks, draws[0] < self.par, (draws[1:] * blocks.sizes).astype(int))
