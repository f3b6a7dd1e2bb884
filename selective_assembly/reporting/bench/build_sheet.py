"""What the bench works from when parts are matched one by one. The page has a template for each kind of section."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from selective_assembly.files.sheets.pile import destinations
from selective_assembly.files.sheets.values import value_columns
from selective_assembly.matching.picks import Picks
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import variables
from selective_assembly.model.lot import Lot, Parts
from selective_assembly.model.parsing import Disc
from selective_assembly.model.study import Study
from selective_assembly.model.symmetry import order_matters
from selective_assembly.reporting.summary import Column, Section, SummaryTable, fixed
from selective_assembly.text import visible

_PRINTED = 16  # assemblies in a terminal
ON_PAGE = 5_000  # parts in the page's tables
_FINDABLE = 200_000  # parts; each adds some 10 bytes to the page
_DRAWN = 12  # rotors
_TERMINAL_WIDTH = 78
_LEAST_WIDTH = 30  # of a terminal's column of ids
_DISC_RULE = "Position 1 is where the disc's angle is measured from, and the numbers run the way that it is measured."
_GLUE = "\0"  # holds an id together while lines are wrapped; no visible text has it


@dataclass(frozen=True)
class Group:
    """One component's ids, assembly by position."""

    name: str
    ids: list[tuple[str, ...]]
    ordered: bool


@dataclass(frozen=True)
class Blade:
    """A blade in a rotor's picture.

    ``weight`` is its reading's distance from the rotor's mean, as a share of the greatest, from -1 to 1.
    """

    id: str
    weight: float


@dataclass(frozen=True, kw_only=True)
class Finder(Section):
    """A box that shows the assembly of the id that is typed or scanned."""

    template = "finder.html"
    parts: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Sets(Section):
    """A line for each assembly. ``lines`` and ``table`` are the terminal's, which shows fewer."""

    template = "sets.html"
    page_lines: list[str]
    totals: SummaryTable
    groups: list[Group]


@dataclass(frozen=True, kw_only=True)
class Rotors(Section):
    """A picture of each rotor, by its caption."""

    template = "rotors.html"
    rotors: dict[str, list[Blade]]
    discs: dict[str, float]  # the angle of each one's own unbalance, if it has one


@dataclass(frozen=True, kw_only=True)
class Pile(Section):
    """For each component, its ids in the order of the file, and where each goes."""

    template = "pile.html"
    walks: dict[str, dict[str, str]]


