"""Cells under a header, from delimited text."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, islice
from typing import Any, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, quote
from selective_assembly.files.numbers import interpretations
from selective_assembly.limits import MAX_CELLS, MAX_COLUMNS

NumberedRow: TypeAlias = tuple[int, Sequence[Any]]
# the first rows -> how well the best of them serves as a header, and which it is (-1: the data begin at once)
HeaderFinder: TypeAlias = Callable[[list[Sequence[Any]]], tuple[int, int]]

HEAD_ROWS = 200
_HEAD_CHARACTERS = 2**19
_DELIMITERS = ("\t", ";", ",", "|", " ")
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^\s()\[\]]*[)\]])?')  # a unit stays with its name


@dataclass(frozen=True)
class Table:
    header: list[str]
    columns: list[list[Any]]  # text, or a workbook's numbers
    rows: Array  # as a spreadsheet numbers them
    delimiter: str | None

    def keep(self, kept: Array) -> "Table":
        flags = kept.tolist()
        columns = [list(compress(column, flags)) for column in self.columns]
        return Table(self.header, columns, self.rows[kept], self.delimiter)


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"it has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Remove some.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"it has more than the limit of {MAX_CELLS:,} cells. Remove columns, or divide it.")


def is_empty(cells: Iterable[Any]) -> bool:
    return not any(not isinstance(cell, str) or cell.strip() for cell in cells)


def gather(header: Sequence[Any], rows: Iterable[NumberedRow], delimiter: str | None) -> Table:
    """Pad or cut each row to the header's width."""
    width = len(header)
    numbers: list[int] = []
    cells: list[Any] = []
    for number, row in rows:
        if len(row) > width and delimiter and not is_empty(row[width:]):
            _refuse_shifted(number, row, width, delimiter)
        if not is_empty(row[:width]):
            numbers.append(number)
            cells += row if len(row) == width else [*row[:width], *[""] * (width - len(row))]
            if len(cells) > MAX_CELLS:
                check_size(len(numbers), width)
    names = [str(cell).strip() for cell in header]
    return Table(names, [cells[index::width] for index in range(width)], np.array(numbers, dtype=int), delimiter)


def read_table(text: str, find_header: HeaderFinder) -> Table:
    """The delimiter and the header are found together: they are the pair that shows most known names."""
    declared = re.match(r'\s*"?sep=(.)"?[^\w\r\n]*?(?=[\r\n])', text, re.IGNORECASE)
    start = text[:_HEAD_CHARACTERS]
    lines = list(islice(io.StringIO(start, newline=""), HEAD_ROWS))
    best: tuple[int, str, list[NumberedRow], int] | None = None
    for delimiter in [declared[1]] if declared else _DELIMITERS:
        head = [row for row in _head(lines, delimiter) if not (declared and "sep=" in str(row[1][0]).lower())]
        score, index = find_header([cells for _, cells in head])
        if head and (best is None or (score, score or len(head[0][1])) > (best[0], best[0] or len(best[2][0][1]))):
            best = score, delimiter, head, index
    if best is None:
        raise InputError("it is empty. Give a file with a header row and readings.")
    _, delimiter, head, index = best
    skipped, header = head[index] if index >= 0 else (head[0][0] - 1, ["value"])
    body = text[sum(map(len, lines[:skipped])) :]
    check_size(1, len(header))
    check_size(body.count("\n") + (0 if "\n" in body else body.count("\r")), len(header))
    if delimiter == " ":
        return gather(header, _spaced_rows(body, skipped, lines[skipped - 1]), delimiter)
    check_size(body.count(delimiter), 1)
    return _read_regular(header, body, skipped, delimiter) or gather(header, _rows(body, skipped, delimiter), delimiter)


