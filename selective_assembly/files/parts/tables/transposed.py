"""Reports with a column for each part and a row for each characteristic."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from statistics import median
from typing import Any

import numpy as np

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.names import find, has_digit, text_of, unit_in, without_digits
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings, Series, SideColumn, Specification
from selective_assembly.files.parts.separation import SEPARATION, far_apart
from selective_assembly.files.parts.tables.columns import role_columns, value_columns
from selective_assembly.files.parts.tables.specification import specification_in
from selective_assembly.files.parts.tables.table import HEAD_ROWS, Table, first_text, is_empty
from selective_assembly.files.parts.vocabulary import (
    AXES,
    CHARACTERISTICS,
    ID_NAMES,
    LIKELY_IDS,
    NAMING,
    ROLES,
    ROW_NUMBERS,
    SERIALS,
    is_among,
    kind_of,
)
from selective_assembly.limits import MAX_NAMES

# Without a study to say so, rows are characteristics if their sizes differ by this many times their own ranges.
_RANGES_APART = 10
_HEADER = "the header"  # as a source of ids
_NUMBERING = (*ROW_NUMBERS, "id", "item", "balloon", "pos", "char no", "characteristic no")


@dataclass(frozen=True)
class _Layout:
    parts: dict[int, str]  # each part's column and id
    labels: list[int]  # the columns that name a row
    numbering: list[int]  # those that number it


@dataclass
class _Row:
    """A characteristic's readings, which go on in later blocks if the report has more parts than a page holds."""

    aliases: tuple[str, ...]
    specification: Specification
    number: int
    cells: list[Any] = field(default_factory=list)
    parts: list[int] = field(default_factory=list)


def read_transposed(
    table: Table, whole: Table, options: ReadOptions, notes: list[str], *, is_hinted: bool
) -> Readings | None:
    """Read a table that has a column for each part; None if it is not laid out so.

    ``is_hinted`` says that a study's names label its rows.

    ``whole`` has the rows outside --rows too, for the headings and serials among them.
    """
    if options.layout == "transposed":
        layout: _Layout | None = _given_layout(table, options)
    else:
        layout = _guessed_layout(table, options, notes, is_hinted=is_hinted)
    if layout is None:
        return None
    report = _Report(replace(whole, header=table.header), options, layout)
    given = options.columns.get("id")
    if given and report.id_source == _HEADER and not (options.pooled or table.named([given])):
        raise NoReadingsError(
            f"it has a column for each part, and no row {quote(given)}, which --id-column names. Name a row, or leave "
            "the option out, so that the header gives the ids."
        )
    return Readings(
        "a column for each part",
        list(report.series()),
        list(report.fields),
        notes=_warnings(table, layout),
        side_columns=list(report.rows_of_text()),
    )


def part_columns(table: Table, options: ReadOptions) -> list[int]:
    """The column of each part, or none if the table is not laid out in this way."""
    layout = _guessed_layout(table, options, [], is_hinted=False)
    return list(layout.parts) if layout else []


def _given_layout(table: Table, options: ReadOptions) -> _Layout:
    if unusable := [role for role in ("value", "component") if role in options.columns]:
        raise InputError(
            f"--layout transposed has a column for each part, and no --{unusable[0]}-column. Leave one out."
        )
    if len(table.rows) > MAX_NAMES:
        raise InputError(f"--layout transposed would make over {MAX_NAMES:,} named readings of it. Check the layout.")
    columns = [column for column in table.numeric_columns if column and not _is_remark(table.header[column])]
    named = {column: table.header[column] for column in columns if not is_among(table.header[column], _NUMBERING)}
    if not (parts := _parts_over_values(table) or named):
        raise InputError("--layout transposed needs names at the left, and a column of numbers for each part.")
    return _with_labels(table, options, parts) or _Layout(parts, [0], [])


def _guessed_layout(table: Table, options: ReadOptions, notes: list[str], *, is_hinted: bool) -> _Layout | None:
    if options.layout in ("wide", "long") or not options.header or len(table.rows) > MAX_NAMES:
        return None
    has_id_column = bool(options.columns.get("id")) and bool(table.named([options.columns["id"]]))
    if "value" in options.columns or options.columns.get("component") or (has_id_column and not is_hinted):
        return None
    parts = _parts_over_values(table) or _parts_in_header(table, options)
    layout = _with_labels(table, options, parts) if parts else None
    return layout if layout and _is_transposed(table, layout, notes, is_hinted=is_hinted) else None


