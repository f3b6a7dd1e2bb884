"""Draw docs/concepts.svg from the tutorial's lot, with the edges and rows that the package finds for it."""

from itertools import pairwise
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import selective_assembly as sa
from selective_assembly.arrays import Array
from selective_assembly.model.bins import bin_numbers
from selective_assembly.reporting.style import BLUE, ORANGE

PICTURE = Path(__file__).parent.parent / "docs" / "concepts.svg"
MICROMETRES = {  # over 12 mm; whole numbers, so that a pair on a limit is counted exactly
    "sleeve": np.array([11, 3, 16, 9, 5, 13, 7, 18, 10]),
    "plunger": np.array([-6, 1, -2, 7, 3, -4, 0, -8, 5, -1]),
}
LOWER, UPPER = 7, 13
BINS = 3


def draw_bins(name: str, edges: list[float], ax: Axes) -> None:
    ax.plot(MICROMETRES[name], np.zeros(len(MICROMETRES[name])), "o", color="black", markersize=5)
    # Half a step down, since a reading on an edge belongs to the upper bin.
    sides = [edge - 0.5 for edge in edges[:-1]] + [edges[-1] + 0.5]
    for number, (left, right) in enumerate(pairwise(sides), 1):
        ax.add_patch(Rectangle((left, -1), right - left, 2.6, facecolor=f"{BLUE}18", edgecolor=BLUE))
        ax.text((left + right) / 2, 0.7, f"bin {number}", ha="center", color=BLUE)
    ax.set_xticks(sides, [f"{12 + edge / 1000:.3f}" for edge in edges])
    ax.set(yticks=[], ylim=(-1.05, 1.7), xlabel=f"{name}, mm")
    ax.spines[:].set_visible(False)


def draw_shares(shares: Array, plan: sa.Plan, ax: Axes) -> None:
    for (sleeve, plunger), share in np.ndenumerate(shares):
        ax.add_patch(Rectangle((plunger + 0.5, sleeve + 0.5), 1, 1, facecolor=(BLUE, share / 2), edgecolor="white"))
        ax.text(plunger + 1, sleeve + 1, f"{share:.0%}".replace("%", " %"), ha="center", va="center")
    for row in plan.rows:
        corner = (row.bins["plunger"] - 0.46, row.bins["sleeve"] - 0.46)
        ax.add_patch(Rectangle(corner, 0.92, 0.92, fill=False, edgecolor=ORANGE, linewidth=2))
    numbers, ends = range(1, BINS + 1), (0.5, BINS + 0.5)
    ax.set(xticks=numbers, yticks=numbers, xlim=ends, ylim=ends[::-1], xlabel="plunger's bin", ylabel="sleeve's bin")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def draw_rows(plan: sa.Plan, ax: Axes) -> None:
    ax.axis("off")
    for index, row in enumerate(plan.rows):
        bins = f"sleeve {row.bins['sleeve']} with plunger {row.bins['plunger']}"
        ax.text(0, 0.93 - 0.27 * index, f"row {index + 1}: {bins}", color=ORANGE)
        ax.text(0, 0.82 - 0.27 * index, f"builds {row.quantity}, of which {row.good:.1f} are good")
    ax.text(0, -0.08, f"{plan.assemblies:.1f} good in all. The bound is {plan.bound:.1f},\nso the plan is optimal.")


def main() -> None:
    clearance = {"formula": "sleeve - plunger", "lower": LOWER, "upper": UPPER}
    components = {name: {"resolution": 1} for name in MICROMETRES}
    study = sa.Study.from_mapping({"components": components, "characteristics": {"clearance": clearance}})
    plan = sa.plan_bins(study, sa.Lot.from_arrays(study, MICROMETRES), BINS, algorithm="exact")
    sleeves, plungers = (
        [readings[bin_numbers(plan.edges[name], readings) == number] for number in range(1, BINS + 1)]
        for name, readings in MICROMETRES.items()
    )
    clearances = [[np.subtract.outer(sleeve, plunger) for plunger in plungers] for sleeve in sleeves]
    shares = np.array([[np.mean((pairs >= LOWER) & (pairs <= UPPER)) for pairs in line] for line in clearances])

    figure = Figure(figsize=(9.2, 2.7), layout="constrained")
    mosaic = [["sleeve", "shares", "rows"], ["plunger", "shares", "rows"]]
    axes = figure.subplot_mosaic(mosaic, width_ratios=[1.45, 1, 1.1], gridspec_kw={"wspace": 0.08})  # type: ignore[arg-type]
    for name in MICROMETRES:
        draw_bins(name, plan.edges[name], axes[name])
    draw_shares(shares, plan, axes["shares"])
    draw_rows(plan, axes["rows"])
    titles = {"sleeve": "Edges cut parts into bins", "shares": "Each pair has a share", "rows": "A plan chooses rows"}
    for name, title in titles.items():
        axes[name].set_title(title, loc="left", fontweight="bold", fontsize=10.5)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "concepts"}):
        figure.savefig(PICTURE, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
