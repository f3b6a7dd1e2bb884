"""Tell whether a call's cases and algorithms are those that a store holds under the same names, and join the two."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from selective_assembly.algorithms import AdaptiveHarmonySearch, HybridHarmonySearch
from selective_assembly.benchmarking.cases import Case
from selective_assembly.benchmarking.identity import CALLBACK, STARTS, VALUES, describe_together, probed
from selective_assembly.benchmarking.isolation import copy_problem
from selective_assembly.benchmarking.results import AlgorithmRecord, CaseRecord, Grid, Run
from selective_assembly.errors import quote
from selective_assembly.problems.bin_combination import ObjectiveProblem

Record = TypeVar("Record", CaseRecord, AlgorithmRecord)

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
    """The first thing that differs between a stored entry and the call's entry of the same name, in words."""
    for key in ("budget", "seconds"):
        if (then := getattr(stored, key)) != (now := getattr(given, key)):
            return f"its {key} {'is' if key == 'budget' else 'are'} {quote(then)}, not {quote(now)}"
    if (stored.cases[0].objectives > 1) != (given.cases[0].objectives > 1):
        return f"{quote(given.cases[0].name)} has another number of objectives than its cases"
    for old, new in _namesakes(stored.cases, given.cases):
        budgets = old.budget or stored.budget, new.budget or given.budget
        for key, (then, now) in (("budget", budgets), ("encoding", (old.encoding, new.encoding))):
            if then != now:
                return f"the {key} of {quote(old.name)} is {quote(then)}, not {quote(now)}"
    for name, old_settings, new_settings in _paired_settings(stored, given):
        for path in _compared(old_settings, new_settings, stored.version == given.version):
            if path == "reference" and "suite" in old_settings:
                continue  # a suite's best known values improve, and a store keeps those that it began with
            text = old_settings.get(path, _LATER_SETTINGS.get(path, ""))
            if new_settings.get(path) not in (text.split() if path == CALLBACK else [text]):
                return f"{quote(name)} differs in {path}"
    return None


def joined(stored: Grid, given: Grid) -> Grid:
    """The ``stored`` grid, followed by all that only ``given`` has.

    Files are named by places in the grid, so those never change.
    """
    cases = {case.name: case for case in stored.cases}
    cases |= {case.name: case for case in given.cases if case.name not in cases}
    algorithms = {algorithm.name: algorithm for algorithm in stored.algorithms}
    for new in given.algorithms:
        old = algorithms.setdefault(new.name, new)
        unknown = {
            case.name: new.settings_for(case.name) or {} for case in given.cases if not old.settings_for(case.name)
        }
        if len(unknown) == len(given.cases) and old.settings not in unknown.values():
            warnings.warn(
                f"{new.name}: it has other settings on these cases than on the stored ones. It is made from the "
                "problem, so that may be right. To have it checked, include one of the stored cases.",
                stacklevel=4,
            )
        algorithms[new.name] = old.with_settings_for(unknown) if unknown else old
    seeds = sorted({*stored.seeds, *given.seeds})
    return replace(stored, cases=list(cases.values()), algorithms=list(algorithms.values()), seeds=seeds)


def with_callbacks_of(stored: Grid, later: Grid) -> Grid:
    """The ``stored`` grid, which also answers for its callbacks as its runs left them: one that keeps a log changes."""
    algorithms = {algorithm.name: algorithm for algorithm in stored.algorithms}
    for old, new in _namesakes(stored.algorithms, later.algorithms):
        both = {
            case.name: _with_callback(old.settings_for(case.name), new.settings_for(case.name)) for case in later.cases
        }
        is_alike = old.by_case is None
        algorithms[old.name] = (
            replace(old, settings=both[later.cases[0].name]) if is_alike else old.with_settings_for(both)
        )
    return replace(stored, algorithms=list(algorithms.values()))


def _with_callback(old: dict[str, str] | None, new: dict[str, str] | None) -> dict[str, str]:
    digests = dict.fromkeys(digest for settings in (old, new) for digest in (settings or {}).get(CALLBACK, "").split())
    return (old or {}) | ({CALLBACK: " ".join(digests)} if digests else {})


def as_older_versions_describe(stored: Grid, given: Grid, cases: Sequence[Case], entries: Mapping[str, Any]) -> Grid:
    """``given``, as the version that wrote ``stored`` would have recorded it, as far as the call's cases show that."""
    asked = {case.name: case for case in cases}
    shared = [asked[case.name] for case in stored.cases if case.name in asked]
    algorithms = []
    for old, new in _namesakes(stored.algorithms, given.algorithms):
        if old.by_case is not None or not shared:
            algorithms.append(new)
            continue
        record = describe_together(new.name, entries[new.name], shared)
        settings = record.settings
        if len(shared) < len(stored.cases):
            settings = {path: text for path, text in settings.items() if path not in (CALLBACK, STARTS)}
        is_comparable = new.by_case is None or shared[0].name == stored.cases[0].name
        algorithms.append(replace(record, settings=settings if is_comparable else {}))
    records = []
    for old_case, new_case in _namesakes(stored.cases, given.cases):
        # Those versions took more kinds of bounds for a permutation's.
        if old_case.settings.get(VALUES) not in (None, new_case.settings.get(VALUES)):
            as_permutation = probed(asked[new_case.name].problem, "permutation")
            if as_permutation.get(VALUES) == old_case.settings[VALUES]:
                new_case = replace(new_case, settings=new_case.settings | as_permutation)
        records.append(new_case)
    return replace(given, cases=records or given.cases, algorithms=algorithms)


def without_moved_values(stored: Grid, given: Grid, cases: Sequence[Case], runs: Sequence[Run]) -> Grid:
    """``stored``, less the values of users' problems that rest on our shares, where its runs still score alike.

    Another version works shares out in another way, so those values differ though the case is the same.
    """
    problems = {case.name: case.problem for case in cases}
    asked = {record.name: (problems[record.name], record) for record in given.cases}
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
    """Warn of what a store of 0.1.0 cannot check, since it records neither callbacks nor starting populations."""
    for name, old, new in _paired_settings(stored, given):
        for path in (CALLBACK, STARTS):
            if path in new and path not in old:
                warnings.warn(
                    f"{name}: the version that stored these runs did not record {path}. "
                    "If you have changed that since, give another folder.",
                    stacklevel=4,
                )


def _namesakes(stored: Sequence[Record], given: Sequence[Record]) -> Iterator[tuple[Record, Record]]:
    held = {record.name: record for record in stored}
    return ((held[record.name], record) for record in given if record.name in held)


def _paired_settings(stored: Grid, given: Grid) -> Iterator[tuple[str, dict[str, str], dict[str, str]]]:
    """The name, the stored settings and the call's, of each entry that both know."""
    yield from ((old.name, old.settings, new.settings) for old, new in _namesakes(stored.cases, given.cases))
    for old, new in _namesakes(stored.algorithms, given.algorithms):
        for case in given.cases[: 1 if old.by_case is None and new.by_case is None else None]:
            if (then := old.settings_for(case.name)) and (now := new.settings_for(case.name)):
                yield old.name, then, now


def _compared(old: dict[str, str], new: dict[str, str], same_version: bool) -> list[str]:
    """The settings by which a stored entry is compared with the call's.

    One that only one side has comes from another version of this package or of pymoo, and is let be.
    """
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
