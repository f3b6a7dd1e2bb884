"""Bound a plan's cost without a table, by a price for each index.

If no row gains more than the prices of its indices, no plan gains more than the sum of all prices. Column generation
finds prices that hold for the rows it meets. A certificate then says by how much any other row can break them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from selective_assembly.arrays import Array, Plans, Rows
from selective_assembly.assignment.costs import Costs
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import cuts_of
from selective_assembly.assignment.packing import least


@dataclass(frozen=True)
class PriceSettings:
    """How long prices are sought."""

    crossed: int = 192  # rows whose halves are crossed with each other's, drawn from the tightest
    tight_an_index: int = 8
    cuts: int = 10  # in a round
    joining: int = 150  # rows from each cut
    rows_an_index: int = 60  # that are kept
    first_softness: float = 2e-2  # of the greatest gain; the prices exceed the relaxation's by a few times it a row
    last_softness: float = 1e-4
    first_rounds: int = 45  # over which it falls
    later_rounds: int = 12  # after a certificate
    newton_steps: int = 25
    certificates: int = 10
    least_gap: float = 1.5e-3  # of the bound, that is worth another certificate


SETTINGS = PriceSettings()
_LARGEST_EXPONENT = 50.0
_WEIGHTLESS = 1e-8
_FLAT = 0.02  # of an index's use, within which the prices are near enough


class Certificate(NamedTuple):
    """A proof that no row gains more than ``excess`` above its prices. ``rows`` are some that come nearest to that."""

    excess: float
    rows: Rows


def priced_bound(
    costs: Costs, plans: Plans, certify: Callable[[Array, Deadline], Certificate], seed: int, deadline: Deadline
) -> float:
    """A cost that no one-to-one plan is below, for a sum of costs that are none above 0.

    ``certify`` takes prices, axis by index. ``plans`` give the first rows.
    """
    generation, size = _ColumnGeneration(costs, plans, np.random.default_rng(seed)), costs.shape[0]
    schedule = np.geomspace(SETTINGS.first_softness, SETTINGS.last_softness, SETTINGS.first_rounds)
    most = np.inf
    for _ in range(SETTINGS.certificates):
        prices = generation.run(schedule, deadline.portion(0.4))
        left_before = deadline.left
        excess, rows = certify(prices, deadline)
        is_late = deadline.left < 2 * (left_before - deadline.left)
        most = min(most, prices.sum() + size * excess)
        generation.add(rows, -costs.row_costs(rows[None])[0])
        # The certificate's own allowances are no reason to go on.
        if is_late or size * generation.excesses().max() <= SETTINGS.least_gap * most:
            break
        schedule = np.geomspace(30 * SETTINGS.last_softness, SETTINGS.last_softness, SETTINGS.later_rounds)
    return -float(most)


class _ColumnGeneration:
    """Prices for a changing set of rows, with new ones found by crossing the tightest.

    The linear programme's own prices swing between far corners as rows join. So it is smoothed: the prices minimise
    their sum plus T * exp(excess / T) for each row, which keeps every row as slack as that sum allows.
    """

    def __init__(self, costs: Costs, plans: Plans, generator: np.random.Generator) -> None:
        self.costs, self.generator = costs, generator
        self.rows: Rows = plans[0][:0]
        self.gains: Array = np.empty(0)
        self.add(plans.reshape(-1, plans.shape[2]), -costs.row_costs(plans).ravel())
        self.scale = float(self.gains.max()) or 1.0
        self.prices: Array = np.full(plans.shape[:0:-1], self.scale / plans.shape[2])

    def add(self, rows: Rows, gains: Array) -> None:
        self.rows, firsts = np.unique(np.vstack([self.rows, rows]), axis=0, return_index=True)
        self.gains = np.append(self.gains, gains)[firsts]

    def excesses(self) -> Array:
        excesses: Array = self.gains - self.prices[np.arange(len(self.prices)), self.rows].sum(axis=1)
        return excesses

    def run(self, schedule: Array, deadline: Deadline) -> Array:
        """Fit prices in a round for each softness. The result is axis by index, and none is below 0."""
        for softness in schedule * self.scale:
            if deadline.passed:
                break
            self._fit(softness)
            kept = least(-self.excesses(), SETTINGS.rows_an_index * self.prices.size)
            self.rows, self.gains = self.rows[kept], self.gains[kept]
            self._cross()
        self._fit(schedule[-1] * self.scale)
        return np.maximum(self.prices, 0.0)

    def _fit(self, softness: float) -> None:
        """Fit the prices by Newton's method.

        Each index also has a row of its own that gains nothing, which keeps its price above 0.
        """
        (count, axes), size = self.rows.shape, self.prices.shape[1]
        uses = (self.rows + size * np.arange(axes)).ravel()
        matrix = csr_array((np.ones(uses.size), uses, np.arange(0, uses.size + 1, axes)), shape=(count, size * axes))
        matrix = vstack([matrix, eye_array(size * axes)], format="csr")
        gains, prices = np.append(self.gains, np.zeros(size * axes)) / softness, self.prices.ravel() / softness
        # From prices that no row breaks, so that no weight overflows.
        prices = np.maximum(prices, 0.0) + max((gains - matrix @ np.maximum(prices, 0.0)).max(), 0.0) / axes

        def loss(trial: Array) -> float:
            return float(trial.sum() + np.exp(np.minimum(gains - matrix @ trial, _LARGEST_EXPONENT)).sum())

        damping = 1e-2
        for _ in range(SETTINGS.newton_steps):
            weights = np.exp(gains - matrix @ prices)
            slope = 1 - matrix.T @ weights
            if np.abs(slope).max() < _FLAT:
                break
            heavy = matrix[weights > _WEIGHTLESS].toarray()
            curvature, before = (heavy.T * weights[weights > _WEIGHTLESS]) @ heavy, loss(prices)
            while damping < 1 / _WEIGHTLESS:
                trial = prices - np.linalg.solve(curvature + damping * np.eye(len(prices)), slope)
                if loss(trial) < before:
                    prices, damping = trial, damping / 4
                    break
                damping *= 4
        self.prices = softness * prices.reshape(axes, size)

    def _cross(self) -> None:
        """Add the best rows that have one tight row's indices on some axes, and another's on the rest."""
        axes = len(self.prices)
        tightest = least(-self.excesses(), SETTINGS.tight_an_index * self.prices.size)
        tight = self.rows[self.generator.permutation(tightest)[: SETTINGS.crossed]]
        # Random rows' halves reach the rows that are unlike any that is tight yet.
        tight = np.vstack([tight, self.generator.integers(self.prices.shape[1], size=(SETTINGS.crossed // 2, axes))])
        paid = self.prices[np.arange(axes), tight]
        rows, gains = [], []
        for moved in self.generator.permutation(cuts_of(axes, self.generator))[: SETTINGS.cuts]:
            crossed = -self.costs.step_costs(tight[None], moved)[0]
            excesses = crossed - paid[:, ~moved].sum(axis=1)[:, None] - paid[:, moved].sum(axis=1)
            # One partner for each row, since the very best resemble one another.
            partners = excesses.argmax(axis=1)
            chosen = least(-excesses.max(axis=1), SETTINGS.joining)
            rows.append(np.where(moved, tight[partners[chosen]], tight[chosen]))
            gains.append(crossed[chosen, partners[chosen]])
        self.add(np.vstack(rows), np.concatenate(gains))
