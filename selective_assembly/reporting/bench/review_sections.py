"""The statistics and the advice that follow a plan or picks."""

from collections.abc import Iterable, Iterator
from functools import partial

from selective_assembly.design.centring import Advice
from selective_assembly.design.review import Review
from selective_assembly.design.statistics import Capability, Distribution
from selective_assembly.matching.shortage.advice import Shortage
from selective_assembly.model.decimals import decimals_for, decimals_in, exactly
from selective_assembly.model.lot import Lot
from selective_assembly.model.precision import simulated_decimals
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench.lot_plots import plot_before_and_after, plot_ways
from selective_assembly.reporting.summary import Column, Picture, Section, SummaryTable, fixed, span
from selective_assembly.text import counted

_FIGURES = 3  # of a standard deviation, an offset or an estimate
_NOISE = 1e-9  # of the scatter


def review_sections(study: Study, review: Review) -> list[Section]:
    """The characteristics before and after, the parts' capability, the ways of assembling, and centring."""
    return [_before_and_after(study, review), _capability(review), _ways(review), _centring(review)]


def shortage_section(study: Study, shortage: Shortage | None, lot: Lot) -> Section:
    """The sizes that would use the leftovers up, and what that assumes. A simulated ``lot`` gets fewer decimals."""
    if shortage is None:
        return Section("")
    sizes = shortage.sizes
    ranges = {shortage.dimension: [(size.lower, size.upper) for size in sizes]}
    ranges |= {label: [size.other_dimensions[label] for size in sizes] for label in sizes[0].other_dimensions}
    columns = [Column(label, _ranges_in_words(study, lot, label, pairs)) for label, pairs in ranges.items()]
    columns.append(Column("parts", [size.parts for size in sizes], ","))
    parts = sum(size.parts for size in sizes)
    lines = [
        f"{shortage.component} ran short. New parts of these sizes would make {shortage.assemblies:,} more "
        "from the other components' leftovers.",
        "Each line was tried with its partners, across its range. That goes by the readings"
        + (", and takes each assembly's set from one line." if parts > shortage.assemblies else "."),
    ]
    if outside := shortage.assemblies - shortage.assemblies_within_tolerance:
        columns.append(Column("in tolerance", ["yes" if size.within_tolerance else "no" for size in sizes]))
        lines.append(
            f"Of those assemblies, {outside:,} would need parts outside their "
            "tolerance, which are rejects unless you widen it."
        )
    return Section("What would use the leftovers up", lines, SummaryTable(columns))


def _ranges_in_words(study: Study, lot: Lot, label: str, ranges: list[tuple[float, float]]) -> list[str]:
    """Ranges of sizes in words. A dimension with `values` gets the texts that fall in each range, if any does."""
    index, row = study.locate(label)
    dimension = study.components[index].dimensions[row]
    decimals = max(decimals_in(end) for pair in ranges for end in pair)
    if lot.simulated:
        decimals = min(decimals, simulated_decimals(dimension, lot.parts[study.names[index]].values[row]))
    return [
        " or ".join(text for text, number in dimension.values if lower <= number <= upper)
        or span(lower, upper, decimals)
        for lower, upper in ranges
    ]


def _moment_columns(figures: Iterable[Distribution | Capability], scales: Iterable[float | None]) -> list[Column]:
    """The columns of means and standard deviations. The finest of ``scales`` sets the decimals."""
    figures = list(figures)
    form = fixed(max((decimals_for(scale, _FIGURES) for scale in scales if scale), default=_FIGURES))
    return [
        Column("mean", [figure.mean for figure in figures], form),
        Column("standard deviation", [figure.standard_deviation for figure in figures], form),
    ]


