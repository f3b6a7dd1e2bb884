"""The integer programme behind proofs, split plans and small matchings, solved with HiGHS."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, vstack

from selective_assembly.arrays import Array
from selective_assembly.assignment import highs
from selective_assembly.assignment.beam import beam_search, sweep_order
from selective_assembly.assignment.capping import HARMLESS_RATIO
from selective_assembly.assignment.deadline import Deadline

_WIDEST_PROVEN_GAP = 1e-6  # relative; however rough the effort, nothing further from its bound counts as proven
_SLACK = 1e-3  # of a step, for the solver's tolerances
_MAX_DECIMALS = 12
_MAX_ROUNDS = 200  # of column generation, which takes a few dozen at most
_BATCH = 4  # columns that join in a round, for each resource
_TIED_BATCH = 16
_BEAM_COLUMNS = 300  # for each index of an axis, at most
_WIDENING = 5  # of the beam, at most, for the sake of a proof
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
    width: int = 2000  # of the beam that first searches those columns, where each resource is used exactly once
    gap: float = 5e-10  # relative, at which a round ends; twice that counts as proven

    @property
    def to_proof(self) -> bool:
        return math.isinf(self.rounds)

    def closes(self, cost: float, bound: float, step: float) -> bool:
        """Whether the bound proves that nothing is cheaper by a whole ``step`` or, with none, by more than the gap."""
        if step:
            return bool(bound >= cost - step * (1 - _SLACK))
        return bool(math.isfinite(cost) and cost - bound <= min(2 * self.gap, _WIDEST_PROVEN_GAP) * abs(cost))


PROOF = Effort(first=8, growth=4)
# Large amounts give a great many packings within a hair of the best.
SPLIT_PROOF = replace(PROOF, gap=_WIDEST_PROVEN_GAP / 2)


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
    """A constraint that the amounts, weighted by column, add up to at least ``least``."""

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
        """Add columns that are likely to matter to the next relaxation, which spares it some rounds."""
        self.active = np.union1d(self.active, columns)

    def matrix(self, columns: Array) -> Any:
        uses = self.uses[columns]
        layout = (np.ones(uses.size), uses.ravel(), np.arange(0, uses.size + 1, uses.shape[1]))
        matrix = csc_array(layout, shape=(len(self.capacities), len(columns)), copy=True)
        matrix.sum_duplicates()  # a column may list a resource twice
        return matrix

    def _constraints(self, columns: Array) -> highs.Constraints:
        """The constraints on these columns. Any floor is the last of them, negated."""
        if self.floor is None:
            return highs.Constraints(self.matrix(columns), self.capacities, self.full)
        matrix = vstack([self.matrix(columns), csc_array(-self.floor.weights[None, columns].astype(float))])
        return highs.Constraints(matrix, np.append(self.capacities, -self.floor.least), np.append(self.full, False))

    def relax(self, costs: Array, deadline: Deadline, *, tied: bool = False) -> Relaxation:
        """The linear relaxation, by column generation: few columns matter, and pricing the rest is cheap.

        ``tied`` is for costs that are all alike, on which the simplex method stalls.
        """
        scale = float(np.abs(costs).max()) or 1.0
        costs = costs / scale
        batch = (_TIED_BATCH if tied else _BATCH) * len(self.capacities)
        active = self.active if len(self.active) > batch else np.union1d(self.active, least(costs, batch))
        interior_point = tied or len(self.capacities) > _SIMPLEX_RESOURCES
        packed = Packed(active[:0], np.empty(0))
        bound, reduced = self._most * min(costs.min(), 0.0), costs
        for _ in range(_MAX_ROUNDS):
            constraints = self._constraints(active)
            optimum = highs.solve_linear(costs[active], constraints, deadline, interior_point=interior_point)
            if optimum is None:
                break
            used, prices = optimum.amounts > 1e-9, optimum.prices
            packed, priced = Packed(active[used], optimum.amounts[used]), float(prices @ constraints.limits)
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

    def solve(
        self, costs: Array, deadline: Deadline, known: float, step: float = 0.0, effort: Effort = PROOF
    ) -> tuple[Packed | None, float]:
        """The best packing found that costs less than ``known``, if any, and a bound on every packing's cost.

        ``step`` is the least gain worth having: 1 where costs are whole numbers.
        """
        best = None
        least_of_the_rest = self._most * min(float(costs.min()), 0.0)
        while True:
            # A dearer column is in no better packing, and must not set the scale of the solver's tolerances.
            ceiling = 2 * (known - least_of_the_rest)
            costs = np.minimum(costs, ceiling)
            found, bound = self._solve_on_cores(costs, deadline, known, step, effort)
            if found is None:
                return best, bound
            best, known = found, float(costs[found.columns] @ found.amounts)
            if not 0 < HARMLESS_RATIO * (known - least_of_the_rest) < costs.max():
                return best, bound

    def _solve_on_cores(
        self, costs: Array, deadline: Deadline, known: float, step: float, effort: Effort
    ) -> tuple[Packed | None, float]:
        """Solve on ever larger *cores*, which are the columns of least reduced cost."""
        relaxation = self.relax(costs, deadline)
        best, bound = None, relaxation.bound
        count, rounds, last = effort.first * len(self.capacities), 0, False
        effort = replace(effort, gap=0.0) if step else effort
        if effort.width and self._is_assignment and not effort.closes(known, bound, step):
            found, above = self._by_beam(relaxation.reduced, known - step * (1 - _SLACK) - bound, effort, deadline)
            if found is not None and (cost := float(costs[found.columns].sum())) < known:
                best, known = found, cost
            bound += above
        while not (effort.closes(known, bound, step) or last or deadline.passed):
            target = known - step * (1 - _SLACK)
            # Only these columns can be part of anything better.
            useful = int((relaxation.reduced < target - relaxation.bound).sum())
            if rounds >= effort.rounds and useful > effort.easy:
                break
            most = highs.integer_columns(deadline)
            last = useful <= max(2 * count, effort.easy) or count >= most
            chosen = least(relaxation.reduced, int(min(useful if last else count, most)))
            columns = np.union1d(chosen, relaxation.packed.columns)
            found, within = self.integer(costs, columns, deadline, target, effort)
            if found is not None and (cost := float(costs[found.columns] @ found.amounts)) < known:
                best, known = found, cost
            others = np.delete(relaxation.reduced, columns).min(initial=math.inf)
            bound = max(bound, min(within, relaxation.bound + others))
            count, rounds = count * effort.growth, rounds + 1
        if effort.closes(known, bound, step):
            return best, known
        return best, step * math.ceil(bound / step - _SLACK) if step else float(bound)

    @cached_property
    def _is_assignment(self) -> bool:
        """Whether a packing is one column for each index of each axis, with the axes' resources end to end."""
        size, axes = self._most, self.uses.shape[1]
        is_plain = self.floor is None and self.full.all() and (self.capacities == 1).all() and axes > 1
        return bool(is_plain and len(self.full) == size * axes and (self.uses // size == np.arange(axes)).all())

    def _by_beam(self, reduced: Array, gap: float, effort: Effort, deadline: Deadline) -> tuple[Packed | None, float]:
        """The packing of the least sum of ``reduced`` found below ``gap``, and a sum that no packing is below."""
        size, useful = self._most, int((reduced < gap).sum())
        columns = least(reduced, min(useful, _BEAM_COLUMNS * size))
        ceiling = min(gap, np.delete(reduced, columns).min(initial=math.inf))
        rows, costs = self.uses[columns] % size, reduced[columns]
        order = sweep_order(rows, np.exp(-costs * size / gap), 0, 1, size)
        states = math.comb(size, size // 2) ** (rows.shape[1] - 1)  # a beam this wide drops nothing, and so proves
        width = max(effort.width, states) if states <= _WIDENING * effort.width else effort.width
        beam = beam_search(rows, costs, 0, order, width, ceiling=gap, deadline=deadline)
        found = Packed(columns[beam.best(size, 1)[0]], np.ones(size, dtype=int)) if beam.depth == size else None
        return found, min(beam.bound, ceiling)

    def integer(
        self, costs: Array, columns: Array, deadline: Deadline, cutoff: float = math.inf, effort: Effort = PROOF
    ) -> tuple[Packed | None, float]:
        """The best packing of these columns alone, and a bound on such packings. None above ``cutoff`` is sought."""
        if not columns.size:
            return None, math.inf
        ceilings = self.capacities[self.uses[columns]].min(axis=1)
        amounts, bound = highs.solve_integer(
            costs[columns],
            self._constraints(columns),
            ceilings,
            deadline,
            cutoff=cutoff,
            nodes=effort.nodes,
            gap=effort.gap,
        )
        if amounts is None:
            return None, bound
        return Packed(columns[amounts > 0], amounts[amounts > 0].astype(int)), bound


def decimal_unit(costs: Array) -> float:
    """The greatest power of ten, up to 1, that all costs are multiples of; 0 if there is none that HiGHS can tell."""
    for unit in 10.0 ** -np.arange(_MAX_DECIMALS + 1):
        counts = costs / unit
        if np.ptp(counts) > highs.GUARDS.largest_whole_cost:
            break
        if np.allclose(counts, counts.round(), rtol=1e-13, atol=0):
            return float(unit)
    return 0.0


def least(values: Array, count: int) -> Array:
    """Where the ``count`` least values are, in ascending position. Ties are taken evenly along the array."""
    if count >= len(values) or count == 0:
        return np.arange(min(count, len(values)))
    limit = np.partition(values, count - 1)[count - 1]
    below, tied = np.flatnonzero(values < limit), np.flatnonzero(values == limit)
    return np.union1d(below, tied[np.linspace(0, len(tied) - 1, count - len(below)).astype(int)])
