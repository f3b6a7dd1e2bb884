"""Which columns say what each row is a reading of, and the groups of rows that they make.

An option or a heading such as "Characteristic" settles that for a long table. Any other column groups the rows only if
their numbers show that they are of different things, so that a position is never pooled with a diameter.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.names import carried_down, find, fold, is_unique, text_of, without_digits
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.separation import SEPARATION, far_apart
from selective_assembly.files.parts.tables.columns import role_columns
from selective_assembly.files.parts.tables.hints import Hints
from selective_assembly.files.parts.tables.table import SAMPLE_ROWS, Table
from selective_assembly.files.parts.vocabulary import (
    AXES,
    CHARACTERISTICS,
    NAMING,
    RECORDS,
    ROLES,
    STATUSES,
    is_among,
    kind_of,
)
from selective_assembly.files.sheets.sheet import ESCAPED_COLUMN
from selective_assembly.limits import MAX_NAMES

HEADING = "feature heading"  # the name of a column that is made of headings between the rows
_SURE_OF_NAMES = (*CHARACTERISTICS, "variable")  # as pandas' melt calls it

_RowsByText = dict[str, list[int]]


@dataclass
class Grouping:
    component: int | None = None
    names: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    told_apart_by: str = ""  # COLUMN=TEXT, where a column tells an id's like readings apart
    is_verbatim: bool = False  # every row has its names in full, and their spelling counts

    @property
    def columns(self) -> list[int]:
        return self.names if self.component is None else [self.component, *self.names]

    def groups(self, table: Table) -> list[tuple[list[str], Array]]:
        """Each combination of texts, in the order of the file, and the positions of its rows."""
        if not self.columns:
            return [([], np.arange(len(table.rows)))]
        if not len(table.rows):
            return []
        by_column = [
            coded(table, column, self._is_written_once(table, column), self.is_verbatim) for column in self.columns
        ]
        codes = by_column[0][1]
        for texts, by_row in by_column[1:]:
            codes = np.unique(codes * len(texts) + by_row, return_inverse=True)[1]
        sizes = np.bincount(codes)
        if len(sizes) > MAX_NAMES:
            raise InputError(f"it names over {MAX_NAMES:,} components and dimensions. Check its columns' names.")
        order = np.argsort(codes.astype(np.min_scalar_type(len(sizes))), kind="stable")  # a radix sort, for small types
        groups = sorted(filter(len, np.split(order, np.cumsum(sizes)[:-1])), key=lambda positions: positions[0])
        return [([texts[by_row[positions[0]]] for texts, by_row in by_column], positions) for positions in groups]

    def _is_written_once(self, table: Table, column: int) -> bool:
        """Whether a column's text is written once for several rows, as a feature is beside its first axis."""
        if self.is_verbatim or "" not in table.distinct(column) or table.columns[column][0] == "":
            return False
        if table.columns[column][1] == "" and is_unique(table.texts(column)):
            return column == self.component or len(table.distinct(column)) > 2 or bool(table.named(AXES))
        return column != self.component and any(
            is_among(table.header[other], AXES) for other in self.names if other != column
        )


def coded(table: Table, column: int, is_written_once: bool, is_verbatim: bool) -> tuple[list[str], Array]:
    """The distinct texts, and which of them each cell is. "Bore" and "bore" are one; "D" and "d" are two."""
    cells = carried_down(table.columns[column]) if is_written_once else table.columns[column]
    keys: dict[str, int] = {}
    texts: list[str] = []
    codes = {}
    for cell in table.distinct(column):
        text = text_of(cell)
        key = text if is_verbatim or sum(map(str.isalpha, text)) == 1 else fold(text)
        if key not in keys:
            keys[key] = len(texts)
            texts.append(text)
        codes[cell] = keys[key]
    if len(texts) <= 256:  # bytes are filled about twice as fast as an array
        return texts, np.frombuffer(bytes(map(codes.__getitem__, cells)), np.uint8).astype(np.int64)
    return texts, np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


def named_grouping(
    table: Table, options: ReadOptions, hints: Hints, values: Collection[int], *, is_long: bool
) -> Grouping:
    """The columns that an option, a heading or the study settles."""
    ids = table.named([options.columns.get("id", "")])
    components = [] if hints.component is None else [hints.component]
    if "component" in options.columns:
        components = role_columns(table, options, "component")
    elif is_long:
        components = table.named(["component", "komponente"]) + components
    component = next((column for column in components if column not in values and column not in ids), None)
    if options.columns.get("dimension") == "":
        return Grouping(component)
    names = role_columns(table, options, "dimension")[:1] if "dimension" in options.columns else []
    if is_long and not names:
        filled = [
            column for column in table.named(_SURE_OF_NAMES) if component is not None or table.is_mostly_filled(column)
        ]
        names = filled[:1] or [column for column in table.named(CHARACTERISTICS)[:1] if table.named(AXES)]
    names += [*hints.names, *table.named([HEADING])]
    return Grouping(component, sorted({*names} - {component, *values, *ids}))


