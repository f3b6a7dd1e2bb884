"""The sheets that an operator works from. docs/formats.md lists their columns."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from selective_assembly.files.sheets import ESCAPED_COLUMN, Sheet, looks_like_formula
from selective_assembly.matching.picks import Picks
from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.lot import Lot, Parts
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study


def plan_sheets(study: Study, lot: Lot, plan: Plan) -> dict[str, Sheet]:
    rows = [
        [number, *(row.bins[name] for name in study.names), row.quantity, round(row.good, 2)]
        for number, row in enumerate(plan.rows, 1)
    ]
    header = [*_apart(["row"], study.names), *study.names, *_apart(["quantity", "good"], study.names)]
    return {
        "plan": Sheet.of_rows(header, rows),
        "edges": _edges_sheet(study, plan),
        "sorting": _sorting_sheet(study, lot, plan),
    }


def picks_sheets(study: Study, lot: Lot, picks: Picks) -> dict[str, Sheet]:
    ids = [parts.ids for parts in picks.parts.values()]
    # Binary noise would put a value that is on its limit just outside it.
    values = [[float(f"{value:.10g}") for value in own.tolist()] for own in picks.values.values()]
    return {
        "picks": Sheet([*picks.parts, *_apart(list(picks.values), list(picks.parts))], [*ids, *values]),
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
    """A long parts file."""
    columns: dict[str, list[Any]] = {"component": [], "id": [], "dimension": [], "value": []}
    for component in study.components:
        own, keys = parts[component.name], [each.key for each in component.dimensions]
        columns["component"] += [component.name] * own.values.size
        columns["id"] += [each for each in own.ids for _ in keys]
        columns["dimension"] += keys * len(own)
        columns["value"] += own.values.T.ravel().tolist()
    if not any(each.key for component in study.components for each in component.dimensions):
        del columns["dimension"]
    if any(map(looks_like_formula, columns["id"])):
        columns[ESCAPED_COLUMN] = ["yes" * looks_like_formula(each) for each in columns["id"]]
    return Sheet(list(columns), list(columns.values()))


def _apart(names: list[str], taken: list[str]) -> list[str]:
    return [f"{name} (value)" if name in taken else name for name in names]


def _edges_sheet(study: Study, plan: Plan) -> Sheet:
    rows = []
    for component in study.components:
        name, used = component.name, Counter[int]()
        for row in plan.rows:
            used[row.bins[name]] += row.quantity * component.per_assembly
        spans = zip(pairwise(plan.edges[name]), plan.counts[name], strict=True)
        rows += [[name, number, *span, held, held - used[number]] for number, (span, held) in enumerate(spans, 1)]
    return Sheet.of_rows(["component", "bin", "from", "to", "parts", "surplus"], rows)


def _sorting_sheet(study: Study, lot: Lot, plan: Plan) -> Sheet:
    columns: dict[str, list[Any]] = {"component": [], "id": [], "value": [], "bin": []}
    for name in study.names:
        parts, rejects = lot.parts[name], lot.rejects[name]
        numbers = bin_numbers(plan.edges[name], parts.readings).tolist()
        columns["component"] += [name] * (len(parts) + len(rejects))
        columns["id"] += parts.ids + rejects.ids
        columns["value"] += np.append(parts.readings, rejects.readings).tolist()
        columns["bin"] += [number or "outside" for number in numbers] + ["reject"] * len(rejects)
    return Sheet(list(columns), list(columns.values()))
