"""The parts that a matching draws on, and how it judges assemblies of them."""

from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.formula import evaluate
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.deviation import target_distance

_FAR = 1e6  # an undefined value lies so many standard deviations out


class Supply:
    """``values`` holds each component's parts in ascending order. *Rows* are part indices, assembly by place."""

    def __init__(self, acceptance: Acceptance, values: list[Array]) -> None:
        self.acceptance, self.values = acceptance, values
        self.study = acceptance.study
        self.places = self.study.places
        self.counts = [own.shape[1] for own in values]
        self.places_of = [np.flatnonzero(np.equal(self.places, index)).tolist() for index in range(len(values))]
        self.possible = min(count // len(own) for count, own in zip(self.counts, self.places_of, strict=True))

    def assemblies(self, rows: Array) -> list[Array]:
        return [self.values[index].take(rows[..., place], axis=1) for place, index in enumerate(self.places)]

    def good(self, rows: Array) -> Array:
        return np.broadcast_to(self.acceptance.passes(self.assemblies(rows)), rows.shape[:-1])

    def distance(self, assemblies: Assemblies) -> Array:
        return target_distance(self.study, assemblies)

    def spare(self, component: int, rows: Array) -> Array:
        free = np.ones(self.counts[component], dtype=bool)
        free[rows[:, self.places_of[component]]] = False
        return np.flatnonzero(free)

    def completed(self, rows: Array) -> Array:
        """These rows, then as many more as the spare parts make, like with like."""
        count = self.possible - len(rows)
        more = np.empty((count, len(self.places)), dtype=int)
        for component, places in enumerate(self.places_of):
            spare = self.spare(component, rows)
            chosen = np.linspace(0, len(spare) - 1, count * len(places)).round().astype(int)
            more[:, places] = spare[chosen].reshape(count, len(places))
        return np.vstack([rows, more])

    @cached_property
    def deviations(self) -> list[float]:
        """Each condition's standard deviation in unsorted assembly."""
        values = [evaluate(each.formula, self.acceptance.typical) for each in self.acceptance.guarded]
        defined = [own[np.abs(own) < 1e150] for own in values]
        return [float(own.std()) if own.size and own.std() else 1.0 for own in defined]

    def violation(self, assemblies: Assemblies) -> Array:
        """How far outside the limits, in standard deviations; 0 for a good assembly."""
        total = np.array(0.0)
        with np.errstate(all="ignore"):
            for each, deviation in zip(self.acceptance.guarded, self.deviations, strict=True):
                values = evaluate(each.formula, assemblies)
                beyond = np.maximum(np.maximum(each.lower - values, values - each.upper), 0)
                total = total + np.fmin(beyond / deviation, _FAR)
        return total
