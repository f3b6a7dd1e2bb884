"""An integer programme with several costs, each of which only breaks the ties of those before it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline


@dataclass(frozen=True)
class _Settings:
    largest_cost: float = 1e3  # fractional costs are scaled to this, well clear of HiGHS's absolute tolerances
    tie: float = 1e-6  # costs and amounts this near each other are equal
    core_columns: int = 2_000  # those of least reduced cost, among which whole amounts are first sought
    core_nodes: int = 200  # of branch and bound on them; a count, so that one input gives one result
    most_columns: int = 60_000  # HiGHS overruns its time limit on an integer programme with more
    least_seconds: float = 0.2  # for any one solve, so that a late start still gives an answer


_SETTINGS = _Settings()


@dataclass(frozen=True)
class Ordered:
    """The best amounts found, if any, and for how many of the costs, from the first, they are proven least."""

    amounts: Array | None
    proven: int
    first_bound: float  # no amounts have a lower first cost


def least_in_order(matrix: Any, totals: Array, exact: Array, costs: Sequence[Array], deadline: Deadline) -> Ordered:
    """Whole amounts x >= 0 with ``matrix @ x <= totals``, and equal in the ``exact`` rows, at the least costs in turn.

    The last cost, and any after one that is not proven least, get no search beyond the most promising columns.
    """
    programme = _Programme(matrix, totals, exact)
    proofs: list[bool] = []
    first_bound = -math.inf
    time_is_up = Deadline.after(deadline.left + _SETTINGS.least_seconds)
    for position, cost in enumerate(costs):
        if position and time_is_up.passed:
            break
        last = position == len(costs) - 1
        thorough = not position or (not last and all(proofs))
        bound, proven = programme.settle(cost, deadline if last else deadline.portion(0.6), thorough)
        first_bound = first_bound if position else bound
        if programme.amounts is None:
            return Ordered(None, 0, first_bound)
        proofs.append(proven)
    return Ordered(programme.whole_amounts(), [*proofs, False].index(False), first_bound)


class _Programme:
    """Equations with slack columns. Settling a cost strikes out the columns that no optimum of it can use.

    A flow problem so stays a flow problem, whose relaxation has whole amounts, and it shrinks at every step.
    """

    def __init__(self, matrix: Any, totals: Array, exact: Array) -> None:
        self.width = matrix.shape[1]
        slacks = sparse.eye_array(len(totals), format="csc")[:, np.flatnonzero(~exact)]
        self.matrix = sparse.hstack([matrix, slacks], format="csc")
        self.totals = totals.astype(float)
        self.columns = np.minimum(np.arange(self.matrix.shape[1]), self.width)  # the caller's; ``width`` is a slack
        self.amounts: Array | None = None

    def whole_amounts(self) -> Array:
        amounts = np.zeros(self.width + 1, dtype=int)
        if self.amounts is not None:
            amounts[self.columns] = np.round(self.amounts)
        return amounts[:-1]

    def settle(self, cost: Array, deadline: Deadline, thorough: bool) -> tuple[float, bool]:
        """Make this cost least and hold it there. Gives a bound on it, and whether the amounts meet that bound."""
        costs = np.append(cost, 0.0)[self.columns]
        if self.amounts is not None and not costs.any():
            return 0.0, True
        whole = np.issubdtype(cost.dtype, np.integer)
        scale = 1.0 if whole else float(np.abs(costs).max()) / _SETTINGS.largest_cost or 1.0
        costs = costs / scale
        relaxed = linprog(costs, A_eq=self.matrix, b_eq=self.totals, options={"time_limit": _seconds(deadline)})
        if not relaxed.success:
            self._hold(costs)
            return -math.inf, False
        reduced = relaxed.lower.marginals
        step = 1 - _SETTINGS.tie if whole else 0.0  # the least gain there can be
        bound = relaxed.fun

        def proven() -> bool:
            return bool(self._value(costs) - bound <= max(step, _SETTINGS.tie * (1 + abs(bound))))

        if np.abs(relaxed.x - relaxed.x.round())[self.columns < self.width].max(initial=0) < _SETTINGS.tie:
            self.amounts = relaxed.x
        searches = [(_SETTINGS.core_columns, _SETTINGS.core_nodes), (_SETTINGS.most_columns, None)]
        for most, nodes in searches[: 1 + thorough]:
            if not proven():
                within, beyond = self._search(costs, reduced - relaxed.x, most, nodes, deadline)
                bound = max(bound, min(within, relaxed.fun + reduced[beyond].min(initial=math.inf)))
        result = bound * scale, proven()
        if self.amounts is not None:
            # Amounts cost the relaxation's optimum plus their columns' reduced costs.
            gap = self._value(costs) - relaxed.fun
            slack_of_a_cost = (self.columns == self.width) & (gap > _SETTINGS.tie)
            kept = (reduced <= gap + _SETTINGS.tie) | (self.amounts > _SETTINGS.tie) | slack_of_a_cost
            self.matrix, self.columns, self.amounts = self.matrix[:, kept], self.columns[kept], self.amounts[kept]
            if gap > _SETTINGS.tie:
                self._hold(costs[kept])
        return result

    def _value(self, costs: Array) -> float:
        return math.inf if self.amounts is None else float(costs @ self.amounts)

    def _search(
        self, costs: Array, ranks: Array, most: int, nodes: int | None, deadline: Deadline
    ) -> tuple[float, Array]:
        """Branch and bound on the columns of least rank. Gives a bound on those, and which were left out."""
        chosen = self.columns == self.width
        # In a fixed random order, or ties would all fall to the first few rows.
        shuffled = np.random.default_rng(0).permutation(len(ranks))
        chosen[shuffled[np.argsort(ranks[shuffled].round(6), kind="stable")[:most]]] = True
        if self.amounts is not None:
            chosen |= self.amounts > _SETTINGS.tie
        found = milp(
            costs[chosen],
            integrality=self.columns[chosen] < self.width,
            bounds=Bounds(0, math.inf),
            constraints=LinearConstraint(self.matrix[:, chosen], self.totals, self.totals),
            options={
                "presolve": False,
                "time_limit": _seconds(deadline),
                "node_limit": nodes,
                "mip_rel_gap": _SETTINGS.tie / 2,
            },
        )
        if found.x is not None and found.fun < self._value(costs):
            self.amounts = np.zeros(len(costs))
            self.amounts[chosen] = np.where(self.columns[chosen] < self.width, found.x.round(), found.x)
        bound = found.get("mip_dual_bound")
        return -math.inf if bound is None else bound, ~chosen

    def _hold(self, costs: Array) -> None:
        """Add a row that keeps this cost from rising."""
        if self.amounts is not None:
            self.totals = np.append(self.totals, self._value(costs))
            self.matrix = sparse.block_array([[self.matrix, None], [costs[None], np.ones((1, 1))]], format="csc")
            self.columns, self.amounts = np.append(self.columns, self.width), np.append(self.amounts, 0.0)


def _seconds(deadline: Deadline) -> float:
    return max(deadline.left, _SETTINGS.least_seconds)
