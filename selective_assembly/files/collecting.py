"""Collect a study's readings from file after file: the one step from any format's readings towards a lot."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np

from selective_assembly.errors import InputError, listing, located, quote
from selective_assembly.files.batches import (
    Batch,
    Filter,
    id_of_whole_file,
    measure,
    numbers_for,
    source_name,
    stand_in_id,
)
from selective_assembly.files.choosing import Choice, Chooser, as_toml
from selective_assembly.files.doubts import doubts, unclaimed
from selective_assembly.files.names import find
from selective_assembly.files.pooling import Prefixes
from selective_assembly.files.readings import NoReadingsError, Readings
from selective_assembly.files.request import Request, column_names
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.lot import check_part_count
from selective_assembly.model.study import Study

_MOST_NAMES = 2000  # of readings, kept to suggest one from


@dataclass
class Account:
    """What was read from one path, in words."""

    path: str
    files: set[str] = field(default_factory=set)
    formats: dict[str, None] = field(default_factory=dict)
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)  # by dimension, and the file's name for it
    id_sources: dict[str, None] = field(default_factory=dict)

    def __str__(self) -> str:
        place = next(iter(self.files)) if len(self.files) == 1 else self.path
        kind = "; ".join([f"{len(self.files):,} files"] * (len(self.files) > 1) + list(self.formats))
        read = ", ".join(f"{count:,} of {label}{_as(title, label)}" for (label, title), count in self.counts.items())
        ids = " and ".join(source or "the order of the parts" for source in self.id_sources)
        return f"Read from {place} ({kind}): {read}; ids from {ids}." if read else f"Read from {place}: no parts."


def _as(title: str, label: str) -> str:
    return "" if find([title], [label, *label.split("."), "value"]) else f" as {quote(title)}"


@dataclass(frozen=True)
class Errand:
    """The reading of one path for the components that have the same options."""

    request: Request
    components: Sequence[Component]
    account: Account
    is_one_of_many: bool  # other files hold such parts too, so a file's name may serve as its part's id


@dataclass(frozen=True)
class _StandIn:
    """The id that a file's only part takes if the one beside its readings turns out to be every file's."""

    id: str
    source: str
    account: Account
    position: int  # among its dimension's batches


@dataclass
class Collector:
    study: Study
    filter: Filter
    prefix_ids: bool
    batches: dict[str, list[Batch]] = field(default_factory=dict)  # by dimension
    notes: list[tuple[str, str]] = field(default_factory=list)  # each with its file
    fields: dict[str, None] = field(default_factory=dict)
    _titles: dict[str, None] = field(default_factory=dict)
    _prefixes: dict[str, Prefixes] = field(default_factory=dict)
    _column_is_met: dict[str, bool] = field(default_factory=dict)  # in a gauge's file; for the dimensions that one gave
    _stand_ins: dict[str, list[_StandIn]] = field(default_factory=lambda: defaultdict(list))  # by dimension
    _files: int = 0

    def __post_init__(self) -> None:
        for dimension in _dimensions(self.study.components):
            self.batches[dimension.label], self._prefixes[dimension.label] = [], Prefixes()

    def add(self, errand: Errand, path: str, name: str, readings: Readings) -> None:
        """Take what the study needs from one file, whose short ``name`` may serve as an id or a prefix."""
        source, notes, request, account = (
            source_name(path, readings),
            list(readings.notes),
            errand.request,
            errand.account,
        )
        self._remember_file(readings)
        with located(source):
            choices = self._choose(errand, readings, notes)
            chosen = [choice.series for choice in choices]
            whole = id_of_whole_file(chosen, readings, request, name, is_one_of_many=errand.is_one_of_many)
            kept = [self.filter.apply(series, readings, notes) for series in chosen]
            numbers = numbers_for(kept, readings, request, notes)
            for choice, series in zip(choices, kept, strict=True):
                label = choice.dimension.label
                check_part_count(label, len(series.cells))
                batch = measure(series, choice.dimension.nominal, numbers, source, whole)
                notes += [*series.notes, *doubts(label, series, batch, readings, request)]
                self.batches[label].append(
                    self._prefixes[label].apply(batch, name, self._files) if self.prefix_ids else batch
                )
                self._remember_column(choice, readings)
                if errand.is_one_of_many and (other := stand_in_id([series], readings, request, name)):
                    self._stand_ins[label].append(_StandIn(*other, account, len(self.batches[label]) - 1))
                account.counts[label, batch.title] += len(batch.values)
                account.id_sources[batch.id_source] = None
        account.files.add(source)
        account.formats[readings.format] = None
        self.notes += [(source, note) for note in notes]

    def rename_namesakes(self) -> list[str]:
        """Where the files without serials all call their part "1" or "4711", that is no id. Gives warnings."""
        notes = []
        for label, stand_ins in self._stand_ins.items():
            batches = self.batches[label]
            keys = {key for stand_in in stand_ins for key in batches[stand_in.position].keys.tolist()}
            if len(stand_ins) > 1 and len(keys) == 1:
                for stand_in in stand_ins:
                    batch = batches[stand_in.position]
                    ids = np.full(len(batch.keys), stand_in.id, dtype=object)
                    batches[stand_in.position] = replace(batch, keys=ids)
                    stand_in.account.id_sources.pop(batch.id_source, None)
                    stand_in.account.id_sources[stand_in.source] = None
                notes.append(
                    f"{len(stand_ins):,} files of {label} call their part {quote(keys.pop())}, so their ids are from "
                    f"{stand_ins[0].source}. If it is one part measured again, give --duplicates."
                )
        return notes

    def is_shared(self, errand: Errand) -> bool:
        """Whether the rest of its files may be for other components, which are read with other options."""
        return errand.request.only is None and len(errand.components) < len(self.study.components)

    def _choose(self, errand: Errand, readings: Readings, notes: list[str]) -> list[Choice]:
        choices = Chooser(readings, self.study, errand.request.only, notes).choose(errand.components)
        if self.is_shared(errand):
            return choices
        notes += unclaimed(readings, {choice.series for choice in choices})
        # A long file with no rows is a lot that was used up; any other file without readings is a mistake.
        if not choices and (readings.series or not readings.named_by_row):
            raise NoReadingsError(_not_found(_dimensions(errand.components), readings, notes))
        if not any(len(choice.series.cells) for choice in choices) and not readings.is_ours:
            notes.append("It has no rows of readings.")
        return choices

    def _remember_file(self, readings: Readings) -> None:
        self._files += 1
        self.fields.update(dict.fromkeys(filter(None, (*readings.fields, *readings.heading))))
        if len(self._titles) < _MOST_NAMES:
            self._titles.update(dict.fromkeys(series.title for series in readings.series))

    def _remember_column(self, choice: Choice, readings: Readings) -> None:
        # The package's own files go by the study's names, whatever a gauge calls the readings.
        if not (readings.is_ours and choice.ignores_column):
            label = choice.dimension.label
            self._column_is_met[label] = self._column_is_met.get(label, False) or not choice.ignores_column

    def check(self, paths: str) -> list[str]:
        """Refuse a dimension without readings, and a `column` or --where that no file has. The result is warnings."""
        measured = [component for component in self.study.components if component.catalogue is None]
        absent = [dimension for dimension in _dimensions(measured) if not self.batches[dimension.label]]
        absent += [
            dimension
            for dimension in _dimensions(self.study.components)
            if self._column_is_met.get(dimension.label) is False
        ]
        if absent:
            raise InputError(f"{paths}: {_no_readings(absent, list(self._titles or self.fields))}")
        self.filter.check(list(self.fields))
        return [
            f"{paths}: no reading is named {as_toml(column)}, the `column` of {dimension.label}. The rows that "
            f"have the study's own name for it are read."
            for dimension in _dimensions(self.study.components)
            if (column := column_names(dimension))
            and self.batches[dimension.label]
            and dimension.label not in self._column_is_met
        ]


def _dimensions(components: Sequence[Component]) -> list[Dimension]:
    return [dimension for component in components for dimension in component.dimensions]


def _not_found(dimensions: Sequence[Dimension], readings: Readings, notes: Sequence[str]) -> str:
    is_named = any(series.names for series in readings.series)
    titles = [series.title for series in readings.series] if is_named else list(filter(None, readings.fields))
    return " ".join([_no_readings(dimensions, list(dict.fromkeys(titles))), *notes[:3]])


def _no_readings(dimensions: Sequence[Dimension], titles: Sequence[str]) -> str:
    asked = ", ".join(
        quote(dimension.label) + (f" (column = {as_toml(column)})" if (column := column_names(dimension)) else "")
        for dimension in dimensions[:12]
    )
    sought = " ".join(column_names(dimensions[0])) or dimensions[0].label
    nearest = "".join(
        f" Did you mean {quote(title)}?" for title in get_close_matches(sought[:80], titles[:_MOST_NAMES], 1, 0.75)
    )
    return (
        f"there are no readings of {asked} among {listing(titles) or 'its rows'}.{nearest} Give the file's name for "
        "each as `column` in the study; `inspect` lists them. For a long file, --component-column, --dimension-column "
        "and --value-column name its columns; for one component's file, write --parts COMPONENT=FILE."
    )
