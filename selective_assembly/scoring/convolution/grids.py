"""Choose the coarsest grid on which a sum's convolution is true to a count."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import irfft

from selective_assembly.arrays import Array
from selective_assembly.scoring.convolution.spectra import ConvolutionGrid, blur_of, slip_axis, transforms_of
from selective_assembly.scoring.convolution.sums import BinnedSum, Term


@dataclass(frozen=True)
class GridSettings:
    """How fine a grid must be, and how fine it may be."""

    tolerance: float = 5e-4  # of a share, in the trial; half of what the docs promise
    blur: float = 0.01  # the variance that the first grid adds, as a part of the narrowest combination's
    refinements: tuple[int, ...] = (1, 2, 4, 8, 16)  # the first grid's step is divided by these in turn
    trial_refinement: int = 96  # the grid that they are tried against
    max_trial_points: int = 2**22
    higher_peak: float = 1.5  # times the narrowest bin's; a bin with no higher a peak is no harder on the grid
    peak_sample: int = 2000  # of a bin's parts, in which its peak is sought
    max_points: int = 2**19
    max_transformed: int = 2**27  # points in all bins' transforms: a few seconds
    max_table_work: int = 2**35  # points times combinations: about a second
    max_lattice_divisor: int = 1000  # the least gap between readings may be so many steps of their lattice


SETTINGS = GridSettings()


def choose_grid(binned: BinnedSum, combinations: int, counted: float = 0) -> ConvolutionGrid | None:
    """Choose the grid to convolve on.

    The result is None where no grid that can be afforded for a table of so many combinations passes every trial.

    A trial is one combination of bins against a far finer grid, for a limit anywhere. That of the narrowest bins
    catches too wide a step, too few parts and rounded readings. Those of the most peaked catch a lump in any bin.
    Combinations of up to ``counted`` distinct tuples need no grid, and get no trial for their lumps.
    """
    # With slips, the values are readings, which the gauge's error does not blur.
    terms = [replace(term, variances=0 * term.variances) if term.slips else term for term in binned.terms]
    narrowest = [_narrowest_bin(term) for term in terms]
    variance = sum(
        term.copies * (term.values[number].var() + term.variances[number])
        for term, number in zip(terms, narrowest, strict=True)
    )
    first = math.sqrt(SETTINGS.blur * variance / blur_of(terms))
    finest = (binned.span[1] - binned.span[0] + 2 * binned.error_reach) / _most_points(binned, combinations)
    trial_step = max(first, finest) / SETTINGS.trial_refinement
    blurred = any(term.variances.any() for term in terms)
    lattice = None if blurred else _lattice(binned, trial_step)
    tried = [narrowest, *_peaked_combinations(terms, narrowest, max(first, finest), counted)]
    trials = [_Trial(terms, numbers, ConvolutionGrid(lattice or trial_step, lattice)) for numbers in tried]
    for refinement in SETTINGS.refinements:
        step = max(first / refinement, finest)
        if lattice and step < 4 * lattice and lattice >= finest:
            return ConvolutionGrid(lattice, lattice)
        if not variance:
            return None
        if all(trial.passes(step) for trial in trials):
            return ConvolutionGrid(step, lattice)
    return ConvolutionGrid(lattice, lattice) if lattice and lattice >= finest else None


class _Trial:
    """A trial of a grid, on the combination with one of these bins for each term."""

    def __init__(self, terms: list[Term], numbers: list[int], fine: ConvolutionGrid) -> None:
        chosen = [term.only(number) for term, number in zip(terms, numbers, strict=True)]
        self._sum = BinnedSum(chosen, -math.inf, math.inf)
        coarsest = (self._sum.span[1] - self._sum.span[0]) / SETTINGS.max_trial_points
        self._fine = fine if fine.step >= coarsest else ConvolutionGrid(coarsest)

    @cached_property
    def _reference(self) -> tuple[Array, Array]:
        return _cumulative(self._sum, self._fine)

    def passes(self, step: float) -> bool:
        if self._fine.lattice is None and step < 4 * self._fine.step:
            return False  # the finer grid cannot be afforded
        limits, chances = self._reference
        errors = np.interp(limits, *_cumulative(self._sum, ConvolutionGrid(step))) - chances
        return bool(np.abs(errors).max() <= SETTINGS.tolerance)


def _peaked_combinations(terms: list[Term], narrowest: list[int], step: float, counted: float) -> list[list[int]]:
    """The most peaked of the well-filled bins; and those with a thin bin's higher peak, for one term or for all."""
    filled, peaked = [], []
    for term, narrow in zip(terms, narrowest, strict=True):
        peaks = np.array([_peak(values, step) for values in term.values])
        peaks[narrow] *= SETTINGS.higher_peak
        filled.append(int(np.argmax(np.where(_is_well_filled(term), peaks, 0.0))))
        peaked.append(int(np.argmax(peaks)))
    one_thin = ([*filled[:index], number, *filled[index + 1 :]] for index, number in enumerate(peaked))
    found = dict.fromkeys(map(tuple, [filled, *one_thin, peaked]))
    return [
        list(numbers)
        for numbers in found
        if list(numbers) != narrowest
        and math.prod(term.distinct[number] for term, number in zip(terms, numbers, strict=True)) > counted
    ]


