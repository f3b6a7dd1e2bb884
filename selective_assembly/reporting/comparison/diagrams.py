"""The critical-difference diagram, and the fronts of several objectives."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from selective_assembly.benchmarking.fronts import best_front, values_of
from selective_assembly.benchmarking.rank_tests import MIN_BLOCKS
from selective_assembly.benchmarking.results import CaseRecord, Comparison
from selective_assembly.benchmarking.statistics import Analysis, analyse
from selective_assembly.errors import InputError, check_choice, listing, quote
from selective_assembly.reporting.style import BLUE, GREY, label, legend_above, prepared, series
from selective_assembly.scoring.objectives import is_maximised, label_of
from selective_assembly.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_critical_difference(comparison: Comparison, blocks: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw the algorithms on a line of mean ranks. A bar joins those that Nemenyi's test cannot tell apart.

    Args:
        comparison: Of at least two algorithms.
        blocks: "cases" ranks each case's median gaps, and "runs" each case with each seed. By default it is
            "cases" if there are at least six.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    return draw_critical_difference(analyse(comparison), blocks, ax)


def draw_critical_difference(analysis: Analysis, blocks: str | None, ax: "Axes | None") -> "Axes":
    """Draw the diagram of ``plot_critical_difference`` from an analysis at hand."""
    blocks = blocks or ("cases" if analysis.by_case.blocks >= MIN_BLOCKS else "runs")
    check_choice("blocks", blocks, ("cases", "runs"))
    tests = analysis.by_case if blocks == "cases" else analysis
    if tests.critical_difference is None:
        raise InputError("The diagram needs two algorithms that share a case and a seed. Compare at least two.")
    names = sorted(tests.ranks, key=tests.ranks.__getitem__)
    ranks, count = [tests.ranks[name] for name in names], len(names)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(**figure_for_diagram(count)).add_subplot()
    groups = indistinct_groups(ranks, tests.critical_difference)
    for row, (first, last) in enumerate(groups, 1):
        ax.plot([ranks[first], ranks[last]], [row / 2] * 2, color=BLUE, linewidth=4, solid_capstyle="round", zorder=3)
    for index, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        _draw_name(ax, f"{label(name)} ({rank:.2f})", rank, index, count, below=len(groups) / 2)
    ax.set(xlim=(1, count), ylim=(len(groups) / 2 + (count + 1) // 2 + 0.5, 0), yticks=[])
    ax.set_xticks(range(1, count + 1, 1 + count // 13))
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    over = counted(tests.blocks, "case") if blocks == "cases" else f"{counted(tests.blocks, 'block')} of case and seed"
    ax.set_xlabel(f"mean rank over {over}\ncritical difference {tests.critical_difference:.2f}")
    return ax


def _draw_name(ax: "Axes", text: str, rank: float, index: int, count: int, below: float) -> None:
    """Draw one algorithm's name. The better half of the names stand on the left, so that no lines cross."""
    left = index < (count + 1) // 2
    depth, edge = below + (index + 1 if left else count - index), 1 if left else count
    ax.plot([rank, rank, edge], [0, depth, depth], color="black", linewidth=0.8, clip_on=False)
    placement: dict[str, Any] = {"xytext": (-3 if left else 3, 0), "ha": "right" if left else "left", "va": "center"}
    ax.annotate(text, (edge, depth), textcoords="offset points", **placement)


def indistinct_groups(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The first and last index of each longest run of rising ``ranks`` that spans at most ``difference``."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = int(np.searchsorted(ranks, rank + difference, side="right")) - 1
        if last > (groups[-1][1] if groups else 0) and last > first:
            groups.append((first, last))
    return groups


def diagram_height(algorithms: int) -> float:
    """The height that a critical difference diagram needs, in inches."""
    return 1.1 + 0.18 * algorithms


def figure_for_diagram(algorithms: int) -> dict[str, Any]:
    """The keywords of a figure that fits a paper's page."""
    return {"figsize": (6.0, diagram_height(algorithms)), "layout": "constrained"}


def plot_fronts(
    comparison: Comparison, case: str | None = None, seed: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw a front of each algorithm, and the best of all runs, in the first two objectives.

    Args:
        comparison: Of cases with several objectives.
        case: Its name, which may be left out if the grid has only one.
        seed: Whose fronts to draw. By default, each algorithm's run of median hypervolume.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    cases = {record.name: record for record in comparison.grid.cases if record.objectives > 1}
    if case is None and len(cases) != 1:
        raise InputError(f"The plot needs one case of several objectives, and found {listing(cases) or 'none'}.")
    check_choice("case", case := case or next(iter(cases)), cases)
    if seed is not None and seed not in comparison.grid.seeds:
        raise InputError(f"The grid has no seed {quote(seed)}. Use one of {listing(comparison.grid.seeds)}.")
    labels, signs = _objective_axes(cases[case])
    ax = prepared(ax, *labels)
    if (best := best_front(comparison.select(case))).size:
        ax.plot(*(best[:, :2] * signs).T, "o", color=GREY, markersize=9, label="best of all runs")
    for index, algorithm in enumerate(comparison.grid.algorithms):
        runs = [run for run in comparison.select(case, algorithm.name) if run.front and seed in (None, run.seed)]
        if runs:
            median = sorted(runs, key=lambda run: run.value or 0)[len(runs) // 2]
            # Steps show the region that a front dominates, which only two objectives have in the plane.
            style: dict[str, Any] = series(index) | (
                {"drawstyle": "steps-post"} if best.shape[1] == 2 else {"linestyle": "none"}
            )
            ax.plot(*(values_of(median.front)[:, :2] * signs).T, label=label(algorithm.name), **style)
    legend_above(ax, 3)
    return ax


def _objective_axes(case: CaseRecord) -> tuple[list[str], list[int]]:
    """The first two objectives' labels, and the signs that turn F into what they say."""
    names = (case.objective or "F1,F2").split(",")[:2]
    return list(map(label_of, names)), [-1 if is_maximised(name) else 1 for name in names]
