"""Cells under a header, from an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from openpyxl import load_workbook

from selective_assembly.errors import InputError, listing, quote, suggest
from selective_assembly.files.names import find
from selective_assembly.files.tables import HEAD_ROWS, HeaderFinder, NumberedRow, Table, check_size, gather, is_empty
from selective_assembly.limits import MAX_FILE_BYTES


def read_workbook(
    data: bytes, find_header: HeaderFinder, sheet: str | None, component: str | None
) -> tuple[Table, str]:
    """The table and its sheet's name: ``sheet``, or the only one with parts, or the one named ``component``."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(
                    f"unpacked, it is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB. "
                    "Save the sheet as CSV, or divide it."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which play no part here
            return _read(data, find_header, sheet, component)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in its zip, XML or any of openpyxl's classes
        raise InputError(
            f"it cannot be read as an xlsx workbook ({quote(error)}). Save it again as xlsx or CSV."
        ) from None


def _read(data: bytes, find_header: HeaderFinder, sheet: str | None, component: str | None) -> tuple[Table, str]:
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    names = [each.title for each in book.worksheets]
    if sheet is not None:
        chosen = find([sheet], names) or [index for index in range(len(names)) if str(index + 1) == sheet]
        if not chosen:
            raise InputError(f"it has no sheet {quote(sheet)}. {suggest(sheet, names)}")
        names = [names[chosen[0]]]
    heads = {name: list(islice(_rows(data, book[name]), HEAD_ROWS)) for name in names}
    found = {name: find_header([cells for _, cells in head]) for name, head in heads.items() if head}
    if not found:
        raise InputError("it is empty. Give a sheet with a header row and readings.")
    likely = [name for name in found if found[name][0]] or list(found)[:1]
    likely = [likely[index] for index in find([component], likely)] or likely
    if len(likely) > 1:
        raise InputError(
            f"the sheets {listing(likely)} all hold parts. Choose one with --sheet. "
            "If each is named after its component, give the workbook once for each: --parts COMPONENT=FILE."
        )
    name, index = likely[0], found[likely[0]][1]
    header = heads[name][index][1] if index >= 0 else ["value"]
    return gather(header, islice(_rows(data, book[name]), index + 1, None), None), name


def _rows(data: bytes, sheet: Any) -> Iterator[NumberedRow]:
    sheet.reset_dimensions()  # some programs record a wrong size
    formulas: Iterator[Any] | None = None
    written: Any = ()
    seen = position = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row) or 1
        check_size(seen, 1)
        cells = [_value(cell) for cell in row]
        # A formula that was never calculated looks like an empty cell, and must not pass for one.
        if blank := [
            index
            for index, cell in enumerate(row)
            if cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
        ]:
            if formulas is None:
                twin: Any = load_workbook(io.BytesIO(data), read_only=True)[sheet.title]
                twin.reset_dimensions()
                formulas = twin.iter_rows(values_only=True)
            written, position = next(islice(formulas, number - position - 1, None)), number
            for index in blank:
                cells[index] = "" if written[index] is None else str(written[index])
        if not is_empty(cells):
            yield number, cells


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if value % 1 == 0 and re.fullmatch("00+", cell.number_format or ""):
        return f"{int(value):0{len(cell.number_format)}d}"  # an id shown as 007
    return value