def _peak(values: Array, step: float) -> float:
    """The greatest share of a bin's values within a quarter of a step."""
    sample = np.sort(values[:: len(values) // SETTINGS.peak_sample + 1])
    within = np.searchsorted(sample, sample + step / 4, side="right") - np.arange(len(sample))
    return float(within.max() / len(sample))


def _most_points(binned: BinnedSum, combinations: int) -> float:
    bins = sum(len(term.values) for term in binned.terms)
    tones = len(slip_axis(binned)[2]) if binned.true_limits else 1
    return min(SETTINGS.max_points, SETTINGS.max_transformed / bins, SETTINGS.max_table_work / combinations) / tones


def _narrowest_bin(term: Term) -> int:
    return int(min(np.flatnonzero(_is_well_filled(term)), key=lambda number: term.values[number].var()))


def _is_well_filled(term: Term) -> Array:
    sizes = np.array([len(values) for values in term.values])
    return np.asarray(sizes >= sizes.mean() / 2)


def _cumulative(binned: BinnedSum, grid: ConvolutionGrid) -> tuple[Array, Array]:
    """For terms of one bin each: the ends of the grid's cells, and the chance of a sum below each."""
    size, positions = grid.size(binned), grid.positions(binned)
    product = np.prod([transforms_of(term, grid.step, size)[0][0] for term in binned.terms], axis=0)
    shift = -int(np.argmin(positions))
    ends = np.append(positions.min() - grid.step, np.roll(positions, shift)) + grid.step / 2
    return ends, np.append(0.0, np.cumsum(np.roll(irfft(product * grid.sharpening(binned), size), shift)))


def _lattice(binned: BinnedSum, least: float) -> float | None:
    """The widest step, of at least ``least``, that all of each term's values are multiples of apart."""
    neighbours = np.abs(np.diff(max(binned.terms[0].values, key=len)))
    if ((neighbours > 2 * binned.rounding) & (neighbours < least / 2)).any():
        return None  # which spares sorting a large lot
    offsets = np.concatenate([values - term.ends.min() for term in binned.terms for values in term.values])
    distinct = np.unique(offsets)
    gaps = np.diff(distinct)
    if not (gaps := np.sort(gaps[gaps > binned.rounding])[:64]).size:
        return 1.0  # all sums are the same, and any step will do
    steps = gaps[0] / np.arange(1, min(gaps[0] / least, SETTINGS.max_lattice_divisor) + 1)
    multiples = gaps / steps[:, None]
    for step in steps[(np.abs(multiples - multiples.round()) < 1e-4).all(axis=1)]:
        step = distinct[-1] / round(distinct[-1] / step)  # the whole range gives it more exactly than one gap
        if np.abs(distinct - step * (distinct / step).round()).max() <= binned.rounding:
            return float(step)
    return None
