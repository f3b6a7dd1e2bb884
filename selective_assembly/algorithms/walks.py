"""Walks from neighbour to neighbour, for tabu search and iterated local search on a problem without rows."""

from abc import ABC, abstractmethod

import numpy as np

from selective_assembly.algorithms.populations import Scores
from selective_assembly.arrays import Array
from selective_assembly.operators.encodings import PermutationEncoding

_BATCH = (3, 24)  # the fewest and the most neighbours that are tried at once
_PATIENCE = 0.125  # of the evaluations so far; until then a whole neighbourhood would take too much of the run
_SPARES = 4  # neighbours that are drawn for each one wanted, since some are tabu


def batch_size(failures: int) -> int:
    """How many neighbours to try at once, after so many in vain. Few, while a second gain in a batch would be lost."""
    return min(max(failures // 4, _BATCH[0]), _BATCH[1])


class NeighbourWalk(ABC):
    """A candidate that moves on to any neighbour that is no worse.

    Attributes:
        here: An array of one candidate.
        score: Its constraint violation and its F.
        failures: The neighbours that were tried since the last gain.
    """

    def __init__(self, encoder: PermutationEncoding) -> None:
        self.encoder, self.blocks = encoder, encoder.blocks
        self.evaluations = 0

    def start_at(self, candidate: Array, score: list[float]) -> None:
        self.here, self.score, self.failures = candidate[None].copy(), score, 0

    @property
    def is_stuck(self) -> bool:
        """Whether ``here`` counts as a local optimum. Neighbours are drawn at random, so that is never certain."""
        return self.failures >= min(max(_PATIENCE * self.evaluations, len(self.blocks.owner)), self.blocks.pairs)

    @abstractmethod
    def propose(self, count: int, best: Array, random_state: np.random.Generator) -> Array:
        """At most ``count`` candidates to evaluate next. ``best`` is an array of the best one so far."""

    @abstractmethod
    def advance(self, candidates: Array, scores: Scores) -> None:
        """Go on, now that the proposed candidates have these scores."""

    def _judged(self, scores: Scores) -> tuple[int, list[float], Array]:
        """The index of the best of these neighbours, its score, and which of them gain."""
        listed = scores.tolist()
        gains = np.array([score < self.score for score in listed])
        self.evaluations += len(listed)
        self.failures = 0 if gains.any() else self.failures + len(listed)
        return listed.index(min(listed)), min(listed), gains


class KickedWalk(NeighbourWalk):
    """A walk that leaves a local optimum by starting again from the best so far, with ``kicked`` items rotated."""

    def __init__(self, encoder: PermutationEncoding, kicked: int) -> None:
        super().__init__(encoder)
        self.kicked = kicked

    def propose(self, count: int, best: Array, random_state: np.random.Generator) -> Array:
        if not self.is_stuck:
            return self.encoder.neighbours(self.here.repeat(count, axis=0), random_state)
        kicked = best.copy()
        for start, size in zip(self.blocks.starts, self.blocks.sizes, strict=True):
            positions = start + random_state.permutation(size)[: self.kicked]
            kicked[0, positions] = best[0, np.roll(positions, 1)]
        self.start_at(kicked[0], [np.inf, np.inf])
        return kicked

    def advance(self, candidates: Array, scores: Scores) -> None:
        best, score, gains = self._judged(scores)
        self.encoder.learn(gains)
        if score <= self.score:
            self.here, self.score = candidates[best][None], score


class TabuWalk(NeighbourWalk):
    """A walk that leaves a local optimum by the neighbour that loses least.

    The items at the two ends of each move may not be the end of another for the next ``tenure`` moves.
    """

    def __init__(self, encoder: PermutationEncoding, tenure: int) -> None:
        super().__init__(encoder)
        self.tenure = tenure
        self._barred_for = np.zeros(len(self.blocks.owner), dtype=int)  # by block and item
        self._tried = np.empty(0, dtype=bool)  # of the neighbours that were drawn

    def start_at(self, candidate: Array, score: list[float]) -> None:
        super().start_at(candidate, score)
        self._least_bad: tuple[list[float], Array] | None = None

    def propose(self, count: int, best: Array, random_state: np.random.Generator) -> Array:
        drawn = self.encoder.neighbours(self.here.repeat(_SPARES * count, axis=0), random_state)
        waits = self._barred_for[self._ends(drawn)].max(axis=0)
        # If all are tabu, those that would be free soonest are let through.
        is_allowed = waits == waits.min()
        self._tried = is_allowed & (is_allowed.cumsum() <= count)
        return np.asarray(drawn[self._tried])

    def advance(self, candidates: Array, scores: Scores) -> None:
        best, score, gains = self._judged(scores)
        if len(gains) == self._tried.sum():
            self._tried[self._tried.copy()] = gains
            self.encoder.learn(self._tried)
        if self._least_bad is None or score < self._least_bad[0]:
            self._least_bad = score, candidates[best]
        if score <= self.score or self.is_stuck:
            score, following = self._least_bad
            self._barred_for = np.maximum(self._barred_for - 1, 0)
            self._barred_for[self._ends(following[None])] = self.tenure
            self.start_at(following, score)

    def _ends(self, neighbours: Array) -> Array:
        """The items of ``here`` at the first and at the last position in which each neighbour differs from it."""
        differs, items = neighbours != self.here, self.here[0] + self.blocks.offsets
        return np.array([items[differs.argmax(axis=1)], items[::-1][differs[:, ::-1].argmax(axis=1)]])
