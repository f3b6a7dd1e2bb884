"""Deviations from the targets, on one scale."""

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.study import Study
from selective_assembly.scoring.worst_case import WorstCase


def scales(study: Study) -> list[float] | None:
    """What divides each deviation: 1 for a single characteristic, else its tolerance. None if one has none."""
    if len(study.characteristics) == 1:
        return [1.0]
    tolerances = [characteristic.tolerance for characteristic in study.characteristics if characteristic.tolerance]
    return tolerances if len(tolerances) == len(study.characteristics) else None


def has_loss(study: Study) -> bool:
    """Whether every characteristic has a target, and the deviations can be put on one scale."""
    targets = [characteristic.target for characteristic in study.characteristics]
    return scales(study) is not None and None not in targets


def target_scales(study: Study) -> list[tuple[Characteristic, float]]:
    """The characteristics that picks are brought near the targets of, and their scales. An aim overrules a target."""
    targeted = [
        characteristic
        for characteristic in study.characteristics
        if characteristic.target is not None and characteristic.as_stated.aim is None
    ]
    # A target that varies by part may stand in one restatement, and its limits in another.
    tolerances = {other.as_stated.name: other.tolerance for other in study.characteristics if other.tolerance}
    scaled = [
        (characteristic, tolerance)
        for characteristic in targeted
        if (tolerance := tolerances.get(characteristic.as_stated.name))
    ]
    return scaled or [(characteristic, 1.0) for characteristic in targeted[:1]]


def squared_deviation(study: Study, assemblies: Assemblies) -> Array:
    """The squared deviations from the targets, summed over the characteristics.

    It is not finite where a formula is undefined.
    """
    return _sum_of_squares(list(zip(study.characteristics, scales(study) or (), strict=True)), assemblies)


def target_distance(study: Study, assemblies: Assemblies) -> Array:
    """``squared_deviation`` for any study: only the characteristics of ``target_scales`` play a part."""
    return _sum_of_squares(target_scales(study), assemblies)


def _sum_of_squares(scaled: list[tuple[Characteristic, float]], assemblies: Assemblies) -> Array:
    total = np.array(0.0)
    with np.errstate(all="ignore"):
        for characteristic, scale in scaled:
            deviation = evaluate(characteristic.formula, assemblies) - (characteristic.target or 0.0)
            total = total + (deviation / scale) ** 2
    return total


def extreme_deviations(worst_case: WorstCase, combinations: Array) -> tuple[Array, Array]:
    """The least and greatest deviation of any characteristic, for each combination."""
    study = worst_case.study
    ends = np.array(
        [
            (np.array(worst_case.extremes(index, combinations)) - (characteristic.target or 0.0)) / scale
            for index, (characteristic, scale) in enumerate(
                zip(study.characteristics, scales(study) or (), strict=True)
            )
        ]
    )
    return ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)
