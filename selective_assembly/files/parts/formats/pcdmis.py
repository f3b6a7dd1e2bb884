"""PC-DMIS's text report: each dimension has a title, a line of names that starts with AX, and a line for each axis."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from selective_assembly.errors import InputError, quote
from selective_assembly.files.parts.metadata import metadata_of, serial_in
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series, Specification
from selective_assembly.files.parts.sources import File
from selective_assembly.files.parts.tables.table import check_size

_COLUMN = r"(?:NOMINAL|NENNW(?:ERT)?|[+-]TOL|MEAS|MESS|DEV(?:ANG)?|ABW|OUTTOL|AUSTOL|MAX|MIN|BONUS)"
_NAMES = re.compile(rf"[ \t]*(?:AX|ACH|AXIS(?=.*\+TOL))(?=.*\bME[AS]S\b)(?:[ \t,;]+{_COLUMN})+[ \t,;]*", re.IGNORECASE)
_TITLE = re.compile(r"\s*(?:DIM\s+|(?:MM|IN)\s+)?(?P<name>[^=]+?)\s*(?:(?:=|\s-\s)(?P<rest>.*))?")
_SETTINGS = re.compile(r"\s*(?:GRAPH|TEXT|MULT|OUTPUT|FIT TO DATUMS)\b")
_AXIS = re.compile(r"[A-Za-z][A-Za-z0-9]{0,2}")
_UNIT = re.compile(r"UNITS=(\w+)|^\s*(MM|IN)\s")
_LONGEST_TITLE = 500
_ANGLES = ("A", "PA")


@dataclass
class _Axis:
    aliases: tuple[str, ...]
    specification: Specification
    cells: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    reports: list[int] = field(default_factory=list)


def recognises(file: File) -> bool:
    lines = [line for line in file.start.splitlines() if line.strip()]
    return any(map(_NAMES.fullmatch, lines[1:])) and not _NAMES.fullmatch(lines[0])


def read(file: File, options: ReadOptions) -> Readings:
    notes: list[str] = []
    lines = re.split(r"\r\n|[\r\n]", file.text(options.encoding, notes))
    check_size(len(lines), 1)
    axes: dict[tuple[str, str, int], _Axis] = {}
    serials, seen = [""], Counter[tuple[str, str]]()
    titles: list[Sequence[str]] = []
    title, names = "", ""
    for number, line in enumerate(lines, 1):
        if _NAMES.fullmatch(line):
            names = line
        elif names and (row := _axis_row(line, names, number)):
            axis, cells = row
            name, aliases = _named(title)
            seen[name, axis] += 1
            found = axes.setdefault((name, axis, seen[name, axis]), _Axis(aliases, _specification(cells, axis, title)))
            found.cells.append(cells.get("MEAS", cells.get("MESS", "")).replace(",", "."))
            found.lines.append(number)
            found.reports.append(len(serials) - 1)
        elif line.strip(" \t,;") and not _SETTINGS.match(line):
            title = line.strip(" \t,;")[:_LONGEST_TITLE]
            titles.append(re.split(r"[\t,;]|(?<![\s:=])\s{2,}+(?![:=])", title))
            if serial := serial_in(metadata_of(titles[-1:]), options.columns.get("id") or None):
                if seen:  # a further report, added to the same file
                    serials, seen = [*serials, ""], Counter()
                serials[-1] = serial[1]
    series = list(_series(axes, serials if any(serials) and options.columns.get("id") != "" else None))
    return Readings("PC-DMIS", series, metadata=metadata_of(titles), notes=notes, decimal=".")


def _axis_row(line: str, names: str, number: int) -> tuple[str, dict[str, str]] | None:
    """The axis and its cells by name. Between spaces, a row with gaps has each number end beneath its name."""
    if delimiter := next((mark for mark in "\t;," if mark in names.strip()), None):
        words, headers = ([cell.strip(' "') for cell in text.split(delimiter)] for text in (line, names.upper()))
        is_row = _AXIS.fullmatch(words[0]) and any(as_number(word) is not None for word in words[1:])
        return (words[0], dict(zip(headers, words, strict=False))) if is_row else None
    found = list(re.finditer(r"\S+", line))
    cells = [word for word in found[1:] if as_number(word[0]) is not None or word[0] in ("MMC", "LMC", "RFS")]
    if not cells or not _AXIS.fullmatch(found[0][0]) or cells[0] is not found[1]:
        return None
    ends = {word[0]: word.end() for word in re.finditer(r"\S+", names.upper())}
    headers = list(ends)[1:]
    if len(cells) != len(headers):
        headers = [next((name for name, end in ends.items() if abs(end - cell.end()) <= 1), "") for cell in cells]
        if "" in headers:
            raise InputError(
                f"line {number} has gaps, and its numbers do not stand beneath their names: {quote(line.strip())}. "
                "Export the report as Q-DAS or CSV."
            )
    return found[0][0], {name: cell[0] for name, cell in zip(headers, cells, strict=True)}


def _named(title: str) -> tuple[str, tuple[str, ...]]:
    """The dimension's name, and the words of its title, among which are its features."""
    found = _TITLE.fullmatch(title)
    if found is None:
        return title, ()
    return found["name"], tuple(re.findall(r"[\w.-]+", (found["rest"] or "").partition("UNITS=")[0]))


def _specification(cells: dict[str, str], axis: str, title: str) -> Specification:
    """An axis's nominal and limits.

    The minus tolerance is a size below the nominal, so a negative one lies above it.
    """
    nominal = as_number(next((cell for name, cell in cells.items() if name.startswith(("NOM", "NENN"))), ""))
    above, minus = (as_number(cells.get(name, "")) for name in ("+TOL", "-TOL"))
    unit = None if axis in _ANGLES or not (found := _UNIT.search(title)) else found[1] or found[2]
    # A report may be set to show the minus sign, and then a band would be left with no width.
    below = None if minus is None else -minus
    if below is not None and above is not None and below >= above:
        below = minus
    return Specification.of_deviations(nominal, below, above, unit)


def _series(axes: dict[tuple[str, str, int], _Axis], serials: list[str] | None) -> Iterator[Series]:
    for (name, axis, _), found in axes.items():
        reports = np.array(found.reports)
        yield Series(
            names=(name, axis) if name else (axis,),
            cells=found.cells,
            numbers=reports + 1,
            places=np.array(found.lines),
            place_form="line {}",
            ids=np.array(serials, dtype=object)[reports] if serials and len(serials) > 1 else None,
            id_source="the titles",
            aliases=found.aliases,
            specification=found.specification,
        )
