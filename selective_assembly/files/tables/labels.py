"""Find the columns that say what each row is a reading of, and group the rows by them."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError
from selective_assembly.files.names import fold, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.request import Request
from selective_assembly.files.tables.roles import named, role_columns
from selective_assembly.files.tables.table import HEAD_ROWS, Table
from selective_assembly.files.vocabulary import AXES, CHARACTERISTICS, NAMING, ROLES, SERIALS, is_among
from selective_assembly.limits import MAX_NAMES

SAMPLE_ROWS = 5000  # in which a column shows whether it names readings
HEADING = "feature heading"  # the name of the column that is made of headings


@dataclass
class Labels:
    owner: int | None = None  # the column of components
    names: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)  # those of the columns that only their heading speaks for

    @property
    def columns(self) -> list[int]:
        return [*([] if self.owner is None else [self.owner]), *self.names]


def find_labels(table: Table, request: Request, values: Collection[int], *, is_long: bool) -> Labels:
    """A column called "part" or "name" can be anything, so it counts only if it holds the study's names.

    Without them, an "axis" is doubtful, and so is "feature" where other columns say what is measured.
    """
    given_ids = named(table, [request.columns["id"]]) if request.columns.get("id") else []
    free = [index for index in range(len(table.header)) if index not in values and index not in given_ids]
    components = tuple(request.names)
    owners = [index for index in role_columns(table, request, "component") if index in free]
    holding = [index for index in owners if any(is_among(cell, components) for cell in table.distinct(index))]
    certain = owners if "component" in request.columns else named(table, ["component", "komponente"])
    owner = next((index for index in [*holding, *certain] if index in free), None)
    is_owner_sure = is_long or holding or "component" in request.columns or not request.names
    doubtful = [] if owner is None or is_owner_sure else [owner]
    if request.columns.get("dimension") == "":
        return Labels(owner, [], doubtful)
    likely = role_columns(table, request, "dimension")
    given = likely if "dimension" in request.columns else []
    naming = [index for index in named(table, NAMING) if is_long or not table.has_numbers(index)]
    likely = [*likely, *named(table, ROLES["component"])] if is_long else naming
    free = [index for index in free if index != owner]
    sure = given + [
        index
        for index in free
        if index not in given and _holds_asked_names(table, request, index, is_likely=index in likely, is_long=is_long)
    ]
    sure = [*(sure or (named(table, CHARACTERISTICS) if is_long else [])), *named(table, [HEADING])]
    doubtful += [index for index in free if index in naming and index not in sure]
    return Labels(owner, [index for index in free if index in sure or index in naming], doubtful)


def _holds_asked_names(table: Table, request: Request, column: int, *, is_likely: bool, is_long: bool) -> bool:
    """Any column may hold the study's `column`. A component's own name counts only under a usual heading."""
    if is_likely:
        return any(request.component_of(text_of(cell)) for cell in table.distinct(column))
    cells = table.columns[column][: SAMPLE_ROWS if is_long else HEAD_ROWS]
    if all(as_number(cell) is not None for cell in cells[:3]):
        return False
    asked = [text for text in map(text_of, set(cells)) if request.component_of(text)]
    return any(as_number(text) is None and not is_among(text, tuple(request.names)) for text in asked)


def group_rows(table: Table, labels: Labels, request: Request) -> list[tuple[list[str], Array]]:
    """Each combination of labels, in the order of the file, and the positions of its rows."""
    count = len(table.rows)
    if not labels.columns or not count:
        return [([], np.arange(count))] * (not labels.columns)
    coded = [_coded(_label_cells(table, labels, column), table.distinct(column), request) for column in labels.columns]
    codes = coded[0][1]
    for texts, more in coded[1:]:
        codes = np.unique(codes * len(texts) + more, return_inverse=True)[1]
    sizes = np.bincount(codes)
    if len(sizes) > MAX_NAMES:
        raise InputError(f"it names over {MAX_NAMES:,} components and dimensions. Check its columns' names.")
    order = np.argsort(codes.astype(np.min_scalar_type(len(sizes))), kind="stable")  # a radix sort, for small types
    groups = sorted(filter(len, np.split(order, np.cumsum(sizes)[:-1])), key=lambda positions: positions[0])
    return [([texts[by_row[positions[0]]] for texts, by_row in coded], positions) for positions in groups]


def _label_cells(table: Table, labels: Labels, column: int) -> Sequence[object]:
    """A feature that is written once, beside or above its axes, holds for them all."""
    cells = table.columns[column]
    has_axes = any(is_among(table.header[other], AXES) for other in labels.names if other != column)
    return carried_down(cells) if has_axes and column != labels.owner and "" in cells else cells


def carried_down(cells: Iterable[Any]) -> list[Any]:
    """With each empty cell filled from the one above it."""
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


def with_headings(table: Table, request: Request, values: int) -> Table:
    """Where a long table's first feature stands on a row of its own, above its readings, move them all to a column."""
    title = list(filter(None, map(text_of, table.above[-1]))) if table.above else []
    blank = [position for position, cell in enumerate(table.columns[values][:MAX_NAMES]) if cell == ""]
    filled = {position: list(filter(None, map(text_of, table.row(position)))) for position in blank}
    headings = {position: texts[0] for position, texts in filled.items() if len(texts) == 1}
    # In two columns, a name alone is more likely a missing reading.
    has_room = len(table.header) > 2 or named(table, AXES)
    components = tuple(request.names)
    of_components = {position: text for position, text in headings.items() if is_among(text, components)}
    if of_components and (0 in of_components or is_among("".join(title), components)):
        headings = of_components  # each component's table stands under its name
    elif not (headings and has_room and (0 in headings or len(title) == 1)) or named(table, SERIALS):
        return table
    if named(table, ["component"]):
        return table
    cells = carried_down(["".join(title[:1]), *(headings.get(row, "") for row in range(len(table.rows)))])
    headed = replace(table, header=[HEADING, *table.header], columns=[cells[1:], *table.columns])
    return headed.keep(~np.isin(np.arange(len(table.rows)), list(headings)))
