"""Plots of a comparison's gaps and yields."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from selective_assembly.benchmarking.results import CaseRecord, Comparison, Run
from selective_assembly.benchmarking.running_times import time_to_target
from selective_assembly.benchmarking.statistics import quartiles
from selective_assembly.errors import InputError, check_choice, listing
from selective_assembly.reporting.style import label, legend_above, prepared, series
from selective_assembly.scoring.objectives import counts_good

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cases: TypeAlias = str | Sequence[str] | None

_STEPS = 120  # points at which a curve is read


def plot_convergence(comparison: Comparison, case: Cases = None, ax: "Axes | None" = None) -> "Axes":
    """Draw the median gap of the best so far, in a band between the quartiles.

    Args:
        comparison: From ``compare`` or ``load_comparison``.
        case: Its name, or several names to pool. By default all cases are pooled, but for any whose gaps are errors
            while the others' are percentages.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    cases = _pooled(comparison, case)
    groups = _by_algorithm(comparison, cases)
    ax = prepared(ax, _unit(comparison), _gap_label(comparison, cases, not isinstance(case, str)))
    axis, steps = _steps(comparison, groups)
    drawn: list[float] = []
    for index, (name, runs) in enumerate(groups.items()):
        curves = []
        for run in runs:
            gaps = np.array([np.inf, *(comparison.gap(run.case, point[2]) for point in run.curve)])
            curves.append(gaps[np.searchsorted([point[axis] for point in run.curve], steps, side="right")])
        if curves:
            found = _scale(comparison, cases) * quartiles(np.array(curves))
            drawn += found.ravel().tolist()
            lower, median, upper = np.where(np.isfinite(found), found, np.nan)
            ax.fill_between(steps, lower, upper, color=series(index)["color"], alpha=0.18, linewidth=0)
            ax.plot(steps, median, label=label(name), markevery=_marks(index), **series(index))
    ax.set(xscale="log", xlim=(steps[0] / 1.2, steps[-1] * 1.2))
    if cases[0] in comparison.error_cases:
        _spread_decades(ax, "y", drawn)
    legend_above(ax)
    return ax


def plot_gaps(comparison: Comparison, case: Cases = None, ax: "Axes | None" = None) -> "Axes":
    """Draw box plots of the final gaps. Runs that found nothing feasible are left out.

    Args:
        comparison: From ``compare`` or ``load_comparison``.
        case: Its name, or several names to pool. By default all cases are pooled, but for any whose gaps are errors
            while the others' are percentages.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    cases = _pooled(comparison, case)
    groups = _by_algorithm(comparison, cases)
    ax = prepared(ax, _gap_label(comparison, cases, not isinstance(case, str)), "")
    scale = _scale(comparison, cases)
    gaps = [
        [scale * comparison.gap(run.case, run.value) for run in runs if run.value is not None]
        for runs in groups.values()
    ]
    names = [
        label(name) + (f"\n({len(runs) - len(found)} of {len(runs)} infeasible)" if len(found) < len(runs) else "")
        for (name, runs), found in zip(groups.items(), gaps, strict=True)
    ]
    ax.boxplot(
        gaps,
        orientation="horizontal",
        tick_labels=names,
        widths=0.55,
        medianprops={"color": series(0)["color"], "linewidth": 2},
        flierprops={"markersize": 3},
    )
    ax.invert_yaxis()
    if cases[0] in comparison.error_cases:
        _spread_decades(ax, "x", [gap for found in gaps for gap in found])
    return ax


def plot_ecdf(comparison: Comparison, case: Cases = None, target: float = 0.01, ax: "Axes | None" = None) -> "Axes":
    """Draw the share of runs that have reached a target, against the budget spent.

    Args:
        comparison: From ``compare`` or ``load_comparison``.
        case: Its name, or several names to pool. By default all cases are pooled, but for any whose gaps are errors
            while the others' are percentages.
        target: The gap to reach: a fraction, or an error where the reference is near 0.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    cases = _pooled(comparison, case)
    groups = _by_algorithm(comparison, cases)
    ax = prepared(ax, _unit(comparison), f"% of runs within {target_name(comparison, cases, target)}")
    _, steps = _steps(comparison, groups)
    for index, (name, runs) in enumerate(groups.items()):
        hits = [time_to_target(comparison, run, target) for run in runs]
        shares = 100 * np.searchsorted(np.sort(hits), steps, side="right") / max(len(runs), 1)
        ax.plot(steps, shares, label=label(name), markevery=_marks(index), **series(index))
    ax.set(xscale="log", ylim=(-3, 103))
    legend_above(ax)
    return ax


