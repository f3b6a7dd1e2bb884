"""Take each dimension's readings from a long or a wide table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.headers import Wanted
from selective_assembly.files.names import ROLES, find, fold, length_unit, without_unit
from selective_assembly.files.tables import Table, is_empty
from selective_assembly.model.component import Component, Dimension

_MAX_LABELS = 100_000


@dataclass(frozen=True)
class Selection:
    """Where a dimension's readings and their ids are. ``positions`` count data rows from 0."""

    dimension: Dimension
    value_column: int
    id_column: int | None
    positions: Array


def select(table: Table, wanted: Wanted, notes: list[str]) -> list[Selection]:
    wide = {each.label: find(wanted.names(each), table.header) for _, each in wanted.dimensions}
    named = [index for found in wide.values() for index in found]
    roles = {role: [each for each in wanted.role_columns(table, role) if each not in named] for role in ROLES}
    if roles["value"] and not all(wide.values()) and (wanted.only or roles["component"] or roles["dimension"]):
        return _LongTable(table, wanted, notes).select()
    if wanted.only and len(wide) == 1 and not named:
        rest = [index for index, name in enumerate(table.header) if name and index not in roles["id"]]
        if len(rest) == 1 and wanted.only.dimensions[0].column is None:
            notes.append(f"{wanted.only.name} is read from {quote(table.header[rest[0]])}, the only column left.")
            wide = dict.fromkeys(wide, rest)
    return _select_wide(table, wanted, wide, notes)


def _select_wide(table: Table, wanted: Wanted, wide: dict[str, list[int]], notes: list[str]) -> list[Selection]:
    taken: dict[int, str] = {}
    for label, found in wide.items():
        if len(found) > 1:
            raise InputError(
                f"the columns {listing(table.header[index] for index in found)} could each be {label}. "
                "Give the right one's full name as `column` in the study, or rename the others."
            )
        if found and label in wanted.study.catalogues and sum(found == other for other in wide.values()) > 1:
            continue
        if found and taken.setdefault(found[0], label) != label:
            raise _shared(f"the column {quote(table.header[found[0]])}", taken[found[0]], label)
    if len(units := {length_unit(table.header[index]) for index in taken} - {None}) > 1:
        notes.append(f"Its columns are in different units ({listing(sorted(map(str, units)))}). Nothing is converted.")
    shared_ids = wanted.role_column(table, "id", list(taken), notes)
    selections = []
    for component, dimension in wanted.dimensions:
        if not wide[dimension.label]:
            continue
        own = [table.columns[index] for each in component.dimensions for index in wide[each.label]]
        length = len(table.rows)
        while length and is_empty(column[length - 1] for column in own):
            length -= 1
        prefixes = filter(None, (component.name, component.dimensions[0].column))
        own_ids = find([f"{prefix} {name}" for prefix in prefixes for name in (*ROLES["id"], "no", "nr")], table.header)
        ids = own_ids[0] if own_ids else shared_ids
        column = wide[dimension.label][0]
        stem = without_unit(table.header[column])
        if rivals := [
            name for name in table.header if without_unit(name) in (stem + fold(word) for word in ROLES["value"])
        ]:
            notes.append(
                f"{dimension.label} is read from {quote(table.header[column])}, not {listing(rivals)}. "
                "To change that, give `column` in the study."
            )
        selections.append(Selection(dimension, column, ids, np.arange(length)))
    return selections


def _shared(place: str, first: str, second: str) -> InputError:
    return InputError(
        f"{place} would serve both {first} and {second}, so its parts would be used twice. "
        "Give each its own `column`, or make them one component with per_assembly = 2."
    )


def _labels(cells: Sequence[Any]) -> tuple[list[str], Array]:
    """The distinct cells, and which of them each cell is."""
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    return [str(cell).strip() for cell in codes], np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


