"""Excel's old xls and LibreOffice's ods, through python-calamine."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import IO, Any
from xml.parsers import expat

from selective_assembly.files.parts.formats.workbooks import ZIP_MARK, open_archive, read_workbook, refusing_damage
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings
from selective_assembly.files.parts.sources import File
from selective_assembly.files.parts.tables.table import NumberedRow, check_size, is_empty

_XLS_MARK = b"\xd0\xcf\x11\xe0"  # an xlsx with a password has it too
_ERROR = re.compile(r"#|Err:")
_LONGEST_SHOWN = 80  # characters that are kept of an error or an id


def recognises(file: File) -> bool:
    is_ods = file.data.startswith(ZIP_MARK) and b"META-INF/manifest.xml" in file.data and b"content.xml" in file.data
    return is_ods or file.data.startswith(_XLS_MARK)


def read(file: File, options: ReadOptions) -> Readings:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    is_ods = file.data.startswith(ZIP_MARK)
    survey = _Survey()
    with refusing_damage():
        if is_ods:
            survey.take(open_archive(file.data).open("content.xml"))
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

        def rows(name: str) -> Iterator[NumberedRow]:
            sheet = book.get_sheet_by_name(name)
            check_size(sheet.total_height, sheet.total_width)
            shown = survey.shown[name]
            grid = sheet.to_python(skip_empty_area=False)
            for number, row in enumerate([*grid, *[[]] * (max(shown, default=0) - len(grid))], 1):
                cells = list(map(_value, row))
                for column, text in shown.get(number, {}).items():
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = text
                if not is_empty(cells):
                    yield number, cells

        return read_workbook("ods" if is_ods else "xls", [sheet.name for sheet in sheets], hidden, rows, options)


def _value(cell: Any) -> Any:
    """Convert a workbook's value to a cell. Dates and booleans become text, so that they pass for no reading."""
    return cell if type(cell) in (int, float) else str(cell)


def _is_padded(text: str, value: str) -> bool:
    return text.startswith("0") and value.isdecimal() and text.lstrip("0") == value


class _Survey:
    """Goes through an ods before it is unpacked, since a few bytes can repeat a cell a billion times.

    It also keeps what python-calamine would give as empty or as another number: errors, formulas that were never
    calculated, and ids that are shown as 007.
    """

    def __init__(self) -> None:
        self.earlier_cells = self.rows = self.column = self.height = self.width = 0
        self.shown: dict[str, dict[int, dict[int, str]]] = defaultdict(dict)  # by sheet, row and column
        self._sheet = self._text = ""
        self._cell: dict[str, str] = {}  # the attributes of the cell that is open

    def take(self, content: IO[bytes]) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.buffer_text = self._add_text, True
        parser.ParseFile(content)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(" ")[2]
        given = {key.rpartition(" ")[2]: value for key, value in attributes.items()}
        if name == "table":
            self.earlier_cells += self.height * self.width
            self.rows = self.height = self.width = 0
            self._sheet = given.get("name", "")
        elif name == "table-row":
            self.rows, self.column = self.rows + abs(int(given.get("number-rows-repeated", 1))), 0
        elif name in ("table-cell", "covered-table-cell"):
            self._cell = given
            self.column += abs(int(given.get("number-columns-repeated", 1)))
            if any("value" in key or key == "formula" for key in given):
                self.height, self.width = self.rows, max(self.width, self.column)
                check_size(1, self.width)
                check_size(self.earlier_cells + self.height * self.width, 1)
        elif name == "p":
            self._text = ""  # a cell's last paragraph is its own; any before it are a comment's

    def _add_text(self, text: str) -> None:
        self._text = (self._text + text)[:_LONGEST_SHOWN]

    def _end(self, tag: str) -> None:
        if not tag.endswith("table-cell"):
            return
        cell, text, self._text = self._cell, self._text.strip(), ""
        if "formula" in cell and not any("value" in key for key in cell):
            text = "=" + cell["formula"].partition("=")[2]
        elif not (("formula" in cell and _ERROR.match(text)) or _is_padded(text, cell.get("value", ""))):
            return
        self.shown[self._sheet].setdefault(self.rows, {})[self.column] = text