@dataclass
class GroupingTrial:
    """Tries the other columns, the likeliest first. ``values`` are the columns of readings."""

    table: Table
    options: ReadOptions
    grouping: Grouping
    values: Sequence[int]
    ids: int | None
    is_long: bool

    def run(self) -> None:
        """Try the columns, and add those that split the rows to the grouping."""
        table, grouping = self.table, self.grouping
        if self.options.columns.get("dimension") == "" or not len(table.rows):
            return
        grouping.names = grouping.names or self._names_in_one_parts_report()
        pooled = []
        for column in self._candidates():
            splits = self._splits(column)
            is_naming = is_among(table.header[column], NAMING)
            if any(self._are_different_things(column, split) for split in splits):
                grouping.names = sorted([*grouping.names, column])
            elif not splits and is_naming and (self.is_long or grouping.names) and table.is_mostly_filled(column):
                grouping.names = sorted([*grouping.names, column])  # it says more of what the others have named
            elif splits and self._ids_repeat(splits[0]):
                grouping.told_apart_by = grouping.told_apart_by or self._where(column, splits[0], self._tells_apart)
            elif splits and is_naming and not self._has_a_part_in_each_row:
                pooled.append((column, splits[0]))
        pooled = [(column, split) for column, split in pooled if not find(self.options.where, [table.header[column]])]
        if pooled:
            names = listing(table.header[column] for column, _ in pooled)
            flags = " ".join(f"--where {self._where(column, split, bool)}" for column, split in pooled)
            grouping.notes.append(
                f"Its rows differ under {names}, but each is read as a part. If they are of different features, "
                f"keep one kind, as with {flags}."
            )

    def _names_in_one_parts_report(self) -> list[int]:
        """Find the columns that name the readings in a report of one part.

        They are a feature and its kind of size, under any headings, where each pair stands once with a nominal of its
        own.
        """
        table, rows = self.table, sorted(self._measured_rows)
        if not self.is_long or any(self._ids) or self.grouping.columns or not self._nominals_differ(rows):
            return []
        for first in table.named(ROLES["dimension"]):
            pair = [
                column for column in (first, first + 1) if column < len(table.header) and not table.has_numbers(column)
            ]
            texts = [table.sample_texts(column) for column in pair]
            if len(pair) == 2 and all(map(_are_words, texts)) and is_unique(map("\t".join, zip(*texts, strict=True))):
                return [] if is_unique(texts[0]) else pair
        return []

    def _candidates(self) -> list[int]:
        table = self.table
        taken = {self.ids, *self.values, *self.grouping.columns, *table.named([ESCAPED_COLUMN])}
        likely = table.named(ROLES["dimension"])
        # No other column of a wide table is looked at, unless a part has several rows.
        if not self.is_long and not (any(self._ids) and not is_unique(self._ids)):
            likely = [column for column in table.named(NAMING) if not table.has_numbers(column)]
            return [column for column in likely if column not in taken]
        others = [
            column for column, name in enumerate(table.header) if not is_among(name, STATUSES) and not kind_of(name)
        ]
        return [column for column in dict.fromkeys([*likely, *others]) if column not in taken]

    def _splits(self, column: int) -> list[_RowsByText]:
        """Each present group, among the first rows, in which this column's texts differ."""
        sample = self.table.sample_texts
        keys = (
            zip(*map(sample, self.grouping.columns), strict=True)
            if self.grouping.columns
            else [()] * len(sample(column))
        )
        texts = sample(column)
        if self.table.named(AXES) and is_among(self.table.header[column], CHARACTERISTICS):
            texts = carried_down(texts)
        groups: dict[tuple[str, ...], _RowsByText] = defaultdict(lambda: defaultdict(list))
        for row, (key, text) in enumerate(zip(keys, texts, strict=True)):
            if row in self._measured_rows:
                groups[key][text].append(row)
        return [group for group in groups.values() if len(group) > 1]

    def _are_different_things(self, column: int, split: _RowsByText) -> bool:
        name, rows = self.table.header[column], [row for rows in split.values() for row in rows]
        is_naming, is_feature = is_among(name, NAMING), is_among(name, CHARACTERISTICS)
        if self._has_a_part_in_each_row or (not is_naming and ("" in split or not _are_names(split))):
            return False
        if self._ids_repeat(split):
            if not self._tells_apart(split, share=2 / 3):
                return False
            # Two holes may be of one size. A part's "Nominal" and "Actual" rows are different things too.
            is_told = (is_feature and "dimension" not in self.options.columns) or all(map(_is_kind_of_value, split))
            return is_told or self._nominals_differ(rows) or self._are_apart(split, SEPARATION.share, same_parts=True)
        if is_among(name, RECORDS):
            return False
        is_one_each = len(split) == len(rows)
        if is_naming and (self._nominals_differ(rows) or self.table.serial):
            return True
        if not is_one_each or any(self._ids):  # parts of two grades may be far apart too
            return 2 * len(split) <= len(rows) and self._are_apart(split, SEPARATION.share_without_ids)
        if is_naming and self.is_long and self.grouping.component is None and _are_names(split):
            return True
        is_called_so = is_feature or (_are_words(split) and is_among(name, ROLES["dimension"]))
        return (is_called_so or (self._nominals_differ(rows) and _are_words(split))) and self._are_apart(
            split, SEPARATION.share
        )

    def _are_apart(self, split: _RowsByText, share: float, *, same_parts: bool = False) -> bool:
        for cells in (self.table.columns[column] for column in self.values):
            sizes = [[size for row in rows if (size := as_number(cells[row])) is not None] for rows in split.values()]
            if any(sizes) and far_apart(list(filter(None, sizes)), share, same_parts=same_parts):
                return True
        return False

    def _nominals_differ(self, rows: Sequence[int]) -> bool:
        table = self.table
        nominals = (
            cells for name, cells in zip(table.header, table.columns, strict=True) if kind_of(name) == "nominal"
        )
        return any(len({as_number(cells[row]) for row in rows} - {None}) > 1 for cells in nominals)

    def _ids_repeat(self, split: _RowsByText) -> bool:
        """Whether the ids repeat, beyond a few parts that were measured again."""
        ids = [self._ids[row] for rows in split.values() for row in rows if self._ids[row]]
        return bool(ids) and 4 * len(set(ids)) <= 3 * len(ids)

    def _tells_apart(self, split: _RowsByText, share: float = 1.0) -> bool:
        """Whether so much of the rows is left once each id counts once under each text."""
        pairs = Counter((text, self._ids[row]) for text, rows in split.items() for row in rows)
        ids = {key for _, key in pairs}
        return len(pairs) >= share * pairs.total() or (share < 1 and 2 * len(pairs) >= 3 * len(ids))

    def _where(self, column: int, split: _RowsByText, is_useful: Callable[[_RowsByText], bool]) -> str:
        return quote(f"{self.table.header[column]}={next(iter(split))}") if is_useful(split) else ""

    @cached_property
    def _ids(self) -> list[str]:
        if self.ids is None:
            return [""] * min(len(self.table.rows), SAMPLE_ROWS)
        ids = self.table.sample_texts(self.ids)
        return carried_down(ids) if ids[1:2] == [""] and is_unique(ids) else ids  # each may be written once

    @cached_property
    def _measured_rows(self) -> set[int]:
        """The rows that hold a part's readings.

        Notes, units and other rows without an id say nothing of how the rows are grouped.
        """
        sample = zip(*(self.table.columns[column][:SAMPLE_ROWS] for column in self.values), strict=True)
        rows = {row for row, cells in enumerate(sample) if any(as_number(cell) is not None for cell in cells)}
        return {row for row in rows if self._ids[row]} or rows

    @cached_property
    def _has_a_part_in_each_row(self) -> bool:
        return not self.is_long and is_unique(self._ids)


def _are_names(texts: Collection[str]) -> bool:
    """Whether the texts are names, and not numbers, dates or times."""
    return any(any(map(str.isalpha, text)) and as_number(text) is None for text in texts)


def _are_words(texts: Collection[str]) -> bool:
    """Whether the texts are words, and not codes such as A, B or C1, C2."""
    return len(set(map(without_digits, texts))) > 1 and max(map(len, texts)) > 1


def _is_kind_of_value(text: str) -> bool:
    return kind_of(text) is not None or is_among(text, ROLES["value"])


def names_characteristics(table: Table, column: int, values: int) -> bool:
    """Whether a column called "ID" names one part's characteristics.

    The sizes must be far apart, and since a lot of shims is like that too, it takes two more signs.
    """
    if len(table.rows) > SAMPLE_ROWS:
        return False
    trial = GroupingTrial(table, ReadOptions(), Grouping(), [values], None, is_long=True)
    rows = sorted(trial._measured_rows)
    if len(rows) < 2 or not trial._are_apart({str(row): [row] for row in rows}, SEPARATION.share):
        return False
    signs = [bool(table.serial), _are_words(table.texts(column)), trial._nominals_differ(rows)]
    return signs.count(True) >= 2
