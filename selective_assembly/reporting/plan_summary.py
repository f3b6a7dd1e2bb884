"""What an engineer acts on in a plan."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from selective_assembly.design.centring import Advice
from selective_assembly.design.ways import Ladder
from selective_assembly.model.bins import Bins
from selective_assembly.model.formula import evaluate
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan, combinations_of, edges_of
from selective_assembly.model.study import Study
from selective_assembly.reporting import lot_sections
from selective_assembly.reporting.lot_plots import plot_readings, plot_sweep
from selective_assembly.reporting.summary import Column, Picture, Section, Summary, Table, counted, percent
from selective_assembly.scoring.shares import Shares

_MATINGS = {
    "random": "Draw parts at random from the bins of a row.",
    "rank": "Within a row, mate the smallest parts of its bins, then the next smallest, and so on.",
}


def summarise_plan(study: Study, lot: Lot, plan: Plan, advice: Sequence[Advice], ladder: Ladder | None) -> Summary:
    unused = {"surplus": plan.surplus}
    if plan.afresh_assemblies is not None:
        unused["outside the edges"] = plan.outside
    return Summary(
        f"{study.name}: {'bin plan' if plan.afresh_assemblies is None else 'a saved plan on this lot'}",
        f"{plan.assemblies:,.1f} good assemblies expected of {plan.possible:,} possible "
        f"({percent(plan.assemblies, plan.possible)}), with {counted(plan.bins, 'bin')}.",
        [*_findings(plan), *lot_sections.context_lines(study, lot, plan.assemblies), *plan.notes],
        [
            _edges(study, lot, plan),
            _before_and_after(study, lot, plan),
            _rows(study, plan),
            _sweep(plan),
            lot_sections.parts_section("Surplus and rejects", lot, unused),
            lot_sections.ladder_section(ladder, plan.possible),
            lot_sections.centring_section(advice),
        ],
    )


def _findings(plan: Plan) -> Iterator[str]:
    yield f"Unsorted assembly: {plan.unsorted:,.1f} expected ({percent(plan.unsorted, plan.possible)})."
    if plan.objective != "yield":
        value, meaning = {
            "spread": (plan.spread, "the worst-case range"),
            "loss": (plan.loss, "the mean squared deviation from the target"),
        }[plan.objective]
        yield f"The {plan.objective}, {meaning}, is {'undefined' if value is None else format(value, '.6g')}."
    if plan.afresh_assemblies is None:
        yield _proof(plan)
        if plan.algorithm == "exact" and not plan.optimal:
            yield "The proof did not finish. A longer --time-limit may find a better plan."
    else:
        yield f"Parts outside the plan's edges: {sum(plan.outside.values()):,}."
        yield f"Planning afresh with as many bins would make {_against(plan.afresh_assemblies, plan)}."
    if plan.split_assemblies is not None:
        stranded = plan.possible - sum(row.quantity for row in plan.rows)
        same = abs(plan.split_assemblies - plan.assemblies) < 0.05
        gain = "gain nothing" if same else f"make {_against(plan.split_assemblies, plan)}"
        yield f"Unequal bins strand the parts of {counted(stranded, 'assembly')}. --split would {gain}."
    if plan.false_accepts is not None:
        yield f"False accepts: {plan.false_accepts:,.1f} more are expected to read as good but be out of spec."
    if held := plan.held_out:
        yield (
            f"Edges fitted to half of the lot yield {percent(held.fitted)} on that half and {percent(held.held_out)} "
            f"on the held-out half, where equal-count edges yield {percent(held.equal_count)}."
        )


def _against(assemblies: float, plan: Plan) -> str:
    return f"{assemblies:,.1f} good ({round(assemblies - plan.assemblies, 1) + 0:+,.1f})"


def _proof(plan: Plan) -> str:
    rivals = f"no {'split' if plan.split else 'one-to-one'} plan on these edges"
    shares = "" if plan.objective == "spread" else ", by the table of shares"
    if plan.optimal:
        return f"Proven optimal: {rivals} does better{shares}."
    if plan.bound is None:
        return "Best found. There is no bound, which needs a table of all combinations of bins."
    if plan.objective == "yield":
        return f"Best found: {rivals} makes more than {plan.bound:,.1f}{shares}."
    return f"Best found: {rivals} has a {plan.objective} below {plan.bound:.6g}{shares}."


def _edges(study: Study, lot: Lot, plan: Plan) -> Section:
    pictures = []
    for component in study.components:
        name, readings = component.sort_dimension.label, lot.parts[component.name].readings
        draw = partial(plot_readings, name, readings, plan.edges[component.name], None)
        pictures.append(Picture(f"{name}: usable parts, with the edges and numbers of its bins.", draw, 1.9))
    return Section(
        "Bins", [lot_sections.EDGE_RULE], lot_sections.edges_table(study, plan.edges), pictures, for_bench=True
    )


def _before_and_after(study: Study, lot: Lot, plan: Plan) -> Section:
    if not (rows := [row for row in plan.rows if row.quantity]):
        return Section("")

    def after() -> lot_sections.Outcomes:
        shares = Shares(Bins(study, lot, edges_of(study, plan)), plan.mating)
        points = 2048 if len(rows) * len(study.places) < 500 else 256
        sample = shares.sample(combinations_of(study, rows), points)
        weights = np.repeat([float(row.quantity) for row in rows], points)
        return [evaluate(each.formula, sample) for each in study.characteristics], weights

    return lot_sections.before_and_after(study, lot, after, "with the plan")


def _rows(study: Study, plan: Plan) -> Section:
    several = [
        f"An assembly takes {each.per_assembly} of {each.name} from one bin."
        for each in study.components
        if each.per_assembly > 1
    ]
    columns = [
        *lot_sections.bins_columns("row", study.names, [row.bins for row in plan.rows]),
        Column("quantity", [row.quantity for row in plan.rows], ","),
        Column("good, expected", [row.good for row in plan.rows], ",.1f"),
    ]
    lines = [_MATINGS[plan.mating], *several]
    if futile := [str(number) for number, row in enumerate(plan.rows, 1) if row.good < row.quantity / 100]:
        lines.append(
            f"Do not assemble row {', '.join(futile)}: under 1 % would be good. Keep those parts for a later lot."
        )
    return Section("Which bins go together", lines, Table(columns), for_bench=True)


def _sweep(plan: Plan) -> Section:
    columns = [
        Column("bins", [each.bins for each in plan.sweep], "d"),
        Column("good, expected", [each.assemblies for each in plan.sweep], ",.1f"),
    ]
    if plan.objective != "yield":
        columns.append(Column(plan.objective, [getattr(each, plan.objective) for each in plan.sweep], ".6g"))
    picture = Picture("The best plan found for each bin count that was tried.", partial(plot_sweep, plan), 2.1)
    several = len(plan.sweep) > 1
    return Section("Yield against bins", table=Table(columns) if several else None, pictures=[picture])
