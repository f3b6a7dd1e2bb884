"""Leave out statistics that no label in the usual place marks: those with a remark beside them, and a report's sums."""

import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from selective_assembly.errors import listing, quote
from selective_assembly.files.names import has_digit, lower, text_of
from selective_assembly.files.numbers import as_number
from selective_assembly.files.readings import Readings, Series, Stated
from selective_assembly.files.request import Request
from selective_assembly.files.tables.labels import Labels
from selective_assembly.files.tables.suspects import suspect_warning
from selective_assembly.files.tables.table import Table
from selective_assembly.files.vocabulary import BAD_STATUSES, PEOPLE, is_among, kind_of

_TOTAL = r"(?:grand |sub)?totals?|sum|(?:gesamt)?summe|gesamt"
_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    r"mean|average|avg|mittel(?:wert)?|durchschnitt": statistics.fmean,
    r"median": statistics.median,
    _TOTAL: sum,
    r"min(?:imum)?|smallest": min,
    r"max(?:imum)?|largest": max,
    r"range|spannweite": lambda sizes: max(sizes) - min(sizes),
    r"std?\.? ?dev|standard ?(?:deviation|abweichung)|sigma": lambda sizes: float(np.std(sizes, ddof=1)),
    r"count|anzahl": len,
}
_TELLING_WORD = re.compile(rf"\b(?:{'|'.join(_STATISTICS)}|nominal|nennmass|sollwert)\b")


@dataclass(frozen=True)
class Asides:
    """Remarks beside the first rows and the last. "Above average" is said of a part, and "mean of all" is not."""

    table: Table
    labels: Labels
    values: Sequence[int]
    ids: int | None

    def sift(self, notes: list[str]) -> Table:
        """The table without the rows that prove to be statistics. Any other with such a remark gets a warning."""
        rows = self.table.rows
        gone = {position: text for position, (text, is_rare) in self._remarks.items() if self._is_statistic(position)}
        notes += suspect_warning(
            {
                rows[position]: text
                for position, (text, is_rare) in self._remarks.items()
                if is_rare and position not in gone
            }
        )
        if not gone:
            return self.table
        listed = ", ".join(f"{rows[position]} ({quote(text)})" for position, text in gone.items())
        notes.append(f"These rows are not parts and were left out: {listed}.")
        return self.table.keep(~np.isin(np.arange(len(rows)), list(gone)))

    @cached_property
    def _remarks(self) -> dict[int, tuple[str, bool]]:
        """By position, each with whether its column has gaps. One without holds a type or a grade of every row."""
        table, found = self.table, {}
        for column, name in enumerate(table.header):
            if column in self.values or column in self.labels.columns or is_among(name, PEOPLE):
                continue
            texts = {position: text_of(table.columns[column][position]) for position in table.ends}
            spoken = {position: text for position, text in texts.items() if _speaks_of_statistic(text)}
            is_rare = not all(texts.values())
            if 2 * len(spoken) >= len(texts) and not is_rare:
                continue  # it describes the readings, as "max diameter" does
            for position, text in spoken.items():
                if not (self._has_id(position, column) or self._is_beside(position, column)):
                    found[position] = text, is_rare
        return dict(sorted(found.items()))

    def _has_id(self, position: int, remarks: int) -> bool:
        return self.ids not in (None, remarks) and has_digit(text_of(self.table.row(position)[self.ids or 0]))

    def _is_beside(self, position: int, column: int) -> bool:
        """Whether the remark labels the figure after it, in a block of statistics beside the parts."""
        following = self.table.row(position)[column + 1 : column + 2]
        return bool(following) and not self.table.header[column + 1] and as_number(following[0]) is not None

    def _is_statistic(self, position: int) -> bool:
        """A bare label needs one sign, and any other remark both: the row closes its readings, and the figure fits."""
        text, is_rare = self._remarks[position]
        parts = self._parts_like(position)
        is_closing, fits = bool(parts) and parts[-1] < position, self._fits(position, text, parts)
        if is_rare and kind_of(text):
            return is_closing or any(fits)
        return is_closing and any(fits)

    def _parts_like(self, position: int) -> list[int]:
        """The positions of the rows with the same names and no such remark."""
        is_like = np.ones(len(self.table.rows), dtype=bool)
        for cells in (self.table.columns[column] for column in self.labels.columns):
            is_like &= np.array(cells, dtype=object) == cells[position]
        is_like[list(self._remarks)] = False
        positions: list[int] = np.flatnonzero(is_like).tolist()
        return positions

    def _fits(self, position: int, text: str, parts: Sequence[int]) -> Iterator[bool]:
        """For each column of readings, whether the row holds the statistic that the text names, to its last digit."""
        named = [statistic for words, statistic in _STATISTICS.items() if re.search(rf"\b(?:{words})\b", lower(text))]
        for cells in (self.table.columns[column] for column in self.values if named):
            if (figure := as_number(cells[position])) is not None:
                sizes = [size for part in parts if (size := as_number(cells[part])) is not None]
                last_digit = 10.0 ** min(0, int(Decimal(f"{figure:.12g}").as_tuple().exponent))
                yield len(sizes) > 1 and any(abs(statistic(sizes) - figure) <= 0.51 * last_digit for statistic in named)


def _speaks_of_statistic(text: str) -> bool:
    if not text or as_number(text) is not None or is_among(text, BAD_STATUSES):
        return False
    return (len(text) > 2 and kind_of(text) == "statistic") or _TELLING_WORD.search(lower(text)) is not None


def without_totals(readings: Readings, request: Request) -> Readings:
    """Where rows name the readings, a "Total" or "Mean" is none, unless it has a nominal or the study asks for it."""
    totals = [series for series in readings.series if _is_total(series, request)]
    if readings.is_wide or len(totals) in (0, len(readings.series)):
        return readings
    names = listing(dict.fromkeys(series.names[-1] for series in totals), 5)
    note = f"These rows sum up others and were left out: {names}. To read one, give its name as `column` in the study."
    kept = [series for series in readings.series if series not in totals]
    return replace(readings, series=kept, notes=[*readings.notes, note])


def _is_total(series: Series, request: Request) -> bool:
    if not series.names or series.owners or replace(series.stated, unit=None) != Stated():
        return False
    name = series.names[-1]
    # Under a feature, "Max" is its largest diameter.
    is_summary = kind_of(name) == "statistic" and (
        len(series.names) == 1 or re.fullmatch(_TOTAL, lower(name).strip(":"))
    )
    return bool(is_summary) and not request.component_of(name) and not request.component_of(series.title)
