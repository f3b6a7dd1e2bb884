"""What only a study can settle about a table. It is said here, once, as an option would say it.

A study's names can show which sheet and which row to start from, which way round a table is, and that a column of an
unknown heading holds its components or its readings. They play no part in which rows are parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from selective_assembly.errors import listing, quote
from selective_assembly.files.parts.names import find, text_of
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.tables.columns import value_columns
from selective_assembly.files.parts.tables.header import Header, find_header
from selective_assembly.files.parts.tables.table import HEAD_ROWS, SAMPLE_ROWS, NumberedRow, Table
from selective_assembly.files.parts.vocabulary import ID_NAMES, NAMING, ROLES, is_among


@dataclass
class Hints:
    is_wide: bool = False  # its names head columns of numbers
    names_label_rows: bool = False  # they stand in a column, and the table has none of values
    component: int | None = None  # the column that holds the study's components
    names: list[int] = field(default_factory=list)  # those that hold its names of readings
    readings: list[int] = field(default_factory=list)  # those whose numbers it asks for, whatever their headings
    titled: bool = False  # each component's table stands under its name
    notes: list[str] = field(default_factory=list)


def header_for(head: Sequence[NumberedRow], options: ReadOptions) -> Header:
    """The table's own header, unless that lacks the study's names and another row has them over numbers."""
    header, names = find_header(head, options), options.study_names
    if not names.by_component or not header.is_guessed:
        return header
    by_study = find_header(head, options, names.has)
    passed_over = (row for number, row in head if header.last_row <= number < by_study.last_row)
    has_names = any(map(names.has, header.names)) or any(names.has(cell) for row in passed_over for cell in row)
    is_better = by_study.score.holds_readings and not has_names
    return by_study if by_study.last_row == header.last_row or is_better else header


def sheet_merit(name: str, head: Sequence[NumberedRow], header: Header, options: ReadOptions) -> tuple[bool, ...]:
    """Rank a workbook's sheet.

    The one named after the file's component comes first, and then those that hold the study's names.
    """
    is_likely = header.score.holds_readings and bool(options.study_names.by_component)
    is_mentioned = any(options.study_names.has(cell) for _, row in head for cell in row)
    return bool(find([options.only], [name])), is_likely, is_mentioned and not is_likely


def hints_for(table: Table, options: ReadOptions) -> Hints:
    names = options.study_names
    hints = Hints(readings=[column for column in table.numeric_columns if names.has(table.header[column])])
    if not names.by_component or not len(table.rows):
        return hints
    values = value_columns(table, options)
    given = table.named(list(options.columns.values()))
    hints.readings = [column for column in hints.readings if column not in given]
    texts = {column: _texts_of(table, column) for column in range(len(table.header)) if column not in given}
    headed = [component for column in hints.readings for component in names.components_with(table.header[column])]
    in_rows = [column for column in texts if any(map(names.has, texts[column]))]
    if hints.readings and "value" not in options.columns and not (in_rows and set(hints.readings) <= set(values)):
        # A name such as 7 may as well head a part's column.
        hints.is_wide = any(as_number(table.header[column]) is None for column in hints.readings)
    hints.names_label_rows = bool(in_rows) and not values and not hints.is_wide
    # Where each component has a column of its own, no side column has anything to add.
    is_shared = any(len(names.components_with(table.header[column])) > 1 for column in hints.readings)
    if not hints.is_wide or is_shared or not 1 < len(set(headed)) == len(names.by_component):
        _find_components(table, options, texts, hints)
    _find_names(table, options, texts, hints)
    # A column without a number is still the one that is asked for, so that its cells can be named as faulty.
    worded = texts.keys() - {*table.numeric_columns, hints.component, *hints.names}
    hints.readings += [column for column in worded if names.has(table.header[column])]
    title = "".join(table.row_above)
    first = "".join(map(text_of, table.row(0)))
    hints.titled = any(is_among(text, tuple(names.by_component)) for text in (title, first))
    return hints


def _texts_of(table: Table, column: int) -> list[str]:
    """A column's different texts, if it could name its rows: most have one, or the first has."""
    cells = table.columns[column]
    if sum(as_number(cell) is not None for cell in cells[:3]) == min(len(cells), 3):
        return []
    is_known = is_among(table.header[column], (*ROLES["component"], *ROLES["dimension"]))
    if not is_known and not table.is_mostly_filled(column) and not text_of(cells[0]):
        return []
    distinct = table.distinct(column) if is_known else dict.fromkeys(cells[:SAMPLE_ROWS])
    return [text for text in map(text_of, distinct) if text and (is_known or as_number(text) is None)]


def _find_components(table: Table, options: ReadOptions, texts: dict[int, list[str]], hints: Hints) -> None:
    """Find a column of components: one that holds two of the study's, or one under such a heading in a long table."""
    components = list(options.study_names.by_component)
    held = {column: [name for name in components if find([name], cells)] for column, cells in texts.items()}
    usual = [column for column in table.named(ROLES["component"]) if held.get(column)]
    for column in sorted(filter(held.get, held), key=lambda column: (-len(held[column]), column not in usual)):
        others = (text for other in texts if other != column for text in texts[other])
        is_needed = table.is_mostly_filled(column) or not any(map(options.study_names.has, others))
        is_needed &= len(texts[column]) == 1 or not _marks_other_components(table, options, column, held[column][0])
        if len(held[column]) > 1 or (column in usual and not hints.is_wide and is_needed):
            if not is_among(table.header[column], NAMING) and "component" not in options.columns:
                hints.component = column
            return
    for column in usual:
        name, (component,) = table.header[column], held[column]
        words = [text for text in texts[column] if not find([component], [text])]
        if words and not find(options.where, [name]):
            hints.notes.append(
                f"{quote(name)} holds {quote(component)} among other words ({listing(words, 3)}), and all its rows "
                f"are read. To keep only that one's, give --where {quote(f'{name}={component}')}."
            )


def _marks_other_components(table: Table, options: ReadOptions, column: int, component: str) -> bool:
    """Whether a component's name stands beside readings that only others have."""
    rows = [row for row, text in enumerate(table.sample_texts(column)) if is_among(text, (component,))]
    cells = {other[row] for other in table.columns for row in rows[:HEAD_ROWS]}
    owners = filter(None, map(options.study_names.components_with, cells))
    return options.only is None and any(component not in components for components in owners)


def _find_names(table: Table, options: ReadOptions, texts: dict[int, list[str]], hints: Hints) -> None:
    """For each name of a reading that heads no column, the likeliest column that holds it."""
    names = options.study_names
    components = tuple(names.by_component)
    likely = table.named(ROLES["dimension"])
    taken = {hints.component, *hints.readings, *value_columns(table, options)[:1]}
    taken |= set(table.named(ID_NAMES) if hints.is_wide else ())
    met = [*table.header, *table.row_above]
    for column in sorted(
        texts.keys() - taken, key=lambda column: (column not in likely, not table.is_mostly_filled(column))
    ):
        # A component's own name counts only where it could name a long table's readings.
        own_names_count = not hints.is_wide and hints.component is None and table.is_mostly_filled(column)
        held = [text for text in texts[column] if names.has(text) and not find([text], met)]
        if any(
            not is_among(text, components) or (own_names_count and (column in likely or len(held) > 1)) for text in held
        ):
            hints.names.append(column)
            met += held
