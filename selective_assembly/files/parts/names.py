"""Match the names in a file to a study's, whatever their letter case, spacing and units."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

_LENGTHS = {
    "mm": "mm|millimet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "μm": "μm|um|microns?|micromet(?:er|re)s?",
    "nm": "nm",
    "m": "m|met(?:er|re)s?",
    "in": "inch|inches|in|zoll",
    "thou": "thou|mil",
}
_UNITS = f"{'|'.join(_LENGTHS.values())}|deg|°|rad|k?ohms?|k?ω|m?v|m?ah|kg|g"
_UNIT_SUFFIX = re.compile(rf"(?:\(([^()]*)\)|\[([^\[\]]*)\]|(?:\sin\s|[\s_,/])\s?({_UNITS}))$")
_NOT_READINGS = re.compile(r"\b(?:nom(?:inal)?|target|soll|dev(?:iation)?|error|tol(?:erance)?|min|max|[ul]sl|limit)\b")
_SEPARATORS = re.compile(r"(?<!\d)[\s_.:-]|[\s_.:-](?!\d)")
_LONGEST = 300  # characters of a name that count


def lower(text: str) -> str:
    """A name in lower case, with single spaces and one spelling of each sign."""
    return " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).replace("\u200b", "").casefold().split())


@lru_cache(maxsize=2**16)
def fold(text: str) -> str:
    """A name in the form for comparing: "Roller A" and "roller_a" fold alike, but "D1.1" and "D11" do not."""
    return _SEPARATORS.sub("", lower(text).removeprefix("# "))


@lru_cache(maxsize=2**16)
def without_unit(text: str) -> str:
    """A name without its unit. Brackets may hold any unit, but "Bore (nominal)" is not the bore."""
    suffix = _UNIT_SUFFIX.search(lowered := lower(text))
    if not suffix or _NOT_READINGS.search(suffix[0]):
        return fold(lowered)
    return fold(lowered[: suffix.start()].rstrip(" ,/"))


def split_unit(cell: str) -> tuple[str, str]:
    """ "12.011 mm" as its number and its unit; any other cell has no unit."""
    found = re.fullmatch(rf"(.*\d) ?({_UNITS})", lower(cell))
    return (found[1], found[2]) if found else (cell, "")


def unit_in(name: str) -> str | None:
    """The unit that ends a name, as in "Bore (mm)"."""
    suffix = _UNIT_SUFFIX.search(lower(name))
    unit = next(filter(None, suffix.groups()), "").strip() if suffix else ""
    return unit if re.fullmatch(_UNITS, unit) else None


def length_unit(unit: str | None) -> str | None:
    """One spelling for each unit of length, and None for any other unit."""
    word = lower(unit or "").strip("()[]")
    return next((name for name, spellings in _LENGTHS.items() if re.fullmatch(spellings, word)), None)


def is_unit(text: str) -> bool:
    """Whether a cell is a unit. Dashes stand for no unit, or rule a header off."""
    return re.fullmatch(rf"[(\[]?(?:{_UNITS}|-+)[)\]]?", lower(text)) is not None


def find(names: Iterable[str | None], cells: Sequence[str], *, exact_first: bool = True) -> list[int]:
    """Which cells hold the first name that any holds. A closer spelling shuts out a looser one."""
    for name in filter(None, names):
        ranks = {index: rank for index, cell in enumerate(cells) if (rank := closeness(name, cell)) is not None}
        if ranks:
            loosest = max(min(ranks.values()), 0 if exact_first else 1)
            return [index for index, rank in ranks.items() if rank <= loosest]
    return []


def closeness(name: str, cell: str) -> int | None:
    """0 if the cell is the name, 1 if it is but for case and spacing, 2 if it has a unit too, and else None."""
    if cell.strip() == name:
        return 0
    if not (wanted := fold(name)):
        return None
    if fold(cell) == wanted:
        return 1
    return 2 if without_unit(cell) == wanted else None


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def without_digits(text: str) -> str:
    """A name without its digits, which is what "Part 1" and "Part 2" have in common."""
    return re.sub(r"[0-9]+", "", text).strip()


def text_of(cell: object) -> str:
    """A cell as a name or an id. A workbook may store the id 7 as 7.0."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def is_unique(texts: Iterable[str]) -> bool:
    """Whether there are any texts, and none but the empty one repeats."""
    filled = list(filter(None, texts))
    return 0 < len(set(filled)) == len(filled)


def carried_down(cells: Iterable[Any]) -> list[Any]:
    """The cells, with each empty one filled from the one above it."""
    return list(accumulate(cells, lambda last, cell: last if cell == "" else cell))
