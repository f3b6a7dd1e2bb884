"""Seeded random studies and lots, each with its formulas written again in plain NumPy."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

import selective_assembly as sa

ON_LIMIT = 1e-9  # limits include their ends


@dataclass(frozen=True)
class Family:
    """``means`` are by dimension. Each limit is (formula, the same in NumPy, lower, upper).

    The NumPy form takes a mapping of dimension to readings, with a set's parts along axis 0.
    """

    means: dict[str, float]
    limits: list[tuple[str, Callable, float, float]]
    per_assembly: int = 1  # of the last component


FAMILIES = {
    "difference": Family({"a": 10.02, "b": 10}, [("a - b", lambda at: at["a"] - at["b"], 0.012, 0.028)]),
    "two intervals": Family({"a": 10, "b": 10}, [("abs(a - b)", lambda at: abs(at["a"] - at["b"]), 0.004, 0.016)]),
    "distance": Family({"a": 0, "b": 0}, [("hypot(a, b)", lambda at: np.hypot(at["a"], at["b"]), 0, 0.016)]),
    "ratio": Family({"a": 3, "b": -1.5}, [("a / b", lambda at: at["a"] / at["b"], -2.006, -1.994)]),
    "weighted": Family(
        {"a": 30, "b": 10, "c": 10}, [("a - b - 2 * c", lambda at: at["a"] - at["b"] - 2 * at["c"], 0, 0.01)]
    ),
    "sets": Family(
        {"a": 30.05, "b": 10},
        [
            ("a - sum(b)", lambda at: at["a"] - at["b"].sum(axis=0), 0.02, 0.08),
            ("max(b) - min(b)", lambda at: np.ptp(at["b"], axis=0), 0, 0.012),
        ],
        per_assembly=3,
    ),
    "two dimensions": Family(
        {"a": 74.05, "b": 1.48, "c.x": 74, "c.y": 1.53},
        [
            ("a - c.x", lambda at: at["a"] - at["c.x"], 0.04, 0.06),
            ("c.y - b", lambda at: at["c.y"] - at["b"], 0.04, 0.06),
        ],
    ),
    "coupled dimensions": Family(
        {"a": 20, "b.x": 12, "b.y": 8},
        [
            ("a - b.x - b.y", lambda at: at["a"] - at["b.x"] - at["b.y"], -0.01, 0.01),
            ("b.x - b.y", lambda at: at["b.x"] - at["b.y"], 3.98, 4.02),
        ],
    ),
}


@dataclass(frozen=True)
class Case:
    family: Family
    study: sa.Study
    readings: dict[str, np.ndarray]
    resolution: float | None

    @property
    def lot(self):
        return sa.Lot.from_arrays(self.study, self.readings)

    def shifted(self, label, amount):
        return replace(self, readings=self.readings | {label: self.readings[label] + amount})

    def good(self, sizes):
        inside = [
            (function(sizes) >= lower - ON_LIMIT) & (function(sizes) <= upper + ON_LIMIT)
            for _, function, lower, upper in self.family.limits
        ]
        return np.all(np.broadcast_arrays(*inside), axis=0)

    def unsorted(self, count=40_000):
        """Random assemblies: the same parts in them however the lot is shifted."""
        generator, sizes = np.random.default_rng(0), {}
        for component in self.study.components:
            held = len(self.readings[component.sort_dimension.label])
            parts = generator.integers(held, size=(component.per_assembly, count))
            parts = parts[0] if component.per_assembly == 1 else _distinct(parts, held, generator)
            sizes |= {dimension.label: self.readings[dimension.label][parts] for dimension in component.dimensions}
        return sizes


def random_case(name, seed, size=20, gauge_sigma=0.0):
    """The seed decides whether the lot is skewed, tied, unequal or off centre."""
    family, generator = FAMILIES[name], np.random.default_rng([seed, len(name)])
    resolution = (None, 0.001, 0.002)[seed % 3]
    keys = {"gauge_sigma": gauge_sigma} | ({"resolution": resolution} if resolution else {})
    components = {}
    for label in family.means:
        component, _, dimension = label.partition(".")
        components[component] = {"sort_by": "x", "dimensions": {"x": keys, "y": keys}} if dimension else dict(keys)
    components[component]["per_assembly"] = family.per_assembly
    characteristics = {
        f"y{number}": {"formula": formula, "lower": lower, "upper": upper}
        for number, (formula, _, lower, upper) in enumerate(family.limits)
    }
    study = sa.Study.from_mapping({"components": components, "characteristics": characteristics})
    readings = {}
    for component in study.components:
        count = int(size * generator.uniform(0.6, 1.4)) * component.per_assembly
        for dimension in component.dimensions:
            shape = generator.choice([2, 200])  # of a gamma: skewed, or nearly normal
            scatter = (generator.gamma(shape, size=count) - shape) / shape**0.5
            sizes = family.means[dimension.label] + 0.008 * (scatter + generator.choice([0, 0, -1.5, 1.5]))
            readings[dimension.label] = (np.round(sizes / resolution) * resolution if resolution else sizes).round(6)
    return Case(family, study, readings, resolution)


def _distinct(parts, held, generator):
    while (repeated := (np.diff(np.sort(parts, axis=0), axis=0) == 0).any(axis=0)).any():
        parts[:, repeated] = generator.integers(held, size=(len(parts), repeated.sum()))
    return parts
