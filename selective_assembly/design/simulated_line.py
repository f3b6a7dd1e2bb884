"""A simulated line: make lots, gauge them, sort them by a plan's edges and count what comes out good."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.design.simulation import make_parts
from selective_assembly.model.bins import bin_numbers
from selective_assembly.model.component import Component
from selective_assembly.model.lot import within_tolerance
from selective_assembly.scoring.acceptance import Acceptance

_WARM_UP = 0.2  # more lots, as a share of those that are counted


@dataclass(frozen=True, eq=False)
class LineRun:
    """Assemblies ``built`` and truly ``good`` (lot by row), and the ``usable`` parts and ``rejects`` of all lots."""

    built: Array
    good: Array
    usable: int
    rejects: int


class _Output:
    """One component's parts for all the lots, one lot after another. Arrays are dimension by part."""

    def __init__(self, component: Component, size: int, lots: int, generator: np.random.Generator) -> None:
        self.component, self.lots = component, lots
        self.sizes, self.readings = make_parts(component, lots * size * component.per_assembly, generator)
        self.usable = within_tolerance(component, self.readings)

    def sort(self, edges: Array) -> tuple[Array, Array]:
        """The parts in order of bin and lot, and how many each holds (lot by bin, with the rejects as bin 0)."""
        numbers = bin_numbers(edges, self.readings[self.component.sort_index]) * self.usable
        keys = (numbers.reshape(self.lots, -1) * self.lots + np.arange(self.lots)[:, None]).ravel()
        held = np.bincount(keys, minlength=self.lots * len(edges))
        # Small integers get NumPy's radix sort.
        order = np.argsort(keys.astype(np.min_scalar_type(len(held))), kind="stable")
        return order, held.reshape(-1, self.lots).T


class Line:
    """A simulated line that makes ``lots`` lots for ``size`` assemblies each.

    Each bin keeps up to ``carry`` parts for the next lot.
    """

    def __init__(self, acceptance: Acceptance, size: int, lots: int, seed: int, carry: int = 0) -> None:
        self.acceptance, self.study, self.carry = acceptance, acceptance.study, carry
        # Bins start empty, which a steady line's are not, so the first lots are run but not counted.
        self.warm_up = math.ceil(_WARM_UP * lots) if carry else 0
        # Another stream than simulate_lot's, so that no plan has seen these parts.
        generator = np.random.default_rng([seed, 1])
        self.outputs = [_Output(component, size, self.warm_up + lots, generator) for component in self.study.components]

    def run(self, edges: list[Array], rows: Array) -> LineRun:
        """Sort every lot and build one-to-one ``rows`` (row by component, bins from 0)."""
        orders, held = zip(*map(_Output.sort, self.outputs, edges), strict=True)
        arrivals = np.stack([counts[:, numbers + 1] for counts, numbers in zip(held, rows.T, strict=True)], axis=2)
        built, carried = self._build(arrivals)
        # For each assembly: which row of which lot it is in, and how many that row has built before it.
        cell = np.repeat(np.arange(built.size), built.ravel())
        turn = np.arange(len(cell)) - _starts(built).ravel()[cell]
        sizes, readings = [], []
        for index, (output, order, counts) in enumerate(zip(self.outputs, orders, held, strict=True)):
            # Parts are made in random order, so taking a bin's in turn is random mating. Those that it carries are
            # its latest, which stand just before the lot's own.
            starts = _starts(counts.T).T[:, rows[:, index] + 1] - carried[:, :, index]
            first = starts.ravel()[cell] + turn * output.component.per_assembly
            for copy in range(output.component.per_assembly):
                parts = order[first + copy]
                sizes.append(output.sizes.take(parts, axis=1))
                readings.append(output.readings.take(parts, axis=1))
        good = np.bincount(cell[self.acceptance.good(readings, sizes)], minlength=built.size).reshape(built.shape)
        counted = slice(self.warm_up, None)
        usable = sum(int(counts[counted, 1:].sum()) for counts in held)
        rejects = sum(int(counts[counted, 0].sum()) for counts in held)
        return LineRun(built[counted], good[counted], usable, rejects)

    def _build(self, arrivals: Array) -> tuple[Array, Array]:
        """The assemblies (lot by row), and the parts that each lot starts with (lot by row by component)."""
        needed = np.array([component.per_assembly for component in self.study.components])
        carried = np.zeros_like(arrivals)
        for lot in range(1, len(arrivals) if self.carry else 0):
            stock = carried[lot - 1] + arrivals[lot - 1]
            carried[lot] = np.minimum(stock - (stock // needed).min(axis=1, keepdims=True) * needed, self.carry)
        return ((carried + arrivals) // needed).min(axis=2), carried


def _starts(counts: Array) -> Array:
    """Where each run begins, if runs of these lengths are laid end to end."""
    starts: Array = np.cumsum(counts).reshape(counts.shape) - counts
    return starts
