"""What a reader is asked for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeAlias

from selective_assembly.errors import check_choice
from selective_assembly.files.names import fold, without_unit
from selective_assembly.files.numbers import DECIMALS
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.study import Study

ByComponent: TypeAlias = str | Mapping[str, str] | None


@dataclass(frozen=True)
class Request:
    """The options for reading one file, and the study's names, which show a reader where a table's header is."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # "." or ","
    missing: Collection[str] = ()
    header: bool = True
    columns: Mapping[str, str] = field(default_factory=dict)  # by role: component, id, dimension or value
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the texts to keep, by column
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)  # what each component's readings may be called
    only: str | None = None  # the component that the file was given for
    pooled: bool = False  # other files are read with the same options

    @classmethod
    def checked(
        cls,
        encoding: str | None,
        decimal: str | None,
        missing: Collection[str],
        header: bool,
        where: Mapping[str, object] | None,
    ) -> Self:
        """From the options as a user gives them, where one text stands for a list of it."""
        if decimal is not None and decimal not in DECIMALS.values():
            check_choice("decimal mark", decimal, DECIMALS)
            decimal = DECIMALS[decimal]
        kept = {str(column): _texts(texts) for column, texts in (where or {}).items()}
        return cls(None, encoding, decimal, _texts(missing), header, where=kept)

    @cached_property
    def _components(self) -> dict[str, str]:
        asked = [self.only] if self.only and self.names else list(self.names)
        return {fold(name): component for component in reversed(asked) for name in self.names[component]}

    def component_of(self, cell: object) -> str | None:
        """The component, among those that this file may hold, that has a reading of this name."""
        if not isinstance(cell, str):
            return None
        return self._components.get(fold(cell)) or self._components.get(without_unit(cell))


def requests_for(
    study: Study, shared: Request, sheet: ByComponent, columns: Mapping[str, ByComponent]
) -> list[tuple[Request, list[Component]]]:
    """A request for each set of components that have the same sheet and columns."""
    for option in (sheet, *columns.values()):
        for name in option if isinstance(option, Mapping) else ():
            study.index(name)
    shared = replace(shared, names={component.name: _names(component) for component in study.components})
    groups: dict[tuple[str | None, ...], tuple[Request, list[Component]]] = {}
    for component in study.components:
        given = {role: name_for(component.name, option) for role, option in columns.items()}
        named = {role: name for role, name in given.items() if name is not None}
        request = replace(shared, sheet=name_for(component.name, sheet), columns=named)
        groups.setdefault((request.sheet, *given.values()), (request, []))[1].append(component)
    return list(groups.values())


def name_for(component: str | None, option: ByComponent) -> str | None:
    name = option.get(component or "") if isinstance(option, Mapping) else option
    return None if name is None else str(name)


def _names(component: Component) -> list[str]:
    names: list[str | None] = []
    for dimension in component.dimensions:
        column = column_names(dimension)
        names += [*column, " ".join(column), dimension.label, dimension.key]
    return list(dict.fromkeys(filter(None, names)))


def column_names(dimension: Dimension) -> tuple[str, ...]:
    """A dimension's ``column`` as none, one or several names."""
    return (
        (dimension.column,) if isinstance(dimension.column, str) and dimension.column else tuple(dimension.column or ())
    )


def _texts(given: object) -> list[str]:
    if isinstance(given, Collection) and not isinstance(given, str):
        return [str(text) for text in given]
    return [str(given)]
