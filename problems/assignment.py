"""The axial assignment problem on any table of costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from selective_assembly.algorithms.building import name_of
from selective_assembly.arrays import Array
from selective_assembly.assignment.costs import TableCosts
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.programme import Solution
from selective_assembly.assignment.rectangular import solve_rectangular
from selective_assembly.assignment.rules import Sum
from selective_assembly.assignment.search import in_order
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.errors import InputError, check_count, check_seconds, quote
from selective_assembly.problems.permutations import OWN_SOLVERS, CostsProblem, check_solver, solve_by

_LARGEST_COST = 1e150  # the square of a larger one would overflow


@dataclass(frozen=True, eq=False, repr=False)
class Assignment:
    """What ``solve_assignment`` found.

    Attributes:
        rows: An array of row by axis, counted from 0, in the order of the first axis. There is a row for each index
            of the shortest axis.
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

    Example:
        >>> import numpy as np
        >>> import selective_assembly as sa
        >>> problem = sa.AssignmentProblem([[4, 1], [2, 5]])
        >>> problem.evaluate(np.array([0, 1, 1, 0])).tolist()  # the rows (0, 1) and (1, 0)
        [3.0]
    """

    def __init__(self, costs: Any) -> None:
        table = _checked(costs)
        if len(set(table.shape)) > 1:
            raise InputError(f"The costs have shape {table.shape}. Give axes of one length, or use solve_assignment.")
        if np.isinf(table).any():
            raise InputError(
                f"The cost at {_first(np.isinf(table))} is inf, and pymoo needs a finite F. Give a cost above that "
                "of any whole assignment, or use solve_assignment, which takes inf as forbidden."
            )
        super().__init__([_square_costs(table)])


def solve_assignment(
    costs: Any, *, algorithm: Any = "auto", seed: int = DEFAULT_SEED, time_limit: float = 60.0
) -> Assignment:
    """Find the rows that use each index of each axis once, at the least sum of costs.

    Args:
        costs: An array with two or more axes; ``inf`` forbids a row. To maximise, negate it. Where the axes differ in
            length, each index of the shortest is used once, and each of the others at most once.
        algorithm: "auto" searches by descents, then solves an integer programme on the most promising rows;
            "hybrid" means the same. "exact" goes on to a proof. Any other entry that ``compare`` takes gets 3,020
            evaluations, and needs axes of one length.
        seed: One seed gives one result, unless the time limit strikes.
        time_limit: Seconds. Past it you get the best found and its bound.

    Returns:
        An ``Assignment``, with ``rows``, ``cost``, ``bound`` and ``optimal``.

    Raises:
        InputError: Every assignment holds a forbidden row, or none without one was found.

    Example:
        >>> import selective_assembly as sa
        >>> best = sa.solve_assignment([[[4, 9], [9, 1]], [[2, 9], [9, 5]]])
        >>> best.rows.tolist(), best.cost, best.optimal
        ([[0, 1, 1], [1, 0, 0]], 3.0, True)
    """
    check_solver(algorithm)
    check_seconds(time_limit)
    deadline, seed, table = Deadline.after(time_limit), check_count("seed", seed, 0), _checked(costs)
    forbidden = np.isinf(table)
    allowed = table[~forbidden]
    # Above the cost of any assignment of allowed rows, even with all the other rows at their cheapest.
    dearest = min(table.shape) * allowed.max(initial=0.0)
    table[forbidden] = 2 * (dearest - min(table.shape) * allowed.min(initial=0.0)) or 1.0
    best = _solved(table, algorithm, seed, deadline)
    assert best.bound is not None  # there is a table
    if forbidden[tuple(best.rows.T)].any():
        if best.optimal or best.bound > dearest:
            raise InputError("Every assignment holds a row whose cost is inf. Allow more rows.")
        raise InputError(
            "No assignment without a forbidden row was found, though there may be one. "
            'Use algorithm="exact" with a longer time limit, or allow more rows.'
        )
    return Assignment(in_order(best.rows[None])[0], best.cost, float(best.bound), best.optimal)


def _solved(table: Array, algorithm: Any, seed: int, deadline: Deadline) -> Solution:
    if len(set(table.shape)) == 1:
        return solve_by(algorithm, _square_costs(table), seed, deadline)
    if algorithm not in OWN_SOLVERS:
        raise InputError(
            f"The costs have shape {table.shape}, and {quote(name_of(algorithm))} searches permutations of one length. "
            'Use "auto" or "exact".'
        )
    return solve_rectangular(table, seed, deadline, prove=algorithm == "exact")


def _checked(costs: Any) -> Array:
    try:
        if np.iscomplexobj(costs):
            raise TypeError("they are complex")
        table = np.array(costs, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"The costs are not an array of numbers ({error}). Give one.") from None
    if table.ndim < 2 or not table.size:
        raise InputError(f"The costs have shape {table.shape}. Give two or more axes, with an index on each.")
    if (faulty := ~(np.abs(table) <= _LARGEST_COST) & (table != np.inf)).any():
        raise InputError(
            f"The cost at {_first(faulty)} is {table[faulty][0]}. "
            f"Give a number from {-_LARGEST_COST:g} to {_LARGEST_COST:g}, or inf to forbid the row."
        )
    return table


def _first(marked: Array) -> tuple[int, ...]:
    return tuple(np.argwhere(marked)[0].tolist())


def _square_costs(table: Array) -> TableCosts:
    return TableCosts(table.ravel(), [np.ones(len(table), dtype=int)] * table.ndim, Sum())
