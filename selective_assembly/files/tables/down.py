"""Tables whose parts run down the rows: long, with one column of values, or wide, with a column for each reading."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from selective_assembly.errors import listing, quote
from selective_assembly.files.names import fold, text_of, without_unit
from selective_assembly.files.readings import Readings
from selective_assembly.files.request import Request
from selective_assembly.files.sheets import ESCAPED_COLUMN
from selective_assembly.files.tables.attributes import Trial
from selective_assembly.files.tables.header import serial_in
from selective_assembly.files.tables.labels import SAMPLE_ROWS, Labels, find_labels, with_headings
from selective_assembly.files.tables.remarks import find_remarks
from selective_assembly.files.tables.roles import (
    choose_column,
    is_ours,
    is_unique,
    named,
    role_columns,
    value_columns,
    wide_ids,
)
from selective_assembly.files.tables.series import SeriesMaker, ValueColumn
from selective_assembly.files.tables.summaries import Asides
from selective_assembly.files.tables.table import Table
from selective_assembly.files.tables.telling import add_telling_column, names_readings
from selective_assembly.files.vocabulary import (
    LIKELY_IDS,
    NAMING,
    RECORDS,
    ROLES,
    ROW_NUMBERS,
    SERIALS,
    is_among,
    kind_of,
)


def read_down(table: Table, request: Request, heading: Mapping[str, str]) -> Readings:
    if (given := request.columns.get("id")) and not named(table, [given]) and serial_in(heading, given):
        request = replace(request, columns={**request.columns, "id": ""})
    remarks = find_remarks(table, request)
    table, notes = remarks.parts, list(remarks.notes)
    asked = [index for index, name in enumerate(table.header) if request.component_of(name)]
    values = value_columns(table, request)
    is_long = _is_long(table, request, asked, values)
    if is_long:
        column = choose_column(table, "value", values, notes)
        if not any(name.isdecimal() for name in request.columns.values()):  # a new column would shift positions
            headed = with_headings(table, request, column)
            shift, table = len(headed.header) - len(table.header), headed
            remarks = replace(remarks, parts=table, labelled=[] if shift else remarks.labelled)
            column += shift
        labels, columns, hint = _long(table, request, column, heading)
    else:
        labels, columns, hint = _wide(table, request, asked)
    if columns:
        asides = Asides(table, labels, [column.index for column in columns], columns[0].ids)
        remarks = replace(remarks, parts=asides.sift(notes))
    series = list(SeriesMaker(remarks, request, labels, columns, hint).series())
    layout = "a row for each reading" if is_long else "a column for each reading"
    return Readings(
        layout, series, table.header, notes=notes, named_by_row=is_long, is_wide=not is_long, is_ours=is_ours(table)
    )


def _is_long(table: Table, request: Request, asked: Sequence[int], values: Sequence[int]) -> bool:
    if not values:
        return False
    if "value" in request.columns:
        return True
    features = {name for index, name in _upper_names(table, request).items() if index in values}
    if len(features) > 1 or (any(map(request.component_of, features)) and not table.above[-1][0]):
        return False  # each feature has its own "Actual"
    if not asked:
        return True
    # The study may call its reading "Actual", or have a component that is called like another column.
    is_labelled = bool(named(table, ("component", *NAMING)))
    return is_labelled and not any(table.has_numbers(index) for index in asked if index not in values)


def _long(
    table: Table, request: Request, values: int, heading: Mapping[str, str]
) -> tuple[Labels, list[ValueColumn], str]:
    labels = find_labels(table, request, [values], is_long=True)
    if not labels.columns and request.columns.keys().isdisjoint(("id", "dimension")):
        has_serial = serial_in(heading, None) is not None
        labels.names = [
            index for index in named(table, ["id"]) if names_readings(table, index, values, has_serial=has_serial)
        ]
    notes: list[str] = []
    taken = [values, *labels.columns]
    found = [index for index in role_columns(table, request, "id") if index not in taken]
    if "id" not in request.columns:
        found = [index for index in found if not _is_no_id(table, labels, index, heading)]
    if not found and "id" not in request.columns:
        likely = named(table, LIKELY_IDS if labels.names else LIKELY_IDS + ROW_NUMBERS)
        found = [index for index in likely if index not in taken and _tells_rows_apart(table, labels, index)][:1]
    ids = choose_column(table, "id", found, notes) if found else None
    notes += Trial(table, request, [values], ids, is_long=True).settle(labels)
    hint = add_telling_column(table, request, labels, values, ids, named(table, [ESCAPED_COLUMN]))
    return labels, [ValueColumn(values, (), ids, notes)], hint


def _is_no_id(table: Table, labels: Labels, column: int, heading: Mapping[str, str]) -> bool:
    """In the report of one part, "ID" may number the characteristics, and "Part No" is that of the drawing."""
    if labels.owner is not None or not labels.names or len(table.rows) > SAMPLE_ROWS:
        return False
    texts, name = table.texts(column), table.header[column]
    if len(set(texts)) == 1:
        return not is_among(name, SERIALS) and serial_in(heading, None) is not None
    is_one_part = is_unique(list(map("\t".join, zip(*map(table.texts, labels.names), strict=True))))
    return is_one_part and fold(name) == "id" and is_unique(texts) and all(map(str.isdecimal, texts))


def _tells_rows_apart(table: Table, labels: Labels, column: int) -> bool:
    return is_unique(list(map("\t".join, zip(*map(table.texts, [column, *labels.columns]), strict=True))))


def _wide(table: Table, request: Request, asked: Sequence[int]) -> tuple[Labels, list[ValueColumn], str]:
    features = _upper_names(table, request)
    upper = {index: name for index, name in features.items() if not kind_of(table.header[index])}
    asked = sorted({*asked, *(index for index, name in upper.items() if request.component_of(name))})
    actuals = {index: upper[index] for index in named(table, ROLES["value"]) if index in upper}
    siblings = {
        index: [other for other in features if features[other] == name and other not in upper]
        for index, name in actuals.items()
    }
    not_readings = {*role_columns(table, request, "id"), *named(table, ROW_NUMBERS)}.union(*siblings.values())
    others = [
        index
        for index, name in enumerate(table.header)
        if name and index not in asked and index not in not_readings and _may_be_read(name) and table.has_numbers(index)
    ]
    others = [index for index in others if not _is_record(table, index)] or others
    readings = asked or [index for index in others if not is_among(table.header[index], LIKELY_IDS)]
    if not readings:
        return Labels(), [], ""
    ids = wide_ids(table, request, readings)
    first_ids = ids[readings[0]][0]
    labels = find_labels(table, request, readings, is_long=False)
    part_ids = None if first_ids in labels.columns else first_ids  # CIR1 and CIR2 look like ids
    pooled = Trial(table, request, readings, part_ids, is_long=False).settle(labels)
    columns = []
    for index in sorted({*readings, *others} - {column for column, _ in ids.values() if column not in readings}):
        names = tuple(filter(None, (upper.get(index), "" if index in actuals else table.header[index])))
        id_column, notes = ids.get(index, (None, []))
        id_column = None if id_column in labels.columns else id_column
        rivals = _rivals(table, index) if index in asked else []
        columns.append(ValueColumn(index, names, id_column, [*notes, *rivals, *pooled], siblings.get(index, ())))
    hint = "" if first_ids is None else add_telling_column(table, request, labels, readings[0], first_ids, readings)
    return labels, columns, hint


def _is_record(table: Table, column: int) -> bool:
    """A "Charge" is a batch if its numbers are whole, and otherwise a reading."""
    return is_among(table.header[column], RECORDS) and not any(number % 1 for number in table.first_numbers(column))


def _may_be_read(name: str) -> bool:
    """A part's "Max" or "Mean" is a reading; its "Nominal" is not."""
    return kind_of(name) in (None, "statistic")


def _upper_names(table: Table, request: Request) -> dict[int, str]:
    """A header of two rows has each feature once, over the names of its readings."""
    upper = list(map(text_of, table.above[-1])) if table.above else []
    repeats = not is_unique([name for name in table.header if not is_among(name, ROLES["id"])])
    if not any(upper[1:]) or not (repeats or any(map(request.component_of, upper[1:]))):
        return {}
    names, last = {}, ""
    for index, name in enumerate(table.header):
        last = (upper[index] if index < len(upper) else "") or (last if name else "")
        if last and table.has_numbers(index) and not is_among(name, ROLES["id"]):
            names[index] = last
    return names


def _rivals(table: Table, column: int) -> list[str]:
    """A column "bore" may hold the nominal, if "bore actual" stands beside it."""
    endings = {without_unit(table.header[column]) + fold(word) for word in ROLES["value"]}
    if rivals := [name for name in table.header if without_unit(name) in endings]:
        return [
            f"{quote(table.header[column])} is read, not {listing(rivals)}. To change that, give `column` in the study."
        ]
    return []
