"""Read a lot from the files that gauges and spreadsheets save."""

import os
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, check_choice, listing, located, quote
from selective_assembly.files.doubts import doubts, shared_sources
from selective_assembly.files.headers import Wanted, without_remarks
from selective_assembly.files.layouts import Selection, select
from selective_assembly.files.numbers import DECIMALS, Numbers, interpretations
from selective_assembly.files.pooling import DUPLICATES, Readings, pool, prefixed
from selective_assembly.files.sheets import ESCAPED_COLUMN
from selective_assembly.files.tables import Table, read_table
from selective_assembly.limits import MAX_FILE_BYTES
from selective_assembly.model.lot import Lot, Parts, check_part_count
from selective_assembly.model.study import Study
from selective_assembly.text import PathLike, decode, read_bytes

Sources: TypeAlias = PathLike | Mapping[str, PathLike] | Iterable[PathLike | tuple[str, PathLike]]


@dataclass(frozen=True)
class _Format:
    sheet: str | None
    encoding: str | None
    decimal: str | None
    missing: Collection[str]


def read_lot(
    study: Study,
    parts: Sources,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    missing: Collection[str] = (),
    duplicates: str | None = None,
    prefix_ids: bool = False,
    component_column: str | None = None,
    id_column: str | None = None,
    dimension_column: str | None = None,
    value_column: str | None = None,
) -> Lot:
    """Read a parts file, several to pool, or a mapping (or pairs) of component to file.

    The keywords are the command line's options, which docs/formats.md explains. Whatever was assumed or left
    out is in the lot's ``notes``, and is raised as a warning.
    """
    if decimal is not None:
        decimal = DECIMALS.get(decimal, decimal)
        if decimal not in DECIMALS.values():
            check_choice("decimal mark", decimal, DECIMALS)
    if duplicates is not None:
        check_choice("rule for duplicates", duplicates, DUPLICATES)
    form = _Format(sheet, encoding, decimal, [missing] if isinstance(missing, str) else missing)
    given = {"component": component_column, "id": id_column, "dimension": dimension_column, "value": value_column}
    columns = {role: name for role, name in given.items() if name is not None}
    readings: dict[str, list[Readings]] = {each.label: [] for own in study.components for each in own.dimensions}
    notes: list[str] = []
    headers = {}
    sources = list(_sources(parts))
    for name, path in sources:
        wanted = Wanted(study, None if name is None else study.components[study.index(name)], columns)
        headers[path], found = _read_file(path, wanted, form, notes, pooled=len(sources) > 1)
        for label, own in found.items():
            if prefix_ids and readings[label]:
                own = prefixed(own, Path(path).stem, readings[label])
            readings[label].append(own)
    if absent := [label for label, own in readings.items() if not own and label not in study.catalogues]:
        raise _not_found(absent, headers, notes)
    notes += shared_sources({label: own for label, own in readings.items() if label not in study.catalogues})
    measured = [
        pool(component, [readings[each.label] for each in component.dimensions], duplicates, notes)
        if readings[component.dimensions[0].label]
        else Parts.none_of(component)
        for component in study.components
    ]
    lot = Lot.screened(study, measured, notes=notes)
    for note in lot.notes:
        warnings.warn(note, stacklevel=2)
    return lot


def _sources(parts: Sources) -> Iterator[tuple[str | None, str]]:
    if isinstance(parts, str | os.PathLike):
        parts = [parts]
    for each in parts.items() if isinstance(parts, Mapping) else parts:
        yield (each[0], os.fspath(each[1])) if isinstance(each, tuple) else (None, os.fspath(each))


def _not_found(labels: list[str], headers: Mapping[str, list[str]], notes: list[str]) -> InputError:
    if not headers:
        return InputError("No parts file was given. Give at least one.")
    seen = dict.fromkeys(name for header in headers.values() for name in header if name)
    if seen and all(any(map(interpretations, header)) for header in headers.values()):
        notes = ["If its first row is data, add a row of names above it.", *notes]
    return InputError(
        f"{', '.join(headers)}: there are no readings of {listing(labels)} under {listing(seen)}. Give the file's "
        "name for each as `column` in the study. For a long file, --component-column, --dimension-column and "
        "--value-column name its columns; for one component's file, write --parts COMPONENT=FILE."
        + "".join(f" {note}" for note in notes[:3])
    )


def _is_our_own(data: bytes) -> bool:
    if not re.match(rb"component,id,(dimension,)?value(,id_escaped)?\r\n", data) or b'"\r\n' in data:
        return False
    return data.isascii() or data.decode(errors="ignore").encode() == data


