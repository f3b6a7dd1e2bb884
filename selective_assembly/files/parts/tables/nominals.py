"""Find nominals that no column is named after: those under "Value", and those in a title."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mean

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.names import lower, text_of, unit_in
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Series
from selective_assembly.files.parts.separation import SEPARATION
from selective_assembly.files.parts.tables.columns import value_columns
from selective_assembly.files.parts.tables.statistics import decimals_of
from selective_assembly.files.parts.tables.table import HEAD_ROWS, Row, Table
from selective_assembly.files.parts.tables.transposed import part_columns
from selective_assembly.files.parts.vocabulary import ROLES, kind_of

_Pair = tuple[float, float]  # what a row has under "Value", and under a column that may be measured

_ROUNDER_BY = 0.5  # decimals, on average
_IN_TITLE = re.compile(
    r"\b(?P<words>(?:nominal|nom\b|nenn|soll|design value|target)[^\d]{0,24}?)(?<![\w.])[ø⌀]?"
    r"(?P<size>[+-]?\d+(?:[.,]\d+)?)(?![.,]?\d| ?(?:°|%|pcs|parts|stück))"
)


def with_nominals_named(table: Table, options: ReadOptions, notes: list[str]) -> Table:
    """Rename a column "Value" beside the measured sizes, if it holds their nominals."""
    found = table.named(["value", "wert"])
    is_settled = "value" in options.columns or "nominal" in map(kind_of, table.header)
    if len(found) != 1 or is_settled or options.layout == "wide":
        return table
    column, name = found[0], table.header[found[0]]
    renamed = replace(table, header=[*table.header[:column], f"Nominal {name}", *table.header[column + 1 :]])
    actuals = value_columns(renamed, options)[:1]
    rivals = actuals or part_columns(renamed, options)
    groups = _pairs_by_name(table, options, column, rivals) if rivals and len(table.rows) else []
    pairs = [pair for group in groups for pair in group]
    if not _are_of_one_size(pairs):
        return table
    values, sizes = zip(*pairs, strict=True)
    is_rounder = mean(map(decimals_of, values)) + _ROUNDER_BY <= mean(map(decimals_of, sizes))
    is_steady = all(len({value for value, _ in group}) == 1 for group in groups)
    has_spread = any(len({size for _, size in group}) > 1 for group in groups)
    others = listing((table.header[index] for index in rivals), 3)
    # In a report, a "Value" that is as fine as the readings may be their mean.
    if is_steady and (is_rounder or (actuals and has_spread)):
        notes.append(
            f"{quote(name)} is taken for the nominal, and the readings are from {others}. "
            f"If it holds the readings, give --value-column {quote(name)}."
        )
        return renamed
    if not is_steady and not is_rounder and 2 * len(set(values)) > len(set(sizes)):
        return table  # it changes from part to part, as no nominal does
    remedy = f"give --value-column {others}" if actuals else "call that column Nominal"
    raise InputError(
        f"{quote(name)} could hold the readings, or the nominals of those under {others}. For the first, give "
        f"--value-column {quote(name)}; for the second, {remedy}."
    )


def _pairs_by_name(table: Table, options: ReadOptions, column: int, rivals: Sequence[int]) -> list[list[_Pair]]:
    naming = [
        index
        for index in table.named((*ROLES["component"], *ROLES["dimension"]))
        if index not in rivals and not (index in table.named(ROLES["id"]) and table.is_numbered(index))
    ]
    is_report = not set(rivals) & set(table.named(ROLES["value"]))
    groups: dict[object, list[_Pair]] = defaultdict(list)
    for position in range(min(len(table.rows), HEAD_ROWS)):
        row = table.row(position)
        value, *sizes = (as_number(row[index], options.decimal) for index in (column, *rivals))
        key = position if is_report else tuple(row[index] for index in naming)
        groups[key] += [(value, size) for size in sizes if value is not None and size is not None]
    return list(filter(None, groups.values()))


def _are_of_one_size(pairs: Sequence[_Pair]) -> bool:
    """Whether nominals and readings are near each other, but not the same.

    A position's nominal is 0, and nothing is near that.
    """
    if all(value == size for value, size in pairs):
        return False
    largest = max(abs(size) for _, size in pairs)
    return 2 * sum(not value or abs(value - size) <= SEPARATION.share * largest for value, size in pairs) > len(pairs)


def with_title_nominals(every: Sequence[Series], titles: Sequence[Row], options: ReadOptions) -> list[Series]:
    """Give readings the nominals that the titles state.

    A nominal is that of the reading that it names, or else of the only one, or the only one of its size.
    """
    found: dict[Series, float] = {}
    for words, nominal, is_sure in _title_nominals(titles, options):
        near = [series for series in every if _is_about(series, nominal)]
        mentioned = [series for series in every if _is_mentioned(series, words)]
        meant = mentioned or (every if is_sure and len(every) == 1 else near)
        if len(meant) == 1 and meant[0].specification.nominal is None:
            found.setdefault(meant[0], nominal)
    return [
        replace(series, specification=replace(series.specification, nominal=found[series]))
        if series in found
        else series
        for series in every
    ]


def _title_nominals(titles: Sequence[Row], options: ReadOptions) -> Iterator[tuple[str, float, bool]]:
    """The nominals in the titles: the words before each, its size, and whether it surely is one.

    A "nominal force" is no size.
    """
    for row in titles:
        text, start = lower(" ".join(map(text_of, row))), 0
        for found in _IN_TITLE.finditer(text):
            if (nominal := as_number(found["size"], options.decimal)) is not None:
                is_sure = kind_of(found["words"].strip(" ,;=:ø⌀")) == "nominal" and "target" not in found["words"]
                yield text[start : found.start("size")], nominal, is_sure
            start = found.end()


def _is_mentioned(series: Series, words: str) -> bool:
    names = [lower(name) for name in series.names or series.part_types]
    bare = (name.rpartition(" ")[0] or name if unit_in(name) else name for name in names)
    return bool(names) and all(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", words) for name in bare)


def _is_about(series: Series, nominal: float) -> bool:
    first = next((size for cell in series.cells[:HEAD_ROWS] if (size := as_number(cell)) is not None), None)
    return first is not None and abs(first - nominal) <= SEPARATION.share * abs(nominal)
