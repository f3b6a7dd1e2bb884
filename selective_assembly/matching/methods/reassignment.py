"""Reassignment: improve a matching by linear assignment within blocks of rows. It asks nothing of the formulas."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.assignment.patience import Patience
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.goals import Goal
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.model.evaluation import evaluate

_BLOCK = 120  # rows in one linear assignment
_PATIENCE = 150  # steps without a gain in the count
_STEPS_A_ROW = 10  # or so many for each row, if that is fewer
_ROUNDS = 3  # but at least so many for each cut
_WORTHWHILE = 2000  # rows; a gain of less than one in so many is not worth a wait
_POLISHING_STEPS = 60
_POLISHED = 4_000  # the costliest rows, to which those steps keep


class Reassignment:
    """Improves rows by linear assignment.

    A step takes a *cut*, some places' parts, out of a block of rows, adds spare ones, and deals them out anew.
    """

    def __init__(self, instance: Instance, rows: PartRows, budget: Budget) -> None:
        self.instance, self.rows = instance, rows.copy()
        self.deadline, self.generator = budget.deadline, budget.generator
        self.spare = instance.spares(rows)
        self.cuts = [[place] for place in range(len(instance.places))]
        self.cuts += [places for places in instance.places_of if 1 < len(places) < len(instance.places)]
        if 3 < len(instance.counts) <= 6 and len(instance.study.characteristics) > 1:
            # Two components that one characteristic ties together can only move together.
            self.cuts += [first + second for first, second in combinations(instance.places_of, 2)]

    def most(self, bound: int) -> PartRows:
        """Reassign for more good rows, and return them once there are ``bound`` or the gains die away."""
        good, size = self.instance.good(self.rows).copy(), _BLOCK
        most_idle = max(min(_PATIENCE, _STEPS_A_ROW * len(good)), _ROUNDS * len(self.cuts))
        count, worthwhile = int(good.sum()), len(self.rows) // _WORTHWHILE + 1
        patience, step = Patience(count), 0
        while count < bound and patience.idle < most_idle and not self.deadline.passed:
            if step % len(self.cuts) == 0 or len(good) < 10 * size:
                failing, passing = np.flatnonzero(~good), np.flatnonzero(good)
            block = self._some(failing, max(size // 3, size - len(passing)))
            block = np.append(block, self._some(passing, size - len(block)))
            self._turn(block)
            self._step(block, self.cuts[step % len(self.cuts)], self._failing_costs)
            now = self.instance.good(self.rows[block])
            count += int(now.sum() - good[block].sum())
            good[block] = now
            patience.record(count, worthwhile)
            step += 1
        rows: PartRows = self.rows[good][:bound]
        return rows

    def polish(self, goal: Goal) -> PartRows:
        """Lower the costs of rows that are all good already."""

        def costs(assemblies: Assemblies) -> Array:
            values = [evaluate(formula, assemblies) for formula in goal.formulas]
            return goal.costs(self.instance.violation(assemblies), values)

        if len(self.rows) == 1 and not any(map(len, self.spare)):
            return self.rows
        ranked, worst = np.arange(len(self.rows)), _BLOCK // 4
        # Where one block holds every part, a round of cuts that changes no value would only be repeated.
        whole, before = max(self.instance.counts) <= _BLOCK, None
        for step in range(_POLISHING_STEPS):
            if step % len(self.cuts) == 0:
                values, violation = self.instance.evaluate(goal.formulas, self.rows[ranked]), np.zeros(len(ranked))
                state = np.sort(values).tolist() if whole else step
                if state == before or goal.score(violation, values) <= goal.lower_bound:
                    break
                before = state
                goal.refocus(values, self.generator)
                ranked = ranked[np.argsort(goal.costs(violation, values))[::-1][:_POLISHED]]
            if self.deadline.passed:
                break
            block = np.append(ranked[:worst], self._some(ranked[worst:], _BLOCK - worst))
            self._step(block, self.cuts[step % len(self.cuts)], costs)
        return self.rows

    def _some(self, among: Array, count: int) -> Array:
        return self.generator.choice(among, min(count, len(among)), replace=False)

    def _turn(self, block: Array) -> None:
        """Move a component's parts round within rows that lose nothing by it, since steps keep a part at its place."""
        for places in self.instance.places_of:
            if len(places) > 1:
                turned = self.rows[block]
                turned[:, places] = self.generator.permuted(turned[:, places], axis=1)
                harmless = self.instance.good(turned) | ~self.instance.good(self.rows[block])
                self.rows[block[harmless]] = turned[harmless]

    def _failing_costs(self, assemblies: Assemblies) -> Array:
        """The costs of rows that fail.

        The count comes first. A concave cost then gathers the excess in few rows and brings the rest near.

        Noise lets good rows wander, so that the next step finds something new.
        """
        root = np.sqrt(self.instance.violation(assemblies))
        noise = self.generator.random(np.broadcast_shapes(*(readings.shape[1:] for readings in assemblies)))
        costs: Array = np.where(root > 0, 2.0 * _BLOCK, 0.0) + root / (1 + root) + 1e-4 * noise
        return costs

    def _step(self, block: Array, cut: list[int], costs_of: Callable[[Assemblies], Array]) -> None:
        instance = self.instance
        offered = self.rows[block][:, cut]
        component = instance.places[cut[0]]
        drawn = np.empty((0, len(cut)), dtype=int)  # positions among the spare parts
        if component == instance.places[cut[-1]]:
            sets = self._some(np.arange(len(self.spare[component]) // len(cut)), _BLOCK)
            drawn = sets[:, None] * len(cut) + np.arange(len(cut))
            offered = np.vstack([offered, self.spare[component][drawn]])
        assemblies = [readings[:, :, None] for readings in instance.assemblies(self.rows[block])]
        for place, parts in zip(cut, offered.T, strict=True):
            assemblies[place] = instance.values[instance.places[place]].take(parts, axis=1)[:, None]
        with np.errstate(all="ignore"):
            costs = np.broadcast_to(costs_of(assemblies), (len(block), len(offered)))
        chosen = linear_sum_assignment(costs)[1]
        self.rows[block[:, None], cut] = offered[chosen]
        self.spare[component][drawn] = np.delete(offered, chosen, axis=0)
