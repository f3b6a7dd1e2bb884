"""The rearrangement algorithm: flatten one characteristic by mating large with small, one place at a time.

Flattening an off-centre lot whole would put every assembly just out of spec. So each step also chooses
which parts to use, and a search finds the most rows that can be brought inside the limits.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from selective_assembly.arrays import Array
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.runs import first_fits
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import variables
from selective_assembly.scoring.conditions import Condition

_SWEEPS = 24  # over all pools, at most
_SMALL_LOT = 3000  # rows; one that presses on a limit gets every sweep, since they cost little
_STALLED = 0.9  # a sweep that leaves over this share of the scatter and of the offset is the last
_FLAT = 3e-4  # standard deviations; a scatter or an offset so small is as good as none
_INSIDE = 4.0  # standard deviations inside a single limit that rows are sent
_LEEWAY = 0.45  # the share of the limits' width by which they may be sent off the middle
_FINE = 5000  # the count is found to one row in so many
_STRAYS = 500  # a count holds if no more than one row in so many fails; reassignments mend those


@dataclass(frozen=True)
class Pool:
    """What one step deals out: units (unit by place) of parts that stay together."""

    places: list[int]
    units: Array


def single_parts(instance: Instance) -> list[Pool]:
    """A pool for each place; a component's parts are dealt to its places in turn."""
    return [
        Pool([place], np.arange(turn, count, len(places))[:, None])
        for count, places in zip(instance.counts, instance.places_of, strict=True)
        for turn, place in enumerate(places)
    ]


def neighbouring_sets(instance: Instance, *, screen: bool = True) -> list[Pool]:
    """A pool for each component, of runs of like parts that meet the limits that concern it alone."""
    pools = []
    for component, places in enumerate(instance.places_of):
        starts = np.arange(instance.counts[component] - len(places) + 1)
        assemblies = [
            instance.values[component].take(starts + (place - places[0]) % len(places), axis=1)
            for place in range(len(instance.places))
        ]
        fits = np.ones(len(starts), dtype=bool)
        for criterion in instance.acceptance.criteria:
            if screen and all(variable.place in places for variable in variables(criterion.stated.formula)):
                fits &= criterion.holds(assemblies)
        pools.append(Pool(places, first_fits(fits, len(places))))
    return pools


