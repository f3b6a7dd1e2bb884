"""Small random studies with twins in NumPy, and every matching of their lots."""

from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

import selective_assembly as sa

# For each layout, formulas and their twins. A twin's x and y are place by assembly.
LAYOUTS = [
    (
        {"a": (1, 5), "b": (1, 5)},
        {"a.x - b.x": lambda x, y: x[0] - x[1], "a.x * b.y + a.y": lambda x, y: x[0] * y[1] + y[0]},
    ),
    (
        {"a": (1, 4), "b": (1, 4), "c": (1, 4)},
        {
            "(a.x - b.x) / (c.x - 9)": lambda x, y: (x[0] - x[1]) / (x[2] - 9),
            "a.y + b.y - 2 * c.x": lambda x, y: y[0] + y[1] - 2 * x[2],
            "(a.y + 9) * (b.x + 9) / (c.y + 9)**2": lambda x, y: (y[0] + 9) * (x[1] + 9) / (y[2] + 9) ** 2,
            "cos(a.x * b.y) + tan(c.x / 3)": lambda x, y: np.cos(x[0] * y[1]) + np.tan(x[2] / 3),
        },
    ),
    (
        {"a": (2, 8)},
        {
            "sum(a.x)": lambda x, y: x.sum(axis=0),
            "max(a.y) - min(a.y)": lambda x, y: np.ptp(y, axis=0),
            "a[1].x - 2 * a[2].y": lambda x, y: x[0] - 2 * y[1],
            "max(a.x + 9) / min(a.x + 9)": lambda x, y: (x.max(axis=0) + 9) / (x.min(axis=0) + 9),
        },
    ),
    (
        {"a": (3, 7)},
        {
            "1 / sum(1 / (a.x + 9))": lambda x, y: 1 / (1 / (x + 9)).sum(axis=0),
            "std(a.y)": lambda x, y: y.std(axis=0),
            "max(abs(a.x - mean(a.x)))": lambda x, y: abs(x - x.mean(axis=0)).max(axis=0),
            "unbalance(a.y)": lambda x, y: abs(np.fft.fft(y, axis=0)[1]),
            "mean(a.y)": lambda x, y: y.mean(axis=0),
        },
    ),
    (
        {"a": (2, 6), "b": (1, 3)},
        {
            "sum(a.x) / (b.x - 9)": lambda x, y: (x[0] + x[1]) / (x[2] - 9),
            "hypot(a[1].y - b.y, a[2].x)": lambda x, y: np.hypot(y[0] - y[2], x[1]),
            "max(a.x) - min(a.x)": lambda x, y: abs(x[0] - x[1]),
        },
    ),
]
LOSSES = {"high": lambda values: -min(values), "low": max, "equal": np.ptp, "least-total": sum}


@dataclass
class Case:
    study: sa.Study
    lot: sa.Lot
    twins: list
    tuples: list  # the good ones, each as its set of parts and its characteristics' values

    def values_of(self, picks):
        """By the twins, from the picks' ids alone. It fails if a pick is bad, or a part is in two places or none."""
        readings, used = [], {name: list(parts.ids) for name, parts in picks.leftovers.items()}
        for place, parts in picks.parts.items():
            name = place.split("[")[0]
            used[name] += parts.ids
            readings.append(self.lot.parts[name].values[:, [int(part) - 1 for part in parts.ids]])
        assert all(sorted(used[name]) == sorted(parts.ids) for name, parts in self.lot.parts.items())
        values = np.array([twin(*np.swapaxes(readings, 0, 1)) for twin in self.twins])
        assert within(self.study.characteristics, values).all()
        return values

    def matchings(self, most=None):
        """The values (assembly by characteristic) of every matching that is as large as can be, up to ``most``."""
        found = [(frozenset(), -1, [])]
        while len(found[0][2]) != most:
            larger = [
                (used | parts, index, [*rows, values])
                for used, last, rows in found
                for index, (parts, values) in enumerate(self.tuples[last + 1 :], last + 1)
                if not used & parts
            ]
            if not larger:
                break
            found = larger
        return np.array([rows for *_, rows in found])


def within(characteristics, values):
    good = np.ones(values.shape[1], dtype=bool)
    for characteristic, row in zip(characteristics, values, strict=True):
        good &= characteristic.lower is None or row >= characteristic.lower
        good &= characteristic.upper is None or row <= characteristic.upper
    return good


def random_case(seed, *, aims=(), gauge_sigma=0.0, scale=1, share=0.5):
    """Unequal, off centre, and in turn skewed or tied. Each limit keeps about ``share`` of the tuples."""
    generator = np.random.default_rng(seed)
    layout, formulas = LAYOUTS[seed % len(LAYOUTS)]
    readings = {}
    for name, (_, most) in layout.items():
        shape = (2, scale * most - generator.integers(2))
        drawn = (
            generator.gamma(2, 0.6, shape) - 1
            if seed % 3 == 1
            else generator.normal(generator.normal(0, 0.4), 1, shape)
        )
        readings[name] = (2 * drawn).round() / 2 if seed % 3 == 2 else drawn
    sets = [
        [[(name, part) for part in parts] for parts in permutations(range(readings[name].shape[1]), size)]
        for name, (size, _) in layout.items()
    ]
    tuples = [[part for parts in choice for part in parts] for choice in product(*sets)]
    x, y = np.transpose([[readings[name][:, part] for name, part in parts] for parts in tuples])
    texts = generator.permutation(list(formulas))[: max(generator.integers(1, 3), len(aims))].tolist()
    values = np.array([formulas[text](x, y) for text in texts])
    characteristics = {}
    for number, text in enumerate(texts):
        start = generator.choice([0, generator.uniform(0, 1 - share), 1 - share])
        lower, upper = np.quantile(values[number], [start, start + share]) + np.array([-1e-7, 1e-7])
        keys = (
            {"lower": lower}
            if start + share == 1
            else {"upper": upper}
            if not start
            else {"lower": lower, "upper": upper}
        )
        if number < len(aims):
            keys = {"aim": aims[number]} | (keys if generator.random() < 0.4 else {})
        characteristics[f"y{number}"] = {"formula": text, **keys}
    dimensions = {"x": {"gauge_sigma": gauge_sigma}, "y": {}}
    components = {
        name: {"per_assembly": size, "sort_by": "x", "dimensions": dimensions} for name, (size, _) in layout.items()
    }
    study = sa.Study.from_mapping({"components": components, "characteristics": characteristics})
    lot = sa.Lot.from_arrays(
        study, {f"{name}.{key}": readings[name][row] for name in layout for row, key in enumerate("xy")}
    )
    good = np.flatnonzero(within(study.characteristics, values))
    return Case(
        study, lot, [formulas[text] for text in texts], [(frozenset(tuples[index]), values[:, index]) for index in good]
    )
