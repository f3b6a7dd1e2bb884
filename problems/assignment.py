"""The axial assignment problem on any table of costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.costs import TableCosts
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.rules import Sum
from selective_assembly.assignment.search import in_order
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.errors import InputError, check_choice, check_count, check_seconds
from selective_assembly.problems.permutations import SOLVERS, CostsProblem, solve_by

_LARGEST_COST = 1e100


@dataclass(frozen=True, eq=False, repr=False)
class Assignment:
    """What ``solve_assignment`` found.

    Attributes:
        rows: An array of n rows by k axes, counted from 0, in the order of the first axis.
        cost: The sum of those rows' costs.
        bound: No assignment costs less.
        optimal: Whether ``cost`` is proven to be the least.
    """

    rows: Array
    cost: float
    bound: float
    optimal: bool

    def __repr__(self) -> str:
        proof = "proven optimal" if self.optimal else f"bound {self.bound:.10g}"
        return f"Assignment({len(self.rows)} rows, cost {self.cost:.10g}, {proof})"


class AssignmentProblem(CostsProblem):
    """Choose n rows that use each index of each axis once, at the least sum of costs.

    ``X`` is one 0-based permutation for each axis, end to end; position r of each makes row r. ``F`` is the sum.

    Args:
        costs: An array of finite numbers with two or more axes of equal length. It is copied.
    """

    def __init__(self, costs: Any) -> None:
        super().__init__([_checked(costs)])


def solve_assignment(
    costs: Any, *, algorithm: str = "hybrid", seed: int = DEFAULT_SEED, time_limit: float = 60.0
) -> Assignment:
    """Find the rows that use each index of each axis once, at the least sum of costs.

    Args:
        costs: An array of finite numbers with two or more axes of equal length. To maximise, negate it.
        algorithm: "hybrid" descends by linear assignment, then solves an integer programme on the most promising
            rows. "exact" goes on to a proof. "hs", "ga" and "sa" are the baselines, with 3,020 evaluations.
        seed: One seed gives one result, unless the time limit strikes.
        time_limit: Seconds. Past it you get the best found and its bound.

    Returns:
        An ``Assignment``, with ``rows``, ``cost``, ``bound`` and ``optimal``.
    """
    check_choice("algorithm", algorithm, SOLVERS)
    check_seconds(time_limit)
    deadline = Deadline.after(time_limit)
    best = solve_by(algorithm, _checked(costs), check_count("seed", seed, 0), deadline)
    assert best.bound is not None  # there is a table
    return Assignment(in_order(best.rows[None])[0], best.cost, float(best.bound), best.optimal)


def _checked(costs: Any) -> TableCosts:
    try:
        if np.iscomplexobj(costs):
            raise TypeError("they are complex")
        table = np.array(costs, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"The costs are not an array of numbers ({error}). Give one.") from None
    if table.ndim < 2 or len(set(table.shape)) > 1 or not table.size:
        raise InputError(
            f"The costs have shape {table.shape}. Give two or more axes of one length; pad a shorter one with zeros."
        )
    if not (finite := np.abs(table) < _LARGEST_COST).all():
        place = tuple(np.argwhere(~finite)[0].tolist())
        raise InputError(f"The cost at {place} is {table[place]}. Give a finite one; a large one forbids a row.")
    return TableCosts(table.ravel(), [np.ones(len(table), dtype=int)] * table.ndim, Sum())
