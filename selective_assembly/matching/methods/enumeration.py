"""Enumerate the good assemblies place by place, pruning each prefix that no choice of the other parts makes good."""

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance
from selective_assembly.model.symmetry import interchangeable

_PLACES = 24  # with more, only a lot of a few kinds could be listed
_KINDS = 6_000  # in all; the linear programme has a constraint for each
_PREFIXES = 4  # kept at once, for each assembly that may be listed
_TRIALS = 40  # made in all, for each assembly that may be listed
_GROUP = 12  # neighbouring kinds that are tried as one range before they are tried singly
_CHUNK = 60_000  # trials made at once
_SAMPLE = 100  # prefixes that are followed up to forecast the work


def enumerate_good(instance: Instance, most: int, budget: Budget) -> Array | None:
    """Every good assembly, as the kind at each place; of orders that cannot matter, only the rising one.

    None if there are over about ``most``, if finding them is too much work, or if time runs out.
    """
    if len(instance.places) > _PLACES or sum(int(kinds[-1]) + 1 for kinds in instance.kinds) > _KINDS:
        return None
    enumeration = _Enumeration(instance, budget)
    forecast = enumeration.run(most, _SAMPLE)
    return None if forecast is None else enumeration.run(most)


class _Enumeration:
    """Lists good assemblies one place at a time. A *prefix* is the kinds at an assembly's first few places."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.follows = interchangeable(instance.study)
        firsts = [np.unique(kinds, return_index=True, return_counts=True)[1:] for kinds in instance.kinds]
        # All by place. Readings are dimension by kind, and so are the least and greatest from each kind on.
        self.capacities = [firsts[component][1] for component in instance.places]
        self.readings = [instance.values[component][:, firsts[component][0]] for component in instance.places]
        self.least, self.greatest = (
            [extreme.accumulate(readings[:, ::-1], axis=1)[:, ::-1] for readings in self.readings]
            for extreme in (np.minimum, np.maximum)
        )

    def run(self, most: int, sample: int | None = None) -> Array | None:
        """List the good assemblies.

        With ``sample``, only so many prefixes go on to each place, and they stand for those left out.
        """
        prefixes = np.empty((1, 0), dtype=np.int16)
        weight, trials = 1.0, 0.0
        for place, readings in enumerate(self.readings):
            if sample and len(prefixes) > sample:
                weight *= len(prefixes) / sample
                prefixes = prefixes[np.linspace(0, len(prefixes) - 1, 2 * sample + 1).astype(int)[1::2]]
            room = most if place == len(self.readings) - 1 else most * _PREFIXES
            longer, count = [np.empty((0, place + 1), dtype=np.int16)], 0
            step = _CHUNK // readings.shape[1] + 1
            for start in range(0, len(prefixes), step):
                found, tried = self._extend(prefixes[start : start + step])
                longer.append(found)
                count, trials = count + len(found), trials + weight * tried
                if weight * count > room or trials > most * _TRIALS or self.budget.deadline.passed:
                    return None
            prefixes = np.vstack(longer)
        return prefixes

    def _extend(self, prefixes: Array) -> tuple[Array, int]:
        """The prefixes of one more place that may yet be good, and the number of trials made."""
        place = prefixes.shape[1]
        readings = self.readings[place]
        starts = np.arange(0, readings.shape[1], _GROUP)
        lowest = prefixes[:, -1:] if self.follows[place] else np.zeros((len(prefixes), 1), dtype=int)
        low, high = (extreme.reduceat(readings, starts, axis=1)[:, None] for extreme in (np.minimum, np.maximum))
        hopeful = (starts + _GROUP > lowest) & self._may_be_good(prefixes, starts[None], low, high)
        parents, groups = np.nonzero(hopeful)
        prefixes, kinds = prefixes[parents], starts[groups, None] + np.arange(_GROUP)
        kept = (kinds >= lowest[parents]) & (kinds < readings.shape[1])
        kinds = np.minimum(kinds, readings.shape[1] - 1)
        earlier = range(self.instance.places_of[self.instance.places[place]][0], place)
        kept &= sum(prefixes[:, other, None] == kinds for other in earlier) < self.capacities[place][kinds]
        chosen = readings[:, kinds]
        if place == len(self.readings) - 1:
            kept &= self.instance.acceptance.passes([*self._known(prefixes), chosen])
        else:
            kept &= self._may_be_good(prefixes, kinds, chosen, chosen)
        longer = np.column_stack([prefixes[np.nonzero(kept)[0]], kinds[kept].astype(np.int16)])
        return longer, hopeful.size + kept.size

    def _known(self, prefixes: Array) -> Assemblies:
        return [self.readings[place][:, kinds, None] for place, kinds in enumerate(prefixes.T)]

    def _may_be_good(self, prefixes: Array, kinds: Array, low: Array, high: Array) -> Array:
        """Whether a prefix may yet be good.

        The next place's readings are from ``low`` to ``high``, and its kind is no lower than ``kinds``.
        """
        known = self._known(prefixes)
        lows, highs = [*known, low], [*known, high]
        for place in range(len(lows), len(self.readings)):
            kinds = kinds if self.follows[place] else np.zeros((1, 1), dtype=int)
            lows.append(self.least[place][:, kinds])
            highs.append(self.greatest[place][:, kinds])
        return self.instance.acceptance.may_pass(lows, highs)
