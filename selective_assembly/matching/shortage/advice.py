"""Which component ran short, and which sizes of it would use the leftovers up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.count import most_rows
from selective_assembly.matching.instance import Instance
from selective_assembly.matching.methods.rearrangement import Rearrangement, neighbouring_sets
from selective_assembly.matching.shortage.boxes import Box
from selective_assembly.matching.shortage.kinds import kinds_of
from selective_assembly.matching.shortage.new_parts import NewParts
from selective_assembly.model.formula import variables
from selective_assembly.model.lot import Parts
from selective_assembly.scoring.acceptance import Acceptance

_PARTNER_SECONDS = 0.3  # to match the partners on the limits that concern them alone
_RETRIES = 4  # halvings of a range that fails its last trial


@dataclass(frozen=True)
class Sizes:
    """New parts that would all find partners among the leftovers.

    Attributes:
        lower: The least reading of their sorted dimension.
        upper: The greatest.
        parts: How many.
        within_tolerance: Whether such parts meet their own tolerance. If not, they would be rejects as it stands.
        other_dimensions: The range that each other dimension must keep, by its name, if a limit depends on it.
    """

    lower: float
    upper: float
    parts: int
    within_tolerance: bool
    other_dimensions: dict[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Shortage:
    """What to make so as to use the leftovers up.

    Attributes:
        component: The one that ran short.
        dimension: Its sorted dimension.
        assemblies: Those that all the ``sizes`` would add, each set being taken from one range.
        sizes: The ranges, ascending.
    """

    component: str
    dimension: str
    assemblies: int
    sizes: list[Sizes]

    @property
    def assemblies_within_tolerance(self) -> int:
        """The assemblies that need no part outside its own tolerance."""
        within = sum(size.parts for size in self.sizes if size.within_tolerance)
        return self.assemblies * within // sum(size.parts for size in self.sizes)


def find_shortage(acceptance: Acceptance, leftovers: Mapping[str, Parts]) -> Shortage | None:
    """The component of which new parts would make most assemblies from the others' leftovers."""
    components = acceptance.study.components
    sets = [len(leftovers[component.name]) // component.per_assembly for component in components]
    found = []
    for index, component in enumerate(components):
        count = min(sets[:index] + sets[index + 1 :], default=0)
        if count and sets[index] == min(sets) and (sizes := _sizes(acceptance, leftovers, index, count)):
            assemblies = sum(size.parts for size in sizes) // component.per_assembly
            found.append(Shortage(component.name, component.sort_dimension.label, assemblies, sizes))
    return max(found, key=_merit, default=None)


def _merit(shortage: Shortage) -> tuple[int, int, int]:
    return shortage.assemblies_within_tolerance, shortage.assemblies, -len(shortage.sizes)


def _sizes(acceptance: Acceptance, leftovers: Mapping[str, Parts], index: int, count: int) -> list[Sizes]:
    study = acceptance.study
    component = study.components[index]
    usual = np.median(acceptance.typical[study.places.index(index)], axis=1)
    values = [leftovers[name].ascending for name in study.names]
    values[index] = np.repeat(usual[:, None], count * component.per_assembly, axis=1)
    instance = Instance(acceptance, values)
    if not len(rows := _partner_rows(instance, index, count)):
        return []
    new = NewParts(instance, index, instance.assemblies(rows))
    resolutions = [dimension.resolution for dimension in component.dimensions]
    bands = np.array([component.band(row) or (-math.inf, math.inf) for row in range(len(resolutions))]).T[:, :, None]
    kinds = kinds_of(component, acceptance.typical[study.places.index(index)])
    nearest = _nearest_of_any_kind(new, kinds, bands)
    new, nearest = new.of(suited := new.suits(nearest)), nearest[:, suited]
    box = new.ranges(nearest).inwards(resolutions)
    clipped = Box(np.maximum(box.lower, bands[0]), np.minimum(box.upper, bands[1])).inwards(resolutions)
    # A dimension stays within its tolerance where it can, even if another cannot.
    within = clipped.lower <= clipped.upper
    box = Box(*np.where(within, clipped, box))
    usable = np.all(box.lower <= box.upper, axis=0)
    makeable = np.all(within[new.dimensions], axis=0)
    sizes = [
        size
        for chosen in (usable & makeable, usable & ~makeable)
        if chosen.any()
        for size in _tried_sizes(new.of(chosen), box.of(chosen), bands)
    ]
    return sorted(sizes, key=lambda size: size.lower)


def _nearest_of_any_kind(new: NewParts, kinds: list[Array], bands: Array) -> Array:
    """For each assembly, the sizes of the first kind of part that suits it, and within tolerance if any does."""
    tried = np.stack([new.nearest_sizes(kind) for kind in kinds])  # kind by dimension by assembly
    suits = np.stack([new.suits(sizes) for sizes in tried])
    within = ((tried >= bands[0]) & (tried <= bands[1])).all(axis=1)
    best = (suits * (1 + within)).argmax(axis=0)
    nearest: Array = tried[best, :, np.arange(new.count)].T
    return nearest


def _partner_rows(instance: Instance, index: int, count: int) -> Array:
    """Rows of the other components' leftovers, with stand-ins for the new parts."""
    study, places = instance.study, instance.places_of[index]
    apart = [
        characteristic
        for characteristic in study.characteristics
        if characteristic.limits and not any(name.place in places for name in variables(characteristic.formula))
    ]
    if apart:
        # No new part can mend these, so the partners must meet them among themselves.
        acceptance = instance.acceptance.for_study(replace(study, characteristics=tuple(apart)))
        return most_rows(Instance(acceptance, instance.values), Budget.of(_PARTNER_SECONDS, 0))[0]
    first = next((number for number, characteristic in enumerate(study.characteristics) if characteristic.limits), None)
    if first is None:
        return np.empty((0, len(study.places)), dtype=int)
    # Rows that are alike need few different sizes.
    pools = neighbouring_sets(instance, screen=False)
    rearrangement = Rearrangement(instance, pools, first, Budget.of(math.inf, seed=0))
    return rearrangement.fit(count, rearrangement.middle)


def _tried_sizes(new: NewParts, ranges: Box, bands: Array) -> list[Sizes]:
    """Few boxes that each suit a group of assemblies. An assembly counts only if its box passes the trial."""
    component = new.instance.study.components[new.component]
    resolutions = [dimension.resolution for dimension in component.dimensions]
    groups, box = ranges.grouped(along=component.sort_index)
    centres = box.middles(resolutions)
    kept = (groups >= 0) & new.suits(centres)
    if not kept.any():
        return []
    new, groups, centres = new.of(kept), groups[kept], centres[:, kept]
    box = new.fitted(box.of(kept), centres, groups)
    for _ in range(_RETRIES):
        rounded = box.rounded(resolutions)
        held = new.holds(rounded)
        if held.all():
            break
        failed = np.bincount(groups, ~held)[groups] > 0
        box = Box(*(np.where(failed, (end + centres) / 2, end) for end in box))
    sizes = []
    _, firsts, counts = np.unique(groups[held], return_index=True, return_counts=True)
    for assembly, count in zip(np.flatnonzero(held)[firsts], counts, strict=True):
        lower, upper = rounded.of(assembly)
        spans = {component.dimensions[row].label: (float(lower[row]), float(upper[row])) for row in new.dimensions}
        within = bool(((lower >= bands[0, :, 0]) & (upper <= bands[1, :, 0]))[new.dimensions].all())
        sorted_span = spans.pop(component.sort_dimension.label)
        sizes.append(Sizes(*sorted_span, int(count) * component.per_assembly, within, spans))
    return sizes