def _warnings(table: Table, layout: _Layout) -> list[str]:
    known = {*layout.parts, *layout.labels, *layout.numbering}
    others = [index for index, name in enumerate(table.header) if index not in known and not _is_remark(name)]
    unknown = [table.header[index] or f"column {index + 1}" for index in others if table.has_numbers(index)]
    notes = [f"These columns are not named like the parts and were left out: {listing(unknown)}."] if unknown else []
    stems = Counter(map(without_digits, layout.parts.values()))
    usual, times = stems.most_common(1)[0]
    if stems.total() > times > stems.total() / 2:
        odd = listing(name for name in layout.parts.values() if without_digits(name) != usual)
        notes.append(f"The column {odd} is named unlike the rest. It is read as a part; if it is none, remove it.")
    return notes


def _is_remark(name: str) -> bool:
    """Whether a column holds limits or statistics, as "Dev 2", "Nominal at 20 °C" and "% of tolerance" do."""
    words = (without_digits(name), "" if name[-1:].isdigit() else name.partition(" ")[0])
    return bool(kind_of(name)) or "%" in name or any(len(word) > 2 and kind_of(word) for word in words)


def _with_labels(table: Table, options: ReadOptions, parts: dict[int, str]) -> _Layout | None:
    if options.columns.get("dimension"):
        given = role_columns(table, options, "dimension")[:1]
        parts = {column: name for column, name in parts.items() if column not in given}
        return _Layout(parts, sorted({*given, *table.named(AXES)}), []) if parts else None
    before = [index for index in range(min(parts)) if not kind_of(table.header[index])]
    before += sorted(index for index in table.named(NAMING) if index > min(parts) and _is_worded(table, index))
    before = [index for index in before if not is_empty(table.columns[index][:HEAD_ROWS])]
    worded = [index for index in before if index in table.named(NAMING) or _is_worded(table, index)]
    numbering = [index for index in before if index not in worded and is_among(table.header[index], _NUMBERING)]
    if not worded:
        worded, numbering = numbering[:1], numbering[1:]
    return _Layout(parts, worded, numbering) if worded else None


def _parts_over_values(table: Table) -> dict[int, str]:
    """The parts' columns, where each part has its id over columns such as "Actual" and "Deviation"."""
    values = [index for index in table.named(ROLES["value"]) if table.has_numbers(index)]
    if len(values) < 2 or not table.above:
        return {}
    upper = [*table.row_above, *[""] * len(table.header)]
    parts = {index: next(filter(None, upper[index::-1]), "") for index in sorted(values)}
    return parts if len(set(parts.values())) == len(parts) else {}


def _parts_in_header(table: Table, options: ReadOptions) -> dict[int, str]:
    """The columns whose headings name parts, with digits or as A, B, C.

    Columns of limits or statistics cut them into runs.

    Outside the longest run, a part must be named like one in it.
    """
    if any(map(table.has_numbers, value_columns(table, options))):
        return {}
    header = table.header
    any_name = is_among(header[0], SERIALS) or ("A", "B") in pairwise(header)

    def is_part(index: int) -> bool:
        return bool(header[index]) and (any_name or has_digit(header[index])) and table.has_numbers(index)

    first = 0 if has_digit(header[0]) and table.named(NAMING) else 1  # the names may stand to the right
    between = groupby(range(first, len(header)), lambda index: _is_remark(header[index]))
    runs = [list(filter(is_part, run)) for is_remark, run in between if not is_remark]
    stems = {without_digits(header[index]) for index in max(runs, key=len, default=[])}
    return {index: header[index] for run in runs for index in run if without_digits(header[index]) in stems}


def _is_worded(table: Table, column: int) -> bool:
    return any(text and as_number(text) is None for text in map(text_of, table.columns[column][:HEAD_ROWS]))


def _is_transposed(table: Table, layout: _Layout, notes: list[str], *, is_hinted: bool) -> bool:
    labels = list(zip(*(table.texts(index)[:HEAD_ROWS] for index in layout.labels), strict=True))
    rows = (table.row(position) for position in range(len(labels)))
    sizes = [[size for index in layout.parts if (size := as_number(row[index])) is not None] for row in rows]
    has_headings = not all(sizes)
    if not has_headings and 2 * len(set(labels)) <= len(labels):
        return False  # names that repeat are those of a long table
    headers = [table.header[index] for index in layout.labels]
    if len(headers) > 1 and any(is_among(name, (*SERIALS, "component", "part")) for name in headers):
        return False  # each row is of one part
    if is_hinted or any(is_among(name, CHARACTERISTICS) for name in headers):
        return True
    sizes = [row for row in sizes if len(row) > 1]
    stems = {without_digits(name) for name in layout.parts.values()}
    are_named_as_parts = all(not stem or is_among(stem, (*ID_NAMES, "p", "s", "pc")) for stem in stems)
    if any(is_among(name, NAMING) for name in headers):
        # Under "Element", E1 and E2 may be parts.
        are_codes = len(labels) > 1 and len({without_digits(" ".join(row)) for row in labels}) == 1
        return are_named_as_parts or not (are_codes and sizes) or far_apart(sizes, same_parts=False)
    has_ids = any(is_among(name, ROLES["id"] + LIKELY_IDS) for name in headers)
    if "nominal" in map(kind_of, table.header) and not has_ids:
        return True
    are_words = not any(has_digit(text) or len(text) < 3 for row in labels for text in row)
    if stems == {""} and are_words and not has_ids and len(layout.parts) > max(len(labels), 2):
        return True  # as "Cylinder, 1, 2, 3, 4" over "Intake" and "Exhaust"
    if not _rows_differ_in_kind(labels, sizes):
        return False
    if has_ids and not are_named_as_parts and not far_apart(sizes, SEPARATION.share_without_ids, same_parts=False):
        notes.append("Each row is read as a part. If each column is one, give --layout transposed.")
        return False
    return True


