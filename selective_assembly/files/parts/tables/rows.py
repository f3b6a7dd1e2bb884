"""Which rows are parts.

1. A row with an id like its neighbours' is a part, whatever its other cells say.
2. A row with a known label in place of its id or of a reading is none. Nor are a repeated header, units and notes.
3. Any other row is a part, unless it stands before or after all the parts, and its label or its numbers show that it
   states a limit or sums them up. Where they only suggest so, it is a part, with a warning.
4. A row between two parts is a part, whatever its remark, unless it is a subtotal that no part's reading could be.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.metadata import metadata_of, serial_in
from selective_assembly.files.parts.names import fold, has_digit, is_unit, text_of, without_digits
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.readings import Readings, Series, Specification
from selective_assembly.files.parts.tables.edges import Edges
from selective_assembly.files.parts.tables.table import SAMPLE_ROWS, Row, Table
from selective_assembly.files.parts.vocabulary import (
    AMONG_IDS,
    ID_NAMES,
    SERIALS,
    SUMMARIES,
    SYMBOLS,
    TOTALS,
    Kind,
    is_among,
    kind_in_remark,
    kind_of,
)

_MOST_LISTED = 12
_FAULTY_READING = re.compile(r"[=#]|[0-9]+[.,]\w+$")  # a formula, an error or a mistyped number


@dataclass
class NonData:
    """The rows that are not parts, by position."""

    positions: set[int] = field(default_factory=set)
    named: dict[int, str] = field(default_factory=dict)  # those to tell the user of, with their labels
    doubtful: dict[int, str] = field(default_factory=dict)  # parts that may be none, with their labels
    stating: list[tuple[Kind, Row]] = field(default_factory=list)  # nominals, limits and units
    serials: dict[int, str] = field(default_factory=dict)  # that stand among the rows, as in joined reports


def row_notes(table: Table, found: Collection[NonData]) -> Iterator[str]:
    """The warnings for all of a table's panels."""
    named = {position: text for rows in found for position, text in rows.named.items()}
    doubtful = {position: text for rows in found for position, text in rows.doubtful.items()}
    if named:
        labelled = {position: quote(text) if text else "a statistic" for position, text in sorted(named.items())}
        listed = [f"{table.rows[position]} ({label})" for position, label in labelled.items()]
        shown = ", ".join(listed[:_MOST_LISTED] + (["..."] if len(listed) > _MOST_LISTED else []))
        yield f"These rows are not parts and were left out: {shown}. If any is one, name the parts' rows with --rows."
    for has_label in (True, False):
        if positions := sorted(position for position, text in doubtful.items() if bool(text) == has_label):
            rows = ", ".join(str(table.rows[position]) for position in positions[:5])
            labels = listing(dict.fromkeys(doubtful[position] for position in positions), 5)
            sign = (
                f"The label {labels} (row {rows}) is unlike the rest"
                if has_label
                else f"Row {rows} holds a statistic of those above it"
            )
            yield (
                f"{sign}. Such a row is read as a part; if it is a nominal, a limit, a master or a statistic, name the "
                "parts' rows with --rows."
            )


