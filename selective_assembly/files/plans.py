"""Save and load plan.json."""

import math
import os
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from selective_assembly.errors import InputError, check_choice, located, quote
from selective_assembly.files.documents import read_document, to_json
from selective_assembly.files.output import write_files
from selective_assembly.limits import MAX_BINS
from selective_assembly.model.edges import BINNINGS
from selective_assembly.model.plan import Plan
from selective_assembly.scoring.averages import MATINGS
from selective_assembly.scoring.objectives import OBJECTIVES
from selective_assembly.text import PathLike

FORMAT = 1
_REMEDY = "Give the plan.json that `plan` wrote, or plan again."


def plan_document(plan: Plan) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT, **asdict(plan), "built": plan.built}
    for point in document["sweep"]:
        if point["value"] is None:  # so that a plan from before this key is saved again as it was
            del point["value"]
    return document


def save_plan(plan: Plan, path: PathLike) -> None:
    """Write a plan as JSON, whole or not at all.

    Args:
        plan: From ``plan_bins``, ``apply_plan`` or a problem's ``decode``.
        path: The file, which is replaced if it exists.

    Example:
        >>> import selective_assembly as sa
        >>> study = sa.load_study("hole-shaft")
        >>> lot = sa.simulate_lot(study, 200, seed=1)
        >>> sa.save_plan(sa.plan_bins(study, lot, bins=3), "plan.json")
        >>> sa.load_plan("plan.json").bins
        3
    """
    write_files({Path(path): to_json(plan_document(plan))})


def load_plan(path: PathLike) -> Plan:
    """Read a plan that this or any earlier version saved.

    Args:
        path: Its plan.json.

    Returns:
        The plan, for ``apply_plan``. A damaged file raises ``InputError``.
    """
    with located(os.fspath(path)):
        plan = read_document(path, Plan, FORMAT, _REMEDY)
        check_choice("mating", plan.mating, MATINGS)
        check_choice("objective", plan.objective, OBJECTIVES)
        check_choice("binning", plan.binning, (*BINNINGS, "optimal", "fixed"))
        if fault := _fault(plan):
            raise InputError(f"{fault}. {_REMEDY}")
    return plan


def _fault(plan: Plan) -> str | None:
    if plan.edges.keys() != plan.study["components"].keys():
        return "its edges are not those of its study's components"
    if not 0 <= (plan.min_share or 0) <= 1:
        return "its min_share is not from 0 to 1"
    if plan.split and plan.mating == "rank":
        return "a split plan cannot mate by rank"
    for name, edges in plan.edges.items():
        are_ascending = all(map(math.isfinite, edges)) and all(low <= high for low, high in pairwise(edges))
        if not are_ascending or not 2 <= len(edges) <= MAX_BINS + 1:
            return f"the edges of {quote(name)} are not 2 to {MAX_BINS + 1} ascending numbers"
    used = set()
    for number, row in enumerate(plan.rows, 1):
        if row.bins.keys() != plan.edges.keys():
            return f"row {number} does not give one bin for each component"
        for name, bin_number in row.bins.items():
            if not 1 <= bin_number < len(plan.edges[name]):
                return f"row {number} names a bin of {quote(name)} that its edges do not make"
            if not plan.split and (name, bin_number) in used:
                return f"bin {bin_number} of {quote(name)} stands in two rows of a plan that is not split"
            used.add((name, bin_number))
    return None
