"""Find single assemblies within a narrow limit on a sum, by meeting in the middle.

Swaps look at a few thousand neighbours of an assembly. Here many half assemblies are drawn for each half of the
places, and sorting one side's sums lets every pair of halves be tried: a billion assemblies in some milliseconds.
"""

import math

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.scoring.convolution.terms import CONSTANT, Window, are_finite, windows

_HALVES = 2**15  # drawn for each side in one try
_LEAST_ASSEMBLIES = 10**6  # that the spare parts can make; fewer are soon enumerated
_TRIES_A_SECOND = 0.5  # in vain, for each second of the time limit


def rows_from_spares(instance: Instance, kept: PartRows, budget: Budget) -> PartRows:
    """Good rows of parts that are not in ``kept``. They may share parts with each other. None, if this gives up."""
    spares = instance.spares(kept)
    sets = zip(spares, instance.places_of, strict=True)
    assemblies = math.prod(math.comb(len(parts), len(places)) for parts, places in sets)
    if len(instance.places) < 4 or assemblies < _LEAST_ASSEMBLIES or not (window := _narrowest_window(instance)):
        return instance.no_rows
    for _ in range(math.ceil(_TRIES_A_SECOND * budget.seconds)):
        if budget.deadline.passed:
            break
        rows = _joined_halves(instance, spares, window, budget.generator)
        if len(rows := rows[instance.good(rows)]):
            return rows
    return instance.no_rows


def _narrowest_window(instance: Instance) -> Window | None:
    """Of the limits that hold a sum on both sides, the one that the fewest assemblies meet."""
    found = [
        window
        for condition in instance.acceptance.conditions
        for window in windows(condition, instance.candidates)
        if math.isfinite(window.upper - window.lower) and are_finite(window.terms)
    ]

    def share(window: Window) -> float:
        return (window.upper - window.lower) / (math.hypot(*map(np.std, window.terms.values())) or 1.0)

    return min(found, key=share, default=None)


def _joined_halves(instance: Instance, spares: list[Array], window: Window, generator: np.random.Generator) -> PartRows:
    """Each first half with the second half that brings its sum nearest the window's middle, if that is inside."""
    cut = len(instance.places) // 2
    sides: tuple[list[Array], list[Array]] = [], []
    for parts, places in zip(spares, instance.places_of, strict=True):
        in_first = sum(place < cut for place in places)
        # The two halves of a set draw from separate piles, so that they never share a part.
        piles = np.split(generator.permutation(parts), [len(parts) * in_first // len(places)])
        for side, pile, size in zip(sides, piles, (in_first, len(places) - in_first), strict=True):
            side.append(_random_sets(pile, size, generator))
    firsts, seconds = np.hstack(sides[0]), np.hstack(sides[1])
    first_sums, second_sums = _sums(window, firsts, 0), _sums(window, seconds, cut)
    order = np.argsort(second_sums)
    second_sums = second_sums[order]
    lacking = (window.lower + window.upper) / 2 - window.terms.get(CONSTANT, 0.0) - first_sums
    nearest = np.searchsorted((second_sums[1:] + second_sums[:-1]) / 2, lacking)
    inside = np.abs(second_sums[nearest] - lacking) <= (window.upper - window.lower) / 2
    return np.hstack([firsts[inside], seconds[order[nearest[inside]]]])


def _random_sets(pile: Array, size: int, generator: np.random.Generator) -> Array:
    """Set by part, with no part twice in a set."""
    if size <= 1:
        return pile[generator.integers(max(len(pile), 1), size=(_HALVES, size))]
    # So many parts give far more sets than are drawn.
    pile = pile[: 2 * size + math.ceil(size * _HALVES ** (1 / size)) // 4]
    return generator.permuted(np.tile(pile.astype(np.int32), (_HALVES, 1)), axis=1)[:, :size]


def _sums(window: Window, halves: Array, first_place: int) -> Array:
    sums = np.zeros(len(halves))
    for place, parts in enumerate(halves.T, first_place):
        if place in window.terms:
            sums += window.terms[place][parts]
    return sums
