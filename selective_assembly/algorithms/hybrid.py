"""Harmony search whose harmonies are improved by linear assignment."""

import time
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray
from pymoo.termination.max_time import TimeBasedTermination
from scipy.optimize import linear_sum_assignment

from selective_assembly.algorithms.base import Options
from selective_assembly.algorithms.harmony import HarmonySearch
from selective_assembly.operators.blocks import Integers, canonical

_MAX_CUTS = 15
_MAX_CYCLES = 8
_MAX_ENTRIES = 2**22


class HybridHarmonySearch(HarmonySearch):
    """Improvises as ``HarmonySearch`` does, then descends from each harmony, and keeps distinct ones.

    A step cuts the blocks in two, holds each side's rows together, and pairs the sides anew by linear
    assignment. It needs equal blocks and a problem with ``row_costs``; on others it is skipped.

    ``lookups`` counts the rows that the steps read. They cost no evaluations unless ``charge_lookups`` is
    set: then every plan's worth of rows counts as one, and the descent stops with the budget.
    """

    distinct = True

    def __init__(
        self,
        *,
        memory_size: int = 20,
        hmcr: float = 0.95,
        par: float = 0.2,
        fresh: bool = True,
        charge_lookups: bool = False,
        sampling: Any = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(memory_size=memory_size, hmcr=hmcr, par=par, fresh=fresh, sampling=sampling, **options)
        self.charge_lookups = charge_lookups
        self.lookups = 0

    def first_candidates(self, count: int) -> Integers:
        candidates = super().first_candidates(count)
        # Descents can take most of such a budget, and a run should have something to show before then.
        pressed = self.charge_lookups or isinstance(self.termination, TimeBasedTermination)
        return candidates if pressed and self.sampling is None else self._descend(candidates)

    def propose(self, count: int) -> Integers:
        return self._descend(super().propose(count))

    def _cuts(self) -> NDArray[np.bool_]:
        """Which blocks move, for every way to cut them in two, or each single block and some random ways."""
        count = len(self.blocks)
        if 2 ** (count - 1) - 1 <= _MAX_CUTS:
            cuts = (np.arange(1, 2 ** (count - 1))[:, None] >> np.arange(count)) % 2 == 1
        else:
            cuts = np.vstack([np.eye(count, dtype=bool), self.random_state.random((_MAX_CUTS, count)) < 0.5])
        shuffled: NDArray[np.bool_] = self.random_state.permutation(cuts)
        return shuffled

    def _descend(self, candidates: Integers) -> Integers:
        size = int(self.blocks.sizes[0])
        if not hasattr(self.problem, "row_costs") or (self.blocks.sizes != size).any():
            return candidates
        plans = candidates.reshape(len(candidates), -1, size).transpose(0, 2, 1).copy()
        cuts = self._cuts()
        settled = np.zeros(len(plans), dtype=int)  # cuts tried since a plan last improved
        for step in range(_MAX_CYCLES * len(cuts)):
            active = np.flatnonzero(settled < len(cuts))
            if self.charge_lookups:
                active = active[: int(min(max(self.evaluations_left - len(plans), 0) / size, len(plans)))]
                self.evaluator.n_eval += len(active) * size
            if not active.size or self._out_of_time():
                break
            self.lookups += len(active) * size**2
            batch = max(_MAX_ENTRIES // (size * candidates.shape[1]), 1)
            for start in range(0, len(active), batch):
                chosen = active[start : start + batch]
                plans[chosen], improved = self._reassign(plans[chosen], cuts[step % len(cuts)])
                settled[chosen] = np.where(improved, 1, settled[chosen] + 1)
        return canonical(self.problem, plans.transpose(0, 2, 1).reshape(candidates.shape))

    def _out_of_time(self) -> bool:
        timed = isinstance(self.termination, TimeBasedTermination)
        return timed and time.time() - self.start_time > self.termination.max_time

    def _reassign(self, plans: Integers, moved: NDArray[np.bool_]) -> tuple[Integers, NDArray[np.bool_]]:
        rows = (plans * ~moved)[:, :, None] + (plans * moved)[:, None]
        costs = self.problem.row_costs(rows)
        partners = np.array([linear_sum_assignment(matrix)[1] for matrix in costs])
        chosen = np.arange(len(plans))[:, None], np.arange(plans.shape[1]), partners
        before = costs.diagonal(axis1=1, axis2=2)
        improved = (before - costs[chosen]).sum(axis=1) > 1e-12 * np.abs(before).sum(axis=1)
        return rows[chosen], improved
