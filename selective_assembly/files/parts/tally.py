"""Account for every row of a file: it is read, its reading is missing, or it is left out."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.files.parts.extracts import Extract
from selective_assembly.files.parts.readings import Readings


class Count(NamedTuple):
    """A count of a table's rows, or of the values in a file that has no row for each part."""

    noun: str
    read: int
    missing: int
    left_out: int

    @property
    def total(self) -> int:
        return self.read + self.missing + self.left_out

    def __str__(self) -> str:
        return (
            f"{self.noun}: {self.total:,} = {self.read:,} read + {self.missing:,} missing + {self.left_out:,} left out"
        )


class RowTally:
    """Counts the rows that were read from one file, which may be read once for each component."""

    def __init__(self, readings: Readings) -> None:
        self._rows = readings.row_count
        self._total = sum(len(series.cells) for series in readings.series) if self._rows is None else self._rows
        self._read: list[Array] = []
        self._missing: list[Array] = []

    def add(self, extract: Extract) -> None:
        self._read.append(extract.places)
        self._missing.append(extract.missing)

    def count(self) -> Count:
        """Count the rows by what became of them. A row is read if any of its readings is."""
        if self._rows is None:
            read, missing = sum(map(len, self._read)), sum(map(len, self._missing))
        else:
            read = _distinct(self._read)
            missing = _distinct([*self._read, *self._missing]) - read
        return Count("Values" if self._rows is None else "Rows", read, missing, max(self._total - read - missing, 0))


def _distinct(rows: list[Array]) -> int:
    return int(np.count_nonzero(np.bincount(np.concatenate(rows).astype(int)))) if rows else 0


def counts_of(tallies: Iterable[RowTally]) -> list[Count]:
    """The sums over files, of rows and of values."""
    sums: dict[str, Array] = {}
    for count in map(RowTally.count, tallies):
        sums[count.noun] = sums.get(count.noun, 0) + np.array(count[1:])
    return [Count(noun, *figures.tolist()) for noun, figures in sums.items()]
