"""Tell the rows that are not parts: nominals, limits, units, statistics, repeated headers and closing lines."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from selective_assembly.errors import InputError, quote
from selective_assembly.files.names import fold, has_digit, is_unit, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.request import Request
from selective_assembly.files.tables.header import heading_of, serial_in
from selective_assembly.files.tables.suspects import suspect_warning
from selective_assembly.files.tables.table import Row, Table
from selective_assembly.files.vocabulary import (
    AMONG_IDS,
    BAD_STATUSES,
    GRADES,
    LIKELY_IDS,
    NAMING,
    PEOPLE,
    ROLES,
    ROW_NUMBERS,
    SERIALS,
    STATUSES,
    SUMMARIES,
    SYMBOLS,
    Kind,
    is_among,
    kind_of,
)

_MOST_LISTED = 12
_LEADING_COLUMNS = 4  # in which every row is looked at for a label
_FAULTY_READING = re.compile(r"[=#]|[0-9]+[.,]\w+$")  # a formula, an error or a mistyped number


@dataclass
class Remarks:
    parts: Table  # the rows that are left
    labelled: list[tuple[Kind, Row]] = field(default_factory=list)  # the rows that state something
    serials: list[tuple[int, str]] = field(default_factory=list)  # that stand among the rows, as in joined reports
    notes: list[str] = field(default_factory=list)


class _Label(NamedTuple):
    column: int
    text: str
    kind: Kind


def find_remarks(table: Table, request: Request) -> Remarks:
    return _Sieve(table, request).sift()


class _Sieve:
    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        names = (request.columns["id"],) if request.columns.get("id") else ROLES["id"]
        self.id_columns = [index for index, name in enumerate(table.header) if is_among(name, names)]
        self.ends = table.ends
        self.remarks = Remarks(table)
        self.kept = np.ones(len(table.rows), dtype=bool)
        self.left_out: list[str] = []
        self.suspects: dict[int, str] = {}

    def sift(self) -> Remarks:
        table, remarks = self.table, self.remarks
        titles = ((next(filter(None, map(text_of, row)), ""), row) for row in table.above)
        remarks.labelled += [(kind, row) for label, row in titles if (kind := kind_of(label))]
        positions = set(self.ends).union(*(_worded_rows(table, column) for column in self._label_columns()))
        rows = {position: list(map(text_of, table.row(position))) for position in sorted(positions)}
        labels = {position: self._label(cells) for position, cells in rows.items() if not self._is_header(cells)}
        times = Counter(labels.values())
        for position, cells in rows.items():
            label = labels.get(position)
            if position not in labels:
                self.kept[position] = False
            elif label and not self._is_grade(label, times[label]):
                self._take_labelled(position, cells, label)
            else:
                self._take_unlabelled(position, cells)
        remarks.parts = remarks.parts if self.kept.all() else remarks.parts.keep(self.kept)
        if self.left_out:
            listed = ", ".join(self.left_out[:_MOST_LISTED]) + ", ..." * (len(self.left_out) > _MOST_LISTED)
            remarks.notes.append(f"These rows are not parts and were left out: {listed}.")
        remarks.notes += suspect_warning(self.suspects)
        return remarks

    def _label_columns(self) -> set[int]:
        """Where a label may stand in any row: among the ids, and in the columns before the readings."""
        header, request = self.table.header, self.request
        leading = next((index for index, name in enumerate(header) if name), 0)
        before = takewhile(
            lambda index: not (request.component_of(header[index]) or is_among(header[index], ROLES["value"])),
            range(len(header))[:_LEADING_COLUMNS],
        )
        return {0, leading, *self.id_columns, *(index for index in before if not self._says_what(index))}

    def _says_what(self, column: int) -> bool:
        """Whether a column names each row's reading, or judges it."""
        return is_among(self.table.header[column], (*NAMING, "component", *STATUSES))

    def _is_grade(self, label: _Label, times: int) -> bool:
        """A word that labels many of the rows may be a grade or a name, as "nominal" is among "oversize" shells."""
        if times <= max(2, len(self.table.rows) / 4) or label.column in self.id_columns:
            return False
        is_stating = label.kind in ("nominal", "upper", "lower", "minus") and not is_among(label.text, GRADES)
        return not is_stating or self._says_what(label.column)

    def _is_header(self, cells: Sequence[str]) -> bool:
        """Whether a row is the header again, or its names of readings, as over a block of statistics."""
        header = self.table.header
        is_over_block = 0 in self.id_columns and (not cells[0] or is_among(cells[0], SUMMARIES))
        return cells == header or (is_over_block and any(cells[1:]) and cells[1:] == header[1:])

    def _label(self, cells: Sequence[str]) -> _Label | None:
        """The cell that says that a row is no part."""
        for column, cell in enumerate(cells):
            if not cell or cell[-1].isdigit() or is_among(self.table.header[column], PEOPLE):
                continue
            is_id = column in self.id_columns
            kind = "statistic" if cell in SYMBOLS and (is_id or column == 0) else kind_of(cell)
            if is_id and fold(cell) in AMONG_IDS and self._is_odd(cell, column):
                kind = AMONG_IDS[fold(cell)]
            if kind is None or (len(cell) <= 2 and not self._is_odd(cell, column)):
                continue  # SD and 3S are ids among their like
            is_asked = any(map(self.request.component_of, cells)) and not self._is_in_place_of_id(cells, column)
            if is_id or not (is_asked or self._is_attribute(cells, column)):
                return _Label(column, cell, kind)
        return None

    def _is_in_place_of_id(self, cells: Sequence[str], column: int) -> bool:
        """Only such a cell can label a row that names one of the study's readings."""
        table = self.table
        if is_among(table.header[column], LIKELY_IDS + ROW_NUMBERS):
            return True
        lacks_id = any(not cells[ids] and any(table.columns[ids][end] for end in self.ends) for ids in self.id_columns)
        return lacks_id and not self._says_what(column) and not self.request.component_of(cells[column])

    def _is_attribute(self, cells: Sequence[str], column: int) -> bool:
        """Whether a cell that follows its row's readings is something other than their label.

        It is if it is a verdict, a type as every row has one ("std"), or the label of the figure after it.
        """
        is_beside = _has_number(cells[column + 1 : column + 2]) and not any(self.table.header[column + 1 : column + 2])
        is_filled = sum(bool(text_of(self.table.columns[column][position])) for position in self.ends) == len(self.ends)
        is_after = any(
            self.request.component_of(name) and cell
            for name, cell in zip(self.table.header[:column], cells, strict=False)
        )
        return is_after and (is_filled or is_beside or is_among(cells[column], BAD_STATUSES))

    def _is_odd(self, cell: str, column: int) -> bool:
        others = (text_of(self.table.columns[column][position]) for position in self.ends)
        shapes = {
            _shape(other) for other in others if not (other in SYMBOLS or kind_of(other) or fold(other) in AMONG_IDS)
        }
        return _shape(cell) not in shapes

    def _take_labelled(self, position: int, cells: list[str], label: _Label) -> None:
        table = self.table
        ids = [cells[column] for column in self.id_columns if column != label.column and has_digit(cells[column])]
        if ids and label.column not in self.id_columns:
            if label.kind != "statistic" and not is_among(table.header[label.column], NAMING):
                self.suspects[table.rows[position]] = label.text
            return
        self.left_out.append(f"{table.rows[position]} ({quote(label.text)})")
        if ids:  # of tables side by side, only this one has ended
            self._clear(position, label.column)
            return
        self.kept[position] = False
        self.remarks.labelled.append((label.kind, table.row(position)))
        is_over_figures = self.request.component_of(table.header[label.column]) and not _has_number(cells)
        if is_over_figures and position + 1 < len(table.rows) and table.rows[position + 1] == table.rows[position] + 1:
            self.kept[position + 1] = False
            self.left_out.append(f"{table.rows[position + 1]} (under {quote(label.text)})")

    def _clear(self, position: int, first: int) -> None:
        columns = self.remarks.parts.columns.copy()
        for index in range(first, next((column for column in self.id_columns if column > first), len(columns))):
            columns[index] = [*columns[index][:position], "", *columns[index][position + 1 :]]
        self.remarks.parts = replace(self.remarks.parts, columns=columns)

    def _take_unlabelled(self, position: int, cells: list[str]) -> None:
        filled = [cell for cell in cells if cell]
        if position == 0 and all(map(is_unit, filled)):
            self.remarks.labelled.append(("unit", cells))
        elif position + 1 < len(self.table.rows) and self._is_other_header(cells):
            raise InputError(
                f"row {self.table.rows[position]} starts another table, under {quote(', '.join(filled))}. Put each "
                "table in a file or a sheet of its own, or side by side."
            )
        elif len(filled) <= 2 and (serial := serial_in(heading_of([filled]), None)):
            self.remarks.serials.append((int(self.table.rows[position]), serial[1]))
        elif self._is_closing_line(position, cells) or self._is_wording(cells):
            self.left_out.append(f"{self.table.rows[position]} ({quote(cells[0])})")
        else:
            return
        self.kept[position] = False

    def _is_other_header(self, cells: Sequence[str]) -> bool:
        """Whether a row gives new names to columns of numbers, so that the rows under it are of something else."""
        table = self.table
        if _has_number(cells):
            return False
        renamed = [cell for column, cell in enumerate(cells) if cell and fold(cell) != fold(table.header[column])]
        if renamed and any(fold(cells[column]) == fold(table.header[column]) for column in self.id_columns):
            return True
        return sum(map(bool, cells)) > 1 and any(
            self.request.component_of(cell) and cell in renamed and self.request.component_of(table.header[column])
            for column, cell in enumerate(cells)
        )

    def _is_closing_line(self, position: int, cells: Sequence[str]) -> bool:
        rows = self.table.rows
        if position < len(rows) - 1 or any(cells[1:]) or not cells[0][:1].isalpha():
            return False
        after_gap = position > 0 and rows[position] > rows[position - 1] + 1
        return after_gap or len(cells[0].split()) > 2 or cells[0].lower() in ("end", "ende", "eof")

    def _is_wording(self, cells: Sequence[str]) -> bool:
        """A row such as "Gauge, CMM, CMM", where ids have digits and readings are numbers."""
        is_worded = 0 in self.id_columns and cells[0] and any(cells[1:]) and not has_digit(cells[0])
        if not is_worded or _has_number(cells) or any(map(self.request.component_of, cells)):
            return False
        if any(map(_FAULTY_READING.match, cells[1:])):
            return False
        return self._is_odd(cells[0], 0) or any(has_digit(text_of(self.table.columns[0][end])) for end in self.ends)


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _has_number(cells: Sequence[str]) -> bool:
    return any(as_number(cell) is not None for cell in cells)


def _worded_rows(table: Table, column: int) -> Iterator[int]:
    """The rows whose cell here is a known label or the column's own name. Ids are many, so most are never looked at."""
    cells, name = table.columns[column], table.header[column]
    if table.delimiter and table.is_numbered(column) and not (has_digit(name) and name in cells):
        return
    texts = (cell for cell in table.distinct(column) if isinstance(cell, str) and cell)
    words = {text for text in texts if text.strip() == name or _is_known(text)}
    if words:
        yield from (position for position, cell in enumerate(cells) if cell in words)


def _is_known(text: str) -> bool:
    if ":" in text and text[0].isalpha() and is_among(text.partition(":")[0], SERIALS):
        return True
    return not text[-1].isdigit() and (kind_of(text) is not None or is_among(text, (*SERIALS, *AMONG_IDS)))
