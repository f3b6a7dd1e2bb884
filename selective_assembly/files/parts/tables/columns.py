"""Which columns hold a long table's values, and which hold the ids."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.ids import id_fields, joined_ids
from selective_assembly.files.parts.names import carried_down, fold, is_unique, text_of, without_unit
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError
from selective_assembly.files.parts.tables.table import HEAD_ROWS, Table, counts_up
from selective_assembly.files.parts.vocabulary import (
    COUNTERS,
    ID_NAMES,
    LIKELY_IDS,
    RECORDS,
    ROLES,
    ROW_NUMBERS,
    SERIALS,
    is_among,
    kind_of,
)
from selective_assembly.files.sheets.sheet import ESCAPED_COLUMN

_CODE = re.compile(r"(?![0-9]{1,4}[./-]\w{1,3}[./-][0-9]{2})(?=.*[0-9])(?=.*[A-Za-z])[\w#./-]+")  # S7, but no date
_ID_OF = re.compile(r"(.*\w)[ _.-](?:id|serial|serial no|s/n|no|nr|tag|number)\.?", re.IGNORECASE)  # as "sleeve id"


@dataclass(frozen=True)
class IdColumn:
    index: int | None
    notes: Sequence[str] = ()


def role_columns(table: Table, options: ReadOptions, role: str) -> list[int]:
    """The columns that could play a role, the likeliest first."""
    given = options.columns.get(role)
    if given is None:
        return table.named(ROLES.get(role, ()))
    if found := table.named([given]) or [index for index in range(len(table.header)) if str(index + 1) == given]:
        return found
    if given == "" or role not in ROLES:  # a lot's other files need have no quantities or grades
        return []
    # Our own leftovers, pooled with a gauge's file, keep their usual names.
    if (options.pooled or is_ours(table)) and (found := table.named([role])):
        return found
    raise NoReadingsError(
        f"it has no column {quote(given)}, which --{role}-column names. Its columns are {listing(table.header)}. "
        f"For one component alone, write --{role}-column COMPONENT=NAME."
    )


def is_ours(table: Table) -> bool:
    """Whether a table is laid out as this package writes parts."""
    return {"component", "value"} <= set(table.header) <= {*ROLES, ESCAPED_COLUMN}


def value_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns that could hold a long table's values, the likeliest first."""
    return [index for index in role_columns(table, options, "value") if _may_hold_values(table, options, index)]


def _may_hold_values(table: Table, options: ReadOptions, column: int) -> bool:
    """Whether a column may be a long table's values.

    A "Result" may be OK or 1, and a "Reading" may count the rows of another column's sizes.
    """
    if "value" in options.columns or fold(table.header[column]) == "value" or not len(table.rows):
        return True
    numbers = table.first_numbers(column)
    is_flag_or_count = set(numbers) <= {0, 1} or counts_up(numbers)
    if not (numbers and is_flag_or_count):
        return bool(numbers)
    return not any(table.has_fractions(index) for index, name in enumerate(table.header) if not kind_of(name))


def reading_columns(table: Table, options: ReadOptions) -> list[int]:
    """The columns of numbers that are named as nothing else: no id, record, nominal or limit."""
    named = [column for column in table.numeric_columns if table.header[column] and table.is_mostly_numbers(column)]
    given = [column for role in options.columns if role != "value" for column in role_columns(table, options, role)]
    flags = [column for column in table.named(ROLES["value"]) if not _may_hold_values(table, options, column)]
    readings = [column for column in named if column not in (*given, *flags) and not _is_numbering(table, column)]
    # "Upper" holds a limit if it is the same for every part, and "Charge" a batch if it is whole.
    plain = [column for column in readings if not _is_specification(table, column) and not _is_record(table, column)]
    return plain or [column for column in readings if _is_record(table, column)]


def _is_numbering(table: Table, column: int) -> bool:
    name = table.header[column]
    if not _is_headed_as_ids(name):
        return _counts_rows(table, column)
    return is_among(name, SERIALS) or not table.has_fractions(column) or _holds_dotted_ids(table, column)


def _is_headed_as_ids(name: str) -> bool:
    return is_among(name, ID_NAMES) or _ID_OF.fullmatch(name) is not None


def _holds_dotted_ids(table: Table, column: int) -> bool:
    """Whether fractions under a heading of ids are ids such as 1.1. They are not if nothing else can be a reading."""
    name = table.header[column]
    others = (table.header[other] for other in table.numeric_columns)
    if without_unit(name).endswith("id") or all(_is_headed_as_ids(other) or kind_of(other) for other in others):
        return False  # "ID" may be an inner diameter
    return is_among(name, ROLES["id"]) or _tells_parts_apart(table, column)


def _counts_rows(table: Table, column: int) -> bool:
    """Whether a column numbers the parts, as a first column of 1, 2, 3 beside the readings does under any heading."""
    numbers = table.first_numbers(column)
    is_first_of_several = column == 0 and len(table.numeric_columns) > 1
    return is_first_of_several and len(numbers) > 2 and counts_up(numbers)


def _is_specification(table: Table, column: int) -> bool:
    kind, numbers = kind_of(table.header[column]), table.first_numbers(column)
    if kind in ("upper", "lower") and len(numbers) > 1 and 2 * len(set(numbers)) > len(numbers):
        others = (other for other in table.numeric_columns if not kind_of(table.header[other]))
        return any(map(table.has_fractions, others))
    return kind not in (None, "statistic")


def _is_record(table: Table, column: int) -> bool:
    return is_among(table.header[column], RECORDS) and not table.has_fractions(column)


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