class Sieve:
    """Separates parts from other rows in one panel: the columns of ``readings`` that share their ``ids``, or have none.

    ``groups`` holds the positions of the rows of each name, by the ``naming`` columns. ``foreign`` columns are those
    of other panels.
    """

    def __init__(
        self,
        table: Table,
        readings: Sequence[int],
        ids: int | None,
        groups: Sequence[Array],
        naming: Collection[int],
        foreign: Collection[int],
    ) -> None:
        self.table, self.readings, self.ids, self.groups, self.naming = table, readings, ids, groups, naming
        self.own = [column for column in range(len(table.header)) if column not in foreign]
        self.found = NonData()
        self.edges = Edges(table, readings, ids, naming, self.found.named)

    def sift(self) -> NonData:
        unsettled = set()
        for position in self._positions_to_look_at():
            cells = self._cells(position)
            if not self._has_id(cells) and not self._takes_out(position, cells):
                unsettled.add(position)
        for rows in self._blocks(unsettled):
            for verdict in self.edges.judge(rows, unsettled):
                if verdict.is_proven:
                    self._leave_out(verdict.position, verdict.label.text, verdict.label.kind)
                else:
                    self.found.doubtful[verdict.position] = verdict.label.text
        self._doubt_odd_ids()
        return self.found

    def _blocks(self, unsettled: set[int]) -> list[list[int]]:
        """The rows that are left of each name. Exports that were joined each have edges of their own."""
        if not unsettled:
            return []
        every = np.arange(len(self.table.rows))
        is_out, is_unsettled = np.isin(every, list(self.found.positions)), np.isin(every, list(unsettled))
        export = np.cumsum(is_out & ~np.isin(every, list(self.found.named)))  # by the headers above a row
        groups = (positions[~is_out[positions]] for positions in self.groups)
        blocks = (block for rows in groups for block in np.split(rows, np.flatnonzero(np.diff(export[rows])) + 1))
        return [block.tolist() for block in blocks if is_unsettled[block].any()]

    def _cells(self, position: int) -> list[str]:
        return [text_of(cell) if column in self.own else "" for column, cell in enumerate(self.table.row(position))]

    def _positions_to_look_at(self) -> list[int]:
        """The rows that may be no parts: those at the ends, and any with a word where a label may stand."""
        table, columns = self.table, {0, *self.readings[:1]} if self.ids is None else {self.ids}
        if self.ids is None:
            columns |= {column for column in self.own if column not in self.naming and not table.has_numbers(column)}
        positions = set(table.ends)
        for column in columns:
            if len(table.rows) <= SAMPLE_ROWS or not table.is_numbered(column):
                words = {cell for cell in table.distinct(column) if self._may_label(cell, column)}
                if words:
                    positions.update(position for position, cell in enumerate(table.columns[column]) if cell in words)
        return sorted(positions)

    def _may_label(self, cell: object, column: int) -> bool:
        if not isinstance(cell, str):
            return False
        if not (text := cell.strip()):
            return column == self.ids and len(self.table.rows) < 10**5
        if text == self.table.header[column] or is_among(text.partition(":")[0], SERIALS):
            return True
        has_word = not text[-1].isdigit() or " " in text
        return has_word and (fold(text) in AMONG_IDS or kind_in_remark(text) is not None)

    def _has_id(self, cells: Sequence[str]) -> bool:
        if self.ids is None or not (text := cells[self.ids]) or text == self.table.header[self.ids]:
            return False
        if len(text.split()) > 2 and sum(map(bool, cells)) == 1:
            return False  # a note
        if self._ids_have_digits:
            is_title = ":" in text and all(as_number(cells[column]) is None for column in self.readings)
            return has_digit(text) and (self._is_like_the_ids(text) or not (kind_in_remark(text) or is_title))
        return kind_of(text) is None or len(text) <= 2

    def _is_like_the_ids(self, text: str) -> bool:
        """Whether a text is like the ids around it, as 3S is among 4S and 5S."""
        shapes = Counter(map(without_digits, self._ids_at_the_ends))
        return shapes[without_digits(text)] > max(1, shapes.total() / 3)

    @cached_property
    def _ids_at_the_ends(self) -> list[str]:
        cells = [] if self.ids is None else [self.table.columns[self.ids][position] for position in self.table.ends]
        return list(filter(None, map(text_of, cells)))

    @cached_property
    def _ids_have_digits(self) -> bool:
        """Whether the ids have digits, or else are words or letters. A table may have more statistics than parts."""
        plain = [text for text in self._ids_at_the_ends if not kind_of(text) and text not in SYMBOLS]
        return 3 * sum(map(has_digit, plain)) >= len(plain) > 0

    def _takes_out(self, position: int, cells: list[str]) -> bool:
        """Whether a row is no part by its label, or is a repeated header, units or a note (rule 2 above)."""
        table, found = self.table, self.found
        filled = list(filter(None, cells))
        has_number = any(as_number(cells[column]) is not None for column in self.readings)
        if not filled:
            return False
        # Right under the header, other names are its translation.
        if not has_number and 0 < position < len(table.rows) - 1 and self._is_other_header(cells):
            raise InputError(
                f"row {table.rows[position]} starts another table, under {quote(', '.join(filled))}. Put each table in "
                "a file or a sheet of its own, or side by side; or choose one with --header-row and --rows."
            )
        if self._is_header(cells) or (len(filled) <= 2 and self._takes_serial(position, filled)):
            found.positions.add(position)
            return True
        # A word in one column of numbers, beside a reading in another, is left to rule 3.
        label_columns = [] if self.ids is None else [self.ids]
        if not has_number:
            label_columns += self.readings
        for column in label_columns:
            if (kind := self._kind_in_place(cells[column], column)) is not None:
                self._leave_out(position, cells[column], kind)
                is_over_figures = column != self.ids and not has_number and position + 1 < len(table.rows)
                if is_over_figures and table.rows[position + 1] == table.rows[position] + 1:
                    self._leave_out(position + 1, f"under {cells[column]}", "statistic")
                return True
        is_faulty = any(_FAULTY_READING.match(cells[column]) for column in self.readings)
        if position in found.positions or has_number or is_faulty:
            return position in found.positions
        if position == 0 and any(cells[column] for column in self.readings) and self._are_units(cells):
            self._leave_out(position, filled[0], "unit", is_named=not any(map(is_unit, filled)))
        elif self._is_note(position, cells):
            self._leave_out(position, filled[0], kind_of(filled[0]))
        return position in found.positions

    def _is_header(self, cells: Sequence[str]) -> bool:
        """Whether a row is the header again, or its names of readings, as over a block of statistics."""
        header = self.table.header
        is_over_block = self.ids is not None and (not cells[self.ids] or is_among(cells[self.ids], SUMMARIES))
        repeated = self.readings if is_over_block else [column for column in self.own if column not in self.naming]
        return all(cells[column] == header[column] for column in repeated)

    def _takes_serial(self, position: int, filled: Sequence[str]) -> bool:
        if serial := serial_in(metadata_of([filled]), None):
            self.found.serials[position] = serial[1]
        return serial is not None

    def _is_other_header(self, cells: Sequence[str]) -> bool:
        """Whether a row gives new names to the columns, so that the rows under it are of something else."""
        header = self.table.header
        if self.ids is None or not all(cells[column] for column in (self.ids, *self.readings)):
            return False
        is_renamed = any(fold(cells[column]) != fold(header[column]) for column in self.readings)
        return is_renamed and (fold(cells[self.ids]) == fold(header[self.ids]) or is_among(cells[self.ids], ID_NAMES))

    def _kind_in_place(self, text: str, column: int) -> Kind | None:
        if column != self.ids:
            return kind_of(text) if len(text) > 2 and not has_digit(text) else None
        if text in SYMBOLS:
            return "statistic"
        return kind_of(text) or AMONG_IDS.get(fold(text))

    def _are_units(self, cells: Sequence[str]) -> bool:
        """Whether a row gives units: short texts right under the header, with nothing that a part has."""
        texts = [cell for column, cell in enumerate(cells) if cell and column not in self.naming]
        has_name = any(cells[column] and not is_unit(cells[column]) for column in self.naming)
        return not has_name and all(len(text) <= 12 and as_number(text) is None for text in texts)

    def _is_note(self, position: int, cells: Sequence[str]) -> bool:
        """Whether a row is a note.

        A note has words and no id where the parts have one, or follows them and is no failed reading.
        """
        filled = list(filter(None, cells))
        if self.ids is not None and cells[self.ids]:
            return True
        if position <= self._last_measured:
            return False
        follows_gap = self.table.rows[position] - self.table.rows[self._last_measured] > position - self._last_measured
        is_sentence = len(filled[0].split()) > 2 or filled[0].lower() in ("end", "ende", "eof")
        return bool(follows_gap and len(filled) <= 2) or (is_sentence and len(filled) == 1)

    @cached_property
    def _last_measured(self) -> int:
        return max((position for position in self.table.ends if self.edges.figures(position)), default=0)

    def _leave_out(self, position: int, label: str, kind: Kind | None, *, is_named: bool = True) -> None:
        self.found.positions.add(position)
        if is_named:
            self.found.named[position] = label
        if kind is not None:
            self.found.stating.append((kind, self.table.row(position)))

    def _doubt_odd_ids(self) -> None:
        """Mark odd ids as doubtful.

        Those are words among ids with digits, as of a master that is measured every hour; or a lone other stem at an
        end.
        """
        if self.ids is None or not self._ids_have_digits:
            return
        table, cells = self.table, self.table.columns[self.ids]
        words = (
            set()
            if table.is_numbered(self.ids)
            else {text for text in table.texts(self.ids) if text and not has_digit(text)}
        )
        odd = [position for position, cell in enumerate(cells) if text_of(cell) in words] if words else []
        stems = {
            position: "".join(filter(str.isalpha, text_of(cells[position])))
            for position in table.ends
            if position not in self.found.positions
        }
        times = Counter(stems.values())
        if len(times) == 2 and times.total() > 2:
            odd += [position for position, stem in stems.items() if times[stem] == 1 and len(stem) > 1]
        self.found.doubtful.update(
            {position: text_of(cells[position]) for position in odd if position not in self.found.positions}
        )


def without_totals(readings: Readings) -> Readings:
    """Drop a row "Total" or "Mean" from rows that name the readings, unless it has a nominal or a study names it."""
    totals = [series for series in readings.series if _is_total(series)]
    if readings.is_wide or len(totals) in (0, len(readings.series)):
        return readings
    return replace(readings, series=[replace(series, is_listed=series not in totals) for series in readings.series])


def _is_total(series: Series) -> bool:
    if not series.names or series.part_types or replace(series.specification, unit=None) != Specification():
        return False
    # Under a feature, "Max" is its largest diameter.
    name = series.names[-1]
    return kind_of(name) == "statistic" and (len(series.names) == 1 or is_among(name, TOTALS))
