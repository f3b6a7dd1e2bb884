"""What xlsx, xls and ods share: checks on the archive, and the choice of a sheet."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from selective_assembly.errors import InputError, listing, located, quote, suggest
from selective_assembly.files.parts.formats.doctype import refuse_doctype
from selective_assembly.files.parts.names import find
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings
from selective_assembly.files.parts.tables import table_readings
from selective_assembly.files.parts.tables.header import head_length
from selective_assembly.files.parts.tables.hints import header_for, sheet_merit
from selective_assembly.files.parts.tables.table import NumberedRow, gather
from selective_assembly.limits import MAX_FILE_BYTES

ZIP_MARK = b"PK\x03\x04"


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn a damaged workbook's failure into an InputError.

    It may fail in its zip, its XML or any class of a library, even by a panic of Rust code.
    """
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"it cannot be read as a workbook ({quote(error)}). Save it again as xlsx or CSV, without a password."
        ) from None


def open_archive(data: bytes) -> zipfile.ZipFile:
    """Open a workbook's zip, and refuse one that is too large unpacked, or whose XML has a DOCTYPE."""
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
    options: ReadOptions,
) -> Readings:
    """Read the sheet that is asked for, the only one with parts, or the one named after the file's component."""
    names = [_sheet_named(options.sheet, sheets)] if options.sheet is not None else sheets
    heads = {name: list(islice(rows_of(name), head_length(options))) for name in names}
    if options.header_row:  # a sheet that lacks the row is not the one that is meant
        heads = {name: head for name, head in heads.items() if options.header_row in dict(head)} or heads
    headers = {name: header_for(head, options) for name, head in heads.items() if head}
    if not headers:
        raise NoReadingsError("it is empty. Give a sheet with a header row and readings.")

    def promise(name: str) -> tuple[bool, ...]:
        header = headers[name]
        return header.score.evidence > 0, *sheet_merit(name, heads[name], header, options), name not in hidden

    best = max(map(promise, headers))
    likely, notes = [name for name in headers if promise(name) == best], []
    if len(likely) > 1 and best[0]:
        if options.study_names.by_component:
            raise InputError(
                f"the sheets {listing(likely)} all hold parts. Choose one with --sheet, or one for each component "
                "with --sheet COMPONENT=NAME."
            )
        notes.append(f"The sheets {listing(likely[1:])} hold tables too; see --sheet.")
    sheet, header = likely[0], headers[likely[0]]
    with located(f"sheet {quote(sheet)}"):
        body = (row for row in rows_of(sheet) if row[0] > header.last_row)
        table = replace(gather(header.accepted(notes), body, None), above=header.above)
        return replace(table_readings(container, table, options, notes), sheet=sheet)


def _sheet_named(sheet: str, sheets: Sequence[str]) -> str:
    found = find([sheet], sheets) or [index for index in range(len(sheets)) if str(index + 1) == sheet]
    if not found:
        raise InputError(f"it has no sheet {quote(sheet)}. {suggest(sheet, sheets)}")
    return sheets[found[0]]