def plot_yield_against_bins(
    comparison: Comparison, study: str | None = None, tolerance: float | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw each algorithm's median good assemblies against the bin count.

    Args:
        comparison: From ``compare`` or ``load_comparison``.
        study: Its name, which may be left out if the grid has only one.
        tolerance: The limit, which may be left out likewise.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    cases = [
        case for case in yield_cases(comparison) if study in (None, case.study) and tolerance in (None, case.tolerance)
    ]
    ax = _plot_yield(comparison, cases, "bins", lambda case: case.bins, ax)
    ax.locator_params(axis="x", integer=True)
    return ax


def plot_yield_against_limit(
    comparison: Comparison, study: str | None = None, bins: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw each algorithm's median good assemblies against the limit.

    Args:
        comparison: From ``compare`` or ``load_comparison``.
        study: Its name, which may be left out if the grid has only one.
        bins: The count, which may be left out likewise.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    cases = [case for case in yield_cases(comparison) if study in (None, case.study) and bins in (None, case.bins)]
    return _plot_yield(
        comparison, [case for case in cases if case.tolerance], "limit, ±", lambda case: case.tolerance, ax
    )


def yield_cases(comparison: Comparison) -> list[CaseRecord]:
    """The cases whose F is minus the good assemblies."""
    return [case for case in comparison.grid.cases if counts_good(case.objective)]


def reference_name(comparison: Comparison, cases: Sequence[str]) -> str:
    """What the gaps of these cases are measured from, in a word or two."""
    names = {"proven": "optimum", "given": "optimum"}
    kinds = (comparison.references[case].kind for case in cases)
    return " or ".join(dict.fromkeys(names.get(kind, kind) for kind in kinds))


def target_name(comparison: Comparison, cases: Sequence[str], target: float) -> str:
    """What a gap of ``target`` is on these cases: a percentage, an error, or either."""
    kinds = sorted({case in comparison.error_cases for case in cases})
    if not target:
        kinds = kinds[:1]
    return " or ".join(f"error {target:g}" if is_error else f"{100 * target:g} %" for is_error in kinds)


def _plot_yield(
    comparison: Comparison,
    cases: list[CaseRecord],
    name: str,
    position: Callable[[CaseRecord], float | None],
    ax: "Axes | None",
) -> "Axes":
    cases = sorted(cases, key=lambda case: position(case) or 0)
    positions = [position(case) or 0 for case in cases]
    if not cases or len(set(positions)) < len(cases) or len({case.study for case in cases}) > 1:
        raise InputError(
            "The plot needs one case of yield at each position, "
            f"and found {listing(case.name for case in cases) or 'none'}. "
            "Choose the study, and the tolerance or the bins."
        )
    ax = prepared(ax, name, "good assemblies, expected")
    for index, algorithm in enumerate(comparison.grid.algorithms):
        values = [[abs(run.value or 0) for run in comparison.select(case.name, algorithm.name)] for case in cases]
        ax.plot(
            positions,
            [np.median(by_seed) if by_seed else np.nan for by_seed in values],
            label=label(algorithm.name),
            **series(index),
        )
    best = [abs(comparison.references[case.name].value or 0) for case in cases]
    shown = reference_name(comparison, [case.name for case in cases])
    ax.plot(positions, best, "_", color="black", markersize=12, markeredgewidth=1.5, label=shown)
    legend_above(ax, 5)
    return ax


def _pooled(comparison: Comparison, case: Cases) -> list[str]:
    """The cases that a plot draws. Their gaps are all errors, or all fractions."""
    if case is None:
        return [name for name in comparison.references if name not in comparison.error_cases] or list(
            comparison.references
        )
    cases = [case] if isinstance(case, str) else list(case)
    for name in cases:
        check_choice("case", name, comparison.references)
    if len({name in comparison.error_cases for name in cases}) != 1:
        raise InputError(
            f"A plot pools either percentages or errors, and was given the cases {listing(cases) or 'none'}. "
            "Draw those in comparison.error_cases apart."
        )
    return cases


def _by_algorithm(comparison: Comparison, cases: Sequence[str]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {algorithm.name: [] for algorithm in comparison.grid.algorithms}
    for run in comparison.runs:
        if run.case in cases:
            groups[run.algorithm].append(run)
    return groups


def _scale(comparison: Comparison, cases: Sequence[str]) -> int:
    return 1 if cases[0] in comparison.error_cases else 100


def _spread_decades(ax: "Axes", name: Literal["x", "y"], errors: Sequence[float]) -> None:
    """Make an axis logarithmic if the errors span two decades. It turns linear near 0 if that has to be shown."""
    errors = list(filter(math.isfinite, errors))
    sizes = [abs(error) for error in errors if error]
    if not sizes or max(sizes) < 100 * min(sizes):
        return
    if min(errors) > 0:
        ax.set(**{f"{name}scale": "log"})
        return
    finest = 10.0 ** math.floor(math.log10(max(min(sizes), 1e-100 * max(sizes))))
    getattr(ax, f"set_{name}scale")("symlog", linthresh=finest)
    ax.set(**{f"{name}lim": (min(2 * min(errors), -finest / 2), max(2 * max(errors), finest / 2))})
    getattr(ax, f"{name}axis").get_major_locator().set_params(numticks=7)


def _marks(index: int) -> list[int]:
    """Where a curve has its markers. They are staggered, so that curves which coincide all show."""
    return [*range(3 * index % 15, _STEPS - 4, 15), _STEPS - 1]


def _unit(comparison: Comparison) -> str:
    return "evaluations" if comparison.grid.budget else "seconds"


def _gap_label(comparison: Comparison, cases: Sequence[str], is_pool: bool) -> str:
    name = reference_name(comparison, cases)
    name = "reference" if " or " in name else name  # several kinds would outgrow the axis
    is_part = len(cases) < len(comparison.references) and is_pool
    part = f" ({len(cases)} of {len(comparison.references)} cases)" if is_part else ""
    return f"error, F - {name}{part}" if cases[0] in comparison.error_cases else f"gap to {name}, %{part}"


def _steps(comparison: Comparison, groups: dict[str, list[Run]]) -> tuple[int, list[float]]:
    """Which entry of a curve's points is the budget, and where to read the curves."""
    budgets = comparison.grid.budgets
    longest = max((budgets[run.case] or 0 for runs in groups.values() for run in runs), default=comparison.grid.budget)
    axis, end = (0, longest) if longest else (1, comparison.grid.seconds or 1.0)
    start = min((run.curve[0][axis] for runs in groups.values() for run in runs if run.curve), default=end / 100)
    return axis, np.geomspace(min(max(start, end / 1e4), end / 2), end, _STEPS).tolist()
