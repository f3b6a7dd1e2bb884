"""Simulated parts."""

import math
from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.defaults import DEFAULT_SEED, DEFAULT_SIZE
from selective_assembly.errors import InputError, check_count
from selective_assembly.limits import MAX_PARTS
from selective_assembly.model.component import Component, Dimension, Scatter
from selective_assembly.model.decimals import written
from selective_assembly.model.lot import Lot, Parts
from selective_assembly.model.precision import simulated_decimals
from selective_assembly.model.study import Study

_GAUGE_FIGURES = 3  # of a tolerance
_LEAST_SKEW = 1e-6  # below this the gamma's draws lose their digits, and it is a normal in all but name


def simulate_lot(study: Study, size: int = DEFAULT_SIZE, seed: int = DEFAULT_SEED) -> Lot:
    """Simulate a lot of parts.

    Sizes are normal about the middle of each tolerance, which spans six sigma, unless the dimension's ``simulate``
    says otherwise. Readings add the gauge's error and rounding. A component with a catalogue gets no parts, and a
    dimension that it names as ``fitted`` reads the nearest of its sizes.

    Args:
        study: The study. Each measured dimension needs a tolerance, edges, or a nominal and a sigma.
        size: The number of assemblies to make parts for.
        seed: One seed gives one lot.

    Returns:
        The lot, marked as simulated, with ids from 1 and its rejects set aside.

    Example:
        >>> import selective_assembly as sa
        >>> lot = sa.simulate_lot(sa.load_study("hole-shaft"), 200, seed=1)
        >>> lot.counts["hole"] + lot.reject_counts["hole"]
        200
    """
    size = check_count("size", size, 1, MAX_PARTS // max(component.per_assembly for component in study.components))
    generator = np.random.default_rng(check_count("seed", seed, 0))
    fitted_sizes = {label: catalogue.sizes for catalogue in study.catalogues.values() for label in catalogue.fitted}
    made = []
    for component in study.components:
        if component.catalogue:
            made.append(Parts.none_of(component))
            continue
        _, readings = make_parts(component, size * component.per_assembly, generator)
        for index, dimension in enumerate(component.dimensions):
            if sizes := fitted_sizes.get(dimension.label):
                readings[index] = _nearest(np.array(sizes), readings[index])
        made.append(Parts(np.arange(1, readings.shape[1] + 1), readings, component.sort_index))
    return Lot.screened(study, made, simulated=True)


def as_gauged(study: Study, lot: Lot) -> Lot:
    """A simulated lot with no more decimals than a gauge would show, for a file that people will read."""

    def rounded(component: Component, parts: Parts) -> Parts:
        sizes = zip(component.dimensions, parts.values, lot.parts[component.name].values, strict=True)
        values = [
            np.round(own, simulated_decimals(dimension, usable, _GAUGE_FIGURES)) for dimension, own, usable in sizes
        ]
        return parts if component.catalogue else replace(parts, values=np.array(values))

    parts, rejects = (
        {component.name: rounded(component, held[component.name]) for component in study.components}
        for held in (lot.parts, lot.rejects)
    )
    return replace(lot, parts=parts, rejects=rejects)


def make_parts(component: Component, count: int, generator: np.random.Generator) -> tuple[Array, Array]:
    """True sizes and the gauge's readings of them, each dimension by part."""
    sizes, readings = [], []
    for index, dimension in enumerate(component.dimensions):
        mean, sigma = _mean_and_sigma(dimension, dimension.band or component.band(index))
        size = _draw(dimension.scatter, mean, sigma, count, generator)
        reading = size + generator.normal(0, dimension.gauge_sigma, count) if dimension.gauge_sigma else size
        if step := dimension.resolution:
            reading = np.round(np.round(reading / step) * step, -int(written(step).as_tuple().exponent))
        else:
            # Digits past a millionth of sigma would only clutter the files.
            reading = np.round(reading, 6 - math.floor(math.log10(sigma)))
        sizes.append(size)
        readings.append(reading)
    return np.stack(sizes), np.stack(readings)


def _mean_and_sigma(dimension: Dimension, band: tuple[float, float] | None) -> tuple[float, float]:
    scatter = dimension.scatter
    if dimension.values:
        raise InputError(
            f"{dimension.label} is read from a column of text, so it cannot be simulated. Give measured parts "
            "(--parts FILE), or write a study for each kind."
        )
    if band is None:
        if dimension.nominal is None or scatter.sigma is None:
            raise InputError(
                f"{dimension.label} cannot be simulated without a nominal and a tolerance. "
                "Add them to the study, or give measured parts (--parts FILE)."
            )
        return dimension.nominal + scatter.offset, scatter.sigma
    # Uniform parts fill their tolerance.
    sigma = scatter.sigma or (band[1] - band[0]) / (math.sqrt(12) if scatter.shape == "uniform" else 6)
    if sigma <= 0:
        raise InputError(f"{dimension.label}'s tolerance vanishes beside its nominal. Correct one of them.")
    return sum(band) / 2 + scatter.offset, sigma


def _draw(scatter: Scatter, mean: float, sigma: float, count: int, generator: np.random.Generator) -> Array:
    if scatter.shape == "uniform":
        return mean + sigma * math.sqrt(3) * generator.uniform(-1, 1, count)
    if abs(scatter.skew) < _LEAST_SKEW:
        return generator.normal(mean, sigma, count)
    # Pearson's type III: a gamma of shape k has mean k, variance k and skew 2 / sqrt(k).
    gamma_shape = 4 / scatter.skew**2
    return mean + sigma * scatter.skew / 2 * (generator.standard_gamma(gamma_shape, count) - gamma_shape)


def _nearest(sizes: Array, readings: Array) -> Array:
    return sizes[np.searchsorted((sizes[:-1] + sizes[1:]) / 2, readings)]
