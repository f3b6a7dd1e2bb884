"""Find the columns that say what each row is a reading of, and group the rows by them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from statistics import median

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, quote
from selective_assembly.files.names import fold, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.request import Request
from selective_assembly.files.tables.roles import named, role_columns
from selective_assembly.files.tables.table import HEAD_ROWS, Table
from selective_assembly.files.vocabulary import AXES, NAMING, ROLES, STATUSES, is_among, kind_of
from selective_assembly.limits import MAX_NAMES

SAMPLE_ROWS = 5000  # in which a column shows whether it names readings
# Groups of readings are of different things if their middles lie this many of their own ranges apart ...
_RANGES_APART = 5
# ... and, unless each part is in every group, also differ by this share of their size.
_SHARE_APART = 0.2


@dataclass
class Labels:
    owner: int | None = None  # the column of components
    names: list[int] = field(default_factory=list)

    @property
    def columns(self) -> list[int]:
        return [*([] if self.owner is None else [self.owner]), *self.names]


def find_labels(table: Table, request: Request, values: Collection[int], *, is_long: bool) -> Labels:
    """A column called "part" or "name" can be anything, so it counts only if it holds the study's names."""
    given_ids = named(table, [request.columns["id"]]) if request.columns.get("id") else []
    free = [index for index in range(len(table.header)) if index not in values and index not in given_ids]
    components = tuple(request.names)
    owners = [index for index in role_columns(table, request, "component") if index in free]
    holding = [index for index in owners if any(is_among(cell, components) for cell in table.distinct(index))]
    certain = owners if "component" in request.columns else named(table, ["component", "komponente"])
    owner = next((index for index in [*holding, *certain] if index in free), None)
    likely = role_columns(table, request, "dimension")
    sure = {*named(table, NAMING), *(likely if "dimension" in request.columns else ())}
    likely += named(table, ROLES["component"])
    names = [
        index
        for index in free
        if index != owner
        and (
            (index in sure and (is_long or not table.has_numbers(index)))
            or _holds_asked_names(table, request, index, is_likely=is_long and index in likely, is_long=is_long)
        )
    ]
    return Labels(owner, names)


def _holds_asked_names(table: Table, request: Request, column: int, *, is_likely: bool, is_long: bool) -> bool:
    """Any column may hold the study's `column`. A component's own name counts only under a usual heading."""
    cells = table.distinct(column) if is_likely else set(table.columns[column][: SAMPLE_ROWS if is_long else HEAD_ROWS])
    asked = [text for cell in cells if request.component_of(text := text_of(cell))]
    if is_likely:
        return bool(asked)
    return any(as_number(text) is None and not is_among(text, tuple(request.names)) for text in asked)


def group_rows(table: Table, labels: Labels, request: Request) -> list[tuple[list[str], Array]]:
    """Each combination of labels, in the order of the file, and the positions of its rows."""
    count = len(table.rows)
    if not labels.columns or not count:
        return [([], np.arange(count))] * bool(count)
    coded = [_coded(_carried_down(table, labels, column), table.distinct(column), request) for column in labels.columns]
    codes = coded[0][1]
    for texts, more in coded[1:]:
        codes = np.unique(codes * len(texts) + more, return_inverse=True)[1]
    sizes = np.bincount(codes)
    if len(sizes) > MAX_NAMES:
        raise InputError(f"it names over {MAX_NAMES:,} components and dimensions. Check its columns' names.")
    order = np.argsort(codes.astype(np.min_scalar_type(len(sizes))), kind="stable")  # a radix sort, for small types
    groups = sorted(filter(len, np.split(order, np.cumsum(sizes)[:-1])), key=lambda positions: positions[0])
    return [([texts[by_row[positions[0]]] for texts, by_row in coded], positions) for positions in groups]


def _carried_down(table: Table, labels: Labels, column: int) -> Sequence[object]:
    """A feature that is written once, beside or above its axes, holds for them all."""
    cells = table.columns[column]
    has_axes = any(is_among(table.header[other], AXES) for other in labels.names if other != column)
    if not has_axes or column == labels.owner or "" not in cells:
        return cells
    return list(accumulate(cells, lambda last, cell: last if cell == "" else cell))


