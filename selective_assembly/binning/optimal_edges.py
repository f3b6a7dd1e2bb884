"""Search the edges as well as the rows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.binning.solving import Settings, plan_for_edges, runners_up, set_up, solve
from selective_assembly.model.bins import Bins
from selective_assembly.model.edges import edges_at, place_edges
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan, plan_cost
from selective_assembly.model.study import Study
from selective_assembly.scoring.objectives import POINTS, Objective
from selective_assembly.scoring.shares import Shares

_FEW_BINS = 4
_TRIALS = 900  # in a round
_MOVES = 80  # of each kind, in a pass


def plan_with_optimal_edges(study: Study, lot: Lot, edges: Sequence[Array], settings: Settings) -> Plan:
    """Never worse than ``edges``; for yield, nor than equal widths."""
    plan = plan_for_edges(study, lot, edges, settings)
    best = _improved(study, lot, edges, plan, settings)
    if settings.objective == "yield":
        counts = {name: len(own) - 1 for name, own in zip(study.names, edges, strict=True)}
        widths = place_edges(study, lot, counts, "equal-width")
        if (other := plan_for_edges(study, lot, widths, settings)).assemblies > plan.assemblies:
            best = min(best, _improved(study, lot, widths, other, settings), key=plan_cost)
    return best


def _improved(study: Study, lot: Lot, edges: Sequence[Array], best: Plan, settings: Settings) -> Plan:
    """Alternate between the best rows for the edges and better edges for the rows."""
    one_to_one = replace(settings, split=False, algorithm="hybrid")
    for first in (True, False):
        objective = set_up(study, lot, edges, one_to_one)
        starts = [solve(objective, one_to_one).combinations]
        if first and objective.name == "yield" and objective.bins.shape[0] <= _FEW_BINS and objective.fits:
            # With few bins, rows that are second best on equal counts often do best once the edges move.
            starts += [
                rows
                for rows in runners_up(objective, settings.seed)
                if set(map(tuple, rows)) != set(map(tuple, starts[0]))
            ]
        moved = [found for rows in starts if (found := _EdgeSearch(objective, rows, settings.seed).run())]
        if not moved:
            break
        plan, edges = min(
            ((plan_for_edges(study, lot, each, settings), each) for each in moved), key=lambda pair: plan_cost(pair[0])
        )
        best = min(best, plan, key=plan_cost)
    return best


class _EdgeSearch:
    """A pattern search on the bins' sizes, with the rows held.

    Moving one edge alone would leave a row's bins unequal and strand parts. So the main move hands parts
    from one row to another in every component at once.
    """

    def __init__(self, objective: Objective, rows: Array, seed: int) -> None:
        self.objective, self.rows, self.bins = objective, rows, objective.bins
        self.components = self.bins.study.components
        self.generator = np.random.default_rng(seed)
        self.counts = np.array([len(edges) - 1 for edges in self.bins.edges])
        self.free = np.array([each.per_assembly * (each.edges is None) for each in self.components])
        self.made = self.bins.quantities(rows).sum()

    def run(self) -> list[Array] | None:
        sizes = start = np.array(self.bins.sizes)
        if not self.made:
            return None
        cost, trials = self._cost(sizes), 0
        step = max(self.made // len(self.rows) // 3, 1)
        while step >= max(self.made // len(self.rows) // 100, 1) and trials < _TRIALS:
            gains = 0
            for move in self._moves():
                while (candidate := sizes + step * move).min() >= 0:
                    trials += 1
                    if (trial := self._cost(candidate)) >= cost:
                        break
                    sizes, cost, gains = candidate, trial, gains + 1
            if gains <= len(self.rows) // 3:
                step //= 2
        if sizes is start:
            return None
        bins = self._rebinned(sizes)
        return [
            edges if each.edges else edges_at(each, values[each.sort_index], starts[1 : len(edges) - 1])
            for each, edges, values, starts in zip(self.components, bins.edges, bins.values, bins.starts, strict=True)
        ]

    def _moves(self) -> list[Array]:
        components = np.arange(len(self.free))
        real = [row for row in self.rows if (row < self.counts).all()]
        pairs = list(permutations(real, 2))
        moves = []
        for choice in self.generator.permutation(len(pairs))[:_MOVES]:
            move = np.zeros((len(components), len(self.rows)), dtype=int)
            move[components, pairs[choice][0]], move[components, pairs[choice][1]] = -self.free, self.free
            moves.append(move)
        if self.objective.name == "yield":
            # Only yield pays for the parts that a single edge strands; the others would gain by it.
            singles = [
                (c, edge, sign)
                for c in np.flatnonzero(self.free)
                for edge in range(self.counts[c] - 1)
                for sign in (-1, 1)
            ]
            for choice in self.generator.permutation(len(singles))[:_MOVES]:
                component, edge, sign = singles[choice]
                move = np.zeros((len(components), len(self.rows)), dtype=int)
                move[component, edge : edge + 2] = sign * self.free[component] * np.array([1, -1])
                moves.append(move)
        return moves

    def _rebinned(self, sizes: Array) -> Bins:
        edges = [each.copy() for each in self.bins.edges]
        for index in np.flatnonzero(self.free):
            readings = self.bins.values[index][self.components[index].sort_index]
            edges[index][1:-1] = readings.take(np.cumsum(sizes[index])[: self.counts[index] - 1], mode="clip")
        return Bins(self.bins.study, self.bins.lot, edges, padded=True)

    def _cost(self, sizes: Array) -> float:
        shares = self.objective.shares
        objective = self.objective.rebinned(Shares(self._rebinned(sizes), shares.mating, shares.gauge))
        figures = objective.work_out(self.rows, POINTS)
        # Tied readings move in lumps, so a little leeway is needed for any move at all.
        if objective.name != "yield" and figures[:, 0].sum() < 0.995 * self.made:
            return np.inf
        return float(objective.smooth_cost(figures))
