"""Good plans to start from where no table fits, found on a normal approximation that needs no points."""

import numpy as np
from pymoo.optimize import minimize
from scipy.special import ndtr

from selective_assembly.algorithms import HybridHarmonySearch
from selective_assembly.arrays import Array
from selective_assembly.problems.bin_combination import ObjectiveProblem
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.deviation import scales
from selective_assembly.scoring.objectives import Objective, Yield
from selective_assembly.scoring.shares import Shares

_LOOKED_UP_BINS = 10**8


class _Approximation(Yield):
    """A characteristic is taken as normal about its value at the bins' means, with the bins' variances added.

    With ``flatten`` the share gives way to minus the squared deviation: the rearrangement algorithm's aim.
    """

    def __init__(self, shares: Shares, acceptance: Acceptance, *, flatten: bool) -> None:
        super().__init__(shares, acceptance)
        self._flatten = flatten
        study = acceptance.study
        middle = [self.bins.values[index].mean(axis=1, keepdims=True) for index in study.places]
        self._means, self._variances = [], []
        for index, component in enumerate(study.components):
            place = study.places.index(index)
            contents = [values if values.size else middle[place] for values in self.bins.contents(index)]
            self._means.append(np.stack([values.mean(axis=1) for values in contents], axis=1))
            effects = [acceptance.values([*middle[:place], values, *middle[place + 1 :]]) for values in contents]
            variances = [[np.var(np.nan_to_num(each, posinf=0, neginf=0)) for each in own] for own in effects]
            self._variances.append(np.transpose(variances) * component.per_assembly)

    def figures(self, combinations: Array) -> Array:
        study = self.acceptance.study
        numbers = np.ascontiguousarray(np.moveaxis(combinations, -1, 0))
        centres = self.acceptance.values([self._means[index].take(numbers[index], axis=1) for index in study.places])
        variances = np.sum([each.take(own, axis=1) for each, own in zip(self._variances, numbers, strict=True)], 0)
        share = np.full(numbers.shape[1:], 0.0 if self._flatten else 1.0)
        weights = scales(study) or [1.0] * len(centres)
        with np.errstate(all="ignore"):
            for each, centre, variance, scale in zip(study.characteristics, centres, variances, weights, strict=True):
                if self._flatten:
                    share -= ((centre - (each.target or 0.0)) ** 2 + variance) / scale**2
                    continue
                sigma = np.sqrt(variance) + 1e-6 * (each.tolerance or 1.0)
                below = 0.0 if each.lower is None else _below((each.lower + each.guard_band - centre) / sigma)
                share *= (
                    1.0 if each.upper is None else _below((each.upper - each.guard_band - centre) / sigma)
                ) - below
        worst = np.min(share, where=np.isfinite(share), initial=0.0)
        return np.stack([self.bins.quantities(combinations), np.where(np.isfinite(share), share, worst)], axis=-1)


def _below(deviations: Array) -> Array:
    # A trace of heavy tails gives the search a slope even where every share is nil.
    below: Array = 0.99 * ndtr(deviations) + 0.005 * (1 + deviations / (1 + np.abs(deviations)))
    return below


def starting_plans(objective: Objective, seed: int) -> Array:
    """Candidates, the most promising first."""
    size, count = objective.bins.shape[0], len(objective.bins.shape)
    alike = np.tile(np.arange(size), (1, count))
    starts = alike
    # A search of small bins is done long before the look-ups run out.
    rows = min(_LOOKED_UP_BINS // count, 30_000 * size**2)
    for flatten in (True, False) if objective.name == "yield" else (True,):
        problem = ObjectiveProblem([_Approximation(objective.shares, objective.acceptance, flatten=flatten)])
        search = HybridHarmonySearch(memory_size=10, hmcr=0.98, par=0.3, charge_lookups=True, sampling=starts[:5])
        starts = minimize(problem, search, ("n_eval", rows // size // (4 if flatten else 1)), seed=seed).pop.get("X")
    # Like with like is right where the approximation is blind, as it is to max - min.
    candidates = np.vstack([starts, alike])
    costs = objective.cost(objective.figures(candidates.reshape(-1, count, size).transpose(0, 2, 1)))
    return candidates[np.argsort(costs, kind="stable")]
