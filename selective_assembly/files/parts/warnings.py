"""Readings that load, but may not be what the user meant."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.extracts import Extract, cells_named
from selective_assembly.files.parts.metadata import serial_in
from selective_assembly.files.parts.names import find, length_unit, text_of
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.tables.table import is_empty
from selective_assembly.files.parts.vocabulary import BAD_STATUSES, STATUSES, is_among
from selective_assembly.model.study import Study

LOG = (
    "Its times start at 0 and its rows have no ids, as in the log of one part. To read each file as one part, give "
    "--id-from-file, and choose among its rows with --duplicates."
)

_SUSPICIOUSLY_EQUAL = 5  # readings
_SAME_NOMINAL = 1e-6  # as a share of it, since gauges round what the drawing says
_MOST_STATUSES = 4  # that are offered to keep
_SAID_SINGLY = 2  # files with one same warning


def series_warnings(
    label: str, series: Series, extract: Extract, readings: Readings, options: ReadOptions
) -> Iterator[str]:
    values = extract.values
    if len(extract.missing):
        yield f"Missing readings of {label}: {extract.tally(extract.missing)}."
    if len(extract.unnamed):
        yield f"Readings of {label} with no id: {extract.tally(extract.unnamed)}. Each takes its number in the file."
    if len(values) >= _SUSPICIOUSLY_EQUAL and values.min() == values.max() and not readings.is_graded:
        yield f"Every reading of {label} is {values[0]:g}. Check that its column holds the measured sizes."
    if (
        readings.named_by_row
        and series.ids is None
        and len(values) > 1
        and (serial := serial_in(readings.metadata, None))
    ):
        yield f"Its titles name one part, {quote(serial[1])}, but each reading of {label} is taken for a part."
    for column in [*readings.fields, *readings.metadata]:
        if is_among(column, STATUSES) and not find(options.where, [column]):
            yield from _marked_bad(label, column, series, extract, readings)


def _marked_bad(label: str, column: str, series: Series, extract: Extract, readings: Readings) -> Iterator[str]:
    cells = cells_named(column, series, readings) or ()
    texts = list(dict.fromkeys(cells))
    if bad := [
        text for text in texts if isinstance(text, str) and not text[-1:].isdigit() and is_among(text, BAD_STATUSES)
    ]:
        places = series.places[np.array([cell in bad for cell in cells])]
        good = [f"--where {quote(f'{column}={text_of(text)}')}" for text in texts if text not in bad]
        advice = f" To keep only the others, give {' '.join(good)}." if 0 < len(good) <= _MOST_STATUSES else ""
        marks = f"{listing(bad, 3)} under {quote(column)}"
        yield f"Parts of {label} are marked {marks}: {extract.tally(places)}. They are used.{advice or ' See --where.'}"


def unclaimed(readings: Readings, chosen: Collection[Series]) -> Iterator[str]:
    """Warn of readings that no dimension took, where each row names its own: one may be a part with a mistyped name."""
    counts = {
        series: count
        for series in readings.series
        if readings.named_by_row and series not in chosen and (count := len(_filled(series)))
    }
    for series in counts:
        if chosen and not series.names and not series.part_types:
            raise InputError(
                f"row {series.places[_filled(series)[0]]} has a value but does not say what of. "
                "Name its component, or remove the row."
            )
    if counts:
        names = (" ".join((*series.part_types, *series.names)) or series.title for series in counts)
        yield f"Rows that are not of this study were left out: {sum(counts.values()):,}, of {listing(names, 5)}."


def _filled(series: Series) -> Sequence[int]:
    if isinstance(series.cells, np.ndarray):
        positions: list[int] = np.flatnonzero(~np.isnan(series.cells)).tolist()
        return positions
    return [position for position, cell in enumerate(series.cells) if not is_empty([cell])]


def disagreements(study: Study, extracts: Mapping[str, Sequence[Extract]]) -> Iterator[str]:
    """Warn where a stated nominal differs from the study's or another file's, and where any two units differ."""
    lengths: dict[str, str] = {}
    for component in study.components:
        for dimension in component.dimensions:
            label, units = dimension.label, dict[str, str]()
            nominals = {} if dimension.nominal is None else {dimension.nominal: "the study"}
            for extract in extracts[label]:
                nominal, unit = extract.specification.nominal, extract.specification.unit
                if nominal is not None and not any(
                    math.isclose(nominal, other, rel_tol=_SAME_NOMINAL) for other in nominals
                ):
                    nominals[nominal] = extract.source
                if length := length_unit(unit):
                    lengths.setdefault(length, f"{label} in {extract.source}")
                elif unit:
                    units.setdefault(unit.casefold(), f"{label} in {extract.source}")
            if len(nominals) > 1 and component.catalogue is None:
                stated = ", but ".join(f"{nominal:.10g} in {source}" for nominal, source in list(nominals.items())[:3])
                yield f"The nominal of {label} is {stated}. Check that they mean the same feature, in the same unit."
            yield from _different_units(units)
    yield from _different_units(lengths)


def _different_units(units: Mapping[str, str]) -> Iterator[str]:
    if len(units) > 1:
        stated = "; ".join(f"{quote(unit)} for {where}" for unit, where in units.items())
        yield f"The readings are in different units: {stated}. Nothing is converted."


def shared_sources(extracts: Mapping[str, Sequence[Extract]]) -> Iterator[str]:
    users: dict[tuple[str, str, str, int], str] = {}
    for label, files in extracts.items():
        for extract in files:
            if len(extract.places):
                other = users.setdefault((extract.source, extract.title, extract.place_form, extract.places[0]), label)
                if other != label:
                    yield (
                        f"{extract.source}: the same cells are read as both {other} and {label}, so each part counts "
                        "twice. Check --parts and --sheet, or make them one component with per_assembly = 2."
                    )
                    break


def summarised(notes: Iterable[tuple[str, str]]) -> list[str]:
    """Merge pairs of a file and a note. Notes that differ only in their particulars become one, for all their files."""
    alike: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
    for source, note in notes:
        alike[re.sub(r"'[^']*'|\"[^\"]*\"|and [\d,]+ more|[\W\d]", "", note)][source, note] = None
    lines = []
    for group in alike.values():
        sources = list(dict.fromkeys(source for source, _ in group))
        if len(sources) <= _SAID_SINGLY:
            lines += [f"{source}: {note}" for source, note in group]
        else:
            source, note = next(iter(group))
            lines.append(
                f"{source}: {note} The like holds for {len(sources) - 1:,} more files: {listing(sources[1:], 3)}."
            )
    return lines
