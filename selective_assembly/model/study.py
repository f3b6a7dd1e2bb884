"""What is assembled: components and the characteristics that make an assembly good."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.errors import InputError, listing, located, quote, suggest
from selective_assembly.limits import MAX_NUMBER
from selective_assembly.model.catalogue import Catalogue
from selective_assembly.model.characteristic import Characteristic, build_characteristics
from selective_assembly.model.component import Component, build_component, check_name
from selective_assembly.model.decimals import add
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Call, Variable
from selective_assembly.model.parsing import Names, Parser
from selective_assembly.model.schema import check_keys


@dataclass(frozen=True)
class Study:
    """The description of an assembly: its components, and the limits that it must meet.

    Get one from ``load_study`` or ``Study.from_mapping``.

    Attributes:
        name: The title of its reports.
        components: The kinds of part, in the study's order.
        characteristics: The formulas by which an assembly is judged. One whose limits are formulas stands here as
            its distances from them.
    """

    name: str
    components: tuple[Component, ...]
    characteristics: tuple[Characteristic, ...]

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> Self:
        """Build a study in Python.

        Args:
            mapping: The keys of a study file, as nested dicts. A formula may also be a vectorised callable.

        Returns:
            The study. A fault in the keys raises ``InputError``.

        Example:
            >>> import selective_assembly as sa
            >>> play = {"formula": "bore - pin", "lower": 0.01, "upper": 0.03}
            >>> components = {"bore": {}, "pin": {}}
            >>> study = sa.Study.from_mapping({"components": components, "characteristics": {"play": play}})
            >>> study.names
            ['bore', 'pin']
        """
        keys = check_keys(mapping)
        components = []
        for name, component in keys.components.items():
            with located(f"components.{name}"):
                components.append(build_component(name, component))
        _check_fitted(components)
        parser = Parser(_variable_names(components))
        with located("definitions"):
            for name in keys.definitions:
                check_name(name, is_measured=False)
        parser.define(keys.definitions)
        characteristics = []
        for name, characteristic in keys.characteristics.items():
            with located(f"characteristics.{name}"):
                built = build_characteristics(name, characteristic, parser)
                distances = {restated.name for restated in built} - {name}
                if taken := sorted(distances & keys.characteristics.keys()):
                    raise InputError(
                        f"its distance from a limit is called {quote(taken[0])}. Rename that characteristic."
                    )
            characteristics += built
        return cls(keys.name, tuple(components), tuple(characteristics))

    def __repr__(self) -> str:
        characteristics = listing(characteristic.name for characteristic in self.stated)
        return f"Study({quote(self.name)}, components {listing(self.names)}, characteristics {characteristics})"

    @property
    def names(self) -> list[str]:
        """The components' names, in order."""
        return [component.name for component in self.components]

    @property
    def stated(self) -> list[Characteristic]:
        """The characteristics as the study states them, for people to read."""
        stated = (characteristic.as_stated for characteristic in self.characteristics)
        return list({characteristic.name: characteristic for characteristic in stated}.values())

    @cached_property
    def places(self) -> tuple[int, ...]:
        """The component's index at each place in an assembly; ``per_assembly`` repeats one."""
        return tuple(index for index, component in enumerate(self.components) for _ in range(component.per_assembly))

    @property
    def place_names(self) -> list[str]:
        """Each place as a formula names it: "hub", or "roller[1]" and "roller[2]"."""
        return [
            component.name if component.per_assembly == 1 else f"{component.name}[{copy + 1}]"
            for component in self.components
            for copy in range(component.per_assembly)
        ]

    @property
    def catalogues(self) -> dict[str, Catalogue]:
        """The catalogue of each component that is chosen by size, by its name."""
        return {component.name: component.catalogue for component in self.components if component.catalogue}

    def index(self, component: str) -> int:
        """The position of the component of this name, from 0."""
        if component not in self.names:
            raise InputError(f"The study has no component {quote(component)}. {suggest(component, self.names)}")
        return self.names.index(component)

    def locate(self, label: str) -> tuple[int, int]:
        """The positions of the component and of its dimension that formulas call ``label``, from 0."""
        index = self.index(label.partition(".")[0])
        return index, [dimension.label for dimension in self.components[index].dimensions].index(label)

    def values(self, assemblies: Assemblies) -> dict[str, Array]:
        """Each stated characteristic's value in these assemblies, by its name."""
        return {characteristic.name: evaluate(characteristic.formula, assemblies) for characteristic in self.stated}

    def with_tolerance(self, tolerance: float) -> Self:
        """This study with limits of ± ``tolerance`` about its only characteristic's target."""
        only = self._only_characteristic("tolerance")
        if not 0 < tolerance < MAX_NUMBER:
            raise InputError(f"The tolerance must be a number above 0 and below {MAX_NUMBER:g}, not {tolerance}.")
        if only.target is None:
            raise InputError(f"{quote(only.name)} has no target to set a tolerance about. Add `target`.")
        changed = replace(only, lower=add(only.target, -tolerance), upper=add(only.target, tolerance))
        return replace(self, characteristics=(changed,))

    def with_guard_band(self, guard_band: float) -> Self:
        """This study with readings held ``guard_band`` inside its only characteristic's limits."""
        only = self._only_characteristic("guard_band")
        if not 0 <= guard_band < MAX_NUMBER:
            raise InputError(
                f"The guard band must be a number of at least 0 and below {MAX_NUMBER:g}, not {guard_band}."
            )
        return replace(self, characteristics=(replace(only, guard_band=guard_band),))

    def _only_characteristic(self, key: str) -> Characteristic:
        if varying := [characteristic.name for characteristic in self.stated if characteristic.varying]:
            raise InputError(f"The limits of {listing(varying)} are formulas. Set its `{key}` in the study.")
        if len(self.characteristics) > 1:
            raise InputError(
                f"One {key} cannot serve the characteristics "
                f"{listing(characteristic.name for characteristic in self.characteristics)}. "
                f"Set each one's `{key}` in the study."
            )
        return self.characteristics[0]


