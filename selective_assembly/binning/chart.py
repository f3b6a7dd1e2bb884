"""The select-fit table of a workshop manual: which bins or sizes always fit, from the edges alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.binning.chart_axes import Axis, axes_of, boxes_of, edges_of
from selective_assembly.errors import InputError, check_count, listing
from selective_assembly.model.study import Study, aim_notes, require_limits
from selective_assembly.scoring.worst_case import WorstCase

MAX_CHART_CELLS = 20_000
_MAX_TRIALS = 4_000_000  # of a choice in a cell


@dataclass(frozen=True)
class Cell:
    """One combination of the other components' bins. Bins and sizes are counted from 1, from the smallest.

    Attributes:
        bins: Each other component's bin or size, and the size in each ``fitted`` dimension.
        fits: The bins or sizes that always fit, with every chosen place taking the same one.
        mixes: Those that always fit when the places may differ: each has one for every place in ``Chart.places``.
        stacks: Where no single size fits, the stacks of the fewest pieces that do, each as its pieces' sizes.
    """

    bins: dict[str, int]
    fits: list[int]
    mixes: list[list[int]] = field(default_factory=list)
    stacks: list[list[int]] = field(default_factory=list)


@dataclass(frozen=True)
class Chart:
    """A select-fit table: for each cell, the bins or sizes that always fit.

    Attributes:
        component: The one that is chosen; the first, if there are several.
        edges: Each measured component's edges.
        cells: In order, with the last of their ``bins`` changing fastest.
        notes: What the reader should know.
        places: The places that a mix fills. Empty if no mixes were asked for.
        sizes: What the numbers stand for, for each catalogue and each ``fitted`` dimension.
        grades: The numbers' names, for whatever has grades.
    """

    component: str
    edges: dict[str, list[float]] = field(repr=False)
    cells: list[Cell] = field(repr=False)
    notes: list[str]
    places: list[str] = field(default_factory=list)
    sizes: dict[str, list[float]] = field(default_factory=dict)
    grades: dict[str, list[str]] = field(default_factory=dict)


def select_fit_chart(study: Study, choose: str | Sequence[str], *, mix: int | None = None) -> Chart:
    """For each combination of the others' bins, the bins of ``choose`` whose worst case meets every limit.

    Args:
        study: The study. Every dimension needs a range: edges, a tolerance, or a catalogue's sizes.
        choose: The component that is looked up, with ``edges`` or ``sizes``; or several, such as two half shells.
        mix: How many grades apart the chosen parts of one assembly may be. By default those of one component are
            alike, and those of several may be any.

    Returns:
        The chart. A guard band narrows the limits; the gauge's error and aims play no part.

    Example:
        >>> import selective_assembly as sa
        >>> cell = sa.select_fit_chart(sa.load_study("main-bearing"), "shell").cells[0]
        >>> cell.bins, cell.fits
        ({'bore': 1, 'journal': 1}, [3])
    """
    require_limits(study)
    chosen = _chosen_components(study, [choose] if isinstance(choose, str) else choose)
    places = [place for place, index in enumerate(study.places) if index in chosen]
    if mix is not None and check_count("mix", mix, 0) and len(places) == 1:
        raise InputError(
            f"An assembly has one {study.names[chosen[0]]}, so there is nothing to mix. "
            "Give it `per_assembly`, or choose a second component too."
        )
    axes = [
        axes_of(study, component, stacked=index in chosen and len(places) == 1)
        for index, component in enumerate(study.components)
    ]
    # The chosen components' own axes are what is looked up. All the others head the cells.
    looked_up = [axes[index][0] for index in chosen]
    headings = [axis for listed in axes for axis in listed if axis not in looked_up]
    cell_count = math.prod(map(len, headings))
    if cell_count > MAX_CHART_CELLS:
        raise InputError(
            f"The chart would have {cell_count:,} cells; the limit is {MAX_CHART_CELLS:,}. Use fewer bins."
        )
    cells = np.array(list(np.ndindex(*map(len, headings))), dtype=int).reshape(cell_count, len(headings))
    mixing = len(places) > 1 and (mix is not None or len(chosen) > 1)
    choices = _choices([len(axes[study.places[place]][0]) for place in places], mix if mixing else 0, cell_count)
    worst_case = WorstCase(study, [boxes_of(*pair) for pair in zip(study.components, axes, strict=True)])
    by_place = _combinations(
        study, axes, dict(zip(headings, cells.T, strict=True)), dict(zip(places, choices.T, strict=True))
    )
    fitting = worst_case.always_fits_at(by_place).reshape(cell_count, len(choices))
    notes = _notes(study, axes) + worst_case.warnings
    if mixing and len(chosen) == 1 and _either_way_round(choices, fitting):
        fitting &= (np.diff(choices, axis=1) >= 0).all(axis=1)
        notes.append("The parts of a mix may take the places in any order.")
    names = [axis.name for axis in headings]
    return Chart(
        component=study.names[chosen[0]],
        edges={component.name: list(edges_of(component)) for component in study.components if not component.catalogue},
        cells=[
            _cell(dict(zip(names, numbers, strict=True)), choices[fits], axes[chosen[0]][0], mixing)
            for numbers, fits in zip((cells + 1).tolist(), fitting, strict=True)
        ],
        notes=notes,
        places=[study.place_names[place] for place in places] if mixing else [],
        sizes={axis.name: list(axis.sizes) for listed in axes for axis in listed if axis.sizes},
        grades={axis.name: list(axis.grades) for listed in axes for axis in listed if axis.grades},
    )


def _chosen_components(study: Study, names: Sequence[str]) -> list[int]:
    if not names or len(set(names)) < len(names):
        raise InputError(f"Choose each component once, and at least one, of {listing(study.names)}.")
    for name in names:
        component = study.components[study.index(name)]
        if component.edges is None and component.catalogue is None:
            raise InputError(f"{name} has no fixed edges, so it has no bins to choose from. Add `edges`, or `sizes`.")
    return sorted(map(study.index, names))


def _choices(counts: list[int], mix: int | None, cell_count: int) -> Array:
    """Every way to give each place one of its entries, at most ``mix`` apart: choice by place, ascending."""
    choices = np.empty((1, 0), dtype=int)
    for count in counts:
        if affordable := len(choices) * count <= _MAX_TRIALS:
            choices = np.column_stack([choices.repeat(count, axis=0), np.tile(np.arange(count), len(choices))])
            choices = choices if mix is None else choices[np.ptp(choices, axis=1) <= mix]
        if not affordable or len(choices) * cell_count > _MAX_TRIALS:
            raise InputError("The chart has too many choices to try. Use fewer bins or sizes, or mix or stack less.")
    return choices


def _combinations(study: Study, axes: list[list[Axis]], cells: dict[Axis, Array], choices: dict[int, Array]) -> Array:
    """Each place's box for every choice in every cell, from the entries of each heading and each chosen place."""
    boxes = []
    for place, index in enumerate(study.places):
        entries = [cells[axis][:, None] if axis in cells else choices[place] for axis in axes[index]]
        boxes.append(np.ravel_multi_index(entries, list(map(len, axes[index]))))
    return np.stack(np.broadcast_arrays(*boxes), axis=-1).reshape(-1, len(boxes))


