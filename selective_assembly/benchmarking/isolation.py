"""Keep runs apart from each other and from the caller: each has its own problem."""

import copy
from typing import Any

import numpy as np
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

from selective_assembly.arrays import Array
from selective_assembly.operators.variables import STATED_KIND


def copy_problem(problem: Any, encoding: str | None = None) -> Any:
    """A deep copy that shares what ``deepcopy`` would drop or fail on: runners, pools and excluded attributes.

    With an ``encoding``, the copy states that as the kind of its variables.
    """
    twin = _copy(problem, {}, [])
    if encoding is not None:
        setattr(twin, STATED_KIND, encoding)
    return twin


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


def seed_tournament(algorithm: Any) -> None:
    """Seed the ties of pymoo 0.6.2's NSGA3, which breaks them between infeasible parents with an unseeded generator."""
    from pymoo.algorithms.moo.nsga3 import comp_by_cv_then_random  # only a run needs it

    selection = getattr(getattr(algorithm, "mating", None), "selection", None)
    if selection is not None and getattr(selection, "func_comp", None) is comp_by_cv_then_random:
        selection.func_comp = _less_violating


def _less_violating(population: Any, pairs: Array, random_state: np.random.Generator, **_: Any) -> Array:
    violations = population.get("CV")[:, 0]
    winners = [
        random_state.choice(pair) if violations[pair[0]] == violations[pair[1]] else pair[violations[pair].argmin()]
        for pair in pairs
    ]
    return np.array(winners)[:, None]
