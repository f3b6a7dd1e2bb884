"""What an engineer acts on in a plan."""

import math
from collections.abc import Iterator
from functools import partial

from selective_assembly.binning.sweep import has_table
from selective_assembly.design.review import Review
from selective_assembly.model.component import Component
from selective_assembly.model.decimals import decimals_for
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench import lot_sections
from selective_assembly.reporting.bench.result_plots import plot_bins, plot_sweep
from selective_assembly.reporting.bench.review_sections import review_sections
from selective_assembly.reporting.summary import Column, Picture, Section, Summary, SummaryTable, fixed, percent
from selective_assembly.scoring.objectives import OBJECTIVES, counts_good, is_maximised
from selective_assembly.scoring.shares import FUTILE_SHARE
from selective_assembly.text import counted

_MATINGS = {
    "random": "Draw parts at random from the bins of a row.",
    "rank": "Within a row, mate the smallest parts of its bins, then the next smallest, and so on.",
}
_SHARES = {
    "counted": "Each row's share of good assemblies is counted from all that it can make.",
    "convolved": "Each row's share of good assemblies is convolved: added up from its parts' distributions.",
    "sampled": "Each row's share of good assemblies is sampled, so the figures hold within the sampling error.",
}
_FIGURES = 4  # of a spread or a loss
_WORTH_SPLITTING = 0.01  # of the good assemblies


def summarise_plan(study: Study, lot: Lot, plan: Plan, review: Review) -> Summary:
    """The summary of a new plan, or of a saved one on this lot."""
    unused = {"surplus": plan.surplus}
    if plan.afresh_assemblies is not None:
        unused["outside the edges"] = plan.outside
    return Summary(
        f"{study.name}: {'bin plan' if plan.afresh_assemblies is None else 'a saved plan on this lot'}",
        f"{plan.assemblies:,.1f} good assemblies expected of {plan.possible:,} possible "
        f"({percent(plan.assemblies, plan.possible)}), with {counted(plan.bins, 'bin')}.",
        [
            *_findings(study, plan),
            *lot_sections.unused_lines(lot, sum(plan.surplus.values())),
            *lot_sections.context_lines(study, lot, max(plan.assemblies, plan.unsorted)),
            *plan.notes,
        ],
        [
            _edges(study, lot, plan),
            _rows(study, plan),
            Section(
                "Shares", [_SHARES[plan.shares]] if plan.shares in ("counted", "convolved") else [], is_detail=True
            ),
            _sweep(plan),
            lot_sections.parts_section("Surplus and rejects", lot, unused),
            *review_sections(study, review),
        ],
    )


def _findings(study: Study, plan: Plan) -> Iterator[str]:
    if built := plan.built:
        yield f"The plan builds {counted(built, 'assembly')}, and {percent(plan.assemblies, built)} of those are good."
        yield from _worst_row(study, plan)
    else:
        yield "The plan builds nothing."
    yield f"Unsorted assembly: {plan.unsorted:,.1f} expected ({percent(plan.unsorted, plan.possible)})."
    if not counts_good(plan.objective):
        meaning = f", the {label}," if (label := OBJECTIVES[plan.objective].label) else ""
        yield f"The {plan.objective}{meaning} is {_figure(plan.value)}."
    if plan.afresh_assemblies is None:
        yield _proof(plan) + _split_hint(plan)
        if plan.algorithm == "exact" and not plan.optimal and plan.split and plan.min_share:
            yield "With --min-share, a split plan goes on to a proof only with --algorithm exact, if time allows."
        elif plan.algorithm == "exact" and not plan.optimal and has_table(plan):  # otherwise its own note says why
            sampled = plan.shares == "sampled" or not counts_good(plan.objective)
            cause = "The proof did not finish, or sampling leaves it open" if sampled else "The proof did not finish"
            yield f"{cause}. A longer --time-limit may find a better plan."
    else:
        yield f"Parts outside the plan's edges: {sum(plan.outside.values()):,}."
        yield f"Planning afresh with as many bins would make {_against(plan.afresh_assemblies, plan)}."
    if plan.shares == "sampled":
        yield _SHARES[plan.shares]
    if plan.false_accepts is not None:
        yield f"False accepts: {plan.false_accepts:,.1f} more are expected to read as good but be out of spec."
    if held := plan.held_out:
        yield (
            f"Edges fitted to half of the lot yield {percent(held.fitted)} on that half and {percent(held.held_out)} "
            f"on the other half, where equal-count edges yield {percent(held.equal_count)}."
        )


