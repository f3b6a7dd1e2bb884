"""The one place that calls HiGHS, with the guards that keep it to a deadline.

HiGHS reads the clock only between its steps, so a programme must be small enough for each step to be short.
Nothing is concluded from a run that fails: only "infeasible" proves that there is no solution.
"""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline


@dataclass(frozen=True)
class _Guards:
    integer_columns: int = 60_000
    integer_columns_a_second: int = 4_000  # that it sets up before it looks at the clock
    linear_columns: int = 2_000_000
    linear_columns_a_second: int = 200_000
    grace: float = 0.5  # seconds' worth of columns that are allowed even when no time is left
    least_seconds: float = 0.05
    largest_cost: float = 1e4  # fractional costs are scaled to this, well clear of its absolute tolerances
    largest_whole_cost: float = 1e7  # above it, it cannot tell one whole cost from the next


GUARDS = _Guards()


class Constraints(NamedTuple):
    """``matrix @ amounts <= limits``, with equality in the rows marked ``equal``. No amount is below 0."""

    matrix: Any
    limits: Array
    equal: Array


class LinearOptimum(NamedTuple):
    amounts: Array
    cost: float
    prices: Array  # of the constraints
    reduced_costs: Array


class IntegerResult(NamedTuple):
    """The best amounts found, if any, and a cost that no amounts are below: infinite if it knows none."""

    amounts: Array | None
    bound: float


def integer_columns(deadline: Deadline) -> int:
    """The most columns that an integer programme may have."""
    return int(min(GUARDS.integer_columns, GUARDS.integer_columns_a_second * (deadline.left + GUARDS.grace)))


def linear_columns(deadline: Deadline) -> int:
    """The most columns that a linear programme may have."""
    return int(min(GUARDS.linear_columns, GUARDS.linear_columns_a_second * (deadline.left + GUARDS.grace)))


def solve_linear(
    costs: Array, constraints: Constraints, deadline: Deadline, *, interior_point: bool = False, presolve: bool = False
) -> LinearOptimum | None:
    """Solve the linear programme with HiGHS. The result is None unless the optimum is reached in time."""
    if len(costs) > linear_columns(deadline):
        return None
    matrix, limits, equal = constraints.matrix.tocsr(), constraints.limits, constraints.equal
    result = linprog(
        costs,
        A_ub=matrix[~equal],
        b_ub=limits[~equal],
        A_eq=matrix[equal],
        b_eq=limits[equal],
        method="highs-ipm" if interior_point else "highs",
        options={"presolve": presolve, "time_limit": max(deadline.left, GUARDS.least_seconds)},
    )
    if not result.success:
        return None
    prices = np.empty(len(limits))
    prices[equal], prices[~equal] = result.eqlin.marginals, np.minimum(result.ineqlin.marginals, 0)
    return LinearOptimum(result.x, result.fun, prices, result.lower.marginals)


def solve_integer(
    costs: Array,
    constraints: Constraints,
    ceilings: Array,
    deadline: Deadline,
    *,
    whole: Array | bool = True,
    cutoff: float = math.inf,
    nodes: int | None = None,
    gap: float = 0.0,
) -> IntegerResult:
    """Solve the integer programme with HiGHS, until it is within the relative ``gap`` or has used its ``nodes``.

    Args:
        ceilings: The most of each column. With none on a whole amount, HiGHS can run for minutes past its limit.
        whole: Which amounts must be whole.
        cutoff: No amounts that cost more are sought, and the bound is never above it.
    """
    # Callers size a programme a moment earlier, and add the columns of a known solution.
    if len(costs) > 2 * integer_columns(deadline):
        return IntegerResult(None, -math.inf)
    scale = _scale(costs)
    options = {"presolve": False, "mip_rel_gap": gap, "time_limit": max(deadline.left, GUARDS.least_seconds)}
    if nodes:
        # That heuristic takes a fixed time, which is most of a small programme's.
        options |= {"node_limit": nodes, "mip_heuristic_run_feasibility_jump": False}
    if math.isfinite(cutoff):
        options["objective_bound"] = cutoff / scale
    matrix, limits, equal = constraints
    with warnings.catch_warnings():
        # SciPy hands such options on to HiGHS, but warns that it does not know them.
        warnings.filterwarnings("ignore", "Unrecognized options")
        result = milp(
            costs / scale,
            integrality=np.broadcast_to(whole, len(costs)),
            bounds=Bounds(0, ceilings),
            constraints=LinearConstraint(matrix, np.where(equal, limits, -np.inf), limits),
            options=options,
        )
    # SciPy gives a faulty model the same status as an infeasible one, but not the same message.
    if result.status == 2 and result.message.startswith("The problem is infeasible"):
        return IntegerResult(None, cutoff)
    bound = result.get("mip_dual_bound")
    bound = min(bound * scale, cutoff) if bound is not None and math.isfinite(bound) else -math.inf
    return IntegerResult(None if result.x is None else np.where(whole, result.x.round(), result.x), bound)


def _scale(costs: Array) -> float:
    """The scale on which HiGHS gets the costs. Whole costs stay whole, so that it can round its bound up."""
    largest = float(np.abs(costs).max())
    if largest <= GUARDS.largest_whole_cost and (costs == costs.round()).all():
        return 1.0
    return largest / GUARDS.largest_cost
