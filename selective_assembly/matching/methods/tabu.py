"""Tabu search by swapping two parts of a component: between rows, within a row, or with a spare part."""

import math

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.patience import Patience
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.goals import NEGLIGIBLE, Goal, Values
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.running_totals import RunningTotals
from selective_assembly.model.formula import in_binary

_SPARE = -1  # the row of a part that is in none; the arrays of totals have a last row for it
_SWAPS = 12_000  # tried in one step; so many fit the processor's cache
_PARTNERS = 400  # the most parts that a step offers to its rows
_REFOCUS = 10  # steps for which a goal's costs stay the same
_REST = 10  # the most steps for which the parts of a forced swap may not move again
_CHANCE = 0.15  # of a forced swap being any that is allowed, and not the least harmful; this breaks cycles
_WORTHWHILE = 0.01  # the share of the way to the goal's lower bound that renews the patience
_NEAR = 1e-3  # a score so near the lower bound is worth only a quarter of the patience
_FEW_SWAPS = 400  # a lot that has fewer is soon exhausted, and gets so much less patience
# The work of a step, for a patience that does not depend on the clock.
_STEP_SECONDS = 1e-4  # for each running total, and once more
_SWAP_SECONDS = 1.5e-8  # likewise


class PartTabuSearch:
    """Tabu search on a matching.

    A step tries every part of some rows against some other parts, and makes all swaps that gain and do not clash.

    If none gains, it makes the one that loses least, and bars its parts from moving back.
    """

    def __init__(self, instance: Instance, goal: Goal, budget: Budget) -> None:
        self.instance, self.goal, self.budget, self.generator = instance, goal, budget, budget.generator
        restated = RunningTotals(instance)
        conditions = [restated.restate(condition.formula) for condition in instance.acceptance.conditions]
        self.formulas = [*conditions, *map(restated.restate, goal.formulas)]
        self.firsts = [self.formulas.index(formula) for formula in self.formulas]  # most occur twice
        self.running_totals = restated.found
        # Places with one role have the same terms, so a swap between them within a row changes nothing.
        lines = [running.lines for running in self.running_totals]
        self.roles = np.unique(lines, axis=1, return_inverse=True)[1].ravel()
        self.movable = [component for component, kinds in enumerate(instance.kinds) if kinds[-1]]

    def improve(self, rows: PartRows, seconds: float) -> PartRows:
        """The best rows seen, once they reach the goal's lower bound or so many seconds' worth of work gains little."""
        seconds *= min(rows.size * max(self.instance.counts) / _FEW_SWAPS, 1)
        lower_bound = self.goal.lower_bound
        with np.errstate(all="ignore"):
            self._start(rows)
            best, least = rows, self.goal.score(self.violation, self.values)
            patience = Patience(-least)
            while self.movable and least > lower_bound + NEGLIGIBLE and not self.budget.deadline.passed:
                if patience.idle >= (seconds if least - lower_bound > _NEAR else seconds / 4):
                    break
                work = self._step(self.movable[self.clock % len(self.movable)])
                if (score := self.goal.score(self.violation, self.values)) < least:
                    best, least = self.rows.copy(), score
                way = -patience.mark - lower_bound if math.isfinite(lower_bound) else 0.1
                patience.record(-least, _WORTHWHILE * way, work)
        return best

    def _start(self, rows: PartRows) -> None:
        self.rows, self.clock = rows.copy(), 0
        shape = (len(self.instance.counts), max(self.instance.counts))  # component by part
        self.row_of, self.barred_until = np.full(shape, _SPARE), np.zeros(shape, dtype=int)
        self.place_of = np.zeros(shape, dtype=int) + [places[:1] for places in self.instance.places_of]
        self.totals = np.zeros((len(self.running_totals), len(rows) + 1))  # total by row
        self.without = np.zeros((*self.totals.shape, rows.shape[1]))  # total by row by the place left out
        self._record(np.arange(len(rows)))

    def _record(self, changed: Array) -> None:
        """Record changed rows. Adding them up afresh keeps rounding errors from piling up."""
        rows = self.rows[changed]
        self.row_of[self.instance.places, rows] = changed[:, None]
        self.place_of[self.instance.places, rows] = np.arange(rows.shape[1])
        for index, running in enumerate(self.running_totals):
            self.totals[index, changed], self.without[index, changed] = running.totals(rows)
        self.violation, self.values = self._judge(self.totals[:, :-1])

    def _judge(self, totals: Array | list[Array]) -> tuple[Array, Values]:
        readings = [total[None] for total in totals]
        distinct = {first: in_binary(self.formulas[first], readings) for first in set(self.firsts)}
        values, conditions = [distinct[first] for first in self.firsts], len(self.instance.deviations)
        return self.instance.excess(values[:conditions]), values[conditions:]

    def _step(self, component: int) -> float:
        """Make one step's swaps, and return the work done."""
        if self.clock % _REFOCUS == 0:
            self.goal.refocus(self.values, self.generator)
        self.clock += 1
        costs = np.append(self.goal.costs(self.violation, self.values), 0.0)
        places = np.array(self.instance.places_of[component])
        parts = self.instance.counts[component]
        partners = self.generator.choice(parts, min(parts, _PARTNERS, _SWAPS // len(places)), replace=False)
        focus = self._focus(costs[:-1], _SWAPS // (len(places) * len(partners)))
        changes = self._changes(component, focus, places, partners, costs).reshape(len(focus), -1)
        choices = changes.argmin(axis=1)
        best = changes[np.arange(len(focus)), choices]
        chosen = np.argsort(best)[: np.count_nonzero(best < -1e-9 * np.abs(costs[focus]) - 1e-12)]
        forced = not len(chosen)
        if forced and len(allowed := np.flatnonzero(changes[0] < np.inf)):
            chosen = np.array([0])
            if self.generator.random() < _CHANCE:
                choices[0] = self.generator.choice(allowed)
        at, partner = np.divmod(choices[chosen], len(partners))
        rest = int(self.generator.integers(1, _REST + 1)) if forced else 0
        self._swap(component, np.stack([focus[chosen], places[at], partners[partner]], axis=1), rest)
        return (len(self.running_totals) + 1) * (_STEP_SECONDS + _SWAP_SECONDS * (changes.size + len(costs)))

    def _focus(self, costs: Array, count: int) -> Array:
        """The rows to work on. The costlier come first and more often; rows that cost nothing cannot gain."""
        needy = np.flatnonzero(costs)
        urgency = np.abs(costs[needy]) / self.generator.exponential(size=len(needy))
        if len(needy) > count:
            most = np.argpartition(-urgency, count)[:count]
            needy, urgency = needy[most], urgency[most]
        return needy[np.argsort(-urgency)] if len(needy) else np.arange(1)

    def _changes(self, component: int, focus: Array, places: Array, partners: Array, costs: Array) -> Array:
        """What each swap would add to the costs: row by place by partner. Infinite where it is barred or futile."""
        rows, places = focus[:, None, None], places[:, None]
        parts = self.rows[rows, places]
        their_rows, their_places = self.row_of[component, partners], self.place_of[component, partners]
        within = their_rows == rows
        ordered = np.ptp(self.roles[places]) > 0
        ours, theirs = [], []
        for running, totals, without in zip(self.running_totals, self.totals, self.without, strict=True):
            ours.append(running.combine(without[rows, places], running.terms(places, partners)))
            theirs.append(running.combine(without[their_rows, their_places], running.terms(their_places, parts)))
            if ordered:
                both = ours[-1] + (theirs[-1] - totals[rows]) if running.combine is np.add else totals[rows]
                ours[-1] = np.where(within, both, ours[-1])
        changes = self.goal.costs(*self._judge(ours)) - costs[rows]
        if (others := ~within & (their_rows != _SPARE)).any():
            changes += np.where(others, self.goal.costs(*self._judge(theirs)) - costs[their_rows], 0.0)
        kinds, barred = self.instance.kinds[component], self.barred_until[component]
        futile = (kinds[parts] == kinds[partners]) | (within & (self.roles[places] == self.roles[their_places]))
        changes[futile | (barred[parts] >= self.clock) | (barred[partners] >= self.clock) | np.isnan(changes)] = np.inf
        return changes

    def _swap(self, component: int, swaps: Array, rest: int) -> None:
        """Make swaps, each a row, a place and the part to put there.

        One that meets an earlier one's rows is left out.
        """
        changed: set[int] = set()
        for row, place, partner in swaps.tolist():
            their_row = int(self.row_of[component, partner])
            if row in changed or their_row in changed:
                continue
            part, self.rows[row, place] = self.rows[row, place], partner
            if their_row != _SPARE:
                self.rows[their_row, self.place_of[component, partner]] = part
            self.row_of[component, [part, partner]] = their_row, row
            self.barred_until[component, [part, partner]] = self.clock + rest
            changed |= {row, their_row} - {_SPARE}
        self._record(np.array(list(changed), dtype=int))
