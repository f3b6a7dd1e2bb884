"""Tell whether a store holds the grid that a call asks for, even if another version made it."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from selective_assembly.algorithms import AdaptiveHarmonySearch, HybridHarmonySearch
from selective_assembly.benchmarking.cases import Case
from selective_assembly.benchmarking.identity import CALLBACK, STARTS, VALUES
from selective_assembly.benchmarking.isolation import copy_problem
from selective_assembly.benchmarking.results import AlgorithmRecord, CaseRecord, Grid, Run
from selective_assembly.errors import quote
from selective_assembly.problems.bin_combination import ObjectiveProblem

# Settings that older stores lack, each with the value that a call has if it does not give one.
_LATER_SETTINGS = {
    "algorithm.repair": "None",
    "algorithm.shuffle_rate": repr(HybridHarmonySearch().shuffle_rate),
    "algorithm.move": "None",
    "algorithm.n_offsprings": "None",
    "algorithm.initial_temperature": "None",
    "algorithm.aim_rate": repr(AdaptiveHarmonySearch().aim_rate),
}
_SAMPLING_ERROR = 0.01  # of F, which in 0.1.0 rested on sampled shares


def difference(stored: Grid, given: Grid) -> str | None:
    """The first thing that differs, in words."""
    for key in ("cases", "algorithms", "seeds", "budget", "seconds"):
        then, now = (_shown(getattr(grid, key)) for grid in (stored, given))
        if then != now:
            return f"its {key} {'is' if key == 'budget' else 'are'} {quote(then)}, not {quote(now)}"
    for old, new in _paired(stored, given):
        for path in _compared(old.settings, new.settings, stored.version == given.version):
            if path == "reference" and "suite" in old.settings:
                continue  # a suite's best known values improve, and a store keeps those that it began with
            text = old.settings.get(path, _LATER_SETTINGS.get(path, ""))
            if new.settings.get(path) not in (text.split() if path == CALLBACK else [text]):
                return f"{quote(old.name)} differs in {path}"
    return None


def with_callbacks_of(stored: Grid, later: Grid) -> Grid:
    """``stored``, which also answers for its callbacks as its runs left them: one that keeps a log changes."""
    algorithms = []
    for old, new in zip(stored.algorithms, later.algorithms, strict=True):
        digests = dict.fromkeys(f"{old.settings.get(CALLBACK, '')} {new.settings.get(CALLBACK, '')}".split())
        algorithms.append(replace(old, settings=old.settings | {CALLBACK: " ".join(digests)}) if digests else old)
    return replace(stored, algorithms=algorithms)


def without_moved_values(stored: Grid, given: Grid, cases: Sequence[Case], runs: Sequence[Run]) -> Grid:
    """``stored``, less the values of users' problems that rest on our shares, where its runs still score alike.

    Another version works shares out in another way, so those values differ though the case is the same.
    """
    asked = {case.name: (case.problem, record) for case, record in zip(cases, given.cases, strict=True)}
    records = []
    for old in stored.cases:
        problem, new = asked.get(old.name, (None, old))
        moved = old.settings.get(VALUES) != new.settings.get(VALUES) and _rests_on_shares(problem)
        if moved and _scores_alike(problem, [run for run in runs if run.case == old.name]):
            warnings.warn(
                f"{old.name}: the stored runs score within {_SAMPLING_ERROR:.0%} of what this version gives, "
                "so it is taken for the same case. If it is not, give another folder.",
                stacklevel=4,
            )
            old = replace(old, settings={path: text for path, text in old.settings.items() if path != VALUES})
        records.append(old)
    return replace(stored, cases=records)


def warn_of_the_unrecorded(stored: Grid, given: Grid) -> None:
    """Stores of 0.1.0 know neither callbacks nor starting populations."""
    for old, new in _paired(stored, given):
        for path in (CALLBACK, STARTS):
            if path in new.settings and path not in old.settings:
                warnings.warn(
                    f"{old.name}: the version that stored these runs did not record {path}. "
                    "If you have changed that since, give another folder.",
                    stacklevel=4,
                )


def _shown(value: Any) -> Any:
    return [getattr(item, "name", item) for item in value] if isinstance(value, list) else value


def _paired(stored: Grid, given: Grid) -> Iterator[tuple[CaseRecord | AlgorithmRecord, CaseRecord | AlgorithmRecord]]:
    yield from zip(stored.cases, given.cases, strict=True)
    yield from zip(stored.algorithms, given.algorithms, strict=True)


def _compared(old: dict[str, str], new: dict[str, str], same_version: bool) -> list[str]:
    """A setting that only one side has comes from another version of this package or of pymoo, and is let be."""
    return [
        path
        for path in old | new
        if (path in old and path in new)
        or (path in _LATER_SETTINGS and path in new)
        or (same_version and not path.startswith(("algorithm.", "problem.")))
    ]


def _rests_on_shares(problem: Any) -> bool:
    return any(isinstance(part, ObjectiveProblem) for part in (problem, *getattr(problem, "__dict__", {}).values()))


def _scores_alike(problem: Any, runs: Sequence[Run]) -> bool:
    found = [(run.candidate, run.value) for run in runs if run.candidate and len(run.candidate) == problem.n_var]
    if not found:
        return False
    candidates, values = map(np.array, zip(*found, strict=True))
    problem = copy_problem(problem)
    problem.callback = None
    try:
        again = problem.evaluate(candidates, return_values_of=["F"])
    except ValueError:  # they are not candidates of this problem
        return False
    return bool(np.allclose(again[:, 0], values, rtol=_SAMPLING_ERROR, atol=0))
