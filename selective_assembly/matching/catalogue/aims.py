"""Follow an aim by striking out the options that a best matching can do without."""

from bisect import bisect_left
from collections.abc import Callable
from heapq import heappop, heappush

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.model.schema import Aim
from selective_assembly.model.study import Study

MAX_TIES = 16  # equally good spans, within each of which the later wishes are followed


def aims_in_order(study: Study) -> list[tuple[int, Aim]]:
    """Each characteristic with an aim, by its index, as they are followed: the study's order, but totals last."""
    aims = [
        (index, characteristic.aim) for index, characteristic in enumerate(study.characteristics) if characteristic.aim
    ]
    return sorted(aims, key=lambda pair: pair[1] == "least-total")


def aim_cost(aim: Aim, values: Array) -> float:
    """What an aim makes least, for the values of a matching's assemblies."""
    if not values.size:
        return 0.0
    return float(
        {"high": -values.min(), "low": values.max(), "equal": np.ptp(values), "least-total": values.sum()}[aim]
    )


def best_spans(
    aim: Aim, values: Array, suffices: Callable[[Array], bool], deadline: Deadline
) -> tuple[list[Array], bool]:
    """The best spans of ``values`` that still suffice, each as a mask of the options, and whether they are proven.

    The aim is "high", "low" or "equal". Only the last can have several best spans, and the search for them ends at
    one more than MAX_TIES. The values are whole numbers, and all the options together must suffice.
    """
    levels, ranks = np.unique(-values if aim == "high" else values, return_inverse=True)

    def span(bottom: int, top: int) -> Array:
        return (ranks >= bottom) & (ranks <= top)

    def top_for(bottom: int, least: int, most: int) -> int:
        """The lowest top, from ``least`` to ``most``, of a span from ``bottom`` that suffices."""
        return bisect_left(range(most), True, least, key=lambda top: suffices(span(bottom, top)))

    first_top = top_for(0, 0, len(levels) - 1)
    best, ties = levels[first_top] - levels[0], [(0, first_top)]
    # The top never falls as the bottom rises, which bounds the range for a whole run of bottoms.
    runs = [(-np.inf, 1, len(levels) - 1, first_top, len(levels))] if aim == "equal" and len(levels) > 1 else []
    while runs and runs[0][0] < best + (len(ties) <= MAX_TIES):
        if deadline.passed:
            return [span(*ties[0])], False
        _, first, last, least, most = heappop(runs)
        bottom = (first + last) // 2
        top = top_for(bottom, max(least, bottom), most)
        if top < len(levels) and (width := levels[top] - levels[bottom]) <= best:
            best, ties = width, [*ties[: MAX_TIES * (width == best)], (bottom, top)]
        for run in ((first, bottom - 1, least, top), (bottom + 1, last, top, most)):
            if run[0] <= run[1] and run[2] < len(levels):
                heappush(runs, (max(levels[run[2]] - levels[run[1]], 0), *run))
    return [span(*tie) for tie in ties], True
