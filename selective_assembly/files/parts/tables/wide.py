"""Tables with a column for each reading, and a row for each part."""

from selective_assembly.errors import listing, quote
from selective_assembly.files.parts.names import fold, is_unique, without_unit
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings
from selective_assembly.files.parts.tables.columns import IdColumn, reading_columns, wide_ids
from selective_assembly.files.parts.tables.grouping import GroupingTrial, named_grouping
from selective_assembly.files.parts.tables.hints import Hints
from selective_assembly.files.parts.tables.series import ValueColumn, series_of, side_columns
from selective_assembly.files.parts.tables.table import Table
from selective_assembly.files.parts.vocabulary import NAMING, ROLES, is_among, kind_of


def read_wide(table: Table, options: ReadOptions, hints: Hints) -> Readings:
    features, titles = features_above(table), _texts_above(table)
    actuals = [column for column in table.named(ROLES["value"]) if column in features]
    siblings = {
        column: [other for other in features if features[other] == features[column] and kind_of(table.header[other])]
        for column in actuals
    }
    stating = {column for columns in siblings.values() for column in columns}
    listed = [column for column in reading_columns(table, options) if column not in stating]
    if hints.is_wide:  # an "ID" of fractions that the study does not ask for holds the ids after all
        unasked = [column for column in table.named(["id"]) if column not in hints.readings]
        listed = [column for column in listed if column not in unasked or not is_unique(table.texts(column))]
    notes: list[str] = []
    grouping = named_grouping(table, options, hints, listed, is_long=False)
    sizes = [column for column in hints.readings if table.has_fractions(column)]  # so no ids, whatever the heading
    ids = wide_ids(table, options, listed or hints.readings, [*grouping.columns, *sizes])
    if listed:
        first = ids[listed[0]].index
        # CIR1 and CIR2 look like ids.
        may_name = first is not None and is_among(table.header[first], NAMING) and "id" not in options.columns
        GroupingTrial(table, options, grouping, listed, None if may_name else first, is_long=False).run()
    columns = []
    asked = {*hints.readings} - {
        id_column.index for id_column in ids.values() if not table.has_numbers(id_column.index or 0)
    }
    for column in sorted({*listed, *asked}):
        id_column = ids.get(column) or next(iter(ids.values()))
        if id_column.index in (column, *grouping.columns):
            id_column = IdColumn(None)
        own_name = "" if column in actuals else table.header[column]
        names = tuple(filter(None, (features.get(column), own_name)))
        is_listed, remarks = column in listed, [*id_column.notes, *_rivals(table, column)]
        columns.append(
            ValueColumn(
                column, names, id_column.index, remarks, siblings.get(column, ()), is_listed, titles.get(column, "")
            )
        )
    series = series_of(table, options, grouping, columns, notes) if columns else []
    return Readings(
        "a column for each reading",
        series,
        table.header,
        notes=notes,
        side_columns=side_columns(table, grouping, columns),
        row_count=len(table.rows),
        is_wide=True,
    )


def _rivals(table: Table, column: int) -> list[str]:
    """A column "bore" may hold the nominal, if "bore actual" stands beside it."""
    name = table.header[column]
    endings = {without_unit(name) + fold(word) for word in ROLES["value"]}
    rivals = [other for other in table.header if without_unit(other) in endings]
    return (
        [f"{quote(name)} is read, not {listing(rivals)}. To change that, give `column` in the study."] if rivals else []
    )


def features_above(table: Table) -> dict[int, str]:
    """The features in the upper row of a header of two rows.

    Each stands once, over the names of its readings, which repeat.
    """
    upper = table.row_above
    repeats = not is_unique(
        [table.header[column] for column in table.numeric_columns if not is_among(table.header[column], ROLES["id"])]
    )
    headed = [name for name, feature in zip(table.header[1:], upper[1:], strict=False) if feature]
    is_title = len(headed) == 1 and not is_among(headed[0], ROLES["value"]) and not kind_of(headed[0])
    if not headed or ((upper[0] or is_title) and not repeats):
        return {}
    return _texts_above(table)


def _texts_above(table: Table) -> dict[int, str]:
    """What stands over each column of numbers in the row above the header, or last stood to its left."""
    upper = table.row_above
    names, last = {}, ""
    for column, name in enumerate(table.header if any(upper[1:]) else ()):
        last = (upper[column] if column < len(upper) else "") or (last if name else "")
        if last and table.has_numbers(column) and not is_among(name, ROLES["id"]):
            names[column] = last
    return names
