"""Tables with a column of quantities or of grades. Options name both, so nothing about them is guessed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, quote
from selective_assembly.files.parts.names import find
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.tables.columns import choose_column, role_columns
from selective_assembly.files.parts.tables.grouping import Grouping, coded
from selective_assembly.files.parts.tables.series import ValueColumn, side_columns
from selective_assembly.files.parts.tables.table import Table, pick


def read_counted(table: Table, options: ReadOptions, read: Callable[[Table], Readings]) -> Readings:
    """``read`` the table without its column of quantities, which then is a field of each series.

    Counts would otherwise pass for readings, ids or names.
    """
    if not (found := role_columns(table, options, "quantity")):
        return read(table)
    column, name = choose_column(table, "quantity", found, []), options.columns["quantity"]
    if column in (
        *role_columns(table, options, "grade"),
        *role_columns(table, options, "value")[: "value" in options.columns],
    ):
        raise InputError(f"--quantity-column and another option both name {quote(table.header[column])}. Correct one.")
    header = ["" if index == column else heading for index, heading in enumerate(table.header)]
    emptied = table.with_column(column, [""] * len(table.rows))
    # Emptied and not removed, so that options which name columns by position still hold.
    readings = read(replace(emptied, header=header, closed=column))
    of_row = dict(zip(table.rows.tolist(), table.columns[column], strict=True))
    series = [replace(one, field=partial(_field, one, name, of_row)) for one in readings.series]
    if any(not one.place_form.startswith("row") for one in series):
        raise InputError("--quantity-column needs a row for each part. Give --layout wide or long.")
    return replace(readings, series=series, fields=[*readings.fields, table.header[column]])


def _field(series: Series, quantity_column: str, of_row: dict[int, Any], name: str) -> Sequence[Any] | None:
    return [of_row[row] for row in series.places.tolist()] if find([name], [quantity_column]) else series.field(name)


def read_grades(table: Table, options: ReadOptions) -> Readings | None:
    """A series of texts for each component; None if the table lacks the column that --grade-column names."""
    if not (found := role_columns(table, options, "grade")):
        return None
    grades = choose_column(table, "grade", found, [])
    components = next((column for column in role_columns(table, options, "component") if column != grades), None)
    if options.only and "component" not in options.columns and components is not None:
        components = components if find([options.only], list(dict.fromkeys(table.texts(components)))) else None
    ids = next((column for column in role_columns(table, options, "id") if column not in (grades, components)), None)
    owners, codes = [""], np.zeros(len(table.rows), dtype=int)
    if components is not None:
        owners, codes = coded(table, components, is_written_once=True, is_verbatim=False)
    series = []
    for code in dict.fromkeys(codes.tolist()):
        owner, positions = owners[code], np.flatnonzero(codes == code)
        if components is not None and not owner:
            raise InputError(f"row {table.rows[positions[0]]} does not say what it is of. Name its component.")
        series.append(
            Series(
                names=(),
                cells=pick(table.columns[grades], positions),
                numbers=positions + 1,
                places=table.rows[positions],
                place_form=f"row {{}}, {quote(table.header[grades])}",
                ids=None if ids is None else np.array(pick(table.texts(ids), positions), dtype=object),
                id_source="" if ids is None else quote(table.header[ids]),
                part_types=(owner,) if owner else (),
                aliases=(table.header[grades],),
                field=partial(_column, table, positions),
            )
        )
    others = side_columns(table, Grouping(components, []), [ValueColumn(grades, (), ids)])
    return Readings(
        "grades",
        series,
        table.header,
        side_columns=others,
        row_count=len(table.rows),
        named_by_row=True,
        is_graded=True,
    )


def _column(table: Table, positions: Array, name: str) -> Sequence[Any] | None:
    return pick(table.columns[found[0]], positions) if (found := table.named([name])) else None
