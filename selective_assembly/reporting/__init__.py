"""Plots and reports. Each is imported when it is first used, so that a plan's page does not load the comparisons."""

from importlib import import_module
from typing import TYPE_CHECKING

_MODULES = {
    "plot_convergence": "comparison_plots",
    "plot_cost_against_yield": "line_plots",
    "plot_cover": "stock_summary",
    "plot_critical_difference": "comparison_diagrams",
    "plot_ecdf": "comparison_plots",
    "plot_fronts": "comparison_diagrams",
    "plot_gaps": "comparison_plots",
    "plot_yield_against_bins": "comparison_plots",
    "plot_yield_against_limit": "comparison_plots",
    "write_comparison": "comparison_files",
    "write_iohanalyzer": "comparison_iohanalyzer",
}

if TYPE_CHECKING:
    from selective_assembly.reporting.comparison_diagrams import plot_critical_difference as plot_critical_difference
    from selective_assembly.reporting.comparison_diagrams import plot_fronts as plot_fronts
    from selective_assembly.reporting.comparison_files import write_comparison as write_comparison
    from selective_assembly.reporting.comparison_iohanalyzer import write_iohanalyzer as write_iohanalyzer
    from selective_assembly.reporting.comparison_plots import plot_convergence as plot_convergence
    from selective_assembly.reporting.comparison_plots import plot_ecdf as plot_ecdf
    from selective_assembly.reporting.comparison_plots import plot_gaps as plot_gaps
    from selective_assembly.reporting.comparison_plots import plot_yield_against_bins as plot_yield_against_bins
    from selective_assembly.reporting.comparison_plots import plot_yield_against_limit as plot_yield_against_limit
    from selective_assembly.reporting.line_plots import plot_cost_against_yield as plot_cost_against_yield
    from selective_assembly.reporting.stock_summary import plot_cover as plot_cover
else:
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_MODULES]