def places_of(study: Study, component: int) -> list[int]:
    """The places in an assembly that the component at this index fills."""
    return [place for place, index in enumerate(study.places) if index == component]


def require_limits(study: Study) -> None:
    """Refuse a study whose good assemblies cannot be counted. Only ``match`` can do without limits."""
    for characteristic in study.stated:
        has_limits = characteristic.limits or any(limit.key != "target" for limit in characteristic.varying)
        if not has_limits and characteristic.aim is None:
            raise InputError(f"{quote(characteristic.name)} has no limits. Give it a tolerance, `lower` or `upper`.")
    if not any(characteristic.limits for characteristic in study.characteristics):
        raise InputError(
            f"{quote(study.characteristics[0].name)} has an aim but no limits, and only `match` follows an aim. "
            "Use `match`, or add `lower` or `upper`."
        )


def with_nearest_aims(study: Study) -> Study:
    """The study, in which a target with no limits and no aim has gained an aim: the least distance from it."""
    limited = {one.as_stated.name for one in study.characteristics if one.limits or one.as_stated.aim}
    nearest = (
        replace(
            one,
            formula=Call("abs", (Call("-", (one.formula, one.target)),)),
            target=None,
            aim="low",
            stated=one.as_stated,
        )
        for one in study.characteristics
        if one.target is not None and one.as_stated.name not in limited
    )
    return replace(study, characteristics=(*study.characteristics, *nearest))


def aim_notes(study: Study) -> list[str]:
    """The note, if one is due, for a result that takes no account of aims."""
    aimed = [characteristic.name for characteristic in study.characteristics if characteristic.aim]
    if not aimed:
        return []
    return [f"This goes by the limits alone. Only `match` follows the aim of {listing(aimed)}."]


def require_measured(study: Study) -> None:
    """Refuse a study with a catalogue, which has no readings to sort into bins."""
    if study.catalogues:
        raise InputError(
            f"{next(iter(study.catalogues))} is chosen by size, so it has no readings to sort into bins. Use `match`, "
            "`chart` or `stock`; or, if its parts are measured, remove its `sizes`, `stack` and `fitted`."
        )


def _check_fitted(components: list[Component]) -> None:
    holders = {
        dimension.label: component
        for component in components
        if component.catalogue is None
        for dimension in component.dimensions
    }
    taken = set()
    for component in components:
        fitted = component.catalogue.fitted if component.catalogue else ()
        for label in fitted:
            place = f"components.{component.name}: fitted {quote(label)}"
            if label not in holders:
                remedy = suggest(label, holders) if holders else "Add the component that holds the piece."
                raise InputError(f"{place} is not a dimension of a measured component. {remedy}")
            if holders[label].per_assembly > 1:
                raise InputError(
                    f"{place} stands for {holders[label].per_assembly} parts of an assembly. Take one "
                    f"{holders[label].name} as an assembly, or give each piece a dimension of its own."
                )
            if label in taken:
                raise InputError(f"{place} is named twice. Give each piece a dimension of its own.")
            taken.add(label)


def _variable_names(components: list[Component]) -> Names:
    names = {}
    first = 0
    for component in components:
        places = range(first, first + component.per_assembly)
        names[component.name] = {
            dimension.key: tuple(Variable(place, index) for place in places)
            for index, dimension in enumerate(component.dimensions)
        }
        first = places.stop
    return names
