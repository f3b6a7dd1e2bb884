"""Permutations laid end to end."""

from collections.abc import Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from selective_assembly.arrays import Array, Plans

Integers: TypeAlias = NDArray[np.int64]
Candidates: TypeAlias = NDArray[np.int64]  # candidate by position


class Blocks:
    """The layout of a candidate: one 0-based permutation after another.

    Args:
        sizes: The length of each permutation.
    """

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = np.array(sizes, dtype=np.int64)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.owner = np.repeat(np.arange(len(sizes)), self.sizes)  # the block of each position
        self.offsets = self.starts[self.owner]
        self.positions = np.arange(len(self.owner))
        self.pairs = int((self.sizes * (self.sizes - 1) // 2).sum())  # of positions, within a block
        # A lone permutation is likely a tour or a schedule, where reversing a run is as good a move as a swap.
        self.reversal_rate = 0.5 if len(sizes) == 1 else 0.0

    def __len__(self) -> int:
        return len(self.sizes)

    def random(self, count: int, random_state: np.random.Generator) -> Candidates:
        """Draw ``count`` candidates, all equally likely."""
        keys = random_state.random((count, len(self.owner)))
        # Random keys do not tie, so they can have the unstable sort, which is several times as quick.
        candidates: Candidates = (keys + self.owner).argsort(axis=1) - self.offsets
        return candidates

    def from_keys(self, keys: NDArray[np.float64]) -> Candidates:
        """Candidates whose blocks are ordered as these numbers from 0 to 1 are."""
        candidates: Candidates = (keys + self.owner).argsort(axis=1, kind="stable") - self.offsets
        return candidates

    def checked(self, candidates: Any) -> Candidates:
        """The candidates as integers; pymoo may hand them back as floats."""
        given = np.atleast_2d(np.asarray(candidates))
        if given.ndim != 2 or given.shape[1] != len(self.owner) or given.dtype.kind not in "iuf":
            raise ValueError(
                f"Candidates must be permutations of {self.sizes.tolist()} items end to end, {len(self.owner)} "
                f"numbers in all, not an array of {given.dtype} with shape {given.shape}."
            )
        valid = (given >= 0) & (given < self.sizes[self.owner])
        valid &= np.sort(given + self.offsets, axis=1) == self.positions
        if not valid.all():
            row, position = np.argwhere(~valid)[0]
            block = self.owner[position]
            raise ValueError(
                f"Block {block} of candidate {row} is {given[row, self.owner == block].tolist()}, not a "
                f"permutation of 0 to {self.sizes[block] - 1}. Use the operators in selective_assembly.operators."
            )
        return given.astype(np.int64, copy=False)


_layout = lru_cache(maxsize=64)(Blocks)


def blocks_of(problem: Any) -> Blocks:
    """A problem's ``blocks``, else one permutation. Bounds are no guide: the flow shop's are its machines."""
    sizes = getattr(problem, "blocks", None)
    sizes = (problem.n_var,) if sizes is None else tuple(sizes)
    if sum(sizes) != problem.n_var or min(sizes) < 1:
        raise ValueError(f"blocks {sizes} must be positive and add up to n_var, which is {problem.n_var}.")
    return _layout(sizes)


def plans_of(candidates: Array, axes: int) -> Plans:
    """Candidates of equal blocks, as plan by row by block."""
    return candidates.reshape(len(candidates), axes, -1).transpose(0, 2, 1)


def candidates_of(plans: Plans) -> Array:
    return plans.transpose(0, 2, 1).reshape(len(plans), -1)


def canonical(problem: Any, candidates: Candidates) -> Candidates:
    """One form for candidates that mean the same, if the problem has a ``canonical`` method to give it."""
    method = getattr(problem, "canonical", None)
    return candidates if method is None else np.asarray(method(candidates))


def check_rate(name: str, value: object) -> float:
    """``value`` as a float, if it is a number from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)
