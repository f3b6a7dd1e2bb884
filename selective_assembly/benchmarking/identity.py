"""Describe cases and algorithms, so that a store can tell its own grid from another.

The names and the texts of these settings are part of the stores' format.
"""

import functools
import random
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.callback import Callback
from pymoo.core.population import Population

from selective_assembly.algorithms import HybridHarmonySearch, IteratedLocalSearch, RowHarmonySearch, TabuSearch
from selective_assembly.algorithms.base import PermutationAlgorithm
from selective_assembly.algorithms.building import build_algorithm, depends_on_problem, seeded_globals
from selective_assembly.algorithms.random_keys import RandomKeys
from selective_assembly.benchmarking.cases import Case
from selective_assembly.benchmarking.digests import array_digest, is_users, object_digest, rounded_digest, text_digest
from selective_assembly.benchmarking.entries import sampling_of
from selective_assembly.benchmarking.isolation import copy_problem
from selective_assembly.benchmarking.results import AlgorithmRecord, CaseRecord
from selective_assembly.errors import located, quote
from selective_assembly.operators.encodings import encoding_for
from selective_assembly.problems import AssignmentProblem
from selective_assembly.problems.bin_combination import objective_of
from selective_assembly.problems.permutations import costs_of
from selective_assembly.scoring.objectives import Objective

CALLBACK, STARTS, VALUES = "its callback", "its starting candidates", "its values"

_DEPTH = 4  # reaches the value of a stock GA's mating.mutation.prob
_LONG = 20  # items; a longer list is one setting, not one for each
_PROBES = 48  # fixed candidates that a user's problem is known by
# A run sets these, or they change nothing in it, or they have a digest of their own.
_IGNORED = {"callback", "display", "evaluator", "output", "problem", "seed", "termination", "verbose", "save_history"}


def describe_case(case: Case, stored: bool) -> CaseRecord:
    """Make a case's record. Settings take time to work out, so only a grid that is ``stored`` has them."""
    study, tolerance, bins, names = None, None, None, None
    if case.is_bin_plan:
        objective = objective_of(case.problem)
        characteristics = objective.bins.study.characteristics
        study, bins = objective.bins.study.name, max(objective.bins.shape)
        tolerance = characteristics[0].tolerance if len(characteristics) == 1 else None
        names = _objective_names(case.problem)
    point = None if case.reference_point is None else list(map(float, case.reference_point))
    settings = _case_settings(case, point) if stored else {}
    constrained = bool(case.problem.has_constraints())
    kind = (case.suite, case.problem.n_obj, point, case.encoding, case.budget, constrained)
    return CaseRecord(case.name, study, tolerance, bins, names, settings, *kind)


def describe_algorithm(name: str, entry: Any, cases: Sequence[Case]) -> AlgorithmRecord:
    """Make an algorithm's record. A function that makes the algorithm from the problem is described on each case."""
    record = describe_together(name, entry, cases[:1])
    if not depends_on_problem(entry):
        return record
    return record.with_settings_for({case.name: describe_together(name, entry, [case]).settings for case in cases})


def describe_together(name: str, entry: Any, cases: Sequence[Case]) -> AlgorithmRecord:
    """An algorithm's settings on the first case, with digests of its starts and of its callbacks on all the cases.

    Stores up to version 0.3.0 hold this for their whole grid.
    """
    with located(f"The algorithm {quote(name)}"), seeded_globals(0):
        built = [build_algorithm(entry, case.stated_problem, case.problem) for case in cases]
    settings = {"random keys": repr(isinstance(entry, RandomKeys))} | dict(_flatten("algorithm", built[0]))
    if isinstance(built[0], PermutationAlgorithm):
        settings["algorithm.pop_size"] = repr(float(built[0].pop_size))
    callbacks = [callback for algorithm in built for callback in (algorithm.callback, algorithm.evaluator.callback)]
    if any(callback is not None and type(callback) is not Callback for callback in callbacks):
        settings[CALLBACK] = object_digest(callbacks)
    samplings = [sampling_of(algorithm) for algorithm in built]
    if any(map(_hides_candidates, samplings)) or len(set(map(object_digest, samplings))) > 1:
        settings[STARTS] = object_digest(samplings)
    reads_rows = isinstance(built[0], HybridHarmonySearch | IteratedLocalSearch | RowHarmonySearch | TabuSearch)
    return AlgorithmRecord(name, reads_rows, settings)


