"""Tell the rows that are not parts: nominals, limits, units, statistics, repeated headers and closing lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from selective_assembly.errors import InputError, quote
from selective_assembly.files.names import fold, has_digit, is_unit, text_of
from selective_assembly.files.request import Request
from selective_assembly.files.tables.header import heading_of, serial_in
from selective_assembly.files.tables.row_labels import Label, LabelFinder, has_number
from selective_assembly.files.tables.suspects import suspect_warning
from selective_assembly.files.tables.table import Row, Table
from selective_assembly.files.vocabulary import (
    NAMING,
    SUMMARIES,
    Kind,
    is_among,
    kind_of,
)

_MOST_LISTED = 12
_FAULTY_READING = re.compile(r"[=#]|[0-9]+[.,]\w+$")  # a formula, an error or a mistyped number


@dataclass
class Remarks:
    parts: Table  # the rows that are left
    labelled: list[tuple[Kind, Row]] = field(default_factory=list)  # the rows that state something
    serials: list[tuple[int, str]] = field(default_factory=list)  # that stand among the rows, as in joined reports
    notes: list[str] = field(default_factory=list)


def find_remarks(table: Table, request: Request) -> Remarks:
    return _Sieve(table, request).sift()


class _Sieve:
    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.finder = LabelFinder(table, request)
        self.id_columns, self.ends = self.finder.id_columns, self.finder.ends
        self.remarks = Remarks(table)
        self.kept = np.ones(len(table.rows), dtype=bool)
        self.left_out: list[str] = []
        self.suspects: dict[int, str] = {}

    def sift(self) -> Remarks:
        table, remarks = self.table, self.remarks
        titles = ((next(filter(None, map(text_of, row)), ""), row) for row in table.above)
        remarks.labelled += [(kind, row) for label, row in titles if (kind := kind_of(label))]
        rows = {position: list(map(text_of, table.row(position))) for position in self.finder.positions()}
        labels = {position: self.finder.label(cells) for position, cells in rows.items() if not self._is_header(cells)}
        times = Counter(labels.values())
        for position, cells in rows.items():
            label = labels.get(position)
            if position not in labels:
                self.kept[position] = False
            elif label and not self.finder.is_grade(label, times[label]):
                self._take_labelled(position, cells, label)
            else:
                self._take_unlabelled(position, cells)
        remarks.parts = remarks.parts if self.kept.all() else remarks.parts.keep(self.kept)
        if self.left_out:
            listed = ", ".join(self.left_out[:_MOST_LISTED]) + ", ..." * (len(self.left_out) > _MOST_LISTED)
            remarks.notes.append(f"These rows are not parts and were left out: {listed}.")
        remarks.notes += suspect_warning(self.suspects)
        return remarks

    def _is_header(self, cells: Sequence[str]) -> bool:
        """Whether a row is the header again, or its names of readings, as over a block of statistics."""
        header = self.table.header
        is_over_block = 0 in self.id_columns and (not cells[0] or is_among(cells[0], SUMMARIES))
        return cells == header or (is_over_block and any(cells[1:]) and cells[1:] == header[1:])

    def _take_labelled(self, position: int, cells: list[str], label: Label) -> None:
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
        is_over_figures = self.request.component_of(table.header[label.column]) and not has_number(cells)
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
        if has_number(cells):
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
        if not is_worded or has_number(cells) or any(map(self.request.component_of, cells)):
            return False
        if any(map(_FAULTY_READING.match, cells[1:])):
            return False
        return self.finder.is_odd(cells[0], 0) or any(
            has_digit(text_of(self.table.columns[0][end])) for end in self.ends
        )
