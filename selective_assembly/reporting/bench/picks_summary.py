"""What an engineer acts on in a part-by-part matching."""

from collections.abc import Iterator
from functools import partial

from selective_assembly.design.review import Review
from selective_assembly.files.sheets.values import value_columns
from selective_assembly.matching.picks import AimResult, Picks
from selective_assembly.model.decimals import decimals_for
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench.build_sheet import build_sections, finder_section
from selective_assembly.reporting.bench.lot_plots import plot_readings
from selective_assembly.reporting.bench.lot_sections import context_lines, parts_section, unused_lines
from selective_assembly.reporting.bench.review_sections import review_sections, shortage_section
from selective_assembly.reporting.summary import Picture, Section, Summary, fixed, percent, span
from selective_assembly.text import counted

# For each aim: what its figure is called, and what no matching can do to it.
_WORDING = {
    "high": ("lowest value", "above"),
    "low": ("highest value", "below"),
    "equal": ("range", "below"),
    "least-total": ("total", "below"),
    "nearest": ("greatest distance", "below"),
}


def summarise_picks(study: Study, lot: Lot, picks: Picks, review: Review, *, page: bool = True) -> Summary:
    """The answer, what is proven of it, the build sheet and the advice. Without ``page``, it is for a terminal."""
    lines = [_count_line(picks), *quality_lines(study, lot, picks)]
    leftovers = {name: len(parts) for name, parts in picks.leftovers.items()}
    whole, of_what = (picks.count, "asked for") if picks.count else (picks.possible, "possible")
    return Summary(
        f"{study.name}: parts matched one by one",
        f"{counted(picks.assemblies, 'good assembly')} of {whole:,} {of_what} "
        f"({percent(picks.assemblies, whole)}), counted from the readings.",
        [*lines, *unused_lines(lot, sum(leftovers.values())), *context_lines(study, lot, picks.bound), *picks.notes],
        [
            finder_section(study, lot, picks) if page else Section(""),
            *build_sections(study, lot, picks, page=page),
            Section("Parts", pictures=list(_histograms(study, lot, picks))),
            parts_section("Leftovers and rejects", lot, {"leftovers": leftovers}),
            shortage_section(study, picks.shortage, lot),
            *review_sections(study, review),
        ],
    )


def quality_lines(study: Study, lot: Lot, picks: Picks) -> list[str]:
    """What stands under the count in any matching: the aims, the false accepts, and any lack of ids."""
    lines = list(_aim_lines(study, picks))
    if picks.false_accepts is not None and any(characteristic.limits for characteristic in study.characteristics):
        lines.append(f"False accepts: {picks.false_accepts:,.1f} of them are expected to be truly out of spec.")
    return lines + _unnamed_lines(lot)


def _unnamed_lines(lot: Lot) -> list[str]:
    """What to say if measured parts are known only by their row numbers."""
    unnamed = [name for name, parts in lot.parts.items() if len(parts) and parts.keys.dtype != object]
    line = (
        f"No column of ids was found for {', '.join(unnamed)}: ids are the numbers of the data rows, from 1. "
        "If the file has ids, name their column with --id-column."
    )
    return [line] if unnamed and not lot.simulated else []


def _count_line(picks: Picks) -> str:
    if picks.assemblies == picks.count:
        return f"That is all that were asked for. The lot has parts for {picks.possible:,}."
    if picks.optimal:
        return f"{'The count is proven' if picks.aims else 'Proven'} optimal: no matching makes more."
    line = f"{'The count is the best' if picks.aims else 'Best'} found: no matching makes more than {picks.bound:,}."
    # With a gauge, the gap may be a margin's.
    return line if picks.false_accepts is not None else f"{line} A longer --time-limit searches further."


def _aim_lines(study: Study, picks: Picks) -> Iterator[str]:
    decimals = {column.name: column.decimals for column in value_columns(study, picks)} if picks.aims else {}
    for result in picks.aims:
        yield _aim_line(result, picks.assemblies, decimals[result.characteristic])
    if len(picks.aims) > 1:
        yield "The aims are weighed by their scatter in unsorted assembly. Each bound is for its aim alone."


def _aim_line(result: AimResult, assemblies: int, decimals: int) -> str:
    figure, side = _WORDING[result.aim]
    if result.bound is not None and not result.optimal:  # enough decimals to tell the value from its bound
        decimals = max(decimals, decimals_for(abs(result.value - result.bound), 1))
    form = fixed(decimals)
    values = f"runs from {span(result.least, result.greatest, decimals)}"
    if assemblies == 1 or f"{result.least:{form}}" == f"{result.greatest:{form}}":
        values = f"is {result.least:{form}}"
    if result.aim in ("equal", "least-total"):
        values += f", a {figure} of {result.value:{form}}"
    if result.aim == "nearest":
        values += " from its target" if values.startswith("is") else " in its distance from the target"
    subject = "That" if assemblies == 1 else f"Its {figure}"
    if result.optimal:
        proof = f"{subject} is proven the best for {counted(assemblies, 'assembly')}."
    elif result.bound is None:
        proof = f"{subject} is the best found; no bound is known."
    else:
        proof = f"{subject} is the best found; it cannot be {side} {result.bound:{form if result.bound else 'z.0f'}}."
    return f"{result.characteristic} (aim: {result.aim}) {values}. {proof}"


def _histograms(study: Study, lot: Lot, picks: Picks) -> Iterator[Picture]:
    for component in study.components:
        label, spare = component.sort_dimension.label, picks.leftovers[component.name].readings
        draw = partial(plot_readings, label, lot.parts[component.name].readings, (), spare)
        yield Picture(f"{label}: usable parts, and those left over.", draw, 1.9)
