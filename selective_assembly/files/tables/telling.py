"""Find a column, under a heading that is not known, that tells rows of one name apart.

It keeps a position from being averaged with a diameter, and a part's features from being counted as parts.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from selective_assembly.errors import quote
from selective_assembly.files.apartness import APART, far_apart
from selective_assembly.files.names import text_of, without_digits
from selective_assembly.files.numbers import as_number
from selective_assembly.files.request import Request
from selective_assembly.files.tables.labels import SAMPLE_ROWS, Labels
from selective_assembly.files.tables.roles import named
from selective_assembly.files.tables.table import Table
from selective_assembly.files.vocabulary import ROLES, STATUSES, is_among, kind_of


def add_telling_column(
    table: Table, request: Request, labels: Labels, values: int, ids: int | None, taken: Collection[int]
) -> str:
    """Add to ``labels`` any column whose texts go with readings of different things.

    If a column only tells an id's similar readings apart, the result is the --where that keeps one of them.
    """
    if request.columns.get("dimension") == "":
        return ""
    used = {values, ids, *labels.columns, *taken}
    likely_first = dict.fromkeys([*named(table, ROLES["dimension"]), *range(len(table.header))])
    spare = [index for index in likely_first if index not in used and _may_tell(table.header[index])]
    sizes = _largest_group(table, labels, values) if spare else {}
    parts = [] if ids is None else [text_of(table.columns[ids][row]) for row in sizes]
    if len(sizes) < 2 or 4 * len(set(parts)) > 3 * len(parts):  # a few parts were measured again, at most
        return ""
    advice = ""
    for column in spare:
        cells = [text_of(table.columns[column][row]) for row in sizes]
        groups: dict[str, list[float]] = defaultdict(list)
        for cell, size in zip(cells, sizes.values(), strict=True):
            groups[cell].append(size)
        pairs = len(set(zip(parts, cells, strict=False)))
        if len(groups) < 2 or "" in groups or 2 * pairs < 3 * len(set(parts)):
            continue
        is_grid = 2 * len(groups) <= len(sizes) or len(set(parts)) == 1
        if are_names(groups) and _tells_things(
            table, column, groups, list(sizes), has_ids=bool(parts), is_grid=is_grid
        ):
            labels.names = sorted([*labels.names, column])
            return ""
        if is_grid and pairs == len(sizes):
            advice = advice or quote(f"{table.header[column]}={cells[0]}")
    return advice


def names_readings(table: Table, column: int, values: int, *, has_serial: bool) -> bool:
    """Whether a column called "ID" names one part's characteristics. ``has_serial`` is true if the titles name a part.

    The sizes must be far apart, and since a lot of shims is like that too, it takes two more signs.
    """
    if len(table.rows) > SAMPLE_ROWS:
        return False
    sizes = _largest_group(table, Labels(), values)
    if len(sizes) < 2 or not far_apart([[size] for size in sizes.values()], same_parts=False):
        return False
    return has_serial + _are_words(table.texts(column)) + nominals_differ(table, list(sizes)) >= 2


def _may_tell(name: str) -> bool:
    return not is_among(name, STATUSES) and not kind_of(name)


def are_names(texts: Collection[str]) -> bool:
    """Not numbers, dates or times."""
    return any(re.search(r"[^\W\d]", text) and as_number(text) is None for text in texts)


def _are_words(texts: Collection[str]) -> bool:
    """Not A, B or C1, C2."""
    return len(set(map(without_digits, texts))) > 1 and max(map(len, texts)) > 1


def _tells_things(
    table: Table, column: int, groups: dict[str, list[float]], rows: Sequence[int], *, has_ids: bool, is_grid: bool
) -> bool:
    if has_ids:  # "Nominal" and "Actual" rows of each part count too
        return is_grid and (any(map(kind_of, groups)) or far_apart(groups.values(), same_parts=True))
    if nominals_differ(table, rows) or (_are_words(groups) and is_among(table.header[column], ROLES["dimension"])):
        return far_apart(groups.values(), same_parts=False)
    return is_grid and far_apart(groups.values(), APART.share_without_ids, same_parts=False)


def _largest_group(table: Table, labels: Labels, values: int) -> dict[int, float]:
    """The readings, by position, of the name that has most among the first rows."""
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for row in range(min(len(table.rows), SAMPLE_ROWS)):
        groups[tuple(table.columns[column][row] for column in labels.columns)].append(row)
    rows = max(groups.values(), key=len, default=[])
    return {row: size for row in rows if (size := as_number(table.columns[values][row])) is not None}


def nominals_differ(table: Table, rows: Sequence[int]) -> bool:
    nominals = (cells for name, cells in zip(table.header, table.columns, strict=True) if kind_of(name) == "nominal")
    return any(len({as_number(cells[row]) for row in rows} - {None}) > 1 for cells in nominals)
