"""Plots of one lot and what is made of it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Characteristic
from selective_assembly.reporting.style import BLUE, GREY, ORANGE, legend_above, prepared, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BARS = 40


def plot_readings(name: str, readings: Array, edges: Sequence[float], leftovers: Array | None, ax: "Axes") -> None:
    prepared(ax, name, "parts")
    bars = _bars(readings)
    ax.stairs(np.histogram(readings, bars)[0], bars, fill=True, color=GREY, label="usable parts")
    if leftovers is not None:
        ax.stairs(np.histogram(leftovers, bars)[0], bars, fill=True, color=BLUE, label="leftovers")
        legend_above(ax)
    ax.locator_params(axis="x", nbins=5)
    ax.locator_params(axis="y", integer=True)
    if edges:
        ax.vlines(edges, 0, 1, transform=ax.get_xaxis_transform(), color=BLUE, linewidth=0.9)
        middles, shown = np.add(edges[:-1], edges[1:]) / 2, -np.inf
        for number, middle in enumerate(middles, 1):
            if middle - shown > (edges[-1] - edges[0]) / (36 if number < 10 else 20):  # else numbers collide
                ax.text(middle, 1.02, str(number), transform=ax.get_xaxis_transform(), ha="center", color=BLUE)
                shown = middle


def plot_before_and_after(
    characteristic: Characteristic, before: Array, after: Array, weights: Array | None, name: str, ax: "Axes"
) -> None:
    prepared(ax, characteristic.name, "% of assemblies")
    limits = characteristic.limits
    defined = np.concatenate([before, after])
    defined = defined[np.isfinite(defined)]
    ends = [*limits, *(np.quantile(defined, [0.001, 0.999]) if defined.size else [0.0])]
    bars = _aligned_bars(limits, np.inf if characteristic.upper is None else characteristic.upper, min(ends), max(ends))

    def heights(values: Array, own: Array) -> Array:
        finite = np.isfinite(values)
        return np.asarray(100 * np.histogram(values[finite], bars, weights=own[finite])[0] / (own.sum() or 1))

    ax.stairs(heights(before, np.ones(len(before))), bars, fill=True, color=GREY, label="unsorted")
    weights = np.ones(len(after)) if weights is None else weights
    ax.stairs(heights(after, weights), bars, color=BLUE, linewidth=1.6, label=name)
    if limits:
        ax.vlines(limits, 0, 1, transform=ax.get_xaxis_transform(), color=ORANGE, linestyle="--", label="limits")
    ax.locator_params(axis="x", nbins=5)
    legend_above(ax)


def plot_sweep(plan: Plan, ax: "Axes") -> None:
    prepared(ax, "bins", "good assemblies, expected")
    counts = [each.bins for each in plan.sweep]
    ax.plot(counts, [each.assemblies for each in plan.sweep], label="plan", **series(0))
    ax.axhline(plan.unsorted, color=ORANGE, linestyle="--", label="unsorted")
    ax.axhline(plan.possible, color="black", linestyle=":", label="possible")
    ax.set(ylim=(0, 1.05 * plan.possible), xticks=counts[:: len(counts) // 12 + 1])
    legend_above(ax)


def plot_ladder(rungs: Mapping[str, float], possible: int, ax: "Axes") -> None:
    prepared(ax, f"good assemblies of {possible:,} possible", "")
    bars = ax.barh(list(rungs), list(rungs.values()), color=[GREY] + [BLUE] * (len(rungs) - 1), height=0.6)
    ax.bar_label(bars, [f"{each:,.1f}" for each in rungs.values()], padding=3)
    ax.set_xlim(0, 1.25 * possible)
    ax.locator_params(axis="x", nbins=4)
    ax.invert_yaxis()


def _aligned_bars(limits: Sequence[float], upper: float, low: float, high: float) -> Array:
    """No bar straddles a limit, or good assemblies would seem to lie beyond it."""
    width = (high - low) / _BARS or abs(low) / 1000 or 1.0
    if len(limits) == 2 and limits[1] - limits[0] > width / 20:
        width = (limits[1] - limits[0]) / np.ceil((limits[1] - limits[0]) / width)
    origin = limits[0] if limits else low
    bars = origin + width * np.arange((low - origin) // width - 1, (high - origin) // width + 3)
    # Limits include their ends.
    return np.asarray(bars + 1e-6 * width * np.where(bars >= upper - width / 4, 1, -1))


def _bars(values: Array) -> Array:
    """Bars span whole steps of a coarse gauge, or their heights would alternate."""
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
