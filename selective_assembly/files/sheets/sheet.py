"""Write a sheet as CSV, so that no spreadsheet takes users' text for a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

# Marks the ids that were given an apostrophe, which tells them from ids that came with one.
ESCAPED_COLUMN = "id_escaped"


@dataclass(frozen=True)
class Sheet:
    """Columns under their headings. Cells are text, numbers or None."""

    header: Sequence[str]
    columns: Sequence[Sequence[Any]]
    decimals: Mapping[str, int] = field(default_factory=dict)  # by heading: how many its floats are shown with

    @classmethod
    def of_rows(
        cls, header: Sequence[str], rows: Iterable[Sequence[Any]], decimals: Mapping[str, int] | None = None
    ) -> "Sheet":
        return cls(header, list(zip(*rows, strict=True)) or [()] * len(header), decimals or {})


def looks_like_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))


def to_csv(sheet: Sheet) -> str:
    columns = [
        _written(cells, sheet.decimals.get(heading)) for heading, cells in zip(sheet.header, sheet.columns, strict=True)
    ]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_written(sheet.header, None))
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def _written(cells: Iterable[Any], decimals: int | None) -> Iterator[Any]:
    """Yield a column's cells as they are written, one by one, so that a large sheet is not held a second time."""
    escaped = (f"'{cell}" if looks_like_formula(cell) else cell for cell in cells)
    if decimals is None:
        return escaped
    return (f"{cell:z.{decimals}f}" if isinstance(cell, float) else cell for cell in escaped)
