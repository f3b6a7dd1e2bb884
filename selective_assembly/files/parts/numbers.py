"""Read numbers as spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.names import split_unit
from selective_assembly.limits import MAX_NUMBER

DECIMALS = {"point": ".", "comma": ","}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} '\u2019][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {mark: str.maketrans({mark: "."} | dict.fromkeys(other + " '\u2019")) for mark, other in (".,", ",.")}
_SURELY_DECIMAL = {
    mark: re.compile(rf"[{mark}](?![0-9]{{3}}(?![0-9]))|(?:(?<![0-9])0|[0-9]{{4}})[{mark}]") for mark in ".,"
}
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,2}|\.[0-9]{4,})?")  # whose point cannot mark thousands
_ANGLE = re.compile(
    r"([+-]?)([0-9]{1,3})[°º] ?([0-5]?[0-9])['\u2032] ?(?:([0-5]?[0-9](?:[.,][0-9]+)?)(?:\"|''|\u2033))?"
)
_CELLS_OF_EVIDENCE = 5000  # of each column, for the decimal mark


def interpretations(cell: Any) -> dict[str, float]:
    """What a cell reads as under each decimal mark that it fits."""
    if not isinstance(cell, str):
        return dict.fromkeys(".,", float(cell)) if abs(cell) < MAX_NUMBER else {}
    if not cell.isascii() and (angle := _ANGLE.fullmatch(cell.strip())):
        sign, degrees, minutes, seconds = angle.groups("0")
        size = int(degrees) + int(minutes) / 60 + float(seconds.replace(",", ".")) / 3600
        return dict.fromkeys(".,", -size if sign == "-" else size)
    if "\u00b2" in cell:  # it would be normalised to a plain 2
        return {}
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    text = text.replace("\u2212", "-").replace("\u200b", "").strip().removeprefix("'")
    values = {mark: float(text.translate(_TO_PLAIN[mark])) for mark in ".," if _PATTERNS[mark].fullmatch(text)}
    return {mark: value for mark, value in values.items() if abs(value) < MAX_NUMBER}


def as_number(cell: Any, decimal: str | None = None) -> float | None:
    """A lone cell's number, if it is one, with or without a unit. Unless ``decimal`` says, 1,234 is a decimal."""
    if isinstance(cell, str):
        # Thousands of cells are sampled, and most are ids or plain numbers.
        if cell[:1].isalpha():
            return None
        if _PLAIN.fullmatch(cell):
            return float(cell)
        cell = cell if cell[-1:].isdigit() else split_unit(cell)[0]
    options = interpretations(cell)
    return options[decimal] if decimal in options else min(options.values(), key=abs, default=None)


