"""The sheets that an operator works from. docs/formats.md lists their columns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.files.parts.names import has_digit, without_digits
from selective_assembly.files.parts.vocabulary import kind_in_remark
from selective_assembly.files.sheets.sheet import ESCAPED_COLUMN, Sheet, looks_like_formula
from selective_assembly.files.sheets.values import value_columns
from selective_assembly.matching.picks import Picks
from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.component import Dimension
from selective_assembly.model.lot import Lot, Parts
from selective_assembly.model.plan import Plan
from selective_assembly.model.precision import printed_edges, reading_decimals
from selective_assembly.model.study import Study

_MOST_DECIMALS = 12  # readings with more came from arithmetic, and padding would show its binary noise


def plan_sheets(study: Study, lot: Lot, plan: Plan) -> dict[str, Sheet]:
    """The rows, the edges, and each part's bin, by the names of their files."""
    return {
        "plan": _rows_sheet(study, plan),
        "edges": _edges_sheet(study, lot, plan),
        "sorting": _sorting_sheet(study, lot, plan),
    }


def picks_sheets(study: Study, lot: Lot, picks: Picks) -> dict[str, Sheet]:
    """The assemblies, the leftovers and the rejects, by the names of their files."""
    header, decimals = list(picks.parts), {}
    columns: list[Sequence[Any]] = [parts.ids for parts in picks.parts.values()]
    for name, values, shown in value_columns(study, picks):
        heading = heading_apart(name, list(picks.parts))
        decimals[heading] = shown
        header.append(heading)
        # Binary noise would put a value that is on its limit just outside it.
        columns.append([float(f"{value:.10g}") for value in values.tolist()])
    return {
        "picks": Sheet(header, columns, decimals),
        "leftovers": parts_sheet(study, picks.leftovers),
        "rejects": parts_sheet(study, lot.rejects),
    }


def simulated_sheet(study: Study, lot: Lot) -> Sheet:
    """All parts in the order they were made, rejects among them, as a gauge would list them."""
    made = {}
    for name, usable in lot.parts.items():
        rejects = lot.rejects[name]
        parts = Parts(
            np.append(usable.keys, rejects.keys), np.hstack([usable.values, rejects.values]), usable.sort_index
        )
        made[name] = parts[np.argsort(parts.keys)]
    return parts_sheet(study, made)


def parts_sheet(study: Study, parts: Mapping[str, Parts]) -> Sheet:
    """A long parts file, which reads back as the same parts."""
    columns: dict[str, list[Any]] = {"component": [], "id": [], "dimension": [], "value": []}
    decimals = 0
    for component in study.components:
        held, keys = parts[component.name], [dimension.key for dimension in component.dimensions]
        columns["component"] += [component.name] * held.values.size
        columns["id"] += [part_id for part_id in held.ids for _ in keys]
        columns["dimension"] += keys * len(held)
        cells = map(_as_read, component.dimensions, held.values)
        columns["value"] += chain.from_iterable(zip(*cells, strict=True))
        decimals = max(decimals, *map(reading_decimals, component.dimensions, held.values))
    if not any(dimension.key for component in study.components for dimension in component.dimensions):
        del columns["dimension"]
    # A file with this column is known to hold only parts, whatever their ids.
    if any(map(looks_like_formula, columns["id"])) or _may_pass_for_labels(columns["id"]):
        columns[ESCAPED_COLUMN] = ["yes" if looks_like_formula(part_id) else "" for part_id in columns["id"]]
    return Sheet(list(columns), list(columns.values()), _padded(decimals, "value"))


def _may_pass_for_labels(ids: Sequence[str]) -> bool:
    """Whether a reader could take one of these ids for the label of a limit or a statistic."""
    coded = [text for text in ids if not text.isdecimal()]
    worded = [text for text in coded if not has_digit(text)]
    is_mixed = 0 < len(worded) < len(ids)
    return is_mixed or "id" in worded or any(map(kind_in_remark, set(map(without_digits, coded))))


def _as_read(dimension: Dimension, readings: Array) -> list[float | str]:
    texts = {number: text for text, number in reversed(dimension.values)}
    cells: list[Any] = readings.tolist()
    return [texts.get(cell, cell) for cell in cells] if texts else cells


def heading_apart(name: str, taken: list[str]) -> str:
    return f"{name} (value)" if name in taken else name


def _padded(decimals: int, *headings: str) -> dict[str, int]:
    return dict.fromkeys(headings, decimals) if decimals <= _MOST_DECIMALS else {}


def _rows_sheet(study: Study, plan: Plan) -> Sheet:
    number, quantity, good = (heading_apart(heading, study.names) for heading in ("row", "quantity", "good"))
    lines = []
    for count, row in enumerate((row for row in plan.rows if row.quantity), 1):
        labels = [
            component.bin_label(row.bins[component.name], plan.edges[component.name]) for component in study.components
        ]
        lines.append([count, *labels, row.quantity, round(row.good, 2)])
    return Sheet.of_rows([number, *study.names, quantity, good], lines, {good: 2})


def _edges_sheet(study: Study, lot: Lot, plan: Plan) -> Sheet:
    lines, most_decimals = [], 0
    for component in study.components:
        name, used = component.name, Counter[int]()
        for row in plan.rows:
            used[row.bins[name]] += row.quantity * component.per_assembly
        edges, decimals = printed_edges(component, plan.edges[name], lot.parts[name].readings)
        most_decimals = max(most_decimals, decimals)
        for number, (ends, held) in enumerate(zip(pairwise(edges), plan.counts[name], strict=True), 1):
            if held:
                lines.append([name, component.bin_label(number, plan.edges[name]), *ends, held, held - used[number]])
    header = ["component", "bin", "from", "to", "parts", "surplus"]
    return Sheet.of_rows(header, lines, _padded(most_decimals, "from", "to"))


def _sorting_sheet(study: Study, lot: Lot, plan: Plan) -> Sheet:
    columns: dict[str, list[Any]] = {"component": [], "id": [], "value": [], "bin": []}
    decimals = 0
    for component in study.components:
        name, edges = component.name, plan.edges[component.name]
        parts, rejects = lot.parts[name], lot.rejects[name]
        readings = np.append(parts.readings, rejects.readings)
        labels = ["outside", *(component.bin_label(number, edges) for number in range(1, len(edges)))]
        columns["component"] += [name] * len(readings)
        columns["id"] += parts.ids + rejects.ids
        columns["value"] += [None] * len(readings) if parts.graded_as else readings.tolist()
        columns["bin"] += [labels[number] for number in bin_numbers(edges, parts.readings).tolist()]
        columns["bin"] += ["reject"] * len(rejects)
        decimals = max(decimals, 0 if parts.graded_as else reading_decimals(component.sort_dimension, readings))
    return Sheet(list(columns), list(columns.values()), _padded(decimals, "value"))
