"""Plots of a line's design."""

from typing import TYPE_CHECKING

from selective_assembly.design.costing import Design, Option
from selective_assembly.reporting.style import GREY, label, legend_above, prepared, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED = 3  # process combinations


def plot_cost_against_yield(design: Design, ax: "Axes | None" = None) -> "Axes":
    """Every option, with the cheapest process combinations joined across their bin counts."""
    ax = prepared(ax, "yield, % of the lot, simulated", "cost per good assembly")

    def points(options: list[Option]) -> tuple[list[float], list[float]]:
        return [100 * each.assemblies / design.size for each in options], [each.cost_per_good or 0 for each in options]

    options = [each for each in design.options if each.cost_per_good is not None]
    ax.plot(*points(options), ".", color=GREY, markersize=4, label="other options")
    for index, chosen in enumerate(list(dict.fromkeys(tuple(each.processes.values()) for each in options))[:_NAMED]):
        own = sorted((each for each in options if tuple(each.processes.values()) == chosen), key=lambda each: each.bins)
        ax.plot(*points(own), label=label(" ".join(chosen)), **series(index))
    if design.baseline and design.baseline.cost_per_good is not None:
        ax.plot(*points([design.baseline]), "*", color="black", markersize=9, label="unsorted")
    legend_above(ax, 3)
    return ax
