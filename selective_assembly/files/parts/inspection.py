"""What files hold, without a study."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing
from selective_assembly.files.parts.collecting import Collector, ReadJob, Selected, SourceSummary
from selective_assembly.files.parts.extracts import Extract, Filter
from selective_assembly.files.parts.ids import FileId, is_log
from selective_assembly.files.parts.names import is_unique, text_of
from selective_assembly.files.parts.numbers import Numbers, as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings, Series, SideColumn, Specification
from selective_assembly.files.parts.selection import NameIndex
from selective_assembly.files.parts.sources import is_group
from selective_assembly.files.parts.tables.header import NO_HEADER
from selective_assembly.files.parts.tally import Count, counts_of
from selective_assembly.files.parts.walk import Walk
from selective_assembly.files.parts.warnings import LOG, summarised

_IDS_SHOWN = 3
_MOST_WORDS = 5  # for a missing reading, that a printed command names


@dataclass(frozen=True)
class Reading:
    """One named reading, over all the files."""

    column: tuple[str, ...]  # what a study gives as `column` to select it
    part_type: str  # what the file calls its kind of part, if anything
    specification: Specification
    values: Array
    parts: int  # fewer than the values, where an id has several
    id_source: str
    panel: int | None  # in a wide table, the same for the readings of one column of ids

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
    side_columns: list[SideColumn]
    is_one_kind: bool  # the readings of a part type are of the same parts, as a gauge writes them
    counts: list[Count]
    needs: list[str]  # the options with which a study reads the same parts
    notes: list[str]


def inspect_files(paths: Sequence[str], options: ReadOptions) -> Inspection:
    """Read files as for a lot, but take every reading, and count a cell that is no number as missing."""
    is_one_of_many = len(paths) > 1 or is_group(paths[0])
    job = ReadJob(replace(options, pooled=is_one_of_many), SourceSummary(paths[0]), is_one_of_many)
    inspector, walk = _Inspector(Filter(options.where)), Walk(job.options)
    passed = [note for path in paths for note in walk.through(path, partial(inspector.add, job))]
    inspector.filter.check(list(inspector.fields))
    inspector.rename_namesakes()
    readings = [inspector.reading(label) for label in inspector.extracts]
    ids, unnamed = inspector.parts()
    repeated = [reading.name for reading in readings if reading.parts < len(reading.values)]
    notes = [*passed, *summarised(inspector.notes)]
    if repeated:
        notes.append(f"Some ids have several readings of {listing(repeated, 5)}; see --duplicates and --where.")
    needs = ["--no-header"] if all((source, NO_HEADER) in inspector.notes for source in job.summary.files) else []
    needs += [word for text in list(inspector.words)[:_MOST_WORDS] for word in ("--missing", text)]
    if repeated and len(repeated) == len(readings):
        needs += ["--duplicates", "last"]
    if inspector.files_share_ids():
        needs.append("--prefix-ids")
    return Inspection(
        format="; ".join(job.summary.formats),
        files=list(job.summary.files),
        parts=len(ids) + unnamed,
        first_ids=ids[:_IDS_SHOWN],
        readings=[reading for reading in readings if len(reading.values)],
        side_columns=list(inspector.side_columns.values()),
        is_one_kind=inspector.is_one_kind,
        counts=counts_of(job.summary.files.values()),
        needs=needs,
        notes=notes,
    )


class _Inspector(Collector):
    def __init__(self, where: Filter) -> None:
        super().__init__(where)
        self.is_one_kind = False
        self.side_columns: dict[str, SideColumn] = {}  # as the first file has each
        self.words: dict[str, None] = {}  # that stand for a reading
        self._named: dict[str, tuple[tuple[str, ...], str, int | None]] = {}  # each label's column, part type and panel
        self._numbered: dict[tuple[str, str], list[Array]] = defaultdict(list)  # parts without ids, by file and type

    def select(self, job: ReadJob, readings: Readings, notes: list[str]) -> list[Selected]:
        listed = [series for series in readings.series if series.is_listed]
        if not listed:
            raise NoReadingsError("it has no column of numbers. Give a file with readings.")
        if others := [series.title for series in readings.series if not series.is_listed]:
            notes.append(
                f"These sum up others or hold codes, and were left out: {listing(dict.fromkeys(others), 5)}. "
                "To read one, give its name as `column` in the study."
            )
        if job.is_one_of_many and not job.options.id_from_file and is_log(listed[0]):
            notes.append(LOG)
        self.is_one_kind |= _is_one_kind(readings)
        for side in readings.side_columns:
            self.side_columns.setdefault(side.name, side)
        index, selected = NameIndex(readings.series), []
        for series in listed:
            column, part_type = index.column_for(series), "".join(series.part_types[:1])
            label = repr((part_type, column))
            has_id_column = readings.is_wide and series.ids is not None
            self._named.setdefault(label, (column, part_type, series.panel if has_id_column else None))
            selected.append(Selected(label, [series]))
        return selected

    def measure(
        self, series: Series, nominal: float | None, numbers: Numbers, source: str, whole: FileId | None
    ) -> Extract:
        try:
            return super().measure(series, nominal, numbers, source, whole)
        except InputError as error:
            sizes = [as_number(cell, numbers.decimal) for cell in series.cells]
            if any(size is not None for size in sizes):
                numbers.notes.append(f"A study that reads {series.title} would stop here: {error}")
                words = (text_of(cell) for cell, size in zip(series.cells, sizes, strict=True) if size is None)
                self.words.update(dict.fromkeys(filter(None, words)))
            cells = ["" if size is None else size for size in sizes]
            return super().measure(replace(series, cells=cells), nominal, numbers, source, whole)

    def review(self, job: ReadJob, readings: Readings, label: str, series: Series, extract: Extract) -> Iterable[str]:
        self.is_one_kind |= extract.is_one_part
        if extract.keys.dtype != object:
            numbers = np.arange(len(extract.keys)) if readings.named_by_row else extract.keys
            self._numbered[extract.source, self._named[label][1]].append(numbers)
        return ["Some parts have no id, and take their numbers in the file."] if len(extract.unnamed) else []

    def reading(self, label: str) -> Reading:
        (column, part_type, panel), extracts = self._named[label], self.extracts[label]
        values = np.concatenate([extract.values for extract in extracts])
        parts = sum(len(set(extract.keys.tolist())) for extract in extracts)
        return Reading(column, part_type, extracts[0].specification, values, parts, extracts[0].id_source, panel)

    def parts(self) -> tuple[list[str], int]:
        """The ids, and the number of parts without one."""
        ids = dict.fromkeys(
            (self._named[label][1], key)
            for label, extracts in self.extracts.items()
            for extract in extracts
            if extract.keys.dtype == object
            for key in extract.keys.tolist()
        )
        return [key for _, key in ids], sum(len(np.unique(np.concatenate(keys))) for keys in self._numbered.values())

    def files_share_ids(self) -> bool:
        pooled = (extracts for extracts in self.extracts.values() if len(extracts) > 1)
        return any(
            not is_unique(str(key) for extract in extracts for key in set(extract.keys.tolist())) for extracts in pooled
        )


def _is_one_kind(readings: Readings) -> bool:
    """Whether the readings are all of one kind of part.

    A plain table may hold one component a column, or one a name. A gauge's file holds one part type's sizes.
    """
    if not readings.named_by_row:
        if len({series.panel for series in readings.series}) > 1:
            return False
        return not readings.is_wide or any(series.part_types or len(series.names) > 1 for series in readings.series)
    ids = Counter(key for series in readings.series if series.ids is not None for key in set(series.ids.tolist()))
    is_one_part = all(len(series.cells) == 1 for series in readings.series)
    return (
        is_one_part
        or any(series.part_types for series in readings.series)
        or 2 * sum(count > 1 for count in ids.values()) > len(ids)
    )
