"""Write sheets as one xlsx workbook."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from selective_assembly.files.sheets.sheet import ESCAPED_COLUMN, Sheet, looks_like_formula
from selective_assembly.text import visible

MAX_SHEET_ROWS = 200_000  # a longer sheet takes minutes to write and to open
_CELL_SECONDS = 3e-5  # to write one
_WIDEST = 60  # characters of a column
_ESCAPE_LIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show A_x0042_ as AB


def to_workbook(sheets: Mapping[str, Sheet], seconds: float = math.inf) -> bytes:
    """Write the sheets as one workbook.

    One that is too long, or would not be written within ``seconds``, points to its CSV file.
    """
    book, left_out = Workbook(write_only=True), {}
    for name, sheet in sorted(sheets.items(), key=lambda item: len(item[1].columns[0])):
        needed = len(sheet.columns) * len(sheet.columns[0]) * _CELL_SECONDS
        if len(sheet.columns[0]) > MAX_SHEET_ROWS:
            left_out[name] = f"This sheet has over {MAX_SHEET_ROWS:,} rows. Open {name}.csv instead."
        elif needed > seconds:
            left_out[name] = f"There was no time to write this sheet. Open {name}.csv, or give a longer --time-limit."
        else:
            seconds -= needed
    for name, sheet in sheets.items():
        if name in left_out:
            sheet = Sheet([left_out[name]], [[]])
        _fill(book.create_sheet(name), sheet)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(page: Any, sheet: Sheet) -> None:
    # A workbook's ids need no apostrophe, and so no mark.
    columns = {name: cells for name, cells in zip(sheet.header, sheet.columns, strict=True) if name != ESCAPED_COLUMN}
    for number, (name, cells) in enumerate(columns.items(), 1):
        longest = max(len(str(value)) for value in [name, *cells[:1000]])
        page.column_dimensions[get_column_letter(number)].width = min(longest, _WIDEST) + 3
    page.freeze_panes = "A2"
    page.print_title_rows = "1:1"
    headings = [_text_cell(page, name) for name in columns]
    for heading in headings:
        heading.font = Font(bold=True)
    page.append(headings)
    decimals = [sheet.decimals.get(name) for name in columns]
    for row in zip(*columns.values(), strict=True):
        page.append([_cell(page, value, shown) for value, shown in zip(row, decimals, strict=True)])


def _cell(page: Any, value: Any, decimals: int | None) -> Any:
    if isinstance(value, str):
        # openpyxl appends plain text much faster than a cell.
        return _text_cell(page, value) if looks_like_formula(value) or value.startswith("#") else _escaped(value)
    if decimals is None or not isinstance(value, float):
        return value
    cell = WriteOnlyCell(page, value)
    cell.number_format = f"{0:.{decimals}f}"
    return cell


def _text_cell(page: Any, text: str) -> Any:
    cell = WriteOnlyCell(page, _escaped(text))
    cell.data_type = "s"  # else openpyxl takes "=..." for a formula and "#N/A" for an error
    if looks_like_formula(text):
        cell.quotePrefix = True  # so that it is still text after an edit
    return cell


def _escaped(text: str) -> str:
    return _ESCAPE_LIKE.sub("_x005F_", visible(text))
