"""Zeiss Calypso's table files: a ``_chr.txt`` of characteristics, with the serial number from its ``_hdr.txt``."""

import csv
import io
import re
from collections import defaultdict

import numpy as np

from selective_assembly.errors import InputError, listing, located, quote
from selective_assembly.files.parts.names import find, fold
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings, Series, Specification
from selective_assembly.files.parts.sources import File
from selective_assembly.files.parts.tables.table import check_size

_Row = dict[str, str]

_START = re.compile(r'"?planid"? *([\t;,]) *"?partnb\b', re.IGNORECASE)
_UNTOLERANCED = 990  # Calypso writes about 999 for no tolerance
# Characteristics of different features or groups may share a name.
_TELL_APART = ("featureid", "idsymbol", "groupname", "nominal")
_ROLES = {"component": "planid", "dimension": "id", "value": "actual"}


def recognises(file: File) -> bool:
    return _START.match(file.start) is not None


def read(file: File, options: ReadOptions) -> Readings:
    notes: list[str] = []
    header, rows = _rows(file, options, notes)
    if "actual" not in header:
        raise NoReadingsError("it is Calypso's file of headers or features. Give the _chr.txt beside it.")
    header_path, feature_path = (file.companion("_chr.txt", ending) for ending in ("_hdr.txt", "_fet.txt"))
    if header_path:
        with located(header_path):
            runs = {_run(row): row for row in _rows(File.open(header_path), options, [])[1].values()}
        rows = {number: runs.get(_run(row), {}) | row for number, row in rows.items()}
    fields = list(dict.fromkeys([*header, *next(iter(rows.values()), ())]))
    has_serials = bool(rows) and all(row.get("partsn") for row in rows.values())
    columns = _ROLES | {"id": "partsn" if has_serials else "partnb"}
    for role, name in options.columns.items():
        if name and fold(name) not in fields:
            raise NoReadingsError(
                f"it has no column {quote(name)}, which --{role}-column names. Its columns are {listing(fields)}."
            )
        columns[role] = fold(name)
    groups: dict[tuple[str, ...], dict[int, _Row]] = defaultdict(dict)
    for number, row in rows.items():
        key = tuple(row.get(name, "") for name in (columns["component"], "id", columns["dimension"], *_TELL_APART))
        groups[key][number] = row
    series = [_series(group, columns) for group in groups.values()]
    files = [file.path, *filter(None, (header_path, feature_path))]
    return Readings("Calypso", series, fields, notes=notes, files=files, decimal=".")


def _run(row: _Row) -> tuple[str | None, str | None]:
    return row.get("planid"), row.get("partnb")


def _rows(file: File, options: ReadOptions, notes: list[str]) -> tuple[list[str], dict[int, _Row]]:
    """The columns' names, and the rows by their numbers. A row may be shorter than the header."""
    start = _START.match(file.start)
    if start is None:
        raise InputError(
            "it does not begin with planid and partnb, as Calypso's files do. Move it, or export it again."
        )
    text = file.text(options.encoding, notes)
    check_size(text.count(start[1]), 1)
    # Calypso quotes nothing, so an inch mark is plain text. A spreadsheet that saved the file again may have.
    is_native = start[1] == "\t" and not file.start.startswith('"')
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=start[1], quoting=csv.QUOTE_NONE if is_native else csv.QUOTE_MINIMAL
    )
    try:
        lines = [(reader.line_num, cells) for line in reader if any(cells := list(map(str.strip, line)))]
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}. Export the file again.") from None
    if not lines:
        raise NoReadingsError("it is empty. Check --encoding.")
    header = list(map(fold, lines[0][1]))
    rows = {
        number: dict(zip(header, cells, strict=False))
        for number, cells in lines
        if any(cells[1:]) and fold(cells[0]) != "planid"
    }
    if is_native and lines[-1][1][0].upper() != "END":
        notes.append("It does not close with END, so it may have been cut short. Check its last reading.")
    return header, rows


def _series(rows: dict[int, _Row], columns: dict[str, str]) -> Series:
    first = next(iter(rows.values()))

    def field(name: str) -> list[str] | None:
        found = find([name], list(first))
        return [row.get(list(first)[found[0]], "") for row in rows.values()] if found else None

    def cells(role: str) -> list[str]:
        return [row.get(columns[role], "") for row in rows.values()]

    def named(*keys: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(first[key] for key in keys if first.get(key)))

    nominal, below, above = (as_number(first.get(name, "")) for name in ("nominal", "lowertol", "uppertol"))
    below, above = (None if size is None or abs(size) >= _UNTOLERANCED else size for size in (below, above))
    # The plan's unit is that of its lengths.
    unit = first.get("unit") or (None if "angle" in first.get("idsymbol", "").lower() else first.get("lengthunit"))
    return Series(
        names=named("id", columns["dimension"]) or (f"row {next(iter(rows))}",),
        cells=[cell.replace(",", ".") for cell in cells("value")],
        numbers=np.arange(1, len(rows) + 1),
        places=np.array(list(rows)),
        ids=np.array(cells("id"), dtype=object) if columns["id"] else None,
        id_source=quote(columns["id"]),
        has_weak_ids=columns["id"] == "partnb",
        part_types=named(columns["component"]),
        aliases=named("featureid", "type", "idsymbol", "groupname"),
        specification=Specification.of_deviations(nominal, below, above, unit or None),
        field=field,
    )
