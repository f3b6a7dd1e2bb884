"""Plots and reports. Each is imported when it is first used, so that a plan's page does not load the comparisons."""

from typing import TYPE_CHECKING

from selective_assembly.lazy import lazy_names

_HOMES = {
    "plot_assemblies": "bench.result_plots",
    "plot_bins": "bench.result_plots",
    "plot_convergence": "comparison.plots",
    "plot_cost_against_yield": "design.line_plots",
    "plot_cover": "design.stock_summary",
    "plot_critical_difference": "comparison.diagrams",
    "plot_ecdf": "comparison.plots",
    "plot_fronts": "comparison.diagrams",
    "plot_gaps": "comparison.plots",
    "plot_sweep": "bench.result_plots",
    "plot_yield_against_bins": "comparison.plots",
    "plot_yield_against_limit": "comparison.plots",
    "write_comparison": "comparison.files",
    "write_iohanalyzer": "comparison.iohanalyzer",
}

if TYPE_CHECKING:
    from selective_assembly.reporting.bench.result_plots import plot_assemblies as plot_assemblies
    from selective_assembly.reporting.bench.result_plots import plot_bins as plot_bins
    from selective_assembly.reporting.bench.result_plots import plot_sweep as plot_sweep
    from selective_assembly.reporting.comparison.diagrams import plot_critical_difference as plot_critical_difference
    from selective_assembly.reporting.comparison.diagrams import plot_fronts as plot_fronts
    from selective_assembly.reporting.comparison.files import write_comparison as write_comparison
    from selective_assembly.reporting.comparison.iohanalyzer import write_iohanalyzer as write_iohanalyzer
    from selective_assembly.reporting.comparison.plots import plot_convergence as plot_convergence
    from selective_assembly.reporting.comparison.plots import plot_ecdf as plot_ecdf
    from selective_assembly.reporting.comparison.plots import plot_gaps as plot_gaps
    from selective_assembly.reporting.comparison.plots import plot_yield_against_bins as plot_yield_against_bins
    from selective_assembly.reporting.comparison.plots import plot_yield_against_limit as plot_yield_against_limit
    from selective_assembly.reporting.design.line_plots import plot_cost_against_yield as plot_cost_against_yield
    from selective_assembly.reporting.design.stock_summary import plot_cover as plot_cover
else:
    __all__ = list(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
