"""Tell the rows that are not parts: nominals, limits, units, statistics, repeated headers and closing lines."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from selective_assembly.errors import listing, quote
from selective_assembly.files.names import is_unit, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.request import Request
from selective_assembly.files.tables.table import HEAD_ROWS, Row, Table
from selective_assembly.files.vocabulary import (
    NAMING,
    PEOPLE,
    ROLES,
    SERIALS,
    STATUSES,
    SYMBOLS,
    Kind,
    is_among,
    kind_of,
)

_END_ROWS = 25  # at either end, where every cell is looked at
_MOST_LISTED = 12
_NOT_DIGITS = bytes(byte for byte in range(256) if byte not in b"0123456789\n")


@dataclass
class Remarks:
    parts: Table  # the rows that are left
    labelled: list[tuple[Kind, Row]] = field(default_factory=list)  # the rows that state something
    serials: list[tuple[int, str]] = field(default_factory=list)  # of reports joined to the first, by their first rows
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
        self.ends = _ends(table)
        self.remarks = Remarks(table)
        self.kept = np.ones(len(table.rows), dtype=bool)
        self.left_out: list[str] = []
        self.suspects: dict[int, str] = {}

    def sift(self) -> Remarks:
        table, remarks = self.table, self.remarks
        titles = ((next(filter(None, map(text_of, row)), ""), row) for row in table.above)
        remarks.labelled += [(kind, row) for label, row in titles if (kind := kind_of(label))]
        leading = next((index for index, name in enumerate(table.header) if name), 0)
        positions = set(self.ends).union(*(_worded_rows(table, column) for column in {0, leading, *self.id_columns}))
        rows = {position: list(map(text_of, table.row(position))) for position in sorted(positions)}
        labels = {position: self._label(cells) for position, cells in rows.items() if cells != table.header}
        times = Counter(labels.values())
        for position, cells in rows.items():
            label = labels.get(position)
            if position not in labels:  # the header again
                self.kept[position] = False
            # A word that labels many of the rows is a grade or a name, as "nominal" is among "oversize" shells.
            elif label and (times[label] <= max(2, len(table.rows) / 4) or label.column in self.id_columns):
                self._take_labelled(position, cells, label)
            else:
                self._take_unlabelled(position, cells)
        remarks.parts = remarks.parts if self.kept.all() else remarks.parts.keep(self.kept)
        if self.left_out:
            listed = ", ".join(self.left_out[:_MOST_LISTED]) + ", ..." * (len(self.left_out) > _MOST_LISTED)
            remarks.notes.append(f"These rows are not parts and were left out: {listed}.")
        remarks.notes += _warning(self.suspects)
        return remarks

    def _label(self, cells: Sequence[str]) -> _Label | None:
        """The cell that says that a row is no part. In a row of one of the study's readings, only the id can."""
        for column, cell in enumerate(cells):
            if not cell or cell[-1].isdigit() or is_among(self.table.header[column], PEOPLE):
                continue
            is_id = column in self.id_columns
            kind = "statistic" if cell in SYMBOLS and (is_id or column == 0) else kind_of(cell)
            if kind is None or (
                len(cell) <= 2 and not self._is_odd(cell, column)
            ):  # SD and 3S are ids among their like
                continue
            if is_id or not (any(map(self.request.component_of, cells)) or self._is_attribute(cells, column)):
                return _Label(column, cell, kind)
        return None

    def _is_attribute(self, cells: Sequence[str], column: int) -> bool:
        """A label stands before its figures, or alone in its column. "std" among other types is neither."""
        is_filled = sum(bool(text_of(self.table.columns[column][position])) for position in self.ends) == len(self.ends)
        is_after = any(
            self.request.component_of(name) and cell
            for name, cell in zip(self.table.header[:column], cells, strict=False)
        )
        return is_filled and is_after

    def _is_odd(self, cell: str, column: int) -> bool:
        others = (text_of(self.table.columns[column][position]) for position in self.ends)
        shapes = {_shape(other) for other in others if other not in SYMBOLS and not kind_of(other)}
        return _shape(cell) not in shapes

    def _take_labelled(self, position: int, cells: list[str], label: _Label) -> None:
        table = self.table
        ids = [cells[column] for column in self.id_columns if column != label.column and _has_digit(cells[column])]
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
        elif len(filled) == 2 and is_among(filled[0], SERIALS):
            self.remarks.serials.append((int(self.table.rows[position]), filled[1]))
        elif self._is_closing_line(position, cells) or self._is_wording(cells):
            self.left_out.append(f"{self.table.rows[position]} ({quote(cells[0])})")
        else:
            return
        self.kept[position] = False

    def _is_closing_line(self, position: int, cells: Sequence[str]) -> bool:
        rows = self.table.rows
        if position < len(rows) - 1 or any(cells[1:]) or not cells[0][:1].isalpha():
            return False
        after_gap = position > 0 and rows[position] > rows[position - 1] + 1
        return after_gap or len(cells[0].split()) > 2 or cells[0].lower() in ("end", "ende", "eof")

    def _is_wording(self, cells: Sequence[str]) -> bool:
        """A row such as "Gauge, CMM, CMM", where ids have digits and readings are numbers."""
        is_worded = 0 in self.id_columns and cells[0] and any(cells[1:]) and not _has_digit(cells[0])
        if not is_worded or _has_number(cells) or any(map(self.request.component_of, cells)):
            return False
        return self._is_odd(cells[0], 0) or any(_has_digit(text_of(self.table.columns[0][end])) for end in self.ends)