def build_sections(study: Study, lot: Lot, picks: Picks, *, page: bool) -> list[Section]:
    """The assemblies. A ``page`` lists more of them, and for sets has any rotors and the walk through the pile."""
    if not picks.assemblies:
        return []
    if len(study.places) > len(study.components):
        sets = _sets(study, picks)
        return [sets, _rotors(study, picks), _pile(study, lot, picks)] if page else [sets]
    sections = [replace(_single_parts(study, picks, _PRINTED), terminal_only=True)]
    if page:
        sections.append(replace(_single_parts(study, picks, ON_PAGE // len(study.places)), page_only=True))
    return sections


def finder_section(study: Study, lot: Lot, picks: Picks, spares: Iterable[tuple[str, str, int]] = ()) -> Section:
    """The box that finds a part by its id, shown on a screen only.

    ``spares`` has the id, place and assembly (from 0) of each spare piece used.
    """
    if not picks.assemblies or sum(lot.counts.values()) > _FINDABLE:
        return Section("")
    parts = {
        "places": {name: parts.ids for name, parts in picks.parts.items()},
        "values": {visible(column.name): column.texts for column in _totals(study, picks, picks.assemblies)[1:]},
        "unused": {
            **{f"A leftover of {name}": parts.ids for name, parts in picks.leftovers.items()},
            **{f"A reject of {name}": parts.ids for name, parts in lot.rejects.items()},
        },
    }
    # As lists, because a script would reorder names that are numbers.
    lists: dict[str, Any] = {key: list(found.items()) for key, found in parts.items()}
    lists["spares"] = [{"id": key, "name": place, "index": index} for key, place, index in spares]
    return Finder("Find a part", page_only=True, parts=lists)


def _totals(study: Study, picks: Picks, shown: int) -> list[Column]:
    columns = [Column("assembly", range(1, shown + 1), "d")]
    for name, values, decimals in value_columns(study, picks):
        columns.append(Column(name, values[:shown].tolist(), fixed(decimals)))
    return columns


def cut_short_lines(shown: int, picks: Picks) -> list[str]:
    """Where to find the assemblies that a table leaves out, if it does."""
    if shown >= picks.assemblies:
        return []
    return [f"These are the first {shown:,}. All are in picks.csv, which --out writes."]


def _places_of(study: Study, picks: Picks, component: int, shown: int) -> list[Parts]:
    places = zip(study.places, picks.parts.values(), strict=True)
    return [parts[np.arange(shown)] for index, parts in places if index == component]


def _single_parts(study: Study, picks: Picks, most: int) -> Section:
    shown = min(picks.assemblies, most)
    number, *totals = _totals(study, picks, shown)
    ids = (Column(name, parts[np.arange(shown)].ids) for name, parts in picks.parts.items())
    return Section("Picks", cut_short_lines(shown, picks), SummaryTable([number, *ids, *totals]))


def _sets(study: Study, picks: Picks) -> Section:
    shown = min(picks.assemblies, max(ON_PAGE // len(study.places), 1))
    groups = []
    for index, name in enumerate(study.names):
        ids = zip(*(map(visible, parts.ids) for parts in _places_of(study, picks, index, shown)), strict=True)
        groups.append(Group(name, list(ids), order_matters(study, index)))
    orders = [
        f"Each {group.name} goes in the position that is numbered before its id."
        if group.ordered
        else f"The order of {group.name} within an assembly does not matter."
        for group in groups
        if len(group.ids[0]) > 1
    ]
    orders += [_DISC_RULE] * any(characteristic.disc for characteristic in study.stated)
    printed = min(shown, _PRINTED)
    return Sets(
        "Build sheet",
        [*orders, *cut_short_lines(printed, picks)],
        _wrapped(_totals(study, picks, printed), groups),
        page_lines=[*orders, *cut_short_lines(shown, picks)],
        totals=SummaryTable(_totals(study, picks, shown)),
        groups=groups,
    )


def _wrapped(totals: list[Column], groups: Sequence[Group]) -> SummaryTable:
    """A table in which a long set runs on below its totals."""
    taken = sum(max(map(len, [column.name, *column.texts])) + 2 for column in totals)
    parts = sum(len(group.ids[0]) for group in groups)
    lines: list[tuple[str, ...]] = []
    for assembly, figures in enumerate(SummaryTable(totals).rows):
        cells = [[figure] for figure in figures]
        for group in groups:
            labels = list(group.ids[assembly])
            if group.ordered:
                labels = [f"{position}: {part}" for position, part in enumerate(labels, 1)]
            text = ", ".join(label.replace(" ", _GLUE) for label in labels)
            width = max((_TERMINAL_WIDTH - taken) * len(labels) // parts, _LEAST_WIDTH)
            wrapped = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
            cells.append([line.replace(_GLUE, " ") for line in wrapped])
        lines += zip_longest(*cells, fillvalue="")
    headings = [(column.name, column.form) for column in totals] + [(group.name, "") for group in groups]
    columns = zip(headings, zip(*lines, strict=True), strict=True)
    return SummaryTable([Column(name, cells, form) for (name, form), cells in columns])


def _rotors(study: Study, picks: Picks) -> Section:
    components = {
        study.places[variable.place]
        for characteristic in study.characteristics
        if re.search(r"\bunbalance\s*\(", characteristic.text or "")
        for variable in variables(characteristic.formula)
    }
    shown, rotors, discs = min(picks.assemblies, _DRAWN), {}, {}
    assemblies = [parts.values for parts in picks.parts.values()]
    for component in sorted(index for index in components if order_matters(study, index)):
        places = _places_of(study, picks, component, shown)
        offsets = np.array([parts.readings for parts in places]).T
        for assembly, offset in enumerate(offsets - offsets.mean(axis=1, keepdims=True)):
            weights = offset / (np.abs(offset).max() or 1.0)
            caption = f"Assembly {assembly + 1}: {study.components[component].sort_dimension.label}"
            if disc := _disc_of(study, component):
                size, angle = (np.broadcast_to(evaluate(own, assemblies), picks.assemblies)[assembly] for own in disc)
                caption += f". The arrow is the disc's own unbalance, {size:g} at {angle:g}°."
                discs[caption] = float(angle + 180 * (size < 0))
            rotors[caption] = [
                Blade(visible(parts.ids[assembly]), float(weight))
                for parts, weight in zip(places, weights, strict=True)
            ]
    lines = [
        (_DISC_RULE if discs else "Position 1 may be any place, and the numbers may run either way round.")
        + " A bar points out for a reading above the rotor's mean, and in for one below.",
        *cut_short_lines(shown, picks),
    ]
    return Rotors("Positions", lines, page_only=True, rotors=rotors, discs=discs) if rotors else Section("")


def _disc_of(study: Study, component: int) -> Disc | None:
    """The disc that this component's parts are set round, if it has an unbalance of its own."""
    for characteristic in study.stated:
        if characteristic.disc and component in {study.places[one.place] for one in variables(characteristic.formula)}:
            return characteristic.disc
    return None


def _pile(study: Study, lot: Lot, picks: Picks) -> Section:
    title = "Walking the pile"
    if sum(lot.counts.values()) > ON_PAGE:
        return Section(title, ["pile.csv says where each part goes, in the order of the parts file."], page_only=True)
    walks = {}
    for index, name in enumerate(study.names):
        ordered = order_matters(study, index)
        walks[name] = {
            visible(part): f"{assembly} / {position}" if ordered and position else str(assembly)
            for part, (assembly, position) in destinations(study, lot, picks, index).items()
        }
    line = (
        "Go through the parts once, in the order of their file, and put each with its assembly. Read down the columns. "
        "A number after a slash is the position, and any rejects come last."
    )
    return Pile(title, [line], page_only=True, walks=walks)
