"""Turn the series that a study chose into numbers and ids."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.ids import FileId
from selective_assembly.files.parts.names import find, text_of
from selective_assembly.files.parts.numbers import Numbers
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series, Specification
from selective_assembly.files.parts.tables.table import pick

_MOST_PLACES = 5  # in a warning


@dataclass(frozen=True)
class Extract:
    """One dimension's readings in one file."""

    source: str
    title: str
    keys: Array  # ids, or the parts' numbers where the file has none
    values: Array
    places: Array
    place_form: str
    missing: Array  # the places of empty cells
    unnamed: Array  # those of parts without an id, which take their numbers
    specification: Specification
    id_source: str
    told_apart_by: str
    is_one_part: bool  # whose id is the file's
    quantities: Array | None = None  # the parts that each reading stands for; NaN where that cell is empty
    is_graded: bool = False  # its values are the middles of grades

    def place(self, position: int) -> str:
        return f"{self.source}, {self.place_form.partition(' ')[0]} {self.places[position]}"

    def tally(self, places: Array) -> str:
        """A count with its first places, as in "2 (row 3, 8)"."""
        shown = ", ".join(map(str, places[:_MOST_PLACES])) + (", ..." if len(places) > _MOST_PLACES else "")
        return f"{len(places):,} ({self.place_form.partition(' ')[0]} {shown})"


@dataclass
class Filter:
    """Applies --where, and remembers what it met, so that one that can keep nothing is refused."""

    where: Mapping[str, Sequence[str]]
    met: dict[str, dict[str, None]] = field(default_factory=dict)  # the texts, by column
    dropped: int = 0

    def apply(self, series: Series, readings: Readings, notes: list[str]) -> Series:
        if not self.where:
            return series
        kept = np.ones(len(series.cells), dtype=bool)
        for column, wanted in self.where.items():
            cells = cells_named(column, series, readings)
            if cells is None:
                if not readings.is_ours:
                    notes.append(f"It has no column {quote(column)}, so --where keeps all its rows.")
                continue
            texts = {cell: text_of(cell) for cell in dict.fromkeys(cells)}
            self.met.setdefault(column, {}).update(dict.fromkeys(texts.values()))
            spellings = {text.strip().casefold() for text in wanted}
            is_wanted = {cell: text.casefold() in spellings for cell, text in texts.items()}
            kept &= np.fromiter(map(is_wanted.__getitem__, cells), bool, len(cells))
        self.dropped += int((~kept).sum())
        positions = np.flatnonzero(kept)

        def field_named(name: str) -> Sequence[Any] | None:
            return None if (cells := series.field(name)) is None else list(pick(cells, positions))

        return replace(
            series,
            cells=pick(series.cells, positions),
            numbers=series.numbers[positions],
            places=series.places[positions],
            ids=None if series.ids is None else series.ids[positions],
            field=field_named,
        )

    def check(self, fields: Sequence[str]) -> None:
        for column, wanted in self.where.items():
            if column not in self.met:
                raise InputError(
                    f"No file has the column {quote(column)}, which --where names. Use one of {listing(fields, 20)}."
                )
            if not {text.casefold() for text in self.met[column]} & {text.strip().casefold() for text in wanted}:
                raise InputError(
                    f"--where keeps no part: {quote(column)} is never {listing(wanted)}. "
                    f"Use one of {listing(self.met[column])}."
                )


def cells_named(name: str, series: Series, readings: Readings) -> Sequence[Any] | None:
    """A column beside the series, or a title that holds for the whole file."""
    if (cells := series.field(name)) is not None:
        return cells
    found = find([name], list(readings.metadata))
    return [list(readings.metadata.values())[found[0]]] * len(series.cells) if found else None


def measure(series: Series, nominal: float | None, numbers: Numbers, source: str, whole: FileId | None) -> Extract:
    """Leave out the missing readings, and give each other its part's id. ``whole`` is that of a file of one part."""
    expected = series.specification.nominal if nominal is None else nominal
    values = numbers.read(series.cells, expected, lambda position: series.place(series.places[position]))
    keys, id_source = (series.numbers, "") if series.ids is None else (series.ids, series.id_source)
    if whole:
        keys, id_source = np.full(len(values), whole.text, dtype=object), whole.source
    is_missing = np.isnan(values)
    unnamed = np.flatnonzero((keys == "") & ~is_missing) if keys.dtype == object else np.arange(0)
    if len(unnamed):
        keys, taken = keys.copy(), set(keys.tolist())
        spare = map(str, series.numbers[unnamed].tolist())
        keys[unnamed] = [f"#{number}" if number in taken else number for number in spare]
    present = np.flatnonzero(~is_missing) if is_missing.any() else slice(None)
    return Extract(
        source=source,
        title=series.title,
        keys=keys[present],
        values=values[present],
        places=series.places[present],
        place_form=series.place_form,
        missing=series.places[is_missing],
        unnamed=series.places[unnamed],
        specification=series.specification,
        id_source=id_source,
        told_apart_by=series.told_apart_by,
        is_one_part=bool(whole),
    )


def mean_of(repeats: Sequence[Extract]) -> Extract:
    """For each part, the mean of the repeats that it has. An id that stands twice still does."""
    if len(repeats) == 1:
        return repeats[0]
    sizes: dict[tuple[object, int], list[float]] = defaultdict(list)  # by id, and its occurrence
    places: dict[tuple[object, int], int] = {}
    every = np.concatenate([extract.places for extract in repeats])
    is_by_row = len(np.unique(every)) < len(every)  # the repeats stand side by side, and not under each other
    for extract in repeats:
        seen = Counter[object]()
        for key, size, place in zip(
            extract.keys.tolist(), extract.values.tolist(), extract.places.tolist(), strict=True
        ):
            seen[key] += 1
            part = key, place if is_by_row else seen[key]
            sizes[part].append(size)
            places.setdefault(part, place)
    parts = sorted(places, key=places.__getitem__)
    return replace(
        repeats[0],
        title=", ".join(extract.title for extract in repeats),
        keys=np.array([key for key, _ in parts], dtype=repeats[0].keys.dtype),
        values=np.array([decimal_mean(sizes[part]) for part in parts]),
        places=np.array([places[part] for part in parts], dtype=int),
        missing=np.setdiff1d(np.concatenate([extract.missing for extract in repeats]), every),
    )


def decimal_mean(sizes: Sequence[float] | Array) -> float:
    """The mean of readings, rounded, since binary noise could put a mean that is on its limit just outside it."""
    return sizes[0] if len(sizes) == 1 else float(f"{sum(sizes) / len(sizes):.14g}")


def numbers_for(chosen: Sequence[Series], readings: Readings, options: ReadOptions, notes: list[str]) -> Numbers:
    columns = [series.cells for series in chosen]
    return Numbers(columns, readings.delimiter, readings.decimal or options.decimal, options.missing, notes)


def source_name(path: str, readings: Readings) -> str:
    name = readings.files[0] if readings.files else path
    return f"{name}, sheet {quote(readings.sheet)}" if readings.sheet else name