def _coded(cells: Sequence[object], distinct: Collection[object], request: Request) -> tuple[list[str], Array]:
    """The distinct labels, and which of them each cell is. "Bore" and "bore" are one; "D" and "d" are two."""
    spellings = Counter(map(fold, {name for names in request.names.values() for name in names}))
    keys: dict[str, int] = {}
    texts: list[str] = []
    codes = {}
    for cell in distinct:
        text = text_of(cell)
        key = text if len(text) == 1 or spellings[fold(text)] > 1 else fold(text)
        codes[cell] = keys.setdefault(key, len(keys))
        texts += [text] * (len(keys) > len(texts))
    if len(texts) <= 256:  # bytes are filled about twice as fast as an array
        return texts, np.frombuffer(bytes(map(codes.__getitem__, cells)), np.uint8).astype(np.int64)
    return texts, np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


def add_telling_column(table: Table, labels: Labels, values: int, ids: int | None, taken: Collection[int]) -> str:
    """Make a label of any other column that shows rows of one name to be readings of different things.

    That keeps a position from being averaged with a diameter, or a part's features from being counted as parts, under
    headings that are not known. If the column only tells an id's similar readings apart, the result is the --where
    that keeps one of them.
    """
    used = {values, ids, *labels.columns, *taken}
    spare = [
        index
        for index in dict.fromkeys([*named(table, ROLES["dimension"]), *range(len(table.header))])
        if index not in used and not is_among(table.header[index], STATUSES) and not kind_of(table.header[index])
    ]
    if not spare:
        return ""
    rows = _largest_group(table, labels, values)
    parts = [text_of(table.columns[ids][row]) for row in rows] if ids is not None else []
    if len(rows) < 2 or 4 * len(set(parts)) > 3 * len(parts):
        return ""
    hint = ""
    for column in spare:
        cells = [text_of(table.columns[column][row]) for row in rows]
        groups: dict[str, list[float]] = defaultdict(list)
        for cell, value in zip(cells, rows.values(), strict=True):
            groups[cell].append(value)
        pairs = len(set(zip(parts, cells, strict=False)))
        if len(groups) < 2 or "" in groups or (parts and pairs < 1.5 * len(set(parts))):
            continue
        is_worded = any(as_number(cell) is None for cell in groups)
        is_named = is_among(table.header[column], ROLES["dimension"]) or _nominals_differ(table, list(rows))
        is_grid = 2 * len(groups) <= len(rows) or len(set(parts)) == 1
        if (
            is_worded
            and (is_grid or (is_named and not parts))
            and (
                (bool(parts) and any(kind_of(cell) for cell in groups))
                or _far_apart(list(groups.values()), bool(parts))
            )
        ):
            labels.names = sorted([*labels.names, column])
            return ""
        if parts and is_grid and pairs == len(rows):
            hint = hint or quote(f"{table.header[column]}={cells[0]}")
    return hint


def _largest_group(table: Table, labels: Labels, values: int) -> dict[int, float]:
    """The readings, by position, of the name that has most among the first rows."""
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row in range(min(len(table.rows), SAMPLE_ROWS)):
        groups[tuple(table.columns[column][row] for column in labels.columns)].append(row)
    rows = max(groups.values(), key=len, default=[])
    return {row: value for row in rows if (value := as_number(table.columns[values][row])) is not None}


def _nominals_differ(table: Table, rows: Sequence[int]) -> bool:
    nominals = (cells for name, cells in zip(table.header, table.columns, strict=True) if kind_of(name) == "nominal")
    return any(len({as_number(cells[row]) for row in rows} - {None}) > 1 for cells in nominals)


def _far_apart(groups: Sequence[Sequence[float]], same_parts: bool) -> bool:
    middles = [median(group) for group in groups]
    span = max(middles) - min(middles)
    if span <= _RANGES_APART * median(max(group) - min(group) for group in groups):
        return False
    return span > _SHARE_APART * max(map(abs, middles)) or (same_parts and min(map(len, groups)) > 1)
