"""Find a parts table's header, and what its columns are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.names import ROLES, find, fold, is_unit, without_unit
from selective_assembly.files.numbers import interpretations
from selective_assembly.files.tables import Table, is_empty
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.study import Study

_SUMMARIES = {
    *("mean", "average", "avg", "median", "total", "totals", "grandtotal", "sum", "count", "range", "std", "stdev"),
    *("stddev", "standarddeviation", "min", "max", "minimum", "maximum", "nominal", "tolerance", "usl", "lsl"),
    *("upperlimit", "lowerlimit", "cp", "cpk", "pp", "ppk", "xbar", "sigma", "tol", "+tol", "outoftol"),
}
_END_ROWS = 20  # where summaries are looked for, at either end


@dataclass(frozen=True)
class Wanted:
    """What one file should hold: all of a study, or ``only`` one component. ``columns`` is by role."""

    study: Study
    only: Component | None
    columns: Mapping[str, str]

    @property
    def components(self) -> Sequence[Component]:
        return [self.only] if self.only else self.study.components

    @property
    def dimensions(self) -> list[tuple[Component, Dimension]]:
        return [(component, each) for component in self.components for each in component.dimensions]

    def names(self, dimension: Dimension) -> list[str]:
        """What the file may call a dimension, the most telling first."""
        # "groove" alone will do where it can mean nothing else.
        others = [other.key or other.label for _, other in self.dimensions if other is not dimension]
        key = dimension.key if dimension.key not in others else None
        return [name for name in (dimension.column, dimension.label, key) if isinstance(name, str) and name]

    def role_names(self, role: str) -> Sequence[str]:
        return [self.columns[role]] if role in self.columns else ROLES[role]

    def find_header(self, rows: list[Sequence[Any]]) -> tuple[int, int]:
        """The first of the rows with most known names and with numbers below them, and its score."""
        holding = {fold(name) for _, each in self.dimensions for name in self.names(each)}
        holding |= set(map(fold, self.role_names("value")))
        known = holding | {fold(name) for role in ROLES for name in self.role_names(role)}
        best = 0, 0
        for index, row in enumerate(rows):
            keys = [{fold(cell), without_unit(cell)} if isinstance(cell, str) else set() for cell in row]
            if columns := [column for column, own in enumerate(keys) if own & holding]:
                numeric = any(_numbers_follow(rows[index + 1 :], column) for column in columns)
                if not numeric and any(map(interpretations, row)):
                    continue  # a data row of a long file
                score = 1000 * numeric + sum(bool(own & known) for own in keys)
                best = (score, index) if score > best[0] else best
        if not best[0] and self.only and rows and len(rows[0]) == 1 and interpretations(rows[0][0]):
            return 1, -1
        return best

    def role_columns(self, table: Table, role: str) -> list[int]:
        """The columns that could play a role, the likeliest first."""
        if role == "id" and self.columns.get(role) == "":
            return []
        found = [index for name in self.role_names(role) for index in find([name], table.header, exact_first=False)]
        if role in self.columns and not found and not find(ROLES[role][:1], table.header):
            raise InputError(
                f"it has no column {quote(self.columns[role])}, which --{role}-column names. "
                f"Its columns are {listing(table.header)}."
            )
        # Our own leftovers, pooled with a gauge's file, keep their usual names.
        return list(dict.fromkeys(found)) or find(ROLES[role][:1], table.header)

    def role_column(self, table: Table, role: str, taken: Sequence[int | None], notes: list[str]) -> int | None:
        found = [index for index in self.role_columns(table, role) if index not in taken]
        if not found:
            return None
        names = [table.header[index] for index in found]
        if len({fold(name) for name in names}) < len(names) or len(find(names[:1], names)) > 1:
            raise InputError(f"the columns {listing(names)} could each be the {role}. Rename all but one.")
        if len(found) > 1 and without_unit(names[0]) == without_unit(names[1]):
            raise InputError(f"the columns {listing(names)} could each be the {role}. Choose with --{role}-column.")
        if len(found) > 1 and fold(names[0]) != "id":
            notes.append(f"The {role} is taken from {quote(names[0])}, not {listing(names[1:])}; see --{role}-column.")
        return found[0]


def _numbers_follow(rows: list[Sequence[Any]], column: int) -> bool:
    cells = [row[column] for row in rows[:12] if column < len(row) and not is_empty([row[column]])]
    cells = [cell for cell in cells if not is_unit(str(cell))][:3]
    return 2 * sum(bool(interpretations(cell)) for cell in cells) > len(cells)


def without_remarks(table: Table, wanted: Wanted, notes: list[str]) -> Table:
    """Drop a row of units, repeats of the header, a closing line and rows such as "Mean"."""
    count = len(table.rows)
    kept = np.ones(count, dtype=bool)
    named = next((index for index, name in enumerate(table.header) if name), 0)
    position = -1
    try:
        while True:
            position = table.columns[named].index(table.header[named], position + 1)
            kept[position] = [str(column[position]).strip() for column in table.columns] != table.header
    except ValueError:
        pass
    remarks = []
    summaries = _SUMMARIES - {
        fold(name) for component, each in wanted.dimensions for name in (component.name, *wanted.names(each))
    }
    for index in sorted({*range(min(count, _END_ROWS)), *range(max(count - _END_ROWS, 0), count)}):
        cells = [str(column[index]).strip() for column in table.columns]
        filled = [cell for cell in cells if cell]
        after_gap = index > 0 and table.rows[index] > table.rows[index - 1] + 1
        if index == 0 and all(map(is_unit, filled)):
            kept[index] = False
        elif fold(cells[0]).removesuffix("value") in summaries or (
            index == count - 1
            and filled == cells[:1]
            and (after_gap or len(cells[0].split()) > 2)
            and cells[0][0].isalpha()
        ):
            kept[index] = False
            remarks.append(f"{table.rows[index]} ({quote(cells[0])})")
    if remarks:
        notes.append(f"These rows are not parts and were left out: {', '.join(remarks)}.")
    return table if kept.all() else table.keep(kept)
