"""Improve a matching by linear assignment within blocks of rows. It asks nothing of the formulas."""

from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from selective_assembly.arrays import Array
from selective_assembly.matching.supply import Supply

_BLOCK = 120  # rows
_PATIENCE = 150  # steps
_POLISHING_STEPS = 60


class Exchange:
    """A step takes some places' parts out of a block of rows, adds spare ones, and deals them out anew."""

    def __init__(self, supply: Supply, rows: Array, generator: np.random.Generator) -> None:
        self.supply, self.rows, self.generator = supply, rows.copy(), generator
        self.spare = [supply.spare(component, rows) for component in range(len(supply.counts))]
        self.cuts = [[place] for place in range(len(supply.places))]
        self.cuts += [places for places in supply.places_of if 1 < len(places) < len(supply.places)]
        if 3 < len(supply.counts) <= 6 and len(supply.study.characteristics) > 1:
            # Two components that one characteristic ties together can only move together.
            self.cuts += [first + second for first, second in combinations(supply.places_of, 2)]

    def most(self, bound: int) -> Array:
        """The good rows, once there are ``bound`` of them or the gains die away."""
        good = self.supply.good(self.rows).copy()
        patience = max(_PATIENCE, 10 * len(self.cuts))
        # On a large lot, one more assembly is not worth a wait.
        count, worthwhile = int(good.sum()), len(self.rows) // 2000 + 1
        mark, idle, step = count, 0, 0
        while count < bound and idle < patience:
            if step % len(self.cuts) == 0 or len(good) < 10 * _BLOCK:
                failing, passing = np.flatnonzero(~good), np.flatnonzero(good)
            block = self._some(failing, max(_BLOCK // 3, _BLOCK - len(passing)))
            block = np.append(block, self._some(passing, _BLOCK - len(block)))
            self._turn(block)
            self._step(block, self.cuts[step % len(self.cuts)], polishing=False)
            now = self.supply.good(self.rows[block])
            count += int(now.sum() - good[block].sum())
            good[block] = now
            mark, idle = (count, 0) if count >= mark + worthwhile else (mark, idle + 1)
            step += 1
        rows: Array = self.rows[good]
        return rows

    def nearest(self) -> Array:
        """Rows that are all good already, brought nearer their targets."""
        for step in range(_POLISHING_STEPS):
            if step % len(self.cuts) == 0:
                distances = self.supply.distance(self.supply.assemblies(self.rows[: 200 * _BLOCK]))
                if not distances.any():
                    break
                ranked = np.argsort(distances)[::-1]
            block = np.append(ranked[: _BLOCK // 4], self._some(ranked[_BLOCK // 4 :], _BLOCK - _BLOCK // 4))
            self._step(block, self.cuts[step % len(self.cuts)], polishing=True)
        return self.rows

    def _some(self, among: Array, count: int) -> Array:
        return self.generator.choice(among, min(count, len(among)), replace=False)

    def _turn(self, block: Array) -> None:
        """Steps keep a part at its place. So move a component's parts round within rows that lose nothing by it."""
        for places in self.supply.places_of:
            if len(places) > 1:
                turned = self.rows[block]
                turned[:, places] = self.generator.permuted(turned[:, places], axis=1)
                harmless = self.supply.good(turned) | ~self.supply.good(self.rows[block])
                self.rows[block[harmless]] = turned[harmless]

    def _step(self, block: Array, places: list[int], *, polishing: bool) -> None:
        supply = self.supply
        offered = self.rows[block][:, places]
        component = supply.places[places[0]]
        drawn = np.empty((0, len(places)), dtype=int)
        if component == supply.places[places[-1]]:
            sets = len(self.spare[component]) // len(places)
            drawn = self.generator.choice(sets, min(sets, _BLOCK), replace=False)[:, None] * len(places) + np.arange(
                len(places)
            )
            offered = np.vstack([offered, self.spare[component][drawn]])
        assemblies = [each[:, :, None] for each in supply.assemblies(self.rows[block])]
        for place, parts in zip(places, offered.T, strict=True):
            assemblies[place] = supply.values[supply.places[place]].take(parts, axis=1)[:, None]
        violation = supply.violation(assemblies)
        if polishing:
            costs = np.where(violation > 0, np.inf, supply.distance(assemblies))
        else:
            # The count comes first. A concave cost then gathers the excess in few rows and brings the rest near,
            # and noise lets good rows wander, so that the next step finds something new.
            root = np.sqrt(violation)
            costs = (
                (violation > 0) * 2.0 * _BLOCK
                + root / (1 + root)
                + 1e-4 * self.generator.random((len(block), len(offered)))
            )
        chosen = linear_sum_assignment(np.broadcast_to(costs, (len(block), len(offered))))[1]
        self.rows[block[:, None], places] = offered[chosen]
        self.spare[component][drawn] = np.delete(offered, chosen, axis=0)
