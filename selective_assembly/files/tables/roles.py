"""Find what a table's columns are for: which name the readings, which hold them, and which hold the ids."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.names import find, fold, text_of, without_unit
from selective_assembly.files.numbers import as_number
from selective_assembly.files.readings import NoReadingsError
from selective_assembly.files.request import Request
from selective_assembly.files.sheets import ESCAPED_COLUMN
from selective_assembly.files.tables.table import HEAD_ROWS, Table, is_empty
from selective_assembly.files.vocabulary import COUNTERS, LIKELY_IDS, ROLES, ROW_NUMBERS, is_among, kind_of

_CODE = re.compile(r"(?![0-9]{1,4}[./-]\w{1,3}[./-][0-9]{2})(?=.*[0-9])(?=.*[A-Za-z])[\w#./-]+")  # S7, but no date


def role_columns(table: Table, request: Request, role: str) -> list[int]:
    """The columns that could play a role, the likeliest first."""
    given = request.columns.get(role)
    if given is None:
        return named(table, ROLES[role])
    if found := named(table, [given]) or (given.isdecimal() and _at_position(table, given)):
        return found
    if given == "":
        return []
    # Our own leftovers, pooled with a gauge's file, keep their usual names.
    if (request.pooled or is_ours(table)) and (found := named(table, [role])):
        return found
    raise NoReadingsError(
        f"it has no column {quote(given)}, which --{role}-column names. Its columns are {listing(table.header)}. "
        f"For one component alone, write --{role}-column COMPONENT=NAME."
    )


def value_columns(table: Table, request: Request) -> list[int]:
    """The columns that could hold a long table's values, the likeliest first."""
    return [index for index in role_columns(table, request, "value") if _may_hold_values(table, request, index)]


def _may_hold_values(table: Table, request: Request, column: int) -> bool:
    """A "Result" may be OK or 1, and a "Reading" may count the rows of another column's sizes."""
    if "value" in request.columns or fold(table.header[column]) == "value" or not len(table.rows):
        return True
    numbers = table.first_numbers(column)
    is_flag_or_count = set(numbers) <= {0, 1} or numbers == list(range(1, len(numbers) + 1))
    if not (numbers and is_flag_or_count):
        return bool(numbers)
    others = (index for index, name in enumerate(table.header) if not kind_of(name))
    return not any(number % 1 for index in others for number in table.first_numbers(index))


def is_ours(table: Table) -> bool:
    """Whether it is laid out as this package writes parts."""
    return {"component", "value"} <= set(table.header) <= {*ROLES, ESCAPED_COLUMN}


def _at_position(table: Table, position: str) -> list[int]:
    return [index for index in range(len(table.header)) if str(index + 1) == position]


def named(table: Table, names: Sequence[str]) -> list[int]:
    """The columns with any of the names, in the order of the names."""
    present = [index for index, name in enumerate(table.header) if is_among(name, tuple(names))]
    if len(present) < 2:
        return present
    cells = [table.header[index] for index in present]
    found = (present[index] for name in names for index in find([name], cells, exact_first=False))
    return list(dict.fromkeys(found))


def choose_column(table: Table, role: str, found: Sequence[int], notes: list[str]) -> int:
    """The first of several columns that could play a role, unless nothing tells it from the second."""
    names = [table.header[index] for index in found]
    if len(found) > 1 and without_unit(names[0]) == without_unit(names[1]):
        raise InputError(
            f"the columns {listing(names)} could each be the {role}. "
            f"Choose one by its position, as with --{role}-column {found[0] + 1}."
        )
    if len(found) > 1 and fold(names[0]) not in ("id", "partnb"):
        notes.append(f"The {role} is taken from {quote(names[0])}, not {listing(names[1:])}; see --{role}-column.")
    return found[0]


