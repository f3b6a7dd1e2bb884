"""Find a table's header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from selective_assembly.errors import InputError
from selective_assembly.files.parts.names import is_unit, text_of
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError
from selective_assembly.files.parts.tables.table import HEAD_ROWS, NumberedRow, Row, counts_up, first_text, is_empty
from selective_assembly.files.parts.vocabulary import NAMING, RECORDS, ROLES, SERIALS, STATUSES, is_among, kind_of

NO_HEADER = (
    "Its first row is data, so the columns are named 1, 2, 3, as with --no-header. To name them, add a row of names."
)

_ROLE_NAMES = tuple(name for names in ROLES.values() for name in names)
_FRACTION = re.compile(r"\s*[+-]?[0-9]*[.,][0-9]+(?:[eE][+-]?[0-9]+)?\s*")
_ROWS_BELOW = 12  # in which a name must have numbers under it

_Test: TypeAlias = Callable[[object], bool]


class Score(NamedTuple):
    """How well a row serves as a header. An earlier field outweighs the later ones."""

    holds_readings: bool = False  # it has a name that is asked for, with numbers under it
    evidence: int = 0  # known names, and any others with a number right under them
    width: int = 0


@dataclass(frozen=True)
class Header:
    names: Row
    last_row: int  # the number of the row that the data follow
    score: Score
    above: Sequence[Row] = ()
    is_written: bool = True  # or else the file has none, and the columns are numbered
    is_assumed: bool = False  # numbered, though the user did not ask for it
    is_guessed: bool = True  # no option settles it

    def accepted(self, notes: list[str]) -> Row:
        """The names, once this is the best header that the file has."""
        if not self.score.evidence:
            raise NoReadingsError(
                "it has no row of names with readings under it. Give that row with --header-row. If its first row is "
                "data, add a row of names above it, or give --no-header, which names the columns 1, 2, 3."
            )
        if self.is_assumed:
            notes.append(NO_HEADER)
        return self.names


def head_length(options: ReadOptions) -> int:
    """How many of a table's first rows ``find_header`` needs."""
    return HEAD_ROWS + (options.header_row or (options.first_row if options.rows and not options.header else 0))


def _is_not_asked(cell: object) -> bool:
    return False


def find_header(head: Sequence[NumberedRow], options: ReadOptions, is_asked: _Test = _is_not_asked) -> Header:
    """The best header among a table's first rows that are not empty. ``is_asked`` tells the names of readings."""
    above_data = sum(number < options.first_row for number, _ in head)
    data = [(number, row) for number, row in head if options.may_hold_data(number)]
    if not options.header or not (above_data or options.header_row):
        numbered = _numbered(data or head, holds_readings=True, is_assumed=False)
        return replace(numbered, last_row=head[0][0] - 1, is_guessed=False)
    if options.header_row is not None:
        return _given(head, data, options, is_asked)
    head = [*head[:above_data], *data] if options.rows else head
    rows = [row for _, row in head]
    if _starts_with_data(rows[0], options):
        return _numbered(head, holds_readings=True, is_assumed=True)
    scores = [
        _score(row, rows[index + 1 : index + 1 + _ROWS_BELOW], options, is_asked)
        for index, row in enumerate(rows[:above_data])
    ]
    scores = [Score() if _heads_limits(rows, scores, index) else score for index, score in enumerate(scores)]
    equals = [index for index, score in enumerate(scores) if score == max(scores)] if options.rows else []
    best = equals[-1] if equals and max(scores).evidence else scores.index(max(scores))  # the nearest to --rows
    if best + 1 < len(scores) and _is_lower_half(rows[best : best + 2], scores[best : best + 2]):
        best += 1
        scores[best] = scores[best]._replace(holds_readings=scores[best - 1].holds_readings)
    if scores[best].evidence:
        top = _above_records(rows, best)
        return Header(
            rows[top], head[top][0], scores[best], rows[:top], is_guessed=head[top][0] + 1 != options.first_row
        )
    if options.layout == "transposed" or _numbers_columns(rows, options):
        return Header(rows[0], head[0][0], Score(False, 2, len(rows[0])))
    if len(rows[0]) == 1 and as_number(rows[0][0]) is not None:
        return Header(["value"], head[0][0] - 1, Score(True, 1), is_written=False)
    if any(map(_is_number, rows[0])):
        return _numbered(head, holds_readings=False, is_assumed=True)
    return Header(rows[0], head[0][0], Score())


def _numbers_columns(rows: Sequence[Row], options: ReadOptions) -> bool:
    """Whether a row numbers the columns, as "Cell, 1, 2, 3" does. A grid needs no name before the numbers."""
    name, *numbers = map(as_number, rows[0])
    if options.layout == "grid":
        return len(rows) > 1 and bool(numbers) and counts_up(numbers if name is None else [name, *numbers])
    return name is None and len(rows) > 1 and len(numbers) > 2 and counts_up(numbers)


def _given(head: Sequence[NumberedRow], data: Sequence[NumberedRow], options: ReadOptions, is_asked: _Test) -> Header:
    """The row that --header-row names. Its score still chooses the delimiter."""
    number = options.header_row or 0
    if (names := dict(head).get(number)) is None:
        raise InputError(f"row {number}, which --header-row names, is empty. Number the rows as a spreadsheet does.")
    below = [row for other, row in data if other > number][:_ROWS_BELOW]
    evidence = _score(names, below, options, is_asked).evidence
    score = Score(True, max(evidence, 1), sum(not is_empty([cell]) for cell in names))
    return Header(names, number, score, [row for other, row in head if other < number], is_guessed=False)


