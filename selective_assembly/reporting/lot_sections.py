"""What the summaries of a plan and of picks both say."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.design.centring import Advice
from selective_assembly.design.ways import Ladder
from selective_assembly.model.formula import evaluate
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Characteristic, Study
from selective_assembly.reporting.lot_plots import plot_before_and_after, plot_ladder
from selective_assembly.reporting.summary import Column, Picture, Section, Table, counted, exactly
from selective_assembly.scoring.acceptance import random_assemblies

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Outcomes: TypeAlias = tuple[Sequence[Array], Array | None]  # each characteristic's values, and any weights

EDGE_RULE = "A reading on an inner edge belongs to the upper bin."


def edges_table(study: Study, edges: Mapping[str, Sequence[float]]) -> Table:
    bins = max(map(len, edges.values())) - 1
    columns = [Column("bin", range(1, bins + 1), "d")]
    for component in study.components:
        spans = [f"{exactly(low)} to {exactly(high)}" for low, high in pairwise(edges[component.name])]
        columns.append(Column(component.sort_dimension.label, spans + [""] * (bins - len(spans))))
    return Table(columns)


def bins_columns(heading: str, names: Iterable[str], rows: Sequence[Mapping[str, int]]) -> list[Column]:
    numbers = Column(heading, range(1, len(rows) + 1), "d")
    return [numbers, *(Column(name, [row[name] for row in rows], "d") for name in names)]


def limits_line(study: Study) -> str:
    return f"Limits: {'; '.join(map(_limits, study.characteristics))}."


def context_lines(study: Study, lot: Lot, assemblies: float) -> Iterator[str]:
    yield limits_line(study)
    if lot.simulated:
        yield "The lot is simulated. Give --parts FILE to use measured parts."
    else:
        yield f"The lot is measured: {counted(sum(lot.counts.values()) + sum(lot.reject_counts.values()), 'part')}."
    for each in study.characteristics if assemblies < 0.05 else ():
        values = evaluate(each.formula, random_assemblies(study, lot, 1000))
        values = values[np.isfinite(values)]
        span = f"runs from {values.min():.4g} to {values.max():.4g}" if values.size else "is undefined"
        yield f"Nothing is good. In unsorted assembly {each.name} {span}; check its formula, limits and units."


def before_and_after(study: Study, lot: Lot, after: Callable[[], Outcomes], name: str) -> Section:
    """Nothing is sampled unless a page is made, and then once for all characteristics."""
    outcomes, unsorted = cache(after), cache(partial(random_assemblies, study, lot, 50_000))

    def draw(index: int, ax: "Axes") -> None:
        characteristic, (values, weights) = study.characteristics[index], outcomes()
        before = evaluate(characteristic.formula, unsorted())
        plot_before_and_after(characteristic, before, np.ravel(values[index]), weights, name, ax)

    pictures = [
        Picture(f"{each.name}, by the readings, against its limits.", partial(draw, index))
        for index, each in enumerate(study.characteristics)
    ]
    return Section("Before and after", pictures=pictures)


def parts_section(title: str, lot: Lot, unused: Mapping[str, Mapping[str, int]]) -> Section:
    """``unused`` gives a count for each component under each of its headings."""
    names = list(lot.counts)
    used = [lot.counts[name] - sum(own[name] for own in unused.values()) for name in names]
    columns = [
        Column("component", names),
        Column("parts", [lot.counts[name] + lot.reject_counts[name] for name in names], ","),
        Column("used", used, ","),
        *(Column(heading, [own[name] for name in names], ",") for heading, own in unused.items()),
        Column("rejects", list(lot.reject_counts.values()), ","),
    ]
    return Section(title, table=Table(columns))


def ladder_section(ladder: Ladder | None, possible: int) -> Section:
    if ladder is None:
        return Section("")
    rungs = {
        "unsorted": ladder.unsorted,
        "one-to-one": ladder.one_to_one,
        "split": ladder.split,
        "part by part": ladder.part_by_part,
    }
    known = {name: value for name, value in rungs.items() if value is not None}
    lines = [
        f"The one-to-one and split plans have the same {counted(ladder.bins, 'bin')}, and their figures are "
        "expected. Matching part by part needs an id on every part; its figure is counted, less any false accepts."
    ]
    if ladder.split is None:
        lines.append("There is no split plan: it needs random mating, and a table of all combinations that fits.")
    caption = "Good assemblies: " + ", ".join(f"{name} {value:,.1f}" for name, value in known.items()) + "."
    picture = Picture(caption, partial(plot_ladder, known, possible), 1.8)
    return Section("The ladder for this lot", lines, pictures=[picture], page_only=True)


def centring_section(advice: Sequence[Advice]) -> Section:
    lines = []
    for each in advice:
        (first, shift), *others = each.shifts.items()
        drawn = "" if each.nominal_offset is None else f" ({round(each.nominal_offset, 9) + 0:+.3g} at the drawn sizes)"
        then = "" if each.assemblies is None else f" and give {each.assemblies:,.1f} good assemblies"
        lines.append(
            f"{each.characteristic} is off target by {each.offset:+.3g} at the lot's mean readings{drawn}. "
            f"Shifting {first} by {shift:+g} would centre it{then}."
        )
        if others:
            lines.append(f"So would one of: {', '.join(f'{name} {own:+g}' for name, own in others)}.")
    return Section("Centring", lines)


def _limits(characteristic: Characteristic) -> str:
    lower, upper = characteristic.lower, characteristic.upper
    if lower is not None and upper is not None:
        limits = f"from {exactly(lower)} to {exactly(upper)}"
    elif lower is not None:
        limits = f"at least {exactly(lower)}"
    else:
        limits = "none" if upper is None else f"at most {exactly(upper)}"
    guard = f", less a guard band of {characteristic.guard_band:g}" if characteristic.guard_band else ""
    return f"{characteristic.name} {limits}{guard}"
