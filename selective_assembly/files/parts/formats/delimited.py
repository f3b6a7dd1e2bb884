"""CSV and its kin: cells between tabs, semicolons, bars, commas or spaces."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from selective_assembly.errors import InputError
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings
from selective_assembly.files.parts.sources import File
from selective_assembly.files.parts.tables import table_readings
from selective_assembly.files.parts.tables.header import Header, head_length
from selective_assembly.files.parts.tables.hints import header_for
from selective_assembly.files.parts.tables.table import (
    HEAD_ROWS,
    NumberedRow,
    Table,
    check_size,
    gather,
    is_empty,
    is_sentence,
)
from selective_assembly.limits import MAX_COLUMNS

_HEAD_CHARACTERS = 2**19
_DELIMITERS = ("\t", ";", "|", ",", " ")  # on a tie, the one least likely to stand inside a cell
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^\s()\[\]]*[)\]])?')  # a unit stays with its name


def read(file: File, options: ReadOptions) -> Readings:
    if options.pooled and _is_ours(file.data):
        # The options describe the gauge's files, not the leftovers pooled with them.
        options = replace(options, encoding=None, decimal=".", header=True, columns={})
        options = replace(options, header_row=None, rows=(), layout=None, id_from_file=False)
    notes: list[str] = []
    table = _table(file.text(options.encoding, notes), options, notes)
    return replace(table_readings("CSV", table, options, notes), decimal=options.decimal)


def _is_ours(data: bytes) -> bool:
    if not re.match(rb"component,id,(dimension,)?value(,id_escaped)?\r\n", data) or b'"\r\n' in data:
        return False
    return data.isascii() or data.decode(errors="ignore").encode() == data


def _table(text: str, options: ReadOptions, notes: list[str]) -> Table:
    """Find a text's delimiter and header together: they are the pair that shows the most known names."""
    declared = re.match(r'\s*"?sep=(.)"?[^\w\r\n]*?(?=[\r\n])', text, re.IGNORECASE)
    start = text if head_length(options) > HEAD_ROWS else text[:_HEAD_CHARACTERS]
    lines = list(islice(io.StringIO(start, newline=""), head_length(options)))
    candidates = []
    delimiters = [declared[1]] if declared else _possible_delimiters(start, options)
    for delimiter in delimiters:
        head = [row for row in _head(lines, delimiter) if not (declared and "sep=" in str(row[1][0]).lower())]
        if head:
            candidates.append((header_for(head, options), delimiter))
    if not candidates:
        raise NoReadingsError("it is empty. Give a file with a header row and readings.")
    header, delimiter = max(candidates, key=lambda candidate: _merit(*candidate))
    names, skipped = header.accepted(notes), header.last_row
    body = text[sum(map(len, lines[:skipped])) :]
    check_size(1, len(names))
    check_size(body.count("\n") or body.count("\r"), len(names))
    if delimiter == " ":
        # Without a header, the first row of data shows where the columns stand.
        data = (line for number, line in enumerate(lines, 1) if number > skipped and options.may_hold_data(number))
        pattern = lines[skipped - 1] if header.is_written else next(filter(str.strip, data), "")
        rows = _spaced_rows(body, skipped, pattern, options)
    elif (table := _read_regular(names, body, skipped, delimiter)) is not None:
        return replace(table, above=header.above)
    else:
        rows = _rows(body, skipped, delimiter, options)
    cut = ((number, row if options.may_hold_data(number) else row[: len(names)]) for number, row in rows)
    return replace(gather(names, cut, delimiter), above=header.above)


def _merit(header: Header, delimiter: str) -> tuple[int, ...]:
    """Rank a delimiter.

    Spaces stand inside cells too, and cut more names from any header, so they count only if nothing else does.
    """
    return (
        header.score.holds_readings,
        delimiter != " " and header.score.width > 1,
        *header.score[1:],
        len(header.names),
    )


def _possible_delimiters(start: str, options: ReadOptions) -> list[str]:
    """The delimiters to try. The tab is always among them, and stands for a single column."""
    decimal = options.decimal if not options.header and '"' not in start else None
    return [
        delimiter for delimiter in _DELIMITERS if delimiter == "\t" or (delimiter in start and delimiter != decimal)
    ]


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
    """Read a table the quick way, where nothing is quoted and every row is as wide as the header."""
    if '"' in body or not delimiter.isascii():
        return None
    if "\r" in body:
        body = body.replace("\r\n", "\n").replace("\r", "\n")
    body, width = body.rstrip("\n"), len(header)
    data = np.frombuffer(body.encode(), dtype=np.uint8)
    ends = np.append(data.take(np.flatnonzero((data == ord(delimiter)) | (data == ord("\n")))), ord("\n"))
    if len(ends) % width or ((ends == ord("\n")).reshape(-1, width) != (np.arange(width) == width - 1)).any():
        return None
    check_size(len(ends), 1)
    cells = body.replace("\n", delimiter).split(delimiter)
    columns = [cells[index::width] for index in range(width)]
    table = Table([name.strip() for name in header], columns, np.arange(len(columns[0])) + skipped + 1, delimiter)
    if all(map(str.strip, columns[0])):
        return table
    return table.keep(np.array([not is_empty(row) for row in zip(*columns, strict=True)]))


def _rows(body: str, skipped: int, delimiter: str, options: ReadOptions) -> Iterator[NumberedRow]:
    check_size(body.count(delimiter), 1)
    # Spaces after a closing quote, where the whole cell is quoted.
    escaped = re.escape(delimiter)
    if '" ' in body:
        body = re.sub(rf'(?<![^{escaped}\r\n])( *+"(?:[^"]|"")*+") *+', r"\1", body)
    number = skipped + 1  # of the line on which the next row starts

    def unquoted_outside_rows(lines: Iterable[str]) -> Iterator[str]:
        """Disarm the quotes in lines that --rows leaves out, since a stray one would swallow the next line."""
        for count, line in enumerate(lines, skipped + 1):
            yield line if count > number or options.may_hold_data(count) else line.replace('"', "")

    lines = io.StringIO(body, newline="")
    source = unquoted_outside_rows(lines) if options.rows else lines
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if not (row and row[0].startswith("# ") and len(row) == 1):
                yield number, row
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}. Check that each quote there is closed.") from None


def _spaced_rows(body: str, skipped: int, header_line: str, options: ReadOptions) -> Iterator[NumberedRow]:
    names = [word.span() for word in _WORD.finditer(header_line.removeprefix("# "))]
    for number, line in enumerate(io.StringIO(body, newline=None), skipped + 1):
        if line.startswith("# ") or not (cells := _words(line)):
            continue
        if len(cells) != len(names):
            placed = _place_by_position(line.rstrip("\n"), names, aligned="  " in header_line)
            if placed is None and (is_sentence(cells) or not options.may_hold_data(number)):
                placed = [line.strip()]
            if placed is None:
                raise InputError(
                    f"row {number} has {len(cells)} cells under {len(names)} names, and spaces do not show which "
                    "is which. Fill the gaps, or save the file with commas or tabs. If those are the words of a "
                    f"comment and no names, give --no-header --rows {number}-."
                )
            cells = placed
        yield number, cells


def _place_by_position(line: str, names: list[tuple[int, int]], *, aligned: bool) -> list[str] | None:
    """Place the cells of a row with gaps: one space to a column, or each cell beneath its name."""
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
