"""What every reader gives, whatever the format: each named reading of a file, over its parts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError
from selective_assembly.model.decimals import add


class NoReadingsError(InputError):
    """The file is not one of parts. In a folder it is passed over with a warning; named alone, it is an error."""


@dataclass(frozen=True)
class Specification:
    """What a file says that a reading should be. The limits are sizes, not deviations."""

    nominal: float | None = None
    lower: float | None = None
    upper: float | None = None
    unit: str | None = None

    @classmethod
    def of_deviations(cls, nominal: float | None, below: float | None, above: float | None, unit: str | None) -> Self:
        """Make a specification from signed deviations, which say nothing without a nominal."""
        if nominal is None:
            return cls(unit=unit)
        lower, upper = (None if deviation is None else add(nominal, deviation) for deviation in (below, above))
        return cls(nominal, lower, upper, unit)


def _no_field(name: str) -> None:
    return None


@dataclass(frozen=True, eq=False)
class Series:
    """One named reading, on every part that has it. ``cells`` and the arrays have an entry for each part."""

    names: tuple[str, ...]  # the widest first, as ("CIR1", "D"); none in a plain list of values
    cells: Sequence[Any] | Array  # as written, empty where missing; or floats, NaN where missing
    numbers: Array  # each part's number among the file's parts, from 1
    places: Array  # the row, line or column in which a user finds each cell
    place_form: str = "row {}"
    ids: Array | None = None  # text, empty for a part without one
    id_source: str = ""  # what the file calls the ids
    has_weak_ids: bool = False  # they may start again in each file, or be the drawing's number
    part_types: tuple[str, ...] = ()  # what the file calls this kind of part
    aliases: tuple[str, ...] = ()  # other names that select it, the most telling first
    specification: Specification = Specification()
    field: Callable[[str], Sequence[Any] | None] = _no_field  # a named column of text beside the cells, for --where
    notes: tuple[str, ...] = ()  # said only if the series is used
    told_apart_by: str = ""  # COLUMN=TEXT, where a column shows that an id's several readings are of different things
    panel: int = 0  # the same for the columns of one table, where several stand side by side
    is_listed: bool = True  # or else it is taken for no reading, unless a study names it

    @property
    def title(self) -> str:
        return " ".join(self.names or self.part_types[:1] or self.aliases[:1])

    def place(self, number: object) -> str:
        return self.place_form.replace("{}", str(number), 1)


class SideColumn(NamedTuple):
    """A table's column that is no series, such as one of dates, lots or remarks."""

    name: str
    holds_numbers: bool
    texts: Sequence[str]  # the different ones among its first cells


@dataclass(frozen=True, eq=False)
class Readings:
    """All that one file holds."""

    format: str
    series: Sequence[Series]
    fields: Sequence[str] = ()  # the names that the column options and --where may use
    metadata: Mapping[str, str] = field(default_factory=dict)  # what it says of all its parts, such as a serial number
    notes: Sequence[str] = ()
    side_columns: Sequence[SideColumn] = ()
    row_count: int | None = None  # under the header of a long or a wide table
    sheet: str | None = None
    files: Sequence[str] = ()  # where it comes as several: the one with the values, then the others
    delimiter: str | None = None  # a hint to the decimal mark
    decimal: str | None = None  # the mark, where the format or the reader settles it
    named_by_row: bool = False  # each row names its reading, so an unknown name may be a mistyped part
    is_wide: bool = False  # each column names a reading, and may be of a component of its own
    is_ours: bool = False  # laid out as this package writes parts
    is_graded: bool = False  # its cells are the texts of grades
