"""Write a sheet as CSV, so that no spreadsheet takes users' text for a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

# Marks the ids that were given an apostrophe, which tells them from ids that came with one.
ESCAPED_COLUMN = "id_escaped"


@dataclass(frozen=True)
class Sheet:
    """Cells are text, numbers or None."""

    header: Sequence[str]
    columns: Sequence[Sequence[Any]]

    @classmethod
    def of_rows(cls, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> "Sheet":
        return cls(header, list(zip(*rows, strict=True)) or [()] * len(header))


def looks_like_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))


def to_csv(sheet: Sheet) -> str:
    def escaped(cells: Sequence[Any]) -> list[Any]:
        return [f"'{cell}" if looks_like_formula(cell) else cell for cell in cells]

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(escaped(sheet.header))
    writer.writerows(zip(*map(escaped, sheet.columns), strict=True))
    return text.getvalue()
