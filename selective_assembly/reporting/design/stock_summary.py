"""Which sizes to stock: how many assemblies each number of sizes serves, and how the demand divides."""

from functools import partial
from typing import TYPE_CHECKING

from selective_assembly.design.stock import Stock
from selective_assembly.files.sheets.sheet import Sheet
from selective_assembly.model.decimals import decimals_in
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench.lot_sections import limits_line, lot_line
from selective_assembly.reporting.style import GREY, legend_above, prepared, series
from selective_assembly.reporting.summary import Column, Picture, Section, Summary, SummaryTable, fixed, percent
from selective_assembly.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def summarise_stock(study: Study, lot: Lot, stock: Stock) -> Summary:
    """Summarise the sizes to stock. The headline is the fewest sizes that serve as many as any number tried."""
    best = max(stock.options, key=lambda option: option.assemblies)
    lines = [_proof_line(stock), f"The whole catalogue would serve {stock.bound:,}."]
    if not stock.bound:
        lines = ["No size fits any assembly. Check the formula, the limits, the sizes and their units."]
    cover = [
        Column("sizes", [option.kinds for option in stock.options], "d"),
        Column("assemblies", [option.assemblies for option in stock.options], ","),
        Column("% of the lot", [100 * option.assemblies / stock.possible for option in stock.options], ".1f"),
    ]
    if not all(option.optimal for option in stock.options):
        cover.append(Column("proven", ["yes" if option.optimal else "no" for option in stock.options]))
    picture = Picture("The assemblies that each number of sizes serves.", partial(plot_cover, stock))
    return Summary(
        f"{study.name}: which sizes of {stock.component} to stock",
        f"With {counted(best.kinds, 'size')}, {best.assemblies:,} of {counted(stock.possible, 'assembly')} can be "
        f"served ({percent(best.assemblies, stock.possible)}), counted from the readings.",
        [*lines, limits_line(study), lot_line(lot), *stock.notes],
        [Section("Assemblies served", table=SummaryTable(cover), pictures=[picture]), _demand_section(study, stock)],
    )


def stock_sheet(study: Study, stock: Stock) -> Sheet:
    """A line for each size of each option."""
    grades = study.components[study.index(stock.component)].size_grades
    header = ["kinds", "assemblies", "size", "quantity", "demand", *(["grade"] if grades else [])]
    rows = [
        [option.kinds, option.assemblies, size, quantity, share, *([grades[size]] if grades else [])]
        for option in stock.options
        for size, quantity, share in zip(option.sizes, option.quantities, option.demand, strict=True)
    ]
    return Sheet.of_rows(header, rows, {"size": _decimals(study, stock), "demand": 4})


def plot_cover(stock: Stock, ax: "Axes | None" = None) -> "Axes":
    """Plot the assemblies served against the number of sizes stocked.

    Args:
        stock: The result of ``choose_sizes``.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.
    """
    ax = prepared(ax, f"sizes of {stock.component} stocked", "assemblies served, % of the lot")
    shares = [100 * option.assemblies / stock.possible for option in stock.options]
    ax.plot([option.kinds for option in stock.options], shares, label="best sizes found", **series(0))
    ax.axhline(100 * stock.bound / stock.possible, color=GREY, linestyle="--", label="whole catalogue", zorder=1)
    ax.set_ylim(0, 104)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    legend_above(ax)
    return ax


def _proof_line(stock: Stock) -> str:
    if all(option.optimal for option in stock.options):
        return "Proven optimal: no other choice of as many sizes serves more."
    return (
        "Best found, not exact: an assembly takes several pieces, or the sizes that fit it are not neighbours. "
        "Where a choice is not marked as proven, another may serve more."
    )


def _demand_section(study: Study, stock: Stock) -> Section:
    sizes = sorted({size for option in stock.options for size in option.sizes})
    columns = [Column(stock.component, sizes, fixed(_decimals(study, stock)))]
    if grades := study.components[study.index(stock.component)].size_grades:
        columns.append(Column("grade", [grades[size] for size in sizes]))
    for option in stock.options:
        shares = dict(zip(option.sizes, option.demand, strict=True))
        columns.append(
            Column(str(option.kinds), [100 * shares[size] if size in shares else None for size in sizes], ".1f")
        )
    line = "Under each number of sizes: the ones to stock, with the percentage of the pieces that each supplies."
    return Section("Sizes and their demand", [line], SummaryTable(columns))


def _decimals(study: Study, stock: Stock) -> int:
    return max(map(decimals_in, study.catalogues[stock.component].sizes))