def beside(table: Table, column: int, candidates: Collection[int], readings: Collection[int]) -> list[int]:
    """Those of the candidates that belong to a column of readings, in a table that may be several side by side.

    Candidates with no readings between them are one group. A group serves the readings that follow it, or those
    before it if the table starts with readings and ends with a candidate.
    """
    if len(candidates) < 2:
        return list(candidates)
    order = sorted({*candidates, *readings})
    groups = [list(run) for is_candidate, run in groupby(order, candidates.__contains__) if is_candidate]
    first, last = min(readings), max(readings)
    if not any(first < group[0] < last for group in groups):
        return list(candidates)
    before, after = [group for group in groups if group[0] < column], [group for group in groups if group[0] > column]
    follows = order[0] not in candidates and order[-1] in candidates
    nearest = (after[:1] + before[-1:]) if follows else (before[-1:] + after[:1])
    together = [group for group in nearest if not _gap_between(table, column, group[0 if group[0] > column else -1])]
    return [candidate for candidate in candidates if candidate in (together or nearest)[0]]


def _gap_between(table: Table, first: int, second: int) -> bool:
    between = range(min(first, second) + 1, max(first, second))
    return any(not table.header[index] and is_empty(table.columns[index][:HEAD_ROWS]) for index in between)


def wide_ids(table: Table, request: Request, readings: Sequence[int]) -> dict[int, tuple[int | None, list[str]]]:
    """For each column of readings, the column of its ids and any notes on that choice."""
    known = [index for index in role_columns(table, request, "id") if index not in readings]
    if request.columns.get("id") == "":
        return {column: (None, []) for column in readings}
    owned = {column: _named_after(table, request, column) for column in readings} if request.names else {}
    taken = {*known, *readings, *(index for indices in owned.values() for index in indices)}
    likely = [index for index in named(table, LIKELY_IDS + ROW_NUMBERS) if index not in taken]
    unique = [index for index in likely if is_unique(table.texts(index))]
    guessed = _codes_before(table, request, readings, taken | set(likely))
    candidates = [*known, *unique, *guessed]
    chosen: dict[int, tuple[int | None, list[str]]] = {}
    for column in readings:
        notes: list[str] = []
        found = owned.get(column) or beside(table, column, candidates, readings)
        found = [index for index in found if index in known] or found[:1]
        ids = choose_column(table, "id", found, notes) if found else None
        if ids in guessed:
            notes.append(
                f"The ids of {quote(table.header[column])} are taken from {quote(table.header[ids])} beside it."
            )
        elif ids is not None and _gap_between(table, column, ids) and not owned.get(column):
            notes.append(
                f"{quote(table.header[column])} takes its ids from {quote(table.header[ids])}, across an empty column. "
                "If they are another component's, give --id-column COMPONENT=NAME, or COMPONENT= for none."
            )
        elif ids is None and (
            counters := [table.header[index] for index in likely if is_among(table.header[index], COUNTERS)]
        ):
            notes.append(
                f"{quote(counters[0])} repeats, so each row is taken for a part of its own. If a repeat is a part "
                f"measured again, give --id-column {quote(counters[0])} --duplicates last."
            )
        chosen[column] = ids, notes
    return chosen


def _named_after(table: Table, request: Request, column: int) -> list[int]:
    """Columns such as "sleeve id" for the readings of the sleeve."""
    component = request.component_of(table.header[column])
    if component is None or (request.columns.get("id") and named(table, [request.columns["id"]]) and request.only):
        return []
    prefixes = (component, *request.names[component][:1])
    return named(table, [f"{prefix} {name}" for prefix in prefixes for name in (*ROLES["id"], "no", "nr", "tag")])


def _codes_before(table: Table, request: Request, readings: Sequence[int], taken: Collection[int]) -> list[int]:
    """Columns of any name that hold a different code in each row, right before a component's first readings."""
    firsts: dict[object, int] = {}
    for column in readings:
        firsts.setdefault(request.component_of(table.header[column]) or column, column)
    return [
        column - 1
        for column in firsts.values()
        if column > 0 and column - 1 not in taken and _holds_codes(table, column - 1)
    ]


def _holds_codes(table: Table, column: int) -> bool:
    head = [cell for cell in map(text_of, table.columns[column][:HEAD_ROWS]) if cell]
    if not head or not all(_CODE.fullmatch(cell) and as_number(cell) is None for cell in head):
        return False
    return len(table.rows) > 1 and is_unique(table.texts(column))


def is_unique(texts: Sequence[str]) -> bool:
    filled = list(filter(None, texts))
    return 0 < len(set(filled)) == len(filled)