def _ends(table: Table) -> list[int]:
    count = len(table.rows)
    return [*range(min(count, _END_ROWS)), *range(max(count - _END_ROWS, _END_ROWS), count)]


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _has_number(cells: Sequence[str]) -> bool:
    return any(as_number(cell) is not None for cell in cells)


def _worded_rows(table: Table, column: int) -> Iterator[int]:
    """The rows whose cell here is a known label or the column's own name. Ids are many, so most are never looked at."""
    cells, name = table.columns[column], table.header[column]
    is_numbered = table.delimiter and _all_have_digits(cells[:HEAD_ROWS]) and _all_have_digits(cells)
    if is_numbered and not (_has_digit(name) and name in cells):
        return
    texts = (cell for cell in table.distinct(column) if isinstance(cell, str) and cell)
    words = {text for text in texts if text.strip() == name or (not text[-1].isdigit() and _is_known(text))}
    if words:
        yield from (position for position, cell in enumerate(cells) if cell in words)


def _is_known(text: str) -> bool:
    return kind_of(text) is not None or is_among(text, SERIALS)


def _all_have_digits(cells: Sequence[str]) -> bool:
    digits = "\n".join(cells).encode(errors="replace").translate(None, _NOT_DIGITS)
    return b"\n\n" not in b"\n" + digits + b"\n"


def odd_labels(table: Table, column: int) -> list[str]:
    """A warning of rows at either end whose cell here is a word of its own, where the others follow a pattern."""
    if is_among(table.header[column], (*PEOPLE, *STATUSES, "name")):
        return []
    cells = {table.rows[position]: text_of(table.columns[column][position]) for position in _ends(table)}
    stems = {row: "".join(filter(str.isalpha, cell)) for row, cell in cells.items()}
    times = Counter(stems.values())
    rare = {row: cells[row] for row, stem in stems.items() if times[stem] == 1 and len(stem) > 1}
    usual = [cell for row, cell in cells.items() if row not in rare]
    if len(usual) > max(1, len(rare)) and len({stems[row] for row in cells if row not in rare}) == 1:
        return _warning(rare)
    worded = {row: cell for row, cell in rare.items() if not _has_digit(cell)}
    others = [cell for row, cell in cells.items() if row not in worded]
    return _warning(worded) if len(others) > 1 and all(_has_digit(cell) or not cell for cell in others) else []


def _warning(labels: dict[int, str]) -> list[str]:
    rows = ", ".join(map(str, list(labels)[:5]))
    return [
        f"The label {listing(labels.values(), 5)} (row {rows}) is unlike the rest. Such a row is read as a part; "
        "if it is a nominal, a limit, a master or a statistic, remove it."
    ] * bool(labels)
