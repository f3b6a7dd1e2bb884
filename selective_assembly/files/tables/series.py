"""Make the series of a table whose parts run down the rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import listing, quote
from selective_assembly.files.names import find, fold, split_unit, unit_in
from selective_assembly.files.numbers import Numbers, as_number
from selective_assembly.files.readings import Series, Stated
from selective_assembly.files.request import Request
from selective_assembly.files.sheets import ESCAPED_COLUMN
from selective_assembly.files.tables.header import heading_of, serial_in
from selective_assembly.files.tables.labels import SAMPLE_ROWS, Labels, carried_down, group_rows
from selective_assembly.files.tables.remarks import Remarks
from selective_assembly.files.tables.roles import beside, is_unique
from selective_assembly.files.tables.stated import stated_in
from selective_assembly.files.tables.suspects import odd_labels
from selective_assembly.files.tables.table import Table, is_empty, pick
from selective_assembly.files.vocabulary import WEAK_IDS, Kind, is_among, kind_of


@dataclass(frozen=True)
class ValueColumn:
    """A column of readings, with what belongs to it."""

    index: int
    names: tuple[str, ...]  # none in a long table
    ids: int | None
    notes: Sequence[str] = ()
    siblings: Sequence[int] = ()  # the columns under the same feature's heading, such as its nominal


@dataclass
class SeriesMaker:
    """Makes a series of each column of readings within each group of rows."""

    remarks: Remarks
    request: Request
    labels: Labels
    columns: Sequence[ValueColumn]
    told_apart_by: str
    _ids: dict[int, Array] = field(default_factory=dict)
    _written_once: set[int] = field(default_factory=set)  # the columns of ids that were carried down
    _warnings: dict[int, list[str]] = field(default_factory=dict)  # of each column's odd labels

    @property
    def table(self) -> Table:
        return self.remarks.parts

    @cached_property
    def groups(self) -> list[tuple[list[str], Array]]:
        return group_rows(self.table, self.labels, self.request)

    def series(self) -> Iterator[Series]:
        table, groups = self.table, self.groups
        has_owner = self.labels.owner is not None
        for column in self.columns:
            name, cells = table.header[column.index], self._cells(column, is_divided=len(groups) > 1)
            ids, id_source = self._ids_of(column)
            notes = (*column.notes, *self._odd_rows(column))
            for texts, positions in groups:
                if column.names:  # a short column ends where its readings do
                    positions = positions[: _length(cells, positions)]
                yield Series(
                    names=tuple(dict.fromkeys(filter(None, (*texts[has_owner:], *column.names)))),
                    cells=pick(cells, positions),
                    numbers=positions + 1,
                    places=pick(table.rows, positions),
                    place_form=f"row {{}}, column {quote(name)}",
                    ids=None if ids is None else pick(ids, positions),
                    id_source=id_source,
                    has_weak_ids=column.ids is not None and is_among(table.header[column.ids], WEAK_IDS),
                    owners=tuple(filter(None, texts[:has_owner])),
                    aliases=() if name in column.names else (name,),
                    stated=self._stated(column, positions, [name, *texts]),
                    field=partial(self._field, column, positions),
                    notes=(*notes, *self._mixed_nominals(column, positions)),
                    told_apart_by=self.told_apart_by,
                )

    def _cells(self, column: ValueColumn, *, is_divided: bool) -> Sequence[Any] | Array:
        """One pass down a long table's column is far quicker than a pass for each of its names."""
        cells = self.table.columns[column.index]
        numbers = Numbers((), self.table.delimiter, self.request.decimal, self.request.missing, [])
        values = numbers.plain(cells) if is_divided else None
        return cells if values is None else values

    def _ids_of(self, column: ValueColumn) -> tuple[Array | None, str]:
        table = self.table
        if column.ids is None:
            return self._joined_serials(), "the titles"
        if column.ids not in self._ids:
            ids = table.texts(column.ids)
            if ESCAPED_COLUMN in table.header:
                flags = table.columns[table.header.index(ESCAPED_COLUMN)]
                ids = [text.removeprefix("'") if flag else text for text, flag in zip(ids, flags, strict=True)]
            if self._is_written_once(ids):
                ids = carried_down(ids)
                self._written_once.add(column.ids)
            self._ids[column.ids] = np.fromiter(ids, object, len(ids))
        return self._ids[column.ids], quote(table.header[column.ids])

    def _is_written_once(self, ids: list[str]) -> bool:
        """Whether each id stands beside only the first of its part's readings."""
        if self.labels.owner is not None or len(self.groups) < 2 or not ids[0] or ids[1] or not is_unique(ids):
            return False
        components = {self.request.component_of(text) for texts, _ in self.groups for text in texts} - {None}
        carried = carried_down(ids)
        return len(components) <= 1 and all(is_unique(pick(carried, positions)) for _, positions in self.groups)

    def _joined_serials(self) -> Array | None:
        """Where reports were joined in one file, each row is of the serial above it, or else of that in its footer."""
        if not self.remarks.serials:
            return None
        first = serial_in(heading_of(self.table.above), None)
        rows, serials = zip(*self.remarks.serials, strict=True)
        are_footers = not first and (self.table.rows < rows[-1]).all()
        ids = serials if are_footers else (first[1] if first else "", *serials)
        return np.array(ids, dtype=object)[np.searchsorted(rows, self.table.rows)]

    def _odd_rows(self, column: ValueColumn) -> list[str]:
        leading = [] if self.labels.columns or self.columns[0].index == 0 else [0]
        indices = leading if column.ids is None else sorted({column.ids, *leading})
        self._warnings |= {index: odd_labels(self.table, index) for index in indices if index not in self._warnings}
        return [note for index in indices for note in self._warnings[index]]

    @cached_property
    def _has_one_reading(self) -> bool:
        return sum(not kind_of(self.table.header[column.index]) for column in self.columns) <= 1

    def _stating_columns(self, column: ValueColumn) -> dict[int, Kind]:
        """The columns of nominals, limits or units that can be about no other column of readings."""
        header = self.table.header
        if kind_of(header[column.index]):
            return {}
        indices = range(len(header)) if self._has_one_reading else column.siblings
        return {index: kind for index in indices if (kind := kind_of(header[index])) and kind != "statistic"}

    def _stated(self, column: ValueColumn, positions: Array, names: Sequence[str]) -> Stated:
        rows = [] if self.labels.columns else self.remarks.labelled  # which could be about any of the names
        cells = [(kind, row[column.index]) for kind, row in rows if column.index < len(row)]
        unit = next(filter(None, map(unit_in, names)), None)
        if len(positions):
            stating = self._stating_columns(column)
            cells += [(kind, self.table.columns[index][positions[0]]) for index, kind in stating.items()]
            unit = unit or split_unit(str(self.table.columns[column.index][positions[0]]))[1] or None
        return stated_in(cells, self.request.decimal, unit)

    def _mixed_nominals(self, column: ValueColumn, positions: Array) -> Iterator[str]:
        for index, kind in self._stating_columns(column).items():
            if kind in ("nominal", "unit"):
                cells = set(pick(self.table.columns[index], positions[:SAMPLE_ROWS])) - {""}
                different = {as_number(cell) if kind == "nominal" else fold(str(cell)) for cell in cells} - {None}
                if len(different) > 1:
                    stated = listing(sorted(map(str, different)), 5)
                    yield (
                        f"Rows that are read as one dimension state different {kind}s ({stated}). Nothing is "
                        "converted. If they are of different things, name their column with --dimension-column."
                    )

    def _field(self, column: ValueColumn, positions: Array, name: str) -> Sequence[Any] | None:
        found = find([name], self.table.header, exact_first=False)
        readings = [other.index for other in self.columns if other.index not in found] or [column.index]
        found = beside(self.table, column.index, found, readings) if len(found) > 1 else found
        return pick(self._field_cells(found[0], column.ids), positions) if found else None

    def _field_cells(self, column: int, ids: int | None) -> list[Any]:
        """Where a part's id is written once, so may its status be."""
        cells = self.table.columns[column]
        if ids is None or ids not in self._written_once:
            return cells
        written = self.table.texts(ids)
        if any(cell != "" for cell, text in zip(cells, written, strict=True) if not text):
            return cells
        of_part = dict(zip(written, cells, strict=True))
        return [of_part[text] for text in carried_down(written)]


def _length(cells: Sequence[Any] | Array, positions: Array) -> int:
    """How many positions are left without the empty cells at their end."""
    length = len(positions)
    while length and (is_empty([cell := cells[positions[length - 1]]]) or cell != cell):
        length -= 1
    return length
