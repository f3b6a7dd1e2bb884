"""Make a series of each column of readings within each group of rows, for a long or a wide table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import listing, quote
from selective_assembly.files.parts.names import carried_down, find, fold, is_unique, split_unit, text_of, unit_in
from selective_assembly.files.parts.numbers import Numbers, as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Series, SideColumn, Specification
from selective_assembly.files.parts.tables.columns import beside
from selective_assembly.files.parts.tables.grouping import HEADING, Grouping
from selective_assembly.files.parts.tables.rows import NonData, Sieve, row_notes
from selective_assembly.files.parts.tables.specification import specification_in
from selective_assembly.files.parts.tables.table import (
    HEAD_ROWS,
    SAMPLE_ROWS,
    Table,
    counts_up,
    first_text,
    is_empty,
    pick,
)
from selective_assembly.files.parts.vocabulary import ID_NAMES, WEAK_IDS, Kind, is_among, kind_of
from selective_assembly.files.sheets.sheet import ESCAPED_COLUMN


@dataclass(frozen=True)
class ValueColumn:
    """A column of readings, with what belongs to it."""

    index: int
    names: tuple[str, ...]  # none in a long table
    ids: int | None
    notes: Sequence[str] = ()
    siblings: Sequence[int] = ()  # the columns under the same feature's heading, such as its nominal
    is_listed: bool = True
    title: str = ""  # over its heading


def series_of(
    table: Table, options: ReadOptions, grouping: Grouping, columns: Sequence[ValueColumn], notes: list[str]
) -> list[Series]:
    """Make the series of a table's columns of readings, and add the warnings about rows to ``notes``."""
    groups = grouping.groups(table)
    together: dict[tuple[int | None, int], list[ValueColumn]] = defaultdict(list)
    block = 0  # columns without ids are of one table until an empty column
    for before, column in pairwise([columns[0], *columns]):
        block += table.has_gap(before.index, column.index)
        together[column.ids, block if column.ids is None else 0].append(column)
    panels = [_Panel(table, options, grouping, groups, columns, own, ids) for (ids, _), own in together.items()]
    notes += row_notes(table, [panel.non_data for panel in panels])
    panel_of = {column.index: panel for panel in panels for column in panel.own}
    return [series for column in columns for series in panel_of[column.index].series(column)]


def side_columns(table: Table, grouping: Grouping, columns: Sequence[ValueColumn]) -> list[SideColumn]:
    """The columns that hold something, but no readings, ids, names of readings, nominals or limits."""
    taken = {*grouping.columns, *(index for column in columns for index in (column.index, column.ids))}
    found = []
    for index, name in enumerate(table.header):
        numbers_rows = is_among(name, ID_NAMES) and table.has_numbers(index) and counts_up(table.first_numbers(index))
        if index in taken or numbers_rows or name == ESCAPED_COLUMN:
            continue
        texts = list(filter(None, dict.fromkeys(map(text_of, table.columns[index][:HEAD_ROWS]))))
        holds_numbers = table.has_numbers(index) and table.is_mostly_numbers(index)
        if texts and not (holds_numbers and kind_of(name) not in (None, "statistic")):
            found.append(SideColumn(name or f"column {index + 1}", holds_numbers, texts))
    return found


