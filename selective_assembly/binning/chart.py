"""The select-fit table of a workshop manual: which bins of one component always fit, from the edges alone."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError
from selective_assembly.model.component import Component
from selective_assembly.model.study import Study, require_limits
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.worst_case import WorstCase

MAX_CHART_CELLS = 20_000


@dataclass(frozen=True)
class Cell:
    bins: dict[str, int]  # of the other components, counted from 1
    fits: list[int]


@dataclass(frozen=True)
class Chart:
    component: str
    edges: dict[str, list[float]]
    cells: list[Cell]
    notes: list[str]


def select_fit_chart(study: Study, choose: str) -> Chart:
    """For each combination of the others' bins, the bins of ``choose`` whose worst case meets every limit."""
    require_limits(study)
    chosen = study.index(choose)
    if study.components[chosen].edges is None:
        raise InputError(f"{choose} has no fixed edges, so it has no bins to choose from. Add `edges`.")
    boxes = [_boxes(component) for component in study.components]
    counts = [box.shape[2] for box in boxes]
    others = [index for index in range(len(boxes)) if index != chosen]
    shape = [counts[index] for index in others]
    if (cells := math.prod(shape)) > MAX_CHART_CELLS:
        raise InputError(f"The chart would have {cells:,} cells; the limit is {MAX_CHART_CELLS:,}. Use fewer bins.")
    combinations = np.empty((cells, counts[chosen], len(boxes)), dtype=int)
    combinations[..., others] = np.array(list(np.ndindex(*shape))).reshape(cells, 1, len(others))
    combinations[..., chosen] = np.arange(counts[chosen])
    worst_case = WorstCase(study, boxes)
    acceptance = Acceptance(study, worst_case.anywhere(worst_case.probes()))
    fits = np.ones(combinations.shape[:2], dtype=bool)
    for index, condition in enumerate(acceptance.stated):
        least, greatest = worst_case.extremes(index, combinations.reshape(-1, len(boxes)))
        fits &= ((least >= condition.lower) & (greatest <= condition.upper)).reshape(fits.shape)
    notes = [
        f"{each.name} has no fixed edges, so its whole tolerance counts as bin 1."
        for each in study.components
        if each.edges is None
    ]
    if any(dimension.gauge_sigma for each in study.components for dimension in each.dimensions):
        notes.append("The chart holds for the readings. To allow for the gauge's error, add a guard band.")
    return Chart(
        component=choose,
        edges={each.name: list(_edges(each)) for each in study.components},
        cells=[
            Cell({study.names[index]: int(own[index]) + 1 for index in others}, (np.flatnonzero(able) + 1).tolist())
            for own, able in zip(combinations[:, 0], fits, strict=True)
        ],
        notes=notes + worst_case.doubts,
    )


def _edges(component: Component) -> tuple[float, ...]:
    return component.edges or component.sort_dimension.band or ()


def _boxes(component: Component) -> Array:
    """Each bin's lowest and highest sizes: end by dimension by bin."""
    edges = np.array(_edges(component))
    box = np.empty((2, len(component.dimensions), max(len(edges) - 1, 0)))
    for index, dimension in enumerate(component.dimensions):
        if (band := component.band(index)) is None:
            remedy = "`edges`" if index == component.sort_index else "`nominal` and `tolerance`"
            raise InputError(f"A chart needs the range of {dimension.label}. Add {remedy}.")
        box[:, index] = np.array(band)[:, None]
    ends = np.stack([edges[:-1], edges[1:]])
    low, high = box[:, component.sort_index]
    # Parts outside their tolerance are rejects, so a bin that reaches past it holds none there.
    box[:, component.sort_index] = np.where((ends[1] >= low) & (ends[0] <= high), ends.clip(low, high), ends)
    return box
