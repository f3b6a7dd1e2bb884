"""Solve for any costs: a search by descents, then as much of the integer programme as is worth its time."""

from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Plans
from selective_assembly.assignment.costs import Costs, lower_bound
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.exact import improve
from selective_assembly.assignment.packing import PROOF, SPLIT_PROOF, Effort
from selective_assembly.assignment.programme import Programme, Solution, solution_of
from selective_assembly.assignment.search import BRIEF, one_step_settles, search
from selective_assembly.assignment.subtables import improved_by_subtables

# The descent suits smooth tables, such as shares of bins, and the integer programme suits rough ones.
_ROUGH = 0.7  # of ``roughness``; tables of shares are mostly below 0.5, and unordered ones near 1
_ON_SMOOTH = Effort(rounds=0)  # the relaxation's bound, and a proof only where that is easy
_ON_ROUGH = Effort(rounds=6, nodes=2000, width=300)
_BEFORE_PROGRAMME = replace(BRIEF, generations_a_row=0.1)  # on a rough table, the search only gives it a start
_LARGE = 150_000  # entries, from which on the search of subtables gains faster than the programme on the whole
_BRIEF_PATIENCE = 6  # its steps in vain before that programme, at that size; more where the programme is dearer
_PATIENCE = 20  # and after it
# Rows that must all be nearly perfect differ so little that a split plan's proof can take minutes, to gain nothing.
SPLIT_OF_LIKE_ROWS = replace(SPLIT_PROOF, rounds=3, nodes=500)
# For a split plan that is only shown beside another.
ESTIMATE = Effort(first=0.5, rounds=1, nodes=20, easy=64, gap=5e-4)


def solve(costs: Costs, seed: int, deadline: Deadline, *, prove: bool = False) -> Solution:
    """The best one-to-one plan found, with a bound. With a table, ``prove`` goes on until they meet."""
    rough = costs.fits and roughness(costs) > _ROUGH
    due = deadline.portion(0.7 if costs.fits else 0.4 if prove else 1)  # the rest is for the bound
    plans = search(costs, seed, due, _BEFORE_PROGRAMME if rough else None)
    best = solution_of(costs, plans[0])
    if one_step_settles(costs):
        return replace(best, bound=best.cost)
    if not costs.fits:
        return replace(best, bound=costs.bound_without_table(plans, seed, deadline, prove=prove))
    if rough:
        return solve_from(costs, best, seed, deadline, prove=prove, suggested=plans)
    programme = Programme(costs, deadline, PROOF if prove else _ON_SMOOTH)
    programme.suggest(plans)
    return replace(improve(programme, best), promising=programme.promising())


def bound_beside(costs: Costs, known: Solution, deadline: Deadline) -> float | None:
    """The bound that the integer programme gives from this plan, with no search for a better one first."""
    if not costs.fits:
        return costs.bound_without_table(known.rows[None], 0, deadline, prove=False)
    programme = Programme(costs, deadline, _ON_ROUGH if roughness(costs) > _ROUGH else _ON_SMOOTH)
    programme.suggest(known.rows[None])
    return improve(programme, known).bound


def solve_from(
    costs: Costs,
    best: Solution,
    seed: int,
    deadline: Deadline,
    *,
    prove: bool,
    split: bool = False,
    suggested: Plans | None = None,
) -> Solution:
    """Improve and bound a plan on a rough table by the integer programme.

    Large-neighbourhood search helps where the table is too much for that.
    """
    table = costs.fill()
    searchable = costs.rule.additive and (split or not costs.constrained)
    sums = (table.quantities * table.values).reshape(costs.shape) if searchable else None

    def searched(known: Solution, bound: float, patience: int, until: Deadline) -> Solution:
        assert sums is not None
        found = solution_of(costs, improved_by_subtables(sums, known.rows, patience, bound, seed, until))
        return replace(known, rows=found.rows, quantities=found.quantities, cost=found.cost)

    if sums is not None and sums.size > _LARGE:
        least = lower_bound(sums)
        best = searched(best, least, round(_BRIEF_PATIENCE * (sums.size / _LARGE) ** 0.5), deadline.portion(0.7))
        if best.cost <= least:
            return replace(best, bound=best.cost)
    due = deadline if prove or not searchable else deadline.portion(0.6)
    programme = Programme(costs, due, PROOF if prove else _ON_ROUGH, split=split)
    if suggested is not None:
        programme.suggest(np.vstack([suggested, best.rows[None]]))
    best = replace(improve(programme, best), promising=programme.promising())
    if searchable and not best.optimal and best.bound is not None:
        best = searched(best, best.bound, _PATIENCE, deadline)
    return best


def solve_split(costs: Costs, deadline: Deadline, known: Solution, effort: Effort = SPLIT_PROOF) -> Solution:
    """The best plan found in which an index may be in several rows; it starts from ``known``."""
    if not costs.fill().quantities.any():
        return Solution(np.empty((0, len(costs.shape)), dtype=int), np.empty(0, dtype=int), 0.0, 0.0)
    programme = Programme(costs, deadline, effort, split=True)
    if known.promising is not None and (known.promising < costs.shape).all():
        programme.packing.suggest(programme.columns_of(known.promising))
    best = min(programme.completed(known), programme.start, key=lambda plan: plan.cost)
    return improve(programme, best)


def roughness(costs: Costs) -> float:
    """How much neighbouring entries of the table differ, beside any two entries of one line: 1 for random costs."""
    figures = costs.fill()
    table = figures.values.reshape(len(figures.quantities), -1)[:, 0].reshape(costs.shape)
    # Indices that make nothing would be cliffs in any table.
    table = table[np.ix_(*(capacities > 0 for capacities in costs.capacities))]
    ratios = [
        np.square(np.diff(table, axis=axis)).mean() / (2 * variance)
        for axis, size in enumerate(table.shape)
        if size > 1 and table.size and (variance := table.var(axis=axis, ddof=1).mean())
    ]
    return float(np.mean(ratios)) if ratios else 0.0
