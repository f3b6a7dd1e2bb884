"""Good plans to start from where no table fits, found on a normal approximation that needs no points."""

import numpy as np
from scipy.special import ndtr

from selective_assembly.arrays import Array, Combinations, Plans
from selective_assembly.assignment.costs import Costs
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.rules import Sum
from selective_assembly.assignment.search import SearchSettings, best_distinct, search
from selective_assembly.model.bins import Bins
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.deviation import scales

_FLATTEN = SearchSettings(children=16, generations_a_row=1, work_an_index=5e4, max_work=3e7)
_SHAPE = SearchSettings(children=32, work_an_index=3e5, max_work=1.5e8)


class _Approximation(Costs):
    """Approximate shares: a characteristic is normal about its value at the bins' means, with their variances added.

    A row's value is minus its share or, with ``flatten``, its squared deviation: the rearrangement algorithm's aim.
    """

    rule = Sum()

    def __init__(self, bins: Bins, acceptance: Acceptance, least_made: float, *, flatten: bool) -> None:
        super().__init__(bins.capacities)
        self.least_made, self._acceptance, self._flatten = least_made, acceptance, flatten
        study = acceptance.study
        middle = [bins.values[component].mean(axis=1, keepdims=True) for component in study.places]
        self._means: list[Array] = []  # for each component, dimension by bin
        self._variances: list[Array] = []  # for each component, characteristic by bin
        for index, component in enumerate(study.components):
            place = study.places.index(index)
            contents = [values if values.size else middle[place] for values in bins.contents(index)]
            self._means.append(np.stack([values.mean(axis=1) for values in contents], axis=1))
            effects = [acceptance.values([*middle[:place], values, *middle[place + 1 :]]) for values in contents]
            variances = [list(map(_variance, by_characteristic)) for by_characteristic in effects]
            self._variances.append(np.transpose(variances) * component.per_assembly)

    @property
    def work_for_a_row(self) -> float:
        study = self._acceptance.study
        return ((1 if self._flatten else 4) + len(study.places) / 10) * len(study.characteristics)

    def measure(self, rows: Combinations) -> Array:
        return self._values(list(rows.T))

    def measure_pairings(self, plans: Plans, moved: Array) -> Array:
        sides = (plans[:, :, None], plans[:, None])
        return self._values([sides[int(moves)][..., axis] for axis, moves in enumerate(moved)])

    def _values(self, numbers: list[Array]) -> Array:
        """The approximate values of combinations.

        ``numbers`` holds each component's bins, in arrays that broadcast together.
        """
        study = self._acceptance.study
        centres = self._acceptance.values([self._means[index].take(numbers[index], axis=1) for index in study.places])
        variances = sum(variance.take(bins, axis=1) for variance, bins in zip(self._variances, numbers, strict=True))
        weights = scales(study) or [characteristic.tolerance or 1.0 for characteristic in study.characteristics]
        figures = zip(study.characteristics, centres, np.asarray(variances), weights, strict=True)
        values = np.array(0.0 if self._flatten else -1.0)
        with np.errstate(all="ignore"):
            for characteristic, centre, variance, scale in figures:
                if not self._flatten:
                    values = values * _share(characteristic, centre, variance)
                elif characteristic.limits or characteristic.target is not None:
                    values = values + ((centre - (characteristic.target or 0.0)) ** 2 + variance) / scale**2
        return np.where(np.isfinite(values), values, np.max(values, where=np.isfinite(values), initial=0.0))


def _variance(values: Array) -> float:
    return float(np.var(np.nan_to_num(values, posinf=0, neginf=0)))


def _share(characteristic: Characteristic, centre: Array, variance: Array) -> Array:
    sigma = np.sqrt(variance) + 1e-6 * (characteristic.tolerance or 1.0)
    lower, upper, guard = characteristic.lower, characteristic.upper, characteristic.guard_band
    below = 0.0 if lower is None else _below((lower + guard - centre) / sigma)
    return np.asarray((1.0 if upper is None else _below((upper - guard - centre) / sigma)) - below)


def _below(deviations: Array) -> Array:
    # A trace of heavy tails gives the search a slope even where every share is nil.
    below: Array = 0.99 * ndtr(deviations) + 0.005 * (1 + deviations / (1 + np.abs(deviations)))
    return below


def starting_plans(
    costs: Costs, bins: Bins, acceptance: Acceptance, seed: int, deadline: Deadline, by_share: bool
) -> Plans:
    """The flattest plans or, ``by_share``, those with the most good that lie near them; the best by ``costs`` first."""
    # Like with like is right where the approximation is blind, as it is to max - min.
    alike = np.repeat(np.arange(costs.shape[0])[None, :, None], len(costs.shape), axis=2)
    flat = _Approximation(bins, acceptance, costs.least_made, flatten=True)
    plans = search(flat, seed, deadline.portion(0.3), _FLATTEN, alike)
    if by_share:
        plans = search(_Approximation(bins, acceptance, costs.least_made, flatten=False), seed, deadline, _SHAPE, plans)
    return best_distinct(costs, np.vstack([plans, alike]))
