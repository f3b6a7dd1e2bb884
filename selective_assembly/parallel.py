"""Run independent tasks with joblib, reporting progress."""

import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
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


def _started(parallel: Any, calls: Iterable[Any]) -> Iterator[Any]:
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


def as_they_end(calls: Sequence[Callable[[], Result]], n_jobs: int | None) -> Iterator[tuple[int, Result]]:
    """Each call's index and result, as it ends, on whichever backend joblib is configured to use."""
    from joblib import Parallel, delayed, effective_n_jobs, wrap_non_picklable_objects
    from joblib.parallel import get_active_backend

    options: dict[str, Any] = {"batch_size": 1, "mmap_mode": "c"}
    if getattr(get_active_backend()[0], "supports_return_generator", False):
        parallel = Parallel(n_jobs, return_as="generator_unordered", **options)
        yield from _started(parallel, (delayed(_numbered)(index, call) for index, call in enumerate(calls)))
        return
    # Such a backend hands results over only when all are in, and its plain pickle fails on lambdas and local classes.
    with Parallel(n_jobs, **options) as parallel:
        at_once = effective_n_jobs(n_jobs)
        for start in range(0, len(calls), at_once):
            packed = (wrap_non_picklable_objects(call) for call in calls[start : start + at_once])
            yield from enumerate((result() for result in parallel(map(delayed(_packed_result), packed))), start)


def _numbered(index: int, call: Callable[[], Result]) -> tuple[int, Result]:
    return index, call()


def _packed_result(call: Callable[[], Any]) -> Any:
    from joblib import wrap_non_picklable_objects

    result = call()
    return wrap_non_picklable_objects(lambda: result)


def run_all(
    function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], n_jobs: int, progress: Progress | None
) -> list[Result]:
    """Call ``function`` with each task's arguments, and return the results in the order of the tasks."""
    from joblib import effective_n_jobs  # it loads NumPy, which a usage error must not

    check_jobs(n_jobs)
    results: dict[int, Result] = {}
    if progress:
        progress(0, len(tasks))
    calls = [partial(function, *task) for task in tasks]
    for index, result in as_they_end(calls, max(min(effective_n_jobs(n_jobs), len(tasks)), 1)):
        results[index] = result
        if progress:
            progress(len(results), len(tasks))
    return [results[index] for index in range(len(tasks))]
