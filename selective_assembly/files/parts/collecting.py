"""Turn file after file into extracts of readings. ``inspect`` and ``read_lot`` differ only in what they select."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from selective_assembly.errors import located, quote
from selective_assembly.files.parts.extracts import Extract, Filter, mean_of, measure, numbers_for, source_name
from selective_assembly.files.parts.ids import FileId, id_of_whole_file, stand_in_id
from selective_assembly.files.parts.names import find
from selective_assembly.files.parts.numbers import Numbers
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.pooling import Prefixes
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.stock import grade_numbers, with_quantities
from selective_assembly.files.parts.tally import RowTally
from selective_assembly.files.parts.texts import with_values
from selective_assembly.model.component import Component, Dimension


@dataclass
class SourceSummary:
    """What was read from one path, in words."""

    path: str
    files: dict[str, RowTally] = field(default_factory=dict)
    formats: dict[str, None] = field(default_factory=dict)
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)  # by dimension, and the file's name for it
    id_sources: dict[str, None] = field(default_factory=dict)

    def __str__(self) -> str:
        place = next(iter(self.files)) if len(self.files) == 1 else self.path
        kind = "; ".join(([f"{len(self.files):,} files"] if len(self.files) > 1 else []) + list(self.formats))
        read = ", ".join(f"{count:,} of {label}{_as(title, label)}" for (label, title), count in self.counts.items())
        ids = " and ".join(source or "the order of the parts" for source in self.id_sources)
        return f"Read from {place} ({kind}): {read}; ids from {ids}." if read else f"Read from {place}: no parts."


def _as(title: str, label: str) -> str:
    return "" if find([title], [label, *label.split("."), "value"]) else f" as {quote(title)}"


@dataclass(frozen=True)
class ReadJob:
    """The reading of one path, for the components that have the same options."""

    options: ReadOptions
    summary: SourceSummary
    is_one_of_many: bool  # other files hold such parts too, so a file's name may serve as its part's id
    components: Sequence[Component] = ()


class Selected(NamedTuple):
    label: str
    repeats: Sequence[Series]  # mostly one
    dimension: Dimension | None = None  # of the study, if there is one
    graded: Component | None = None  # whose grades the cells are


class _StandIn(NamedTuple):
    """The id that a file's only part takes if the one beside its readings turns out to be every file's."""

    id: FileId
    summary: SourceSummary
    position: int  # among its label's extracts


class Collector(ABC):
    def __init__(self, where: Filter, *, prefix_ids: bool = False) -> None:
        self.filter, self.prefix_ids = where, prefix_ids
        self.extracts: dict[str, list[Extract]] = defaultdict(list)  # by label
        self.notes: list[tuple[str, str]] = []  # each with its file
        self.fields: dict[str, None] = {}
        self._prefixes: dict[str, Prefixes] = defaultdict(Prefixes)
        self._stand_ins: dict[str, list[_StandIn]] = defaultdict(list)
        self._files = 0

    @abstractmethod
    def select(self, job: ReadJob, readings: Readings, notes: list[str]) -> list[Selected]: ...

    @abstractmethod
    def review(self, job: ReadJob, readings: Readings, label: str, series: Series, extract: Extract) -> Iterable[str]:
        """The warnings of one extract."""

    def measure(
        self, series: Series, nominal: float | None, numbers: Numbers, source: str, whole: FileId | None
    ) -> Extract:
        return measure(series, nominal, numbers, source, whole)

    def add(self, job: ReadJob, path: str, name: str, readings: Readings) -> None:
        """Take one file, whose short ``name`` may serve as an id or a prefix."""
        source, notes, options, summary = source_name(path, readings), list(readings.notes), job.options, job.summary
        self._files += 1
        self.fields.update(dict.fromkeys(filter(None, (*readings.fields, *readings.metadata))))
        with located(source):
            selected = self.select(job, readings, notes)
            tally = summary.files.setdefault(source, RowTally(readings))
            every = [series for entry in selected for series in entry.repeats]
            whole = id_of_whole_file(every, readings, options, name, is_one_of_many=job.is_one_of_many)
            kept = {series: self.filter.apply(series, readings, notes) for series in every}
            for entry in selected:
                if entry.graded:
                    kept[entry.repeats[0]] = grade_numbers(kept[entry.repeats[0]], entry.graded, options)
            numbers = numbers_for(list(kept.values()), readings, options, notes)
            for label, repeats, dimension, _ in selected:
                own = [kept[series] for series in repeats]
                if dimension and not readings.is_graded:
                    own = [with_values(series, dimension, options.missing) for series in own]
                nominal = dimension.nominal if dimension else None
                extracts = [self.measure(series, nominal, numbers, source, whole) for series in own]
                for extract in extracts:
                    tally.add(extract)
                series, extract = own[0], replace(mean_of(extracts), is_graded=readings.is_graded)
                extract = with_quantities(extract, series, readings, options)
                notes += [*series.notes, *self.review(job, readings, label, series, extract)]
                if job.is_one_of_many and (stand_in := stand_in_id(series, readings, options, name)):
                    self._stand_ins[label].append(_StandIn(stand_in, summary, len(self.extracts[label])))
                self.extracts[label].append(
                    self._prefixes[label].apply(extract, name, self._files) if self.prefix_ids else extract
                )
                summary.counts[label, extract.title] += len(extract.values)
                summary.id_sources[extract.id_source] = None
        summary.formats[readings.format] = None
        self.notes += [(source, note) for note in notes]

    def rename_namesakes(self) -> list[str]:
        """Rename the parts of files without serials that all call their part "1" or "4711". Returns warnings."""
        notes = []
        for label, stand_ins in self._stand_ins.items():
            extracts = self.extracts[label]
            keys = {key for stand_in in stand_ins for key in extracts[stand_in.position].keys.tolist()}
            if len(stand_ins) > 1 and len(keys) == 1:
                for stand_in in stand_ins:
                    extract = extracts[stand_in.position]
                    ids = np.full(len(extract.keys), stand_in.id.text, dtype=object)
                    extracts[stand_in.position] = replace(extract, keys=ids)
                    stand_in.summary.id_sources.pop(extract.id_source, None)
                    stand_in.summary.id_sources[stand_in.id.source] = None
                notes.append(
                    f"{len(stand_ins):,} files of {label} call their part {quote(keys.pop())}, so their ids are from "
                    f"{stand_ins[0].id.source}. If it is one part measured again, give --duplicates."
                )
        return notes
