"""Run independent tasks with joblib, reporting progress."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

from selective_assembly.errors import InputError, quote

Progress: TypeAlias = Callable[[int, int], None]  # tasks done, tasks in all
Result = TypeVar("Result")


def check_jobs(n_jobs: int) -> None:
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"The number of jobs must be at least 1, or -1 for all cores, not {quote(n_jobs)}.")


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
    for result in parallel(delayed(function)(*task) for task in tasks):
        results.append(result)
        if progress:
            progress(len(results), len(tasks))
    return results
