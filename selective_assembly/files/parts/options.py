"""The options by which a file is read."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, check_choice, check_count, quote
from selective_assembly.files.parts.names import fold, without_unit
from selective_assembly.files.parts.numbers import DECIMALS
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.study import Study

ByComponent: TypeAlias = str | Mapping[str, str] | None

LAYOUTS = ("wide", "long", "transposed", "grid")
_ROW_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:([-\u2013])\s*([0-9]{1,9})?\s*)?")
_LAST_ROW = 10**9


@dataclass(frozen=True)
class StudyNames:
    """What a study calls its components' readings. Only ``tables.hints`` and ``tables.own`` look at them."""

    by_component: Mapping[str, Sequence[str]] = field(default_factory=dict)
    own: Collection[tuple[str, str]] = ()  # each component with each of its dimensions, as this package writes them

    @classmethod
    def of(cls, study: Study) -> Self:
        own = {(component.name, dimension.key) for component in study.components for dimension in component.dimensions}
        return cls({component.name: _names_of(component) for component in study.components}, own)

    @cached_property
    def _components(self) -> dict[str, list[str]]:
        components: dict[str, list[str]] = {}
        for component, names in self.by_component.items():
            for name in dict.fromkeys(map(fold, names)):
                components.setdefault(name, []).append(component)
        return components

    def components_with(self, cell: object) -> list[str]:
        """The components that have a reading of this name."""
        if not isinstance(cell, str):
            return []
        return self._components.get(fold(cell)) or self._components.get(without_unit(cell), [])

    def has(self, cell: object) -> bool:
        return bool(self.components_with(cell))


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of ``read_lot`` that hold for one file."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # "." or ","
    missing: Collection[str] = ()
    header: bool = True
    header_row: int | None = None
    rows: tuple[tuple[int, int], ...] = ()  # ranges, with both ends
    layout: str | None = None
    id_from_file: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)  # by role
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the texts to keep, by column
    study_names: StudyNames = StudyNames()
    only: str | None = None  # the component that the file was given for
    pooled: bool = False  # other files are read with the same options

    @classmethod
    def checked(
        cls,
        *,
        decimal: str | None = None,
        missing: Collection[str] = (),
        where: Mapping[str, object] | None = None,
        rows: str | None = None,
        **plain: Any,
    ) -> Self:
        """Validate the options as a user gives them, where one text stands for a list of it."""
        if decimal is not None and decimal not in DECIMALS.values():
            check_choice("decimal mark", decimal, DECIMALS)
            decimal = DECIMALS[decimal]
        kept = {str(column): _texts(texts) for column, texts in (where or {}).items()}
        options = cls(decimal=decimal, missing=_texts(missing), where=kept, rows=_row_ranges(rows), **plain)
        options._check()
        return options

    def _check(self) -> None:
        if self.layout is not None:
            check_choice("layout", self.layout, LAYOUTS)
        if self.header_row is None:
            return
        check_count("--header-row", self.header_row, 1, _LAST_ROW)
        if not self.header:
            raise InputError("--header-row names a header, and --no-header says that there is none. Leave one out.")
        if self.rows and self.first_row <= self.header_row:
            raise InputError(
                f"--rows starts at {self.first_row}, which is not under --header-row. Correct one of them."
            )

    def with_columns(self, component: str | None, sheet: ByComponent, columns: Mapping[str, ByComponent]) -> Self:
        """These options, with the sheet and the columns that hold for one component."""
        given = {role: _name_for(component, option) for role, option in columns.items()}
        if self.id_from_file and given.get("id"):
            raise InputError("--id-from-file and --id-column both say where the ids are. Leave one out.")
        named = {role: name for role, name in given.items() if name is not None}
        return replace(self, sheet=_name_for(component, sheet), columns=named)

    @property
    def first_row(self) -> int:
        return min((first for first, _ in self.rows), default=_LAST_ROW)

    def may_hold_data(self, row: int) -> bool:
        return not self.rows or any(first <= row <= last for first, last in self.rows)

    def among_rows(self, numbers: Array) -> Array:
        """Which of these rows --rows names."""
        return np.asarray(np.any([(numbers >= first) & (numbers <= last) for first, last in self.rows], axis=0))

    @property
    def table_flags(self) -> list[str]:
        """The options given that only a table can follow."""
        given = {"--header-row": self.header_row, "--rows": self.rows, "--layout": self.layout}
        return [flag for flag, value in given.items() if value]


def column_names(dimension: Dimension) -> tuple[str, ...]:
    """A dimension's ``column`` as none, one or several names."""
    if isinstance(dimension.column, str):
        return (dimension.column,) if dimension.column else ()
    return tuple(dimension.column or ())


def _name_for(component: str | None, option: ByComponent) -> str | None:
    name = option.get(component or "") if isinstance(option, Mapping) else option
    return None if name is None else str(name)


def _names_of(component: Component) -> list[str]:
    names: list[str] = []
    for dimension in component.dimensions:
        column = column_names(dimension)
        names += [*column, " ".join(column), *dimension.repeats, dimension.label, dimension.key]
    return list(dict.fromkeys(filter(None, names)))


def _row_ranges(rows: str | None) -> tuple[tuple[int, int], ...]:
    if rows is None:
        return ()
    ranges = []
    for text in str(rows).split(","):
        found = _ROW_RANGE.fullmatch(text)
        first = int(found[1]) if found else 0
        last = int(found[3] or _LAST_ROW) if found and found[2] else first
        if not 1 <= first <= last:
            raise InputError(f"--rows cannot be {quote(rows)}. Give rows as a spreadsheet numbers them, as in 2-9,12.")
        ranges.append((first, last))
    return tuple(ranges)


def _texts(given: object) -> list[str]:
    if isinstance(given, Collection) and not isinstance(given, str):
        return [str(text) for text in given]
    return [str(given)]
