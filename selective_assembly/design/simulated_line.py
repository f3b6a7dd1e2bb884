"""A simulated line: make lots, gauge them, sort them by a plan's edges and count what comes out good."""

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.design.simulation import make_parts
from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.lot import within_tolerance
from selective_assembly.scoring.acceptance import Acceptance


class Line:
    """``lots`` lots of the parts for ``size`` assemblies. Surplus is not carried from one lot to the next."""

    def __init__(self, acceptance: Acceptance, size: int, lots: int, seed: int) -> None:
        self.acceptance, self.lots = acceptance, lots
        self.components = acceptance.study.components
        # Another stream than simulate_lot's, so that no plan has seen these parts.
        generator = np.random.default_rng([seed, 1])
        self.made = [make_parts(each, lots * size * each.per_assembly, generator) for each in self.components]
        self.screened = [
            within_tolerance(each, readings) for each, (_, readings) in zip(self.components, self.made, strict=True)
        ]

    def run(self, edges: list[Array], rows: Array) -> tuple[Array, float, float]:
        """Each lot's good assemblies, and the mean surplus and rejects, for one-to-one rows of 0-based bins."""
        orders, starts, counts = [], [], []
        usable = rejects = 0
        for component, (_, readings), kept, own, used in zip(
            self.components, self.made, self.screened, edges, rows.T, strict=True
        ):
            numbers = bin_numbers(own, readings[component.sort_index]) * kept
            keys = (numbers.reshape(self.lots, -1) + len(own) * np.arange(self.lots)[:, None]).ravel()
            sizes = np.bincount(keys, minlength=self.lots * len(own))
            # Parts are made in random order, so taking a bin's in turn is random mating.
            orders.append(np.argsort(keys.astype(np.min_scalar_type(len(sizes))), kind="stable"))
            starts.append((np.cumsum(sizes) - sizes).reshape(self.lots, -1)[:, used + 1].ravel())
            counts.append(sizes.reshape(self.lots, -1)[:, used + 1].ravel() // component.per_assembly)
            usable += int(np.count_nonzero(numbers))
            rejects += int(np.count_nonzero(numbers == 0))
        quantities = np.min(counts, axis=0)
        row = np.repeat(np.arange(len(quantities)), quantities)
        turn = np.arange(len(row)) - (np.cumsum(quantities) - quantities)[row]
        drawn = [
            [values.take(order[start[row] + turn * component.per_assembly + copy], axis=1) for values in made]
            for component, made, order, start in zip(self.components, self.made, orders, starts, strict=True)
            for copy in range(component.per_assembly)
        ]
        true_sizes, read = zip(*drawn, strict=True)
        good = np.bincount(row[self.acceptance.good(read, true_sizes)] // len(rows), minlength=self.lots)
        return good, (usable - len(row) * len(drawn)) / self.lots, rejects / self.lots
