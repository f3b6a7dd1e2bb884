"""A proven limit on the good assemblies of any matching.

Where a limit can be written as "the parts' terms add up to at least 0", m good assemblies need the m best
terms of each place to do so too. That covers sums, ratios of sums (the clutch) and products.
"""

import math
from bisect import bisect_left

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.instance import Instance
from selective_assembly.matching.methods.runs import runs
from selective_assembly.model.functions import EPSILON
from selective_assembly.scoring.convolution.terms import CONSTANT, Terms, are_finite, half_spaces


def upper_bound(instance: Instance) -> int:
    """The most good rows that any matching can have, or the number wanted if that is less."""
    if not instance.acceptance.may_pass(*instance.extremes):
        return 0
    conditions = [criterion.outer for criterion in instance.acceptance.criteria]
    with np.errstate(all="ignore"):
        sums = [terms for condition in conditions for terms in half_spaces(condition, instance.candidates)]
    sums = [terms for terms in sums if are_finite(terms)]
    usable = _usable(instance, sums)
    bound = min(
        instance.wanted,
        *(int(parts.sum()) // len(places) for parts, places in zip(usable, instance.places_of, strict=True)),
        *(len(sets) for _, sets in runs(instance)),
    )
    for terms in sums:
        if bound:
            bound = _most(terms, instance, usable, bound)
    return bound


def pooled_terms(terms: Terms, places: list[int]) -> list[tuple[Array, int]]:
    """The terms at one component's places, each with how many an assembly takes. Places that count alike share one."""
    present = [terms[place] for place in places if place in terms]
    if present and all(np.array_equal(present[0], term) for term in present[1:]):
        return [(present[0], len(present))]
    return [(term, 1) for term in present]


def _usable(instance: Instance, sums: list[Terms]) -> list[Array]:
    """Which parts may be in a good assembly. One that fails beside the best of all others is in none."""
    usable = [np.ones(count, dtype=bool) for count in instance.counts]
    for terms in sums:
        room = sum(term.max() for term in terms.values()) + _rounding(terms)
        for component, places in enumerate(instance.places_of):
            if all(place in terms for place in places):
                usable[component] &= np.any([terms[place] - terms[place].max() + room >= 0 for place in places], axis=0)
    return usable


def _rounding(terms: Terms) -> float:
    """An allowance for each assembly that is above the error of the running sums. It can only loosen the bound."""
    parts = max(term.size for term in terms.values())
    return EPSILON * (16 + 2 * math.sqrt(parts)) * float(sum(np.abs(term).max() for term in terms.values()))


def _most(terms: Terms, instance: Instance, usable: list[Array], ceiling: int) -> int:
    constant = float(terms.get(CONSTANT, 0.0)) + _rounding(terms)
    pools = []  # how many terms an assembly takes from the pool, and the sum of its j best for each j from 0
    for component, places in enumerate(instance.places_of):
        for term, size in pooled_terms(terms, places):
            ranked = np.sort(term[usable[component]])[::-1][: ceiling * size]
            middle = ranked[len(ranked) // 2]  # taken out, to keep the running sums small and exact
            constant += size * middle
            pools.append((size, np.append(0.0, np.cumsum(ranked - middle))))
    total = np.sum([best[::size] for size, best in pools], axis=0) + constant * np.arange(ceiling + 1)

    def impossible(count: int) -> bool:
        j = np.arange(count + 1)
        for size, best in pools:
            others = total[: count + 1] - best[: count * size + 1 : size]
            # j assemblies that hold a pool's j worst parts must get by, with the best of all else.
            worst = best[count * size] - best[count * size :: -1][: count + 1]
            if (others + worst + (best[j * (size - 1)] if size > 1 else 0.0) < 0).any():
                return True
            # And j assemblies must get by without the best parts, one of which each of the others may hold.
            if size > 1 and (others + best[count - j + j * size] - best[count - j] < 0).any():
                return True
        return bool(total[count] < 0)

    most = int(np.flatnonzero(total >= 0)[-1])
    return bisect_left(range(most), True, key=impossible) - 1 if impossible(most) else most