class Rearrangement:
    """Mates large parts with small ones, for the condition at ``index``.

    A unit's *effect* is its formula's value, with other parts at their medians.
    """

    def __init__(self, instance: Instance, pools: list[Pool], index: int, budget: Budget) -> None:
        self.instance, self.generator, self.deadline = instance, budget.generator, budget.deadline
        self.criterion = instance.acceptance.criteria[index]
        self.condition = condition = self.criterion.usual
        self.deviation = instance.deviations[index]
        self.most = min(instance.wanted, *(len(pool.units) for pool in pools))
        medians = instance.acceptance.medians
        self.pools, self.effects, self.values = [], [], list(medians)
        for pool in pools:
            assemblies = list(medians)
            for place, parts in zip(pool.places, pool.units.T, strict=True):
                assemblies[place] = instance.values[instance.places[place]].take(parts, axis=1)
            effects = _defined(np.broadcast_to(evaluate(condition.formula, assemblies), len(pool.units)))
            order = np.argsort(effects, kind="stable")
            self.pools.append(Pool(pool.places, pool.units[order]))
            self.effects.append(effects[order])
            for place in pool.places:
                self.values[place] = assemblies[place].take(order, axis=1)
        self.middle, self.leeway = self._middle_and_leeway()

    def _middle_and_leeway(self) -> tuple[float, float]:
        lower, upper = self.condition.lower, self.condition.upper
        if math.isfinite(lower) and math.isfinite(upper):
            return (lower + upper) / 2, _LEEWAY * max(upper - lower, 0.0)
        if self.condition.limits:
            inside = _INSIDE * self.deviation
            return lower + inside if math.isfinite(lower) else upper - inside, 0.0
        return float(_defined(evaluate(self.condition.formula, self.instance.acceptance.typical)).mean()), 0.0

    def scaled(self, target: Condition) -> float:
        """A characteristic's target on this formula's scale."""
        target = target.simplified()
        return target.lower if target.formula == self.condition.formula else self.middle

    def most_rows(self, guess: int, *, upwards: bool = True) -> PartRows:
        """The most rows that meet the condition, by galloping from ``guess`` and then halving."""
        best = self.instance.no_rows
        low, high = 0, self.most + 1
        fine = self.most // _FINE + 1
        count, step = min(max(guess, 1), self.most), fine
        while low < count < high:
            rows = self.fit(count, self.middle, self.leeway)
            rows = rows[np.broadcast_to(self.criterion.holds(self.instance.assemblies(rows)), count)]
            best = max(best, rows, key=len)
            if len(rows) >= count - count // _STRAYS:
                low = count
                if upwards or high <= self.most:
                    count = min(count + step, (count + high) // 2)
            else:
                high, count = count, max(count - step, (count + low) // 2)
            step *= 3
            if high - low <= fine or self.deadline.passed:
                break
        return best

    def fit(self, count: int, target: float, leeway: float = 0.0) -> PartRows:
        """``count`` rows as near ``target`` as they will go.

        Where the lot cannot get there, they are sent up to ``leeway`` the other way. The few rows that could
        reach the target then leave the rest more room.
        """
        rows = np.empty((count, len(self.instance.places)), dtype=int)
        if not count:
            return rows
        used = [np.linspace(0, len(effects) - 1, count).round().astype(int) for effects in self.effects]
        chosen = [self.generator.permutation(units) for units in used]
        current = list(self.values)

        def deal(index: int) -> None:
            for place in self.pools[index].places:
                current[place] = self.values[place].take(chosen[index], axis=1)

        for index in range(len(self.pools)):
            deal(index)
        moving = [index for index, effects in enumerate(self.effects) if effects[-1] > effects[0]]
        before, sent_to = (math.inf, math.inf), target
        for _ in range(_SWEEPS if moving else 0):
            for index in moving:
                misses = _defined(evaluate(self.condition.formula, current)) - sent_to
                wanted = self.effects[index][chosen[index]] - misses
                order = np.argsort(wanted)
                used[index] = _nearest_in_order(self.effects[index], wanted[order], used[index])
                chosen[index][order] = used[index]
                deal(index)
                if self.deadline.passed:
                    break
            offset = float(misses.mean()) + sent_to - target
            after = float(misses.std()), abs(offset)
            sent_to = min(max(sent_to - offset / 2, target - leeway), target + leeway)
            stalled = all(
                new > _STALLED * old or new < _FLAT * self.deviation for new, old in zip(after, before, strict=True)
            )
            pressing = count <= _SMALL_LOT and abs(offset) >= leeway / 2 > 0
            if (stalled and not pressing) or self.deadline.passed:
                break
            before = after
        for pool, units in zip(self.pools, chosen, strict=True):
            rows[:, pool.places] = pool.units[units]
        return rows


def _defined(values: Array) -> Array:
    finite = np.abs(values) < 1e150
    return values if finite.all() else np.where(finite, values, np.median(values[finite]) if finite.any() else 0.0)


def _nearest_in_order(effects: Array, wanted: Array, used: Array) -> Array:
    """Rising indices into ``effects`` that come near the rising ``wanted``, starting from those ``used``.

    The number of units skipped so far may not fall, which makes this an isotonic regression. Its weights
    turn distances in rank into distances in effect.
    """
    ranks = np.arange(len(wanted))
    if len(wanted) == len(effects):
        return ranks
    slope = (effects[-1] - effects[0]) / len(effects)
    beyond = wanted - wanted.clip(effects[0], effects[-1])
    ideal = np.interp(wanted, effects, np.arange(len(effects))) + beyond / slope
    weights = (np.abs(wanted - effects[used]) + slope) / (np.abs(ideal - used) + 1)
    skipped = isotonic_regression(ideal - ranks, weights=weights).x
    chosen: Array = ranks + np.maximum.accumulate(skipped.round().clip(0, len(effects) - len(wanted)).astype(int))
    return chosen
