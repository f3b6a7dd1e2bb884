"""Which component ran short, and which sizes of it would use the leftovers up."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.rearrangement import Rearrangement, neighbouring_sets
from selective_assembly.matching.supply import Supply
from selective_assembly.model.decimals import to_step
from selective_assembly.model.lot import Parts
from selective_assembly.scoring.acceptance import Acceptance

_GRID = np.linspace(-1, 1, 17)
_HALVINGS = 24


@dataclass(frozen=True)
class Sizes:
    """``parts`` more parts that read from ``lower`` to ``upper`` would all find partners among the leftovers."""

    lower: float
    upper: float
    parts: int
    within_tolerance: bool


@dataclass(frozen=True)
class Shortage:
    component: str
    dimension: str
    assemblies: int  # that the sizes would add
    sizes: list[Sizes]


def find_shortage(acceptance: Acceptance, leftovers: Mapping[str, Parts]) -> Shortage | None:
    """The component of which new parts would make most assemblies from the others' leftovers."""
    components = acceptance.study.components
    sets = [len(leftovers[each.name]) // each.per_assembly for each in components]
    found = []
    for index, component in enumerate(components):
        count = min(sets[:index] + sets[index + 1 :], default=0)
        if count and sets[index] == min(sets) and (sizes := _sizes(acceptance, leftovers, index, count)):
            assemblies = sum(each.parts for each in sizes) // component.per_assembly
            found.append(Shortage(component.name, component.sort_dimension.label, assemblies, sizes))
    return max(
        found,
        key=lambda each: (
            sum(own.within_tolerance * own.parts for own in each.sizes),
            each.assemblies,
            -len(each.sizes),
        ),
        default=None,
    )


def _sizes(acceptance: Acceptance, leftovers: Mapping[str, Parts], index: int, count: int) -> list[Sizes]:
    study = acceptance.study
    component = study.components[index]
    typical = acceptance.typical[study.places.index(index)]
    middle = np.median(typical, axis=1, keepdims=True)
    values = [leftovers[name].ascending for name in study.names]
    values[index] = np.repeat(middle, count * component.per_assembly, axis=1)
    supply = Supply(acceptance, values)
    # Flat rows need few different sizes.
    rearrangement = Rearrangement(supply, neighbouring_sets(supply, screen=False), 0, np.random.default_rng(0))
    rows = supply.assemblies(rearrangement.fit(count, rearrangement.middle))

    def violation(sizes: Array) -> Array:
        made = np.repeat(middle, sizes.size, axis=1).reshape(-1, *sizes.shape)
        made[component.sort_index] = sizes
        chosen = [made if own == index else each[:, None] for own, each in zip(study.places, rows, strict=True)]
        return np.broadcast_to(supply.violation(chosen), sizes.shape)

    reach = 8 * (max(float(np.ptp(each)) for each in [*typical, *(own[0] for own in acceptance.typical)]) or 1.0)
    lower, upper = _good_sizes(violation, np.full(count, middle[component.sort_index, 0]), reach)
    band = component.band(component.sort_index) or (-math.inf, math.inf)
    inside = (lower <= band[1]) & (upper >= band[0])
    step = component.sort_dimension.resolution
    groups = [(lower[inside].clip(*band), upper[inside].clip(*band), True), (lower[~inside], upper[~inside], False)]
    sizes = [
        Sizes(*_rounded_inwards(low, high, step), rows * component.per_assembly, within)
        for lows, highs, within in groups
        for low, high, rows in _common_ranges(lows, highs)
    ]
    return sorted(sizes, key=lambda each: each.lower)


def _good_sizes(violation: Callable[[Array], Array], centres: Array, reach: float) -> tuple[Array, Array]:
    """For the rows that some size suits, the range of such sizes: zoom in on one, then bisect for both ends."""
    for zoom in range(8):
        grid = centres + reach / 8**zoom * _GRID[np.argsort(np.abs(_GRID), kind="stable"), None]
        centres = np.take_along_axis(grid, violation(grid).argmin(axis=0)[None], axis=0)[0]
    ends = np.stack([centres, centres])
    for halving in range(_HALVINGS):
        further = ends + reach / 2**halving * np.array([[-1], [1]])
        ends = np.where(violation(further) == 0, further, ends)
    suited = violation(centres[None])[0] == 0
    return ends[0, suited], ends[1, suited]


def _common_ranges(lower: Array, upper: Array) -> list[tuple[float, float, int]]:
    """Few ranges that each suit a group of rows. Each keeps half of its narrowest row's width, to be makeable."""
    ranges = []
    while len(lower):
        first = upper.argmin()
        together = lower <= upper[first] - (upper[first] - lower[first]) / 2
        ranges.append((float(lower[together].max()), float(upper[first]), int(together.sum())))
        lower, upper = lower[~together], upper[~together]
    return ranges


def _rounded_inwards(low: float, high: float, step: float | None) -> tuple[float, float]:
    if high <= low:
        return low, high
    step = step or float(f"1e{math.floor(math.log10(high - low)) - 1}")
    inner = to_step(low, step, ROUND_CEILING), to_step(high, step, ROUND_FLOOR)
    return inner if inner[0] <= inner[1] else (low, high)
