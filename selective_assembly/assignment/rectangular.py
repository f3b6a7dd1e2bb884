"""A table whose axes differ in length. Each index of the shortest is used once, and each other at most once."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from selective_assembly.arrays import Array, Rows
from selective_assembly.assignment.costs import TableCosts
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.programme import Solution, solution_of
from selective_assembly.assignment.rules import Sum
from selective_assembly.assignment.solver import solve_from


def solve_rectangular(table: Array, seed: int, deadline: Deadline, *, prove: bool) -> Solution:
    """Solve an assignment whose axes differ in length.

    It is a split plan in which each index has a capacity of 1, and the scarcest axis must be used up.
    """
    costs = TableCosts(table.ravel(), [np.ones(length, dtype=int) for length in table.shape], Sum(), least_made=1.0)
    start = solution_of(costs, _axis_by_axis(table))
    if table.ndim == 2:
        return replace(start, bound=start.cost)
    return solve_from(costs, start, seed, deadline, prove=prove, split=True)


def _axis_by_axis(table: Array) -> Rows:
    """From the shortest axis on, choose the rows' next index by linear assignment, at the least that it may cost."""
    order = np.argsort(table.shape, kind="stable")
    remaining = table.transpose(order)  # row by the axes that are still to be chosen
    rows = np.arange(len(remaining))
    chosen = [rows]
    while remaining.ndim > 1:
        least = remaining.min(axis=tuple(range(2, remaining.ndim)))
        chosen.append(linear_sum_assignment(least)[1])
        remaining = remaining[rows, chosen[-1]]
    return np.stack(chosen, axis=1)[:, np.argsort(order)]
