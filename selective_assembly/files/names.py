"""Match the names in a file to a study's, whatever their letter case, spacing and units."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

# Each role's usual column names, the most telling first.
ROLES = {
    "component": ("component", "component name", "part type", "part name", "part", "item", "type", "name"),
    "dimension": (
        *("dimension", "dimension name", "characteristic", "characteristic name", "feature", "feature name"),
        *("name", "parameter", "dim", "char", "description", "measurement"),
    ),
    "id": (
        *("id", "serial", "serial number", "serial no", "serial #", "s/n", "sn", "part id", "part serial"),
        *("part no", "part number", "part #", "piece", "piece no", "identifier"),
        *("ser no", "serial nr", "barcode", "dmc", "part"),
    ),
    "value": (
        *("value", "actual", "actual value", "measured", "measured value", "reading", "measurement", "meas"),
        *("act", "result"),
    ),
}

_LENGTHS = "mm|cm|μm|um|nm|m|inch|inches|in|thou|mil|microns?"
_UNITS = f"{_LENGTHS}|deg|°|rad|k?ohms?|k?ω|m?v|m?ah|kg|g"
_UNIT_SUFFIX = re.compile(rf"(?:\(([^()]*)\)|\[([^\[\]]*)\]|(?:\sin\s|[\s_,/])\s?({_UNITS}))$")
_NOT_READINGS = re.compile(r"\b(?:nom(?:inal)?|target|soll|dev(?:iation)?|error|tol(?:erance)?|min|max|[ul]sl|limit)\b")
_SEPARATORS = re.compile(r"(?<!\d)[\s_.:-]|[\s_.:-](?!\d)")
_LONGEST = 300


def _lower(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).replace("\u200b", "").casefold().split())


@lru_cache(maxsize=2**16)
def fold(text: str) -> str:
    """ "Roller A" and "roller_a" fold alike; "D1.1" and "D11" do not."""
    return _SEPARATORS.sub("", _lower(text).removeprefix("# "))


@lru_cache(maxsize=2**16)
def without_unit(text: str) -> str:
    """Brackets may hold any unit, but "Bore (nominal)" is not the bore."""
    suffix = _UNIT_SUFFIX.search(lowered := _lower(text))
    if not suffix or _NOT_READINGS.search(suffix[0]):
        return fold(lowered)
    return fold(lowered[: suffix.start()].rstrip(" ,/"))


def split_unit(cell: str) -> tuple[str, str]:
    """ "12.011 mm" as its number and its unit; any other cell has no unit."""
    found = re.fullmatch(rf"(.*\d) ?({_UNITS})", _lower(cell))
    return (found[1], found[2]) if found else (cell, "")


def length_unit(text: str) -> str | None:
    suffix = _UNIT_SUFFIX.search(_lower(text))
    unit = next(filter(None, suffix.groups()), "").strip() if suffix else ""
    if not re.fullmatch(_LENGTHS, unit):
        return None
    return "in" if unit.startswith("in") else "μm" if unit in ("um", "micron", "microns") else unit


def is_unit(text: str) -> bool:
    """Dashes stand for no unit, or rule a header off."""
    return re.fullmatch(rf"[(\[]?(?:{_UNITS}|-+)[)\]]?", _lower(text)) is not None


def find(names: Iterable[str | None], cells: Sequence[str], *, exact_first: bool = True) -> list[int]:
    """Which cells hold the first name that any holds. A closer spelling shuts out a looser one."""
    for name in filter(None, names):
        exact = [index for index, cell in enumerate(cells) if exact_first and cell.strip() == name]
        wanted = fold(name)
        found = (
            exact
            or [index for index, cell in enumerate(cells) if wanted and fold(cell) == wanted]
            or [index for index, cell in enumerate(cells) if wanted and without_unit(cell) == wanted]
        )
        if found:
            return found
    return []
