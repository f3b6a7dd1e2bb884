"""One run: an algorithm on a problem, with everything past the budget left out."""

import platform
import time
import warnings
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

from pymoo.core.population import Population

from selective_assembly import __version__
from selective_assembly.algorithms import HybridHarmonySearch, PermutationAlgorithm
from selective_assembly.algorithms.building import build_algorithm, seeded_globals
from selective_assembly.algorithms.random_keys import KeyedProblem, RandomKeys
from selective_assembly.benchmarking.cases import forget_shares
from selective_assembly.benchmarking.entries import sampling_of
from selective_assembly.benchmarking.isolation import copy_problem, seed_tournament
from selective_assembly.benchmarking.recording import Recorder, RowMeter
from selective_assembly.benchmarking.results import Failure, Run
from selective_assembly.operators.encodings import Encoding, encoding_for
from selective_assembly.operators.variables import kind_of_variables

_MAX_IDLE_ITERATIONS = 10_000  # an algorithm that evaluates nothing would never spend its budget


@dataclass(frozen=True)
class Task:
    """All that a worker needs for one run."""

    case: str
    algorithm: str
    seed: int
    problem: Any
    entry: Any
    budget: int | None
    seconds: float | None
    encoding: str | None = None

    def failed(self, error: BaseException) -> Failure:
        return Failure(self.case, self.algorithm, self.seed, f"{type(error).__name__}: {error}")


def perform(task: Task) -> Run | Failure:
    """Do one task, and return its run or the reason why it failed."""
    try:
        with seeded_globals(task.seed):
            return _run(task)
    except Exception as error:  # a user's algorithm may fail in any way, and the other runs must go on
        return task.failed(error)


def _run(task: Task) -> Run:
    problem = copy_problem(task.problem, task.encoding)
    forget_shares(problem)  # or a run would gain time from the one before
    algorithm = build_algorithm(task.entry, problem, task.problem)
    seed_tournament(algorithm)
    if isinstance(algorithm, HybridHarmonySearch) and task.budget:
        algorithm.charge_lookups = True
    elif task.budget and hasattr(problem, "row_costs"):
        problem.row_costs = RowMeter(problem, algorithm.evaluator)
    if isinstance(starts := sampling_of(algorithm), Population):
        # Values that they bring may be another case's, and would be a head start outside the budget.
        for individual in starts:
            individual.evaluated.clear()
            individual.CV = None
    encoder = _encoder_for(problem, algorithm, task.entry)
    recorder = problem.callback = Recorder(problem, encoder, algorithm.evaluator, task.budget, task.seconds)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(Give encoding=|needs 0-based permutations)")  # compare has said it once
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
        front=sorted(recorder.front, key=lambda member: member.values),
        arrivals=recorder.arrivals,
    )


def _encoder_for(problem: Any, algorithm: Any, entry: Any) -> Encoding | None:
    """The encoding that the run's results must fit. None if only a guess of ours could say."""
    if isinstance(entry, RandomKeys):
        return encoding_for(problem, "permutation")
    if isinstance(algorithm, PermutationAlgorithm):
        return encoding_for(problem, algorithm.encoding or "permutation")
    if kind_of_variables(problem).doubt:
        return None
    try:
        return encoding_for(problem)
    except ValueError:  # it has no finite bounds, which only our own algorithms need
        return None


@cache
def versions() -> dict[str, str]:
    """The versions of the packages that a run's result depends on."""
    found = {name: metadata.version(name) for name in ("pymoo", "numpy", "scipy", "joblib")}
    return {"selective-assembly": __version__, **found, "python": platform.python_version()}
