"""The totals that pieces of a few sizes can make."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError

WIDEST_RATIO = 1e5  # of the largest size to a usual one, which then keeps nine digits
_OWN_DIGITS = 12  # of each size; more are binary noise
_DIGITS = 15  # sizes are added as whole numbers, of so many digits for the largest, so that 0.1 + 0.2 is 0.3
_PIECE = 2**56  # what a piece adds to a stack's key beside its size; above any total
_MAX_SUMS = 20_000_000  # tried in adding one more piece
_SUMS_AT_ONCE = 500_000
MAX_STACKS = 250_000


class TooManyStacksError(InputError):
    """The stacks are too many to list."""


class Stacks:
    """Every stack of up to ``most`` pieces, by piece count and then by total. Stack 0 is the empty one.

    A *stack* is a count and a total, whichever pieces make it: the formulas and the tolerance see no more. That
    keeps sizes in even steps to a few hundred stacks. Stacks and sizes are passed as indices, and -1 is none.
    """

    def __init__(
        self, sizes: Iterable[float], most: int, limit: int = MAX_STACKS, only: Iterable[Sequence[int]] | None = None
    ) -> None:
        """List the stacks, and refuse more than ``limit``.

        With ``only``, just those stacks, their parts and single pieces are listed.
        """
        given = np.fromiter(sizes, float)
        self.scale = 10.0 ** (_DIGITS - math.ceil(math.log10(np.abs(given).max() or 1.0)))
        self._size_keys = np.unique(self._keys_of(given))
        self.most = most
        self.units: Array = self._size_keys - _PIECE  # the sizes times ``scale``, as whole numbers
        self.sizes: Array = self.units / self.scale
        levels = self._all_levels(limit) if only is None else self._levels_within(only)
        self._keys = np.concatenate(levels)
        self.pieces: Array = np.repeat(np.arange(most + 1), list(map(len, levels)))
        self.totals: Array = (self._keys - self.pieces * _PIECE) / self.scale

    def _all_levels(self, limit: int) -> list[Array]:
        levels = [np.zeros(1, dtype=np.int64), self._size_keys]
        while len(levels) <= self.most:
            level = levels[0][:0]
            # Size by size, so that too many show long before all sums are made.
            for keys in np.array_split(self._size_keys, math.ceil(len(levels[-1]) * len(self.sizes) / _SUMS_AT_ONCE)):
                level = np.sort(np.append(level, np.add.outer(levels[-1], keys)))
                level = level[np.diff(level, prepend=-1) != 0]
                if len(level) + sum(map(len, levels)) > limit or len(levels[-1]) * len(self.sizes) > _MAX_SUMS:
                    raise TooManyStacksError(
                        f"{len(self.sizes):,} sizes in stacks of up to {self.most} make too many totals to list. "
                        "Lower `stack`, or use fewer sizes."
                    )
            levels.append(level)
        return levels

    def _levels_within(self, stacks: Iterable[Sequence[int]]) -> list[Array]:
        keys = {0, *self._size_keys.tolist()}
        for stack in stacks:
            parts = {0}
            for key in self._size_keys[list(stack)].tolist():
                parts |= {part + key for part in parts}
            keys |= parts
        ordered = np.array(sorted(keys), dtype=np.int64)
        return np.split(ordered, np.searchsorted(ordered, _PIECE * np.arange(1, self.most + 1) - _PIECE // 2))

    def __len__(self) -> int:
        return len(self._keys)

    def index_of(self, sizes: Array) -> Array:
        """Where these sizes stand in ``sizes``."""
        return _find(self._size_keys, self._keys_of(sizes))

    def without(self, stacks: Array | int, sizes: Array) -> Array:
        """What is left of each stack when a piece of each size is taken off; -1 if it can hold no such piece."""
        return np.where(sizes >= 0, _find(self._keys, self._keys[stacks] - self._size_keys[sizes]), -1)

    def made_of(self, sizes: Array) -> Array:
        """Which stacks can be made from any number of pieces of these sizes."""
        possible = np.zeros(len(self), dtype=bool)
        possible[0] = True
        level = np.zeros(1, dtype=int)
        for _ in range(self.most):
            level = np.unique(_find(self._keys, np.add.outer(self._keys[level], self._size_keys[sizes])))
            level = level[level >= 0]
            possible[level] = True
        return possible

    def split(self, stacks: Array, sizes: Array) -> Array:
        """Pieces of these ``sizes`` that make each stack, the largest first: stack by piece, filled up with -1."""
        possible = np.append(self.made_of(sizes), False)
        left, positions = np.unique(stacks, return_inverse=True)
        pieces = np.full((len(left), self.most), -1)
        descending = np.sort(sizes)[::-1]
        for piece in range(self.most if len(sizes) else 0):
            rests = self.without(left[:, None], descending)
            first = possible[rests].argmax(axis=1)
            pieces[:, piece] = np.where(left > 0, descending[first], -1)
            left = np.where(left > 0, rests[np.arange(len(left)), first], 0)
        return pieces[positions]

    def _keys_of(self, sizes: Array) -> Array:
        """The keys of these sizes. A size beyond all that are held gets a key that none of them has."""
        units = np.clip(sizes * self.scale, -(10.0 ** (_DIGITS + 1)), 10.0 ** (_DIGITS + 1))
        noise = 10.0 ** np.maximum(np.ceil(np.log10(np.abs(units) + 1)) - _OWN_DIGITS, 0)
        return np.asarray(np.round(units / noise).astype(np.int64) * noise.astype(np.int64) + _PIECE)


def _find(ascending: Array, wanted: Array) -> Array:
    positions = np.searchsorted(ascending, wanted)
    return np.where(ascending.take(positions, mode="clip") == wanted, positions, -1)
