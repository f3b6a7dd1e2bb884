"""How far a lot is off target, and what shift of which component would centre it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from selective_assembly.arrays import Array
from selective_assembly.binning.sweep import replan
from selective_assembly.matching.picks import Picks, match_parts
from selective_assembly.model.formula import evaluate
from selective_assembly.model.lot import Lot, usable_parts
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Characteristic, Study

_NEGLIGIBLE = 0.1  # of the tolerance


@dataclass(frozen=True)
class Advice:
    """``offset`` is the characteristic at the lot's mean readings, less its target.

    Any one of ``shifts`` would remove it; they are by dimension, the smallest beside its own scatter first.
    ``assemblies`` is the good assemblies after the first. ``nominal_offset`` is the offset of the drawing.
    """

    characteristic: str
    offset: float
    nominal_offset: float | None
    shifts: dict[str, float]
    assemblies: float | None


def centring_advice(study: Study, lot: Lot, result: Plan | Picks | None = None) -> list[Advice]:
    """Advice for each characteristic that is off by over a tenth of its tolerance and two standard errors.

    Given this lot's plan or picks, the shifted lot is planned or matched in the same way.
    """
    parts = usable_parts(study, lot)
    means = [each.values.mean(axis=1) for each in parts]
    dimensions = {
        dimension.label: (index, row)
        for index, component in enumerate(study.components)
        for row, dimension in enumerate(component.dimensions)
    }
    scatter = {
        label: float(parts[index].values[row].std()) or 1e-6 * abs(means[index][row]) or 1e-6
        for label, (index, row) in dimensions.items()
    }
    advice = []
    for characteristic in study.characteristics:
        # Beside a single limit, being off target on the safe side costs nothing.
        if characteristic.target is None or len(characteristic.limits) == 1:
            continue
        offset = _offset(study, characteristic, means)
        moved = {label: _moving(study, characteristic, means, *place) for label, place in dimensions.items()}
        variance = sum(
            (moved[label](scatter[label] / math.sqrt(len(parts[index]))) - offset) ** 2
            for label, (index, _) in dimensions.items()
        )
        if not abs(offset) > max(_NEGLIGIBLE * (characteristic.tolerance or 0), 2 * variance**0.5):
            continue
        roots = {label: _root(moved[label], scatter[label]) for label in dimensions}
        if not (shifts := {label: float(f"{root:.3g}") for label, root in roots.items() if root is not None}):
            continue
        shifts = dict(sorted(shifts.items(), key=lambda item: abs(item[1]) / scatter[item[0]]))
        label, shift = next(iter(shifts.items()))
        assemblies = None if result is None else _after(study, lot, result, *dimensions[label], shift)
        advice.append(Advice(characteristic.name, offset, _nominal_offset(study, characteristic), shifts, assemblies))
    return advice


def _offset(study: Study, characteristic: Characteristic, sizes: list[Array]) -> float:
    value = evaluate(characteristic.formula, [sizes[index][:, None] for index in study.places])
    return float(value.ravel()[0]) - (characteristic.target or 0.0)


def _nominal_offset(study: Study, characteristic: Characteristic) -> float | None:
    middles = [
        np.array([sum(each.band) / 2 if each.band else each.nominal for each in component.dimensions], dtype=float)
        for component in study.components
    ]
    offset = _offset(study, characteristic, middles)
    return offset if math.isfinite(offset) else None


def _moving(
    study: Study, characteristic: Characteristic, means: list[Array], index: int, row: int
) -> Callable[[float], float]:
    def moved(shift: float) -> float:
        sizes = [each.copy() for each in means]
        sizes[index][row] += shift
        return _offset(study, characteristic, sizes)

    return moved


def _root(function: Callable[[float], float], scale: float) -> float | None:
    """The zero nearest to 0. The steps are short, because a formula may be undefined just past it."""
    start = function(0.0)
    for distance in scale * 1.2 ** np.arange(-16, 32):
        for end in (distance, -distance):
            if function(end) * start <= 0:
                root = float(brentq(lambda shift: np.nan_to_num(function(shift)), 0.0, end, xtol=scale * 1e-9))
                # A change of sign may also be a pole.
                return root if abs(function(root)) <= abs(start) / 1000 else None
    return None


def _after(study: Study, lot: Lot, result: Plan | Picks, index: int, row: int, shift: float) -> float:
    component = study.components[index]
    step = np.zeros((len(component.dimensions), 1))
    step[row] = shift
    parts, rejects = (
        own | {component.name: replace(own[component.name], values=own[component.name].values + step)}
        for own in (lot.parts, lot.rejects)
    )
    shifted = replace(lot, parts=parts, rejects=rejects)
    if isinstance(result, Picks):
        return match_parts(study, shifted).expected_good
    edges = np.add(result.edges[component.name], step[component.sort_index]).tolist()
    return replan(study, shifted, replace(result, edges=result.edges | {component.name: edges})).assemblies
