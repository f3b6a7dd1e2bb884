"""Cells under a header, from text or from a workbook."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, quote
from selective_assembly.files.parts.metadata import metadata_of, serial_in
from selective_assembly.files.parts.names import find, has_digit, text_of
from selective_assembly.files.parts.numbers import as_number, interpretations
from selective_assembly.files.parts.vocabulary import is_among, kind_of
from selective_assembly.limits import MAX_CELLS, MAX_COLUMNS

Row: TypeAlias = Sequence[Any]
NumberedRow: TypeAlias = tuple[int, Row]

HEAD_ROWS = 200  # where a header is looked for, and where a column shows what it holds
SAMPLE_ROWS = 5000  # in which a column shows how it groups the rows
END_ROWS = 25  # at either end, that may be limits or statistics
_NOT_DIGITS = bytes(byte for byte in range(256) if byte not in b"0123456789\n")


@dataclass(frozen=True)
class Table:
    header: list[str]
    columns: list[list[Any]]  # text, or a workbook's numbers
    rows: Array  # as a spreadsheet numbers them
    delimiter: str | None  # None in a workbook
    above: Sequence[Row] = ()  # the rows before the header
    passed_over: Sequence[Row] = ()  # some of those under it that --rows leaves out, which may state limits
    closed: int | None = None  # a column that was emptied, and so parts no two tables
    _distinct: dict[int, dict[Any, None]] = field(default_factory=dict, init=False)
    _is_numbered: dict[int, bool] = field(default_factory=dict, init=False)
    _first_numbers: dict[int, list[float]] = field(default_factory=dict, init=False)

    @property
    def ends(self) -> list[int]:
        """The positions of the first rows and the last."""
        count = len(self.rows)
        return [*range(min(count, END_ROWS)), *range(max(count - END_ROWS, END_ROWS), count)]

    @property
    def row_above(self) -> list[str]:
        """The texts right over the header; none if it is the first row."""
        return list(map(text_of, self.above[-1])) if self.above else []

    @cached_property
    def serial(self) -> str:
        """The serial number of the one part that the table's titles name, if they do."""
        found = serial_in(metadata_of(self.above), None)
        return found[1] if found else ""

    def keep(self, kept: Array) -> "Table":
        flags = kept.tolist()
        return replace(self, columns=[list(compress(column, flags)) for column in self.columns], rows=self.rows[kept])

    def with_column(self, column: int, cells: list[Any]) -> "Table":
        return replace(self, columns=[*self.columns[:column], cells, *self.columns[column + 1 :]])

    def named(self, names: Sequence[str]) -> list[int]:
        """The columns with any of the names, in the order of the names."""
        present = [column for column, name in enumerate(self.header) if is_among(name, tuple(names))]
        if len(present) < 2:
            return present
        cells = [self.header[column] for column in present]
        return list(dict.fromkeys(present[index] for name in names for index in find([name], cells, exact_first=False)))

    def row(self, position: int) -> list[Any]:
        return [column[position] for column in self.columns]

    def distinct(self, column: int) -> Collection[Any]:
        """A column's different cells, in their order."""
        if column not in self._distinct:
            self._distinct[column] = dict.fromkeys(self.columns[column])
        return self._distinct[column]

    def texts(self, column: int) -> list[str]:
        return list(map(str.strip if self.delimiter else text_of, self.columns[column]))

    def sample_texts(self, column: int) -> list[str]:
        return list(map(text_of, self.columns[column][:SAMPLE_ROWS]))

    def is_numbered(self, column: int) -> bool:
        """Whether every cell of a column has a digit, as ids do and labels do not."""
        if column not in self._is_numbered:
            cells = self.columns[column] if self.delimiter else self.texts(column)
            self._is_numbered[column] = _all_have_digits(cells[:HEAD_ROWS]) and _all_have_digits(cells)
        return self._is_numbered[column]

    def first_numbers(self, column: int) -> list[float]:
        if column not in self._first_numbers:
            numbers = map(as_number, self._first_filled(column))
            self._first_numbers[column] = [number for number in numbers if number is not None]
        return self._first_numbers[column]

    def has_numbers(self, column: int) -> bool:
        return bool(self.first_numbers(column))

    @cached_property
    def numeric_columns(self) -> list[int]:
        return list(filter(self.has_numbers, range(len(self.header))))

    def has_fractions(self, column: int) -> bool:
        return any(number % 1 for number in self.first_numbers(column))

    def is_mostly_numbers(self, column: int) -> bool:
        """Whether a column is mostly numbers.

        A column of readings may have many a word for a missing one, but those repeat.
        """
        words = {cell for cell in self._first_filled(column) if as_number(cell) is None and not kind_of(str(cell))}
        return len(self.first_numbers(column)) >= len(words)

    def is_mostly_filled(self, column: int) -> bool:
        return 2 * len(self._first_filled(column)) > min(len(self.rows), HEAD_ROWS)

    def has_gap(self, first: int, second: int) -> bool:
        """Whether an empty column stands between two, as between tables that are side by side."""
        between = set(range(min(first, second) + 1, max(first, second))) - {self.closed}
        return any(not self.header[column] and not self._first_filled(column) for column in between)

    def _first_filled(self, column: int) -> list[Any]:
        return [cell for cell in self.columns[column][:HEAD_ROWS] if not is_empty([cell])]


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


def first_text(row: Row) -> str:
    return next(filter(None, map(text_of, row)), "")


def counts_up(numbers: Sequence[float | None]) -> bool:
    """Whether the cells are 1, 2, 3 and so on."""
    return list(numbers) == list(range(1, len(numbers) + 1))


def is_sentence(row: Row) -> bool:
    """Whether a row starts with several words and holds no reading, as a note under a table does."""
    words = " ".join(map(str, row)).split()
    return (
        len(words) > 3
        and not any(map(has_digit, words[:2]))
        and not any(re.fullmatch(r"\d*\.\d+", word) for word in words)
    )


def gather(header: Row, rows: Iterable[NumberedRow], delimiter: str | None) -> Table:
    """Pad or cut each row to the header's width. Remarks beyond it are kept, in one column without a name."""
    width = len(header)
    numbers: list[int] = []
    cells: list[Any] = []
    remarks: dict[int, str] = {}  # by row
    for number, row in rows:
        if len(row) > width and not is_empty(row[width:]):
            if delimiter and not is_sentence(row):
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
    """Refuse a row whose readings a delimiter inside a cell has moved to other columns.

    A remark beside a row is harmless.
    """
    halves = delimiter == "," and re.search(r"(?:^|,)\s*-?\d+,\d+\s*(?:,|$)", ",".join(row))
    if halves or any(interpretations(cell) for cell in row[width:]):
        raise InputError(
            f"row {number} has {len(row)} cells under {width} names: {quote(delimiter.join(row))}. Name every "
            f"column, and put quotes round any cell that holds {quote(delimiter)}, such as a decimal comma."
        )
