"""Place a component's edges. They are short decimals, so printed edges sort parts as the plan does."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, check_choice, check_count
from selective_assembly.limits import MAX_BINS
from selective_assembly.model.component import Component
from selective_assembly.model.decimals import add, to_step, written
from selective_assembly.model.lot import Lot, usable_parts
from selective_assembly.model.study import Study

BINNINGS = ("equal-count", "equal-width")


def place_edges(study: Study, lot: Lot, bins: int | Mapping[str, int], binning: str) -> list[Array]:
    """Each component's edges. A component with fixed edges keeps them."""
    check_choice("binning", binning, BINNINGS)
    counts = bins if isinstance(bins, Mapping) else dict.fromkeys(study.names, bins)
    for name in counts:
        study.index(name)
    edges = []
    for component, parts in zip(study.components, usable_parts(study, lot), strict=True):
        if component.edges:
            edges.append(np.array(component.edges))
            continue
        if component.name not in counts:
            raise InputError(f"bins gives no count for {component.name}. Add one, as in {component.name}=5.")
        count = check_count("bins", counts[component.name], 1, MAX_BINS)
        readings = parts.ascending[component.sort_index]
        if binning == "equal-count":
            # Whole sets of per_assembly, or every bin would strand a few parts.
            sets = len(readings) // component.per_assembly
            cuts = np.round(np.arange(1, count) * sets / count).astype(int) * component.per_assembly
            edges.append(edges_at(component, readings, between_ties(readings, cuts)))
        else:
            edges.append(_equal_width(component, readings, count))
    return edges


def between_ties(readings: Array, cuts: Array) -> Array:
    """Move ascending cuts to the nearest places where the sorted readings change, apart where they can be."""
    changes = np.flatnonzero(readings[1:] != readings[:-1]) + 1
    if len(changes) <= len(cuts):
        return np.append(np.zeros(len(cuts) - len(changes), dtype=int), changes)
    above = np.minimum(np.searchsorted(changes, cuts), len(changes) - 1)
    below = np.maximum(above - 1, 0)
    nearest = np.where(cuts - changes[below] <= changes[above] - cuts, below, above)
    steps = np.arange(len(cuts))
    apart = np.minimum(np.maximum.accumulate(nearest - steps), len(changes) - len(cuts)) + steps
    return changes[np.maximum(apart, steps)]


def edges_at(component: Component, readings: Array, cuts: Array) -> Array:
    """Edges that start a bin at each cut in the sorted readings."""
    resolution = component.sort_dimension.resolution
    low, high = float(readings[0]), float(readings[-1])
    if step := resolution or (10.0 ** math.floor(math.log10(high - low) - 3) if high > low else None):
        low, high = _outwards(low, high, step)
    inner = [_between(readings[cut - 1], readings[cut], resolution) if cut else low for cut in cuts]
    return np.maximum.accumulate([low, *inner, high])


def _outwards(low: float, high: float, step: float) -> tuple[float, float]:
    first, last = to_step(low, step, ROUND_FLOOR), to_step(high, step, ROUND_CEILING)
    return (
        first if first <= low else min(add(first, -step), low),
        last if last >= high else max(add(last, step), high),
    )


def _between(below: float, above: float, resolution: float | None) -> float:
    """The shortest decimal, or the gauge's step, that is over ``below`` and at most ``above``."""
    middle = below / 2 + above / 2
    coarsest = math.ceil(math.log10(above - below)) + 1
    steps = [resolution] if resolution else [float(f"1e{coarsest - digits}") for digits in range(4)]
    for step in steps:
        for edge in (to_step(middle, step), to_step(middle, step, ROUND_CEILING)):
            if below < edge <= above:
                return edge
    return to_step(middle, resolution) if resolution else float(above)


def _equal_width(component: Component, readings: Array, count: int) -> Array:
    dimension = component.sort_dimension
    low, high = dimension.band or (float(readings[0]), float(readings[-1]))
    if dimension.resolution:
        low, high = _outwards(low, high, dimension.resolution)
    width = (written(high) - written(low)) / count
    inner = [float(f"{written(low) + width * index:.12g}") for index in range(1, count)]
    if dimension.resolution:
        inner = [to_step(edge, dimension.resolution) for edge in inner]
    return np.clip([low, *inner, high], low, high)
