"""The figures that a quality engineer asks for: mean, standard deviation, parts per million outside, and Ppk."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.design.outcomes import Outcomes
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study
from selective_assembly.scoring.acceptance import Acceptance, ranges_of


@dataclass(frozen=True)
class Distribution:
    """The distribution of one characteristic over some assemblies, by their readings.

    Attributes:
        mean: None if the formula is undefined for all of them.
        standard_deviation: Of these assemblies themselves, so with a divisor of their number.
        ppm_outside: Assemblies in a million that are outside the limits or undefined. None without limits.
        counted: Whether every assembly that can arise was looked at, and not a sample.
    """

    mean: float | None
    standard_deviation: float | None
    ppm_outside: float | None
    counted: bool


@dataclass(frozen=True)
class Capability:
    """The capability of one dimension, from all its readings, rejects included.

    Attributes:
        mean: Their mean.
        standard_deviation: With a divisor of one less than their number. None for a single reading.
        ppk: The distance from the mean to the nearer end of the tolerance, over three standard deviations.
            None without a tolerance or without scatter.
    """

    mean: float
    standard_deviation: float | None
    ppk: float | None


@dataclass(frozen=True)
class Statistics:
    """Characteristics by name, ``unsorted`` and as ``sorted`` by a plan or picks, and the ``parts`` by dimension.

    ``unsorted`` is empty where a component is chosen by size, and ``sorted`` where nothing is built.
    """

    unsorted: dict[str, Distribution]
    sorted: dict[str, Distribution]
    parts: dict[str, Capability]


def distributions(study: Study, outcomes: Outcomes | None) -> dict[str, Distribution]:
    """Each characteristic's distribution. A guard band plays no part: it is no limit of the product."""
    if outcomes is None:
        return {}
    typical = [readings[:, :: readings.shape[1] // 256 + 1] for readings in outcomes.readings]
    criteria = Acceptance(study, typical, ranges_of(outcomes.readings)).true_criteria
    found = {}
    for characteristic, criterion, values in zip(study.characteristics, criteria, outcomes.values(study), strict=True):
        outside = float(np.where(criterion.holds(outcomes.readings), 0.0, outcomes.weights).sum())
        ppm = per_million(outside) if characteristic.limits else None
        found[characteristic.name] = Distribution(*_moments(values, outcomes.weights), ppm, outcomes.complete)
    return found


def capabilities(study: Study, lot: Lot) -> dict[str, Capability]:
    """Each measured dimension's capability, by its label."""
    found = {}
    for component in study.components:
        made = np.hstack([lot.parts[component.name].values, lot.rejects[component.name].values])
        for index, (dimension, readings) in enumerate(zip(component.dimensions, made, strict=True)):
            if component.catalogue is None and not dimension.values and component.name not in lot.graded:
                found[dimension.label] = _capability(readings, component.band(index))
    return found


def per_million(share: float) -> float:
    """Parts per million, without the binary noise that would make none look like a few."""
    return max(0.0, round(1e6 * share, 3))


def _moments(values: Array, weights: Array) -> tuple[float | None, float | None]:
    defined = np.abs(values) < 1e150  # a larger value's square overflows
    if not defined.any():
        return None, None
    values, weights = values[defined], weights[defined]
    mean = float(np.average(values, weights=weights))
    return mean, math.sqrt(np.average((values - mean) ** 2, weights=weights))


def _capability(readings: Array, band: tuple[float, float] | None) -> Capability:
    mean = float(readings.mean())
    if len(readings) == 1:
        return Capability(mean, None, None)
    # Equal readings may differ from their mean by binary noise, which would give a Ppk of 1e12.
    deviation = float(readings.std(ddof=1)) if np.ptp(readings) else 0.0
    ppk = min(mean - band[0], band[1] - mean) / (3 * deviation) if band and deviation else None
    return Capability(mean, deviation, ppk)
