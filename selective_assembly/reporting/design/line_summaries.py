"""What is decided before any part is made: processes, and the line's design."""

from functools import partial

from selective_assembly.design.options import Design, Option
from selective_assembly.design.processes import ProcessChoice
from selective_assembly.model.decimals import decimals_for, decimals_in
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench.lot_sections import EDGE_RULE, edges_table, limits_line, rows_columns
from selective_assembly.reporting.design.line_plots import plot_cost_against_yield
from selective_assembly.reporting.summary import Column, Picture, Section, Summary, SummaryTable, fixed, percent
from selective_assembly.text import counted

_SHOWN = 15  # options


def summarise_processes(study: Study, choice: ProcessChoice) -> Summary:
    """The cheapest processes, and the search that found them."""
    money = _money(choice.cost)
    if choice.saving is None:
        saving = "There is no saving to show. Give each component with processes an `allocated_tolerance`."
    else:
        allocated = f"{choice.allocated_cost:{money}} at the allocated tolerances"
        saving = f"Saving: {percent(choice.saving, digits=2)} against {allocated}."
    tolerances = list(choice.tolerances.values())
    chosen = [
        Column("component", list(choice.processes)),
        Column("process", list(choice.processes.values())),
        Column("tolerance", tolerances, fixed(max(map(decimals_in, tolerances)))),
        Column("cost", list(choice.costs.values()), money),
    ]
    return Summary(
        f"{study.name}: processes by part cost",
        f"{', '.join(choice.processes.values())} at {choice.cost:{money}} for one assembly's parts.",
        [saving, "This leaves out surplus and bad assemblies, which the command `design` counts."],
        [
            Section("Processes", table=SummaryTable(chosen)),
            Section("The search, one component at a time", table=trace_table(choice)),
        ],
    )


def trace_table(choice: ProcessChoice) -> SummaryTable:
    """Each step of the search, with its cost."""
    return SummaryTable(
        [
            Column("step", range(1, len(choice.trace) + 1), "d"),
            *(Column(name, [trial.processes[name] for trial in choice.trace]) for name in choice.processes),
            Column("cost", [trial.cost for trial in choice.trace], _money(choice.cost)),
        ]
    )


def summarise_design(study: Study, design: Design) -> Summary:
    """The cheapest options, and the bins and rows of the first."""
    best = design.options[0]
    money = _money(best.cost_per_good)
    if best.cost_per_good is None:
        answer = "No option makes a good assembly. Check the limits and the nominals."
    else:
        answer = (
            f"{_processes(best)} with {counted(best.bins, 'bin')} costs least: {best.cost_per_good:{money}} "
            f"a good assembly (95 % interval {_interval(best, money)})."
        )
    kept = f"Each bin keeps up to {counted(design.carry, 'part')} for the next lot. Other surplus"
    method = (
        f"Figures are means over {design.lots:,} fresh simulated lots of {design.size:,}. "
        f"{kept if design.carry else 'Surplus'}, rejects and bad assemblies are scrapped."
    )
    picture = Picture(
        "Each point is a process combination with a bin count. Lines join the bin counts of the cheapest ones.",
        partial(plot_cost_against_yield, design),
        3.2,
    )
    rows = SummaryTable(rows_columns(study, best.edges, best.rows)) if best.rows else None
    return Summary(
        f"{study.name}: line design",
        answer,
        [_against_unsorted(design, money), limits_line(study), method, *design.notes],
        [
            Section("Cost against yield", pictures=[picture]),
            _options(design, money),
            Section("Bins of the cheapest option", [EDGE_RULE], edges_table(study, best.edges), page_only=True),
            Section("Which bins go together", table=rows, page_only=True),
        ],
    )


def _money(cost: float | None) -> str:
    """Two decimals, or more where parts cost so little that options would look alike."""
    return fixed(max(decimals_for(cost or 1.0, 3), 2))


def _against_unsorted(design: Design, money: str) -> str:
    if (baseline := design.baseline) is None:
        return "To compare with unsorted assembly, give each component with processes an `allocated_tolerance`."
    if baseline.cost_per_good is None:
        return "Unsorted assembly at the allocated tolerances makes nothing good."
    saving = design.saving(design.options[0])
    return (
        f"Unsorted assembly at the allocated tolerances costs {baseline.cost_per_good:{money}} "
        f"({_interval(baseline, money)}), with {baseline.assemblies:,.1f} good a lot."
    ) + ("" if saving is None else f" Saving: {percent(saving)}.")


def _processes(option: Option) -> str:
    return ", ".join(option.processes.values())


def _interval(option: Option, money: str) -> str:
    return " to ".join("no limit" if end is None else format(end, money) for end in option.interval)


def _options(design: Design, money: str) -> Section:
    shown = design.options[:_SHOWN]
    columns = [
        Column("processes", list(map(_processes, shown))),
        Column("bins", [option.bins for option in shown], "d"),
        Column("part cost", [option.part_cost for option in shown], money),
        Column("good", [option.assemblies for option in shown], ",.1f"),
        Column("surplus", [option.surplus for option in shown], ",.1f"),
        Column("rejects", [option.rejects for option in shown], ",.1f"),
        Column("per good", [option.cost_per_good for option in shown], money),
        Column("95 % interval", [_interval(option, money) for option in shown]),
    ]
    lines = [f"Processes are those of {', '.join(shown[0].processes)}. Surplus and rejects count parts a lot."]
    return Section(
        f"The cheapest {len(shown)} of {counted(len(design.options), 'option')}", lines, SummaryTable(columns)
    )