@dataclass
class Numbers:
    """Reads the columns of one table.

    1,234 may be a decimal or a thousand. In order, that is settled by ``decimal``, by other cells whose mark
    can only be decimal, by the size of the column's other numbers or nominal, and by the delimiter.
    """

    columns: Sequence[Sequence[Any] | Array]
    delimiter: str | None
    decimal: str | None
    missing: Collection[str]
    notes: list[str]

    def read(self, cells: Sequence[Any] | Array, nominal: float | None, place: Callable[[int], str]) -> Array:
        """Read a column as numbers, with NaN where a reading is missing. ``place`` words where a cell is."""
        values = self._read(cells, nominal, place)
        if not self.missing:
            return values
        # A code such as 9.9E+37 is missing however it is spelt.
        codes = [as_number(text, self.decimal) for text in self.missing]
        return np.where(np.isin(values, [code for code in codes if code is not None]), np.nan, values)

    def _read(self, cells: Sequence[Any] | Array, nominal: float | None, place: Callable[[int], str]) -> Array:
        if isinstance(cells, np.ndarray):
            return cells
        if (plain := self.plain(cells)) is not None:
            return plain
        cells = self._without_units(cells, place)
        values = np.full(len(cells), np.nan)
        unsure: dict[str, dict[int, dict[str, float]]] = {}
        for index, cell in enumerate(cells):
            if self._is_missing(cell):
                continue
            options = interpretations(cell)
            if self.decimal:
                options = {mark: value for mark, value in options.items() if mark == self.decimal}
            if not options:
                raise InputError(f"{place(index)}: {quote(cell)} is not a number. {self._remedy(cell)}")
            if len(set(options.values())) == 1:
                values[index] = options.popitem()[1]
            else:
                unsure.setdefault("," if "," in cell else ".", {})[index] = options
        known = np.abs(values[~np.isnan(values)])
        typical = float(np.median(known)) if known.size else nominal
        for mark, doubtful in sorted(unsure.items(), reverse=True):
            first = next(iter(doubtful))
            size = median(abs(options[mark]) for options in doubtful.values())
            chosen = self._settle(mark, size, typical, f"{place(first)}: {quote(cells[first])}")
            values[list(doubtful)] = [options[chosen] for options in doubtful.values()]
            typical = typical or float(np.nanmedian(np.abs(values)))
        return values

    def _without_units(self, cells: Sequence[Any], place: Callable[[int], str]) -> Sequence[Any]:
        """The cells without their units, which some gauges write after every reading."""
        worded = {
            index: split_unit(cell)
            for index, cell in enumerate(cells)
            if isinstance(cell, str) and not cell[-1:].isdigit() and not self._is_missing(cell)
        }
        units = {unit: index for index, (_, unit) in worded.items() if unit}
        if len(units) > 1:
            raise InputError(
                f"{place(max(units.values()))}: the column mixes {listing(units)}. Convert it to one unit."
            )
        if units and (count := sum(bool(unit) for _, unit in worded.values())) < sum(
            not self._is_missing(cell) for cell in cells
        ):
            first = next(iter(units.values()))
            self.notes.append(f"{place(first)}: only {count:,} readings name a unit. The rest are taken to share it.")
        return [worded[index][0] if index in worded else cell for index, cell in enumerate(cells)] if units else cells

    def _is_missing(self, cell: Any) -> bool:
        if isinstance(cell, str):
            return not cell.strip() or cell.strip() in self.missing
        return f"{cell:g}" in self.missing

    def plain(self, cells: Sequence[Any]) -> Array | None:
        """Read a column of nothing but plain numbers and empty cells, the quick way."""
        try:
            joined = "\n".join(cells)
        except TypeError:
            return None
        if self.missing or "_" in joined or "n" in joined or "N" in joined:
            return None
        if "," in joined:
            if "." in joined or self.decimal == "." or not (self.decimal or _SURELY_DECIMAL[","].search(joined)):
                return None
            cells = [cell.replace(",", ".") for cell in cells]
        elif "." in joined and (
            self.decimal == "," or (self.delimiter == ";" and not _SURELY_DECIMAL["."].search(joined))
        ):
            return None
        try:
            values = np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            try:
                values = np.array([float(cell) if cell else math.nan for cell in cells])
            except ValueError:
                return None
        return None if (np.abs(values) >= MAX_NUMBER).any() else values

    def _settle(self, mark: str, size: float, typical: float | None, cell: str) -> str:
        """The decimal mark for cells like 1,234, whose median as decimals is ``size``."""
        other = "," if mark == "." else "."
        seen = self._decimal_marks()
        if seen == {mark} or (mark == "." and "," not in seen and self.delimiter != ";"):
            return mark
        if typical and 1 / 2 < size / abs(typical) < 2:
            chosen, reason = mark, "as the size of the dimension suggests"
        elif typical and 1 / 2 < 1000 * size / abs(typical) < 2:
            chosen, reason = other, "as the size of the dimension suggests"
        elif not seen and self.delimiter == ";":
            chosen, reason = (mark, "as is usual between semicolons" if mark == "," else "as no number has a comma")
        else:
            raise InputError(
                f"{cell} may be a decimal or a number of thousands. "
                "Say which mark is decimal with --decimal comma or --decimal point."
            )
        name = "comma" if chosen == "," else "point"
        self.notes.append(
            f"{cell} may be a decimal or a number of thousands. It and its like were read with a decimal "
            f"{name}, {reason}. --decimal comma or --decimal point settles it."
        )
        return chosen

    def _decimal_marks(self) -> set[str]:
        """The marks that some cell can only mean as decimal."""
        options = (interpretations(cell) for column in self.columns for cell in column[:_CELLS_OF_EVIDENCE])
        return {mark for marks in options if len(marks) == 1 for mark in marks}

    def _remedy(self, cell: Any) -> str:
        if self.decimal and interpretations(cell):
            return "It does not fit the mark given with --decimal; correct one of them."
        if str(cell).startswith("="):
            return "Open the file in a spreadsheet, calculate it and save it, so that it holds its formulas' values."
        return f"Correct it, or count it as a missing reading with --missing {quote(str(cell).strip())}."
