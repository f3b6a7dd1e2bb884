"""The share of a combination's assemblies that are good, by convolution; and when to count them instead."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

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
    rough_error: float = 2e-3  # of a share, at most, in the steps of a search without a table
    rough_decimals: int = 5  # such a share is rounded to, since noise would keep a descent from ending
    product_work: float = 0.1  # of one complex product, in look-ups
    counting_work: float = 2000.0  # of one combination by halves, likewise


SETTINGS = ShareSettings()
FUTILE_SHARE = 0.01  # below it a row is not built, as its parts are worth more on the shelf


class _Chances:
    """The chances that one sum lies within its limits: 0 or 1 where certain, else from its grid or by halves."""

    def __init__(self, binned: BinnedSum, grid: ConvolutionGrid | None) -> None:
        self.binned, self.halves = binned, Halves(binned)
        self.spectra = None if grid is None else Spectra(binned, grid)
        self._counted_up_to = 0.0
        if grid is None:
            self._counted_up_to = math.inf
        elif self.halves.able and grid.step != grid.lattice:  # on a lattice, the grid is exact
            self._counted_up_to = SETTINGS.few_tuples

    @cached_property
    def rough(self) -> Spectra | None:
        return self.spectra and self.spectra.truncated(SETTINGS.rough_error)[0]

    def lumpy(self, shape: tuple[int, ...], most: int) -> Combinations | None:
        """The combinations that are counted and not convolved, or None if they are more than ``most``."""
        distinct = {term.component: term.distinct for term in self.binned.terms}
        factors = [distinct.get(component, np.ones(size)) for component, size in enumerate(shape)]
        rows, tuples = np.empty((1, 0), dtype=int), np.ones(1)
        for component, of_bins in enumerate(factors):
            least_to_come = math.prod(later.min() for later in factors[component + 1 :])
            kept, bins = np.nonzero(np.outer(tuples, of_bins) * least_to_come <= self._counted_up_to)
            if len(kept) > most:
                return None
            rows, tuples = np.column_stack([rows[kept], bins]), tuples[kept] * of_bins[bins]
        return rows

    def of(self, numbers: Sequence[Array], convolve: Callable[[Spectra], Array]) -> Array:
        """The chances of these combinations.

        ``numbers`` holds each component's bins, in arrays that broadcast to what ``convolve`` gives.
        """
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
    """Shares by convolution, for limits on sums. The characteristics share no component, so their shares multiply.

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
        """The work of one row's share, where a look-up in a table is 1."""
        return 1 + sum(
            len(spectra.weights) * len(spectra.transforms) * SETTINGS.product_work / self.shape[0]
            if (spectra := chances.rough)
            else SETTINGS.counting_work
            for sums in self._characteristics
            for chances in sums
        )

    def pairings(self, plans: Plans, moved: Array) -> Array:
        """The shares for ``Costs.pairings``, to within ``rough_error``: one matrix product for each plan."""

        def paired(chances: _Chances) -> Array:
            if chances.rough is None:
                numbers = np.moveaxis(paired_rows(plans, moved), -1, 0)
                return chances.of(list(numbers), lambda _: np.empty(0))
            return chances.rough.pairings(plans, moved)

        return self._joined(paired, SETTINGS.rough_decimals).astype(float)

    @property
    def spectra(self) -> list[Spectra] | None:
        """The spectra of each sum, if there is only one characteristic and all its sums are convolved."""
        found = [chances.spectra for chances in self._characteristics[0] if chances.spectra]
        return found if len(self._characteristics) == 1 and len(found) == len(self._characteristics[0]) else None

    def lumpy(self, most: int) -> Combinations | None:
        """The combinations of which some sum is counted and not convolved; None if a sum has more than ``most``."""
        found = [chances.lumpy(self.shape, most) for sums in self._characteristics for chances in sums]
        few = [rows for rows in found if rows is not None]
        return np.vstack(few) if len(few) == len(found) else None

    def _joined(self, chances_of: Callable[[_Chances], Array], decimals: int = 12) -> Array:
        # An assembly fails at most one of a characteristic's sums.
        shares = (np.clip(sum(map(chances_of, sums)) - (len(sums) - 1), 0, 1) for sums in self._characteristics)
        # Rounded, so that a table and a single combination agree to the last digit.
        return np.asarray(np.round(reduce(np.multiply, shares), decimals))


def can_list(averages: Averages, combinations: int, listed: int = SETTINGS.listed) -> bool:
    """Whether to count the assemblies of so many combinations one by one."""
    return averages.assemblies <= min(listed // max(combinations, 1), SETTINGS.listed_at_once)


def convolved_shares(averages: Averages, acceptance: Acceptance) -> ConvolvedShares | None:
    """Set up shares by convolution; None where a limit is not a sum, or the result would not be true to a count."""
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
