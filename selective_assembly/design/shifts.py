"""Solve a characteristic's formula for the shift of each dimension that would bring it to its target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.decimals import to_step
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import variables
from selective_assembly.model.lot import Lot, Parts, usable_parts
from selective_assembly.model.study import Study


@dataclass(frozen=True)
class _ShiftSettings:
    negligible: float = 0.1  # of the tolerance; a smaller offset is not worth a change of setting
    standard_errors: float = 2.0  # a smaller offset may be this lot's luck
    rounding: float = 0.005  # of the tolerance; how much of the offset a rounded shift may leave
    growth: float = 1.2  # of the steps towards a root: small, because a formula may be undefined just past it
    steps: range = range(-16, 96)  # powers of ``growth``: from a twentieth of the scatter to 3e7 times it


_SETTINGS = _ShiftSettings()


@dataclass(frozen=True)
class Shift:
    """An amount added to one dimension of all of a component's parts."""

    component: int
    dimension: int
    amount: float

    def label(self, study: Study) -> str:
        """The dimension's name."""
        return study.components[self.component].dimensions[self.dimension].label

    def of_assemblies(self, study: Study, assemblies: Assemblies) -> Assemblies:
        """The same assemblies, shifted."""
        places = zip(study.places, assemblies, strict=True)
        return [self._added(values) if index == self.component else values for index, values in places]

    def of_lot(self, study: Study, lot: Lot) -> Lot:
        """The same lot, shifted. The tolerance is taken to move too, so the same parts are rejects."""
        name = study.names[self.component]

        def moved(parts: dict[str, Parts]) -> dict[str, Parts]:
            return parts | {name: replace(parts[name], values=self._added(parts[name].values))}

        return replace(lot, parts=moved(lot.parts), rejects=moved(lot.rejects))

    def _added(self, values: Array) -> Array:
        moved = values.copy()
        moved[self.dimension] += self.amount
        return moved


def offset_at(study: Study, characteristic: Characteristic, sizes: list[Array]) -> float:
    """The characteristic less its target, for one size of each dimension of each component."""
    value = evaluate(characteristic.formula, [sizes[index][:, None] for index in study.places])
    return float(value.ravel()[0]) - (characteristic.target or 0.0)


def centring_shifts(study: Study, lot: Lot, characteristic: Characteristic) -> tuple[float, list[Shift]]:
    """The offset at the lot's mean readings, and the shifts of which any one would remove it.

    The smallest beside its dimension's scatter comes first. There are none for an offset that is negligible, or
    that chance explains.
    """
    parts = usable_parts(study, lot)
    means = [component_parts.values.mean(axis=1) for component_parts in parts]

    def offset_after(index: int, row: int, amount: float) -> float:
        sizes = [mean.copy() for mean in means]
        sizes[index][row] += amount
        return offset_at(study, characteristic, sizes)

    used = sorted({(study.places[name.place], name.dimension) for name in variables(characteristic.formula)})
    # No machine can shift a part's kind or its stamp.
    used = [(index, row) for index, row in used if not study.components[index].dimensions[row].values]
    scatters = {(index, row): _scatter(parts[index].values[row]) for index, row in used}
    offset = offset_at(study, characteristic, means)
    standard_error = math.hypot(
        *(
            offset_after(index, row, scatter / math.sqrt(len(parts[index]))) - offset
            for (index, row), scatter in scatters.items()
        )
    )
    tolerance = characteristic.tolerance or 0.0
    if not abs(offset) > max(_SETTINGS.negligible * tolerance, _SETTINGS.standard_errors * standard_error):
        return offset, []
    shifts = []
    for (index, row), scatter in scatters.items():
        remaining = partial(offset_after, index, row)
        if root := _nearest_root(remaining, scatter):
            resolution = study.components[index].dimensions[row].resolution
            allowed = _SETTINGS.rounding * (tolerance or standard_error)
            # Between a gauge's steps a shift could be neither checked nor tried on these readings.
            if amount := to_step(root, resolution) if resolution else _shortest(root, remaining, allowed):
                shifts.append(Shift(index, row, amount))
    return offset, sorted(shifts, key=lambda shift: abs(shift.amount) / scatters[shift.component, shift.dimension])


def _scatter(readings: Array) -> float:
    """A dimension's scatter. It is never 0, since it sets the scale of the search."""
    return max(float(readings.std()), 1e-7 * abs(float(readings[0]))) or 1e-6


def _nearest_root(function: Callable[[float], float], scale: float) -> float | None:
    start = function(0.0)
    for distance in scale * _SETTINGS.growth ** np.array(_SETTINGS.steps):
        for end in (distance, -distance):
            if function(end) * start <= 0:
                root = float(brentq(lambda amount: np.nan_to_num(function(amount)), 0.0, end, xtol=scale * 1e-9))
                # A change of sign may also be a pole.
                return root if abs(function(root)) <= abs(start) / 1000 else None
    return None


def _shortest(root: float, remaining: Callable[[float], float], allowed: float) -> float:
    """The root, with the fewest significant figures that leave at most ``allowed`` of the offset."""
    rounded = (float(f"{root:.{figures}g}") for figures in range(1, 16))
    return next((amount for amount in rounded if abs(remaining(amount)) <= allowed), root)
