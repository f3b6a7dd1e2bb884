"""Judge runs of several objectives by the hypervolume of their fronts."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from selective_assembly.benchmarking.results import Comparison, Failure, FrontPoint, Gain, Grid, Reference, Run

Objectives: TypeAlias = NDArray[np.float64]  # candidate by objective

_MARGIN = 0.1  # of each objective's range, beyond its worst value, so that a front's ends count


def judged(grid: Grid, runs: list[Run], failures: list[Failure], known: dict[str, Reference]) -> Comparison:
    """The comparison of these runs. A hypervolume needs a point that suits them all, so it is worked out here."""
    known, points = dict(known), {}
    for case in grid.cases:
        members = [member for run in runs if run.case == case.name for member in run.front]
        if members:
            point = points[case.name] = case.reference_point or _point_beyond(values_of(members))
            known[case.name] = Reference(-hypervolume(values_of(members), point), "best known", point=point)
    runs = [_with_curve(run, points[run.case]) if run.front else run for run in runs]
    return Comparison(grid, runs, failures, known)


def values_of(front: Iterable[FrontPoint]) -> Objectives:
    """The F of each point."""
    return np.array([member.values for member in front])


def best_front(runs: Iterable[Run]) -> Objectives:
    """The points of these runs that no other beats, by rising first objective."""
    from pymoo.util.nds.non_dominated_sorting import find_non_dominated

    values = np.unique(values_of(member for run in runs for member in run.front), axis=0)
    return values[np.sort(find_non_dominated(values))] if values.size else values


def hypervolume(values: Objectives, point: list[float]) -> float:
    """The volume that these points dominate, up to ``point``, as pymoo works it out."""
    from pymoo.indicators.hv import HV

    return float(HV(ref_point=np.array(point))(values))


def _point_beyond(values: Objectives) -> list[float]:
    worst, ranges = values.max(axis=0), np.ptp(values, axis=0)
    point: list[float] = (worst + _MARGIN * np.where(ranges > 0, ranges, np.maximum(np.abs(worst), 1))).tolist()
    return point


def _with_curve(run: Run, point: list[float]) -> Run:
    arrived = np.array([values for *_, values in run.arrivals])
    curve: list[Gain] = []
    for count, (evaluations, seconds, _) in enumerate(run.arrivals, 1):
        value = 0.0 - hypervolume(arrived[:count], point)
        if not curve or value < curve[-1][2]:
            curve.append((evaluations, seconds, value))
    return replace(run, value=curve[-1][2], curve=curve)