def _rows_differ_in_kind(labels: Sequence[tuple[str, ...]], sizes: Sequence[Sequence[float]]) -> bool:
    """Whether the rows are characteristics.

    Parts are numbered alike and are of about one size, and characteristics are neither.
    """
    if (
        len(sizes) < 2
        or len({without_digits(" ".join(row)) for row in labels}) == 1
        or any(kind_of(row[0]) for row in labels)
    ):
        return False
    middles = [median(row) for row in sizes]
    return max(middles) - min(middles) > _RANGES_APART * max(max(row) - min(row) for row in sizes)


class _Report:
    """Reads the rows in order: headings, characteristics, rows of ids or other text, and the header again."""

    def __init__(self, table: Table, options: ReadOptions, layout: _Layout) -> None:
        self.table, self.options, self.layout = table, options, layout
        self.ids = list(layout.parts.values())
        self.id_source = _HEADER
        self.fields: dict[str, dict[int, Any]] = {}  # any row, by its name and then by part
        self.rows: dict[tuple[tuple[str, ...], int], _Row] = {}  # by names, and occurrence among those so named
        self.kinds = {index: kind for index, name in enumerate(table.header) if (kind := kind_of(name))}
        self._read()

    def _read(self) -> None:
        table, labels = self.table, self.layout.labels
        id_names = (self.options.columns["id"],) if self.options.columns.get("id") else SERIALS
        for row in table.above:
            texts = [*map(text_of, row), *[""] * len(table.header)]
            if is_among(next(filter(None, texts), ""), id_names) and all(texts[index] for index in self.layout.parts):
                self.ids, self.id_source = [texts[index] for index in self.layout.parts], "the titles"
        parts, heading, feature, seen = list(range(len(self.ids))), "", "", Counter[tuple[str, ...]]()
        for position, number in enumerate(table.rows.tolist()):
            row = table.row(position)
            cells, texts = [row[index] for index in self.layout.parts], [text_of(row[index]) for index in labels]
            label = next(filter(None, texts), "")
            if is_empty(cells):
                is_unmeasured = any(as_number(row[index]) is not None for index in self.kinds)
                heading = heading if is_unmeasured else first_text(row)
            elif texts == [table.header[index] for index in labels]:
                parts, seen = self._parts_named(list(map(text_of, cells))), Counter()
            elif is_among(label, id_names):
                self.id_source = f"row {number}"
                for part, cell in zip(parts, cells, strict=True):
                    self.ids[part] = text_of(cell)
            elif label and self.options.may_hold_data(number):
                self.fields.setdefault(label, {}).update(zip(parts, cells, strict=True))
                feature = texts[0] or feature  # it may be written once, beside its first axis
                names = tuple(dict.fromkeys(filter(None, (heading, feature, *texts[1:]))))
                seen[names] += 1
                if any(as_number(cell) is not None for cell in cells):
                    found = self.rows.setdefault((names, seen[names]), self._start(row, label, number))
                    found.parts += parts
                    found.cells += cells

    def _start(self, row: Sequence[Any], label: str, number: int) -> _Row:
        stating = [(kind, row[index]) for index, kind in self.kinds.items()]
        aliases = tuple(text_of(row[index]) for index in self.layout.numbering)
        return _Row(aliases, specification_in(stating, self.options.decimal, unit_in(label)), number)

    def _parts_named(self, ids: Sequence[str]) -> list[int]:
        """The parts under a repeated header: the same ones again, or the next page's."""
        self.ids += [text for text in ids if not text or text not in self.ids]
        places = {text: part for part, text in enumerate(self.ids)}
        return [places[text] for text in ids]

    def rows_of_text(self) -> Iterator[SideColumn]:
        for name, cells in self.fields.items():
            texts = list(filter(None, dict.fromkeys(map(text_of, cells.values()))))
            if all(as_number(text) is None for text in texts):
                yield SideColumn(name, False, texts)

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
                ids=None if self.options.columns.get("id") == "" else ids[parts],
                id_source=self.id_source,
                has_weak_ids=self.id_source == _HEADER,
                aliases=row.aliases,
                specification=row.specification,
                field=field_named,
            )