@dataclass
class _Panel:
    """The readings that have one column of ``ids``, or none. Tables side by side are a panel each."""

    table: Table
    options: ReadOptions
    grouping: Grouping
    groups: list[tuple[list[str], Array]]
    columns: Sequence[ValueColumn]  # of all panels
    own: Sequence[ValueColumn]
    ids: int | None
    _is_written_once: bool = field(default=False, init=False)

    @cached_property
    def non_data(self) -> NonData:
        table = self.table
        if self.options.rows:
            return NonData(stating=[(kind, row) for row in table.passed_over if (kind := kind_of(first_text(row)))])
        if ESCAPED_COLUMN in table.header:  # only this package writes that column, and it writes only parts
            return NonData()
        own = [column.index for column in self.own if column.is_listed] or [self.own[0].index]
        foreign = {index for column in self.columns if column not in self.own for index in (column.index, column.ids)}
        sifted = table if self._written_ids is self._ids else table.with_column(self.ids or 0, self._ids)
        positions = [positions for _, positions in self.groups]
        others = {index for index in foreign if index is not None and index != self.ids}
        return Sieve(sifted, own, self.ids, positions, self.grouping.columns, others).sift()

    @cached_property
    def _written_ids(self) -> list[str]:
        table = self.table
        ids = [] if self.ids is None else table.texts(self.ids)
        if ids and ESCAPED_COLUMN in table.header:
            flags = table.columns[table.header.index(ESCAPED_COLUMN)]
            ids = [text.removeprefix("'") if flag else text for text, flag in zip(ids, flags, strict=True)]
        return ids

    @cached_property
    def _ids(self) -> list[str]:
        """Each row's id. An id may stand beside only the first of its part's readings."""
        ids = self._written_ids
        if self.grouping.component is not None or len(self.groups) < 2 or ids[1:2] != [""] or not ids[0]:
            return ids
        carried = carried_down(ids)
        self._is_written_once = is_unique(ids) and all(
            is_unique(pick(carried, positions)) for _, positions in self.groups
        )
        return carried if self._is_written_once else ids

    def series(self, column: ValueColumn) -> Iterator[Series]:
        table, name = self.table, self.table.header[column.index]
        is_part = np.ones(len(table.rows), dtype=bool)
        is_part[list(self.non_data.positions)] = False
        numbers, ids = np.cumsum(is_part), self._id_array
        cells = self._cells(column, is_part)
        for texts, positions in self.groups:
            positions = positions[is_part[positions]] if self.non_data.positions else positions
            if column.names and len(self.columns) > 1:  # a short column ends where its readings do
                positions = positions[: _length(cells, positions)]
            if texts and not len(positions):
                continue
            part_types = texts[:1] if self.grouping.component is not None else []
            names = self._in_order(texts[len(part_types) :])
            yield Series(
                names=tuple(dict.fromkeys(filter(None, (*names, *column.names)))),
                cells=pick(cells, positions),
                numbers=numbers[positions],
                places=pick(table.rows, positions),
                place_form=f"row {{}}, column {quote(name)}"
                + (f" ({column.index + 1})" if table.header.count(name) > 1 else ""),
                ids=None if ids is None else pick(ids, positions),
                id_source="the titles" if self.ids is None else quote(table.header[self.ids]),
                has_weak_ids=self.ids is not None and is_among(table.header[self.ids], WEAK_IDS),
                part_types=tuple(filter(None, part_types)),
                aliases=tuple(text for text in (name, column.title) if text and text not in column.names),
                panel=self.own[0].index,
                specification=self._specification(column, positions, [name, *texts]),
                field=partial(self._field, column, positions),
                notes=(*column.notes, *self.grouping.notes, *self._mixed_nominals(column, positions)),
                told_apart_by=self.grouping.told_apart_by,
                is_listed=column.is_listed,
            )

    def _in_order(self, names: list[str]) -> list[str]:
        """A heading is the last of the columns, and the first of the names."""
        return [names[-1], *names[:-1]] if self.table.header[-1] == HEADING and names else names

    def _cells(self, column: ValueColumn, is_part: Array) -> Sequence[Any] | Array:
        """A column's cells for one series.

        One pass down a long table's column is far quicker than a pass for each of its names.
        """
        cells = self.table.columns[column.index]
        numbers = Numbers((), self.table.delimiter, self.options.decimal, self.options.missing, [])
        values = numbers.plain(cells) if len(self.groups) > 1 and is_part.all() else None
        return cells if values is None else values

    @cached_property
    def _id_array(self) -> Array | None:
        if self.ids is not None:
            return np.fromiter(self._ids, object, len(self._ids))
        if not self.non_data.serials:
            return None
        # Where reports were joined in one file, each row is of the serial above it, or else of that in its footer.
        first = self.table.serial
        positions, serials = list(self.non_data.serials), list(self.non_data.serials.values())
        is_after = np.arange(len(self.table.rows)) > positions[-1]
        is_after[list(self.non_data.positions)] = False
        ids = [*serials, ""] if not first and not is_after.any() else [first, *serials]
        return np.array(ids, dtype=object)[np.searchsorted(positions, np.arange(len(self.table.rows)))]

    def _stating_columns(self, column: ValueColumn) -> dict[int, Kind]:
        """The columns of nominals, limits or units that can be about no other column of readings."""
        header = self.table.header
        if kind_of(header[column.index]):
            return {}
        is_alone = sum(other.is_listed and not kind_of(header[other.index]) for other in self.columns) <= 1
        indices = range(len(header)) if is_alone else column.siblings
        return {index: kind for index in indices if (kind := kind_of(header[index])) and kind != "statistic"}

    @cached_property
    def _stating_rows(self) -> list[tuple[Kind, Sequence[Any]]]:
        """The rows that state nominals or limits.

        None where rows are grouped, since they could be about any of the names.
        """
        titles = ((kind_of(first_text(row)), row) for row in self.table.above)
        return [] if self.grouping.columns else [*((kind, row) for kind, row in titles if kind), *self.non_data.stating]

    def _specification(self, column: ValueColumn, positions: Array, names: Sequence[str]) -> Specification:
        cells = [(kind, row[column.index]) for kind, row in self._stating_rows if column.index < len(row)]
        unit = next(filter(None, map(unit_in, names)), None)
        if len(positions):
            stating = self._stating_columns(column)
            cells += [(kind, self.table.columns[index][positions[0]]) for index, kind in stating.items()]
            unit = unit or split_unit(str(self.table.columns[column.index][positions[0]]))[1] or None
        return specification_in(cells, self.options.decimal, unit)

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
        return pick(self._field_cells(found[0]), positions) if found else None

    def _field_cells(self, column: int) -> list[Any]:
        """A side column's cell for each part. Where a part's id is written once, so may its status be."""
        cells, written = self.table.columns[column], self._written_ids
        if not self._is_written_once or any(cell != "" for cell, text in zip(cells, written, strict=True) if not text):
            return cells
        of_part = dict(zip(written, cells, strict=True))
        return [of_part[text] for text in self._ids]


def _length(cells: Sequence[Any] | Array, positions: Array) -> int:
    """How many positions are left without the empty cells at their end."""
    length = len(positions)
    while length and (is_empty([cell := cells[positions[length - 1]]]) or cell != cell):
        length -= 1
    return length
