"""Reports with a column for each part and a row for each characteristic."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Any

import numpy as np

from selective_assembly.errors import listing
from selective_assembly.files.names import find, text_of, unit_in
from selective_assembly.files.numbers import as_number
from selective_assembly.files.readings import Readings, Series, Stated
from selective_assembly.files.request import Request
from selective_assembly.files.tables.roles import named
from selective_assembly.files.tables.stated import stated_in
from selective_assembly.files.tables.table import HEAD_ROWS, Table, is_empty
from selective_assembly.files.vocabulary import NAMING, ROLES, ROW_NUMBERS, SERIALS, is_among, kind_of
from selective_assembly.limits import MAX_NAMES

# Without a study to say so, rows are characteristics if their sizes differ by this many times their own ranges.
_RANGES_APART = 10


@dataclass(frozen=True)
class _Layout:
    parts: dict[int, str]  # each part's column and id
    labels: list[int]  # the columns that name a row
    numbering: list[int]  # those that number it


@dataclass
class _Row:
    """A characteristic's readings, which go on in later blocks if the report has more parts than a page holds."""

    aliases: tuple[str, ...]
    stated: Stated
    number: int
    cells: list[Any] = field(default_factory=list)
    parts: list[int] = field(default_factory=list)


def read_across(table: Table, request: Request) -> Readings | None:
    """The readings, or None if the table is not laid out in this way."""
    if not request.header or "value" in request.columns or len(table.rows) > MAX_NAMES:
        return None
    layout = _find_layout(table, request)
    if layout is None or not _is_across(table, request, layout):
        return None
    unknown = [
        name
        for index, name in enumerate(table.header)
        if name and table.has_numbers(index) and not kind_of(_stem(name) or name) and not kind_of(name)
        if index not in layout.parts and index not in layout.labels + layout.numbering
    ]
    notes = [f"These columns are not named like the parts and were left out: {listing(unknown)}."] * bool(unknown)
    report = _Report(table, request, layout)
    series = list(report.series())
    return Readings("a column for each part", series, list(report.fields), notes=notes)


def _find_layout(table: Table, request: Request) -> _Layout | None:
    parts = _parts_over_values(table) or _parts_in_header(table, request)
    if not parts:
        return None
    before = [index for index in range(min(parts)) if not kind_of(table.header[index])]
    before = [index for index in before if not is_empty(table.columns[index][:HEAD_ROWS])]
    worded = [index for index in before if index in named(table, NAMING) or _is_worded(table, index)]
    numbering = [
        index
        for index in before
        if index not in worded and is_among(table.header[index], (*ROW_NUMBERS, "id", "item", "balloon", "pos"))
    ]
    if not worded:
        worded, numbering = numbering[:1], numbering[1:]
    return _Layout(parts, worded, numbering) if worded else None


def _parts_over_values(table: Table) -> dict[int, str]:
    """Where each part has its id over columns such as "Actual" and "Deviation"."""
    values = [index for index in named(table, ROLES["value"]) if table.has_numbers(index)]
    if len(values) < 2 or not table.above:
        return {}
    upper = [*map(text_of, table.above[-1]), *[""] * len(table.header)]
    parts = {index: next(filter(None, upper[index::-1]), "") for index in sorted(values)}
    return parts if len(set(parts.values())) == len(parts) else {}


def _parts_in_header(table: Table, request: Request) -> dict[int, str]:
    """Parts are named with digits or as A, B, C. Past a column of limits or statistics, they must be named alike."""
    if any(table.has_numbers(index) for index in named(table, ROLES["value"])):
        return {}
    any_name = is_among(table.header[0], SERIALS) or table.header[1:3] == ["A", "B"] or "A" in table.header[1:-1]
    parts: dict[int, str] = {}
    is_past = False
    for index, name in enumerate(table.header):
        if kind_of(name) or (len(_stem(name)) > 2 and kind_of(_stem(name))) or "%" in name:
            is_past = bool(parts)
            continue
        is_alike = not is_past or _stem(name) == _stem(next(iter(parts.values())))
        if index and name and is_alike and (any_name or any(map(str.isdigit, name))) and table.has_numbers(index):
            parts[index] = name
    return {} if any(request.component_of(name) and as_number(name) is None for name in parts.values()) else parts


def _stem(name: str) -> str:
    return re.sub(r"[0-9]+", "", name).strip()


def _is_worded(table: Table, column: int) -> bool:
    return any(text and as_number(text) is None for text in map(text_of, table.columns[column][:HEAD_ROWS]))


