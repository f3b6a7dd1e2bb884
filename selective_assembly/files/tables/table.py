"""Cells under a header, from text or from a workbook."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, quote
from selective_assembly.files.names import text_of
from selective_assembly.files.numbers import as_number, interpretations
from selective_assembly.limits import MAX_CELLS, MAX_COLUMNS

Row: TypeAlias = Sequence[Any]
NumberedRow: TypeAlias = tuple[int, Row]

HEAD_ROWS = 200  # where a header is looked for, and where a column shows what it holds
_END_ROWS = 25  # at either end, where every cell is looked at for a label
_NOT_DIGITS = bytes(byte for byte in range(256) if byte not in b"0123456789\n")


@dataclass(frozen=True)
class Table:
    header: list[str]
    columns: list[list[Any]]  # text, or a workbook's numbers
    rows: Array  # as a spreadsheet numbers them
    delimiter: str | None  # None in a workbook
    above: Sequence[Row] = ()  # the rows before the header
    _distinct: dict[int, dict[Any, None]] = field(default_factory=dict, init=False)
    _is_numbered: dict[int, bool] = field(default_factory=dict, init=False)

    @property
    def ends(self) -> list[int]:
        """The positions of the first rows and the last."""
        count = len(self.rows)
        return [*range(min(count, _END_ROWS)), *range(max(count - _END_ROWS, _END_ROWS), count)]

    def keep(self, kept: Array) -> "Table":
        flags = kept.tolist()
        return replace(self, columns=[list(compress(column, flags)) for column in self.columns], rows=self.rows[kept])

    def row(self, position: int) -> list[Any]:
        return [column[position] for column in self.columns]

    def distinct(self, column: int) -> Collection[Any]:
        """A column's different cells, in their order."""
        if column not in self._distinct:
            self._distinct[column] = dict.fromkeys(self.columns[column])
        return self._distinct[column]

    def texts(self, column: int) -> list[str]:
        return list(map(str.strip if self.delimiter else text_of, self.columns[column]))

    def is_numbered(self, column: int) -> bool:
        """Whether every cell of a column has a digit, as ids do and labels do not."""
        if column not in self._is_numbered:
            cells = self.columns[column] if self.delimiter else self.texts(column)
            self._is_numbered[column] = _all_have_digits(cells[:HEAD_ROWS]) and _all_have_digits(cells)
        return self._is_numbered[column]

    def first_numbers(self, column: int) -> list[float]:
        return [number for cell in self.columns[column][:HEAD_ROWS] if (number := as_number(cell)) is not None]

    def has_numbers(self, column: int) -> bool:
        return any(cell != "" and as_number(cell) is not None for cell in self.columns[column][:HEAD_ROWS])


def _all_have_digits(cells: Sequence[str]) -> bool:
    digits = "\n".join(cells).encode(errors="replace").translate(None, _NOT_DIGITS)
    return b"\n\n" not in b"\n" + digits + b"\n"


def pick(cells: Sequence[Any] | Array, positions: Array) -> Any:
    """The cells at ascending positions, in the same kind of container."""
    if len(positions) == len(cells):
        return cells
    return cells[positions] if isinstance(cells, np.ndarray) else list(map(cells.__getitem__, positions.tolist()))


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"it has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Remove some.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"it has more than the limit of {MAX_CELLS:,} cells. Remove columns, or divide it.")


def is_empty(cells: Iterable[Any]) -> bool:
    return not any(not isinstance(cell, str) or cell.strip() for cell in cells)


def gather(header: Row, rows: Iterable[NumberedRow], delimiter: str | None) -> Table:
    """Pad or cut each row to the header's width. Remarks beyond it are kept, in one column without a name."""
    width = len(header)
    numbers: list[int] = []
    cells: list[Any] = []
    remarks: dict[int, str] = {}  # by row
    for number, row in rows:
        if len(row) > width and not is_empty(row[width:]):
            if delimiter:
                _refuse_shifted(number, row, width, delimiter)
            texts = list(filter(None, map(text_of, row[width:])))
            if all(as_number(text) is None for text in texts):  # or else it labels a figure of its own
                remarks[number] = " ".join(texts)
        if not is_empty(row[:width]):
            numbers.append(number)
            cells += row if len(row) == width else [*row[:width], *[""] * (width - len(row))]
            if len(cells) > MAX_CELLS:
                check_size(len(numbers), width)
    names = list(map(text_of, header))
    columns = [cells[index::width] for index in range(width)]
    if remarks:
        names, columns = [*names, ""], [*columns, [remarks.get(number, "") for number in numbers]]
    return Table(names, columns, np.array(numbers, dtype=int), delimiter)


def _refuse_shifted(number: int, row: Sequence[str], width: int, delimiter: str) -> None:
    """A remark beside a row is harmless; a delimiter inside a cell moves the readings to other columns."""
    halves = delimiter == "," and re.search(r"(?:^|,)\s*-?\d+,\d+\s*(?:,|$)", ",".join(row))
    if halves or any(interpretations(cell) for cell in row[width:]):
        raise InputError(
            f"row {number} has {len(row)} cells under {width} names: {quote(delimiter.join(row))}. Name every "
            f"column, and put quotes round any cell that holds {quote(delimiter)}, such as a decimal comma."
        )
