"""Describe cases and algorithms, so that a store can tell its own grid from another."""

import copy
import functools
import hashlib
import random
from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields
from numbers import Real
from typing import Any

import numpy as np

from selective_assembly.algorithms import HybridHarmonySearch
from selective_assembly.arrays import Array
from selective_assembly.benchmarking.cases import Case
from selective_assembly.benchmarking.random_keys import RandomKeys
from selective_assembly.benchmarking.results import AlgorithmRecord, CaseRecord, Grid
from selective_assembly.benchmarking.running import build_algorithm
from selective_assembly.errors import located, quote
from selective_assembly.operators.blocks import blocks_of
from selective_assembly.problems.bin_combination import objective_of
from selective_assembly.scoring.gauge import Gauge
from selective_assembly.scoring.objectives import Objective

_DEPTH = 4
_PROBES = 48
# A run sets these, or they change nothing in it.
_IGNORED = {"callback", "display", "evaluator", "output", "problem", "seed", "termination", "verbose", "save_history"}


def describe_case(case: Case, stored: bool) -> CaseRecord:
    settings = _case_settings(case) if stored else {}  # only a store compares them
    if not case.is_bin_plan:
        return CaseRecord(case.name, None, None, None, None, settings)
    objective = objective_of(case.problem)
    study = objective.bins.study
    tolerance = study.characteristics[0].tolerance if len(study.characteristics) == 1 else None
    bins = max(objective.bins.shape)
    return CaseRecord(case.name, study.name, tolerance, bins, objective.name, settings)


def describe_algorithm(name: str, entry: Any, problem: Any) -> AlgorithmRecord:
    with located(f"The algorithm {quote(name)}"):
        algorithm = build_algorithm(entry, problem)
    settings = {"random keys": repr(isinstance(entry, RandomKeys))} | dict(_flatten("algorithm", algorithm))
    return AlgorithmRecord(name, isinstance(algorithm, HybridHarmonySearch), settings)


def difference(stored: Grid, given: Grid) -> str | None:
    """The first thing that differs. A setting that only one side has comes from another version, and is let be."""
    then, now = asdict(stored), asdict(given)
    for key in (each.name for each in fields(Grid)):
        old, new = then[key], now[key]
        named = key in ("cases", "algorithms")
        shown = [[each["name"] for each in side] if named else side for side in (old, new)]
        if shown[0] != shown[1]:
            return f"its {key} {'is' if key == 'budget' else 'are'} {quote(shown[0])}, not {quote(shown[1])}"
        for first, second in zip(old, new, strict=True) if named else ():
            for path, value in first["settings"].items():
                if second["settings"].get(path, value) != value:
                    return f"{quote(first['name'])} differs in {path}"
    return None


def _case_settings(case: Case) -> dict[str, str]:
    own = _bin_plan_settings(objective_of(case.problem)) if case.is_bin_plan else _probed(case.problem)
    return {"optimum": repr(None if case.optimum is None else float(case.optimum))} | own


def _bin_plan_settings(objective: Objective) -> dict[str, str]:
    bins, study = objective.bins, objective.bins.study
    settings = {
        "objective": objective.name,
        "mating": objective.shares.mating,
        "parts": _digest(*bins.values, study.places),
        "bin sizes": _digest(*bins.sizes),
        "gauge": repr(_gauge_errors(objective.shares.gauge)),
    }
    parts = [bins.values[index] for index in study.places]
    draws = zip(parts, _fixed_draws(len(parts), _PROBES), strict=True)
    values = objective.acceptance.values([own[:, (draw * own.shape[1]).astype(int)] for own, draw in draws])
    for each, value in zip(study.characteristics, values, strict=True):
        settings[f"the limits of {each.name}"] = repr((each.lower, each.upper, each.target, each.guard_band))
        # A callable has no text, so some of its values stand for it.
        settings[f"the formula of {each.name}"] = each.text or _rounded_digest(value)
    return settings | {"characteristics": str(len(values))}


def _probed(problem: Any) -> dict[str, str]:
    """A user's problem is known by what it gives for fixed candidates, wherever it keeps its data."""
    problem = copy.deepcopy(problem)
    problem.callback = None
    candidates = blocks_of(problem).from_keys(_fixed_draws(_PROBES, problem.n_var))
    try:
        first, again = (
            _rounded_digest(*copy.deepcopy(problem).evaluate(candidates, return_as_dictionary=True).values())
            for _ in range(2)
        )
    except Exception:  # its runs will report this
        return {}
    # A noisy problem has only its attributes to go by.
    return {"its values": first} if first == again else dict(_flatten("problem", problem))


def _fixed_draws(rows: int, columns: int) -> Array:
    generator = random.Random(0)  # unlike NumPy's, its stream is promised never to change
    return np.array([[generator.random() for _ in range(columns)] for _ in range(rows)])


def _rounded_digest(*arrays: Any) -> str:
    """Last digits may differ between machines."""
    return _digest([float(f"{value:.9g}") for each in arrays if each is not None for value in np.ravel(each)])


def _gauge_errors(gauge: Gauge) -> list[str]:
    return [f"{spread:.9g}" for *_, spread in gauge.uncertain]


def _digest(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for each in arrays:
        digest.update(repr(np.shape(each)).encode() + np.asarray(each, dtype="<f8").tobytes())
    return digest.hexdigest()[:16]


def _flatten(path: str, value: Any, depth: int = 0) -> Iterator[tuple[str, str]]:
    if value is None or isinstance(value, str | bool):
        yield path, repr(value)[:200]
    elif isinstance(value, Real):
        yield path, repr(float(value))
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        yield path, _digest(value)
    elif isinstance(value, list | tuple | Mapping) and len(value) > 20:
        leaves = repr([leaf for _, leaf in _inside(path, value, depth)])
        yield path, hashlib.sha256(leaves.encode()).hexdigest()[:16]
    else:
        name = str(getattr(value, "__name__", type(value).__name__))
        yield path, f"{name} of {len(value)}" if isinstance(value, list | tuple) else name
        yield from _inside(path, value, depth)


def _inside(path: str, value: Any, depth: int) -> Iterator[tuple[str, str]]:
    if depth == _DEPTH or hasattr(value, "__name__"):
        return
    if isinstance(value, functools.partial):
        value = {"function": value.func, "arguments": value.args, "keywords": value.keywords}
    if isinstance(value, list | tuple):
        value = dict(enumerate(value))
    for key, own in (value if isinstance(value, Mapping) else getattr(value, "__dict__", {})).items():
        if key not in _IGNORED:
            yield from _flatten(f"{path}.{key}", own, depth + 1)
