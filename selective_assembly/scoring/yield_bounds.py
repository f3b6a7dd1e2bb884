"""What no one-to-one plan's yield can pass, where the combinations of bins are too many for a table."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array, Combinations, Plans
from selective_assembly.assignment.costs import Costs, rows_at
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.prices import Certificate, priced_bound
from selective_assembly.assignment.products import HalfRows, greatest_excess
from selective_assembly.scoring.convolution.grids import SETTINGS as GRIDS
from selective_assembly.scoring.convolution.spectra import Spectra
from selective_assembly.scoring.shares import ConvolvedShares
from selective_assembly.threads import one_blas_thread


@dataclass(frozen=True)
class BoundSettings:
    """The bound's allowances, as parts of a share, and its limits."""

    dropped: float = 3e-4  # what the frequencies that are left out may add up to
    grid_error: float = GRIDS.tolerance  # of a convolved chance against a count
    rounding: float = 1e-4  # of single precision, in a dot product of vectors about one long
    negligible: float = 2e-4  # an excess below it is not sought, but added
    most_half_rows: int = 300_000
    most_numbers: int = 2**27  # in both sides' vectors: half a gigabyte
    seconds_a_number: float = 6e-8  # to set a certificate up and begin it, which no deadline can stop
    most_lumpy: int = 20_000  # combinations that are counted one by one


SETTINGS = BoundSettings()


def quick_bound(costs: Costs, shares: ConvolvedShares | None) -> float:
    """A bound that needs no search.

    No more are good than are made; nor, for one sum, than if every row were centred between the limits.
    """
    made = costs.quantities(costs.fullest_plan)
    if shares is None or len(spectra := shares.spectra or []) != 1 or shares.lumpy(0) is None:
        return float(made.sum())
    # At each frequency, a sum of products of sizes is greatest with every factor in the same order.
    sizes = [np.sort(np.abs(transform), axis=0) for transform in spectra[0].transforms.values()]
    centred = np.sort(made) @ np.prod(sizes, axis=0) @ np.abs(spectra[0].weights)
    return float(min(made.sum(), centred + SETTINGS.grid_error * made.sum()))


def obstacle(shares: ConvolvedShares, deadline: Deadline) -> str | None:
    """Why ``certified_bound`` would need too much time or memory for these shares, if it would."""
    if shares.lumpy(SETTINGS.most_lumpy) is None:
        return "too many of them hold few different readings, and must be counted one by one. Use fewer bins"
    counts = [math.prod(shares.shape[axis] for axis in half) for half in _halves(shares)]
    length = sum(2 * len(spectra.weights) for spectra, _ in _truncated(shares))
    if max(counts) > SETTINGS.most_half_rows or sum(counts) * length > SETTINGS.most_numbers:
        return f"half of the components alone have {max(counts):,} of them, too many for the memory. Use fewer bins"
    if deadline.left < sum(counts) * length * SETTINGS.seconds_a_number:
        return "the time was too short for a closer one. Give a longer time limit"
    return None


def certified_bound(costs: Costs, shares: ConvolvedShares, plans: Plans, seed: int, deadline: Deadline) -> float:
    """A bound that is checked against every combination, for one characteristic's sums with no ``obstacle``.

    ``plans`` are the best that are known.
    """
    with one_blas_thread():
        return -priced_bound(costs, plans, _Certifier(costs, shares), seed, deadline)


def _halves(shares: ConvolvedShares) -> list[list[int]]:
    axes = list(range(len(shares.shape)))
    return [axes[: len(axes) // 2], axes[len(axes) // 2 :]]


def _truncated(shares: ConvolvedShares) -> list[tuple[Spectra, float]]:
    every = shares.spectra or []
    return [spectra.truncated(SETTINGS.dropped / len(every)) for spectra in every]


class _Certifier:
    """Tries prices against every combination. A share is the dot product of two half rows' vectors, and a constant."""

    def __init__(self, costs: Costs, shares: ConvolvedShares) -> None:
        self.costs, self.halves = costs, _halves(shares)
        truncated = _truncated(shares)
        # An assembly fails at most one of the sums, so their chances add up, less one for each further sum.
        allowances = sum(dropped + SETTINGS.grid_error + SETTINGS.rounding for _, dropped in truncated)
        self.offset = allowances - (len(truncated) - 1)
        self.sides = [
            HalfRows(
                np.hstack([spectra.half_vectors(half, shares.shape, conjugate=bool(side)) for spectra, _ in truncated]),
                _outer(np.minimum, [costs.capacities[axis] for axis in half]),
            )
            for side, half in enumerate(self.halves)
        ]
        # The grid says nothing of these.
        lumpy = shares.lumpy(SETTINGS.most_lumpy)
        assert lumpy is not None
        self.lumpy: Combinations = lumpy
        self.lumpy_gains = -costs.row_costs(lumpy[None])[0] if len(lumpy) else np.empty(0)

    def __call__(self, prices: Array, deadline: Deadline) -> Certificate:
        first, second = (_outer(np.add, list(prices[half])) for half in self.halves)
        negligible = SETTINGS.negligible * self.costs.quantities(self.costs.fullest_plan).mean()
        most, pairs = greatest_excess(self.sides[0], self.sides[1], (first, second), self.offset, negligible, deadline)
        rows = rows_at(pairs[:, 0] * len(second) + pairs[:, 1], self.costs.shape)
        excesses = self.lumpy_gains - prices[np.arange(len(prices)), self.lumpy].sum(axis=1)
        return Certificate(excesses.max(initial=most), np.vstack([rows, self.lumpy[excesses > negligible]]))


def _outer(combine: np.ufunc, figures: list[Array]) -> Array:
    """For each half row, the last axis changing fastest: its indices' figures combined."""
    combined = figures[0]
    for of_axis in figures[1:]:
        combined = combine.outer(combined, of_axis).ravel()
    return combined
