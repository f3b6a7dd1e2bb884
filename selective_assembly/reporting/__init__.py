"""Plots and reports. matplotlib is loaded only when something is drawn."""

from selective_assembly.reporting.comparison_diagrams import plot_critical_difference, plot_fronts
from selective_assembly.reporting.comparison_files import write_comparison
from selective_assembly.reporting.comparison_iohanalyzer import write_iohanalyzer
from selective_assembly.reporting.comparison_plots import (
    plot_convergence,
    plot_ecdf,
    plot_gaps,
    plot_yield_against_bins,
    plot_yield_against_limit,
)
from selective_assembly.reporting.line_plots import plot_cost_against_yield
from selective_assembly.reporting.stock_summary import plot_cover

__all__ = [
    "plot_convergence",
    "plot_cost_against_yield",
    "plot_cover",
    "plot_critical_difference",
    "plot_ecdf",
    "plot_fronts",
    "plot_gaps",
    "plot_yield_against_bins",
    "plot_yield_against_limit",
    "write_comparison",
    "write_iohanalyzer",
]
