"""A harmony memory of single rows, with a price for each index.

Whole plans are too coarse to recombine, but rows are not. A row's *reduced cost* is its cost less the prices of its
indices. Every plan pays each price once, so reduced costs rank plans as costs do, and they rank rows far better.
"""

import numpy as np

from selective_assembly.arrays import Array, Rows
from selective_assembly.assignment.packing import least

_SWEEPS = 12  # of Sinkhorn's scaling over the axes; each pricing goes on from the last
_LEAST_EXPONENT = -200.0  # so that no index's rows all weigh nothing
_FAR_OUT = 10.0  # times the spread of the cheaper rows; a dearer one is a penalty, and sets no scale


class RowMemory:
    """A memory of rows, each held once, from plans of ``size`` rows on so many ``axes``.

    Attributes:
        rows: Row by axis.
        costs: Each row's cost, as it was last seen.
        prices: Axis by index.
    """

    def __init__(self, size: int, axes: int) -> None:
        self.rows: Rows = np.empty((0, axes), dtype=int)
        self.costs: Array = np.empty(0)
        self.prices: Array = np.zeros((axes, size))
        # Rows are told apart by a hash. Two that clash, once in 2**64 pairs, only cost the memory a row.
        self._hashes = np.random.default_rng(0).integers(2**64, size=(axes, size), dtype=np.uint64)

    def remember(self, rows: Rows, costs: Array) -> None:
        """Add rows, in an array of any shape, with their costs. One that is not finite is passed over."""
        usable = np.isfinite(costs)
        rows, costs = np.vstack([rows[usable], self.rows]), np.append(costs[usable], self.costs)
        _, firsts = np.unique(_sum_over_axes(self._hashes, rows), return_index=True)
        self._hold(rows[firsts], costs[firsts])

    @property
    def reduced_costs(self) -> Array:
        reduced: Array = self.costs - _sum_over_axes(self.prices, self.rows)
        return reduced

    @property
    def spread(self) -> float:
        """The standard deviation of the reduced costs, without penalties; 1 if they are all alike."""
        above = self.reduced_costs - self.reduced_costs.min()
        ordinary = _FAR_OUT * np.median(above)
        return float(np.std(above[above <= ordinary] if ordinary else above)) or 1.0

    def price(self, temperature: float) -> None:
        """Move the prices until each index is used once by a soft assignment of the rows (Sinkhorn's scaling).

        A row weighs exp(-reduced cost / T), where T is ``temperature`` times the ``spread``. As T falls, the prices
        approach those of the linear relaxation.
        """
        size = self.prices.shape[1]
        for prices, indices in zip(self.prices, self.rows.T, strict=True):
            cheapest = np.full(size, np.inf)
            np.minimum.at(cheapest, indices, self.reduced_costs)
            prices += np.where(np.isfinite(cheapest), cheapest, 0.0)
        softness = temperature * self.spread
        weights = np.exp(np.maximum(-self.reduced_costs / softness, _LEAST_EXPONENT))
        for _ in range(_SWEEPS):
            for prices, indices in zip(self.prices, self.rows.T, strict=True):
                uses = np.bincount(indices, weights, size)
                weights /= uses[indices]
                prices -= softness * np.log(uses, where=uses > 0, out=np.zeros(size))

    def forget(self, most: int, spared: Rows) -> None:
        """Keep so many rows of the least reduced cost, with any of the ``spared`` among them."""
        is_spared = np.isin(_sum_over_axes(self._hashes, self.rows), _sum_over_axes(self._hashes, spared))
        kept = least(np.where(is_spared, -np.inf, self.reduced_costs), most)
        self._hold(self.rows[kept], self.costs[kept])

    def _hold(self, rows: Rows, costs: Array) -> None:
        self.rows, self.costs = np.asfortranarray(rows), costs  # they are read an axis at a time


def _sum_over_axes(figures: Array, rows: Rows) -> Array:
    """For each row, the sum of its indices' figures, which are axis by index."""
    return np.asarray(sum(of_axis[indices] for of_axis, indices in zip(figures, rows.T, strict=True)))
