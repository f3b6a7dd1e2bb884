"""Components, their dimensions and the processes that can make them."""

import keyword
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from selective_assembly.errors import InputError, listing, located, quote, suggest
from selective_assembly.model.decimals import add
from selective_assembly.model.schema import ComponentKeys, DimensionKeys


@dataclass(frozen=True)
class Process:
    name: str
    fixed_cost: float
    tolerance_cost: float
    min_tolerance: float
    max_tolerance: float

    def cost(self, tolerance: float | None = None) -> float:
        """A part's cost, A + B / t (Mahalingam et al. 2021, equation 2), by default at the widest t."""
        return self.fixed_cost + self.tolerance_cost / (self.max_tolerance if tolerance is None else tolerance)


@dataclass(frozen=True)
class Dimension:
    key: str  # "" for a component's only dimension
    label: str  # as formulas and wide files name it: "hub" or "piston.groove"
    nominal: float | None
    deviations: tuple[float, float] | None
    column: str | None
    gauge_sigma: float
    resolution: float | None

    @property
    def band(self) -> tuple[float, float] | None:
        if self.nominal is None or self.deviations is None:
            return None
        return add(self.nominal, self.deviations[0]), add(self.nominal, self.deviations[1])


@dataclass(frozen=True)
class Component:
    name: str
    dimensions: tuple[Dimension, ...]
    sort_index: int
    edges: tuple[float, ...] | None
    processes: tuple[Process, ...]
    allocated_tolerance: float | None
    per_assembly: int

    @property
    def sort_dimension(self) -> Dimension:
        return self.dimensions[self.sort_index]

    def band(self, index: int) -> tuple[float, float] | None:
        """The readings of one dimension that are not rejects: inside its tolerance and any fixed edges."""
        band = self.dimensions[index].band
        if index != self.sort_index or self.edges is None:
            return band
        low, high = band or (self.edges[0], self.edges[-1])
        return max(low, self.edges[0]), min(high, self.edges[-1])

    def made_to(self, tolerance: float) -> Self:
        """This component with its sorted dimension made to ± ``tolerance`` about the same middle."""
        middle = sum(self.sort_dimension.deviations or (0.0,)) / 2
        dimensions = list(self.dimensions)
        deviations = (add(middle, -tolerance), add(middle, tolerance))
        dimensions[self.sort_index] = replace(self.sort_dimension, deviations=deviations)
        return replace(self, dimensions=tuple(dimensions))


def build_component(name: str, keys: ComponentKeys) -> Component:
    _check_name(name)
    if keys.edges and any(low >= high for low, high in pairwise(keys.edges)):
        raise InputError("edges must rise from left to right. Sort them and remove repeats.")
    dimensions = _build_dimensions(name, keys)
    sort_index = _sort_index(keys)
    processes = _build_processes(keys)
    drawn = dimensions[sort_index].deviations
    component = Component(
        name=name,
        dimensions=dimensions,
        sort_index=sort_index,
        edges=tuple(keys.edges) if keys.edges else None,
        processes=processes,
        allocated_tolerance=keys.allocated_tolerance or (add(drawn[1], -drawn[0]) / 2 if drawn else None),
        per_assembly=keys.per_assembly,
    )
    if processes and drawn is None:
        return component.made_to(min(processes, key=Process.cost).max_tolerance)
    return component


def _check_name(name: str) -> None:
    if not name.isidentifier() or keyword.iskeyword(name) or name == "pi":
        raise InputError(
            f"{quote(name)} cannot stand in a formula. Use another name, of letters, digits and _, "
            "and give the parts file's name for it as `column`."
        )


def _build_dimensions(name: str, keys: ComponentKeys) -> tuple[Dimension, ...]:
    if not keys.dimensions:
        return (_build_dimension("", name, keys),)
    if misplaced := sorted(keys.model_fields_set & set(DimensionKeys.model_fields)):
        raise InputError(f"{listing(misplaced)} stands beside `dimensions`. Move it into one of them.")
    dimensions = []
    for key, own in keys.dimensions.items():
        with located(f"dimensions.{key}"):
            _check_name(key)
            dimensions.append(_build_dimension(key, f"{name}.{key}", own))
    return tuple(dimensions)


def _build_dimension(key: str, label: str, keys: DimensionKeys) -> Dimension:
    if keys.tolerance is not None and keys.nominal is None:
        raise InputError("it has a tolerance but no nominal. Add `nominal`.")
    return Dimension(key, label, keys.nominal, keys.tolerance, keys.column, keys.gauge_sigma, keys.resolution)


def _sort_index(keys: ComponentKeys) -> int:
    names = list(keys.dimensions)
    if keys.sort_by is None:
        if len(names) > 1:
            raise InputError(f"it has several dimensions. Add `sort_by`, one of {listing(names)}.")
        return 0
    if keys.sort_by not in names:
        remedy = suggest(keys.sort_by, names) if names else "Remove it, or add `dimensions`."
        raise InputError(f"sort_by {quote(keys.sort_by)} is not one of its dimensions. {remedy}")
    return names.index(keys.sort_by)


def _build_processes(keys: ComponentKeys) -> tuple[Process, ...]:
    processes: dict[str, Process] = {}
    for own in keys.processes:
        if own.name in processes:
            raise InputError(f"two processes are named {quote(own.name)}. Rename one.")
        if own.min_tolerance > own.max_tolerance:
            raise InputError(f"process {quote(own.name)} has min_tolerance above max_tolerance. Swap them.")
        processes[own.name] = Process(**own.model_dump())
    return tuple(processes.values())
