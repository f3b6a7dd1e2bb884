"""Tell the rows that are not parts: nominals, limits, units, statistics, repeated headers and closing lines."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from selective_assembly.errors import listing, quote
from selective_assembly.files.names import is_unit, text_of
from selective_assembly.files.request import Request
from selective_assembly.files.tables.table import HEAD_ROWS, Row, Table
from selective_assembly.files.vocabulary import PEOPLE, ROLES, SERIALS, Kind, is_among, kind_of

_END_ROWS = 25  # at either end, where every cell is looked at
_MOST_LISTED = 12
_NOT_DIGITS = bytes(byte for byte in range(256) if byte not in b"0123456789\n")


@dataclass(frozen=True)
class Remarks:
    parts: Table  # the rows that are left
    labelled: list[tuple[Kind, Row]]  # the rows taken out that state something
    serials: list[tuple[int, str]]  # where reports were joined in one file: each later one's first row, and its serial
    notes: list[str]


def find_remarks(table: Table, request: Request) -> Remarks:
    count = len(table.rows)
    given = (request.columns["id"],) if request.columns.get("id") else ()
    id_columns = [index for index, name in enumerate(table.header) if is_among(name, given or ROLES["id"])]
    ends = {*range(min(count, _END_ROWS)), *range(max(count - _END_ROWS, 0), count)}
    leading = next((index for index, name in enumerate(table.header) if name), 0)
    suspects = ends.union(*(_worded_rows(table, column) for column in {0, leading, *id_columns}))
    labels = {position: _label(table, position, id_columns, request) for position in sorted(suspects)}
    times = Counter(label for label in labels.values() if label)
    kept = np.ones(count, dtype=bool)
    labelled = [(kind, row) for row in table.above if (kind := kind_of(next(filter(None, map(text_of, row)), "")))]
    serials, left_out = [], []
    for position, label in labels.items():
        cells = list(map(text_of, table.row(position)))
        filled = [cell for cell in cells if cell]
        # A word that labels many of the rows is a grade or a name, as "nominal" is among "oversize" shells.
        if label and (times[label] <= max(2, count / 4) or label[0] in id_columns):
            labelled.append((label[2], table.row(position)))
            left_out.append(f"{table.rows[position]} ({quote(label[1])})")
        elif position == 0 and all(map(is_unit, filled)):
            labelled.append(("unit", cells))
        elif position == count - 1 and _is_closing_line(table, filled, cells[0]):
            left_out.append(f"{table.rows[position]} ({quote(cells[0])})")
        elif len(filled) == 2 and is_among(filled[0], SERIALS) and cells != table.header:
            serials.append((int(table.rows[position]), filled[1]))
        elif cells != table.header:
            continue
        kept[position] = False
    parts = table if kept.all() else table.keep(kept)
    more = ", ..." * (len(left_out) > _MOST_LISTED)
    notes = [f"These rows are not parts and were left out: {', '.join(left_out[:_MOST_LISTED])}{more}."] * bool(
        left_out
    )
    return Remarks(parts, labelled, serials, notes)


def _worded_rows(table: Table, column: int) -> Iterator[int]:
    """The rows whose cell here is a known label or the column's own name. Ids are many, so most are never looked at."""
    cells, name = table.columns[column], table.header[column]
    is_numbered = table.delimiter and _all_have_digits(cells[:HEAD_ROWS]) and _all_have_digits(cells)
    if is_numbered and not (any(map(str.isdigit, name)) and name in cells):
        return
    words = {
        cell
        for cell in table.distinct(column)
        if isinstance(cell, str) and cell and (cell.strip() == name or _is_label(cell))
    }
    if words:
        yield from (position for position, cell in enumerate(cells) if cell in words)


def _is_label(cell: str) -> bool:
    return not cell[-1].isdigit() and (kind_of(cell) is not None or is_among(cell, SERIALS))


def _all_have_digits(cells: Sequence[str]) -> bool:
    digits = "\n".join(cells).encode(errors="replace").translate(None, _NOT_DIGITS)
    return b"\n\n" not in b"\n" + digits + b"\n"


def _label(table: Table, position: int, id_columns: Sequence[int], request: Request) -> tuple[int, str, Kind] | None:
    """The column, text and kind of the cell that says that a row is no part."""
    cells = list(map(text_of, table.row(position)))
    ids = [cells[column] for column in id_columns if cells[column]]
    if any(not kind_of(cell) and any(map(str.isdigit, cell)) for cell in ids) or any(map(request.component_of, cells)):
        return None
    for column, cell in enumerate(cells):
        if cell and not is_among(table.header[column], PEOPLE) and (kind := kind_of(cell)):
            return column, cell, kind
    return None


def _is_closing_line(table: Table, filled: Sequence[str], first: str) -> bool:
    after_gap = len(table.rows) > 1 and table.rows[-1] > table.rows[-2] + 1
    is_sentence = len(first.split()) > 2 or first.lower() in ("end", "ende", "eof")
    return filled == [first] and first[0].isalpha() and (after_gap or is_sentence)


def odd_labels(table: Table, column: int) -> list[str]:
    """A warning of rows at either end whose cell here is a word, where the others have a number or one same text."""
    count = len(table.rows)
    ends = [*range(min(count, _END_ROWS)), *range(max(count - _END_ROWS, _END_ROWS), count)]
    cells = [text_of(table.columns[column][position]) for position in ends]
    times = Counter(cells)
    odd = {
        table.rows[position]: cell
        for position, cell in zip(ends, cells, strict=True)
        if times[cell] == 1 and sum(map(str.isalpha, cell)) > 1 and not any(map(str.isdigit, cell))
    }
    usual = [cell for cell in cells if cell not in odd.values()]
    is_regular = len(set(usual)) == 1 or all(not cell or any(map(str.isdigit, cell)) for cell in usual)
    if not odd or len(usual) < 2 or not is_regular:
        return []
    return [
        f"The label {listing(odd.values(), 5)} (row {', '.join(map(str, list(odd)[:5]))}) is unlike the rest. "
        "Such a row is read as a part; if it is a nominal, a limit or a statistic, remove it."
    ]
