"""Moves that rearrange one block of a permutation between two of its positions.

A *site* says where each candidate is moved: for each of its blocks, a first and a second position, counted from the
start of the candidate. A block whose two positions are equal stays as it is.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population

from selective_assembly.arrays import Array
from selective_assembly.operators.blocks import Blocks, Candidates, blocks_of, check_rate

_LEAST_CHANCE = 0.05  # of each move, so that one which has stopped paying can come back
_RECALL = 300  # tries of a move, over which its record fades


class Sites(NamedTuple):
    """Where candidates are moved. Each array is candidate by block."""

    chosen: Array
    first: Array
    second: Array

    @classmethod
    def drawn(cls, blocks: Blocks, chosen: Array, draws: Array) -> "Sites":
        """In each ``chosen`` block, the two positions that two ``draws`` from 0 to 1 pick. They may coincide."""
        first, second = (draws * blocks.sizes).astype(int) + blocks.starts
        return cls(chosen, first, second)

    @classmethod
    def one_each(cls, blocks: Blocks, count: int, random_state: np.random.Generator) -> "Sites":
        """For each of ``count`` candidates, two different positions in one random block that has two."""
        movable = np.flatnonzero(blocks.sizes > 1) if blocks.sizes.max() > 1 else np.zeros(1, dtype=int)
        which, start, distance, _ = random_state.random((4, count, 1))
        first = (start * blocks.sizes).astype(int)
        second = (first + 1 + (distance * (blocks.sizes - 1)).astype(int)) % blocks.sizes
        chosen = movable[(which * len(movable)).astype(int)] == np.arange(len(blocks))
        return cls(chosen, first + blocks.starts, second + blocks.starts)


class Move(ABC):
    """What the algorithms' ``move=`` becomes."""

    @abstractmethod
    def apply(
        self,
        candidates: Candidates,
        blocks: Blocks,
        sites: Sites,
        random_state: np.random.Generator,
        guides: Candidates | None = None,
    ) -> Candidates:
        """Return copies of the candidates, moved at their sites.

        With ``guides``, one for each candidate, a move is aimed: it keeps its first position, and ends where the
        candidate gains a position or an adjacency of its guide. If it has that already, the move stays as drawn.
        """

    def learn(self, successes: Array) -> None:  # noqa: B027
        """Take note of which candidates of the last ``apply`` did well. Only ``AdaptiveMove`` has a use for that."""


class BlockMutation(Mutation, Move):  # type: ignore[misc]
    """A move of one kind. As a pymoo Mutation, it is made between two random positions of one random block."""

    def __init__(self, prob: float = 1.0) -> None:
        super().__init__(prob=check_rate("prob", prob))

    @abstractmethod
    def sources(self, positions: Array, first: Array, second: Array) -> Array:
        """For each position, the one whose item it takes."""

    @abstractmethod
    def aim(self, first: Array, holder: Array, follower: Array) -> tuple[Array, Array]:
        """The two positions of an aimed move.

        ``holder`` is where the candidate has the item that its guide has at ``first``. ``follower`` is where it has
        the item that, in its guide, follows its own item at ``first``.
        """

    def apply(
        self,
        candidates: Candidates,
        blocks: Blocks,
        sites: Sites,
        random_state: np.random.Generator,
        guides: Candidates | None = None,
    ) -> Candidates:
        return self.rearranged(candidates, blocks, sites, guides)

    def rearranged(self, candidates: Candidates, blocks: Blocks, sites: Sites, guides: Candidates | None) -> Candidates:
        """Return copies of the candidates, moved at their sites.

        The sites settle a move of one kind, so it needs no random numbers.
        """
        targets = None if guides is None else _targets(candidates, guides, blocks, sites.first)
        return _taken(candidates, self.all_sources(blocks, sites, targets))

    def all_sources(self, blocks: Blocks, sites: Sites, targets: tuple[Array, Array] | None) -> Array:
        """Candidate by position: the position whose item it takes."""
        chosen, first, second = sites
        if targets is not None:
            aimed = self.aim(first, *targets)
            first, second = np.where(aimed[0] == aimed[1], (first, second), aimed)
        second = np.where(chosen, second, first)
        if len(blocks) > 1:
            first, second = first[:, blocks.owner], second[:, blocks.owner]
        return self.sources(blocks.positions, first, second)

    def _do(self, problem: Any, X: Any, *_: Any, random_state: np.random.Generator, **__: Any) -> Candidates:
        blocks = blocks_of(problem)
        return self.apply(blocks.checked(X), blocks, Sites.one_each(blocks, len(X), random_state), random_state)


