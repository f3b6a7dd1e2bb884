"""Where a grid's tasks run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

from joblib import effective_n_jobs, parallel_config

from selective_assembly.errors import InputError, quote
from selective_assembly.parallel import as_they_end

_WAIT = 4  # seconds, for a scheduler and for its first worker


@dataclass(frozen=True)
class Workers:
    """Where runs are done: ``n_jobs`` processes, or the cluster of a Dask ``client``."""

    n_jobs: int | None
    client: Any = None

    def run(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each task's index and result, as it ends. A task that fails or kills its worker gives the exception."""
        waiting = dict(enumerate(tasks))
        alone = 0
        while waiting:
            # A crash does not say which task caused it, so those that may have been running go one by one.
            batch = dict([next(iter(waiting.items()))]) if alone else dict(waiting)
            alone = max(alone - 1, 0)
            indices, calls = list(batch), [partial(function, task) for task in batch.values()]
            try:
                for place, result in as_they_end(calls, self.n_jobs):
                    del waiting[indices[place]]
                    yield indices[place], result
            except Exception as error:
                self._check_cluster()
                if len(batch) > 1:
                    alone = 2 * effective_n_jobs(self.n_jobs)
                elif (index := next(iter(batch))) in waiting:
                    del waiting[index]
                    yield index, error

    def _check_cluster(self) -> None:
        if self.client is not None and (self.client.status != "running" or not self.client.nthreads()):
            raise InputError("The scheduler or all of its workers went away. Start them, and run this again.")


@contextmanager
def workers_at(scheduler: Any, n_jobs: int | None) -> Iterator[Workers]:
    """This machine's cores, or the cluster at ``scheduler``: an address, or a Dask Client that is left open."""
    if scheduler is None:
        yield Workers(n_jobs)
        return
    with _client_for(scheduler) as client:
        try:
            client.wait_for_workers(1, timeout=_WAIT)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {quote(client.scheduler.address)} has no workers. Start some with `dask worker`."
            ) from None
        with parallel_config(backend="dask", client=client):
            yield Workers(-1, client)


def _client_for(scheduler: Any) -> AbstractContextManager[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install selective-assembly with its extra: [dask].") from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running":
            raise InputError(f"The Dask client is {scheduler.status}. Give one that is connected.")
        return nullcontext(scheduler)
    try:
        client: AbstractContextManager[Any] = Client(scheduler, timeout=_WAIT)
    except Exception as error:  # a bad address fails in the parser, the resolver or the protocol
        raise InputError(
            f"The scheduler at {quote(scheduler)} cannot be reached ({quote(error)}). "
            "Check that it runs and that its address is like tcp://host:8786, or leave --scheduler out."
        ) from None
    return client
