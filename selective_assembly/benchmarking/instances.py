"""The suites' parts and costs. Nothing here may change, because published results rest on it.

All chance comes from ``random.Random(name).random()``, whose stream Python promises to keep, as NumPy does not.
"""

import math
import random
from collections.abc import Callable
from functools import reduce
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from selective_assembly.model.component import Dimension
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study

Costs: TypeAlias = NDArray[np.int64]  # one axis for each set that is assigned

_DIGITS = 4  # beyond sigma's first; rounding hides the last digits, in which machines differ


def _draws(source: random.Random, *shape: int) -> NDArray[np.float64]:
    return np.array([source.random() for _ in range(math.prod(shape))]).reshape(shape)


def _whole_numbers(source: random.Random, greatest: int, *shape: int) -> Costs:
    """Draw whole numbers from 1 to ``greatest``."""
    return (_draws(source, *shape) * greatest).astype(np.int64) + 1


def suite_lot(name: str, study: Study, size: int) -> Lot:
    """``size`` parts of each component, distributed as ``simulate_lot`` would have them."""
    source = random.Random(name)
    dimensions = [dimension for component in study.components for dimension in component.dimensions]
    readings = {dimension.label: _readings(dimension, _draws(source, size)) for dimension in dimensions}
    return Lot.from_arrays(study, readings)


def _readings(dimension: Dimension, quantiles: NDArray[np.float64]) -> NDArray[np.float64]:
    scatter = dimension.scatter
    assert dimension.nominal is not None
    assert scatter.sigma is not None
    if scatter.shape == "uniform":
        standard = math.sqrt(12) * (quantiles - 0.5)
    elif scatter.skew:
        gamma_shape = 4 / scatter.skew**2
        standard = scatter.skew / 2 * (special.gammaincinv(gamma_shape, quantiles) - gamma_shape)
    else:
        standard = special.ndtri(quantiles)
    sizes = dimension.nominal + scatter.offset + scatter.sigma * standard
    return np.round(sizes, _DIGITS - int(f"{scatter.sigma:e}".partition("e")[2]))


def uniform(source: random.Random, axes: int, length: int) -> Costs:
    """Independent costs from 1 to 1,000."""
    return _whole_numbers(source, 1000, *[length] * axes)


def perimeters(source: random.Random, axes: int, length: int) -> Costs:
    """Costs in which each axis is a set of points in a square, and a row costs the distances between its points."""
    points = _whole_numbers(source, 1000, axes, length, 2)
    costs = np.zeros([length] * axes, dtype=np.int64)
    for first, second in combinations(range(axes), 2):
        distances = np.sqrt(((points[first, :, None] - points[second]) ** 2).sum(axis=2)).round().astype(np.int64)
        costs += distances.reshape([length if axis in (first, second) else 1 for axis in range(axes)])
    return costs


def products(source: random.Random, axes: int, length: int) -> Costs:
    """Costs in which each item has a number from 1 to 30, and a row costs the product of its numbers."""
    costs: Costs = reduce(np.multiply.outer, _whole_numbers(source, 30, axes, length))
    return costs


def planted(source: random.Random, axes: int, length: int) -> Costs:
    """Costs with a hidden optimum: a row costs its items' prices, and a surcharge unless it is in that plan.

    Every plan pays each price once, so that plan is the only optimum.
    """
    prices = _whole_numbers(source, 100, axes, length)
    surcharges = _whole_numbers(source, 100, *[length] * axes)
    surcharges[tuple(_draws(source, axes, length).argsort(axis=1))] = 0
    costs: Costs = reduce(np.add.outer, prices) + surcharges
    return costs


FAMILIES: dict[str, Callable[[random.Random, int, int], Costs]] = {
    family.__name__: family for family in (uniform, perimeters, products, planted)
}


def suite_costs(name: str, family: str, axes: int, length: int) -> Costs:
    """The costs of the case ``name``."""
    return FAMILIES[family](random.Random(name), axes, length)
