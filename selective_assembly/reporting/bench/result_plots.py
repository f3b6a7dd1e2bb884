"""The plots of a plan or of picks that a report has, for use on their own."""

from typing import TYPE_CHECKING

from selective_assembly.design.review import before_and_after
from selective_assembly.errors import check_choice
from selective_assembly.matching.picks import Picks
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench import lot_plots
from selective_assembly.reporting.style import ORANGE, legend_above, prepared, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bins(study: Study, lot: Lot, plan: Plan, component: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw a histogram of one component's parts with the plan's edges; or, if it has only grades, a bar for each.

    Args:
        study, lot: What the plan was made for, or applied to.
        plan: From ``plan_bins`` or ``apply_plan``.
        component: Its name. By default, the first.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    drawn, ax = study.components[study.index(component or study.names[0])], prepared(ax, "", "")
    name, edges, counts = drawn.sort_dimension.label, plan.edges[drawn.name], plan.counts[drawn.name]
    labels = {number: str(drawn.bin_label(number, edges)) for number, held in enumerate(counts, 1) if held}
    if drawn.name in lot.graded:
        lot_plots.plot_grades(name, {text: counts[number - 1] for number, text in labels.items()}, ax)
    else:
        lot_plots.plot_labelled_edges(name, lot.parts[drawn.name].readings, edges, labels, ax)
    return ax


def plot_assemblies(
    study: Study, lot: Lot, result: Plan | Picks, characteristic: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw a characteristic's histogram in unsorted assembly and in the result's assemblies, against its limits.

    Args:
        study, lot: What the result was made for.
        result: A plan, or the picks of ``match_parts``.
        characteristic: Its name. By default, the first.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    by_name = {one.name: one for one in study.characteristics}
    check_choice("characteristic", name := characteristic or next(iter(by_name)), by_name)
    ax = prepared(ax, "", "")
    lot_plots.plot_before_and_after(by_name[name], *before_and_after(study, lot, result), ax)
    return ax


def plot_sweep(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    """Draw the good assemblies of the best plan for each bin count that was tried.

    Args:
        plan: From ``plan_bins``.
        ax: Where to draw. By default, on a new figure.

    Returns:
        The axes.
    """
    ax = prepared(ax, "bins", "good assemblies, expected")
    counts = [point.bins for point in plan.sweep]
    ax.plot(counts, [point.assemblies for point in plan.sweep], label="plan", **series(0))
    ax.axhline(plan.unsorted, color=ORANGE, linestyle="--", label="unsorted")
    ax.axhline(plan.possible, color="black", linestyle=":", label="possible")
    ax.set(ylim=(0, 1.05 * plan.possible), xticks=counts[:: len(counts) // 12 + 1])
    legend_above(ax)
    return ax
