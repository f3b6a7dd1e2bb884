"""What an engineer acts on in a part-by-part matching."""

from collections.abc import Sequence
from functools import partial

from selective_assembly.design.centring import Advice
from selective_assembly.design.ways import Ladder
from selective_assembly.matching.picks import Picks
from selective_assembly.matching.shortage import Shortage
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study
from selective_assembly.reporting import lot_sections
from selective_assembly.reporting.lot_plots import plot_readings
from selective_assembly.reporting.summary import Column, Picture, Section, Summary, Table, counted, exactly, percent

_SHOWN = 20  # picks


def summarise_picks(study: Study, lot: Lot, picks: Picks, advice: Sequence[Advice], ladder: Ladder | None) -> Summary:
    lines = [
        "Proven optimal: no matching makes more."
        if picks.optimal
        else f"Best found: no matching makes more than {picks.bound:,}."
    ]
    if picks.false_accepts is not None:
        lines.append(f"False accepts: {picks.false_accepts:,.1f} of them are expected to be truly out of spec.")
    if not lot.simulated and (unnamed := [name for name, parts in lot.parts.items() if parts.keys.dtype != object]):
        lines.append(
            f"No column of ids was found for {', '.join(unnamed)}: ids are the numbers of the data rows, from 1. "
            "If the file has ids, name their column with --id-column."
        )
    leftovers = {name: len(parts) for name, parts in picks.leftovers.items()}
    histograms = []
    for component in study.components:
        name, spare = component.sort_dimension.label, picks.leftovers[component.name].readings
        draw = partial(plot_readings, name, lot.parts[component.name].readings, (), spare)
        histograms.append(Picture(f"{name}: usable parts, and those left over.", draw, 1.9))
    return Summary(
        f"{study.name}: parts matched one by one",
        f"{counted(picks.assemblies, 'good assembly')} of {picks.possible:,} possible "
        f"({percent(picks.assemblies, picks.possible)}), counted from the readings.",
        [*lines, *lot_sections.context_lines(study, lot, picks.assemblies), *picks.notes],
        [
            Section("Parts", pictures=histograms),
            lot_sections.before_and_after(study, lot, lambda: (list(picks.values.values()), None), "picked"),
            _picks(picks),
            lot_sections.parts_section("Leftovers and rejects", lot, {"leftovers": leftovers}),
            _shortage(picks.shortage),
            lot_sections.ladder_section(ladder, picks.possible),
            lot_sections.centring_section(advice),
        ],
    )


def _picks(picks: Picks) -> Section:
    shown = min(picks.assemblies, _SHOWN)
    columns = [
        Column("assembly", range(1, shown + 1), "d"),
        *(Column(name, list(map(str, parts.keys[:shown]))) for name, parts in picks.parts.items()),
        *(Column(name, values[:shown].tolist(), ".7g") for name, values in picks.values.items()),
    ]
    lines = [f"These are the first {shown}. All are in picks.csv, which --out writes."] * (shown < picks.assemblies)
    return Section("Picks", lines, Table(columns) if shown else None)


def _shortage(shortage: Shortage | None) -> Section:
    if shortage is None:
        return Section("")
    columns = [
        Column(shortage.dimension, [f"{exactly(each.lower)} to {exactly(each.upper)}" for each in shortage.sizes]),
        Column("parts", [each.parts for each in shortage.sizes], ","),
    ]
    if not all(each.within_tolerance for each in shortage.sizes):
        columns.append(Column("in tolerance", ["yes" if each.within_tolerance else "no" for each in shortage.sizes]))
    line = (
        f"{shortage.component} ran short. These sizes of it would make {shortage.assemblies:,} more "
        "from the other components' leftovers."
    )
    return Section("What would use the leftovers up", [line], Table(columns))
