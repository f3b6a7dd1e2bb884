"""How many decimals a column of numbers gets, so that it reads as on a drawing."""

from collections.abc import Sequence

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.decimals import decimals_for, decimals_in

_WIDTH_FIGURES = 3  # the last decimal is then worth at most a hundredth of the width
_SPARE_DECIMALS = 2  # more than those, if they make the values exact
_NOISE = 1e-9  # of a value's size; a difference below it comes from binary arithmetic
_FLOAT_DECIMALS = 17  # stands for more than a gauge gives


def reading_decimals(dimension: Dimension, readings: Array) -> int:
    """Those of the gauge's resolution, or more if it takes more to write every reading exactly."""
    decimals = decimals_in(dimension.resolution or 1)
    with np.errstate(over="ignore", invalid="ignore"):
        while decimals < _FLOAT_DECIMALS and len(readings := readings[np.round(readings, decimals) != readings]):
            decimals += 1
    return decimals


def simulated_decimals(dimension: Dimension, readings: Array, figures: int = 5) -> int:
    """The decimals that show so many figures of a dimension's range. Simulated sizes have far more."""
    if dimension.resolution:
        return decimals_in(dimension.resolution)
    width = float(np.ptp(dimension.band or readings)) if dimension.band or len(readings) else 0.0
    return decimals_for(width or 1.0, figures)


def characteristic_decimals(characteristic: Characteristic, values: Array) -> int:
    """The decimals to show a characteristic with.

    They write its values exactly, as for sums of a gauge's readings, or else show 1 % of the limits' width.

    Without two limits, the values' own range stands for the width. The limits' own decimals are always kept, so
    rounding never carries a good value past one.
    """
    defined = values[np.abs(values) < 1e150]
    size = float(np.abs(defined).max(initial=0.0))
    width = 2 * (characteristic.tolerance or 0.0) or (float(np.ptp(defined)) if defined.size else 0.0)
    if width <= _NOISE * size:
        width = size / 1000
    least = max(map(decimals_in, characteristic.limits), default=0)
    enough = max(decimals_for(width or 1.0, _WIDTH_FIGURES), least)
    most = enough + _SPARE_DECIMALS
    for decimals in range(least, most + 1):
        if np.allclose(defined, np.round(defined, decimals), rtol=0, atol=10.0 ** -(most + 4)):
            return decimals
    return enough


def without_noise(differences: Array, *, beside: Array) -> Array:
    """A difference, or 0 where it is only the binary noise of the values that it was taken from."""
    return np.where(np.abs(differences) <= _NOISE * np.abs(beside), 0.0, differences)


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
