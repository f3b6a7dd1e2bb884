"""Excel's old xls and LibreOffice's ods, through python-calamine."""

import io
from collections.abc import Iterator
from typing import IO, Any
from xml.parsers import expat

from selective_assembly.files.readings import Readings
from selective_assembly.files.request import Request
from selective_assembly.files.sources import File
from selective_assembly.files.tables.table import NumberedRow, check_size, is_empty
from selective_assembly.files.tables.workbook import ZIP_MARK, open_archive, read_workbook, refusing_damage

_XLS_MARK = b"\xd0\xcf\x11\xe0"  # an xlsx with a password has it too


def recognises(file: File) -> bool:
    is_ods = file.data.startswith(ZIP_MARK) and b"META-INF/manifest.xml" in file.data and b"content.xml" in file.data
    return is_ods or file.data.startswith(_XLS_MARK)


def read(file: File, request: Request) -> Readings:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    is_ods = file.data.startswith(ZIP_MARK)
    with refusing_damage():
        if is_ods:
            _Extent().check(open_archive(file.data).open("content.xml"))
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

        def rows(name: str) -> Iterator[NumberedRow]:
            sheet = book.get_sheet_by_name(name)
            check_size(sheet.total_height, sheet.total_width)
            for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
                if not is_empty(row):
                    yield number, list(map(_value, row))

        return read_workbook("ods" if is_ods else "xls", [sheet.name for sheet in sheets], hidden, rows, request)


def _value(cell: Any) -> Any:
    """Dates and booleans become text, so that they pass for no reading."""
    return cell if type(cell) in (int, float) else str(cell)


class _Extent:
    """Measures an ods before it is unpacked, since a few bytes can repeat a cell a billion times."""

    def __init__(self) -> None:
        self.earlier_cells = self.rows = self.column = self.height = self.width = 0

    def check(self, content: IO[bytes]) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._start
        parser.ParseFile(content)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(" ")[2]
        given = {key.rpartition(" ")[2]: value for key, value in attributes.items()}
        if name == "table":
            self.earlier_cells += self.height * self.width
            self.rows = self.height = self.width = 0
        elif name == "table-row":
            self.rows, self.column = self.rows + abs(int(given.get("number-rows-repeated", 1))), 0
        elif name in ("table-cell", "covered-table-cell"):
            self.column += abs(int(given.get("number-columns-repeated", 1)))
            if any("value" in key or key == "formula" for key in given):
                self.height, self.width = self.rows, max(self.width, self.column)
                check_size(1, self.width)
                check_size(self.earlier_cells + self.height * self.width, 1)
