"""Plots of one lot and what is made of it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.design.outcomes import Outcomes
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.evaluation import evaluate
from selective_assembly.reporting.style import BLUE, GREY, ORANGE, label, legend_above, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BARS = 40
_LETTERS_ACROSS = 44  # that fit along the top of a plot, spaces included


def plot_readings(name: str, readings: Array, edges: Sequence[float], leftovers: Array | None, ax: "Axes") -> None:
    """A histogram of one dimension, with any edges, and with any leftovers drawn over it."""
    prepared(ax, name, "parts")
    bars = _bars(readings)
    ax.stairs(np.histogram(readings, bars)[0], bars, fill=True, color=GREY, label="usable parts")
    if leftovers is not None:
        ax.stairs(np.histogram(leftovers, bars)[0], bars, fill=True, color=BLUE, label="leftovers")
        legend_above(ax)
    ax.locator_params(axis="x", nbins=5)
    ax.locator_params(axis="y", nbins=4, integer=True)
    if edges:
        ax.vlines(edges, 0, 1, transform=ax.get_xaxis_transform(), color=BLUE, linewidth=0.9)


def plot_labelled_edges(
    name: str, readings: Array, edges: Sequence[float], labels: Mapping[int, str], ax: "Axes"
) -> None:
    """The histogram with its edges. ``labels`` name bins by their numbers; one that would collide is left out."""
    plot_readings(name, readings, edges, None, ax)
    letter, taken = float(np.ptp(ax.get_xlim())) / _LETTERS_ACROSS, -np.inf
    for number, text in labels.items():
        middle, half = (edges[number - 1] + edges[number]) / 2, letter * (len(text) + 0.2) / 2
        if middle - half > taken:
            ax.text(middle, 1.02, label(text), transform=ax.get_xaxis_transform(), ha="center", color=BLUE)
            taken = middle + half


def plot_grades(name: str, counts: Mapping[str, int], ax: "Axes") -> None:
    """A bar for the parts of each grade."""
    prepared(ax, f"grade of {name}", "parts")
    bars = ax.bar(range(len(counts)), list(counts.values()), color=GREY, tick_label=list(map(label, counts)))
    ax.bar_label(bars, [f"{count:,}" for count in counts.values()])
    ax.locator_params(axis="y", nbins=4, integer=True)


def plot_before_and_after(
    characteristic: Characteristic, before: Outcomes | None, after: Outcomes | None, ax: "Axes"
) -> None:
    """The characteristic's histograms in unsorted and in sorted assembly, against its limits."""
    prepared(ax, characteristic.name, "% of assemblies")
    limits = characteristic.limits
    drawn: list[tuple[Array, Array, dict[str, Any]]] = []
    for outcomes, style in (
        (before, {"label": "unsorted", "fill": True, "color": GREY}),
        (after, {"label": "sorted", "linewidth": 1.6, "color": BLUE}),
    ):
        if outcomes is not None:
            values = np.broadcast_to(evaluate(characteristic.formula, outcomes.readings), outcomes.weights.shape)
            defined = np.isfinite(values)
            drawn.append((values[defined], 100 * outcomes.weights[defined], style))
    tails = [end for values, *_ in drawn if values.size for end in np.quantile(values, [0.001, 0.999])]
    ends = [*limits, *tails] or [0.0]
    bars = _aligned_bars(limits, np.inf if characteristic.upper is None else characteristic.upper, min(ends), max(ends))
    for values, weights, keywords in drawn:
        # np.histogram would sort the values, which takes longer than the drawing.
        heights = np.bincount(np.searchsorted(bars, values), weights, minlength=len(bars) + 1)[1:-1]
        ax.stairs(heights, bars, **keywords)
    if limits:
        ax.vlines(limits, 0, 1, transform=ax.get_xaxis_transform(), color=ORANGE, linestyle="--", label="limits")
    ax.locator_params(nbins=5)
    legend_above(ax)


def plot_ways(good: Mapping[str, float], possible: int, ax: "Axes") -> None:
    """A bar for each way of assembling, unsorted first."""
    prepared(ax, f"good assemblies of {possible:,} possible", "")
    bars = ax.barh(list(good), list(good.values()), color=[GREY] + [BLUE] * (len(good) - 1), height=0.6)
    ax.bar_label(bars, [f"{assemblies:,.1f}" for assemblies in good.values()], padding=3)
    ax.set_xlim(0, 1.25 * possible)
    ax.locator_params(axis="x", nbins=4)
    ax.invert_yaxis()


def _aligned_bars(limits: Sequence[float], upper: float, low: float, high: float) -> Array:
    """A histogram's bars, of which none straddles a limit, or good assemblies would seem to lie beyond it."""
    width = (high - low) / _BARS or abs(low) / 1000 or 1.0
    if len(limits) == 2 and limits[1] - limits[0] > width / 20:
        width = (limits[1] - limits[0]) / np.ceil((limits[1] - limits[0]) / width)
    origin = limits[0] if limits else low
    bars = origin + width * np.arange((low - origin) // width - 1, (high - origin) // width + 3)
    # Limits include their ends.
    return np.asarray(bars + 1e-6 * width * np.where(bars >= upper - width / 4, 1, -1))


def _bars(values: Array) -> Array:
    """A histogram's bars. They span whole steps of a coarse gauge, or their heights would alternate."""
    low, high = values.min(), values.max()
    if high <= low:
        margin = abs(low) / 1000 or 1.0
        return np.array([low - margin, low + margin])
    width = (high - low) / min(_BARS, max(2 * len(values) ** 0.5, 8))
    steps = np.diff(np.unique(values[:5000]))
    steps = steps[steps > 1e-6 * width]
    step = steps.min() if steps.size else 0.0
    if step < width / 20:
        step = width
    width = np.ceil(width / step - 1e-6) * step
    return np.asarray(low - step / 2 + width * np.arange((high - low + step) // width + 2))
