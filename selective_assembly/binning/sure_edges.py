"""Search the edges of a guaranteed plan.

Whether a row is sure depends on the edges alone, and changes at a stroke. So rows cannot be held while the edges move:
each trial finds all the sure rows, and is worth what a linear programme over them makes.
"""

import math
from collections.abc import Sequence

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment import highs
from selective_assembly.assignment.costs import all_rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import Packing
from selective_assembly.model.bins import Bins
from selective_assembly.model.decimals import decimals_for, decimals_in
from selective_assembly.model.edges import edges_at
from selective_assembly.model.lot import Lot, possible_assemblies
from selective_assembly.model.study import Study
from selective_assembly.scoring.row_rule import between_edges

MAX_COMBINATIONS = 60_000  # of bins, all of which each trial judges
_TRIALS = 1000  # fewer where the combinations are many
_JUDGED = 4_000_000  # combinations, in all the trials
_STEPS = (0.03, 0.6)  # the least and the greatest scale of a move, in a bin's mean width
_FIGURES = 3  # of a component's range, to which its edges are rounded


def edges_for_guarantee(
    study: Study, lot: Lot, edges: Sequence[Array], seed: int, deadline: Deadline, *, split: bool
) -> list[Array]:
    """Edges on which a guaranteed plan is likely to make more, by random moves that are kept unless they lose."""
    generator, best = np.random.default_rng(seed), list(edges)
    worth = _Worth(Bins(study, lot, best), deadline, split=split)
    free = [index for index, component in enumerate(study.components) if not component.edges]
    most, possible = worth(best), possible_assemblies(study, lot)
    for _ in range(min(_TRIALS, _JUDGED // len(worth.rows)) if free else 0):
        if deadline.passed or most >= possible:
            break
        trial, move = list(best), _Move(generator)
        for index in generator.choice(free, generator.integers(len(free)) + 1, replace=False):
            trial[index] = _tidied(study, lot, index, move.of(best[index]))
        if (made := worth(trial)) >= most - 1e-6:
            best, most = trial, made
    return best


class _Worth:
    """The assemblies that fractions of the sure rows could make on given edges."""

    def __init__(self, bins: Bins, deadline: Deadline, *, split: bool) -> None:
        self.study, self.lot, self.deadline, self.split = bins.study, bins.lot, deadline, split
        self.rows, self._first = all_rows(bins.shape), between_edges(bins)

    def __call__(self, edges: list[Array]) -> float:
        bins = Bins(self.study, self.lot, edges)
        rows = self.rows[bins.quantities(self.rows) > 0]
        rows = rows[self._first.with_boxes(between_edges(bins).boxes).always_fits(rows)]
        if not len(rows):
            return 0.0
        uses, limits = rows + np.cumsum([0, *bins.shape[:-1]]), np.concatenate(bins.capacities)
        matrix = Packing(uses, limits).matrix(np.arange(len(rows)))
        gains = np.ones(len(rows)) if self.split else bins.quantities(rows)
        constraints = highs.Constraints(matrix, limits if self.split else np.ones(len(limits)), limits < 0)
        optimum = highs.solve_linear(-gains, constraints, self.deadline, interior_point=False)
        return -math.inf if optimum is None else float(gains @ optimum.amounts)


class _Move:
    """One kind of change, of one scale and at one place, for the edges of any number of components."""

    def __init__(self, generator: np.random.Generator) -> None:
        self.generator = generator
        self.scale = math.exp(generator.uniform(*np.log(_STEPS)))
        self.place, self.reach = generator.random(), generator.choice([0.0, 0.0, 0.2, 1.0])
        self.stretches = generator.random() < 0.2

    def of(self, edges: Array) -> Array:
        places, step = np.linspace(0, 1, len(edges)), self.scale * self.generator.normal() * np.diff(edges).mean()
        if self.stretches:
            return np.asarray(edges + 4 * step * (places - self.place))
        # A component may fall as its partner rises, so the place is taken from either end.
        distances = np.abs(places - self.generator.choice([self.place, self.place, 1 - self.place]))
        return np.asarray(edges + step * (distances <= distances.min() + self.reach))


def _tidied(study: Study, lot: Lot, index: int, edges: Array) -> Array:
    """Tidy edges into ascending short decimals, whose ends lie just outside the readings."""
    component = study.components[index]
    readings = lot.parts[component.name].ascending[component.sort_index]
    low, high = edges_at(component, readings, np.arange(0))
    step = component.sort_dimension.resolution or 10.0 ** -decimals_for((high - low) or 1.0, _FIGURES)
    inner = np.round(np.round(np.sort(edges[1:-1]) / step) * step, decimals_in(step))
    return np.asarray(np.clip([low, *inner, high], low, high))
