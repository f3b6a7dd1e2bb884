"""Make a fresh algorithm of whatever a user gives for one, and seed what it may draw from."""

import copy
import inspect
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

from selective_assembly.algorithms.random_keys import KeyedProblem, RandomKeys
from selective_assembly.errors import InputError, quote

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


def build_algorithm(entry: Any, problem: Any, original: Any = None) -> Algorithm:
    """Make a pymoo algorithm from ``entry``: an algorithm, its class, or a function of the problem or of nothing.

    Where the entry holds the ``original`` that ``problem`` is a copy of, the algorithm holds the copy.
    """
    if isinstance(entry, RandomKeys):
        return build_algorithm(entry.algorithm, KeyedProblem(problem))
    if not isinstance(entry, Algorithm) and callable(entry):
        entry = entry(problem) if _wants_problem(entry) else entry()
    if not isinstance(entry, Algorithm):
        raise InputError(f"{quote(entry)} is not a pymoo algorithm. Give one, or a function that makes one.")
    if entry.problem is not None:
        raise InputError(f"This {type(entry).__name__} is already set up on a problem. Give a new one.")
    return copy.deepcopy(entry, {id(problem if original is None else original): problem, id(problem): problem})


def depends_on_problem(entry: Any) -> bool:
    """Whether the entry is a function that makes its algorithm from the problem."""
    if isinstance(entry, RandomKeys):
        return depends_on_problem(entry.algorithm)
    return not isinstance(entry, Algorithm) and callable(entry) and _wants_problem(entry)


def name_of(entry: Any) -> str:
    """The name under which a plan records the algorithm that made it."""
    if isinstance(entry, RandomKeys):
        return name_of(entry.algorithm)
    return entry if isinstance(entry, str) else getattr(entry, "__name__", type(entry).__name__)


def _wants_problem(function: Any) -> bool:
    return any(
        parameter.default is parameter.empty
        and parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        for parameter in inspect.signature(function).parameters.values()
    )
