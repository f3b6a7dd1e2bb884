"""Components, their dimensions and the processes that can make them."""

import keyword
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from selective_assembly.errors import InputError, listing, located, quote, suggest
from selective_assembly.model.catalogue import Catalogue, build_catalogue
from selective_assembly.model.decimals import add
from selective_assembly.model.schema import ComponentKeys, DimensionKeys, Shape, SimulateKeys
from selective_assembly.text import counted


@dataclass(frozen=True)
class Process:
    """A way to make a component, with the ± tolerances that it can hold."""

    name: str
    fixed_cost: float
    tolerance_cost: float
    min_tolerance: float
    max_tolerance: float

    def cost(self, tolerance: float | None = None) -> float:
        """A part's cost, A + B / t (Mahalingam et al. 2021, equation 2), by default at the widest t."""
        return self.fixed_cost + self.tolerance_cost / (self.max_tolerance if tolerance is None else tolerance)


@dataclass(frozen=True)
class Scatter:
    """How a dimension's simulated sizes fall."""

    offset: float = 0.0  # of their mean from the middle of the tolerance
    sigma: float | None = None  # None leaves it to the tolerance
    shape: Shape = "normal"
    skew: float = 0.0  # the third standardised moment

    def scaled(self, factor: float) -> Self:
        return replace(self, offset=self.offset * factor, sigma=self.sigma and self.sigma * factor)


@dataclass(frozen=True)
class Dimension:
    """A measured quantity of a component. The fields are the study's keys; ``deviations`` is its ``tolerance``."""

    key: str  # "" for a component's only dimension
    label: str  # as formulas and wide files name it: "hub" or "piston.groove"
    nominal: float | None
    deviations: tuple[float, float] | None
    column: str | tuple[str, ...] | None  # a tuple where a file takes several names for one reading
    gauge_sigma: float
    resolution: float | None
    scatter: Scatter = Scatter()
    repeats: tuple[str, ...] = ()  # the columns whose mean is its reading
    values: tuple[tuple[str, float], ...] = ()  # the texts that stand for its readings, each with its number

    @property
    def band(self) -> tuple[float, float] | None:
        """The least and greatest size within tolerance."""
        if self.nominal is None or self.deviations is None:
            return None
        return add(self.nominal, self.deviations[0]), add(self.nominal, self.deviations[1])


@dataclass(frozen=True)
class Component:
    """A kind of part. The fields are the study's keys; ``catalogue`` is None for one that is measured."""

    name: str
    dimensions: tuple[Dimension, ...]
    sort_index: int
    edges: tuple[float, ...] | None
    processes: tuple[Process, ...]
    allocated_tolerance: float | None
    per_assembly: int
    grades: tuple[str, ...] | None = None
    catalogue: Catalogue | None = None

    @property
    def sort_dimension(self) -> Dimension:
        return self.dimensions[self.sort_index]

    @property
    def descriptions(self) -> list[Dimension]:
        """The dimensions that a text gives, beside others of the same part."""
        return [dimension for dimension in self.dimensions if dimension.values and len(self.dimensions) > 1]

    @property
    def size_grades(self) -> dict[float, str]:
        """The grade of each size in its catalogue, if it has both."""
        return dict(zip(self.catalogue.sizes, self.grades, strict=True)) if self.catalogue and self.grades else {}

    def band(self, index: int) -> tuple[float, float] | None:
        """The least and greatest reading of a dimension that its tolerance and any fixed edges allow."""
        band = self.dimensions[index].band
        if index != self.sort_index or self.edges is None:
            return band
        low, high = band or (self.edges[0], self.edges[-1])
        return max(low, self.edges[0]), min(high, self.edges[-1])

    def bin_label(self, number: int, edges: Iterable[float] | None = None) -> str | int:
        """What people call bin ``number``, counted from 1: its grade, or else that number.

        Give a plan's ``edges`` too: grades name the study's own bins, and a stored plan may have others.
        """
        if self.grades is None or (edges is not None and tuple(edges) != self.edges):
            return number
        return self.grades[number - 1]

    def made_to(self, tolerance: float) -> Self:
        """This component with its sorted dimension made to ± ``tolerance`` about the same middle.

        A stated offset and sigma change in proportion, so that every process is as capable as the stated one.
        """
        lower, upper = self.sort_dimension.deviations or (-tolerance, tolerance)
        middle = (lower + upper) / 2
        scatter = self.sort_dimension.scatter.scaled(2 * tolerance / (upper - lower))
        dimensions = list(self.dimensions)
        deviations = (add(middle, -tolerance), add(middle, tolerance))
        dimensions[self.sort_index] = replace(self.sort_dimension, deviations=deviations, scatter=scatter)
        return replace(self, dimensions=tuple(dimensions))


