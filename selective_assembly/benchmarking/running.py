"""One run: an algorithm on a problem, with everything past the budget left out."""

import copy
import inspect
import platform
import time
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

from selective_assembly import __version__
from selective_assembly.algorithms import HybridHarmonySearch
from selective_assembly.benchmarking.random_keys import KeyedProblem, RandomKeys
from selective_assembly.benchmarking.results import Failure, Run
from selective_assembly.errors import InputError, quote
from selective_assembly.operators.blocks import blocks_of
from selective_assembly.problems.bin_combination import ObjectiveProblem, objective_of

_MAX_IDLE_ITERATIONS = 10_000
_EQUALITY = 1e-4  # pymoo's own tolerance


@dataclass(frozen=True)
class Task:
    case: str
    algorithm: str
    seed: int
    problem: Any
    entry: Any
    budget: int | None
    seconds: float | None

    def failed(self, error: BaseException) -> Failure:
        return Failure(self.case, self.algorithm, self.seed, f"{type(error).__name__}: {error}")


def build_algorithm(entry: Any, problem: Any) -> Any:
    """``entry`` is an algorithm, its class, or a function that makes one, from the problem or from nothing."""
    if isinstance(entry, RandomKeys):
        return build_algorithm(entry.algorithm, KeyedProblem(problem))
    if not isinstance(entry, Algorithm) and callable(entry):
        needs = (each for each in inspect.signature(entry).parameters.values() if each.default is each.empty)
        wants_problem = any(each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) for each in needs)
        entry = entry(problem) if wants_problem else entry()
    if not isinstance(entry, Algorithm):
        raise InputError(f"{quote(entry)} is not a pymoo algorithm. Give one, or a function that makes one.")
    if entry.problem is not None:
        raise InputError(f"This {type(entry).__name__} is already set up on a problem. Give a new one.")
    return copy.deepcopy(entry)


def perform(task: Task) -> Run | Failure:
    try:
        return _run(task)
    except Exception as error:  # a user's algorithm may fail in any way, and the other runs must go on
        return task.failed(error)


def _run(task: Task) -> Run:
    problem = copy.deepcopy(task.problem)
    if isinstance(problem, ObjectiveProblem):
        objective_of(problem).forget()  # or a run would gain time from the one before
    algorithm = build_algorithm(task.entry, problem)
    if isinstance(algorithm, HybridHarmonySearch) and task.budget:
        algorithm.charge_lookups = True
    recorder = problem.callback = _Recorder(task, algorithm.evaluator, problem.callback)
    algorithm.setup(
        KeyedProblem(problem) if isinstance(task.entry, RandomKeys) else problem,
        termination=("n_eval", task.budget) if task.budget else ("time", task.seconds),
        seed=task.seed,
    )
    recorder.start = time.perf_counter()
    idle = 0
    while algorithm.has_next() and not recorder.spent and idle < _MAX_IDLE_ITERATIONS:
        before = recorder.evaluations
        algorithm.next()
        idle = idle + 1 if recorder.evaluations == before else 0
    return Run(
        case=task.case,
        algorithm=task.algorithm,
        seed=task.seed,
        value=recorder.curve[-1][2] if recorder.curve else None,
        candidate=recorder.candidate,
        evaluations=recorder.evaluations,
        seconds=time.perf_counter() - recorder.start,
        curve=recorder.curve,
        versions=versions(),
    )


class _Recorder:
    """Sits on the problem, so it sees every evaluation, however an algorithm asks for it."""

    def __init__(self, task: Task, evaluator: Any, earlier: Any) -> None:
        self.budget, self.seconds = task.budget, task.seconds
        self.blocks = blocks_of(task.problem)
        self.evaluator, self.earlier = evaluator, earlier
        self.start = time.perf_counter()
        self.evaluations, self.spent = 0, False
        self.curve: list[tuple[int, float, float]] = []
        self.candidate: list[int] | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Recorder":
        return self

    def __call__(self, X: Any, out: dict[str, Any]) -> None:
        if self.earlier is not None:
            self.earlier(X, out)
        elapsed = time.perf_counter() - self.start
        if self.seconds and elapsed > self.seconds:
            self.spent = True
        if self.spent or out.get("F") is None:
            return
        values = np.array(out["F"], dtype=float).ravel()
        for key, allowed in (("G", 0.0), ("H", _EQUALITY)):
            if out.get(key) is not None and np.size(out[key]):
                own = np.reshape(out[key], (len(values), -1))
                values[~((own if key == "G" else np.abs(own)) <= allowed).all(axis=1)] = np.inf
        # The evaluator is ahead where look-ups were charged to it.
        first = max(self.evaluations, int(self.evaluator.n_eval))
        self.evaluations = first + len(values)
        if self.budget and self.evaluations >= self.budget:
            values, self.evaluations, self.spent = values[: max(self.budget - first, 0)], self.budget, True
        for index, value in enumerate(values.tolist()):
            if -np.inf < value < (self.curve[-1][2] if self.curve else np.inf):
                # A user's problem may not notice that a repeated item makes a shorter tour.
                self.candidate = self.blocks.checked(np.atleast_2d(X)[index])[0].tolist()
                self.curve.append((first + index + 1, elapsed, value))


@cache
def versions() -> dict[str, str]:
    found = {name: metadata.version(name) for name in ("pymoo", "numpy", "scipy", "joblib")}
    return {"selective-assembly": __version__, **found, "python": platform.python_version()}
