"""The share of a combination's assemblies that are good, by convolution; and when to count them instead."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from selective_assembly.arrays import Array, Combinations, Plans
from selective_assembly.assignment.costs import MAX_TABLE, paired_rows
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.convolution.grids import choose_grid
from selective_assembly.scoring.convolution.halves import Halves
from selective_assembly.scoring.convolution.spectra import ConvolutionGrid, Spectra
from selective_assembly.scoring.convolution.sums import BinnedSum, binned_sums


@dataclass(frozen=True)
class ShareSettings:
    """Which way of working shares out is taken when."""

    listed: int = 2**25  # a table of so many assemblies is counted one by one, whatever the formula
    listed_at_once: int = 2**22  # but no combination of more, which must fit the memory
    few_tuples: int = 200_000  # a combination with no more distinct tuples is too lumpy for a grid
    most_tuples: int = 2**33  # where no grid will do, combinations up to this size are counted by halves
    product_work: float = 0.15  # of one complex product, in look-ups
    counting_work: float = 2000.0  # of one combination by halves, likewise


SETTINGS = ShareSettings()
FUTILE_SHARE = 0.01  # below it a row is not built, as its parts are worth more on the shelf


class _Chances:
    """Of one sum's lying within its limits: 0 or 1 where that is certain, else from its grid or by halves."""

    def __init__(self, binned: BinnedSum, grid: ConvolutionGrid | None) -> None:
        self.binned, self.halves = binned, Halves(binned)
        self.spectra = None if grid is None else Spectra(binned, grid)
        self._counted_up_to = 0.0
        if grid is None:
            self._counted_up_to = math.inf
        elif self.halves.able and grid.step != grid.lattice:  # on a lattice, the grid is exact
            self._counted_up_to = SETTINGS.few_tuples

    def of(self, numbers: Sequence[Array], convolve: Callable[[Spectra], Array]) -> Array:
        """``numbers`` holds each component's bins, in arrays that broadcast to what ``convolve`` gives."""
        always, never = self.binned.certain(numbers)
        chances = np.where(always | never, always, 0.0 if self.spectra is None else convolve(self.spectra).clip(0, 1))
        if self._counted_up_to:
            lumpy = ~always & ~never & (self.halves.tuples(numbers) <= self._counted_up_to)
            if lumpy.any():
                used = {term.component for term in self.binned.terms}
                chosen = [
                    np.broadcast_to(bins, lumpy.shape)[lumpy] if component in used else bins
                    for component, bins in enumerate(numbers)
                ]
                chances[lumpy] = self.halves.chances(chosen)
        return chances


class ConvolvedShares:
    """For limits on sums. The characteristics share no component, so their shares multiply.

    A share means nothing where a bin is too empty to make an assembly.
    """

    def __init__(self, shape: tuple[int, ...], characteristics: list[list[_Chances]]) -> None:
        self.shape, self._characteristics = shape, characteristics

    def of(self, combinations: Combinations) -> Array:
        numbers = list(combinations.T)
        return self._joined(lambda chances: chances.of(numbers, lambda spectra: spectra.chances(numbers)))

    def table(self) -> Array:
        """The shares of all combinations, the last component's bin changing fastest."""
        numbers = np.ix_(*map(np.arange, self.shape))
        table = self._joined(lambda chances: chances.of(numbers, lambda spectra: spectra.table(self.shape)))
        return np.broadcast_to(table, self.shape).ravel()

    @property
    def work_for_a_row(self) -> float:
        """As ``Costs.work_for_a_row``."""
        return 1 + sum(
            len(spectra.weights) * len(spectra.transforms) * SETTINGS.product_work / self.shape[0]
            if (spectra := chances.spectra)
            else SETTINGS.counting_work
            for sums in self._characteristics
            for chances in sums
        )

    def pairings(self, plans: Plans, moved: Array) -> Array:
        """The shares for ``Costs.pairings``: one matrix product for each plan."""

        def paired(chances: _Chances) -> Array:
            if chances.spectra is None:
                numbers = np.moveaxis(paired_rows(plans, moved), -1, 0)
                return chances.of(list(numbers), lambda _: np.empty(0))
            return np.array([chances.spectra.pairings(list(plan.T), moved) for plan in plans])

        return self._joined(paired)

    def _joined(self, chances_of: Callable[[_Chances], Array]) -> Array:
        # An assembly fails at most one of a characteristic's sums.
        shares = (np.clip(sum(map(chances_of, sums)) - (len(sums) - 1), 0, 1) for sums in self._characteristics)
        # Rounded, so that a table and a single combination agree to the last digit.
        return np.asarray(np.round(reduce(np.multiply, shares), 12))


def can_list(averages: Averages, combinations: int, listed: int = SETTINGS.listed) -> bool:
    """Whether to count the assemblies of so many combinations one by one."""
    return averages.assemblies <= min(listed // max(combinations, 1), SETTINGS.listed_at_once)


def convolved_shares(averages: Averages, acceptance: Acceptance) -> ConvolvedShares | None:
    """None where a limit is not a sum, or where the result would not be true to a count."""
    bins = averages.bins
    if averages.mating != "random" or not (groups := binned_sums(bins, acceptance, averages.gauge)):
        return None
    characteristics = []
    for sums in groups:
        tabled = math.prod(len(term.values) for term in sums[0].terms) if math.prod(bins.shape) <= MAX_TABLE else 1
        grids = [choose_grid(binned, tabled, SETTINGS.few_tuples if Halves(binned).able else 0) for binned in sums]
        if not all(grid or _countable(binned) for grid, binned in zip(grids, sums, strict=True)):
            return None
        characteristics.append(list(map(_Chances, sums, grids)))
    return ConvolvedShares(bins.shape, characteristics)


def _countable(binned: BinnedSum) -> bool:
    most = math.prod(term.distinct.max() for term in binned.terms)
    return Halves(binned).able and most <= SETTINGS.most_tuples
