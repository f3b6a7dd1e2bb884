"""Grid look-up: meet several tight limits at once in a large lot, by finding the part that each failing row lacks.

A part's *effect* is the value of each limited formula with it in a typical assembly. A row lacks a part whose effect
differs from that of its own by the row's miss. Both are sorted into the cells of a grid, and mated within a cell.
"""

import numpy as np

from selective_assembly.arrays import Array, turns
from selective_assembly.assignment.patience import Patience
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import variables
from selective_assembly.scoring.conditions import Condition

_LEAST_ROWS = 500  # in a smaller lot, reassignments try every pair soon enough
_SIDE = 0.75  # of a cell, in widths of the limits; most pairs within it are good
_WORTHWHILE = 2000  # a gain of less than one in so many good rows is not worth a wait
_PATIENCE = 8  # rounds without such a gain


def by_lookup(instance: Instance, bound: int, budget: Budget) -> PartRows:
    """Good rows, up to ``bound``; none unless the lot is large and has several two-sided limits."""
    conditions = [
        condition
        for condition in instance.acceptance.conditions
        if 0 < condition.upper - condition.lower < np.inf and variables(condition.formula)
    ]
    if len(conditions) < 2 or bound < _LEAST_ROWS:
        return instance.no_rows
    grids = [_LookupGrid(instance, place, conditions, budget.generator) for place in range(len(instance.places))]
    failing = instance.completed(instance.no_rows)
    spares = instance.spares(failing)
    found, count, patience = [instance.no_rows], 0, Patience(0)
    while count < bound and patience.idle < _PATIENCE and not budget.deadline.passed:
        for grid in grids:
            component = instance.places[grid.place]
            failing[:, grid.place], spares[component] = grid.dealt(failing, spares[component])
            good = instance.good(failing)
            found.append(failing[good])
            failing, count = failing[~good], count + int(good.sum())
        # The rows that still fail need new company, or they would lack the same parts again.
        place = budget.generator.integers(len(grids))
        pool = budget.generator.permutation(np.append(failing[:, place], spares[instance.places[place]]))
        failing[:, place], spares[instance.places[place]] = np.split(pool, [len(failing)])
        patience.record(count, count // _WORTHWHILE + 1)
    return np.vstack(found)[:bound]


class _LookupGrid:
    """A grid in which to look up the parts of one place, with an axis for each condition that they enter."""

    def __init__(
        self, instance: Instance, place: int, conditions: list[Condition], generator: np.random.Generator
    ) -> None:
        self.instance, self.place, self.generator = instance, place, generator
        self.conditions = [
            condition
            for condition in conditions
            if any(variable.place == place for variable in variables(condition.formula))
        ]
        assemblies = instance.acceptance.medians
        assemblies[place] = instance.candidates[place]
        self.effects = [evaluate(condition.formula, assemblies) for condition in self.conditions]

    def dealt(self, rows: PartRows, spare: Array) -> tuple[Array, Array]:
        """A part for each row, and the parts that are then spare. A row that finds none keeps its own if it can."""
        parts = np.append(rows[:, self.place], spare)
        if not self.conditions or not len(rows):
            return parts[: len(rows)], spare
        # The n-th row of a cell gets its n-th part.
        by_side = np.split(self._cells(rows, parts), [len(rows)])
        asked, offered = (cells * len(parts) + turns(cells) for cells in by_side)
        _, takers, taken = np.intersect1d(asked, offered, assume_unique=True, return_indices=True)
        chosen, free = np.arange(len(rows)), np.ones(len(parts), dtype=bool)
        free[taken] = False
        robbed = np.setdiff1d(np.flatnonzero(~free[: len(rows)]), takers, assume_unique=True)
        chosen[takers], chosen[robbed] = taken, -1
        free[chosen[chosen >= 0]] = False
        chosen[robbed], left = np.split(self.generator.permutation(np.flatnonzero(free)), [len(robbed)])
        return parts[chosen], parts[left]

    def _cells(self, rows: PartRows, parts: Array) -> Array:
        """A number for the cell of what each row lacks, and then of each part. The grid lies elsewhere every time."""
        cells = np.zeros(len(rows) + len(parts), dtype=np.int64)
        values = self.instance.evaluate([condition.formula for condition in self.conditions], rows)
        for condition, effects, value in zip(self.conditions, self.effects, values, strict=True):
            with np.errstate(all="ignore"):
                lacking = effects[rows[:, self.place]] - value + (condition.lower + condition.upper) / 2
                steps = np.append(lacking, effects[parts]) / (_SIDE * (condition.upper - condition.lower))
                # Far cells may share a number, which costs no more than a row that stays failing.
                cells = (cells * 8191 + np.floor(steps + self.generator.random()).astype(np.int64)) % (2**31 - 1)
        return cells
