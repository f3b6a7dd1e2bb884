"""Run independent tasks with joblib, reporting progress."""

import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from numbers import Integral
from typing import Any, TypeAlias, TypeVar, cast

from selective_assembly.errors import InputError, quote
from selective_assembly.limits import MAX_JOBS

Progress: TypeAlias = Callable[[int, int], None]  # tasks done, tasks in all
Result = TypeVar("Result")


def check_jobs(n_jobs: int) -> None:
    if not isinstance(n_jobs, Integral) or not 0 < abs(int(n_jobs)) <= MAX_JOBS:
        raise InputError(
            f"The number of jobs must be at least 1 and at most {MAX_JOBS:,}, or -1 for all cores, not {quote(n_jobs)}."
        )


def started(parallel: Any, calls: Iterable[Any]) -> Iterator[Any]:
    """The results of a joblib ``Parallel`` that returns a generator, from workers that do not hear Ctrl-C.

    A worker that is still starting would print a traceback. It inherits the blocked signal, and joblib ends it.
    """
    if sys.platform == "win32" or parallel.n_jobs == 1:
        return cast(Iterator[Any], parallel(calls))
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as loky_tracker

    # Starting either of these unblocks the signal, so they go first.
    resource_tracker.ensure_running()
    loky_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        return cast(Iterator[Any], parallel(calls))
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def run_all(
    function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], n_jobs: int, progress: Progress | None
) -> list[Result]:
    """The results, in the order of the tasks."""
    from joblib import Parallel, delayed, effective_n_jobs  # it loads NumPy, which a usage error must not

    check_jobs(n_jobs)
    parallel = Parallel(max(min(effective_n_jobs(n_jobs), len(tasks)), 1), return_as="generator")
    results: list[Result] = []
    if progress:
        progress(0, len(tasks))
    for result in started(parallel, (delayed(function)(*task) for task in tasks)):
        results.append(result)
        if progress:
            progress(len(results), len(tasks))
    return results