def _is_across(table: Table, request: Request, layout: _Layout) -> bool:
    if any(request.component_of(name) for index, name in enumerate(table.header) if index not in layout.parts):
        return False
    labels = list(zip(*map(table.texts, layout.labels), strict=True))
    sizes = [
        [size for index in layout.parts if (size := as_number(table.columns[index][position])) is not None]
        for position in range(min(len(table.rows), HEAD_ROWS))
    ]
    has_headings = not all(sizes)
    if not has_headings and 2 * len(set(labels)) <= len(labels):
        return False  # names that repeat are those of a long table
    headers = [table.header[index] for index in layout.labels]
    if len(headers) > 1 and any(is_among(name, (*SERIALS, "component", "part")) for name in headers):
        return False  # each row is of one part
    if any(request.component_of(text) for row in labels for text in row) or any(
        is_among(name, NAMING) for name in headers
    ):
        return True
    sizes = [row for row in sizes if len(row) > 1]
    if any(map(request.component_of, layout.parts.values())) or request.names or len(sizes) < 2:
        return False
    middles = [median(row) for row in sizes]
    span = max(middles) - min(middles)
    is_numbered = len({_stem(" ".join(row)) for row in labels}) == 1 or any(kind_of(row[0]) for row in labels)
    return not is_numbered and span > _RANGES_APART * max(max(row) - min(row) for row in sizes)


class _Report:
    """Reads the rows in order: headings, characteristics, rows of ids or other text, and the header again."""

    def __init__(self, table: Table, request: Request, layout: _Layout) -> None:
        self.table, self.request, self.layout = table, request, layout
        self.ids = list(layout.parts.values())
        self.id_source = "the header"
        self.fields: dict[str, dict[int, Any]] = {}  # any row, by its name and then by part
        self.rows: dict[tuple[tuple[str, ...], int], _Row] = {}
        self._read()

    def _read(self) -> None:
        columns, labels = list(self.layout.parts), self.layout.labels
        kinds = {index: kind for index, name in enumerate(self.table.header) if (kind := kind_of(name))}
        id_names = (self.request.columns["id"],) if self.request.columns.get("id") else SERIALS
        parts, heading, feature, seen = list(range(len(columns))), "", "", Counter[tuple[str, ...]]()
        for position, number in enumerate(self.table.rows.tolist()):
            row = self.table.row(position)
            cells, texts = [row[index] for index in columns], [text_of(row[index]) for index in labels]
            label = next(filter(None, texts), "")
            if is_empty(cells):
                is_measurable = any(as_number(row[index]) is not None for index in kinds)
                heading = heading if is_measurable else next(filter(None, map(text_of, row)), "")
            elif texts == [self.table.header[index] for index in labels]:
                parts, seen = self._parts_named(list(map(text_of, cells))), Counter()
            elif is_among(label, id_names):
                self.id_source = f"row {number}"
                for part, cell in zip(parts, cells, strict=True):
                    self.ids[part] = text_of(cell)
            else:
                self.fields.setdefault(label, {}).update(zip(parts, cells, strict=True))
                feature = texts[0] or feature  # written once, beside its first axis
                names = tuple(dict.fromkeys(filter(None, (heading, feature if label else "", *texts[1:]))))
                seen[names] += 1
                if label and any(as_number(cell) is not None for cell in cells):
                    stated = stated_in(
                        [(kind, row[index]) for index, kind in kinds.items()], self.request.decimal, unit_in(label)
                    )
                    aliases = tuple(text_of(row[index]) for index in self.layout.numbering)
                    found = self.rows.setdefault((names, seen[names]), _Row(aliases, stated, number))
                    for part, cell in zip(parts, cells, strict=True):
                        if self.ids[part] or not is_empty([cell]):
                            found.parts.append(part)
                            found.cells.append(cell)

    def _parts_named(self, ids: Sequence[str]) -> list[int]:
        """The parts under a repeated header: the same ones again, or the next page's."""
        self.ids += [text for text in ids if not text or text not in self.ids]
        places = {text: part for part, text in enumerate(self.ids)}
        return [places[text] for text in ids]

    def series(self) -> Iterator[Series]:
        ids, columns = np.array(self.ids, dtype=object), np.array(list(self.layout.parts))
        for (names, _), row in self.rows.items():
            parts = np.array(row.parts, dtype=int)

            def field_named(name: str, parts: list[int] = row.parts) -> list[Any] | None:
                found = find([name], list(self.fields))
                return [list(self.fields.values())[found[0]].get(part, "") for part in parts] if found else None

            yield Series(
                names=names,
                cells=row.cells,
                numbers=parts + 1,
                places=columns[parts % len(columns)] + 1,
                place_form=f"column {{}}, row {row.number}",
                ids=None if self.request.columns.get("id") == "" else ids[parts],
                id_source=self.id_source,
                aliases=row.aliases,
                stated=row.stated,
                field=field_named,
            )
