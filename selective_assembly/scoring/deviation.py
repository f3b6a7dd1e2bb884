"""Deviations from the targets, on one scale."""

from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.formula import evaluate
from selective_assembly.model.study import Study
from selective_assembly.scoring.worst_case import WorstCase


def scales(study: Study) -> list[float] | None:
    """What divides each deviation: 1 for a single characteristic, else its tolerance. None if one has none."""
    if len(study.characteristics) == 1:
        return [1.0]
    tolerances = [each.tolerance for each in study.characteristics if each.tolerance]
    return tolerances if len(tolerances) == len(study.characteristics) else None


def has_loss(study: Study) -> bool:
    return scales(study) is not None and all(each.target is not None for each in study.characteristics)


def squared_deviation(study: Study, assemblies: Assemblies) -> Array:
    """Summed over the characteristics; not finite where a formula is undefined."""
    total = np.array(0.0)
    with np.errstate(all="ignore"):
        for each, scale in zip(study.characteristics, scales(study) or (), strict=True):
            total = total + ((evaluate(each.formula, assemblies) - (each.target or 0.0)) / scale) ** 2
    return total


def target_distance(study: Study, assemblies: Assemblies) -> Array:
    """``squared_deviation`` for any study: a characteristic without a target plays no part."""
    aimed = tuple(each for each in study.characteristics if each.target is not None)
    if len(aimed) > 1:
        aimed = tuple(each for each in aimed if each.tolerance) or aimed[:1]
    return squared_deviation(replace(study, characteristics=aimed), assemblies)


def extreme_deviations(worst_case: WorstCase, combinations: Array) -> tuple[Array, Array]:
    """The least and greatest deviation of any characteristic, for each combination."""
    study = worst_case.study
    ends = np.array(
        [
            (np.array(worst_case.extremes(index, combinations)) - (each.target or 0.0)) / scale
            for index, (each, scale) in enumerate(zip(study.characteristics, scales(study) or (), strict=True))
        ]
    )
    return ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)
