"""What is decided before any part is made: processes, the line's design and the select-fit chart."""

from functools import partial

from selective_assembly.design.costing import Design, Option
from selective_assembly.design.processes import ProcessChoice
from selective_assembly.model.study import Study
from selective_assembly.reporting.line_plots import plot_cost_against_yield
from selective_assembly.reporting.lot_sections import EDGE_RULE, bins_columns, edges_table, limits_line
from selective_assembly.reporting.summary import Column, Picture, Section, Summary, Table, counted, percent

_SHOWN = 15  # options


def summarise_processes(study: Study, choice: ProcessChoice) -> Summary:
    if choice.saving is None:
        saving = "There is no saving to show. Give each component with processes an `allocated_tolerance`."
    else:
        allocated = f"{choice.allocated_cost:.2f} at the allocated tolerances"
        saving = f"Saving: {percent(choice.saving, digits=2)} against {allocated}."
    chosen = [
        Column("component", list(choice.processes)),
        Column("process", list(choice.processes.values())),
        Column("tolerance", list(choice.tolerances.values()), "g"),
        Column("cost", list(choice.costs.values()), ".2f"),
    ]
    return Summary(
        f"{study.name}: processes by part cost",
        f"{', '.join(choice.processes.values())} at {choice.cost:.2f} for one assembly's parts.",
        [saving, "This leaves out surplus and bad assemblies, which the command `design` counts."],
        [Section("Processes", table=Table(chosen)), Section("Univariate search", table=trace_table(choice))],
    )


def trace_table(choice: ProcessChoice) -> Table:
    return Table(
        [
            Column("step", range(1, len(choice.trace) + 1), "d"),
            *(Column(name, [trial.processes[name] for trial in choice.trace]) for name in choice.processes),
            Column("cost", [trial.cost for trial in choice.trace], ".2f"),
        ]
    )


def summarise_design(study: Study, design: Design) -> Summary:
    best, baseline = design.options[0], design.baseline
    if best.cost_per_good is None:
        answer = "No option makes a good assembly. Check the limits and the nominals."
    else:
        answer = (
            f"{_processes(best)} with {counted(best.bins, 'bin')} costs least: {best.cost_per_good:.2f} "
            f"a good assembly (95 % interval {_interval(best)})."
        )
    if baseline is None:
        unsorted = "To compare with unsorted assembly, give each component with processes an `allocated_tolerance`."
    elif baseline.cost_per_good is None:
        unsorted = "Unsorted assembly at the allocated tolerances makes nothing good."
    else:
        saving = design.saving(best)
        unsorted = (
            f"Unsorted assembly at the allocated tolerances costs {baseline.cost_per_good:.2f} "
            f"({_interval(baseline)}), with {baseline.assemblies:,.1f} good a lot."
        ) + ("" if saving is None else f" Saving: {percent(saving)}.")
    method = (
        f"Figures are means over {design.lots:,} fresh simulated lots of {design.size:,}. "
        "Surplus, rejects and bad assemblies are scrapped."
    )
    picture = Picture(
        "Each point is a process combination with a bin count. Lines join the bin counts of the cheapest ones.",
        partial(plot_cost_against_yield, design),
        3.2,
    )
    return Summary(
        f"{study.name}: line design",
        answer,
        [unsorted, limits_line(study), method, *design.notes],
        [
            Section("Cost against yield", pictures=[picture]),
            _options(design),
            Section("Bins of the cheapest option", [EDGE_RULE], edges_table(study, best.edges), page_only=True),
            Section("Which bins go together", table=Table(bins_columns("row", study.names, best.rows)), page_only=True),
        ],
    )


def _processes(option: Option) -> str:
    return ", ".join(option.processes.values())


def _interval(option: Option) -> str:
    return " to ".join("no limit" if end is None else f"{end:.2f}" for end in option.interval)


def _options(design: Design) -> Section:
    shown = design.options[:_SHOWN]
    columns = [
        Column("processes", list(map(_processes, shown))),
        Column("bins", [each.bins for each in shown], "d"),
        Column("part cost", [each.part_cost for each in shown], ".2f"),
        Column("good", [each.assemblies for each in shown], ",.1f"),
        Column("surplus", [each.surplus for each in shown], ",.1f"),
        Column("rejects", [each.rejects for each in shown], ",.1f"),
        Column("per good", [each.cost_per_good for each in shown], ".2f"),
        Column("95 % interval", list(map(_interval, shown))),
    ]
    lines = [f"Processes are those of {', '.join(shown[0].processes)}. Surplus and rejects count parts a lot."]
    return Section(f"The cheapest {len(shown)} of {counted(len(design.options), 'option')}", lines, Table(columns))
