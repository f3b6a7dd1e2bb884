"""How the values of a plan's rows make its cost."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from selective_assembly.arrays import Array


class Figures(NamedTuple):
    """For each row, how many units it makes and the value of one. A range's values have a last axis of two."""

    quantities: Array
    values: Array


class Rule(ABC):
    """How the rows' figures add up to a plan's cost. Figures are plan by row, or as ``Costs.pairings`` gives them."""

    additive = False  # whether a plan's cost is the sum of ``step_costs``, so that one step settles two axes

    @abstractmethod
    def total(self, figures: Figures) -> Array:
        """Each plan's cost."""

    def smooth_total(self, figures: Figures) -> Array:
        """Each plan's cost, smoothed so that a gain in any one row shows."""
        return self.total(figures)

    @abstractmethod
    def step_costs(self, pairings: Figures) -> Array:
        """Costs for linear assignment, whose sum falls as a plan improves. The plans are on the diagonal."""


def _plans_in(pairings: Figures) -> Figures:
    rows = np.arange(pairings.quantities.shape[1])
    return Figures(pairings.quantities[:, rows, rows], pairings.values[:, rows, rows])


class Sum(Rule):
    """The sum of quantity times value."""

    additive = True

    def total(self, figures: Figures) -> Array:
        total: Array = (figures.quantities * figures.values).sum(axis=-1)
        return total

    def step_costs(self, pairings: Figures) -> Array:
        costs: Array = pairings.quantities * pairings.values
        return costs


class Mean(Rule):
    """The mean value of the units made."""

    def total(self, figures: Figures) -> Array:
        total: Array = Sum().total(figures) / np.maximum(figures.quantities.sum(axis=-1), 1)
        return total

    def step_costs(self, pairings: Figures) -> Array:
        costs: Array = pairings.quantities * (pairings.values - self.total(_plans_in(pairings))[:, None, None])
        return costs


class Range(Rule):
    """The range from the least value to the greatest, over the rows that make anything.

    Each row's value is a pair of a least and a greatest.
    """

    def _ends(self, figures: Figures) -> tuple[Array, Array]:
        live = figures.quantities > 0
        least = figures.values[..., 0].min(axis=-1, where=live, initial=np.inf)
        greatest = figures.values[..., 1].max(axis=-1, where=live, initial=-np.inf)
        return np.where(live.any(axis=-1), least, 0.0), np.where(live.any(axis=-1), greatest, 0.0)

    def total(self, figures: Figures) -> Array:
        least, greatest = self._ends(figures)
        total: Array = greatest - least
        return total

    def smooth_total(self, figures: Figures) -> Array:
        softness = self.total(figures)[..., None] / 100 + np.finfo(float).tiny
        ends = np.where(figures.quantities > 0, [-figures.values[..., 0], figures.values[..., 1]] / softness, -np.inf)
        total: Array = softness[..., 0] * np.logaddexp.reduce(ends, axis=-1).sum(axis=0)
        return total

    def step_costs(self, pairings: Figures) -> Array:
        # A soft maximum: a row at one of the plan's present ends costs 1, and far more beyond it.
        least, greatest = (end[:, None, None] for end in self._ends(_plans_in(pairings)))
        softness = (greatest - least) / 24 + np.finfo(float).tiny
        beyond = np.stack([least - pairings.values[..., 0], pairings.values[..., 1] - greatest])
        costs: Array = np.exp(np.clip(beyond, -30 * softness, 6 * softness) / softness).sum(axis=0)
        return np.where(pairings.quantities > 0, costs, 0.0)
