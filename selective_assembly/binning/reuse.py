"""Use a plan's edges and rows on another lot."""

from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array, Combinations
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import Packing
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.model.bins import Bins
from selective_assembly.model.characteristic import limits_in_words
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan, StudyRecord, SweepPoint, combinations_of, describe_study, edges_of
from selective_assembly.model.study import Study
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.claims import row_shares, score_plan
from selective_assembly.scoring.objectives import build_objective
from selective_assembly.scoring.row_rule import RowJudge, RowRule
from selective_assembly.text import counted

_SHARING_SECONDS = 60.0  # far more than a plan's few rows need


def reuse_plan(study: Study, lot: Lot, plan: Plan) -> Plan:
    """Apply a plan's edges and rows to a lot, with the quantities that this lot allows."""
    notes = compare_studies(plan.study, describe_study(study))
    rule = RowRule.checked(study, plan.min_share, plan.guaranteed)
    for component in study.components:
        if component.name in lot.graded and tuple(plan.edges[component.name]) != component.edges:
            raise InputError(
                f"The plan's bins of {component.name} are not the study's grades, so a grade does not say which bin a "
                "part is in. Give the parts' readings, or plan afresh."
            )
    averages, acceptance = (
        Averages(Bins(study, lot, edges_of(study, plan)), plan.mating),
        Acceptance.for_lot(study, lot),
    )
    objective = build_objective(plan.objective, averages, acceptance)
    rows, quantities = combinations_of(study, plan.rows), None
    if plan.split or rule:
        shares, method = row_shares(averages, acceptance, rows, objective.convolved)
    if rule:
        shares = RowJudge(rule, averages).shares(rows, shares, counted=method == "counted")
        was_built = np.array([row.quantity > 0 for row in plan.rows], dtype=bool)
        if barred := int((was_built & (averages.bins.quantities(rows) > 0) & (shares == 0)).sum()):
            fault = "is not sure to be good" if rule.guaranteed else f"has a share below {rule.min_share:g}"
            notes.append(f"Left out, because each {fault} here: {counted(barred, 'row')} that the plan built.")
    if plan.split:
        worth = shares if objective.counts_good else np.where((shares > 0) | (not rule), 1.0, 0.0)
        quantities = _share_out(averages.bins, rows, worth)
    scored = score_plan(
        averages,
        acceptance,
        rows,
        quantities,
        convolved=objective.convolved,
        drop_futile=objective.counts_good,
        rule=rule,
    )
    scored = replace(scored, value=objective.value_of(scored))
    return replace(
        scored,
        objective=plan.objective,
        binning=plan.binning,
        algorithm=plan.algorithm,
        seed=plan.seed,
        sweep=[SweepPoint.of(scored, scored.bins)],
        notes=notes + scored.notes,
    )


def _share_out(bins: Bins, rows: Combinations, worth: Array) -> Array:
    quantities = np.zeros(len(rows), dtype=int)
    if len(rows):
        packing = Packing(rows + np.cumsum([0, *bins.shape[:-1]]), np.concatenate(bins.capacities))
        packed, _ = packing.integer(-worth, np.arange(len(rows)), Deadline.after(_SHARING_SECONDS))
        if packed is not None:
            quantities[packed.columns] = packed.amounts
    return quantities


def compare_studies(saved: StudyRecord, given: StudyRecord) -> list[str]:
    """Refuse a plan of another study, and remark on a new name, new limits or new `values`."""

    def refuse(difference: str) -> InputError:
        return InputError(
            f"The plan was made for another study, {quote(saved['name'])}: {difference}. "
            "Give that study, or plan afresh for this one."
        )

    def formulas(study: StudyRecord) -> dict[str, str]:
        return {name: "".join((keys["formula"] or "").split()) for name, keys in study["characteristics"].items()}

    if saved["components"].keys() != given["components"].keys():
        raise refuse(f"its components are {listing(saved['components'])}")
    for name, old in saved["components"].items():
        new = given["components"][name]
        is_sorted_alike = (old["sort_by"], old["per_assembly"]) == (new["sort_by"], new["per_assembly"])
        if not is_sorted_alike or old["nominals"].keys() != new["nominals"].keys():
            raise refuse(f"its {name} has other dimensions, sort_by or per_assembly")
        for label, nominal in old["nominals"].items():
            if nominal is not None and new["nominals"][label] not in (None, nominal):
                raise refuse(f"its {label} has the nominal {nominal:g}")
    if formulas(saved) != formulas(given):
        raise refuse("its characteristics have other names or formulas")
    notes = [f"The plan was made for a study named {quote(saved['name'])}."] if saved["name"] != given["name"] else []
    for name, then in saved["characteristics"].items():
        now = given["characteristics"][name]
        if (then["lower"], then["upper"]) != (now["lower"], now["upper"]):
            limits = limits_in_words(then["lower"], then["upper"])
            made_for = f"other limits of {quote(name)} ({limits})" if limits else f"{quote(name)} without limits"
            notes.append(f"The plan was made for {made_for}. It is scored against the present limits.")
    for name, old in saved["components"].items():
        for label, table in old.get("values", {}).items():
            if table != given["components"][name].get("values", {}).get(label):
                then_values = ", ".join(f"{quote(text)} = {number:g}" for text, number in list(table.items())[:8])
                notes.append(
                    f"The plan was made for other `values` of {label} ({then_values}). "
                    "It is scored with the present ones."
                )
    return notes
