"""Small studies and lots, and plain ways to work out what the package should find."""

import csv
import sys
from functools import cache
from itertools import permutations, product
from pathlib import Path

import numpy as np

import selective_assembly as sa

ROOT = Path(__file__).parent.parent
DATA = ROOT / "experiments" / "data"
COMMAND = [sys.executable, "-m", "selective_assembly"]

# The optima of clutch-1008.csv, from exact counts of all tuples: limit -> bins -> (one-to-one, split).
CLUTCH_OPTIMA = {
    0.25: {3: (292.68, 337.3), 6: (593.70, 621.0), 7: (668.42, 682.5), 9: (767.55, 768.2)},
    0.5: {3: (512.48, 591.8), 6: (782.10, 823.4), 7: (821.53, 855.6), 9: (876.43, 896.6)},
    0.75: {3: (726.89, 749.3), 6: (885.39, 908.3), 7: (909.37, 931.4), 9: (949.36, 959.6)},
}


@cache
def clutch(tolerance=0.5):
    study = sa.load_study(DATA / "clutch-measured.toml").with_tolerance(tolerance)
    return study, sa.read_lot(study, DATA / "clutch-1008.csv")


def angle(hub, roller_a, roller_b, cage):
    roller = (roller_a + roller_b) / 2
    with np.errstate(invalid="ignore"):
        return np.degrees(np.arccos((hub + roller) / (cage - roller)))


def study_of(formula, components, **limits):
    """``components`` is a mapping to their keys, or one letter for each."""
    components = {name: {} for name in components} if isinstance(components, str) else components
    return sa.Study.from_mapping({"components": components, "characteristics": {"y": {"formula": formula, **limits}}})


def normal_lot(study, size, seed):
    generator = np.random.default_rng(seed)
    readings = {component.name: generator.normal(size=size * component.per_assembly) for component in study.components}
    return sa.Lot.from_arrays(study, readings)


def contents(edges, readings):
    """Each bin's readings, by the documented rule."""
    last = len(edges) - 2
    return [
        np.array(
            [
                reading
                for reading in readings
                if edges[n] <= reading < edges[n + 1] or (n == last and reading == edges[-1])
            ]
        )
        for n in range(last + 1)
    ]


def bins_of_row(plan, lot, row):
    return [contents(plan.edges[name], lot.parts[name].readings)[number - 1] for name, number in row.bins.items()]


def mean_over_tuples(function, bins):
    return float(np.mean(function(*np.meshgrid(*bins, indexing="ij"))))


def every_candidate(components, bins):
    rest = product(permutations(range(bins)), repeat=components - 1)
    return np.array([np.concatenate([range(bins), *orders]) for orders in rest])


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
