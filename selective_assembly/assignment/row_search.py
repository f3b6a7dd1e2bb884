"""Harmony search on a memory of rows: where each generation's new plans come from.

A generation remembers the rows of the last one's local optima, prices them, and improvises plans from them. Its caller
then descends from those plans. ``search`` does so for the solver, and ``RowHarmonySearch`` for pymoo.
"""

from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array, Plans
from selective_assembly.assignment.beam import beam_search, sweep_order
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import random_plans, shuffle_rows
from selective_assembly.assignment.row_memory import RowMemory


@dataclass(frozen=True)
class RowSettings:
    """How much is remembered, and how widely it is searched. Temperatures and noise are shares of the rows' spread."""

    memory_an_index: int = 200  # rows that are kept, for each index of an axis
    width: int = 300  # of the beam
    choices: int = 100  # rows that it tries for an index
    first_temperature: float = 0.1
    last_temperature: float = 0.03
    noise: float = 0.01
    depths: int = 4  # plans are completed from the beam's last steps, since the very last may be forced on bad rows
    improvised: int = 16  # at most, in a generation
    at_random: float = 0.04  # of a generation, to bring new rows in
    shuffled_rows: int = 3  # in each of the rest, which are copies of the best plans
    shuffled_axes: int = 6  # at most; on many more, even a few rows' shuffle is nearly a fresh start


class RowSearch:
    """Makes new plans, of ``size`` rows on so many ``axes``, from a memory of rows.

    With an empty memory it only shuffles and draws at random.

    Attributes:
        work: The pairs of a state and a row that its beams have tried.
    """

    def __init__(self, size: int, axes: int, settings: RowSettings) -> None:
        self.memory, self.settings = RowMemory(size, axes), settings
        self.work = 0

    def new_plans(
        self, parents: Plans, count: int, progress: float, generator: np.random.Generator, deadline: Deadline
    ) -> Plans:
        """Make ``count`` plans to descend from. The best of ``parents`` is first, and ``progress`` runs from 0 to 1."""
        settings, (_, size, axes) = self.settings, parents.shape
        improvised = parents[:0]
        if len(self.memory.rows):
            temperature = np.interp(progress, [0, 1], [settings.first_temperature, settings.last_temperature])
            self.memory.price(float(temperature))
            self.memory.forget(settings.memory_an_index * size, spared=parents[0])
            improvised = self.improvise(min(settings.improvised, (count + 1) // 2), generator, deadline)
        drawn = random_plans(int(settings.at_random * count + generator.random()), size, axes, generator)
        copies = parents[generator.integers(len(parents), size=max(count - len(improvised) - len(drawn), 0))]
        shuffled = shuffle_rows(copies, settings.shuffled_rows, generator)
        if axes > settings.shuffled_axes:
            is_spared = generator.random((len(copies), 1, axes)).argsort() >= settings.shuffled_axes
            shuffled = np.where(is_spared, copies, shuffled)
        return np.vstack([improvised, drawn, shuffled])[:count]

    def improvise(self, count: int, generator: np.random.Generator, deadline: Deadline) -> Plans:
        """Make at most ``count`` plans from remembered rows, as far as those fit together, with the rest at random."""
        settings, rows, (axes, size) = self.settings, self.memory.rows, self.memory.prices.shape
        spread = self.memory.spread
        costs = self.memory.reduced_costs / spread + settings.noise * generator.standard_normal(len(rows))
        costs -= costs.min()
        axis, other = generator.permutation(axes)[:2]
        order = sweep_order(rows, np.exp(-costs / settings.first_temperature), axis, other, size)
        order = order[:: generator.choice([1, -1])]
        beam = beam_search(rows, costs, axis, order, settings.width, choices=settings.choices, deadline=deadline)
        self.work += beam.work
        depths = range(beam.depth, max(beam.depth - min(settings.depths, count), 0), -1)
        plans = [completed(rows[beam.best(depth, count // len(depths))], size, generator) for depth in depths]
        return np.vstack([np.empty((0, size, axes), dtype=int), *plans])


def completed(partial: Array, size: int, generator: np.random.Generator) -> Plans:
    """Plans that begin with these rows (plan by row by axis), and go on with the other indices in a random order."""
    count, depth, axes = partial.shape
    keys = generator.random((count, size, axes))
    keys[np.arange(count)[:, None, None], partial, np.arange(axes)] = np.arange(-depth, 0)[:, None]
    return keys.argsort(axis=1)
