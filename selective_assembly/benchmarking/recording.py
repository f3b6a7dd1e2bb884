"""Watch a run's evaluations, and keep its best within the budget."""

import math
import time
from contextlib import suppress
from typing import Any, Self

import numpy as np

from selective_assembly.benchmarking.fronts import Objectives
from selective_assembly.benchmarking.results import Arrival, FrontPoint, Gain
from selective_assembly.operators.blocks import blocks_of
from selective_assembly.operators.encodings import Encoding, PermutationEncoding

_EQUALITY = 1e-4  # pymoo's own tolerance
_TELLING = 10  # so many candidates are not all permutations by chance


class Recorder:
    """Records a run. It is the problem's callback, so it sees every evaluation, however an algorithm asks for it.

    Args:
        problem: Its own callback is still called.
        encoder: It checks the candidates that are kept. With None, they must be permutations only if the algorithm's
            first population was made of them.
        evaluator: The algorithm's, which counts any look-ups that are charged.
        budget: The evaluations that count, or None.
        seconds: The time that counts, from ``start``, or None.
    """

    def __init__(
        self, problem: Any, encoder: Encoding | None, evaluator: Any, budget: int | None, seconds: float | None
    ) -> None:
        self.budget, self.seconds = budget, seconds
        self.encoder, self._permutations = encoder, None if encoder else PermutationEncoding(problem)
        self.evaluator, self.earlier = evaluator, problem.callback
        self.start = time.perf_counter()
        self.evaluations, self.spent = 0, False
        self.curve: list[Gain] = []
        self.candidate: list[float] | None = None
        self.front: list[FrontPoint] = []
        self.arrivals: list[Arrival] = []
        self._front_values: Objectives = np.empty((0, problem.n_obj))

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # A parallel runner sends the problem to its processes, which have no use for this.
        return type(None), ()

    def __call__(self, X: Any, out: dict[str, Any]) -> None:
        if self.earlier is not None:
            self.earlier(X, out)
        elapsed = time.perf_counter() - self.start
        if self.seconds and elapsed > self.seconds:
            self.spent = True
        if self.spent or out.get("F") is None:
            return
        values = _feasible_values(out, self._front_values.shape[1])
        if self._permutations and not self.evaluations and len(values) >= _TELLING:
            with suppress(ValueError):
                self._permutations.checked(X)
                self.encoder = self._permutations
        # The evaluator is ahead where look-ups were charged to it.
        before = max(self.evaluations, int(self.evaluator.n_eval))
        self.evaluations = before + len(values)
        if self.budget and self.evaluations >= self.budget:
            values, self.evaluations, self.spent = values[: max(self.budget - before, 0)], self.budget, True
        keep = self._keep_best if values.shape[1] == 1 else self._keep_front
        is_dicts = isinstance(X, dict) or np.asarray(X).dtype == object
        keep(np.atleast_1d(X) if is_dicts else np.atleast_2d(X), values, before, elapsed)

    def _keep_best(self, candidates: Any, values: Objectives, before: int, elapsed: float) -> None:
        for index, value in enumerate(values[:, 0].tolist()):
            if -np.inf < value < (self.curve[-1][2] if self.curve else np.inf):
                self.candidate = self._checked(candidates[index])
                self.curve.append((before + index + 1, elapsed, value))

    def _keep_front(self, candidates: Any, values: Objectives, before: int, elapsed: float) -> None:
        beaten = (self._front_values[:, None] <= values).all(axis=2).any(axis=0)
        for index in np.flatnonzero(np.isfinite(values).all(axis=1) & ~beaten).tolist():
            # The same plan in another order sums to another last digit, and would join the front twice.
            point = [float(f"{value:.12g}") for value in values[index]]
            if (self._front_values <= point).all(axis=1).any():
                continue
            stays = ~(self._front_values >= point).all(axis=1)
            self.front = [self.front[kept] for kept in np.flatnonzero(stays)]
            self.front.append(FrontPoint(point, self._checked(candidates[index])))
            self._front_values = np.vstack([self._front_values[stays], point])
            self.arrivals.append((before + index + 1, elapsed, point))

    def _checked(self, candidate: Any) -> list[float]:
        """Validate a candidate, since a user's problem may not notice that a repeated item makes a shorter tour."""
        if self.encoder is not None:
            return list(self.encoder.checked(candidate)[0].tolist())
        numbers = np.ravel(candidate)
        # pymoo's X may also hold objects, which a store cannot keep.
        return list((numbers + 0).tolist()) if numbers.dtype.kind in "biuf" else []


class RowMeter:
    """Stands in for ``problem.row_costs``, and charges an evaluation for each plan's worth of rows that it gives."""

    def __init__(self, problem: Any, evaluator: Any) -> None:
        self.row_costs, self.evaluator = problem.row_costs, evaluator
        self.plan_size, self._unpaid = int(blocks_of(problem).sizes[0]), 0

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __call__(self, rows: Any, *arguments: Any, **keywords: Any) -> Any:
        charge, self._unpaid = divmod(self._unpaid + math.prod(np.shape(rows)[:-1]), self.plan_size)
        self.evaluator.n_eval += charge
        return self.row_costs(rows, *arguments, **keywords)


def _feasible_values(out: dict[str, Any], objectives: int) -> Objectives:
    """F, but infinite where a constraint is broken."""
    values = np.array(out["F"], dtype=float).reshape(-1, objectives)
    for key, allowed in (("G", 0.0), ("H", _EQUALITY)):
        if out.get(key) is not None and np.size(out[key]):
            constraints = np.reshape(out[key], (len(values), -1))
            values[~((constraints if key == "G" else np.abs(constraints)) <= allowed).all(axis=1)] = np.inf
    return values
