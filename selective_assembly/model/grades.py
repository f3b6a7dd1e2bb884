"""Parts that are known only by their grade. Their sizes are taken to be spread evenly across it."""

import math

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.component import Component

_FEWEST_STAND_INS = 1000  # in a grade, so that its shares are right to about 0.0005 however few parts it has
_MOST_STAND_INS = 500_000  # of one component, unless it has more parts


def grade_ranges(component: Component) -> Array:
    """The least and the greatest size of each grade: its edges, cut to the tolerance if it reaches into that."""
    edges, band = np.array(component.edges), component.band(component.sort_index) or (-math.inf, math.inf)
    ends = np.stack([edges[:-1], edges[1:]])
    return np.where((ends[1] > band[0]) & (ends[0] < band[1]), ends.clip(*band), ends)


def stand_ins(component: Component, middles: Array) -> Array:
    """Ascending sizes, spread evenly over each grade, with equally many for every part. ``middles`` has the parts'."""
    grades = np.searchsorted(np.array(component.edges), middles, side="right") - 1
    counts = np.bincount(grades, minlength=len(component.edges or ()) - 1)
    if not len(middles):
        return middles
    each = max(min(math.ceil(_FEWEST_STAND_INS / counts[counts > 0].min()), _MOST_STAND_INS // len(middles)), 1)
    spans = zip(*grade_ranges(component), counts * each, strict=True)
    return np.concatenate([low + (high - low) * (np.arange(count) + 0.5) / (count or 1) for low, high, count in spans])
