"""Where a part's id comes from, if no column beside its readings holds it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from selective_assembly.errors import quote
from selective_assembly.files.parts.metadata import serial_in
from selective_assembly.files.parts.names import text_of
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.vocabulary import ELAPSED


class FileId(NamedTuple):
    """The id of a file's only part, and where it is from."""

    text: str
    source: str


def id_fields(option: str) -> list[str]:
    """The names in --id-column Tray,Slot."""
    return [name.strip() for name in option.split(",")]


def joined_ids(fields: Sequence[Sequence[str]]) -> list[str]:
    """Join several fields into each row's id. A row that lacks some, such as one of statistics, keeps what it has."""
    return ["-".join(filter(None, texts)) for texts in zip(*fields, strict=True)]


def id_of_whole_file(
    chosen: Sequence[Series], readings: Readings, options: ReadOptions, name: str, *, is_one_of_many: bool
) -> FileId | None:
    """The id of a file of one part without a column of ids: the serial in its titles, or else its ``name``."""
    by_name = FileId(name, "the files' names" if is_one_of_many else "the file's name")
    if options.id_from_file and not readings.is_ours:
        return by_name
    if any(series.ids is not None or len(series.cells) > 1 for series in chosen):
        return None
    if serial := serial_in(readings.metadata, options.columns.get("id")):
        return FileId(serial[1], f"{quote(serial[0])} in the titles")
    # The rows of one part's characteristics have different numbers, so those cannot serve as its id.
    is_report = readings.named_by_row and all(series.names and not series.part_types for series in chosen)
    return by_name if is_one_of_many or is_report else None


def stand_in_id(series: Series, readings: Readings, options: ReadOptions, name: str) -> FileId | None:
    """As ``id_of_whole_file``, for one of many files whose part has an id that the others may turn out to share."""
    if "id" in options.columns or options.id_from_file or not series.has_weak_ids:
        return None
    return id_of_whole_file([replace(series, ids=None)], readings, options, name, is_one_of_many=True)


def with_ids_from(series: Series, names: Sequence[str]) -> Series | None:
    """The series with these fields as its ids; None if it lacks one."""
    fields = [series.field(name) for name in names]
    if any(cells is None for cells in fields):
        return None
    ids = joined_ids([list(map(text_of, cells or ())) for cells in fields])
    return replace(series, ids=np.array(ids, dtype=object), id_source=quote(",".join(names)), has_weak_ids=False)


def is_log(series: Series) -> bool:
    """Whether a series' rows are moments of one test: they have no ids, and a column of times starts at 0."""
    times = filter(None, map(series.field, ELAPSED)) if series.ids is None and len(series.cells) > 1 else ()
    return any(as_number(cells[0]) == 0 != as_number(cells[-1]) for cells in times)