class SwapMutation(BlockMutation):
    """Swap two items of one random block. It suits assignments and layouts, where an item's position counts.

    Args:
        prob: The chance that a candidate is mutated.
    """

    def sources(self, positions: Array, first: Array, second: Array) -> Array:
        return np.where((positions == first) | (positions == second), first + second - positions, positions)

    def aim(self, first: Array, holder: Array, follower: Array) -> tuple[Array, Array]:
        return first, holder


class InsertMutation(BlockMutation):
    """Take one item out of a random block, and put it back elsewhere. It suits schedules, where order counts.

    Args:
        prob: The chance that a candidate is mutated.
    """

    def sources(self, positions: Array, first: Array, second: Array) -> Array:
        shifts = np.sign(second - first) * ((positions - first) * (positions - second) <= 0)
        return np.where(positions == second, first, positions + shifts)

    def aim(self, first: Array, holder: Array, follower: Array) -> tuple[Array, Array]:
        return follower, first + (follower > first)


class InvertMutation(BlockMutation):
    """Reverse a run of items in one random block. It suits tours, where an item's neighbours count.

    Args:
        prob: The chance that a candidate is mutated.
    """

    def sources(self, positions: Array, first: Array, second: Array) -> Array:
        return np.where((positions - first) * (positions - second) <= 0, first + second - positions, positions)

    def aim(self, first: Array, holder: Array, follower: Array) -> tuple[Array, Array]:
        last = np.maximum(first, follower)
        return np.minimum(np.minimum(first, follower) + 1, last), last


class AdaptiveMove(Move):
    """Choose among swap, insert and invert, each with a chance that follows the square of its recent success.

    It needs to hear how its moves did, so it is no pymoo Mutation. Give it as ``move=`` to this package's algorithms.
    """

    def __init__(self) -> None:
        self._moves = (SwapMutation(), InsertMutation(), InvertMutation())
        self._tries, self._successes = np.ones(len(self._moves)), np.ones(len(self._moves))
        self._last: Array | None = None  # candidate by move: whether it was made

    @property
    def chances(self) -> Array:
        """The present chances of a swap, an insertion and an inversion."""
        weights = ((self._successes + 0.5) / self._tries) ** 2
        return np.asarray(_LEAST_CHANCE + (1 - _LEAST_CHANCE * len(weights)) * weights / weights.sum())

    def apply(
        self,
        candidates: Candidates,
        blocks: Blocks,
        sites: Sites,
        random_state: np.random.Generator,
        guides: Candidates | None = None,
    ) -> Candidates:
        kinds = self.chances.cumsum()[:-1].searchsorted(random_state.random(len(candidates)))
        targets = None if guides is None else _targets(candidates, guides, blocks, sites.first)
        sources = np.empty_like(candidates)
        for kind in set(kinds.tolist()):
            np.copyto(sources, self._moves[kind].all_sources(blocks, sites, targets), where=kinds[:, None] == kind)
        made = (kinds[:, None] == np.arange(len(self._moves))) & sites.chosen.any(axis=1, keepdims=True)
        # The GA moves some of its children again before any is evaluated.
        self._last = made | self._last if self._last is not None and len(self._last) == len(made) else made
        return _taken(candidates, sources)

    def learn(self, successes: Array) -> None:
        made, self._last = self._last, None
        if made is not None and len(made) == len(successes):
            tries = made.sum(axis=0)
            kept = (1 - 1 / _RECALL) ** tries
            self._tries = kept * self._tries + tries
            self._successes = kept * self._successes + made[successes].sum(axis=0)


