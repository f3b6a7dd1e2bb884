"""Exact counts and optima for the clutch, worked out without the package's shares or solvers."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

import selective_assembly as sa

DATA = Path(__file__).parent / "data"
STUDY = sa.load_study(DATA / "clutch-measured.toml")
TARGET = 7.0124


def reference_lot() -> sa.Lot:
    return sa.read_lot(STUDY, DATA / "clutch-1008.csv")


def other_lot(size: int, seed: int) -> sa.Lot:
    """Made as the built-in clutch is, but with no rejects, so that the bins are equal."""
    generator = np.random.default_rng(seed)
    made = {"hub": (55.29, 0.25), "roller_a": (22.86, 0.3), "roller_b": (22.86, 0.2), "cage": (101.69, 0.4)}
    readings = {name: generator.normal(mean, width / 3, size) for name, (mean, width) in made.items()}
    return sa.Lot.from_arrays(STUDY, readings)


def exact_table(lot: sa.Lot, bins: int, tolerance: float) -> NDArray[Any]:
    """Good assemblies of every combination of equal bins, from a count of all its tuples.

    With r the rollers' mean, the angle is at most a exactly when (hub - cage cos a) + r (1 + cos a) >= 0.
    So tuples are counted by a binary search of one pair's sums among the other's.
    """
    hub, first, second, cage = (np.sort(lot.parts[name].readings).reshape(bins, -1) for name in STUDY.names)
    pairs = list(itertools.product(range(bins), repeat=2))
    rollers = [np.sort(np.add.outer(first[one], second[other]).ravel() / 2) for one, other in pairs]
    counts = np.zeros((bins,) * 4)
    for angle, sign in ((TARGET - tolerance, 1), (TARGET + tolerance, -1)):
        cosine = np.cos(np.radians(angle))
        for hub_bin, cage_bin in pairs:
            limits = np.sort(np.subtract.outer(cage[cage_bin] * cosine, hub[hub_bin]).ravel() / (1 + cosine))
            for (one, other), means in zip(pairs, rollers, strict=True):
                counts[hub_bin, one, other, cage_bin] += sign * np.searchsorted(means, limits).sum()
    table: NDArray[Any] = counts / hub.shape[1] ** 3
    return table


def true_yield(table: NDArray[Any], rows: Any) -> float:
    """``rows`` holds 0-based bins, row by component."""
    return float(table[tuple(np.transpose(rows))].sum())


def whole_programme(costs: NDArray[Any], seconds: float = np.inf) -> Any:
    """HiGHS on the plain assignment programme, with the setting that suits it best: no presolve."""
    size, axes = len(costs), costs.ndim
    uses = np.indices(costs.shape).reshape(axes, -1) + size * np.arange(axes)[:, None]
    matrix = csc_array((np.ones(uses.size), (uses.ravel(), np.tile(np.arange(costs.size), axes))))
    return milp(
        costs.ravel(),
        integrality=np.ones(costs.size),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(matrix, 1, 1),
        options={"presolve": False, "mip_rel_gap": 1e-6, "time_limit": seconds},
    )


def prove(table: NDArray[Any]) -> float:
    """The most good assemblies of any plan."""
    return float(-whole_programme(-table).fun)
