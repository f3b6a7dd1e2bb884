"""Flatten one characteristic by mating large with small, and leave out the parts that pull it off its aim.

Flattening an off-centre lot whole would put every assembly just out of spec. So each step also chooses
which parts to use, and a search finds the most rows that can be brought inside the limits.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from selective_assembly.arrays import Array
from selective_assembly.matching.supply import Supply
from selective_assembly.model.formula import evaluate, variables
from selective_assembly.scoring.conditions import Condition

_MAX_SWEEPS = 24
_SMALL_LOT = 3000  # rows; one that presses on a limit gets every sweep, since they cost little


@dataclass(frozen=True)
class Pool:
    """What one step deals out: units (unit by place) of parts that stay together."""

    places: list[int]
    units: Array


def single_parts(supply: Supply) -> list[Pool]:
    """A pool for each place; a component's parts are dealt to its places in turn."""
    return [
        Pool([place], np.arange(turn, count, len(places))[:, None])
        for count, places in zip(supply.counts, supply.places_of, strict=True)
        for turn, place in enumerate(places)
    ]


def neighbouring_sets(supply: Supply, *, screen: bool = True) -> list[Pool]:
    """A pool for each component, of runs of like parts that meet the limits that concern it alone."""
    pools = []
    for component, places in enumerate(supply.places_of):
        runs = np.arange(supply.counts[component] - len(places) + 1)[:, None] + np.arange(len(places))
        assemblies = [
            supply.values[component].take(runs[:, (place - places[0]) % len(places)], axis=1)
            for place in range(len(supply.places))
        ]
        able = np.ones(len(runs), dtype=bool)
        for condition in supply.acceptance.guarded:
            if screen and all(each.place in places for each in variables(condition.formula)):
                able &= condition.holds(assemblies)
        starts = [-len(places)]
        for start in np.flatnonzero(able).tolist():
            if start >= starts[-1] + len(places):
                starts.append(start)
        pools.append(Pool(places, runs[starts[1:]]))
    return pools


class Rearrangement:
    """A unit's *effect* is what it adds to the condition's formula, with all other parts at their medians."""

    def __init__(self, supply: Supply, pools: list[Pool], index: int, generator: np.random.Generator) -> None:
        self.supply, self.generator = supply, generator
        self.condition = condition = supply.acceptance.guarded[index]
        self.deviation = supply.deviations[index]
        self.most = min(len(pool.units) for pool in pools)
        middle = [np.median(each, axis=1, keepdims=True) for each in supply.acceptance.typical]
        self.pools, self.effects, self.values = [], [], list(middle)
        for pool in pools:
            own = {
                place: supply.values[supply.places[place]].take(parts, axis=1)
                for place, parts in zip(pool.places, pool.units.T, strict=True)
            }
            effects = evaluate(condition.formula, [own.get(place, each) for place, each in enumerate(middle)])
            effects = _defined(np.broadcast_to(effects, len(pool.units)))
            order = np.argsort(effects, kind="stable")
            self.pools.append(Pool(pool.places, pool.units[order]))
            self.effects.append(effects[order])
            for place, values in own.items():
                self.values[place] = values.take(order, axis=1)
        ends = [end for end in (condition.lower, condition.upper) if math.isfinite(end)]
        self.middle = (
            sum(ends) / 2 if len(ends) == 2 else ends[0] + (4 if ends[0] == condition.lower else -4) * self.deviation
        )
        self.leeway = 0.45 * (ends[1] - ends[0]) if len(ends) == 2 else 0.0

    def aim_of(self, target: Condition) -> float:
        """A characteristic's target on this formula's scale."""
        target = target.simplified()
        return target.lower if target.formula == self.condition.formula else self.middle

    def most_rows(self, guess: int, *, upwards: bool = True) -> Array:
        """The most rows that meet the condition, by galloping from ``guess`` and then halving."""
        best = self.fit(0, self.middle)
        low, high = 0, self.most + 1
        fine = self.most // 5000 + 1
        count, step = min(max(guess, 1), self.most), fine
        while low < count < high:
            rows = self.fit(count, self.middle, self.leeway)
            rows = rows[np.broadcast_to(self.condition.holds(self.supply.assemblies(rows)), count)]
            best = max(best, rows, key=len)
            if len(rows) >= count - count // 500:
                low, count = (count, min(count + step, (count + high) // 2) if upwards or high <= self.most else count)
            else:
                high, count = count, max(count - step, (count + low) // 2)
            step *= 3
            if high - low <= fine:
                break
        return best

    def fit(self, count: int, target: float, leeway: float = 0.0) -> Array:
        """``count`` rows as near ``target`` as they will go.

        Where the lot cannot get there, the aim moves up to ``leeway`` the other way. The few rows that could
        reach the target then leave the rest more room.
        """
        rows = np.empty((count, len(self.supply.places)), dtype=int)
        if not count:
            return rows
        used = [np.linspace(0, len(each) - 1, count).round().astype(int) for each in self.effects]
        chosen = [self.generator.permutation(each) for each in used]
        current = list(self.values)
        for pool, own in zip(self.pools, chosen, strict=True):
            for place in pool.places:
                current[place] = self.values[place].take(own, axis=1)
        moving = [index for index, each in enumerate(self.effects) if each[-1] > each[0]]
        before, aim = (math.inf, math.inf), target
        for _ in range(_MAX_SWEEPS if moving else 0):
            for index in moving:
                misses = _defined(evaluate(self.condition.formula, current)) - aim
                wanted = self.effects[index][chosen[index]] - misses
                order = np.argsort(wanted)
                used[index] = _nearest_in_order(self.effects[index], wanted[order], used[index])
                chosen[index][order] = used[index]
                for place in self.pools[index].places:
                    current[place] = self.values[place].take(chosen[index], axis=1)
            offset = float(misses.mean()) + aim - target
            after = float(misses.std()), abs(offset)
            aim = min(max(aim - offset / 2, target - leeway), target + leeway)
            stalled = (new > 0.9 * old or new < 3e-4 * self.deviation for new, old in zip(after, before, strict=True))
            if all(stalled) and (count > _SMALL_LOT or abs(offset) < leeway / 2 or not leeway):
                break
            before = after
        for pool, own in zip(self.pools, chosen, strict=True):
            rows[:, pool.places] = pool.units[own]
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
    ideal = (
        np.interp(wanted, effects, np.arange(len(effects))) + (wanted - wanted.clip(effects[0], effects[-1])) / slope
    )
    weights = (np.abs(wanted - effects[used]) + slope) / (np.abs(ideal - used) + 1)
    skipped = isotonic_regression(ideal - ranks, weights=weights).x
    chosen: Array = ranks + np.maximum.accumulate(skipped.round().clip(0, len(effects) - len(wanted)).astype(int))
    return chosen
