"""The permutation flow shop, and Taillard's instances of it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError
from selective_assembly.operators.blocks import blocks_of

_MULTIPLIER, _MODULUS = 16807, 2**31 - 1  # of Taillard's random numbers
_LONGEST = 99


class FlowShopProblem(Problem):  # type: ignore[misc]
    """Order the jobs that pass through a line of machines. F is the makespan, when the last job is done.

    X is a 0-based permutation of the jobs. A whole population is scored in one call.

    Args:
        times: Machine by job: how long the job takes there.

    Example:
        >>> import numpy as np
        >>> from selective_assembly.problems import FlowShopProblem
        >>> FlowShopProblem([[1, 5], [5, 1]]).evaluate(np.array([[0, 1], [1, 0]])).ravel().tolist()
        [7.0, 11.0]
    """

    def __init__(self, times: ArrayLike) -> None:
        self.times = np.array(times, dtype=float)
        if self.times.ndim != 2 or not self.times.size or not (np.isfinite(self.times) & (self.times >= 0)).all():
            raise InputError("A flow shop's times must be a table, machine by job, of numbers from 0 up. Give it that.")
        jobs = self.times.shape[1]
        super().__init__(n_var=jobs, xl=0, xu=jobs - 1, vtype=int)
        self.blocks = (jobs,)

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        times = self.times[:, blocks_of(self).checked(X)]
        totals = times.cumsum(axis=2)
        ends = totals[0]
        # A job ends after the work before it on this machine, and the longest that the machine has had to wait.
        for through, before in zip(totals[1:], (totals - times)[1:], strict=True):
            ends = through + np.maximum.accumulate(ends - before, axis=1)
        out["F"] = ends[:, -1]


def makespan_bound(times: Array) -> float:
    """No order ends before its longest job, nor before any machine's work with the least time before and after it."""
    before = times.cumsum(axis=0) - times
    after = times.sum(axis=0) - before - times
    return float(max(times.sum(axis=0).max(), (before.min(axis=1) + times.sum(axis=1) + after.min(axis=1)).max()))


def taillard_times(seed: int, jobs: int, machines: int) -> Array:
    """The times, machine by job, of the instance with this seed in Taillard, Eur. J. Oper. Res. 64 (1993) 278."""
    times = []
    for _ in range(machines * jobs):
        seed = _MULTIPLIER * seed % _MODULUS
        times.append(1 + _LONGEST * seed // _MODULUS)
    return np.reshape(times, (machines, jobs))
