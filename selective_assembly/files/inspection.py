"""What files hold, without a study."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, located
from selective_assembly.files.batches import (
    Batch,
    Filter,
    id_of_whole_file,
    measure,
    numbers_for,
    source_name,
    stand_in_id,
)
from selective_assembly.files.choosing import NameIndex
from selective_assembly.files.doubts import summarised
from selective_assembly.files.folders import Walk
from selective_assembly.files.numbers import Numbers, as_number
from selective_assembly.files.readings import NoReadingsError, Readings, Series, Stated
from selective_assembly.files.request import Request
from selective_assembly.files.sources import is_group
from selective_assembly.files.tables.header import NO_HEADER

_IDS_SHOWN = 3


@dataclass(frozen=True)
class Reading:
    """One named reading, over all the files."""

    column: tuple[str, ...]  # what a study gives as `column` to select it
    owner: str  # what the file calls its kind of part, if anything
    stated: Stated
    values: Array
    parts: int  # fewer than the values, where an id has several
    id_source: str

    @property
    def name(self) -> str:
        return " ".join(self.column)


@dataclass(frozen=True)
class Inspection:
    format: str
    files: list[str]
    parts: int
    first_ids: list[str]
    readings: list[Reading]
    is_one_kind: bool  # the readings of an owner are of the same parts, as a gauge writes them
    lacks_header: bool  # a study then needs --no-header
    notes: list[str]


def inspect_files(paths: Sequence[str], request: Request) -> Inspection:
    """Read as for a lot, but take every reading, and count a cell that is no number as missing."""
    tally = _Tally(request, is_one_of_many=len(paths) > 1 or is_group(paths[0]))
    walk = Walk(replace(request, pooled=tally.is_one_of_many))
    passed = [note for path in paths for note in walk.through(path, tally.add)]
    tally.filter.check(list(tally.fields))
    readings = [_joined(column, owner, batches) for (owner, column), batches in tally.batches.items()]
    ids = tally.stand_ins if len(tally.ids) == 1 < len(tally.stand_ins) else [key for _, key in tally.ids]
    return Inspection(
        format="; ".join(tally.formats),
        files=tally.files,
        parts=len(ids) + tally.unnamed,
        first_ids=ids[:_IDS_SHOWN],
        readings=[reading for reading in readings if len(reading.values)],
        is_one_kind=tally.is_one_kind,
        lacks_header=any(note == NO_HEADER for _, note in tally.notes),
        notes=[*passed, *summarised(tally.notes), *_repeats(readings)],
    )


def _repeats(readings: Sequence[Reading]) -> list[str]:
    names = [reading.name for reading in readings if reading.parts < len(reading.values)]
    return [f"Some ids have several readings of {listing(names, 5)}; see --duplicates and --where."] if names else []


def _joined(column: tuple[str, ...], owner: str, batches: Sequence[Batch]) -> Reading:
    values = np.concatenate([batch.values for batch in batches])
    parts = sum(len(set(batch.keys.tolist())) for batch in batches)
    return Reading(column, owner, batches[0].stated, values, parts, batches[0].id_source)


@dataclass
class _Tally:
    request: Request
    is_one_of_many: bool
    batches: dict[tuple[str, tuple[str, ...]], list[Batch]] = field(default_factory=lambda: defaultdict(list))
    ids: dict[tuple[str, str], None] = field(default_factory=dict)  # each with its owner
    stand_ins: list[str] = field(default_factory=list)  # for an id that every file has
    unnamed: int = 0  # parts without ids
    formats: dict[str, None] = field(default_factory=dict)
    fields: dict[str, None] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    is_one_kind: bool = False

    def __post_init__(self) -> None:
        self.filter = Filter(self.request.where)

    def add(self, path: str, name: str, readings: Readings) -> None:
        source, notes = source_name(path, readings), list(readings.notes)
        if not readings.series:
            raise NoReadingsError(f"{source}: it has no column of numbers. Give a file with readings.")
        index = NameIndex(readings.series)
        whole = id_of_whole_file(readings.series, readings, self.request, name, is_one_of_many=self.is_one_of_many)
        if self.is_one_of_many and (stand_in := stand_in_id(readings.series, readings, self.request, name)):
            self.stand_ins.append(stand_in[0])
        kept = [self.filter.apply(series, readings, notes) for series in readings.series]
        numbers = numbers_for(kept, readings, self.request, notes)
        unnamed: dict[str, list[Array]] = defaultdict(list)
        for original, series in zip(readings.series, kept, strict=True):
            owner = "".join(series.owners[:1])
            with located(source):
                batch = _measure_leniently(series, numbers, source, whole)
            notes += series.notes
            notes += ["Some parts have no id, and take their numbers in the file."] * bool(len(batch.unnamed))
            self.batches[owner, index.column_for(original)].append(batch)
            if batch.keys.dtype == object:
                self.ids.update(dict.fromkeys((owner, key) for key in batch.keys.tolist()))
            else:
                unnamed[owner].append(np.arange(len(batch.keys)) if readings.named_by_row else batch.keys)
        self.unnamed += sum(len(np.unique(np.concatenate(keys))) for keys in unnamed.values())
        self.is_one_kind |= whole is not None or _is_one_kind(readings)
        self.formats[readings.format] = None
        self.fields.update(dict.fromkeys((*readings.fields, *readings.heading)))
        self.files.append(source)
        self.notes += [(source, note) for note in notes]


def _measure_leniently(series: Series, numbers: Numbers, source: str, whole: tuple[str, str] | None) -> Batch:
    try:
        return measure(series, None, numbers, source, whole)
    except InputError as error:
        cells = ["" if (number := as_number(cell, numbers.decimal)) is None else number for cell in series.cells]
        if any(cell != "" for cell in cells):
            numbers.notes.append(f"A study that reads {series.title} would stop here: {error}")
        return measure(replace(series, cells=cells), None, numbers, source, whole)


def _is_one_kind(readings: Readings) -> bool:
    """A plain table may hold one component a column, or one a name. A gauge's file holds one part type's sizes."""
    if not readings.named_by_row:
        return not readings.is_wide or any(series.owners or len(series.names) > 1 for series in readings.series)
    ids = Counter(key for series in readings.series if series.ids is not None for key in set(series.ids.tolist()))
    is_one_part = all(len(series.cells) == 1 for series in readings.series)
    return (
        is_one_part
        or any(series.owners for series in readings.series)
        or 2 * sum(count > 1 for count in ids.values()) > len(ids)
    )
