"""Search the edges as well as the rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from selective_assembly.arrays import Array, Combinations
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.rules import Figures
from selective_assembly.binning.solving import PlanSettings, best_of, best_plans, plan_cost, plan_for_edges, set_up
from selective_assembly.binning.sure_edges import MAX_COMBINATIONS, edges_for_guarantee
from selective_assembly.model.bins import Bins
from selective_assembly.model.edges import edges_at, place_edges
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.objectives import Objective, counts_good


@dataclass(frozen=True)
class EdgeSettings:
    """How far the search of the edges goes."""

    rounds: int = 2  # of rows for the edges, then edges for the rows
    few_bins: int = 4  # up to here, rows that are second best on equal counts often do best once the edges move
    starts: int = 3  # so that many are tried
    trials: int = 900  # in a round
    moves: int = 80  # of each kind, in a pass
    points: int = 4096  # for a row in a trial; the plan that comes of it is scored anew
    kept: float = 0.995  # of the assemblies; tied readings move in lumps, so any move needs a little leeway


SETTINGS = EdgeSettings()


def plan_with_optimal_edges(
    study: Study, lot: Lot, edges: Sequence[Array], settings: PlanSettings, deadline: Deadline
) -> Plan:
    """Plan with a search of the edges too. It is never worse than on ``edges``, nor for yield than on equal widths."""
    plan = plan_for_edges(study, lot, edges, settings, deadline.portion(0.2))
    starts = [(edges, plan)]
    if (counts_good(settings.objective) or settings.rule) and not deadline.passed:
        counts = {name: len(ends) - 1 for name, ends in zip(study.names, edges, strict=True)}
        widths = place_edges(study, lot, counts, "equal-width")
        if (other := plan_for_edges(study, lot, widths, settings, deadline.portion(0.25))).assemblies > plan.assemblies:
            starts.append((widths, other))
    improve = _improved
    if settings.rule.guaranteed and math.prod(len(ends) - 1 for ends in edges) <= MAX_COMBINATIONS:
        improve = _improved_guarantee
    improved = [
        improve(study, lot, *start, settings, deadline.portion(1 / (len(starts) - done)))
        for done, start in enumerate(starts)
    ]
    return best_of(improved)


def _improved_guarantee(
    study: Study, lot: Lot, edges: Sequence[Array], best: Plan, settings: PlanSettings, deadline: Deadline
) -> Plan:
    found = edges_for_guarantee(study, lot, edges, settings.seed, deadline.portion(0.7), split=settings.split)
    return best_of([best, plan_for_edges(study, lot, found, settings, deadline)])


def _improved(
    study: Study, lot: Lot, edges: Sequence[Array], best: Plan, settings: PlanSettings, deadline: Deadline
) -> Plan:
    """Alternate between the best rows for the edges and better edges for the rows."""
    for turn in range(SETTINGS.rounds):
        if deadline.passed:
            break
        objective = set_up(study, lot, edges, replace(settings, split=False))
        several = not turn and objective.counts_good and objective.shape[0] <= SETTINGS.few_bins and objective.fits
        starts = best_plans(objective, settings.seed, deadline.portion(0.2))[: SETTINGS.starts if several else 1]
        searches = (_EdgeSearch(objective, rows, settings.seed).run(deadline.portion(0.4)) for rows in starts)
        if not (moved := [found for found in searches if found]):
            break
        plans = [plan_for_edges(study, lot, found, settings, deadline.portion(0.5)) for found in moved]
        plan, edges = min(zip(plans, moved, strict=True), key=lambda pair: plan_cost(pair[0]))
        best = best_of([best, plan])
    return best


class _EdgeSearch:
    """A pattern search on the bins' sizes (component by bin), with the rows held.

    Moving one edge alone would leave a row's bins unequal and strand parts. So the main move hands parts
    from one row to another in every component at once.
    """

    def __init__(self, objective: Objective, rows: Combinations, seed: int) -> None:
        self.objective, self.rows, self.bins = objective, rows, objective.bins
        self.components = self.bins.study.components
        self.generator = np.random.default_rng(seed)
        self.counts = np.array([len(edges) - 1 for edges in self.bins.edges])
        # The parts by which a component's edges move: none, if they are fixed.
        self.units = np.array([0 if component.edges else component.per_assembly for component in self.components])
        self.made = self.bins.quantities(rows).sum()

    def run(self, deadline: Deadline) -> list[Array] | None:
        sizes = start = np.array(self.bins.sizes)
        if not self.made:
            return None
        cost, trials, row_size = self._cost(sizes), 0, self.made // len(self.rows)
        step = max(row_size // 3, 1)
        while step >= max(row_size // 100, 1) and trials < SETTINGS.trials:
            gains = 0
            for move in self._moves():
                while (candidate := sizes + step * move).min() >= 0 and not deadline.passed:
                    trials += 1
                    if (trial := self._cost(candidate)) >= cost:
                        break
                    sizes, cost, gains = candidate, trial, gains + 1
            if gains <= len(self.rows) // 3:
                step //= 2
        if sizes is start:
            return None
        bins = self._rebinned(sizes)
        sorted_parts = zip(self.components, bins.edges, bins.values, bins.starts, strict=True)
        return [
            edges if component.edges else edges_at(component, values[component.sort_index], starts[1 : len(edges) - 1])
            for component, edges, values, starts in sorted_parts
        ]

    def _moves(self) -> list[Array]:
        components, moves = np.arange(len(self.units)), []
        pairs = list(permutations([row for row in self.rows if (row < self.counts).all()], 2))
        for choice in self.generator.permutation(len(pairs))[: SETTINGS.moves]:
            move = np.zeros((len(components), len(self.rows)), dtype=int)
            move[components, pairs[choice][0]], move[components, pairs[choice][1]] = -self.units, self.units
            moves.append(move)
        if self.objective.least_made:
            return moves  # it would gain by the parts that a single edge strands
        singles = [
            (component, *single)
            for component in np.flatnonzero(self.units)
            for single in product(range(self.counts[component] - 1), (-1, 1))
        ]
        for choice in self.generator.permutation(len(singles))[: SETTINGS.moves]:
            component, edge, sign = singles[choice]
            move = np.zeros((len(components), len(self.rows)), dtype=int)
            move[component, edge : edge + 2] = sign * self.units[component] * np.array([1, -1])
            moves.append(move)
        return moves

    def _rebinned(self, sizes: Array) -> Bins:
        edges = [ends.copy() for ends in self.bins.edges]
        for index in np.flatnonzero(self.units):
            readings = self.bins.values[index][self.components[index].sort_index]
            edges[index][1:-1] = readings.take(np.cumsum(sizes[index])[: self.counts[index] - 1], mode="clip")
        return Bins(self.bins.study, self.bins.lot, edges, padded=True)

    def _cost(self, sizes: Array) -> float:
        averages = Averages(self._rebinned(sizes), self.objective.averages.mating, self.objective.averages.gauge)
        quantities = averages.bins.quantities(self.rows)
        if self.objective.least_made and quantities.sum() < SETTINGS.kept * self.made:
            return np.inf
        values = self.objective.resampled(SETTINGS.points, averages=averages).measure(self.rows)
        return float(self.objective.rule.smooth_total(Figures(quantities, values)))