def _open_table(path: str, data: bytes, wanted: Wanted, form: _Format, notes: list[str]) -> tuple[Table, str]:
    if data.startswith(b"PK\x03\x04"):
        from selective_assembly.files.workbooks import read_workbook  # openpyxl is slow to import

        table, sheet = read_workbook(data, wanted.find_header, form.sheet, wanted.only.name if wanted.only else None)
        return table, f"{path}, sheet {quote(sheet)}"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old xls workbook, or has a password. Save it as xlsx or CSV, without one.")
    text, assumed = decode(data, form.encoding)
    if assumed:
        notes.append("It is not UTF-8 and was read as cp1252. If letters look wrong, give --encoding.")
    return read_table(text, wanted.find_header), path


def _read_file(
    path: str, wanted: Wanted, form: _Format, all_notes: list[str], *, pooled: bool
) -> tuple[list[str], dict[str, Readings]]:
    notes: list[str] = []
    with located(path):
        data = read_bytes(path, MAX_FILE_BYTES)
        if pooled and _is_our_own(data):
            # The options describe the gauge's files, not the leftovers pooled with them.
            form = replace(form, encoding=None, decimal=None)
        table, source = _open_table(path, data, wanted, form, notes)
    with located(source):
        table = without_remarks(table, wanted, notes)
        selections = select(table, wanted, notes)
        for each in selections:
            check_part_count(each.dimension.label, len(each.positions))
        ids = {column: _ids(table, column) for column in {each.id_column for each in selections}}
        found = {}
        for selection, values in zip(selections, _values(table, selections, form, notes), strict=True):
            label, (keys, unnamed) = selection.dimension.label, ids[selection.id_column]
            rows, keys = table.rows[selection.positions], keys[selection.positions]
            if (gaps := np.isnan(values)).any():
                notes.append(f"Missing readings of {label}: {_tally(rows[gaps])}.")
                keys, values, rows = keys[~gaps], values[~gaps], rows[~gaps]
            if unnamed.size and (unnamed := np.intersect1d(unnamed, rows)).size:
                notes.append(f"Readings of {label} with no id: {_tally(unnamed)}. Each takes its data row's number.")
            found[label] = Readings(source, selection.value_column, keys, values, rows)
            notes += doubts(label, found[label])
    # A long file with no rows is a lot that was used up; any other file without readings is a mistake.
    if not found and (len(table.rows) or not wanted.role_columns(table, "value")):
        raise _not_found([each.label for _, each in wanted.dimensions], {source: table.header}, notes)
    all_notes += [f"{source}: {note}" for note in notes]
    return table.header, found


def _tally(rows: Array) -> str:
    return f"{len(rows):,} (row {', '.join(map(str, rows[:5]))}{', ...' * (len(rows) > 5)})"


def _values(table: Table, selections: list[Selection], form: _Format, notes: list[str]) -> list[Array]:
    numbers = Numbers((), table.delimiter, form.decimal, form.missing, notes)
    columns = {each.value_column for each in selections}
    # One pass down a long file's column is far quicker than a pass for each of its dimensions.
    if len(columns) == 1 < len(selections) and (whole := numbers.plain(table.columns[columns.pop()])) is not None:
        return [whole[each.positions] for each in selections]
    numbers = replace(numbers, columns=_cells(table, selections))

    def place(selection: Selection, index: int) -> str:
        return f"row {table.rows[selection.positions[index]]}, column {quote(table.header[selection.value_column])}"

    return [
        numbers.read(cells, each.dimension.nominal, partial(place, each))
        for each, cells in zip(selections, numbers.columns, strict=True)
    ]


def _cells(table: Table, selections: list[Selection]) -> list[list[Any]]:
    cells = []
    for each in selections:
        column, positions = table.columns[each.value_column], each.positions
        if positions.size and positions[-1] - positions[0] + 1 == len(positions):
            cells.append(column[positions[0] : positions[-1] + 1])
        else:
            cells.append(list(map(column.__getitem__, positions.tolist())))
    return cells


def _ids(table: Table, column: int | None) -> tuple[Array, Array]:
    """Each data row's id, or its number where it has none, and the rows whose cell for it is empty."""
    if column is None:
        return np.arange(1, len(table.rows) + 1), table.rows[:0]
    cells = table.columns[column]
    if table.delimiter is None:
        cells = [str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell) for cell in cells]
    ids = list(map(str.strip, cells))
    unnamed = table.rows[:0]
    if not all(ids):
        unnamed = table.rows[[not each for each in ids]]
        ids = [each or str(number) for number, each in enumerate(ids, 1)]
    if ESCAPED_COLUMN in table.header:
        flags = table.columns[table.header.index(ESCAPED_COLUMN)]
        ids = [each.removeprefix("'") if flag else each for each, flag in zip(ids, flags, strict=True)]
    return np.fromiter(ids, object, len(ids)), unnamed
