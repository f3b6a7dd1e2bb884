"""Find a table's header, and read the titles above it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from selective_assembly.files.names import has_digit, is_unit, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.readings import NoReadingsError
from selective_assembly.files.request import Request
from selective_assembly.files.tables.table import NumberedRow, Row, is_empty
from selective_assembly.files.vocabulary import NAMING, RECORDS, ROLES, SERIALS, STATUSES, is_among

NO_HEADER = "Its first row is data, so the columns are named 1, 2, 3, as with --no-header."

_ROLE_NAMES = tuple(name for names in ROLES.values() for name in names)
_FRACTION = re.compile(r"\s*[+-]?[0-9]*[.,][0-9]+(?:[eE][+-]?[0-9]+)?\s*")
_ROWS_BELOW = 12  # in which a name must have numbers under it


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

    def accepted(self, notes: list[str]) -> Row:
        """The names, once this is the best header that the file has."""
        if not self.score.evidence:
            raise NoReadingsError(
                "it has no row of names with readings under it. If its first row is data, add a row of names above "
                "it, or give --no-header, which names the columns 1, 2, 3."
            )
        if self.is_assumed:
            notes.append(NO_HEADER)
        return self.names


def find_header(head: Sequence[NumberedRow], request: Request) -> Header:
    """The best header among a table's first rows that are not empty."""
    rows = [row for _, row in head]
    if not request.header:
        return _numbered(head, holds_readings=True, is_assumed=False)
    if _starts_with_data(rows[0], request):
        return _numbered(head, holds_readings=True, is_assumed=True)
    scores = [_score(row, rows[index + 1 : index + 1 + _ROWS_BELOW], request) for index, row in enumerate(rows)]
    best = scores.index(max(scores))
    if best + 1 < len(rows) and _is_lower_half(rows[best : best + 2], scores[best : best + 2]):
        best += 1
        scores[best] = scores[best]._replace(holds_readings=scores[best - 1].holds_readings)
    if scores[best].evidence:
        top = _above_records(rows, best)
        return Header(rows[top], head[top][0], scores[best], rows[:top])
    if (request.only or not request.names) and len(rows[0]) == 1 and as_number(rows[0][0]) is not None:
        return Header(["value"], head[0][0] - 1, Score(True, 1), is_written=False)
    if not request.names and sum(_is_number(cell) for cell in rows[0]) > 0:
        return _numbered(head, holds_readings=False, is_assumed=True)
    return Header(rows[0], head[0][0], Score())


def _is_lower_half(rows: Sequence[Row], scores: Sequence[Score]) -> bool:
    """Of a header in two rows, the lower one names more columns, or numbers the parts under their serials."""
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


def _starts_with_data(first: Row, request: Request) -> bool:
    """--value-column 4 is a position if the first row's fourth cell is a number, and that row has no 4 to name."""
    position = request.columns.get("value", "")
    if not (position.isdecimal() and len(position) < 6 and 0 < int(position) <= len(first)):
        return False
    cell = first[int(position) - 1]
    return _is_number(cell) and not any(is_among(name, _ROLE_NAMES) for name in first) and text_of(cell) != position


def _score(row: Row, below: Sequence[Row], request: Request) -> Score:
    fractions = [cell for cell in row if _is_fraction(cell)]
    is_data = bool(fractions) and not (len(fractions) < len(row) and is_among(row[0], ROLES["id"]))
    given = tuple(request.columns.values())
    values = (request.columns["value"],) if "value" in request.columns else ROLES["value"]
    worded = [
        column
        for column, cell in enumerate(row)
        if isinstance(cell, str) and cell and not (is_data and _is_fraction(cell))
    ]
    asked = [column for column in worded if request.component_of(row[column]) or is_among(row[column], values)]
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
    """The first three that are neither empty nor a unit."""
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


def heading_of(rows: Sequence[Row]) -> dict[str, str]:
    """What titles say of the whole file: "Serial: S1" in one cell, in two side by side, or in one over the other."""
    heading: dict[str, str] = {}
    texts = [list(map(text_of, row)) for row in rows]
    for row, following in zip(texts, [*texts[1:], []], strict=False):
        filled = [cell for cell in row if cell not in ("", ":", "=")]
        pairs = [re.split(r"[:=]", cell, maxsplit=1) for cell in filled]
        if all(len(pair) == 2 and pair[1].strip() for pair in pairs):
            found = [(key, value) for key, value in pairs]
        elif _names_the_next(row, following):
            found = list(zip(row, following, strict=False))
        else:
            found = list(zip(filled[::2], filled[1::2], strict=False))
        for key, value in found:
            heading.setdefault(key.strip(" :="), value.strip())
    return {key: value for key, value in heading.items() if key and value}


def _names_the_next(row: Sequence[str], following: Sequence[str]) -> bool:
    serials = [under for cell, under in zip(row, following, strict=False) if is_among(cell, SERIALS)]
    return not any(map(has_digit, row)) and any(map(has_digit, serials))


def serial_in(heading: Mapping[str, str], given: str | None) -> tuple[str, str] | None:
    """The name and the text of the title that is the part's id."""
    names = SERIALS if given is None else (given,)
    return next(((key, value) for key, value in heading.items() if is_among(key, names)), None)
