"""Keep runs apart from each other and from the caller: each has its own problem and its own random numbers."""

import copy
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

# The global generators belong to the process, so the threads of a Dask worker take turns.
_GLOBAL_GENERATORS = threading.RLock()


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed ``np.random`` and ``random``, which pymoo's pages teach operators to use, and then restore them."""
    with _GLOBAL_GENERATORS:
        numpy_state, python_state = np.random.get_state(), random.getstate()  # noqa: NPY002
        np.random.seed(seed % 2**32)  # noqa: NPY002
        random.seed(seed)
        try:
            yield
        finally:
            np.random.set_state(numpy_state)  # noqa: NPY002
            random.setstate(python_state)


def copy_problem(problem: Any) -> Any:
    """A deep copy that shares what ``deepcopy`` would drop or fail on: runners, pools and excluded attributes."""
    return _copy(problem, {}, [])


def can_travel(problem: Any) -> bool:
    """Whether the problem would arrive whole in another process."""
    shared: list[str] = []
    _copy(problem, {}, shared)
    return not shared


def _copy(problem: Any, memo: dict[int, Any], shared: list[str]) -> Any:
    twin = memo[id(problem)] = object.__new__(type(problem))
    excluded = getattr(problem, "exclude_from_serialization", None) or ()
    for name, value in vars(problem).items():
        if name in excluded or (name == "elementwise_runner" and type(value) is not LoopedElementwiseEvaluation):
            shared.append(name)
        elif isinstance(value, Problem):
            value = memo[id(value)] if id(value) in memo else _copy(value, memo, shared)
        else:
            try:
                value = copy.deepcopy(value, memo)
            except Exception:  # pools, locks and connections each refuse in their own way
                shared.append(name)
        vars(twin)[name] = value
    return twin
