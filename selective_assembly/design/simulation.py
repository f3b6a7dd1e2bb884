"""Simulated parts."""

import math

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.defaults import DEFAULT_SEED, DEFAULT_SIZE
from selective_assembly.errors import InputError, check_count
from selective_assembly.limits import MAX_PARTS
from selective_assembly.model.component import Component
from selective_assembly.model.decimals import written
from selective_assembly.model.lot import Lot, Parts
from selective_assembly.model.study import Study


def simulate_lot(study: Study, size: int = DEFAULT_SIZE, seed: int = DEFAULT_SEED) -> Lot:
    """Make the parts for ``size`` assemblies, normal about each band's middle, which spans six sigma."""
    size = check_count("size", size, 1, MAX_PARTS // max(each.per_assembly for each in study.components))
    generator = np.random.default_rng(check_count("seed", seed, 0))
    measured = []
    for component in study.components:
        _, readings = make_parts(component, size * component.per_assembly, generator)
        measured.append(Parts(np.arange(1, readings.shape[1] + 1), readings, component.sort_index))
    return Lot.screened(study, measured, simulated=True)


def make_parts(component: Component, count: int, generator: np.random.Generator) -> tuple[Array, Array]:
    """True sizes and the gauge's readings of them, each dimension by part."""
    sizes, readings = [], []
    for index, dimension in enumerate(component.dimensions):
        band = dimension.band or component.band(index)
        if band is None:
            raise InputError(
                f"{dimension.label} cannot be simulated without a nominal and a tolerance. "
                "Add them to the study, or give measured parts (--parts FILE)."
            )
        sigma = (band[1] - band[0]) / 6
        if sigma <= 0:
            raise InputError(f"{dimension.label}'s tolerance vanishes beside its nominal. Correct one of them.")
        size = generator.normal(sum(band) / 2, sigma, count)
        reading = size + generator.normal(0, dimension.gauge_sigma, count) if dimension.gauge_sigma else size
        if step := dimension.resolution:
            reading = np.round(np.round(reading / step) * step, -int(written(step).as_tuple().exponent))
        else:
            # Digits past a millionth of sigma would only clutter the files.
            reading = np.round(reading, 6 - math.floor(math.log10(sigma)))
        sizes.append(size)
        readings.append(reading)
    return np.stack(sizes), np.stack(readings)
