"""Fixed quasi-random points."""

from functools import lru_cache

import numpy as np

from selective_assembly.arrays import Array


@lru_cache(maxsize=16)
def sobol_points(dimensions: int, count: int, stream: int = 0) -> Array:
    """``count`` (a power of two) scrambled points, dimension by point. Streams are independent."""
    from scipy.stats import qmc  # slow to import, and several commands never need it

    points: Array = qmc.Sobol(dimensions, rng=stream).random(count).T.clip(1e-12, 1 - 1e-12).copy()
    points.flags.writeable = False
    return points


@lru_cache(maxsize=16)
def kronecker_points(dimensions: int, count: int) -> Array:
    """Multiples of the roots of the primes, ranked so that each axis is evenly filled; dimension by point.

    They do as well as Sobol points for a smooth average, and spare a command half a second of imports.
    """
    sieve = np.ones(20 * dimensions + 20, dtype=bool)
    for factor in range(2, int(len(sieve) ** 0.5) + 1):
        sieve[factor**2 :: factor] = False
    roots = np.sqrt(np.flatnonzero(sieve)[2 : 2 + dimensions])
    folded = np.abs(np.outer(roots, np.arange(count) + 0.25) % 1 - 0.5)
    points: Array = (folded.argsort(axis=1).argsort(axis=1) + 0.5) / count
    points.flags.writeable = False
    return points