def _either_way_round(choices: Array, fitting: Array) -> bool:
    """Whether every mix fits just where the same bins in ascending order do."""
    _, first, same_bins = np.unique(np.sort(choices, axis=1), axis=0, return_index=True, return_inverse=True)
    return bool((fitting == fitting[:, first[same_bins.ravel()]]).all())


def _cell(bins: dict[str, int], fitting: Array, axis: Axis, mixing: bool) -> Cell:
    alike = fitting[np.ptp(fitting, axis=1) == 0, 0] + 1
    if axis.stacks is None or not alike.size:
        return Cell(bins, alike.tolist(), (fitting + 1).tolist() if mixing else [])
    pieces = axis.stacks.pieces[alike]  # entry n of the axis is stack n + 1
    fewest = alike[pieces == pieces.min()]
    if pieces.min() == 1:
        return Cell(bins, fewest.tolist())
    sizes = axis.stacks.split(fewest, np.arange(len(axis.stacks.sizes)))
    return Cell(bins, [], stacks=(sizes[:, : pieces.min()] + 1).tolist())


def _notes(study: Study, axes: list[list[Axis]]) -> list[str]:
    notes = []
    for component, (axis, *_) in zip(study.components, axes, strict=True):
        if component.catalogue is None and component.edges is None:
            notes.append(f"{component.name} has no fixed edges, so its whole tolerance counts as bin 1.")
        elif component.catalogue and component.catalogue.stack > 1 and axis.stacks is None:
            notes.append(f"{component.name} is charted as single pieces. Stacks are charted where one place is chosen.")
    if any(dimension.gauge_sigma for component in study.components for dimension in component.dimensions):
        notes.append("The chart holds for the readings. To allow for the gauge's error, add a guard band.")
    return notes + aim_notes(study)
