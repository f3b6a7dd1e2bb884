"""What readings say about true sizes, when the gauge errs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.component import Dimension
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study, places_of


@dataclass(frozen=True)
class _GaugeSettings:
    fewest_readings: int = 20  # that can show how a lot is distributed
    blunder_sigmas: float = 6.0  # a reject further out than this is no part of the distribution's tail
    chance: float = 0.01  # that the gauge's error alone passes for scatter of the parts
    doubtful_share: float = 0.5  # of the readings' variance; an error above it gets a warning


_SETTINGS = _GaugeSettings()


class UncertainReading(NamedTuple):
    """A reading whose gauge errs.

    The part at ``place`` that reads r has a size that is normal about mean + reliability (r - mean).
    """

    place: int
    dimension: int
    mean: float
    reliability: float
    spread: float  # that size's standard deviation


class Gauge:
    """True sizes given readings, for normal sizes and normal errors.

    With lot mean m, error variance e and reliability k = 1 - e / var(readings), a part that reads r has a
    size that is normal about m + k (r - m) with variance k e. An extreme reading is partly luck, so leaving
    out the pull to the mean would misjudge the outer bins.

    Attributes:
        uncertain: An assembly's readings that have a ``gauge_sigma``.
        warnings: A warning for each gauge that is too coarse for this lot.
    """

    def __init__(self, study: Study, lot: Lot) -> None:
        self.uncertain: list[UncertainReading] = []
        self.warnings: list[str] = []
        for index, component in enumerate(study.components):
            estimates = []
            for row, dimension in enumerate(component.dimensions):
                if not (dimension.gauge_sigma or dimension.resolution):
                    continue
                readings = _with_tails(lot.parts[component.name].ordinary[row], lot.rejects[component.name].values[row])
                # Rounding to a step adds an error that is uniform across it.
                error_variance = dimension.gauge_sigma**2 + (dimension.resolution or 0.0) ** 2 / 12
                if len(readings) > 1 and error_variance > _SETTINGS.doubtful_share * readings.var(ddof=1):
                    self.warnings.append(_too_coarse(dimension, readings))
                if dimension.gauge_sigma:
                    reliability = _reliability(readings, error_variance)
                    estimates.append(
                        (row, float(readings.mean()), reliability, math.sqrt(reliability * error_variance))
                    )
            places = places_of(study, index)
            self.uncertain += [UncertainReading(place, *estimate) for place in places for estimate in estimates]

    def __len__(self) -> int:
        """The number of uncertain readings in an assembly."""
        return len(self.uncertain)

    def sizes(self, readings: Assemblies, noise: Array) -> Assemblies:
        """True sizes for standard normal ``noise``, which has one row for each uncertain reading."""
        if not self.uncertain:
            return readings
        sizes = [list(values) for values in readings]  # place by dimension
        for (place, row, mean, reliability, spread), draws in zip(self.uncertain, noise, strict=True):
            sizes[place][row] = mean + reliability * (sizes[place][row] - mean) + spread * draws
        return [np.stack(np.broadcast_arrays(*values)) for values in sizes]


def _with_tails(usable: Array, rejects: Array) -> Array:
    if not usable.size:
        return rejects
    return np.append(usable, rejects[np.abs(rejects - usable.mean()) <= _SETTINGS.blunder_sigmas * usable.std()])


def _reliability(readings: Array, error_variance: float) -> float:
    """The share of the readings' variance that is the parts', or 1 where the readings cannot show it.

    If the gauge alone could scatter them as much, the estimate would call all parts alike and every assembly
    perfect. The readings then stand as they are, with the whole error about them, which errs on the safe side.
    """
    count, variance = len(readings), float(readings.var())
    if count < _SETTINGS.fewest_readings or count * variance <= error_variance * chdtri(count - 1, _SETTINGS.chance):
        return 1.0
    return 1 - error_variance / variance


def _too_coarse(dimension: Dimension, readings: Array) -> str:
    keys = {"gauge_sigma": dimension.gauge_sigma, "resolution": dimension.resolution}
    stated = ", ".join(f"{key} {value:g}" for key, value in keys.items() if value)
    return (
        f"The gauge of {dimension.label} ({stated}) is too coarse for readings whose standard deviation is "
        f"{readings.std(ddof=1):.2g}: it can hardly tell these parts apart, so do not rely on the figures. "
        "Check that it is in the readings' units, and not in micrometres beside millimetres."
    )
