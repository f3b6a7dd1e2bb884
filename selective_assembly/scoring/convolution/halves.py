"""Count a sum's assemblies exactly, by looking one half's sums up among the other half's."""

from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.scoring.convolution.sums import BinnedSum


class Halves:
    """Counts a sum's good assemblies by meeting in the middle.

    It takes about the square root of the work of listing them, and equal values count as one.

    It serves the combinations whose sums are too few for a grid. It knows nothing of sets or of a gauge's error.
    """

    def __init__(self, binned: BinnedSum) -> None:
        self.binned = binned
        self.able = not binned.error_reach and all(term.copies == 1 for term in binned.terms)

    @cached_property
    def _distinct(self) -> list[list[tuple[Array, Array]]]:
        """For each term and bin, its values and how often each occurs."""
        return [[np.unique(values, return_counts=True) for values in term.values] for term in self.binned.terms]

    def tuples(self, numbers: Sequence[Array]) -> Array:
        """How many tuples of distinct values each combination has."""
        tuples: Array = reduce(np.multiply, (term.distinct[numbers[term.component]] for term in self.binned.terms))
        return tuples

    def chances(self, numbers: Sequence[Array]) -> Array:
        terms = self.binned.terms
        bins = np.stack([numbers[term.component] for term in terms], axis=1)
        cut = len(terms) // 2
        (firsts, first_of), (seconds, second_of) = (
            np.unique(half, axis=0, return_inverse=True) for half in (bins[:, :cut], bins[:, cut:])
        )
        sought = [self._sums(first, 0) for first in firsts]
        lower, upper = self.binned.lower - self.binned.rounding, self.binned.upper + self.binned.rounding
        chances = np.empty(len(bins))
        order = np.argsort(second_of.ravel(), kind="stable")
        for second, chosen in zip(
            seconds, np.split(order, np.cumsum(np.bincount(second_of.ravel()))[:-1]), strict=True
        ):
            sums, weights = self._sums(second, cut)
            below = np.append(0.0, np.cumsum(weights))
            partners = [sought[first] for first in first_of.ravel()[chosen]]
            others, other_weights = map(np.concatenate, zip(*partners, strict=True))
            within = below[np.searchsorted(sums, upper - others, "right")] if upper < np.inf else 1.0
            within = within - (below[np.searchsorted(sums, lower - others)] if lower > -np.inf else 0.0)
            starts = np.cumsum([0, *(len(partner) for partner, _ in partners[:-1])])
            chances[chosen] = np.add.reduceat(within * other_weights, starts)
        return chances

    def _sums(self, bins: Array, first_term: int) -> tuple[Array, Array]:
        """The ascending sums of these bins of the terms from ``first_term`` on, and the chance of each."""
        sums, weights = np.zeros(1), np.ones(1)
        for distinct, number in zip(self._distinct[first_term:], bins, strict=False):
            values, counts = distinct[number]
            sums, weights = np.add.outer(sums, values).ravel(), np.outer(weights, counts / counts.sum()).ravel()
        order = np.argsort(sums)
        return sums[order], weights[order]
