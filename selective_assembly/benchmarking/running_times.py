"""How long an algorithm takes to reach a target."""

import math
from dataclasses import dataclass

from selective_assembly.benchmarking.results import Comparison, Run
from selective_assembly.errors import InputError, quote


@dataclass(frozen=True)
class RunningTime:
    """The expected running time of one algorithm on one case.

    Attributes:
        runs: How many there are.
        successes: How many of them reached the target.
        expected: What all runs spent before they reached it or ended, over the successes; infinite without any.
            It is in evaluations, or in seconds if the budget was.
    """

    case: str
    algorithm: str
    runs: int
    successes: int
    expected: float


def expected_running_times(comparison: Comparison, target: float = 0.01) -> list[RunningTime]:
    """Estimate what it costs to reach a gap, if a run that fails is started again with another seed.

    Args:
        comparison: From ``compare`` or ``load_comparison``.
        target: The gap to reach: a fraction, or an error on the ``error_cases``. 0 is the reference itself.

    Returns:
        One for each case and algorithm that has runs.
    """
    if not 0 <= target < math.inf:
        raise InputError(f"The target must be a gap of at least 0, such as 0.01 for 1 %, not {quote(target)}.")
    groups: dict[tuple[str, str], list[Run]] = {}
    for run in comparison.runs:
        groups.setdefault((run.case, run.algorithm), []).append(run)
    times = []
    for (case, algorithm), runs in groups.items():
        hits = [time_to_target(comparison, run, target) for run in runs]
        successes = sum(map(math.isfinite, hits))
        spent = sum(min(hit, _length(comparison, run)) for hit, run in zip(hits, runs, strict=True))
        times.append(RunningTime(case, algorithm, len(runs), successes, spent / successes if successes else math.inf))
    return times


def time_to_target(comparison: Comparison, run: Run, target: float) -> float:
    """The evaluations, or seconds, after which the run's gap was at most ``target``; infinite if it never was."""
    for evaluations, seconds, value in run.curve:
        if comparison.gap(run.case, value) <= target:
            return evaluations if comparison.grid.budget else seconds
    return math.inf


def _length(comparison: Comparison, run: Run) -> float:
    return min(run.seconds, comparison.grid.seconds) if comparison.grid.seconds else run.evaluations
