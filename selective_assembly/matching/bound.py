"""A proven limit on the good assemblies of any matching.

Where a limit can be written as "the parts' terms add up to at least 0", m good assemblies need the m best
terms of each place to do so too. That covers sums, ratios of sums (the clutch) and products.
"""

from bisect import bisect_left

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.supply import Supply
from selective_assembly.scoring.terms import Terms, half_spaces


def upper_bound(supply: Supply) -> int:
    readings = [supply.values[component] for component in supply.places]
    with np.errstate(all="ignore"):
        sums = [terms for each in supply.acceptance.guarded for terms in half_spaces(each, readings)]
    sums = [terms for terms in sums if all(np.isfinite(each).all() for each in terms.values())]
    usable = [np.ones(count, dtype=bool) for count in supply.counts]
    for terms in sums:
        # A part that fails beside the best of all others is in no good assembly.
        room = sum(each.max() for each in terms.values()) + _rounding(terms)
        for component, places in enumerate(supply.places_of):
            if all(place in terms for place in places):
                usable[component] &= np.any([terms[each] - terms[each].max() + room >= 0 for each in places], axis=0)
    bound = min(int(own.sum()) // len(places) for own, places in zip(usable, supply.places_of, strict=True))
    for terms in sums:
        bound = _most(terms, supply, usable, bound) if bound else 0
    return bound


def _rounding(terms: Terms) -> float:
    return 1e-12 * float(sum(np.abs(each).max() for each in terms.values()))


def _most(terms: Terms, supply: Supply, usable: list[Array], ceiling: int) -> int:
    constant = float(terms.get(-1, 0.0)) + _rounding(terms)
    best, single = [], []  # the sums of the j best terms, for each j from 0
    for component, places in enumerate(supply.places_of):
        own = [terms[place] for place in places if place in terms]
        alike = len(own) > 1 and all(np.array_equal(own[0], each) for each in own)
        for each in own[:1] if alike else own:
            copies = len(own) if alike else 1
            ranked = np.sort(each[usable[component]])[::-1][: ceiling * copies]
            middle = ranked[len(ranked) // 2]  # taken out, to keep the running sums small and exact
            constant += copies * middle
            best.append(np.append(0.0, np.cumsum(ranked - middle))[::copies])
            single.append(not alike)
    total = np.sum(best, axis=0) + constant * np.arange(ceiling + 1)

    def impossible(count: int) -> bool:
        # The j assemblies with one place's worst parts must also get by, on the others' j best.
        tails = (
            total[: count + 1] - own[: count + 1] + own[count] - own[count::-1]
            for own, alone in zip(best, single, strict=True)
            if alone
        )
        return bool(total[count] < 0 or any((tail < 0).any() for tail in tails))

    most = int(np.flatnonzero(total >= 0)[-1])
    return bisect_left(range(most), True, key=impossible) - 1 if impossible(most) else most
