"""Find so many pieces whose total lies in a window, nearest a given total, by meeting in the middle.

Pieces are taken from the largest down. The last three come from a table. The others are extended a piece at a time,
and only while the rest could still reach the window. Of two ways to one total, the one that leaves more choice is kept.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from selective_assembly.arrays import Array

_TABLED = 3  # pieces, at most
_MOST_TABLED = 1_000_000  # ways to extend the table by a piece
_MOST_EXTENDED = 3_000_000  # ways to extend the first pieces by one; of more, an even sample is taken


class TotalWindow(NamedTuple):
    """The totals that will do, from ``lower`` to ``upper``, of which ``ideal`` is best.

    All are whole numbers of the pieces' unit.
    """

    lower: int
    ideal: int
    upper: int


class Found(NamedTuple):
    pieces: Array | None  # positions among the sizes; None if no total lies in the window
    is_exact: bool  # whether every way was tried


class _Partial(NamedTuple):
    """Ways to choose some pieces, by ascending total."""

    totals: Array
    pieces: Array  # way by piece, in the order in which they were taken


class SubsetSum:
    """Finds pieces that add up to a total. ``sizes`` are whole numbers, descending, with one entry for each piece."""

    def __init__(self, sizes: Array) -> None:
        self.sizes, self._sums = sizes, np.array([0, *accumulate(sizes.tolist())], dtype=object)
        self._tails = [_Partial(np.zeros(1, dtype=np.int64), np.full((1, 1), len(sizes), dtype=np.int32))]

    def nearest(self, count: int, window: TotalWindow) -> Found:
        """Find ``count`` pieces with a total in the window, as near its ideal as can be."""
        if count > len(self.sizes) or not self._least(count) <= window.upper or self._sums[count] < window.lower:
            return Found(None, is_exact=True)
        tails = self._tail(min(count - count // 3, _TABLED))
        heads, is_exact = self._heads(count - (tails.pieces.shape[1] - 1), count, window)
        best, least = None, np.inf
        for last in np.unique(heads.pieces[:, -1]).tolist():
            ways, later = np.flatnonzero(heads.pieces[:, -1] == last), np.flatnonzero(tails.pieces[:, -1] > last)
            if not len(later):
                continue
            tail_totals, wanted = tails.totals[later], window.ideal - heads.totals[ways]
            beside = (np.searchsorted(tail_totals, wanted) - np.array([[0], [1]])).clip(0, len(later) - 1)
            totals = heads.totals[ways] + tail_totals[beside]
            misses = np.where((totals >= window.lower) & (totals <= window.upper), abs(totals - window.ideal), np.inf)
            side, way = np.unravel_index(misses.argmin(), misses.shape)
            if misses[side, way] < least:
                least = misses[side, way]
                best = np.append(heads.pieces[ways[way], 1:], tails.pieces[later[beside[side, way]], 1:])
            if not least:
                return Found(best, is_exact=True)
        return Found(best, is_exact)

    def _least(self, count: int) -> int:
        return int(self._sums[-1] - self._sums[len(self.sizes) - count])

    def _tail(self, count: int) -> _Partial:
        """The table of so many pieces, taken from the smallest up; or of fewer, if that would be too large."""
        while len(self._tails) <= count and (below := self._tails[-1].pieces[:, -1]).sum() <= _MOST_TABLED:
            self._tails.append(self._extended(self._tails[-1], np.zeros_like(below), below, keep_last=-1))
        return self._tails[min(count, len(self._tails) - 1)]

    def _heads(self, count: int, in_all: int, window: TotalWindow) -> tuple[_Partial, bool]:
        heads, is_exact = _Partial(np.zeros(1, dtype=np.int64), np.full((1, 1), -1, dtype=np.int32)), True
        for left in range(in_all, in_all - count, -1):
            # With a piece as the largest of those left, the most that they can add, and the least.
            most = (self._sums[left:] - self._sums[:-left]).astype(np.int64)
            least = self.sizes[: len(most)] + self._least(left - 1)
            starts = np.maximum(heads.pieces[:, -1] + 1, np.searchsorted(-least, heads.totals - window.upper))
            stops = np.maximum(np.searchsorted(-most, heads.totals - window.lower, side="right"), starts)
            if (step := int((stops - starts).sum()) // _MOST_EXTENDED + 1) > 1:
                stops, is_exact = np.where(np.arange(len(stops)) % step, starts, stops), False
            heads = self._extended(heads, starts, stops, keep_last=1)
        return heads, is_exact

    def _extended(self, ways: _Partial, starts: Array, stops: Array, *, keep_last: int) -> _Partial:
        """Each way with each piece from its start to its stop.

        Of the ways to one total, the one whose last piece has the least position times ``keep_last`` stays.
        """
        counts = stops - starts
        parents = np.arange(len(counts)).repeat(counts)
        added = (np.arange(len(parents)) - (counts.cumsum() - counts - starts)[parents]).astype(np.int32)
        totals = ways.totals[parents] + self.sizes[added]
        order = np.lexsort((keep_last * added, totals))
        kept = order[np.diff(totals[order], prepend=totals[order[:1]] - 1) != 0] if len(order) else order
        return _Partial(totals[kept], np.column_stack([ways.pieces[parents[kept]], added[kept]]))