def build_component(name: str, keys: ComponentKeys) -> Component:
    """A component from keys that are each valid alone."""
    check_name(name)
    if catalogue := build_catalogue(keys):
        size = Dimension("", name, None, None, keys.column, 0.0, None)
        grades = _build_grades(keys, len(catalogue.sizes), "sizes")
        return Component(name, (size,), 0, None, (), None, keys.per_assembly, grades, catalogue)
    _check_edges(keys.edges or [])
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
        grades=_build_grades(keys, len(keys.edges) - 1 if keys.edges else 0, "bins"),
    )
    if processes and drawn is None:
        return component.made_to(min(processes, key=Process.cost).max_tolerance)
    return component


def check_name(name: str, *, is_measured: bool = True) -> None:
    if not name.isidentifier() or keyword.iskeyword(name) or name == "pi":
        column = ", and give the parts file's name for it as `column`" if is_measured else ""
        raise InputError(
            f"{quote(name)} cannot stand in a formula. Use another name, of letters, digits and _{column}."
        )


def _check_edges(edges: list[float]) -> None:
    rises = [low < high for low, high in pairwise(edges)]
    if not all(rises):
        remedy = "" if any(rises) else " To count the bins from the largest size, name them with `grades`."
        raise InputError(f"edges must rise from left to right. Sort them and remove repeats.{remedy}")


def _build_grades(keys: ComponentKeys, count: int, named: str) -> tuple[str, ...] | None:
    if keys.grades is None:
        return None
    if not count:
        raise InputError("grades name fixed bins or sizes, and it has neither. Add `edges` or `sizes`.")
    if len(keys.grades) != count:
        raise InputError(
            f"grades has {counted(len(keys.grades), 'name')} for {count:,} {named}. "
            "Give one for each, from the smallest up."
        )
    if repeated := [grade for grade, times in Counter(keys.grades).items() if times > 1]:
        raise InputError(f"the grade {quote(repeated[0])} stands twice. Give each of the {named} its own.")
    return tuple(keys.grades)


def _build_dimensions(name: str, keys: ComponentKeys) -> tuple[Dimension, ...]:
    if not keys.dimensions:
        return (_build_dimension("", name, keys),)
    if misplaced := sorted(keys.model_fields_set & set(DimensionKeys.model_fields)):
        raise InputError(f"{listing(misplaced)} stands beside `dimensions`. Move it into one of them.")
    dimensions = []
    for key, dimension_keys in keys.dimensions.items():
        with located(f"dimensions.{key}"):
            check_name(key)
            dimensions.append(_build_dimension(key, f"{name}.{key}", dimension_keys))
    return tuple(dimensions)


def _build_dimension(key: str, label: str, keys: DimensionKeys) -> Dimension:
    if keys.tolerance is not None and keys.nominal is None:
        raise InputError("it has a tolerance but no nominal. Add `nominal`.")
    scatter = _build_scatter(keys.simulate or SimulateKeys())
    repeats = (keys.repeats,) if isinstance(keys.repeats, str) else keys.repeats or ()
    if repeats and keys.column:
        raise InputError("`column` and `repeats` both say where its readings are. Remove one.")
    if len(set(repeats)) < len(repeats):
        raise InputError("`repeats` names a column twice. Name each once.")
    if keys.values and (unfit := sorted(keys.model_fields_set & {"nominal", "repeats", "simulate"})):
        raise InputError(f"`values` makes it a column of text, which has no `{unfit[0]}`. Remove one of them.")
    values = tuple((text.strip(), number) for text, number in (keys.values or {}).items())
    return Dimension(
        key,
        label,
        keys.nominal,
        keys.tolerance,
        keys.column,
        keys.gauge_sigma,
        keys.resolution,
        scatter,
        repeats,
        values,
    )


def _build_scatter(keys: SimulateKeys) -> Scatter:
    shape = keys.shape or ("normal" if keys.skew is None else "skewed")
    if shape == "skewed" and keys.skew is None:
        raise InputError("simulate: a skewed shape needs `skew`. Add it; above 0, the long tail is of large parts.")
    if shape != "skewed" and keys.skew:
        raise InputError(f'simulate: a {shape} shape has no skew. Remove `skew`, or write shape = "skewed".')
    return Scatter(keys.offset, keys.sigma, shape, keys.skew or 0.0)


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
    for process in keys.processes:
        if process.name in processes:
            raise InputError(f"two processes are named {quote(process.name)}. Rename one.")
        if process.min_tolerance > process.max_tolerance:
            raise InputError(f"process {quote(process.name)} has min_tolerance above max_tolerance. Swap them.")
        processes[process.name] = Process(**process.model_dump())
    return tuple(processes.values())