def _worst_row(study: Study, plan: Plan) -> Iterator[str]:
    share = min(row.good / row.quantity for row in plan.rows if row.quantity)
    # Rounded down, so that a row with a few bad assemblies never reads as 100 %.
    worst = f"Its worst row is {percent(math.floor(1000 * share + 1e-6) / 1000)} good"
    if plan.guaranteed:
        yield "Guaranteed: in every row, any parts between its bins' edges meet the limits."
    elif plan.min_share:
        yield f"{worst}. No row is built that is less than {100 * plan.min_share:g} % good."
    elif any(characteristic.limits for characteristic in study.characteristics):
        yield f"{worst}. If you do not test every assembly, give --min-share or --guaranteed."


def _against(assemblies: float, plan: Plan) -> str:
    return f"{assemblies:,.1f} good ({round(assemblies, 1) - round(plan.assemblies, 1):+z,.1f})"


def _figure(value: float | None) -> str:
    return "undefined" if value is None else format(value, fixed(decimals_for(abs(value) or 1.0, _FIGURES)))


def _proof(plan: Plan) -> str:
    kind = "split" if plan.split else "one-to-one"
    if plan.guaranteed:
        rivals = f"no guaranteed {kind} plan on these edges"
    else:
        rivals = f"no {kind} plan on these edges" + (" with such rows" if plan.min_share else "")
    if plan.optimal:
        within = " within the sampling error" if plan.shares == "sampled" else ""
        return f"Proven optimal{within}: {rivals} does better."
    if plan.bound is None:
        return "Best found. There is no bound: the combinations of bins are too many, or the time was too short."
    if counts_good(plan.objective):
        return f"Best found: {rivals} makes more than {plan.bound:,.1f}."
    side = "above" if is_maximised(plan.objective) else "below"
    return f"Best found: {rivals} has a {plan.objective} {side} {_figure(plan.bound)}."


def _split_hint(plan: Plan) -> str:
    if plan.split_assemblies is None or plan.split_assemblies <= (1 + _WORTH_SPLITTING) * plan.assemblies:
        return ""
    more = _against(plan.split_assemblies, plan)
    return f" But --split, which lets a bin feed several rows, would make at least {more}."


def _edges(study: Study, lot: Lot, plan: Plan) -> Section:
    pictures = []
    for component in study.components:
        shown = "parts of each grade" if component.name in lot.graded else "usable parts, and their bins"
        draw = partial(plot_bins, study, lot, plan, component.name)
        pictures.append(Picture(f"{component.sort_dimension.label}: {shown}.", draw, 1.9))
    lines = [lot_sections.EDGE_RULE]
    if lot.simulated:
        lines[0] += " The edges of simulated parts may be rounded here."
    if not all(map(all, plan.counts.values())):
        lines.append("Bins that hold no part are left out.")
    return Section("Bins", lines, lot_sections.edges_table(study, plan.edges, lot), pictures, for_bench=True)


def _rows(study: Study, plan: Plan) -> Section:
    if not (rows := [row for row in plan.rows if row.quantity]):
        return Section("")
    lines = [_MATINGS[plan.mating]]
    for component in study.components:
        if component.per_assembly > 1:
            lines.append(f"An assembly takes {component.per_assembly} of {component.name} from one bin.")
    if unused := [words for component in study.components if (words := _unused_bins(component, plan))]:
        lines.append(f"These bins are in no row, so keep their parts for a later lot: {'; '.join(unused)}.")
    if futile := [str(number) for number, row in enumerate(rows, 1) if row.good < FUTILE_SHARE * row.quantity]:
        lines.append(
            f"Under 1 % of row {', '.join(futile)} would be good. It is built because the objective is "
            f"{plan.objective}, which uses the parts up; the objective yield would leave it out."
        )
    columns = [
        *lot_sections.rows_columns(study, plan.edges, [row.bins for row in rows]),
        Column("quantity", [row.quantity for row in rows], ","),
        Column("good, expected", [row.good for row in rows], ",.1f"),
    ]
    return Section("Which bins go together", lines, SummaryTable(columns), for_bench=True)


def _unused_bins(component: Component, plan: Plan) -> str:
    name = component.name
    used = {row.bins[name] for row in plan.rows if row.quantity}
    numbers = [number for number, held in enumerate(plan.counts[name], 1) if held and number not in used]
    labels = ", ".join(str(component.bin_label(number, plan.edges[name])) for number in numbers)
    return labels and f"{name} {labels}"


def _sweep(plan: Plan) -> Section:
    if len(plan.sweep) < 2:
        return Section("")
    columns = [
        Column("bins", [point.bins for point in plan.sweep], "d"),
        Column("good, expected", [point.assemblies for point in plan.sweep], ",.1f"),
    ]
    if not counts_good(plan.objective):
        values = [point.value for point in plan.sweep]
        least = min((abs(value) for value in values if value), default=1.0)
        columns.append(Column(plan.objective, values, fixed(decimals_for(least, _FIGURES))))
    picture = Picture("The best plan found for each bin count that was tried.", partial(plot_sweep, plan), 2.1)
    return Section("Yield against bins", table=SummaryTable(columns), pictures=[picture], is_detail=True)
