"""How many decimals a column of numbers gets, so that it reads as on a drawing."""

from collections.abc import Sequence

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.decimals import decimals_for, decimals_in
from selective_assembly.model.study import Characteristic

_WIDTH_FIGURES = 3  # the last decimal is then worth at most a hundredth of the width
_GLANCE = 1000  # values that are looked at first, to rule a count of decimals out quickly


def reading_decimals(dimension: Dimension, readings: Array) -> int:
    """Those of the gauge's resolution, or more if it takes more to write every reading exactly."""
    decimals = decimals_in(dimension.resolution or 1)
    for values in (readings[:_GLANCE], readings):
        with np.errstate(over="ignore", invalid="ignore"):
            longer = values[np.round(values, decimals) != values]
        decimals = max([decimals, *map(decimals_in, np.unique(longer))])
    return decimals


def characteristic_decimals(characteristic: Characteristic, values: Array) -> int:
    """Enough for a hundredth of the limits' width, or fewer if the readings give no more.

    Without two limits, the values' own range stands for the width. The limits' own decimals are always kept, so
    rounding never carries a good value past one.
    """
    defined = values[np.isfinite(values)]
    size = float(np.abs(defined).max(initial=0.0))
    width = 2 * (characteristic.tolerance or 0.0) or (float(np.ptp(defined)) if defined.size else 0.0)
    if width <= 1e-9 * size:  # binary noise is no width
        width = size / 1000
    least = max(map(decimals_in, characteristic.limits), default=0)
    most = max(decimals_for(width or 1.0, _WIDTH_FIGURES), least)
    for decimals in range(least, most):
        if np.allclose(defined, np.round(defined, decimals), rtol=0, atol=10.0 ** -(most + 3)):
            return decimals
    return most


def printed_edges(component: Component, edges: Sequence[float], readings: Array) -> tuple[list[float], int]:
    """Edges with as few decimals as sort ``readings`` exactly as ``edges`` do, and that count of decimals.

    Fixed edges and edges on a gauge's steps stay as they are. Only a long one, such as a third of a tolerance,
    is cut short, and never to less than a thousandth of all the bins' span.
    """
    resolution = component.sort_dimension.resolution
    exact = max(map(decimals_in, [*edges, resolution or 1]))
    span = edges[-1] - edges[0]
    if span > 0 and not resolution and component.edges is None:
        wanted = bin_numbers(edges, readings)
        for decimals in range(decimals_for(span, _WIDTH_FIGURES + 1), exact):
            rounded = [round(edge, decimals) for edge in edges]
            if np.array_equal(bin_numbers(rounded, readings), wanted):
                return rounded, decimals
    return list(edges), exact
