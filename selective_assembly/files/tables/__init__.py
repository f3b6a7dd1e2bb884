"""Take the readings from a table, whether it came from text or from a workbook."""

from dataclasses import replace

from selective_assembly.files.names import is_unit
from selective_assembly.files.readings import Readings
from selective_assembly.files.request import Request
from selective_assembly.files.tables.across import read_across
from selective_assembly.files.tables.down import read_down
from selective_assembly.files.tables.header import heading_of
from selective_assembly.files.tables.nominals import with_nominals_named, with_title_nominals
from selective_assembly.files.tables.summaries import without_totals
from selective_assembly.files.tables.table import Table
from selective_assembly.files.vocabulary import kind_of


def table_readings(container: str, table: Table, request: Request, notes: list[str]) -> Readings:
    """``container`` is the kind of file, and ``notes`` holds what was assumed in opening it."""
    heading = heading_of(table.above)
    table = with_nominals_named(table, request, notes)
    readings = without_totals(read_across(table, request) or read_down(table, request, heading), request)
    unit = next((text for key, text in heading.items() if kind_of(key) == "unit" and is_unit(text)), None)
    return replace(
        readings,
        series=[
            replace(series, stated=replace(series.stated, unit=series.stated.unit or unit))
            for series in with_title_nominals(readings.series, table.above, request)
        ],
        format=f"{container}, {readings.format}",
        heading=heading,
        notes=[*notes, *readings.notes],
        delimiter=table.delimiter,
    )
