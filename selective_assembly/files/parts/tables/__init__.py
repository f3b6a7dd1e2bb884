"""Take the readings from a table, whether it came from text, a workbook or a data frame.

header -> layout -> roles of the columns (columns, grouping) -> which rows are parts (rows) -> series
"""

from dataclasses import replace
from functools import partial

import numpy as np

from selective_assembly.errors import InputError
from selective_assembly.files.parts.metadata import metadata_of, serial_in
from selective_assembly.files.parts.names import is_unit
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.tables.columns import value_columns, with_joined_ids
from selective_assembly.files.parts.tables.counts import read_counted, read_grades
from selective_assembly.files.parts.tables.grid import read_grid
from selective_assembly.files.parts.tables.header import NO_HEADER
from selective_assembly.files.parts.tables.hints import hints_for
from selective_assembly.files.parts.tables.long import read_long
from selective_assembly.files.parts.tables.nominals import with_nominals_named, with_title_nominals
from selective_assembly.files.parts.tables.own import read_own
from selective_assembly.files.parts.tables.rows import without_totals
from selective_assembly.files.parts.tables.table import Table
from selective_assembly.files.parts.tables.transposed import read_transposed
from selective_assembly.files.parts.tables.wide import read_wide
from selective_assembly.files.parts.vocabulary import kind_of


def table_readings(container: str, table: Table, options: ReadOptions, notes: list[str]) -> Readings:
    """Read a table. ``container`` is the kind of file, and ``notes`` holds what was assumed in opening it."""
    if NO_HEADER in notes and _is_one_line_list(table, options):
        return _read_list(container, table, options, notes)
    metadata = metadata_of(table.above)
    given = options.columns.get("id")
    if given and not table.named([given]) and serial_in(metadata, given):
        options = replace(options, columns={**options.columns, "id": ""})
    readings = read_counted(
        with_joined_ids(table, options), options, partial(_read_layout, options=options, notes=notes)
    )
    unit = next((text for key, text in metadata.items() if kind_of(key) == "unit" and is_unit(text)), None)
    return replace(
        readings,
        series=[
            replace(series, specification=replace(series.specification, unit=series.specification.unit or unit))
            for series in with_title_nominals(readings.series, table.above, options)
        ],
        format=f"{container}, {readings.format}",
        metadata=metadata,
        notes=[*notes, *readings.notes],
        delimiter=table.delimiter,
    )


def _read_layout(whole: Table, options: ReadOptions, notes: list[str]) -> Readings:
    table = _within_rows(whole, options)
    if options.layout == "grid":
        return read_grid(table, options)
    readings = read_grades(table, options) or read_own(table, options) or _read_any(table, whole, options, notes)
    return readings if readings.row_count is None else replace(readings, row_count=len(whole.rows))


def _within_rows(table: Table, options: ReadOptions) -> Table:
    """The table with only the rows that --rows names, so that no other shows what a column holds."""
    if not options.rows:
        return table
    is_data = options.among_rows(table.rows)
    if not is_data.any():
        raise InputError("none of the rows that --rows names holds anything. Number them as a spreadsheet does.")
    return replace(table.keep(is_data), passed_over=[table.row(row) for row in table.ends if not is_data[row]])


def _read_any(table: Table, whole: Table, options: ReadOptions, notes: list[str]) -> Readings:
    """Read a table in whichever layout it has.

    ``whole`` has the rows outside --rows too, where a report keeps its headings and its serials.
    """
    hints = hints_for(table, options)
    options = replace(options, layout=options.layout or ("wide" if hints.is_wide else None))
    table = with_nominals_named(table, options, notes)
    readings = read_transposed(table, whole, options, notes, is_hinted=hints.names_label_rows)
    if readings is None and options.layout != "wide" and (options.layout or value_columns(table, options)):
        readings = read_long(table, options, hints)
    notes += hints.notes
    return without_totals(readings or read_wide(table, options, hints))


def _is_one_line_list(table: Table, options: ReadOptions) -> bool:
    """Whether a table is one line that lists parts.

    Among many files, such a line is more likely the readings of one part.
    """
    is_plain = not (options.pooled or options.columns or options.layout or options.id_from_file)
    return is_plain and len(table.rows) == 1 and len(table.numeric_columns) == sum(map(bool, table.row(0))) > 1


def _read_list(container: str, table: Table, options: ReadOptions, notes: list[str]) -> Readings:
    cells = [cell for cell in table.row(0) if cell != ""]
    notes.remove(NO_HEADER)
    notes.append("Its one line is read as a list of parts. If it holds the readings of one part, give --no-header.")
    numbers = np.arange(1, len(cells) + 1)
    series = Series((), cells, numbers, numbers, "column {}", aliases=("value",))
    return Readings(f"{container}, a list on one line", [series], notes=notes, delimiter=table.delimiter)
