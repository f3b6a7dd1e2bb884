"""Fixed quasi-random points."""

from functools import lru_cache

from selective_assembly.arrays import Array


@lru_cache(maxsize=16)
def sobol_points(dimensions: int, count: int, stream: int = 0) -> Array:
    """``count`` (a power of two) scrambled points, dimension by point. Streams are independent."""
    from scipy.stats import qmc  # slow to import, and several commands never need it

    points: Array = qmc.Sobol(dimensions, rng=stream).random(count).T.clip(1e-12, 1 - 1e-12).copy()
    points.flags.writeable = False
    return points
