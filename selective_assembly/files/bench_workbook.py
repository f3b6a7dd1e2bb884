"""Write sheets as one xlsx workbook."""

import io
from collections.abc import Mapping
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from selective_assembly.files.sheets import ESCAPED_COLUMN, Sheet, looks_like_formula
from selective_assembly.text import visible

MAX_SHEET_ROWS = 200_000  # a longer sheet takes minutes to write and to open


def to_workbook(sheets: Mapping[str, Sheet]) -> bytes:
    book = Workbook(write_only=True)
    for name, sheet in sheets.items():
        if len(sheet.columns[0]) > MAX_SHEET_ROWS:
            sheet = Sheet([f"This sheet has over {MAX_SHEET_ROWS:,} rows. Open {name}.csv instead."], [[]])
        _add(book.create_sheet(name), sheet)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _add(page: Any, sheet: Sheet) -> None:
    def cell(value: Any, *, bold: bool = False) -> Any:
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(page, visible(value))
        made.data_type = "s"  # else openpyxl takes "=..." for a formula and "#N/A" for an error
        if looks_like_formula(value):
            made.quotePrefix = True  # so that it is still text after an edit
        if bold:
            made.font = Font(bold=True)
        return made

    # A workbook's ids need no apostrophe, and so no mark.
    columns = {name: own for name, own in zip(sheet.header, sheet.columns, strict=True) if name != ESCAPED_COLUMN}
    for number, (name, own) in enumerate(columns.items(), 1):
        longest = max(len(str(value)) for value in [name, *own[:1000]])
        page.column_dimensions[get_column_letter(number)].width = min(longest, 60) + 3
    page.freeze_panes = "A2"
    page.print_title_rows = "1:1"
    page.append([cell(name, bold=True) for name in columns])
    for row in zip(*columns.values(), strict=True):
        page.append([cell(value) for value in row])
