"""The files of a comparison."""

import io
import warnings
from pathlib import Path

from selective_assembly.benchmarking.results import Comparison
from selective_assembly.benchmarking.statistics import Analysis, analyse
from selective_assembly.files.output import write_files
from selective_assembly.files.sheets.sheet import Sheet, to_csv
from selective_assembly.reporting.comparison.diagrams import draw_critical_difference, figure_for_diagram
from selective_assembly.reporting.comparison.iohanalyzer import write_iohanalyzer
from selective_assembly.reporting.comparison.markup import table_files
from selective_assembly.reporting.comparison.summary import summarise_comparison
from selective_assembly.reporting.comparison.tables import TABLES, comparison_tables
from selective_assembly.reporting.page import to_page
from selective_assembly.reporting.summary import Summary
from selective_assembly.text import PathLike

IOHANALYZER = "iohanalyzer"  # a folder
_DIAGRAM, _FRONTS = "critical_difference.pdf", "fronts.csv"
FILES = (
    "runs.csv",
    "report.html",
    _DIAGRAM,
    _FRONTS,
    *(f"{name}.{kind}" for name in TABLES for kind in ("csv", "md", "tex")),
)


def write_comparison(comparison: Comparison, folder: PathLike) -> None:
    """Write all that the command's ``--out`` does, but for the store.

    That is runs.csv, report.html, each table as CSV, Markdown and LaTeX, critical_difference.pdf, the folder
    iohanalyzer, and for several objectives fronts.csv.

    Args:
        comparison: From ``compare`` or ``load_comparison``.
        folder: It is made if it is missing.
    """
    analysis = analyse(comparison)
    files = comparison_files(comparison, analysis, summarise_comparison(comparison, analysis))
    write_files({Path(folder) / name: content for name, content in files.items()})
    write_iohanalyzer(comparison, Path(folder) / IOHANALYZER)


def comparison_files(comparison: Comparison, analysis: Analysis, summary: Summary) -> dict[str, str | bytes]:
    """The contents of the comparison's files, by their names in ``FILES``."""
    rows = comparison.rows()
    files: dict[str, str | bytes] = {
        "runs.csv": to_csv(Sheet.of_rows(list(rows[0]), (list(row.values()) for row in rows))) if rows else "",
        "report.html": to_page(summary),
    }
    if analysis.pairs:
        files[_DIAGRAM] = _diagram(analysis)
    if any(run.front for run in comparison.runs):
        files[_FRONTS] = _fronts(comparison)
    for name, table in comparison_tables(comparison, analysis).items():
        files |= table_files(name, table)
    return files


def _diagram(analysis: Analysis) -> bytes:
    from matplotlib.figure import Figure

    figure, document = Figure(**figure_for_diagram(len(analysis.ranks))), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|constrained_layout")
        draw_critical_difference(analysis, None, figure.add_subplot())
        figure.savefig(document, format="pdf", metadata={"CreationDate": None})
    return document.getvalue()


def _fronts(comparison: Comparison) -> str:
    count = max(case.objectives for case in comparison.grid.cases)
    header = ["case", "algorithm", "seed", *(f"F{number}" for number in range(1, count + 1)), "X"]
    rows = (
        [
            run.case,
            run.algorithm,
            run.seed,
            *(point.values + [None] * count)[:count],
            " ".join(map(str, point.candidate)),
        ]
        for run in comparison.runs
        for point in run.front
    )
    return to_csv(Sheet.of_rows(header, rows))
