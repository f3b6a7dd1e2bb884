"""A table for an objective that is too dear to work out well for every combination."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.assignment.costs import Costs, TableCosts, rows_at
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import least
from selective_assembly.assignment.programme import Programme
from selective_assembly.scoring.averages import CLAIM_STREAM
from selective_assembly.scoring.objectives import Objective


@dataclass(frozen=True)
class ScreeningSettings:
    """How a table is screened.

    Each round keeps the combinations of least reduced cost, and looks at more assemblies of those.
    """

    work: int = 2**25  # assemblies in a round
    first_points: int = 32  # at least
    growth: int = 16


SETTINGS = ScreeningSettings()


def screened(objective: Objective, deadline: Deadline, *, split: bool) -> tuple[Costs, Costs]:
    """The costs to search, and the costs to bound by. Mostly both are the objective itself.

    Where a combination is only roughly known, the first take it at its worst and the second at its best, so luck
    can win it no place in a plan, nor rule it out of a bound. Every round has points of its own.
    """
    places = np.arange(math.prod(objective.shape) if objective.fits else 0)
    if len(places) * objective.drawn <= SETTINGS.work or objective.table is not None:
        return objective, objective
    values, errors = np.empty((2, len(places)))
    points, stream = max(2 ** int(math.log2(SETTINGS.work / len(places) / 4)), SETTINGS.first_points), CLAIM_STREAM + 1

    def table(shift: int) -> TableCosts:
        return TableCosts(values + shift * errors, objective.capacities, objective.rule, objective.least_made)

    while True:
        look = objective.resampled(points, stream)
        values[places] = look.measure(rows_at(places, objective.shape))
        last = points >= objective.drawn
        errors[places] = 0.0 if last else look.error(values[places])
        if last or deadline.passed:
            return table(1), table(-1)
        points, stream = min(points * SETTINGS.growth, objective.drawn), stream + 1
        programme = Programme(table(-1), deadline, split=split)
        reduced = programme.packing.relax(programme.column_costs(programme.figures.values), deadline).reduced
        places = programme.places[least(reduced, SETTINGS.work // points)]
