"""Account for every column of numbers: it is used, or it is named as unused."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from selective_assembly.errors import listing, quote
from selective_assembly.files.parts.extracts import Extract
from selective_assembly.files.parts.ids import id_fields
from selective_assembly.files.parts.names import find
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.selection import NameIndex, as_toml
from selective_assembly.files.parts.vocabulary import QUANTITIES, is_among

_FEWEST_COUNTED = 3  # readings, before they are said to count the rows


@dataclass
class _Columns:
    """What one path's files hold. It may be read once for each component."""

    remedies: dict[str, str] = field(default_factory=dict)  # for each column of numbers, what would select it
    used: set[str] = field(default_factory=set)
    counters: dict[str, str] = field(default_factory=dict)  # the dimensions that only count rows, with their columns
    quantities: dict[str, str] = field(default_factory=dict)  # likewise, those read from what is headed as quantities

    @property
    def unused(self) -> list[str]:
        return [name for name in self.remedies if name not in self.used]


class ColumnTally:
    """The columns of numbers in a lot's files, and which of them its study used."""

    def __init__(self) -> None:
        self._sources: dict[str, _Columns] = defaultdict(_Columns)

    def add(self, path: str, readings: Readings, chosen: Sequence[Series], options: ReadOptions) -> None:
        source = self._sources[path]
        spare = [] if readings.named_by_row else [series for series in readings.series if series not in chosen]
        if new := [series for series in spare if series.title not in source.remedies and series.is_listed]:
            index = NameIndex(readings.series)
            source.remedies |= {
                series.title: f"write column = {as_toml(index.column_for(series))} in the study" for series in new
            }
        side = [column.name for column in readings.side_columns if column.holds_numbers]
        for name in side:
            remedy = f"write column = {as_toml([name])} in the study"
            source.remedies.setdefault(name, remedy if readings.is_wide else f"give --value-column {quote(name)}")
        source.used.update(series.title for series in chosen)
        id_sources = {series.id_source for series in chosen}
        asked = [*options.where, options.columns.get("quantity", ""), *id_fields(options.columns.get("id", ""))]
        names = [*side, *(series.title for series in spare)]
        source.used.update(name for name in names if quote(name) in id_sources or find(asked, [name]))

    def review(self, path: str, label: str, extract: Extract, options: ReadOptions) -> None:
        if is_among(extract.title, QUANTITIES) and not is_among(label, QUANTITIES) and "value" not in options.columns:
            self._sources[path].quantities[label] = extract.title
        if _counts_rows(extract) and not extract.is_graded:
            self._sources[path].counters[label] = extract.title

    def lines(self) -> Iterator[str]:
        """The summary's lines that name the unused columns."""
        for path, source in self._sources.items():
            if source.unused:
                place = f" in {path}" if len(self._sources) > 1 else ""
                yield f"Numbers{place} that were not used: {listing(source.unused, 8)}."

    def warnings(self) -> Iterator[str]:
        for path, source in self._sources.items():
            for name in [name for name in source.unused if is_among(name, QUANTITIES)][:1]:
                yield (
                    f"{path}: {quote(name)} is not used, so each row counts as one part. If a row stands for that many "
                    f"parts, give --quantity-column {quote(name)}."
                )
            for name in dict.fromkeys(source.quantities.values()):
                yield (
                    f"{path}: sizes are read from {quote(name)}. If it says how many parts a row stands for, give "
                    f"--quantity-column {quote(name)}; and --grade-column, if the parts are known only by grade."
                )
            if unused := source.unused:
                for label, title in source.counters.items():
                    yield (
                        f"{path}: {label} is read from {quote(title)}, which only counts the rows, while "
                        f"{listing(unused, 5)} is not used. If {quote(unused[0])} holds its readings, "
                        f"{source.remedies[unused[0]]}."
                    )


def _counts_rows(extract: Extract) -> bool:
    """Whether a series only counts its rows.

    Its readings are then whole numbers that follow each other, in any order, or else rise with their rows.
    """
    values = extract.values
    if len(values) < _FEWEST_COUNTED or (values[:_FEWEST_COUNTED] % 1).any():
        return False
    follow = (np.diff(np.sort(values)) == 1).all()
    return bool(follow or (extract.places.dtype != object and np.ptp(values - extract.places) == 0))
