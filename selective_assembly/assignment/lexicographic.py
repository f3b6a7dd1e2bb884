"""An integer programme with several costs, each of which only breaks the ties of those before it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from selective_assembly.arrays import Array
from selective_assembly.assignment import highs
from selective_assembly.assignment.capping import with_costs_capped
from selective_assembly.assignment.deadline import Deadline


@dataclass(frozen=True)
class _LexicographicSettings:
    largest_cost: float = 1e3  # fractional costs are scaled to this, well clear of HiGHS's absolute tolerances
    tie: float = 1e-6  # costs and amounts this near each other are equal
    core_columns: int = 2_000  # those of least reduced cost, among which whole amounts are first sought
    core_nodes: int = 200  # of branch and bound on them; a count, so that one input gives one result
    least_seconds: float = 0.2  # for any one solve, so that a late start still gives an answer


_SETTINGS = _LexicographicSettings()


@dataclass(frozen=True)
class Ordered:
    """The best amounts found, if any, and for how many of the costs, from the first, they are proven least."""

    amounts: Array | None
    proven: int
    first_bound: float  # no amounts have a lower first cost


def least_in_order(constraints: highs.Constraints, ceiling: int, costs: Sequence[Array], deadline: Deadline) -> Ordered:
    """Find whole amounts, of at most ``ceiling`` and within the constraints, that minimise each cost in turn.

    The last cost, and any after one that is not proven least, get no search beyond the most promising columns.
    Fractional costs must not be negative.
    """
    programme = _ShrinkingProgramme(constraints, ceiling)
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


@dataclass(frozen=True)
class _Least:
    """How far one cost was settled. ``costs`` and ``relaxed`` are on the solver's scale."""

    costs: Array
    relaxed: highs.LinearOptimum | None
    bound: float
    proven: bool


class _ShrinkingProgramme:
    """Equations with slack columns. Settling a cost strikes out the columns that no optimum of it can use.

    A flow problem so stays a flow problem, whose relaxation has whole amounts, and it shrinks at every step.
    """

    def __init__(self, constraints: highs.Constraints, ceiling: int) -> None:
        matrix, totals, equal = constraints
        self.width = matrix.shape[1]
        self.ceilings = _ceilings(constraints, ceiling)
        slacks = sparse.eye_array(len(totals), format="csc")[:, np.flatnonzero(~equal)]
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
        if np.issubdtype(cost.dtype, np.integer):
            least = self._least(costs.astype(float), deadline, thorough, step=1 - _SETTINGS.tie)
        else:
            least = with_costs_capped(lambda capped: self._least_fractional(capped, deadline, thorough), costs)
        if self.amounts is not None:
            self._hold_at(least)
        return least.bound, least.proven

    def _least_fractional(self, costs: Array, deadline: Deadline, thorough: bool) -> tuple[_Least, float]:
        scale = float(costs.max()) / _SETTINGS.largest_cost or 1.0
        least = self._least(costs / scale, deadline, thorough, step=0.0)
        return replace(least, bound=least.bound * scale), self._value(costs)

    def _least(self, costs: Array, deadline: Deadline, thorough: bool, step: float) -> _Least:
        """Minimise one cost. ``step`` is the least gain that there can be."""
        relaxed = highs.solve_linear(costs, self._constraints(self.matrix), _with_grace(deadline), presolve=True)
        if relaxed is None:
            return _Least(costs, None, -math.inf, False)
        reduced, bound = relaxed.reduced_costs, relaxed.cost

        def proven() -> bool:
            tolerance = _SETTINGS.tie * (1 + abs(bound) / _SETTINGS.largest_cost)
            return bool(self._value(costs) - bound <= max(step, tolerance))

        fractions = np.abs(relaxed.amounts - relaxed.amounts.round())[self.columns < self.width]
        if fractions.max(initial=0) < _SETTINGS.tie:
            self.amounts = relaxed.amounts
        searches: list[tuple[int, int | None]] = [(_SETTINGS.core_columns, _SETTINGS.core_nodes)]
        if thorough:
            searches.append((len(costs), None))
        for most, nodes in searches:
            if not proven():
                within, beyond = self._search(costs, reduced - relaxed.amounts, most, nodes, _with_grace(deadline))
                bound = max(bound, min(within, relaxed.cost + reduced[beyond].min(initial=math.inf)))
        return _Least(costs, relaxed, bound, proven())

    def _hold_at(self, least: _Least) -> None:
        """Keep a cost from rising. Amounts cost the relaxation's optimum plus their columns' reduced costs."""
        assert self.amounts is not None
        if least.relaxed is None:
            self._add_limit(least.costs)
            return
        gap = self._value(least.costs) - least.relaxed.cost
        slack_of_a_cost = (self.columns == self.width) & (gap > _SETTINGS.tie)
        kept = (least.relaxed.reduced_costs <= gap + _SETTINGS.tie) | (self.amounts > _SETTINGS.tie) | slack_of_a_cost
        self.matrix, self.columns, self.amounts = self.matrix[:, kept], self.columns[kept], self.amounts[kept]
        if gap > _SETTINGS.tie:
            self._add_limit(least.costs[kept])

    def _constraints(self, matrix: Any) -> highs.Constraints:
        return highs.Constraints(matrix, self.totals, np.ones(len(self.totals), dtype=bool))

    def _value(self, costs: Array) -> float:
        return math.inf if self.amounts is None else float(costs @ self.amounts)

    def _search(
        self, costs: Array, ranks: Array, most: int, nodes: int | None, deadline: Deadline
    ) -> tuple[float, Array]:
        """Branch and bound on the columns of least rank. Gives a bound on those, and which were left out."""
        chosen, most = self.columns == self.width, min(most, highs.integer_columns(deadline))
        # In a fixed random order, or ties would all fall to the first few rows.
        shuffled = np.random.default_rng(0).permutation(len(ranks))
        chosen[shuffled[np.argsort(ranks[shuffled].round(6), kind="stable")[:most]]] = True
        if self.amounts is not None:
            chosen |= self.amounts > _SETTINGS.tie
        columns, constraints = self.columns[chosen], self._constraints(self.matrix[:, chosen])
        amounts, bound = highs.solve_integer(
            costs[chosen], constraints, self.ceilings[columns], deadline, whole=columns < self.width, nodes=nodes
        )
        if amounts is not None and costs[chosen] @ amounts < self._value(costs):
            self.amounts = np.zeros(len(costs))
            self.amounts[chosen] = amounts
        return bound, ~chosen

    def _add_limit(self, costs: Array) -> None:
        """Add a row that keeps this cost from rising."""
        assert self.amounts is not None
        self.totals = np.append(self.totals, self._value(costs))
        self.matrix = sparse.block_array([[self.matrix, None], [costs[None], np.ones((1, 1))]], format="csc")
        self.columns, self.amounts = np.append(self.columns, self.width), np.append(self.amounts, 0.0)


def _ceilings(constraints: highs.Constraints, ceiling: int) -> Array:
    """For each column, the most that the rows without a negative entry allow; and last none, for any slack."""
    entries = constraints.matrix.tocoo()
    limiting = ~np.isin(entries.row, entries.row[entries.data < 0]) & (entries.data > 0)
    ceilings = np.full(entries.shape[1], float(ceiling))
    np.minimum.at(ceilings, entries.col[limiting], constraints.limits[entries.row[limiting]] // entries.data[limiting])
    return np.append(ceilings, math.inf)


def _with_grace(deadline: Deadline) -> Deadline:
    return Deadline.after(max(deadline.left, _SETTINGS.least_seconds))
