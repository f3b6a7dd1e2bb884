"""Tables with one column of values, whose rows say what each is a reading of."""

from dataclasses import replace

import numpy as np

from selective_assembly.errors import InputError, listing
from selective_assembly.files.parts.names import carried_down, fold, is_unique, text_of
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings
from selective_assembly.files.parts.tables.columns import (
    choose_column,
    is_ours,
    reading_columns,
    role_columns,
    value_columns,
)
from selective_assembly.files.parts.tables.grouping import (
    HEADING,
    Grouping,
    GroupingTrial,
    named_grouping,
    names_characteristics,
)
from selective_assembly.files.parts.tables.hints import Hints
from selective_assembly.files.parts.tables.series import ValueColumn, series_of, side_columns
from selective_assembly.files.parts.tables.table import SAMPLE_ROWS, Table
from selective_assembly.files.parts.tables.wide import features_above
from selective_assembly.files.parts.vocabulary import AXES, LIKELY_IDS, NAMING, ROW_NUMBERS, SERIALS, is_among, kind_of
from selective_assembly.limits import MAX_NAMES


def read_long(table: Table, options: ReadOptions, hints: Hints) -> Readings | None:
    """Read a long table. The result is None where the column of values is only one of a wide table's."""
    values, is_given = value_columns(table, options), options.layout == "long" or "value" in options.columns
    if not values and len(values := reading_columns(table, options)) != 1:
        raise InputError(
            f"--layout long needs one column of values. Name it with --value-column, one of {listing(table.header)}."
        )
    if not is_given and any(column in features_above(table) for column in values):
        return None  # each feature has its own "Actual"
    notes: list[str] = []
    column = choose_column(table, "value", values, notes)
    table = _with_headings(table, options, hints, column)
    grouping = named_grouping(table, options, hints, [column], is_long=True)
    if not grouping.columns and options.columns.keys().isdisjoint(("id", "dimension")):
        grouping.names = [index for index in table.named(["id"]) if names_characteristics(table, index, column)]
    ids = _id_column(table, options, grouping, column, notes)
    GroupingTrial(table, options, grouping, [column], ids, is_long=True).run()
    others = [
        other for other in reading_columns(table, options) if other not in values and not kind_of(table.header[other])
    ]
    if others and not grouping.columns and not is_given:
        return None
    return long_readings(table, options, grouping, ValueColumn(column, (), ids), notes)


def long_readings(
    table: Table, options: ReadOptions, grouping: Grouping, values: ValueColumn, notes: list[str]
) -> Readings:
    """A long table's readings, once its columns' roles are known."""
    return Readings(
        "a row for each reading",
        series_of(table, options, grouping, [values], notes),
        table.header,
        notes=notes,
        side_columns=side_columns(table, grouping, [values]),
        row_count=len(table.rows),
        named_by_row=True,
        is_ours=is_ours(table),
    )


def _id_column(table: Table, options: ReadOptions, grouping: Grouping, values: int, notes: list[str]) -> int | None:
    taken = [values, *grouping.columns]
    found = [column for column in role_columns(table, options, "id") if column not in taken]
    if "id" not in options.columns:
        found = [column for column in found if not _is_no_id(table, grouping, column)]
        likely = table.named(LIKELY_IDS if _naming(table, grouping) else LIKELY_IDS + ROW_NUMBERS)
        if not found:
            free = (column for column in likely if column not in taken)
            found = [column for column in free if _tell_rows_apart(table, [column, *grouping.columns])][:1]
    return choose_column(table, "id", found, notes) if found else None


def _naming(table: Table, grouping: Grouping) -> list[int]:
    return list({*grouping.names, *table.named(NAMING)})


def _is_no_id(table: Table, grouping: Grouping, column: int) -> bool:
    """Whether a column headed like ids holds none.

    In the report of one part, "ID" may number the characteristics, and "Part No" is that of the drawing.
    """
    if grouping.component is not None or not _naming(table, grouping) or len(table.rows) > SAMPLE_ROWS:
        return False
    texts, name = table.texts(column), table.header[column]
    if len(set(texts)) == 1:
        return not is_among(name, SERIALS) and bool(table.serial)
    is_one_part = _tell_rows_apart(table, _naming(table, grouping))
    return is_one_part and fold(name) == "id" and is_unique(texts) and all(map(str.isdecimal, texts))


def _tell_rows_apart(table: Table, columns: list[int]) -> bool:
    return is_unique(list(map("".join, zip(*map(table.texts, columns), strict=True))))


def _with_headings(table: Table, options: ReadOptions, hints: Hints, values: int) -> Table:
    """Where features or components stand on rows of their own, above their readings, move them to a column."""
    if (
        options.rows
        or table.named(["component"])
        or not (hints.titled or (table.named(NAMING) and not table.named(SERIALS)))
    ):
        return table
    title = list(filter(None, table.row_above))
    blank = [position for position, cell in enumerate(table.columns[values][:MAX_NAMES]) if cell == ""]
    filled = {position: list(filter(None, map(text_of, table.row(position)))) for position in blank}
    headings = {position: texts[0] for position, texts in filled.items() if len(texts) == 1 and not texts[0].isdigit()}
    beside_readings = {
        text
        for column in table.named(NAMING)
        for row, text in enumerate(table.sample_texts(column))
        if row not in filled
    }
    if not hints.titled and not beside_readings.isdisjoint(headings.values()):
        return table  # such a row is a missing reading
    # In two columns, a name alone is more likely a missing reading.
    has_room = hints.titled or len(table.header) > 2 or table.named(AXES)
    is_followed = any(position + 1 < len(table.rows) and position + 1 not in filled for position in headings)
    if not (is_followed and has_room and (0 in headings or len(title) == 1)):
        return table
    cells = carried_down(["".join(title[:1]), *(headings.get(row, "") for row in range(len(table.rows)))])
    headed = replace(table, header=[*table.header, HEADING], columns=[*table.columns, cells[1:]])
    return headed.keep(~np.isin(np.arange(len(table.rows)), list(headings)))
