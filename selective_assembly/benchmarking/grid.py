"""Run every algorithm on every case with every seed."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from selective_assembly.algorithms import ALGORITHMS
from selective_assembly.algorithms.base import PAPER_BUDGET
from selective_assembly.benchmarking.cases import Case, Preparation, prepare
from selective_assembly.benchmarking.identity import describe_algorithm, describe_case
from selective_assembly.benchmarking.results import Comparison, Failure, Grid, Reference, Run
from selective_assembly.benchmarking.running import Task, perform
from selective_assembly.benchmarking.store import Store
from selective_assembly.benchmarking.workers import Workers, workers_at
from selective_assembly.errors import InputError, check_choice, check_count, check_seconds, listing
from selective_assembly.limits import MAX_SEEDS
from selective_assembly.parallel import Progress, check_jobs
from selective_assembly.text import PathLike


def compare(
    cases: Case | Iterable[Case],
    algorithms: Mapping[str, Any] | Iterable[str] = ("hs", "ga", "sa", "hybrid"),
    seeds: int | Iterable[int] = 10,
    *,
    budget: int | None = None,
    seconds: float | None = None,
    time_limit: float = 60.0,
    store: PathLike | None = None,
    n_jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Give each run ``budget`` evaluations (3,020 by default) or ``seconds``. ``seeds=n`` means 1 to n.

    ``algorithms`` are our names, or a mapping of any names to pymoo algorithms or to functions that make one
    for a problem. Under an evaluation budget the hybrid's look-ups are charged. ``time_limit`` is for the proof
    of each optimum. With a ``store`` folder, a second call does only the runs that are missing or failed.
    """
    check_jobs(n_jobs)
    check_seconds(time_limit)
    cases, entries = [cases] if isinstance(cases, Case) else list(cases), _entries(algorithms)
    grid = _grid(cases, entries, seeds, budget, seconds, stored=store is not None)
    keys = list(product((case.name for case in cases), entries, grid.seeds))
    with workers_at(scheduler, n_jobs) as workers:
        kept = None if store is None else Store.claim(store, grid)
        stored = kept.references() if kept else {}
        # A proof that ran out of time is tried again with more.
        references = {name: each for name, each in stored.items() if (each.time_limit or math.inf) >= time_limit}
        ended: dict[tuple[str, str, int], Run | Failure] = {
            (run.case, run.algorithm, run.seed): run for run in (kept.runs() if kept else ())
        }
        missing = [key for key in keys if key not in ended]
        wanted = {name for name, _, _ in missing}
        needed = [case for case in cases if case.name in wanted or case.name not in references]
        report = progress or (lambda done, total: None)
        report(len(ended), len(keys))
        problems = _prepare(needed, references, time_limit, workers, kept)
        tasks = [
            Task(case, name, seed, problems[case], entries[name], grid.budget, grid.seconds)
            for case, name, seed in missing
        ]
        for index, result in workers.run(perform, tasks):
            ended[missing[index]] = tasks[index].failed(result) if isinstance(result, Exception) else result
            if kept and isinstance(result, Run):
                kept.keep_run(result)
            report(len(ended), len(keys))
    results = [ended[key] for key in keys]
    runs = [each for each in results if isinstance(each, Run)]
    return Comparison(grid, runs, [each for each in results if isinstance(each, Failure)], references)


def _prepare(
    cases: Sequence[Case], references: dict[str, Reference], time_limit: float, workers: Workers, kept: Store | None
) -> dict[str, Any]:
    """Each case's problem, ready to run. New references are added to ``references``."""
    problems = {case.name: case.problem for case in cases}
    tasks = [Preparation(case, references.get(case.name), time_limit) for case in cases]
    for index, result in workers.run(prepare, tasks):
        name = cases[index].name
        if isinstance(result, Exception):
            warnings.warn(f"{name}: no optimum was worked out ({type(result).__name__}: {result}).", stacklevel=3)
            continue
        problems[name], references[name] = result
        if kept and tasks[index].known is None:
            kept.keep_reference(name, references[name])
    return problems


def _entries(algorithms: Mapping[str, Any] | Iterable[str]) -> dict[str, Any]:
    if not isinstance(algorithms, Mapping):
        several = isinstance(algorithms, Iterable) and not isinstance(algorithms, str)
        names: list[Any] = list(algorithms) if several else [algorithms]
        algorithms = {name: name for name in names}
    for name, entry in algorithms.items():
        if not isinstance(name, str):
            raise InputError('Your own algorithms need names. Give a mapping, such as {"mine": algorithm, "hs": "hs"}.')
        if isinstance(entry, str):
            check_choice("algorithm", entry, ALGORITHMS)
    return {name: ALGORITHMS[entry] if isinstance(entry, str) else entry for name, entry in algorithms.items()}


def _grid(
    cases: Sequence[Case],
    entries: Mapping[str, Any],
    seeds: int | Iterable[int],
    budget: int | None,
    seconds: float | None,
    *,
    stored: bool,
) -> Grid:
    if not all(isinstance(case, Case) for case in cases):
        raise InputError('Each problem needs a name. Give it as Case("name", problem).')
    if not isinstance(seeds, Iterable):
        seeds = range(1, check_count("seeds", seeds, 1, MAX_SEEDS) + 1)
    seeds = sorted({check_count("A seed", seed, 0) for seed in seeds})
    if not (cases and entries and seeds):
        raise InputError("The grid is empty. Give at least one case, one algorithm and one seed.")
    if repeated := [name for name, count in Counter(case.name for case in cases).items() if count > 1]:
        raise InputError(f"Several cases are named {listing(repeated)}. Give each case, or study, its own name.")
    if seconds is None:
        budget = check_count("budget", PAPER_BUDGET if budget is None else budget, 1)
    elif budget is not None:
        raise InputError("A run has a budget in evaluations or in seconds. Give only one of them.")
    elif not 0 < seconds < math.inf:
        raise InputError(f"The seconds of a run must be a number above 0, not {seconds}.")
    algorithms = [describe_algorithm(name, entry, cases[0].problem) for name, entry in entries.items()]
    return Grid([describe_case(case, stored) for case in cases], algorithms, seeds, budget, seconds and float(seconds))
