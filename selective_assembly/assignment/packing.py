"""The integer programme behind proofs, split plans and small matchings, solved with HiGHS."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array, vstack

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline

PROVEN_GAP = 1e-6  # relative; a plan this near its bound counts as proven
_MAX_COLUMNS = 60_000  # HiGHS overruns its time limit on more
_COLUMNS_A_SECOND = 4_000  # nor does it look at the clock until it has set so many up
_SLACK = 1e-3  # of a step, for the solver's tolerances
_MAX_ROUNDS = 200  # of column generation, which takes a few dozen at most
_BATCH = 4  # columns that join in a round, for each resource
_TIED_BATCH = 16
_SIMPLEX_RESOURCES = 50  # with more, the interior-point method is up to ten times as fast


@dataclass(frozen=True)
class Effort:
    """How far ``Packing.solve`` goes. Work is counted and not timed, so that results repeat.

    It solves for the columns of least reduced cost, ``first`` for each resource, then for ``growth`` times as many.
    """

    first: float = 5.0
    growth: float = 3.0
    rounds: float = math.inf
    nodes: int | None = None  # of branch and bound, in a round
    easy: int = 100  # so few columns that could be in a better packing are always settled
    gap: float = PROVEN_GAP / 2  # relative, at which a round ends

    @property
    def to_proof(self) -> bool:
        return math.isinf(self.rounds)


PROOF = Effort(first=8, growth=4)


@dataclass(frozen=True)
class Packed:
    columns: Array
    amounts: Array


@dataclass(frozen=True)
class Relaxation:
    packed: Packed  # empty if the time ran out at once
    bound: float
    reduced: Array  # any packing that uses a column costs at least bound + reduced[column]


class Floor(NamedTuple):
    """The amounts, weighted by column, must add up to at least ``least``."""

    weights: Array
    least: float


class Packing:
    """Choose whole amounts of columns at the least cost. A column uses one unit of each resource it lists.

    No resource may exceed its capacity, and those marked ``full`` must reach it. ``start`` must name columns
    that can do so, and reach any ``floor``.
    """

    def __init__(
        self,
        uses: Array,
        capacities: Array,
        full: Array | None = None,
        start: Array | None = None,
        floor: Floor | None = None,
    ) -> None:
        self.uses, self.capacities, self.floor = np.asfortranarray(uses), capacities, floor
        self.full = np.zeros(len(capacities), dtype=bool) if full is None else full
        self._start = np.arange(1) if start is None else start
        self.active = self._start  # the columns that the next relaxation begins with
        self._most = min(int(capacities[np.flatnonzero(np.bincount(place))].sum()) for place in self.uses.T)

    def suggest(self, columns: Array) -> None:
        """Columns that are likely to matter, which spares the relaxation some rounds."""
        self.active = np.union1d(self.active, columns)

    def matrix(self, columns: Array) -> Any:
        uses = self.uses[columns]
        layout = (np.ones(uses.size), uses.ravel(), np.arange(0, uses.size + 1, uses.shape[1]))
        matrix = csc_array(layout, shape=(len(self.capacities), len(columns)), copy=True)
        matrix.sum_duplicates()  # a column may list a resource twice
        return matrix

    def _constraints(self, columns: Array) -> tuple[Any, Array, Array]:
        """The matrix, its upper limits, and which of them must be reached. A floor is the last, negated."""
        if self.floor is None:
            return self.matrix(columns), self.capacities, self.full
        matrix = vstack([self.matrix(columns), csc_array(-self.floor.weights[None, columns].astype(float))])
        return matrix, np.append(self.capacities, -self.floor.least), np.append(self.full, False)

    def relax(self, costs: Array, deadline: Deadline, *, tied: bool = False) -> Relaxation:
        """The linear relaxation, by column generation: few columns matter, and pricing the rest is cheap.

        ``tied`` is for costs that are all alike, on which the simplex method stalls.
        """
        scale = float(np.abs(costs).max()) or 1.0
        costs = costs / scale
        batch = (_TIED_BATCH if tied else _BATCH) * len(self.capacities)
        active = np.union1d(self.active, least(costs, batch))
        method = "highs-ipm" if tied or len(self.capacities) > _SIMPLEX_RESOURCES else "highs"
        packed = Packed(active[:0], np.empty(0))
        bound, reduced = self._most * min(costs.min(), 0.0), costs
        for _ in range(_MAX_ROUNDS):
            if (solved := self._linear(costs, active, deadline, method)) is None:
                break
            packed, prices, priced = solved
            latest = costs - sum(prices[place] for place in self.uses.T)
            if self.floor is not None:
                latest += prices[-1] * self.floor.weights
            gaining = np.setdiff1d(np.flatnonzero(latest < -1e-9), active, assume_unique=True)
            # Valid for any prices, so it rests neither on the solver's tolerances nor on the last round.
            if (proved := priced + self._most * min(latest.min(), 0.0)) >= bound or not gaining.size:
                bound, reduced = proved, latest
            if not gaining.size or deadline.passed:
                break
            # The best columns resemble one another, so an even spread of the others speeds things up.
            spread = gaining[:: len(gaining) // batch + 1]
            active = np.unique(np.concatenate([active, gaining[least(latest[gaining], batch)], spread]))
        self.active = np.unique(np.concatenate([self._start, packed.columns, least(reduced, batch)]))
        return Relaxation(packed, float(bound * scale), np.maximum(reduced, 0) * scale)

    def _linear(
        self, costs: Array, columns: Array, deadline: Deadline, method: str
    ) -> tuple[Packed, Array, float] | None:
        """The best fractions of these columns, the constraints' prices and what those add up to; None if too late."""
        matrix, limits, full = self._constraints(columns)
        matrix = matrix.tocsr()
        sides = {"A_ub": matrix[~full], "b_ub": limits[~full], "A_eq": matrix[full], "b_eq": limits[full]}
        options = {"presolve": False, "time_limit": max(deadline.left, 0.05)}
        result = linprog(costs[columns], **sides, method=method, options=options)
        if result.status == 1:
            return None
        if not result.success:
            raise RuntimeError(f"HiGHS failed on a feasible linear programme: {result.message}")
        prices = np.empty(len(limits))
        prices[full], prices[~full] = result.eqlin.marginals, np.minimum(result.ineqlin.marginals, 0)
        return Packed(columns[result.x > 1e-9], result.x[result.x > 1e-9]), prices, float(prices @ limits)

    def solve(
        self, costs: Array, deadline: Deadline, known: float = math.inf, step: float = 0.0, effort: Effort = PROOF
    ) -> tuple[Packed | None, float]:
        """The best packing found that costs less than ``known``, if any, and a bound on every packing's cost.

        ``step`` is the least gain worth having: 1 where costs are whole numbers.
        """
        relaxation = self.relax(costs, deadline)
        best, bound = None, relaxation.bound
        count, rounds, last = effort.first * len(self.capacities), 0, False
        while not (_closed(known, bound, step) or last or deadline.passed):
            target = known - step * (1 - _SLACK)
            # Only these columns can be part of anything better.
            useful = int((relaxation.reduced < target - relaxation.bound).sum())
            if rounds >= effort.rounds and useful > effort.easy:
                break
            most = min(_MAX_COLUMNS, _COLUMNS_A_SECOND * (deadline.left + 1))
            last = useful <= max(2 * count, effort.easy) or count >= most
            chosen = least(relaxation.reduced, int(min(useful if last else count, most)))
            columns = np.union1d(chosen, relaxation.packed.columns)
            found, within = self.integer(costs, columns, deadline, target, replace(effort, gap=0.0) if step else effort)
            if found is not None and (cost := float(costs[found.columns] @ found.amounts)) < known:
                best, known = found, cost
            others = np.delete(relaxation.reduced, columns).min(initial=math.inf)
            bound = max(bound, min(within, relaxation.bound + others))
            count, rounds = count * effort.growth, rounds + 1
        if _closed(known, bound, step):
            return best, known
        return best, step * math.ceil(bound / step - _SLACK) if step else float(bound)

    def integer(
        self, costs: Array, columns: Array, deadline: Deadline, cutoff: float = math.inf, effort: Effort = PROOF
    ) -> tuple[Packed | None, float]:
        """The best packing of these columns alone, and a bound on such packings. None above ``cutoff`` is sought."""
        if not columns.size:
            return None, math.inf
        # HiGHS also stops at an absolute gap of 1e-6, which a loss in mm² would meet at once.
        largest = float(np.abs(costs[columns]).max())
        scale = 1.0 if 1 <= largest <= 1e6 else largest / 1e3 or 1.0
        matrix, limits, full = self._constraints(columns)
        options = {"presolve": False, "mip_rel_gap": effort.gap, "time_limit": max(deadline.left, 0.01)}
        # That heuristic takes a fixed time, which is most of a small programme's.
        options |= {"node_limit": effort.nodes, "mip_heuristic_run_feasibility_jump": False} if effort.nodes else {}
        options |= {"objective_bound": cutoff / scale} if math.isfinite(cutoff) else {}
        with warnings.catch_warnings():
            # SciPy hands such options on to HiGHS, but warns that it does not know them.
            warnings.filterwarnings("ignore", "Unrecognized options")
            result = milp(
                costs[columns] / scale,
                integrality=np.ones(len(columns)),
                bounds=Bounds(0, self.capacities[self.uses[columns]].min(axis=1)),
                constraints=LinearConstraint(matrix, np.where(full, limits, -np.inf), limits),
                options=options,
            )
        if result.status == 2:
            return None, cutoff
        bound = result.get("mip_dual_bound")
        bound = min(bound * scale, cutoff) if bound is not None and math.isfinite(bound) else -math.inf
        if result.x is None:
            return None, bound
        amounts = np.round(result.x).astype(int)
        return Packed(columns[amounts > 0], amounts[amounts > 0]), bound


def _closed(known: float, bound: float, step: float) -> bool:
    return bool(bound >= known - step * (1 - _SLACK)) if step else proven(known, bound)


def proven(cost: float, bound: float) -> bool:
    return bool(math.isfinite(cost) and cost - bound <= PROVEN_GAP * abs(cost))


def least(values: Array, count: int) -> Array:
    """Where the ``count`` least values are, in ascending position. Ties are taken evenly along the array."""
    if count >= len(values) or count == 0:
        return np.arange(min(count, len(values)))
    limit = np.partition(values, count - 1)[count - 1]
    below, tied = np.flatnonzero(values < limit), np.flatnonzero(values == limit)
    return np.union1d(below, tied[np.linspace(0, len(tied) - 1, count - len(below)).astype(int)])
