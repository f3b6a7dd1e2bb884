"""Excel's xlsx, through openpyxl, which alone shows error cells, formulas and an id formatted as 007."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from selective_assembly.files.parts.formats import xls_ods
from selective_assembly.files.parts.formats.workbooks import ZIP_MARK, open_archive, read_workbook, refusing_damage
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings
from selective_assembly.files.parts.sources import File
from selective_assembly.files.parts.tables.table import NumberedRow, check_size, is_empty

# What openpyxl must find in place of the namespaces of a Strict workbook.
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml": b"schemas.openxmlformats.org/spreadsheetml/2006",
    b"purl.oclc.org/ooxml/officeDocument": b"schemas.openxmlformats.org/officeDocument/2006",
    b"purl.oclc.org/ooxml/drawingml": b"schemas.openxmlformats.org/drawingml/2006",
}
# openpyxl drops this escape of an underscore and leaves the others, so what follows it would be unescaped twice.
_UNDERSCORE = {b"_x005F_": b"_x005f_"}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def recognises(file: File) -> bool:
    return file.data.startswith(ZIP_MARK) and not xls_ods.recognises(file)


def read(file: File, options: ReadOptions) -> Readings:
    with refusing_damage(), warnings.catch_warnings(action="ignore"):  # of styles, which play no part here
        book = _Book(file.data)
        pages = book.values.worksheets
        hidden = [page.title for page in pages if page.sheet_state != "visible"]
        return read_workbook("xlsx", [page.title for page in pages], hidden, book.rows, options)


class _Book:
    def __init__(self, data: bytes) -> None:
        archive = open_archive(data)
        members = {name: archive.read(name) for name in archive.namelist()}
        if not any("workbook" in name.lower() for name in members):
            raise NoReadingsError("it is a zip archive, but no workbook. Unpack it, and give its files.")
        self.has_formulas = any(_FORMULA.search(content) for name, content in members.items() if "sheets/" in name)
        # A program that cannot calculate stores 0 for each formula, and asks Excel to calculate on opening.
        self.zero_is_doubtful = any(
            _NOT_CALCULATED.search(content) for name, content in members.items() if name.endswith("workbook.xml")
        )
        changes = _STRICT | _UNDERSCORE
        is_plain = not any(old in content for content in members.values() for old in changes)
        self.data = data if is_plain else _rewritten(members, changes)
        self.values = self._load(data_only=True)

    def _load(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self.data), read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def formulas(self) -> Any:
        return self._load(data_only=False)

    def rows(self, sheet: str) -> Iterator[NumberedRow]:
        """The sheet's rows.

        A formula that was never calculated is given as its text, so that it passes for no reading.
        """
        written: Iterator[Any] | None = None
        seen = position = 0
        for number, row in enumerate(_cells(self.values[sheet]), 1):
            seen += len(row) or 1
            check_size(seen, 1)
            values = list(map(_value, row))
            if self.has_formulas and (doubtful := [index for index, cell in enumerate(row) if self._is_doubtful(cell)]):
                written = written or _cells(self.formulas[sheet])
                twins, position = next(islice(written, number - position - 1, None)), number
                for index in doubtful:
                    if twins[index].data_type == "f":
                        values[index] = str(getattr(twins[index].value, "text", twins[index].value))
            if not is_empty(values):
                yield number, values

    def _is_doubtful(self, cell: Any) -> bool:
        is_stored = cell.data_type == "n" and hasattr(cell, "row")
        return is_stored and (cell.value is None or (cell.value == 0 and self.zero_is_doubtful))


def _cells(page: Any) -> Iterator[Any]:
    page.reset_dimensions()  # some programs record a wrong size
    rows: Iterator[Any] = page.iter_rows()
    return rows


def _rewritten(members: dict[str, bytes], changes: dict[bytes, bytes]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            for old, new in changes.items():
                content = content.replace(old, new)
            archive.writestr(name, content)
    return data.getvalue()


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), value) if "_x" in value else value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if value % 1 == 0 and re.fullmatch("00+", cell.number_format or ""):
        return f"{int(value):0{len(cell.number_format)}d}"  # an id shown as 007
    return value
