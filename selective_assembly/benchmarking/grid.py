"""Run every algorithm on every case with every seed."""

import math
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any, TypeAlias

from selective_assembly import __version__
from selective_assembly.algorithms.base import PAPER_BUDGET
from selective_assembly.benchmarking.cases import Case, Preparation, prepare
from selective_assembly.benchmarking.entries import check_variables, named_entries
from selective_assembly.benchmarking.fronts import judged
from selective_assembly.benchmarking.identity import CALLBACK, describe_algorithm, describe_case
from selective_assembly.benchmarking.isolation import can_travel
from selective_assembly.benchmarking.results import Comparison, Failure, Grid, Reference, Run
from selective_assembly.benchmarking.running import Task, perform
from selective_assembly.benchmarking.store import Store
from selective_assembly.benchmarking.workers import Workers, workers_at
from selective_assembly.errors import InputError, check_count, check_seconds, listing
from selective_assembly.limits import MAX_COUNT, MAX_SEEDS
from selective_assembly.parallel import Progress, check_jobs
from selective_assembly.text import PathLike

if TYPE_CHECKING:
    from distributed import Client

RunKey: TypeAlias = tuple[str, str, int]  # case, algorithm, seed


def compare(
    cases: Case | Iterable[Case],
    algorithms: Mapping[str, Any] | Iterable[str] | None = None,
    seeds: int | Iterable[int] = 10,
    *,
    budget: int | None = None,
    seconds: float | None = None,
    time_limit: float = 60.0,
    store: PathLike | None = None,
    n_jobs: int | None = None,
    scheduler: "str | Client | None" = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run every algorithm on every case with every seed, for the same budget.

    Args:
        cases: From ``suite``, ``study_cases`` or ``Case``. All have one objective, or all have several.
        algorithms: Our names, or a mapping of any names to ours, to pymoo algorithms or to functions that make
            one for a problem. By default hs, ga, sa and hybrid; for several objectives nsga2, nsga3, spea2 and sms.
            Where the variables are no permutations, hs, ihs, ghs, ahs and sa.
        seeds: The seeds, or n for 1 to n. A seed also fixes ``np.random`` and ``random`` for its run.
        budget: Evaluations a run, 3,020 by default, for each case that has no budget of its own. Rows that an
            algorithm reads are charged to it.
        seconds: Wall time a run, in place of ``budget``.
        time_limit: Seconds for the proof of each optimum.
        store: A folder that keeps each run. A later call may name more or fewer cases, algorithms and seeds. It
            makes only the runs that are missing, and reports those that it names.
        n_jobs: Processes; -1 is all cores. The default is 1, or what ``joblib.parallel_config`` has set, whose
            backend is used too. A problem with a parallel runner of its own stays in this process.
        scheduler: A Dask scheduler's address, or a Dask ``Client``, which is left open.
        progress: Called with the runs that have ended and the runs in all.

    Returns:
        The runs, those that failed, and each case's reference.

    Example:
        >>> from selective_assembly.benchmarking import compare, suite
        >>> comparison = compare(suite("taillard")[:2], ["hs", "ahs"], seeds=3, budget=100)
        >>> len(comparison.runs), len(comparison.failures)
        (12, 0)
    """
    check_jobs(1 if n_jobs is None else n_jobs)
    check_seconds(time_limit)
    cases = _checked_cases(cases)
    entries = named_entries(algorithms, [case.stated_problem for case in cases])
    grid = _grid(cases, entries, seeds, budget, seconds, stored=store is not None)
    doubts = {case.name: f"{case.name}: {doubt}" for case in cases if (doubt := check_variables(case, entries))}
    keys = list(product((case.name for case in cases), entries, grid.seeds))
    report = progress or (lambda done, total: None)
    with workers_at(scheduler, n_jobs) as workers:
        kept = None if store is None else Store.claim(store, grid, cases, entries)
        if kept and kept.grid.version != grid.version:
            report(len(keys), len(keys))
            return kept.comparison(grid)
        ended: dict[RunKey, Run | Failure] = {_key(run): run for run in (kept.runs(grid) if kept else ())}
        missing = [key for key in keys if key not in ended]
        report(len(ended), len(keys))
        unfinished = {name for name, *_ in missing}
        for name, doubt in doubts.items():
            if name in unfinished:
                warnings.warn(doubt, stacklevel=2)
        stored = kept.references(grid) if kept else {}
        problems, references = _prepare(cases, unfinished, time_limit, workers, kept, stored)
        budgets, encodings = grid.budgets, {case.name: case.encoding for case in cases}
        tasks = [
            Task(case, name, seed, problems[case], entries[name], budgets[case], grid.seconds, encodings[case])
            for case, name, seed in missing
        ]
        try:
            for task, result in _spread(perform, tasks, [task.problem for task in tasks], workers):
                ended[_key(task)] = task.failed(result) if isinstance(result, Exception) else result
                if kept and isinstance(result, Run):
                    kept.keep_run(result)
                report(len(ended), len(keys))
        finally:
            if kept and tasks and any(CALLBACK in algorithm.settings for algorithm in grid.algorithms):
                later = [describe_algorithm(name, entry, cases) for name, entry in entries.items()]
                kept.keep_callbacks(replace(grid, algorithms=later))
    results = [ended[key] for key in keys]
    runs = [result for result in results if isinstance(result, Run)]
    comparison = judged(grid, runs, [result for result in results if isinstance(result, Failure)], references)
    return replace(comparison, doubts=tuple(doubts.values()))


def _key(run: Run | Task) -> RunKey:
    return run.case, run.algorithm, run.seed


def _spread(
    function: Callable[[Any], Any], tasks: Sequence[Any], problems: Sequence[Any], workers: Workers
) -> Iterator[tuple[Any, Any]]:
    """Each task and its result, as it ends. One whose problem cannot travel to the workers is done here."""
    distinct = {id(problem): problem for problem in problems}
    travels = {identity: can_travel(problem) for identity, problem in distinct.items()}
    sent = [task for task, problem in zip(tasks, problems, strict=True) if travels[id(problem)]]
    yield from ((sent[index], result) for index, result in workers.run(function, sent))
    yield from (
        (task, function(task)) for task, problem in zip(tasks, problems, strict=True) if not travels[id(problem)]
    )


def _prepare(
    cases: Sequence[Case],
    unfinished: set[str],
    time_limit: float,
    workers: Workers,
    kept: Store | None,
    stored: dict[str, Reference],
) -> tuple[dict[str, Any], dict[str, Reference]]:
    """Each case's problem, ready to run if it is ``unfinished``, and its reference."""
    problems = {case.name: case.problem for case in cases}
    # A proof that ran out of time is tried again with more.
    references = {name: known for name, known in stored.items() if (known.time_limit or math.inf) >= time_limit}
    tasks = [
        Preparation(case, references.get(case.name), time_limit)
        for case in cases
        if case.name in unfinished or case.name not in references
    ]
    for task, result in _spread(prepare, tasks, [task.case.problem for task in tasks], workers):
        name = task.case.name
        if isinstance(result, Exception):
            warnings.warn(f"{name}: no optimum was worked out ({type(result).__name__}: {result}).", stacklevel=3)
            continue
        problems[name], references[name] = result
        if kept and task.known is None:
            kept.keep_reference(name, references[name])
    return problems, references


def _checked_cases(cases: Case | Iterable[Case]) -> list[Case]:
    cases = list(cases) if isinstance(cases, Iterable) else [cases]
    if not all(isinstance(case, Case) for case in cases):
        raise InputError('Each problem needs a name. Give it as Case("name", problem), or a suite as suite("name").')
    if not cases:
        raise InputError("The grid is empty. Give at least one case.")
    if repeated := [name for name, count in Counter(case.name for case in cases).items() if count > 1]:
        raise InputError(f"Several cases are named {listing(repeated)}. Give each case, or study, its own name.")
    if len({case.problem.n_obj > 1 for case in cases}) > 1:
        raise InputError("Some cases have one objective and some several. Compare them apart.")
    return cases


def _grid(
    cases: Sequence[Case],
    entries: Mapping[str, Any],
    seeds: int | Iterable[int],
    budget: int | None,
    seconds: float | None,
    *,
    stored: bool,
) -> Grid:
    if not isinstance(seeds, Iterable):
        seeds = range(1, check_count("seeds", seeds, 1, MAX_SEEDS) + 1)
    seeds = sorted({check_count("A seed", seed, 0) for seed in seeds})
    if not (entries and seeds):
        raise InputError("The grid is empty. Give at least one algorithm and one seed.")
    if seconds is None:
        budget = check_count("budget", PAPER_BUDGET if budget is None else budget, 1, MAX_COUNT)
    elif budget is not None or any(case.budget for case in cases):
        raise InputError("A run has a budget in evaluations or in seconds. Give only one of them, in the cases too.")
    elif not 0 < seconds < math.inf:
        raise InputError(f"The seconds of a run must be a number above 0, not {seconds}.")
    algorithms = [describe_algorithm(name, entry, cases if stored else cases[:1]) for name, entry in entries.items()]
    records = [describe_case(case, stored) for case in cases]
    return Grid(records, algorithms, seeds, budget, seconds and float(seconds), __version__)