def _before_and_after(study: Study, review: Review) -> Section:
    ways = {"unsorted": review.statistics.unsorted, "sorted": review.statistics.sorted}
    names = [characteristic.name for characteristic in study.characteristics]
    if not (rows := [(name, way, found[name]) for name in names for way, found in ways.items() if found]):
        return Section("")
    row_names, row_ways, figures = zip(*rows, strict=True)
    # Sorting may leave next to no scatter, and that must not set the decimals.
    scales = [max(figure.standard_deviation or 0 for other, _, figure in rows if other == name) for name in names]
    # But a mean that an aim brought near 0 keeps two figures, unless it is binary noise.
    for characteristic, scale in zip(study.characteristics, list(scales), strict=True):
        figure = review.statistics.sorted.get(characteristic.name)
        if characteristic.aim and figure and abs(figure.mean or 0) > _NOISE * scale:
            scales.append(10 * abs(figure.mean or 0))
    columns = [
        Column("characteristic", row_names),
        Column("assembly", row_ways),
        *_moment_columns(figures, scales),
    ]
    line = "These go by the readings."
    if any(characteristic.limits for characteristic in study.characteristics):
        columns.append(Column("ppm outside", list(map(_ppm, figures)), ",.0f"))
        line += " ppm is parts per million: assemblies outside the limits, of those built."
    if sampled := list(dict.fromkeys(way for _, way, figure in rows if not figure.counted)):
        line += f" The {' and '.join(sampled)} figures are estimates, not counts."
    pictures = [
        Picture(
            f"{characteristic.name}, by the readings{', against its limits' if characteristic.limits else ''}.",
            partial(plot_before_and_after, characteristic, review.unsorted, review.sorted),
        )
        for characteristic in study.characteristics
    ]
    return Section(
        "Before and after sorting" if review.unsorted else "The assemblies",
        [line],
        SummaryTable(columns),
        pictures,
        is_detail=True,
    )


def _ppm(figure: Distribution) -> float | None:
    """The parts per million outside the limits. An estimate gets no more figures than it deserves."""
    if figure.counted or figure.ppm_outside is None:
        return figure.ppm_outside
    return float(f"{figure.ppm_outside:.{_FIGURES}g}")


def _capability(review: Review) -> Section:
    if not (parts := review.statistics.parts):
        return Section("")
    columns = [
        Column("dimension", list(parts)),
        *_moment_columns(parts.values(), (figure.standard_deviation for figure in parts.values())),
        Column("Ppk", [figure.ppk for figure in parts.values()], "z.2f"),
    ]
    lines = [
        "Rejects are included. Ppk is the distance from the mean to the nearer end of the tolerance, over three "
        "standard deviations.",
        "Selected assemblies get no Ppk: it supposes a normal distribution, and selection cuts and reshapes theirs.",
    ]
    if any(figure.ppk is None for figure in parts.values()):
        lines.append("A dimension has no Ppk without a `tolerance`, or if all its readings are equal.")
    return Section("The parts as made", lines, SummaryTable(columns), is_detail=True)


def _ways(review: Review) -> Section:
    if (ways := review.ways) is None:
        return Section("")
    figures = {
        "unsorted": ways.unsorted,
        "one-to-one": ways.one_to_one,
        "split": ways.split,
        "part by part": ways.part_by_part,
    }
    known = {name: value for name, value in figures.items() if value is not None}
    lines = [
        f"A one-to-one plan uses each of its {counted(ways.bins, 'bin')} in one row, and a split plan lets a bin "
        "feed several; their figures are expected. Matching part by part needs an id on every "
        "part; its figure is counted, less any false accepts. The ways that you did not ask for had a short search."
    ]
    if ways.split is None and not review.cut_short:
        lines.append("There is no split plan: it needs random mating, and fewer combinations of bins than the limit.")
    caption = "Good assemblies: " + ", ".join(f"{name} {value:,.1f}" for name, value in known.items()) + "."
    picture = Picture(caption, partial(plot_ways, known, ways.possible), 1.8)
    return Section("Ways to assemble this lot", lines, pictures=[picture], page_only=True)


def _centring(review: Review) -> Section:
    lines = [" ".join(_advice_sentences(advice)) for advice in review.centring]
    if lines:
        lines[-1] += (
            " This was tried on the lot, one shift at a time. It assumes that all of a component's parts move alike, "
            "with the same scatter, and that its tolerance moves with them."
        )
    if review.cut_short:
        lines.append("The time limit ran out, so a shift may be untried. A longer --time-limit may give advice.")
    return Section("Centring", lines)


def _advice_sentences(advice: Advice) -> Iterator[str]:
    (first, amount), *others = advice.shifts.items()
    form = f"+z.{decimals_for(advice.offset, _FIGURES)}f"
    drawn = "" if advice.nominal_offset is None else f" ({advice.nominal_offset:{form}} at the drawn sizes)"
    gain = f" and give {advice.assemblies:,.1f} good assemblies" if advice.gain > 0.05 else ""
    yield (
        f"{advice.characteristic} is off target by {advice.offset:{form}} at the lot's mean readings{drawn}. "
        f"Shifting {first} by {_signed(amount)} would centre it{gain}."
    )
    if others:
        yield f"So would one of: {', '.join(f'{label} {_signed(other)}' for label, other in others)}."


def _signed(amount: float) -> str:
    return ("+" if amount > 0 else "") + exactly(amount)
