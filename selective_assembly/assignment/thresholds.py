"""Threshold search, for a loss that the worst items set: a greatest value, a range, or a sum of several such.

A *threshold* strikes out the items whose values on one side lie above it. Lower thresholds lose less but keep fewer
items, and an oracle says whether those are enough. Branch and bound on boxes of thresholds finds the best: if a box's
highest corner keeps too few, so does all of the box. With one side, that is a bisection.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline

Corner: TypeAlias = tuple[int, ...]  # a threshold for each side, as an index into its levels


class Oracle(Protocol):
    """What a problem tells the search. It keeps the best solution that it has met."""

    @property
    def cutoff(self) -> float:
        """Only a lower loss than this is sought. It never rises."""

    def further_loss(self, kept: Array, loss: float) -> float | None:
        """The least that a solution of the ``kept`` items loses beside ``loss``, which is that of their thresholds.

        It is 0 if there is no other loss, never below that, and infinite if the items are too few. None gives
        them up unproven.
        """


class Thresholds:
    """For each term of the loss, ``terms`` has the items' values. A range has two sides: -values and values."""

    def __init__(self, terms: Sequence[Sequence[Array]]) -> None:
        self.values = [values for sides in terms for values in sides]
        self.levels = [np.unique(values) for values in self.values]
        self.lowest: Corner = (0,) * len(self.levels)
        self.highest: Corner = tuple(len(levels) - 1 for levels in self.levels)
        self._term_of_side = [term for term, sides in enumerate(terms) for _ in sides]
        self._least_terms = [0.0 if len(sides) == 2 else -math.inf for sides in terms]  # no range is below 0

    def heights(self, corner: Corner) -> Array:
        return np.array([levels[index] for levels, index in zip(self.levels, corner, strict=True)])

    def loss(self, corner: Corner) -> float:
        return float(np.maximum(np.bincount(self._term_of_side, self.heights(corner)), self._least_terms).sum())

    def kept(self, corner: Corner) -> Array:
        within = [values <= height for values, height in zip(self.values, self.heights(corner), strict=True)]
        return np.asarray(np.all(within, axis=0))

    def raise_lowest(self, may_suffice: Callable[[Array], bool]) -> None:
        """Bisect each side alone. ``may_suffice`` is False only for kept items that are proven too few."""

        def alone(side: int, index: int) -> bool:
            return may_suffice(self.kept(_moved(self.highest, side, index)))

        sides = enumerate(self.highest)
        self.lowest = tuple(bisect_left(range(top), True, key=partial(alone, side)) for side, top in sides)


def threshold_search(thresholds: Thresholds, oracle: Oracle, deadline: Deadline, bound: float = -math.inf) -> float:
    """Find the thresholds of least loss by branch and bound.

    Returns a loss that no solution is below, as ``bound`` is. It is the oracle's cutoff if the search is proven.
    """
    return _BranchAndBound(thresholds, oracle).run(bound, deadline)


class _ThresholdBox(NamedTuple):
    bound: float  # on the whole loss at any corner from ``low`` to ``high``
    low: Corner
    high: Corner
    further_loss: float  # at least


class _BranchAndBound:
    def __init__(self, thresholds: Thresholds, oracle: Oracle) -> None:
        self.thresholds, self.oracle = thresholds, oracle
        self._answers: dict[Corner, float | None] = {}
        self._given_up = math.inf  # the least bound of the boxes that the oracle left open

    def run(self, bound: float, deadline: Deadline) -> float:
        waiting = [self._box(bound, self.thresholds.lowest, self.thresholds.highest, 0.0)]
        while waiting and not deadline.passed:
            box = self._tried(heappop(waiting))
            # Diving from the most promising box down to a single corner finds good solutions early.
            while box and box.low != box.high:
                if deadline.passed:
                    heappush(waiting, box)
                    break
                lower, upper = self._halves(box)
                if box := self._tried(lower):
                    heappush(waiting, upper)
                else:
                    box = self._tried(upper)
        return min(self.oracle.cutoff, self._given_up, *(box.bound for box in waiting))

    def _tried(self, box: _ThresholdBox) -> _ThresholdBox | None:
        """The part of the box that could beat the cutoff, if the oracle finds that its highest corner may suffice."""
        if box.bound >= self.oracle.cutoff:
            return None
        high = tuple(self._highest_of_use(box, side) for side in range(len(box.high)))
        if high not in self._answers:
            self._answers[high] = self.oracle.further_loss(self.thresholds.kept(high), self.thresholds.loss(high))
        further_loss = self._answers[high]
        if further_loss is None:
            self._given_up = min(self._given_up, box.bound)
            return None
        box = self._box(box.bound, box.low, high, further_loss)
        return box if box.bound < self.oracle.cutoff else None

    def _highest_of_use(self, box: _ThresholdBox, side: int) -> int:
        def loses_too_much(index: int) -> bool:
            return self.thresholds.loss(_moved(box.low, side, index)) + box.further_loss >= self.oracle.cutoff

        return bisect_left(range(box.high[side] + 1), True, lo=box.low[side] + 1, key=loses_too_much) - 1

    def _halves(self, box: _ThresholdBox) -> tuple[_ThresholdBox, _ThresholdBox]:
        """Divide a box in two, on the side whose levels lie furthest apart."""
        side = int(np.argmax(self.thresholds.heights(box.high) - self.thresholds.heights(box.low)))
        middle = (box.low[side] + box.high[side]) // 2
        lower = box._replace(high=_moved(box.high, side, middle))
        return lower, self._box(box.bound, _moved(box.low, side, middle + 1), box.high, box.further_loss)

    def _box(self, bound: float, low: Corner, high: Corner, further_loss: float) -> _ThresholdBox:
        return _ThresholdBox(max(bound, self.thresholds.loss(low) + further_loss), low, high, further_loss)


def _moved(corner: Corner, side: int, index: int) -> Corner:
    return (*corner[:side], index, *corner[side + 1 :])