def _head(lines: list[str], delimiter: str) -> list[NumberedRow]:
    rows: list[NumberedRow] = []
    position = 0
    while position < len(lines):
        if delimiter == " ":
            cells, used = _words(lines[position]), 1
        else:
            # A name may run over a few lines, but a stray quote in a title must not swallow the header.
            reader = csv.reader(lines[position : position + 3], delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                cells, used = next(reader), reader.line_num
            except csv.Error:
                cells, used = [cell.strip().strip('"') for cell in lines[position].split(delimiter)], 1
        position += used
        if not is_empty(cells):
            rows.append((position, cells[: MAX_COLUMNS + 1]))
    return rows


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line.removeprefix("# "))]


def _read_regular(header: Sequence[str], body: str, skipped: int, delimiter: str) -> Table | None:
    """The quick way, where nothing is quoted and every row is as wide as the header."""
    if '"' in body or not delimiter.isascii():
        return None
    if "\r" in body:
        body = body.replace("\r\n", "\n").replace("\r", "\n")
    body, width = body.rstrip("\n"), len(header)
    data = np.frombuffer(body.encode(), dtype=np.uint8)
    ends = np.append(data.take(np.flatnonzero((data == ord(delimiter)) | (data == ord("\n")))), ord("\n"))
    if len(ends) % width or ((ends == ord("\n")).reshape(-1, width) != (np.arange(width) == width - 1)).any():
        return None
    cells = body.replace("\n", delimiter).split(delimiter)
    columns = [cells[index::width] for index in range(width)]
    table = Table([name.strip() for name in header], columns, np.arange(len(columns[0])) + skipped + 1, delimiter)
    if all(map(str.strip, columns[0])):
        return table
    return table.keep(np.array([not is_empty(row) for row in zip(*columns, strict=True)]))


def _rows(body: str, skipped: int, delimiter: str) -> Iterator[NumberedRow]:
    # Spaces after a closing quote, where the whole cell is quoted.
    escaped = re.escape(delimiter)
    if '" ' in body:
        body = re.sub(rf'(?<![^{escaped}\r\n])( *+"(?:[^"]|"")*+") *+', r"\1", body)
    reader = csv.reader(io.StringIO(body, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = skipped + 1
    try:
        for row in reader:
            if not (row and row[0].startswith("# ") and len(row) == 1):
                yield number, row
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}. Check that each quote there is closed.") from None


def _spaced_rows(body: str, skipped: int, header_line: str) -> Iterator[NumberedRow]:
    names = [word.span() for word in _WORD.finditer(header_line.removeprefix("# "))]
    for number, line in enumerate(io.StringIO(body, newline=None), skipped + 1):
        if line.startswith("# ") or not (cells := _words(line)):
            continue
        if len(cells) != len(names):
            placed = _place_by_position(line.rstrip("\n"), names, aligned="  " in header_line)
            if placed is None:
                raise InputError(
                    f"row {number} has {len(cells)} cells under {len(names)} names, and spaces do not show which "
                    "is which. Fill the gaps, or save the file with commas or tabs."
                )
            cells = placed
        yield number, cells


def _place_by_position(line: str, names: list[tuple[int, int]], *, aligned: bool) -> list[str] | None:
    """A row with gaps: one space to a column, or each cell beneath its name."""
    if not aligned:
        cells = line.split(" ")
        return cells if len(cells) == len(names) else None
    cells = [""] * len(names)
    for word in _WORD.finditer(line):
        above = [index for index, (start, end) in enumerate(names) if start == word.start() or end == word.end()]
        if len(above) != 1 or cells[above[0]]:
            return None
        cells[above[0]] = word[0].strip('"')
    return cells


def _refuse_shifted(number: int, row: Sequence[str], width: int, delimiter: str) -> None:
    """A remark beside a row is harmless; a delimiter inside a cell moves the readings to other columns."""
    halves = delimiter == "," and re.search(r"(?:^|,)\s*-?\d+,\d+\s*(?:,|$)", ",".join(row))
    if halves or any(interpretations(cell) for cell in row[width:]):
        raise InputError(
            f"row {number} has {len(row)} cells under {width} names: {quote(delimiter.join(row))}. Name every "
            f"column, and put quotes round any cell that holds {quote(delimiter)}, such as a decimal comma."
        )
