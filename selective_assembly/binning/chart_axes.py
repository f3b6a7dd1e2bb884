"""The axes of a select-fit chart: what is looked up, and the range of sizes behind each heading."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError
from selective_assembly.model.catalogue import Catalogue
from selective_assembly.model.component import Component
from selective_assembly.model.stacks import Stacks
from selective_assembly.model.study import Study


@dataclass(frozen=True, eq=False)
class Axis:
    """A component's bins or sizes, or the size of a piece that is fitted to it."""

    name: str
    dimension: int
    ends: Array  # lowest and highest value, by entry
    grades: tuple[str, ...] | None = None
    sizes: tuple[float, ...] | None = None  # None for bins
    stacks: Stacks | None = None  # if the entries go on from single sizes to stacks of several

    def __len__(self) -> int:
        return len(self.ends[0])


def axes_of(study: Study, component: Component, *, stacked: bool) -> list[Axis]:
    """The component's own axis, then one for each size fitted to it. Only a ``stacked`` catalogue lists stacks."""
    if component.catalogue:
        return [_size_axis(component, component.catalogue, stacked)]
    bands = [component.band(index) for index in range(len(component.dimensions))]
    axes = [_bin_axis(component)]
    for name, catalogue in study.catalogues.items():
        for label in catalogue.fitted:
            index, dimension = study.locate(label)
            if study.components[index] is not component or (dimension == component.sort_index and component.edges):
                continue
            low, high = bands[dimension] or (-math.inf, math.inf)
            listed = catalogue.sizes
            if not (inside := [number for number, size in enumerate(listed) if low <= size <= high]):
                raise InputError(f"No size of {name} is within the tolerance of {label}. Correct one of them.")
            sizes = tuple(listed[number] for number in inside)
            all_grades = study.components[study.index(name)].grades
            grades = all_grades and tuple(all_grades[number] for number in inside)
            axes.append(Axis(label, dimension, np.array([sizes, sizes]), grades, sizes))
    return axes


def boxes_of(component: Component, axes: list[Axis]) -> Array:
    """The lowest and highest sizes for each combination of the axes' entries: end by dimension by combination."""
    entries = np.indices(list(map(len, axes))).reshape(len(axes), -1)
    ends = {axis.dimension: axis.ends[:, entry] for axis, entry in zip(axes, entries, strict=True)}
    boxes = np.empty((2, len(component.dimensions), entries.shape[1]))
    for index, dimension in enumerate(component.dimensions):
        band = component.band(index)
        if index not in ends and dimension.values:
            raise InputError(
                f"A chart has no axis for the texts of {dimension.label}. Write a study for each kind, or use `match`."
            )
        if index not in ends and band is None:
            raise InputError(f"A chart needs the range of {dimension.label}. Add `nominal` and `tolerance`.")
        boxes[:, index] = ends[index] if index in ends else np.array(band)[:, None]
    return boxes


def edges_of(component: Component) -> tuple[float, ...]:
    """A component's fixed edges, or else its tolerance as one bin."""
    return component.edges or component.sort_dimension.band or ()


def _bin_axis(component: Component) -> Axis:
    if (band := component.band(component.sort_index)) is None:
        raise InputError(f"A chart needs the range of {component.sort_dimension.label}. Add `edges`.")
    edges = np.array(edges_of(component))
    ends = np.stack([edges[:-1], edges[1:]])
    # Parts outside their tolerance are rejects, so a bin that reaches past it holds none there.
    ends = np.where((ends[1] >= band[0]) & (ends[0] <= band[1]), ends.clip(*band), ends)
    return Axis(component.name, component.sort_index, ends, component.grades)


def _size_axis(component: Component, catalogue: Catalogue, stacked: bool) -> Axis:
    if not catalogue.sizes:
        raise InputError(f"A chart needs the sizes of {component.name}. Add `sizes`.")
    stacks = Stacks(catalogue.sizes, catalogue.stack if stacked else 1)
    ends = stacks.totals[1:] + np.outer(catalogue.deviations, stacks.pieces[1:])
    return Axis(component.name, 0, ends, component.grades, catalogue.sizes, stacks if stacks.most > 1 else None)