class _LongTable:
    """A *kind* of row is one component cell with one dimension cell."""

    def __init__(self, table: Table, wanted: Wanted, notes: list[str]) -> None:
        self.table, self.wanted, self.notes = table, wanted, notes
        every = [each for component in wanted.study.components for each in component.dimensions]
        names = [
            name for each in every for name in (each.column, each.label, each.key) if isinstance(name, str) and name
        ]
        # Where a study tells R from r, so must the file.
        self.exact = len(set(map(fold, names))) < len(set(names))
        self.component_column, components, component_codes = self._by_content(
            "component", [*wanted.study.names, *names], None
        )
        self.dimension_column, dimensions, dimension_codes = self._by_content("dimension", names, self.component_column)
        kinds, self.codes = np.arange(len(components)), component_codes
        if len(dimensions) > 1:
            kinds, self.codes = np.unique(component_codes * len(dimensions) + dimension_codes, return_inverse=True)
        if len(kinds) > _MAX_LABELS:
            raise InputError(f"it names over {_MAX_LABELS:,} components and dimensions. Check its columns' names.")
        self.components = [components[kind // len(dimensions)] for kind in kinds]
        self.dimensions = [dimensions[kind % len(dimensions)] for kind in kinds]

    def _by_content(self, role: str, names: list[str], taken: int | None) -> tuple[int | None, list[str], Array]:
        """Names such as "part" and "name" can be anything, so the column must also hold the study's names."""
        best: tuple[int | None, list[str], Array] = None, [""], np.zeros(len(self.table.rows), dtype=np.int64)
        most = 0.0
        for index in self.wanted.role_columns(self.table, role):
            if index == taken:
                continue
            labels, codes = _labels(self.table.columns[index])
            hits: float = sum(bool(find([name], labels[:_MAX_LABELS])) for name in names)
            header = fold(self.table.header[index])
            if role == "component" and header == "name" and not find(self.wanted.study.names, labels[:_MAX_LABELS]):
                continue
            if role in self.wanted.columns or header in (role, "characteristic", "feature"):
                hits += 0.5
            if hits > most:
                best, most = (index, labels or [""], codes), hits
        return best

    def select(self) -> list[Selection]:
        taken = [self.component_column, self.dimension_column]
        values = self.wanted.role_column(self.table, "value", taken, self.notes)
        if values is None:
            return []
        ids = self.wanted.role_column(self.table, "id", [*taken, values], self.notes)
        owners: dict[int, str] = {}
        selections = []
        for component, dimension in self.wanted.dimensions:
            if not (kinds := self._kinds(component, dimension)):
                continue
            if ids is None and len(component.dimensions) > 1:
                raise InputError(
                    f"{component.name} has several dimensions, and no id column says which readings are of "
                    "one part. Add one, or name it with --id-column."
                )
            for kind in kinds:
                if owners.setdefault(kind, dimension.label) != dimension.label:
                    raise _shared(f"the rows of {quote(self._name(kind))}", owners[kind], dimension.label)
            chosen = np.isin(np.arange(len(self.components)), kinds)
            selections.append(Selection(dimension, values, ids, np.flatnonzero(chosen[self.codes])))
        self._account_for_others(owners, values)
        return selections

    def _name(self, kind: int) -> str:
        return " ".join(filter(None, (self.components[kind], self.dimensions[kind])))

    def _find(self, names: Sequence[str | None], cells: list[str], among: Sequence[int]) -> list[int]:
        return [among[index] for index in find(names, [cells[kind] for kind in among], exact_first=self.exact)]

    def _kinds(self, component: Component, dimension: Dimension) -> list[int]:
        everything = range(len(self.components))
        single = len(component.dimensions) == 1
        names = self.wanted.names(dimension)
        own = self._find([component.name], self.components, everything)
        if not own and self.wanted.only and not find(self.wanted.study.names, self.components):
            own = list(everything)
        if own:
            found = self._find([*names, dimension.key], self.dimensions, own)
            # With no `column` to ask for, a component's rows are all of its one dimension.
            if single and (dimension.column is None or not any(self.dimensions[kind] for kind in own)):
                found = [*found, *(kind for kind in own if not self.dimensions[kind])] if found else own
        else:
            strangers = [kind for kind in everything if not find(self.wanted.study.names, [self.components[kind]])]
            found = self._find(names, self.components, strangers) or self._find(names, self.dimensions, strangers)
        different = {(fold(self.components[kind]), fold(self.dimensions[kind])) for kind in found}
        if len({each for each, _ in different}) > 1 or len({each for _, each in different} - {""}) > 1:
            raise InputError(
                f"the rows of {listing(map(self._name, found))} could each be {dimension.label}. "
                "Name the right ones as `column` in the study."
            )
        return found

    def _account_for_others(self, owners: dict[int, str], values: int) -> None:
        others = np.flatnonzero(~np.isin(np.arange(len(self.components)), list(owners))[self.codes])
        cells = self.table.columns[values]
        others = others[[not is_empty([cells[position]]) for position in others.tolist()]] if others.size else others
        if not others.size:
            return
        kinds, first = np.unique(self.codes[others], return_index=True)
        for kind, position in zip(kinds, others[first], strict=True):
            if owners and not self._name(kind):
                raise InputError(
                    f"row {self.table.rows[position]} has a value but does not say what of. "
                    "Name its component, or remove the row."
                )
        self.notes.append(
            f"Rows that are not of this study were left out: {len(others):,}, of {listing(map(self._name, kinds), 5)}."
        )