class MutationMove(Move):
    """A user's pymoo Mutation, which is given one block at a time as if that were the whole candidate."""

    def __init__(self, mutation: Mutation, algorithm: Any) -> None:
        # In a tuple, because pymoo's tuner walks through attributes, and would go round in a circle.
        self._held = (mutation, algorithm)

    def apply(
        self,
        candidates: Candidates,
        blocks: Blocks,
        sites: Sites,
        random_state: np.random.Generator,
        guides: Candidates | None = None,
    ) -> Candidates:
        (mutation, algorithm), moved = self._held, candidates.copy()
        for block in np.flatnonzero(sites.chosen.any(axis=0) & (blocks.sizes > 1)):
            rows, size = sites.chosen[:, block], int(blocks.sizes[block])
            span = slice(blocks.starts[block], blocks.starts[block] + size)
            problem = algorithm.problem if len(blocks) == 1 else _OneBlock(algorithm.problem, size)
            population = Population.new(X=moved[rows, span])
            mutated = mutation.do(problem, population, random_state=random_state, algorithm=algorithm).get("X")
            if mutated.shape[1:] != (size,) or (np.sort(mutated) != np.arange(size)).any():
                raise ValueError(
                    f"move={type(mutation).__name__} was given permutations of {size} items, and returned something "
                    "else. Give a Mutation that only rearranges its X."
                )
            moved[rows, span] = mutated
        return moved


class _OneBlock:
    """A problem, as if one of its blocks were all its variables."""

    def __init__(self, problem: Any, size: int) -> None:
        self._problem, self.n_var, self.blocks = problem, size, (size,)
        self.xl, self.xu = np.zeros(size), np.full(size, size - 1.0)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._problem, name)


MOVES: dict[str, type[Move]] = {
    "swap": SwapMutation,
    "insert": InsertMutation,
    "invert": InvertMutation,
    "adaptive": AdaptiveMove,
}


def check_move(move: Any) -> Any:
    """Return ``move`` if an algorithm's ``move=`` can take it."""
    if not (move is None or isinstance(move, Move | Mutation) or (isinstance(move, str) and move in MOVES)):
        raise ValueError(f"move must be one of {list(MOVES)}, or an instance of a pymoo Mutation, not {move!r}.")
    return move


def move_for(move: Any, algorithm: Any) -> Move:
    """A fresh ``Move`` for one run of ``algorithm``, from what its ``move=`` was given."""
    if isinstance(check_move(move), str):
        return MOVES[move]()
    is_plain = type(move) in MOVES.values() and (not isinstance(move, Mutation) or move.prob.value == 1)
    return type(move)() if is_plain else MutationMove(move, algorithm) if isinstance(move, Mutation) else move


def _targets(candidates: Candidates, guides: Candidates, blocks: Blocks, first: Array) -> tuple[Array, Array]:
    """The ``holder`` and the ``follower`` of ``BlockMutation.aim``. A guide's last item is its own follower."""
    rows = np.arange(len(candidates))[:, None]
    items, guiding = candidates + blocks.offsets, guides + blocks.offsets
    places, guide_places = np.empty_like(items), np.empty_like(items)
    places[rows, items] = guide_places[rows, guiding] = blocks.positions
    following = np.minimum(guide_places[rows, items[rows, first]] + 1, blocks.starts + blocks.sizes - 1)
    return places[rows, guiding[rows, first]], places[rows, guiding[rows, following]]


def _taken(candidates: Candidates, sources: Array) -> Candidates:
    moved: Candidates = candidates[np.arange(len(candidates))[:, None], sources]
    return moved
