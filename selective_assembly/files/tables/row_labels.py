"""Find the cell that says that a row is no part, and tell it from an id or a grade that is spelt alike."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from selective_assembly.files.names import fold, has_digit, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.request import Request
from selective_assembly.files.tables.table import Table
from selective_assembly.files.vocabulary import (
    AMONG_IDS,
    BAD_STATUSES,
    GRADES,
    LIKELY_IDS,
    NAMING,
    PEOPLE,
    ROLES,
    ROW_NUMBERS,
    SERIALS,
    STATUSES,
    SYMBOLS,
    Kind,
    is_among,
    kind_of,
)

_LEADING_COLUMNS = 4  # in which every row is looked at for a label


class Label(NamedTuple):
    column: int
    text: str
    kind: Kind


class LabelFinder:
    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        names = (request.columns["id"],) if request.columns.get("id") else ROLES["id"]
        self.id_columns = [index for index, name in enumerate(table.header) if is_among(name, names)]
        self.ends = table.ends

    def positions(self) -> list[int]:
        """Those of the rows that may have a label."""
        return sorted(set(self.ends).union(*(_worded_rows(self.table, column) for column in self._label_columns())))

    def _label_columns(self) -> set[int]:
        """Where a label may stand in any row: among the ids, and in the columns before the readings."""
        header, request = self.table.header, self.request
        leading = next((index for index, name in enumerate(header) if name), 0)
        before = takewhile(
            lambda index: not (request.component_of(header[index]) or is_among(header[index], ROLES["value"])),
            range(len(header))[:_LEADING_COLUMNS],
        )
        return {0, leading, *self.id_columns, *(index for index in before if not self._says_what(index))}

    def _says_what(self, column: int) -> bool:
        """Whether a column names each row's reading, or judges it."""
        return is_among(self.table.header[column], (*NAMING, "component", *STATUSES))

    def is_grade(self, label: Label, times: int) -> bool:
        """A word that labels many of the rows may be a grade or a name, as "nominal" is among "oversize" shells."""
        if times <= max(2, len(self.table.rows) / 4) or label.column in self.id_columns:
            return False
        is_stating = label.kind in ("nominal", "upper", "lower", "minus") and not is_among(label.text, GRADES)
        return not is_stating or self._says_what(label.column)

    def label(self, cells: Sequence[str]) -> Label | None:
        """The cell that says that a row is no part."""
        for column, cell in enumerate(cells):
            if not cell or cell[-1].isdigit() or is_among(self.table.header[column], PEOPLE):
                continue
            is_id = column in self.id_columns
            kind = "statistic" if cell in SYMBOLS and (is_id or column == 0) else kind_of(cell)
            if is_id and fold(cell) in AMONG_IDS and self.is_odd(cell, column):
                kind = AMONG_IDS[fold(cell)]
            if kind is None or (len(cell) <= 2 and not self.is_odd(cell, column)):
                continue  # SD and 3S are ids among their like
            is_asked = any(map(self.request.component_of, cells)) and not self._is_in_place_of_id(cells, column)
            if is_id or not (is_asked or self._is_attribute(cells, column)):
                return Label(column, cell, kind)
        return None

    def _is_in_place_of_id(self, cells: Sequence[str], column: int) -> bool:
        """Only such a cell can label a row that names one of the study's readings."""
        table = self.table
        if is_among(table.header[column], LIKELY_IDS + ROW_NUMBERS):
            return True
        lacks_id = any(not cells[ids] and any(table.columns[ids][end] for end in self.ends) for ids in self.id_columns)
        return lacks_id and not self._says_what(column) and not self.request.component_of(cells[column])

    def _is_attribute(self, cells: Sequence[str], column: int) -> bool:
        """Whether a cell that follows its row's readings is something other than their label.

        It is if it is a verdict, a type as every row has one ("std"), or the label of the figure after it. A "max" in
        a named column may be said of a part, and is weighed once the readings are known.
        """
        is_beside = has_number(cells[column + 1 : column + 2]) and not any(self.table.header[column + 1 : column + 2])
        texts = [text_of(self.table.columns[column][position]) for position in self.ends]
        is_type = all(texts) and not any(is_among(text, ROLES["value"]) for text in texts)  # "Nominal" among "Actual"
        is_note = bool(self.table.header[column]) and len(cells[column]) > 2 and kind_of(cells[column]) == "statistic"
        is_after = any(
            (self.request.component_of(name) or is_among(name, ROLES["value"])) and cell
            for name, cell in zip(self.table.header[:column], cells, strict=False)
        )
        return is_after and (is_type or is_note or is_beside or is_among(cells[column], BAD_STATUSES))

    def is_odd(self, cell: str, column: int) -> bool:
        others = (text_of(self.table.columns[column][position]) for position in self.ends)
        shapes = {
            _shape(other) for other in others if not (other in SYMBOLS or kind_of(other) or fold(other) in AMONG_IDS)
        }
        return _shape(cell) not in shapes


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def has_number(cells: Sequence[str]) -> bool:
    return any(as_number(cell) is not None for cell in cells)


def _worded_rows(table: Table, column: int) -> Iterator[int]:
    """The rows whose cell here is a known label or the column's own name. Ids are many, so most are never looked at."""
    cells, name = table.columns[column], table.header[column]
    if table.delimiter and table.is_numbered(column) and not (has_digit(name) and name in cells):
        return
    texts = (cell for cell in table.distinct(column) if isinstance(cell, str) and cell)
    words = {text for text in texts if text.strip() == name or _is_known(text)}
    if words:
        yield from (position for position, cell in enumerate(cells) if cell in words)


def _is_known(text: str) -> bool:
    if ":" in text and text[0].isalpha() and is_among(text.partition(":")[0], SERIALS):
        return True
    return not text[-1].isdigit() and (kind_of(text) is not None or is_among(text, (*SERIALS, *AMONG_IDS)))
