"""What `inspect` says of a file."""

from typing import Any

from selective_assembly.errors import listing
from selective_assembly.files.parts.inspection import Inspection, Reading
from selective_assembly.files.parts.selection import as_toml
from selective_assembly.reporting.summary import Column, Section, Summary, SummaryTable
from selective_assembly.text import counted

_MOST_DECIMALS = 6
_FIGURES = 3  # that every size keeps
_TEXTS_SHOWN = 4


def summarise_inspection(inspection: Inspection) -> Summary:
    files, readings = inspection.files, inspection.readings
    sources = " and ".join(dict.fromkeys(reading.id_source for reading in readings if reading.id_source))
    examples = listing(inspection.first_ids) + (", ..." if inspection.parts > len(inspection.first_ids) else "")
    lines = [
        f"Format: {inspection.format}.",
        f"Ids are from {sources}: {examples}"
        if sources
        else "No ids were found, so parts are numbered in their order.",
        *(f"{count}." for count in inspection.counts),
        "A study selects a reading by its `column`. `init --from FILE` drafts one.",
    ]
    rows = list(map(_figures, readings))
    columns = [Column("column", [as_toml(reading.column) for reading in readings])]
    for name in ("part type", "count", "least", "greatest", "nominal", "lower", "upper", "unit"):
        if any(name in row for row in rows):
            columns.append(Column(name, [row.get(name) for row in rows], "" if name in ("part type", "unit") else "s"))
    return Summary(
        files[0] if len(files) == 1 else f"{files[0]} and {counted(len(files) - 1, 'more file')}",
        f"{counted(inspection.parts, 'part')}, with {counted(len(readings), 'named reading')}.",
        lines,
        [Section("Readings", table=SummaryTable(columns) if readings else None), _side_section(inspection)],
    )


def _side_section(inspection: Inspection) -> Section:
    if not (sides := inspection.side_columns):
        return Section("")
    examples = [listing(side.texts[:_TEXTS_SHOWN]) + (", ..." if side.texts[_TEXTS_SHOWN:] else "") for side in sides]
    columns = [
        Column("column", [as_toml([side.name]) for side in sides]),
        Column("holds", ["numbers" if side.holds_numbers else "text" for side in sides]),
        Column("such as", examples),
    ]
    return Section("Other columns", ["--where can choose rows by these."], SummaryTable(columns))


def _figures(reading: Reading) -> dict[str, str]:
    """A row's sizes as text, all with the decimals of the one that needs most."""
    sizes = {name: size for name, size in _sizes(reading).items() if size is not None}
    decimals = max(len(f"{size:.{_MOST_DECIMALS}f}".rstrip("0").partition(".")[2]) for size in sizes.values())
    texts = {"part type": reading.part_type, "count": f"{len(reading.values):,}", "unit": reading.specification.unit}
    return {name: _size_text(size, decimals) for name, size in sizes.items()} | {
        name: text for name, text in texts.items() if text
    }


def _size_text(size: float, decimals: int) -> str:
    """A size as text. It has an exponent where the decimals would leave it too few of its figures."""
    is_cut = abs(size) < 10.0 ** (_FIGURES - 1 - _MOST_DECIMALS) and round(size, decimals) != size
    return f"{size:.{_FIGURES}g}" if is_cut else f"{size:z.{decimals}f}"


def _sizes(reading: Reading) -> dict[str, float | None]:
    stated = reading.specification
    extremes = {"least": float(reading.values.min()), "greatest": float(reading.values.max())}
    return {**extremes, "nominal": stated.nominal, "lower": stated.lower, "upper": stated.upper}


def inspection_document(inspection: Inspection) -> dict[str, Any]:
    readings = [
        {
            "name": reading.name,
            "count": len(reading.values),
            **_sizes(reading),
            "unit": reading.specification.unit,
            "column": reading.column[0] if len(reading.column) == 1 else list(reading.column),
            "part_type": reading.part_type or None,
        }
        for reading in inspection.readings
    ]
    described = {"format": inspection.format, "files": inspection.files, "parts": inspection.parts}
    counts = {
        count.noun.lower(): {"read": count.read, "missing": count.missing, "left_out": count.left_out}
        for count in inspection.counts
    }
    others = [
        {"name": side.name, "holds": "numbers" if side.holds_numbers else "text", "examples": side.texts[:_TEXTS_SHOWN]}
        for side in inspection.side_columns
    ]
    return described | counts | {"readings": readings, "other_columns": others, "notes": inspection.notes}