def with_joined_ids(table: Table, options: ReadOptions) -> Table:
    """The table with a column that joins the fields of --id-column Tray,Slot, under that very name."""
    given = options.columns.get("id", "")
    if len(fields := id_fields(given)) < 2 or table.named([given]):
        return table
    columns = [role_columns(table, replace(options, columns={"id": name}), "id")[0] for name in fields]
    *wider, last = map(table.texts, columns)
    # A tray's name may be written once, beside its first slot.
    filled = (
        [above if own else text for text, above, own in zip(texts, carried_down(texts), last, strict=True)]
        for texts in wider
    )
    ids = joined_ids([*filled, last])
    return replace(table, header=[*table.header, given], columns=[*table.columns, ids])


def beside(table: Table, column: int, candidates: Collection[int], readings: Collection[int]) -> list[int]:
    """Those of the candidates that belong to a column of readings, in a table that may be several side by side.

    Candidates with no readings between them are one group. A group serves the readings that follow it, or those
    before it if the table starts with readings and ends with a candidate.
    """
    if len(candidates) < 2:
        return list(candidates)
    order = sorted({*candidates, *readings})
    groups = [list(run) for is_candidate, run in groupby(order, candidates.__contains__) if is_candidate]
    if not any(min(readings) < group[0] < max(readings) for group in groups):
        return list(candidates)
    before = [group for group in groups if group[0] < column][-1:]
    after = [group for group in groups if group[0] > column][:1]
    ids_follow = order[0] not in candidates and order[-1] in candidates
    nearest = after + before if ids_follow else before + after
    together = [group for group in nearest if not table.has_gap(column, min(group, key=lambda at: abs(at - column)))]
    return [candidate for candidate in candidates if candidate in (together or nearest)[0]]


def wide_ids(
    table: Table, options: ReadOptions, readings: Sequence[int], taken: Collection[int]
) -> dict[int, IdColumn]:
    """The column of ids for each column of readings. Those that are ``taken`` have another role."""
    if options.columns.get("id") == "":
        return dict.fromkeys(readings, IdColumn(None))
    free = [column for column in range(len(table.header)) if column not in readings and column not in taken]
    known = [column for column in role_columns(table, options, "id") if column in free]
    if "id" in options.columns and known:
        return {column: _chosen_id(table, column, beside(table, column, known, readings), known) for column in readings}
    suffixed = [column for column in free if column not in known and _ID_OF.fullmatch(table.header[column])]
    owned = {column: [other for other in suffixed if _is_id_of(table, other, column)] for column in readings}
    spoken_for = {*known, *(other for others in owned.values() for other in others)}
    likely = [column for column in table.named(LIKELY_IDS + ROW_NUMBERS) if column in free]
    if 0 in free and 0 not in (*spoken_for, *likely) and _counts_rows(table, 0):
        likely.append(0)
    unique = [column for column in likely if _tells_parts_apart(table, column)]
    rest = [column for column in free if column not in spoken_for and column not in likely]
    guessed = [column for column in rest if column + 1 in readings and _holds_codes(table, column)]
    candidates = [*known, *unique, *guessed]
    chosen = {}
    for column in readings:
        found = owned[column] or beside(table, column, candidates, readings)
        chosen[column] = _chosen_id(table, column, found, [*known, *owned[column]], is_named=bool(owned[column]))
        if chosen[column].index in guessed:
            source = table.header[found[0]]
            note = f"The ids of {quote(table.header[column])} are taken from {quote(source)} beside it."
            chosen[column] = IdColumn(found[0], [note])
        elif not found and (counters := table.named(COUNTERS)):
            name = quote(table.header[counters[0]])
            note = (
                f"{name} repeats, so each row is taken for a part of its own. If a repeat is a part measured again, "
                f"give --id-column {name} --duplicates last."
            )
            chosen[column] = IdColumn(None, [note])
    return chosen


def _chosen_id(table: Table, column: int, found: list[int], sure: list[int], *, is_named: bool = False) -> IdColumn:
    if not found:
        return IdColumn(None)
    notes: list[str] = []
    ids = choose_column(table, "id", [index for index in found if index in sure] or found[:1], notes)
    if table.has_gap(column, ids) and not is_named and "," not in table.header[ids]:
        notes.append(
            f"{quote(table.header[column])} takes its ids from {quote(table.header[ids])}, across an empty column. "
            "If they are another component's, give --id-column COMPONENT=NAME, or COMPONENT= for none."
        )
    return IdColumn(ids, notes)


def _is_id_of(table: Table, ids: int, column: int) -> bool:
    """Whether a heading names a reading's ids, as "piston id" does for "piston" and for "piston.groove"."""
    found, name = _ID_OF.fullmatch(table.header[ids]), table.header[column]
    return found is not None and fold(found[1]) in (without_unit(name), fold(name.partition(".")[0]))


def _tells_parts_apart(table: Table, column: int) -> bool:
    """Whether a column's cells tell the parts apart. A label may stand several times among the ids."""
    texts = table.texts(column)
    return is_unique(texts) or is_unique([text for text in texts if text[-1:].isdigit()])


def _holds_codes(table: Table, column: int) -> bool:
    """Whether a column has a different code in each row, but for some labels."""
    head = [text for text in map(text_of, table.columns[column][:HEAD_ROWS]) if text and not kind_of(text)]
    codes = [text for text in head if _CODE.fullmatch(text) and as_number(text) is None]
    if len(codes) < 2 or any(map(_CODE.fullmatch, head[len(codes) :])) or 3 * len(codes) <= len(head):
        return False
    return _tells_parts_apart(table, column)
