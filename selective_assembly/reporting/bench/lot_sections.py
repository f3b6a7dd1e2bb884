"""What several summaries say of a study, its lot and its bins."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.characteristic import Characteristic, limits_in_words
from selective_assembly.model.component import Component
from selective_assembly.model.decimals import decimals_in, exactly
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.lot import Lot
from selective_assembly.model.precision import printed_edges, simulated_decimals
from selective_assembly.model.study import Study
from selective_assembly.reporting.summary import Background, Column, Section, SummaryTable, fixed, span
from selective_assembly.scoring.acceptance import random_assemblies
from selective_assembly.text import counted

EDGE_RULE = "A reading on an inner edge belongs to the upper bin."


def edges_table(study: Study, edges: Mapping[str, Sequence[float]], lot: Lot | None = None) -> SummaryTable:
    """Each bin's range of readings. Given the ``lot``, bins that hold none of its parts are left out."""
    spans = [_bin_spans(component, edges[component.name], lot) for component in study.components]
    if any(component.grades for component in study.components):
        # Grades may count down, so a shared column of numbers would invite the wrong part.
        lines = [
            (component.sort_dimension.label, str(component.bin_label(number, edges[component.name])), text)
            for component, texts in zip(study.components, spans, strict=True)
            for number, text in texts.items()
        ]
        return SummaryTable([*map(Column, ("dimension", "bin", "readings"), zip(*lines, strict=True))])
    numbers = sorted({number for texts in spans for number in texts})
    columns = [
        Column(component.sort_dimension.label, [texts.get(number, "") for number in numbers])
        for component, texts in zip(study.components, spans, strict=True)
    ]
    return SummaryTable([Column("bin", numbers, "d"), *columns])


def rows_columns(study: Study, edges: Mapping[str, Sequence[float]], rows: Sequence[Mapping[str, int]]) -> list[Column]:
    """The rows' numbers, and each component's bin in them: its grade, or else its number."""
    columns = [
        Column(name, [component.bin_label(row[name], edges[name]) for row in rows], "d")
        for name, component in zip(study.names, study.components, strict=True)
    ]
    return [Column("row", range(1, len(rows) + 1), "d"), *columns]


def limits_line(study: Study) -> str:
    """All the characteristics' limits, in one sentence."""
    limited = list(filter(None, map(_limits, study.stated)))
    return Background(
        f"Limits: {'; '.join(limited)}." if limited else "There are no limits, so every assembly is good."
    )


def context_lines(study: Study, lot: Lot, assemblies: float) -> Iterator[str]:
    """The limits, where the lot came from, and what to check if it gives no good ``assemblies``."""
    yield limits_line(study)
    yield lot_line(lot)
    if assemblies >= 0.05 or study.catalogues:
        return
    unsorted = random_assemblies(study, lot, 1000)
    for characteristic in study.characteristics:
        values = evaluate(characteristic.formula, unsorted)
        values = values[np.isfinite(values)]
        found = f"runs from {values.min():.4g} to {values.max():.4g}" if values.size else "is undefined"
        yield (
            f"Nothing is good. In unsorted assembly {characteristic.name} {found}; check its formula, limits and units."
        )


def lot_line(lot: Lot) -> str:
    """Whether the lot is simulated, or else what was read from where."""
    if lot.simulated:
        return Background("The lot is simulated. Give --parts FILE to use measured parts.")
    parts = counted(sum(lot.counts.values()) + sum(lot.reject_counts.values()), "part")
    return Background(" ".join([f"The lot is {'graded' if lot.graded else 'measured'}: {parts}.", *lot.sources]))


def unused_lines(lot: Lot, left_over: int) -> list[str]:
    """The totals of ``parts_section``, if any part is in no assembly."""
    rejects = sum(lot.reject_counts.values())
    return [f"Usable parts left over: {left_over:,}. Rejects: {rejects:,}."] if left_over or rejects else []


def parts_section(title: str, lot: Lot, unused: Mapping[str, Mapping[str, int]]) -> Section:
    """Where each component's parts go. ``unused`` gives a count for each component under each of its headings."""
    names = list(lot.counts)
    used = [lot.counts[name] - sum(counts[name] for counts in unused.values()) for name in names]
    columns = [
        Column("component", names),
        Column("parts", [lot.counts[name] + lot.reject_counts[name] for name in names], ","),
        Column("used", used, ","),
        *(Column(heading, [counts[name] for name in names], ",") for heading, counts in unused.items()),
        Column("rejects", list(lot.reject_counts.values()), ","),
    ]
    return Section(title, table=SummaryTable(columns), is_detail=True)


def _bin_spans(component: Component, edges: Sequence[float], lot: Lot | None) -> dict[int, str]:
    if lot is None:
        decimals = max(map(decimals_in, [*edges, component.sort_dimension.resolution or 1]))
        shown = {number for number, (low, high) in enumerate(pairwise(edges), 1) if low < high} | {len(edges) - 1}
    else:
        readings = lot.parts[component.name].readings
        edges, decimals = printed_edges(component, edges, readings)
        decimals = min(decimals, simulated_decimals(component.sort_dimension, readings)) if lot.simulated else decimals
        shown = set(np.flatnonzero(np.bincount(bin_numbers(edges, readings))).tolist())
    return {number: span(*ends, decimals) for number, ends in enumerate(pairwise(edges), 1) if number in shown}


def _limits(characteristic: Characteristic) -> str:
    """A characteristic's limits in words; empty if it has none."""
    form = fixed(max(map(decimals_in, characteristic.limits), default=0))
    numbers = {"lower": characteristic.lower, "upper": characteristic.upper}
    texts = {key: format(number, form) for key, number in numbers.items() if number is not None}
    texts |= {limit.key: limit.text for limit in characteristic.varying}
    if not (limits := limits_in_words(texts.get("lower"), texts.get("upper"))):
        return ""
    guard = f", less a guard band of {exactly(characteristic.guard_band)}" if characteristic.guard_band else ""
    return f"{characteristic.name} {limits}{guard}"
