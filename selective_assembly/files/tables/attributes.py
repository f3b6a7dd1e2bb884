"""Tell a column that names each row's reading from one that only describes its part, as "axis" may do either."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from selective_assembly.errors import listing, quote
from selective_assembly.files.apartness import APART, far_apart
from selective_assembly.files.names import find, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.request import Request
from selective_assembly.files.tables.header import heading_of, serial_in
from selective_assembly.files.tables.labels import SAMPLE_ROWS, Labels, carried_down
from selective_assembly.files.tables.roles import is_unique
from selective_assembly.files.tables.table import Table
from selective_assembly.files.tables.telling import are_names, nominals_differ
from selective_assembly.files.vocabulary import CHARACTERISTICS, SERIALS, is_among

_RowsByText = dict[tuple[str, ...], list[int]]


@dataclass(frozen=True)
class Trial:
    """Keeps the doubtful columns among the labels only if the rows that they part are of different things."""

    table: Table
    request: Request
    values: Sequence[int]
    ids: int | None
    is_long: bool

    def settle(self, labels: Labels) -> list[str]:
        """Changes ``labels``, and gives any warning."""
        doubtful = labels.doubtful
        if not doubtful:
            return []
        groups = self._parted([column for column in labels.columns if column not in doubtful], doubtful)
        if any(self._are_features(group, doubtful) for group in groups):
            return []
        # The report of one part has each name once. But a study that names a column or a component asks for its rows.
        is_open = self.is_long and labels.owner is None and "dimension" not in self.request.columns
        may_be_report = is_open or not self.request.names
        if any(self._are_different_things(group, may_be_report=may_be_report) for group in groups):
            return []
        if not (groups or self._is_part_by_part()):
            return []
        labels.owner = None if labels.owner in doubtful else labels.owner
        labels.names = [column for column in labels.names if column not in doubtful]
        if not groups or self._is_part_by_part() or self._ids_repeat(groups[0]):
            return []  # ids that repeat get a message of their own
        names, first = [self.table.header[column] for column in doubtful], next(iter(groups[0]))
        if all(find(self.request.where, [name]) for name in names):
            return []
        options = " ".join(f"--where {quote(f'{name}={text}')}" for name, text in zip(names, first, strict=True))
        return [
            f"Its rows differ under {listing(names)}, but each is read as a part. If they are of different features, "
            f"keep one kind, as with {options}."
        ]

    def _parted(self, sure: Sequence[int], doubtful: Sequence[int]) -> list[_RowsByText]:
        """Each group of rows with the same sure labels in which the doubtful ones differ."""
        groups: dict[tuple[str, ...], _RowsByText] = defaultdict(lambda: defaultdict(list))
        for row in range(min(len(self.table.rows), SAMPLE_ROWS)):
            groups[self._texts(row, sure)][self._texts(row, doubtful)].append(row)
        return [group for group in groups.values() if len(group) > 1]

    def _texts(self, row: int, columns: Sequence[int]) -> tuple[str, ...]:
        return tuple(text_of(self.table.columns[column][row]) for column in columns)

    def _are_features(self, group: _RowsByText, doubtful: Sequence[int]) -> bool:
        """Two holes may be of one size, so "feature" is believed if a part has several, or each long row has one."""
        is_called_so = any(is_among(self.table.header[column], CHARACTERISTICS) for column in doubtful)
        if not is_called_so or "dimension" in self.request.columns:
            return False
        return self._ids_repeat(group) or (self.is_long and all(map(are_names, group)))

    def _are_different_things(self, group: _RowsByText, *, may_be_report: bool) -> bool:
        table, rows = self.table, sorted(row for rows in group.values() for row in rows)
        if self._is_part_by_part():
            return False
        if nominals_differ(table, rows) or serial_in(heading_of(table.above), None):
            return True
        if self._ids_repeat(group):
            return not self.request.names or self._are_apart(group, APART.share, same_parts=True)
        is_of_component = any(is_among(table.header[column], tuple(self.request.names)) for column in self.values)
        if is_of_component or self._has_part_ids():  # and then even grades of one size may be far apart
            return 2 * len(group) <= len(rows) and self._are_apart(group, APART.share_without_ids)
        is_report = may_be_report and len(group) == len(rows) and are_names(list(map("".join, group)))
        return is_report or self._are_apart(group, APART.share)

    def _are_apart(self, group: _RowsByText, share: float, *, same_parts: bool = False) -> bool:
        for cells in (self.table.columns[column] for column in self.values):
            sizes = [[size for row in rows if (size := as_number(cells[row])) is not None] for rows in group.values()]
            if any(sizes) and far_apart(list(filter(None, sizes)), share, same_parts=same_parts):
                return True
        return False

    def _ids_repeat(self, group: _RowsByText) -> bool:
        ids = carried_down(self._ids) if self._ids[1:2] == [""] else self._ids  # each may be written once
        parts = [ids[row] for rows in group.values() for row in rows if ids]
        return any(parts) and not is_unique(parts)

    def _is_part_by_part(self) -> bool:
        """A wide table with a part of its own in each row."""
        return not self.is_long and self._has_part_ids() and is_unique(self._ids) and self._ids[1:2] != [""]

    def _has_part_ids(self) -> bool:
        """Plain numbers under "ID" or "No" may count a part's features."""
        if self.ids is None or not any(self._ids):
            return False
        return is_among(self.table.header[self.ids], SERIALS) or not "".join(self._ids).isdecimal()

    @cached_property
    def _ids(self) -> list[str]:
        return [] if self.ids is None else list(map(text_of, self.table.columns[self.ids][:SAMPLE_ROWS]))
