"""Convolve a sum's terms by multiplying their Fourier transforms.

With each bin's terms laid on one grid, the chance that their sum lies within the limits is the real part of
sum over f of weights[f] * product over the components of transform[bin, f] (Parseval's identity). Cutting the
components in two makes that a matrix product, for a whole table or for one step of a descent.
"""

import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.fft import fft, next_fast_len, rfft

from selective_assembly.arrays import Array
from selective_assembly.scoring.convolution.sums import ERROR_REACH, BinnedSum, Term
from selective_assembly.threads import one_blas_thread

_CHUNK = 2**16  # complex numbers worked on at once, so that they stay in the processor's cache
_TABLE_CHUNK = 2**19
_NEGLIGIBLE = 2e-5  # of a share: what all the frequencies that are left out may add up to


@dataclass(frozen=True)
class ConvolutionGrid:
    """A grid of points ``step`` apart. ``lattice`` is the step between the sums that can occur, if they have one."""

    step: float
    lattice: float | None = None

    def size(self, binned: BinnedSum) -> int:
        """The number of points, which is enough that no sum wraps round."""
        least, greatest = binned.span
        margin = sum(term.copies for term in binned.terms) + 2
        return int(next_fast_len(math.ceil((greatest - least + 2 * binned.error_reach) / self.step) + margin, True))

    def positions(self, binned: BinnedSum) -> Array:
        """Each point's sum above the least. The last points stand for sums that the gauge's error puts below it."""
        below = int(binned.error_reach / self.step)
        return np.roll(np.arange(self.size(binned)) - below, -below) * self.step

    def sharpening(self, binned: BinnedSum) -> Array:
        """For each frequency, the factor that undoes the grid's blur to the first order."""
        size = self.size(binned)
        blur = 0.0 if self.step == self.lattice else blur_of(binned.terms)
        return np.asarray(1 + blur * (1 - np.cos(2 * np.pi * np.arange(size // 2 + 1) / size)))

    def inside(self, binned: BinnedSum) -> Array:
        """How much of each point's cell is within the limits."""
        lower, upper = np.array([binned.lower, binned.upper]) - binned.span[0]
        if self.lattice:
            # Whole lumps of assemblies lie on a limit, so it moves out to halfway between two lumps.
            lower = (np.ceil((lower - binned.rounding) / self.lattice) - 0.5) * self.lattice
            upper = (np.floor((upper + binned.rounding) / self.lattice) + 0.5) * self.lattice
        positions = self.positions(binned)
        above_lower, above_upper = (np.clip((positions - end) / self.step + 0.5, 0, 1) for end in (lower, upper))
        return np.asarray(above_lower - above_upper)


def blur_of(terms: Sequence[Term]) -> float:
    """The variance that a grid adds, in steps squared: a sixth for each part, and a twelfth for reading a limit off."""
    return sum(term.copies for term in terms) / 6 + 1 / 12


class Spectra:
    """Works out the chance that one sum is within its limits. ``numbers`` are an array of bins for each component."""

    def __init__(self, binned: BinnedSum, grid: ConvolutionGrid) -> None:
        size = grid.size(binned)
        inside, tones = grid.inside(binned)[None], None
        if binned.true_limits:
            tones, true_inside = _true_window(binned, grid.positions(binned) + binned.span[0])
            inside = inside * true_inside
        frequencies = np.arange(size // 2 + 1)
        # Negative frequencies mirror the positive ones.
        doubled = np.where(2 * frequencies % size, 2.0, 1.0)
        weights = (doubled * grid.sharpening(binned) * fft(inside)[:, frequencies].conj() / size).ravel()
        allowance = (1e-12 if grid.step == grid.lattice else _NEGLIGIBLE) / len(binned.terms)
        envelope, kept = np.abs(weights), np.arange(len(weights))
        found = {}
        for term in binned.terms:
            transforms = np.array([row.ravel()[kept] for row in transforms_of(term, grid.step, size, tones)])
            found[term.component] = kept, transforms
            # No transform exceeds 1, so a frequency that has died away stays dead.
            envelope = envelope * np.abs(transforms).max(axis=0)
            alive = _strongest(envelope, allowance)
            envelope, kept = envelope[alive], kept[alive]
        self.weights = weights[kept]
        self.transforms = {
            component: transforms.take(np.searchsorted(then, kept), axis=1)
            for component, (then, transforms) in found.items()
        }

    def chances(self, numbers: Sequence[Array]) -> Array:
        chances = np.empty(len(numbers[0]))
        step = max(_CHUNK // len(self.weights), 1)
        for start in range(0, len(chances), step):
            chunk = [bins[start : start + step] for bins in numbers]
            chances[start : start + step] = self._product(chunk, self.transforms, self.weights).real.sum(axis=1)
        return chances

    def pairings(self, plans: Array, moved: Array) -> Array:
        """The chance of each row with the moved components' bins of each row: plan by row by row."""
        numbers = list(plans.reshape(-1, plans.shape[2]).T)
        held = self._product(numbers, [index for index in self.transforms if not moved[index]], self.weights)
        taken = self._product(numbers, [index for index in self.transforms if moved[index]], 1)
        return _real_products(*(side.reshape(*plans.shape[:2], -1) for side in (held, taken)))

    def truncated(self, allowance: float) -> tuple[Self, float]:
        """These spectra in single precision, without the faintest frequencies; and the most that those add up to."""
        envelope = np.abs(self.weights) * np.prod([np.abs(bins).max(axis=0) for bins in self.transforms.values()], 0)
        kept = _strongest(envelope, allowance)
        rough = copy.copy(self)
        rough.weights = self.weights[kept].astype(np.complex64)
        rough.transforms = {
            index: bins.take(kept, axis=1).astype(np.complex64) for index, bins in self.transforms.items()
        }
        return rough, float(np.delete(envelope, kept).sum())

    def half_vectors(self, components: Sequence[int], shape: Sequence[int], *, conjugate: bool) -> Array:
        """A vector for each combination of these components' bins, the last changing fastest.

        Its dot product with a ``conjugate`` one of the other components is the chance of the whole combination.
        """
        # Half of each weight's size goes to each side, so that neither side's vectors are needlessly long.
        root = np.sqrt(np.abs(self.weights))
        product = (root if conjugate else root * np.exp(1j * np.angle(self.weights))).astype(self.weights.dtype)[None]
        for component in components:
            bins = self.transforms.get(component, np.ones((shape[component], 1), dtype=product.dtype))
            product = (product[:, None] * bins).reshape(-1, len(self.weights))
        vectors: Array = (product.conj() if conjugate else product).view(product.real.dtype)
        return vectors

    def table(self, shape: Sequence[int]) -> Array:
        """The chances of all combinations, with an axis of length 1 for a component that is not in the sum."""
        transforms = list(self.transforms.values())
        sizes = np.cumprod([1, *map(len, transforms)])
        cut = int(np.argmin(sizes + sizes[-1] // sizes))
        table = np.zeros((sizes[cut], sizes[-1] // sizes[cut]))
        step = max(_TABLE_CHUNK // sum(table.shape), 1)
        for start in range(0, len(self.weights), step):
            chunk = slice(start, start + step)
            halves = [self.weights[None, chunk], np.ones_like(self.weights[None, chunk])]
            for index, transform in enumerate(transforms):
                side = 0 if index < cut else 1
                halves[side] = (halves[side][:, None] * transform[:, chunk]).reshape(-1, halves[side].shape[1])
            table += _real_products(*halves)
        return table.reshape([size if index in self.transforms else 1 for index, size in enumerate(shape)])

    def _product(self, numbers: Sequence[Array], components: Iterable[int], first: Array | float) -> Array:
        product = np.full((len(numbers[0]), len(self.weights)), first, dtype=self.weights.dtype)
        for component in components:
            product *= self.transforms[component].take(numbers[component], axis=0)
        return product


def _real_products(first: Array, second: Array) -> Array:
    """The real part of first @ second.T, at half the cost. They may be stacks of matrices."""
    real = first.real.dtype
    with one_blas_thread():
        products: Array = first.view(real) @ second.conj().view(real).swapaxes(-1, -2)
    return products


def _strongest(envelope: Array, allowance: float) -> Array:
    """The frequencies that are left, at least one, without the faintest that add up to less than ``allowance``."""
    order = np.argsort(envelope)
    return np.sort(order[min(int(np.searchsorted(np.cumsum(envelope[order]), allowance)), len(order) - 1) :])


def transforms_of(term: Term, step: float, size: int, tones: Array | None = None) -> list[Array]:
    """For each bin, the transform of what its parts add to the sum: tone by frequency.

    ``tones`` are the frequencies of a second axis, the true sum less the sum of the values. Without one, the
    gauge's error blurs the values themselves.
    """
    frequencies = np.arange(size // 2 + 1)
    angular = 2 * np.pi * frequencies[None] / (size * step) if tones is None else tones[:, None]
    origin = term.ends.min()
    transforms = []
    for number, (values, variance) in enumerate(zip(term.values, term.variances, strict=True)):
        positions = (values - origin) / step
        if term.copies == 1 and (tones is None or term.slips is None):
            powers = [rfft(_histogram(positions, 1.0, size))[None]]
        elif tones is None or term.slips is None:
            whole = fft(_histogram(positions, 1.0, size))[None]
            powers = [whole[:, power * frequencies % size] for power in range(2, term.copies + 1)]
            powers.insert(0, whole[:, : len(frequencies)])
        else:
            powers = []
            for power in range(1, term.copies + 1):
                phases = np.outer(tones, term.slips[number])
                histograms = [
                    _histogram(positions, np.cos(power * phase), size)
                    - 1j * _histogram(positions, np.sin(power * phase), size)
                    for phase in phases
                ]
                powers.append(fft(histograms)[:, power * frequencies % size])
        transform = _without_replacement(powers, len(values))
        transforms.append(transform * np.exp(-term.copies * variance * angular**2 / 2) if variance else transform)
    return transforms


def _histogram(positions: Array, weights: Array | float, size: int) -> Array:
    """A histogram on the grid. Each part is shared between its two nearest points, which keeps the mean."""
    below = positions.astype(int)
    upper_part = (positions - below) * weights
    histogram = np.bincount(below, weights - upper_part, size) + np.bincount(below + 1, upper_part, size)
    return histogram / len(positions)


def _without_replacement(powers: list[Array], parts: int) -> Array:
    """The transform of a sum of different parts, from those of 1, 2, ... times one part (Newton's identities)."""
    drawn = [np.ones(1), powers[0]]
    for count in range(2, len(powers) + 1):
        total = sum(
            (-1) ** (power - 1)
            * (math.comb(parts, count - power) * parts / (count * math.comb(parts, count)))
            * powers[power - 1]
            * drawn[count - power]
            for power in range(1, count + 1)
        )
        drawn.append(np.asarray(total))
    return drawn[-1]


def slip_axis(binned: BinnedSum) -> tuple[float, float, Array]:
    """The least and greatest that the true sum less the sum of the values can be, and the tones that resolve it."""
    slips = [term.copies * np.concatenate(term.slips or [np.zeros(1)]) for term in binned.terms]
    least = float(sum(slip.min() for slip in slips)) - binned.error_reach
    greatest = float(sum(slip.max() for slip in slips)) + binned.error_reach
    # The error's own transform is below 1e-4 past 4.3 radians for each sigma.
    count = math.ceil(4.3 * ERROR_REACH / binned.error_reach * (greatest - least) / (2 * np.pi))
    return least, greatest, 2 * np.pi * np.arange(-count, count + 1) / (greatest - least)


def _true_window(binned: BinnedSum, sums: Array) -> tuple[Array, Array]:
    """The tones, and at each sum of values the Fourier series of the slips that keep the true sum within limits."""
    least, greatest, tones = slip_axis(binned)
    first, last = (np.clip(limit - sums, least, greatest) for limit in binned.true_limits or ())
    width, middle = last - first, (first + last) / 2
    series = width * np.sinc(np.outer(tones, width) / (2 * np.pi)) * np.exp(-1j * np.outer(tones, middle))
    return tones, series / (greatest - least)
