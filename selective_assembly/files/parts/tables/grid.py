"""Sheets in which every number is a part, laid out as the parts lie in a tray."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.names import without_digits
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings, Series
from selective_assembly.files.parts.tables.columns import role_columns
from selective_assembly.files.parts.tables.table import Table, is_empty
from selective_assembly.files.parts.vocabulary import ID_NAMES, is_among, kind_of


def read_grid(table: Table, options: ReadOptions) -> Readings:
    """Read a grid as one series, row by row.

    A part's id joins the labels of its row and its column, or else their numbers.
    """
    if unusable := [role for role, name in options.columns.items() if name and role != "id"]:
        raise InputError(f"--layout grid takes every number for a part, and no --{unusable[0]}-column. Leave one out.")
    labels = _label_column(table, options)
    columns = [column for column in table.numeric_columns if column != labels]
    if not columns:
        raise NoReadingsError("it has no numbers under its header, for --layout grid to read. See --header-row.")
    given = [""] * len(table.rows) if labels is None else table.texts(labels)
    row_labels = [label or str(number) for number, label in enumerate(given, 1)]
    column_labels = [table.header[column] or str(number) for number, column in enumerate(columns, 1)]
    cells = list(chain.from_iterable(zip(*(table.columns[column] for column in columns), strict=True)))
    while is_empty(cells[-1:]):  # the last row need not be full
        cells.pop()
    ids = [f"{row}-{column}" for row in row_labels for column in column_labels]
    letters = list(map(_letters, columns))
    places = [f"{letter}{row}" for row in table.rows.tolist() for letter in letters]
    series = Series(
        names=(),
        cells=cells,
        numbers=np.arange(1, len(cells) + 1),
        places=np.array(places[: len(cells)], dtype=object),
        place_form="cell {}",
        ids=np.array(ids[: len(cells)], dtype=object),
        id_source=f"{'the rows' if labels is None else quote(table.header[labels] or 'column 1')} and the columns",
        aliases=("value",),
    )
    notes = list(_doubts(options, labels, row_labels, column_labels))
    return Readings("a grid of parts", [series], notes=notes)


def _label_column(table: Table, options: ReadOptions) -> int | None:
    """A column that is headed as ids are; or else the first, if it holds text, has no heading, or numbers the rows."""
    if "id" in options.columns:
        return next(iter(role_columns(table, options, "id")), None)
    headed = [column for column, heading in enumerate(table.header) if is_among(heading, (*ID_NAMES, "row"))]
    if headed and len(table.header) > 1:
        return headed[0]
    if not (table.has_numbers(0) and table.is_mostly_numbers(0)):
        return 0
    numbers, heading = table.first_numbers(0), table.header[0]
    counts = (
        len(numbers) > 1 and numbers[0] in (0, 1) and all(after == before + 1 for before, after in pairwise(numbers))
    )
    return 0 if len(table.header) > 1 and (counts or not heading) else None


def _doubts(options: ReadOptions, labels: int | None, rows: Sequence[str], columns: Sequence[str]) -> Iterator[str]:
    first, *others = (without_digits(name) if len(name) > 1 else "" for name in columns)
    if labels is None and "id" not in options.columns and others and first not in others:
        name = quote(columns[0])
        yield f"The numbers under {name} are read as parts too. If they label the rows, give --id-column {name}."
    if odd := [name for name in chain(columns, () if options.rows else rows) if len(name) > 2 and kind_of(name)]:
        yield (
            f"The numbers labelled {listing(odd, 5)} are read as parts too. If they are none, leave such rows out with "
            "--rows, and remove such columns."
        )


def _letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
