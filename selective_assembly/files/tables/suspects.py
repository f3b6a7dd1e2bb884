"""Warn of rows whose label is not a known one, but is unlike the ids of the parts."""

from collections import Counter

from selective_assembly.errors import listing
from selective_assembly.files.names import has_digit, text_of
from selective_assembly.files.tables.table import Table
from selective_assembly.files.vocabulary import PEOPLE, STATUSES, is_among

_PARTS_PER_LABEL = 3  # with fewer, the words are more likely ids or grades
_MOST_LISTED = 5


def odd_labels(table: Table, column: int) -> list[str]:
    """A warning of rows whose cell here is a word, where the others follow a pattern."""
    if is_among(table.header[column], (*PEOPLE, *STATUSES, "name")):
        return []
    return suspect_warning(_words_among_numbers(table, column) or _odd_at_the_ends(table, column))


def _words_among_numbers(table: Table, column: int) -> dict[int, str]:
    """By row, anywhere in the table and however often they come, as a master that is measured every hour does."""
    if table.is_numbered(column):
        return {}
    texts = table.texts(column)
    times = Counter(filter(None, texts))
    words = {text for text in times if not has_digit(text)}
    if (1 + _PARTS_PER_LABEL) * sum(times[word] for word in words) > times.total():
        return {}
    return {row: text for row, text in zip(table.rows.tolist(), texts, strict=True) if text in words}


def _odd_at_the_ends(table: Table, column: int) -> dict[int, str]:
    """By row, the cells whose letters no other cell has."""
    cells = {table.rows[position]: text_of(table.columns[column][position]) for position in table.ends}
    stems = {row: "".join(filter(str.isalpha, cell)) for row, cell in cells.items()}
    times = Counter(stems.values())
    rare = {row: cells[row] for row, stem in stems.items() if times[stem] == 1 and len(stem) > 1}
    usual = [stem for row, stem in stems.items() if row not in rare]
    if len(usual) > max(1, len(rare)) and len(set(usual)) == 1:
        return rare
    worded = {row: cell for row, cell in rare.items() if not has_digit(cell)}
    others = [cell for row, cell in cells.items() if row not in worded]
    return worded if len(others) > 1 and all(has_digit(cell) or not cell for cell in others) else {}


def suspect_warning(labels: dict[int, str]) -> list[str]:
    """From the labels by their rows. There is no warning without any."""
    if not labels:
        return []
    rows = ", ".join(map(str, list(labels)[:_MOST_LISTED]))
    return [
        f"The label {listing(dict.fromkeys(labels.values()), _MOST_LISTED)} (row {rows}) is unlike the rest. Such a "
        "row is read as a part; if it is a nominal, a limit, a master or a statistic, remove it."
    ]
