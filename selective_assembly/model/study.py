"""What is assembled: components and the characteristics that make an assembly good."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from selective_assembly.errors import InputError, listing, located, quote, suggest
from selective_assembly.model.component import Component, build_component
from selective_assembly.model.decimals import add
from selective_assembly.model.formula import Formula, Variable
from selective_assembly.model.parsing import Names, bind_callable, parse_formula
from selective_assembly.model.schema import CharacteristicKeys, check_keys


@dataclass(frozen=True)
class Characteristic:
    name: str
    text: str | None  # None for a callable
    formula: Formula = field(repr=False)
    lower: float | None
    upper: float | None
    target: float | None
    guard_band: float

    def __post_init__(self) -> None:
        if self.lower is None or self.upper is None:
            return
        if self.lower > self.upper:
            raise InputError(f"lower ({self.lower:g}) is above upper ({self.upper:g}). Swap them.")
        if self.guard_band and 2 * self.guard_band >= self.upper - self.lower:
            raise InputError(
                f"a guard band of {self.guard_band:g} leaves nothing between the limits. "
                f"Keep it below {(self.upper - self.lower) / 2:g}."
            )

    @property
    def limits(self) -> list[float]:
        """Those that it has, ascending."""
        return [each for each in (self.lower, self.upper) if each is not None]

    @property
    def tolerance(self) -> float | None:
        """Half the distance between the limits, if there are two different ones."""
        if self.lower is None or self.upper is None:
            return None
        return add(self.upper, -self.lower) / 2 or None


@dataclass(frozen=True)
class Study:
    """Components and characteristics. Get one from ``load_study`` or ``Study.from_mapping``."""

    name: str
    components: tuple[Component, ...]
    characteristics: tuple[Characteristic, ...]

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> Self:
        """Build a study from the keys of a study file. A formula may also be a vectorised callable."""
        keys = check_keys(mapping)
        components = []
        for name, component in keys.components.items():
            with located(f"components.{name}"):
                components.append(build_component(name, component))
        names = _variable_names(components)
        characteristics = []
        for name, characteristic in keys.characteristics.items():
            with located(f"characteristics.{name}"):
                characteristics.append(_build_characteristic(name, characteristic, names))
        return cls(keys.name, tuple(components), tuple(characteristics))

    @property
    def names(self) -> list[str]:
        """The components' names, in order."""
        return [component.name for component in self.components]

    @cached_property
    def places(self) -> tuple[int, ...]:
        """The component's index at each place in an assembly; ``per_assembly`` repeats one."""
        return tuple(index for index, each in enumerate(self.components) for _ in range(each.per_assembly))

    @property
    def place_names(self) -> list[str]:
        """Each place as a formula names it: "hub", or "roller[1]" and "roller[2]"."""
        return [
            each.name if each.per_assembly == 1 else f"{each.name}[{copy + 1}]"
            for each in self.components
            for copy in range(each.per_assembly)
        ]

    def index(self, component: str) -> int:
        if component not in self.names:
            raise InputError(f"The study has no component {quote(component)}. {suggest(component, self.names)}")
        return self.names.index(component)

    def with_tolerance(self, tolerance: float) -> Self:
        """This study with limits of ± ``tolerance`` about its only characteristic's target."""
        only = self._only_characteristic("tolerance")
        if not 0 < tolerance < math.inf:
            raise InputError(f"The tolerance must be a number above 0, not {tolerance}.")
        if only.target is None:
            raise InputError(f"{quote(only.name)} has no target to set a tolerance about. Add `target`.")
        changed = replace(only, lower=add(only.target, -tolerance), upper=add(only.target, tolerance))
        return replace(self, characteristics=(changed,))

    def with_guard_band(self, guard_band: float) -> Self:
        """This study with readings held ``guard_band`` inside its only characteristic's limits."""
        only = self._only_characteristic("guard_band")
        if not 0 <= guard_band < math.inf:
            raise InputError(f"The guard band must be a number of at least 0, not {guard_band}.")
        return replace(self, characteristics=(replace(only, guard_band=guard_band),))

    def _only_characteristic(self, key: str) -> Characteristic:
        if len(self.characteristics) > 1:
            raise InputError(
                f"One {key} cannot serve the characteristics "
                f"{listing(each.name for each in self.characteristics)}. Set each one's `{key}` in the study."
            )
        return self.characteristics[0]


def require_limits(study: Study) -> None:
    """Counting good assemblies makes no sense where a characteristic has only a target."""
    for each in study.characteristics:
        if not each.limits:
            raise InputError(f"{quote(each.name)} has no limits. Give it a tolerance, `lower` or `upper`.")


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


def _build_characteristic(name: str, keys: CharacteristicKeys, names: Names) -> Characteristic:
    lower, upper, target = keys.lower, keys.upper, keys.target
    if keys.tolerance is not None:
        if target is None or lower is not None or upper is not None:
            raise InputError("give either `target` and `tolerance`, or `lower` and `upper`.")
        lower, upper = add(target, -keys.tolerance), add(target, keys.tolerance)
    if target is None and lower is None and upper is None:
        raise InputError("it has no limits. Give `lower`, `upper`, or `target` and `tolerance`.")
    if target is None and lower is not None and upper is not None:
        target = add(lower, upper) / 2
    elif target is not None and ((lower is not None and target < lower) or (upper is not None and target > upper)):
        raise InputError(f"the target ({target:g}) is outside the limits. Correct one of them.")
    with located("formula"):
        if isinstance(keys.formula, str):
            text, formula = keys.formula, parse_formula(keys.formula, names)
        else:
            text, formula = None, bind_callable(keys.formula, names)
    return Characteristic(name, text, formula, lower, upper, target, keys.guard_band)