def _hides_candidates(sampling: Any) -> bool:
    """Whether a sampling's attributes fail to show which candidates it gives."""
    return isinstance(sampling, Population) or (callable(sampling) and is_users(type(sampling)))


def _objective_names(problem: Any) -> str:
    return ",".join(objective.name for objective in costs_of(problem) if isinstance(objective, Objective))


def _case_settings(case: Case, point: list[float] | None) -> dict[str, str]:
    settings = {"optimum": repr(None if case.optimum is None else float(case.optimum))}
    for name, value in (("suite", case.suite), ("reference point", point), ("reference", case.reference)):
        if value is not None:
            settings[name] = object_digest(value)
    if type(case.problem) is AssignmentProblem:
        (costs,) = costs_of(case.problem)
        return settings | {"its costs": array_digest(costs.shape, costs.fill().values)}
    if not case.is_bin_plan:
        return settings | probed(case.problem, case.encoding)
    return settings | {"objective": _objective_names(case.problem)} | _bin_plan_settings(objective_of(case.problem))


def _bin_plan_settings(objective: Objective) -> dict[str, str]:
    bins, study = objective.bins, objective.bins.study
    settings = {
        "mating": objective.averages.mating,
        "parts": array_digest(*bins.values, study.places),
        "bin sizes": array_digest(*bins.sizes),
        "gauge": repr([f"{spread:.9g}" for *_, spread in objective.averages.gauge.uncertain]),
    }
    places = [bins.values[index] for index in study.places]
    draws = zip(places, _fixed_draws(len(places), _PROBES), strict=True)
    values = objective.acceptance.values([parts[:, (draw * parts.shape[1]).astype(int)] for parts, draw in draws])
    for characteristic, value in zip(study.characteristics, values, strict=True):
        limits = characteristic.lower, characteristic.upper, characteristic.target, characteristic.guard_band
        settings[f"the limits of {characteristic.name}"] = repr(limits)
        # A callable has no text, so some of its values stand for it.
        settings[f"the formula of {characteristic.name}"] = characteristic.text or rounded_digest(value)
    return settings | {"characteristics": str(len(values))}


def probed(problem: Any, encoding: str | None) -> dict[str, str]:
    """Identify a user's problem by what it gives for fixed candidates, wherever it keeps its data."""
    problem = copy_problem(problem, encoding)
    problem.callback = None
    try:
        encoder = encoding_for(problem)
        candidates = np.array(encoder.as_x(encoder.from_keys(_fixed_draws(_PROBES, problem.n_var))))
        with seeded_globals(0):
            first, again = (
                rounded_digest(*copy_problem(problem).evaluate(candidates, return_as_dictionary=True).values())
                for _ in range(2)
            )
    except Exception:  # its runs will report this
        return {}
    # A noisy problem has only its attributes to go by.
    return {VALUES: first} if first == again else dict(_flatten("problem", problem))


def _fixed_draws(rows: int, columns: int) -> NDArray[np.float64]:
    generator = random.Random(0)  # unlike NumPy's, its stream is promised never to change
    return np.array([[generator.random() for _ in range(columns)] for _ in range(rows)])


def _flatten(path: str, value: Any, depth: int = 0) -> Iterator[tuple[str, str]]:
    if value is None or isinstance(value, str | bool):
        yield path, repr(value)[:200]
    elif isinstance(value, Real):
        yield path, repr(float(value))
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        yield path, array_digest(value)
    elif isinstance(value, list | tuple | Mapping) and len(value) > _LONG:
        yield path, text_digest(repr([leaf for _, leaf in _inside(path, value, depth)]))
    else:
        name = str(getattr(value, "__name__", type(value).__name__))
        yield path, f"{name} of {len(value)}" if isinstance(value, list | tuple) else name
        yield from _inside(path, value, depth)


def _inside(path: str, value: Any, depth: int) -> Iterator[tuple[str, str]]:
    if depth == _DEPTH or hasattr(value, "__name__"):
        return
    if isinstance(value, functools.partial):
        value = {"function": value.func, "arguments": value.args, "keywords": value.keywords}
    elif isinstance(value, list | tuple):
        value = dict(enumerate(value))
    elif isinstance(value, PermutationAlgorithm):
        value = {name: getattr(value, name) for name in vars(value)}  # tunable settings as their numbers
    for key, member in (value if isinstance(value, Mapping) else getattr(value, "__dict__", {})).items():
        if key not in _IGNORED:
            yield from _flatten(f"{path}.{key}", member, depth + 1)
