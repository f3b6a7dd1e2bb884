"""What xlsx, xls and ods share: checks on the archive, and the choice of a sheet."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from selective_assembly.errors import InputError, listing, located, quote, suggest
from selective_assembly.files.markup import refuse_doctype
from selective_assembly.files.names import find
from selective_assembly.files.readings import NoReadingsError, Readings
from selective_assembly.files.request import Request
from selective_assembly.files.tables import table_readings
from selective_assembly.files.tables.header import Header, find_header
from selective_assembly.files.tables.table import HEAD_ROWS, NumberedRow, gather
from selective_assembly.limits import MAX_FILE_BYTES

ZIP_MARK = b"PK\x03\x04"


@contextmanager
def refusing_damage() -> Iterator[None]:
    """A damaged workbook fails in its zip, its XML or any class of a library, even by a panic of Rust code."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"it cannot be read as a workbook ({quote(error)}). Save it again as xlsx or CSV, without a password."
        ) from None


def open_archive(data: bytes) -> zipfile.ZipFile:
    """Refuse one that is too large unpacked, or whose XML has a DOCTYPE."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(
            f"unpacked, it is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB. "
            "Save the sheet as CSV, or divide it."
        )
    for member in archive.infolist():
        # OpenOffice itself wrote a DOCTYPE into these two, which are never read.
        if not member.filename.startswith(("Basic/", "Configurations2/")):
            with archive.open(member) as stream:
                refuse_doctype(iter(lambda: stream.read(2**12), b""))
    return archive


def read_workbook(
    container: str,
    sheets: Sequence[str],
    hidden: Sequence[str],
    rows_of: Callable[[str], Iterator[NumberedRow]],
    request: Request,
) -> Readings:
    """Read the sheet that is asked for, the only one with parts, or the one named after the file's component."""
    names = [_sheet_named(request.sheet, sheets)] if request.sheet is not None else sheets
    heads = {name: list(islice(rows_of(name), HEAD_ROWS)) for name in names}
    headers = {name: find_header(head, request) for name, head in heads.items() if head}
    if not headers:
        raise NoReadingsError("it is empty. Give a sheet with a header row and readings.")

    def promise(name: str) -> tuple[bool, ...]:
        header: Header = headers[name]
        is_asked = any(request.component_of(cell) for _, row in heads[name] for cell in row)
        has_table = header.score.evidence > 0
        is_named = bool(find([request.only], [name]))
        is_likely = header.score.holds_readings and bool(request.names)
        return has_table, is_named, is_likely, is_asked and not is_likely, name not in hidden

    best = max(map(promise, headers))
    likely, notes = [name for name in headers if promise(name) == best], []
    if len(likely) > 1 and best[0]:
        if request.names:
            raise InputError(
                f"the sheets {listing(likely)} all hold parts. Choose one with --sheet, or one for each component "
                "with --sheet COMPONENT=NAME."
            )
        notes.append(f"The sheets {listing(likely[1:])} hold tables too; see --sheet.")
    sheet, header = likely[0], headers[likely[0]]
    with located(f"sheet {quote(sheet)}"):
        body = (row for row in rows_of(sheet) if row[0] > header.last_row)
        table = replace(gather(header.accepted(notes), body, None), above=header.above)
        return replace(table_readings(container, table, request, notes), sheet=sheet)


def _sheet_named(sheet: str, sheets: Sequence[str]) -> str:
    found = find([sheet], sheets) or [index for index in range(len(sheets)) if str(index + 1) == sheet]
    if not found:
        raise InputError(f"it has no sheet {quote(sheet)}. {suggest(sheet, sheets)}")
    return sheets[found[0]]
