"""What a plan is judged by. Each objective is a cost, built from figures kept for each combination."""

import copy
import math
from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.errors import InputError, check_choice
from selective_assembly.model.study import require_limits
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.deviation import extreme_deviations, has_loss, scales, squared_deviation
from selective_assembly.scoring.shares import Shares
from selective_assembly.scoring.worst_case import WorstCase

MAX_TABLE = 600_000  # combinations
_MAX_CACHE_BYTES = 200 * 2**20
_COUNTED_WORK = 2**25  # a whole table of so many assemblies is counted, not sampled
POINTS = 4096


class Objective(ABC):
    """Works out each combination once: in a table where one fits, else in a cache of bounded size.

    A combination's figures are its quantity, then what ``measure`` returns. ``plans`` below are arrays of
    plan by row by component.
    """

    name: str
    width = 2
    sampled = True

    def __init__(self, shares: Shares, acceptance: Acceptance, points: int | None = None) -> None:
        self.shares, self.acceptance, self.bins = shares, acceptance, shares.bins
        self.combinations = math.prod(self.bins.shape)
        self.fits = self.combinations <= MAX_TABLE
        if shares.assemblies <= min(_COUNTED_WORK // self.combinations, 2**22):
            self.points = int(shares.assemblies)
        else:
            self.points = points or min(max(2**23 // self.combinations, POINTS), 2**16)
        self._table = np.full((self.combinations if self.fits else 0, self.width), np.nan)
        self._strides = np.cumprod([1, *self.bins.shape[:0:-1]])[::-1] if self.fits else np.empty(0)
        self._complete = False
        self._cache: dict[bytes, bytes] = {}
        self._most_rows = min(np.count_nonzero(capacity) for capacity in self.bins.capacities)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # pymoo's history copies the problem every iteration.
        return self

    @abstractmethod
    def measure(self, combinations: Array, points: int) -> Array:
        """The figures after the quantity, figure by combination."""

    @abstractmethod
    def cost(self, figures: Array) -> Array:
        """Each plan's cost, from plan by row by figure."""

    @abstractmethod
    def row_costs(self, figures: Array, current: Array) -> Array:
        """Additive costs of rows (plan by row by row by figure) that guide a step from ``current`` plans."""

    def smooth_cost(self, figures: Array) -> Array:
        """``cost``, but such that a gain in any one row shows."""
        return self.cost(figures)

    def rebinned(self, shares: Shares) -> Self:
        """This objective on other bins of the same lot, for ``work_out`` alone."""
        other = copy.copy(self)
        other.shares, other.bins = shares, shares.bins
        return other

    def idle_rows(self, figures: Array) -> Array:
        """Rows that make nothing but need not. Only yield is hurt by them without being told."""
        idle: Array = self._most_rows - np.count_nonzero(figures[..., 0], axis=-1)
        return idle

    def work_out(self, combinations: Array, points: int) -> Array:
        return np.vstack([self.bins.quantities(combinations), self.measure(combinations, points)]).T

    def unravel(self, indices: Array) -> Array:
        combinations: Array = indices[:, None] // self._strides % self.bins.shape
        return combinations

    def ravel(self, combinations: Array) -> Array:
        indices: Array = combinations @ self._strides
        return indices

    def refine(self, indices: Array, points: int) -> None:
        """Put figures from ``points`` points into the table."""
        self._table[indices] = self.work_out(self.unravel(indices), points)

    def table(self) -> Array:
        if not self._complete:
            self.refine(np.flatnonzero(np.isnan(self._table[:, 0])), self.points)
            self._complete = True
        return self._table

    def figures(self, combinations: Array) -> Array:
        if not self.fits:
            return self._cached(combinations)
        indices = self.ravel(combinations)
        if not self._complete and (unknown := indices[np.isnan(self._table[indices, 0])]).size:
            self.refine(np.unique(unknown), self.points)
        return self._table.take(indices, axis=0)

    def forget(self) -> None:
        """Empty the cache that stands in for a table."""
        self._cache = {}

    def _cached(self, combinations: Array) -> Array:
        count = combinations.shape[-1]
        keys = np.ascontiguousarray(combinations, dtype=np.uint8).view(f"V{count}").ravel().tolist()
        cache = self._cache  # held, because a run in another thread may forget it
        # An entry costs about 200 bytes beside its key. Starting again is safe: figures come out the same.
        if len(cache) * (200 + count) > _MAX_CACHE_BYTES:
            cache = self._cache = {}
        if unknown := [key for key in dict.fromkeys(keys) if key not in cache]:
            wanted = np.frombuffer(b"".join(unknown), dtype=np.uint8).reshape(-1, count).astype(int)
            rows = np.ascontiguousarray(self.work_out(wanted, self.points))
            cache.update(zip(unknown, rows.view(f"V{8 * self.width}").ravel().tolist(), strict=True))
        found = np.frombuffer(b"".join(map(cache.__getitem__, keys)))
        return found.reshape(*combinations.shape[:-1], self.width)


class Yield(Objective):
    """Minus the expected good assemblies."""

    name = "yield"

    def measure(self, combinations: Array, points: int) -> Array:
        return self.shares.average(self.acceptance.good, combinations, points)

    def cost(self, figures: Array) -> Array:
        cost: Array = -(figures[..., 0] * figures[..., 1]).sum(axis=-1)
        return cost

    def row_costs(self, figures: Array, current: Array) -> Array:
        costs: Array = -figures[..., 0] * figures[..., 1]
        return costs


class Loss(Objective):
    """The mean squared deviation from the target, over the assemblies made."""

    name = "loss"

    def __init__(self, shares: Shares, acceptance: Acceptance, points: int | None = None) -> None:
        super().__init__(shares, acceptance, points)
        typical = squared_deviation(acceptance.study, acceptance.typical)
        # An undefined assembly must not look like a perfect one.
        self._undefined = 10 * float(np.max(typical, where=np.isfinite(typical), initial=0.0)) or 1.0

    def measure(self, combinations: Array, points: int) -> Array:
        def loss(_: Assemblies, sizes: Assemblies) -> Array:
            squares = squared_deviation(self.acceptance.study, sizes)
            return np.where(np.isfinite(squares), squares, self._undefined)

        return self.shares.average(loss, combinations, points)

    def cost(self, figures: Array) -> Array:
        quantities = figures[..., 0]
        cost: Array = (quantities * figures[..., 1]).sum(axis=-1) / np.maximum(quantities.sum(axis=-1), 1)
        return cost

    def row_costs(self, figures: Array, current: Array) -> Array:
        # Dinkelbach's step: a ratio falls exactly when this sum is below zero.
        return _shun_idle(figures[..., 0] * (figures[..., 1] - self.cost(current)[:, None, None]), figures)


class Spread(Objective):
    """The worst-case range of the characteristic over the rows, from the bins' edges."""

    name = "spread"
    width = 3
    sampled = False

    def __init__(self, shares: Shares, acceptance: Acceptance, points: int | None = None) -> None:
        super().__init__(shares, acceptance, points)
        self.worst_case = WorstCase.of_bins(self.bins)
        typical = np.sqrt(squared_deviation(acceptance.study, acceptance.typical))
        # Stands for an undefined worst case: far out, but finite, as pymoo's sorting needs.
        self.undefined = 1e4 * float(np.max(typical, where=np.isfinite(typical), initial=0.0)) or 1e4

    def measure(self, combinations: Array, points: int) -> Array:
        least, greatest = extreme_deviations(self.worst_case, combinations)
        return np.array([np.nan_to_num(least, nan=-self.undefined), np.nan_to_num(greatest, nan=self.undefined)])

    def rebinned(self, shares: Shares) -> Self:
        other = super().rebinned(shares)
        other.worst_case = WorstCase.of_bins(shares.bins)
        other.worst_case.directions = self.worst_case.directions  # the whole range has not changed
        return other

    def smooth_cost(self, figures: Array) -> Array:
        softness = self.cost(figures)[..., None] / 100 + np.finfo(float).tiny
        live = figures[..., 0] > 0
        ends = np.where(live, [-figures[..., 1], figures[..., 2]] / softness, -np.inf)
        cost: Array = softness[..., 0] * np.logaddexp.reduce(ends, axis=-1).sum(axis=0)
        return cost

    def ends(self, figures: Array) -> tuple[Array, Array]:
        live = figures[..., 0] > 0
        return (
            figures[..., 1].min(axis=-1, where=live, initial=self.undefined),
            figures[..., 2].max(axis=-1, where=live, initial=-self.undefined),
        )

    def cost(self, figures: Array) -> Array:
        least, greatest = self.ends(figures)
        cost: Array = np.abs(greatest - least)
        return cost

    def row_costs(self, figures: Array, current: Array) -> Array:
        # A soft maximum: rows at the current ends cost 1, and far more beyond them.
        least, greatest = (end[:, None, None] for end in self.ends(current))
        softness = np.abs(greatest - least) / 24 + np.finfo(float).tiny
        beyond = np.stack([least - figures[..., 1], figures[..., 2] - greatest])
        return _shun_idle(np.exp(np.clip(beyond, -30 * softness, 6 * softness) / softness).sum(axis=0), figures)


def _shun_idle(costs: Array, figures: Array) -> Array:
    live = figures[..., 0] > 0
    return costs if live.all() else np.where(live, costs, 2 * costs.shape[-1] * np.abs(costs).max() + 1e-12)


OBJECTIVES: dict[str, type[Objective]] = {"yield": Yield, "spread": Spread, "loss": Loss}


def build_objective(name: str, shares: Shares, acceptance: Acceptance, points: int | None = None) -> Objective:
    check_choice("objective", name, OBJECTIVES)
    study = acceptance.study
    if name == "yield":
        require_limits(study)
    elif scales(study) is None:
        raise InputError(
            f"The objective {name} weighs several characteristics by their tolerances. "
            "Give each both limits, or use the objective yield."
        )
    elif name == "loss" and not has_loss(study):
        raise InputError("The objective loss needs a target. Add `target` to the characteristic.")
    return OBJECTIVES[name](shares, acceptance, points)