def _heads_limits(rows: Sequence[Row], scores: Sequence[Score], index: int) -> bool:
    """Whether a row heads only nominals and limits, for readings that have a header of their own further down."""
    if not scores[index].evidence:
        return False
    lower = next((other for other in range(index + 2, len(scores)) if _may_be_header(rows[other], scores[other])), None)
    if lower is None:
        return False
    top, block = rows[index], rows[index + 1 : lower]
    over_numbers = [cell for column, cell in enumerate(top) if any(map(_is_number, _cells_under(block, column)))]
    labels = [first_text(row) for row in block]
    if not any(all(kind_of(text_of(cell)) for cell in cells) for cells in (over_numbers, labels) if cells):
        return False
    features = tuple(text_of(cell) for cell in (*labels, *top) if not kind_of(text_of(cell)))
    return list(rows[lower]) != list(top) and any(is_among(name, _ROLE_NAMES + features) for name in rows[lower])


def _may_be_header(row: Row, score: Score) -> bool:
    return bool(score.evidence) and not any(map(_is_number, row)) and not kind_of(first_text(row))


def _is_lower_half(rows: Sequence[Row], scores: Sequence[Score]) -> bool:
    """Whether a row is the lower half of a header: it names more columns, or numbers the parts under their serials."""
    if is_among(rows[0][0], SERIALS) and is_among(rows[1][0], NAMING) and scores[1].evidence:
        return True
    return scores[1].evidence > scores[0].evidence and not any(map(_is_number, rows[1]))


def _above_records(rows: Sequence[Row], best: int) -> int:
    """With the parts across the columns, rows of their dates or operators may stand between header and readings."""
    label = next(iter(rows[best + 1]), "") if best + 1 < len(rows) else ""
    if not (isinstance(label, str) and label[:1].isalpha()):
        return best
    header = position = best
    while position and is_among(rows[position][0], (*RECORDS, *STATUSES, *SERIALS)):
        position -= 1
        width, least = (sum(not is_empty([cell]) for cell in rows[index]) for index in (position, best))
        least += is_among(rows[best][0], SERIALS)  # as wide a row over a column of serials would name features
        if is_among(rows[position][0], (*NAMING, *SERIALS)) and width >= least > 2:
            header = position
    return header


def _numbered(head: Sequence[NumberedRow], *, holds_readings: bool, is_assumed: bool) -> Header:
    widths = [len(row) for _, row in head]
    is_divided = 2 * sum(width > 1 for width in widths) > len(widths)
    names = [str(number) for number in range(1, max(widths) + 1)]
    return Header(names, head[0][0] - 1, Score(holds_readings, 1, is_divided), (), False, is_assumed)


def _starts_with_data(first: Row, options: ReadOptions) -> bool:
    """Whether the first row is data.

    The 4 of --value-column 4 is a position if that row's fourth cell is a number, and the row has no 4 to name.
    """
    position = options.columns.get("value", "")
    if not (position.isdecimal() and len(position) < 6 and 0 < int(position) <= len(first)):
        return False
    cell = first[int(position) - 1]
    return _is_number(cell) and not any(is_among(name, _ROLE_NAMES) for name in first) and text_of(cell) != position


def _score(row: Row, below: Sequence[Row], options: ReadOptions, is_asked: _Test) -> Score:
    fractions = [cell for cell in row if _is_fraction(cell)]
    is_data = bool(fractions) and not (len(fractions) < len(row) and is_among(row[0], ROLES["id"]))
    given = tuple(options.columns.values())
    values = (options.columns["value"],) if "value" in options.columns else ROLES["value"]
    worded = [
        column
        for column, cell in enumerate(row)
        if isinstance(cell, str) and cell and not (is_data and _is_fraction(cell))
    ]
    asked = [column for column in worded if is_asked(row[column]) or is_among(row[column], values)]
    # A reading may be called 5, but only where something else shows that the 5 is not one itself.
    has_role = bool(asked) and any(is_among(cell, _ROLE_NAMES) for cell in row)
    telling = [
        column
        for column in asked
        if not _is_number(row[column])
        or (not is_data and (has_role or any(map(_is_fraction, _cells_under(below, column)))))
    ]
    holds_readings = any(_mostly_numbers(_cells_under(below, column)) for column in telling)
    if not holds_readings and (is_data or (telling and any(map(_is_number, row)))):
        return Score()
    known = sum(column in telling or is_among(row[column], _ROLE_NAMES + given) for column in worded)
    over_numbers = [
        (cell, under[0])
        for column, cell in enumerate(row)
        if not is_empty([cell]) and (under := _cells_under(below, column)) and _is_number(under[0])
    ]
    words = sum(not _is_number(cell) for cell, _ in over_numbers)
    # Whole numbers name the parts in a report, but then their readings are not whole.
    serials = sum(_is_number(cell) and (bool(known) or _is_fraction(under)) for cell, under in over_numbers)
    if not (known or words or (serials > 1 and not _is_number(row[0]))):
        return Score()
    return Score(holds_readings, 2 * (known + words) + serials, sum(not is_empty([cell]) for cell in row))


def _cells_under(below: Sequence[Row], column: int) -> list[Any]:
    """The first three cells under a heading that are neither empty nor a unit."""
    cells: list[Any] = []
    for row in below:
        if len(cells) < 3 and column < len(row) and not is_empty([row[column]]):
            cells += [row[column]] if _is_fraction(row[column]) or not is_unit(str(row[column])) else []
    return cells


def _mostly_numbers(cells: Sequence[Any]) -> bool:
    return 2 * sum(map(_is_number, cells)) > len(cells)


def _is_number(cell: Any) -> bool:
    return _is_fraction(cell) or as_number(cell) is not None


def _is_fraction(cell: Any) -> bool:
    return _FRACTION.fullmatch(cell) is not None if isinstance(cell, str) else bool(cell % 1)
