"""The table of F itself, which every paper prints."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from selective_assembly.benchmarking.results import CaseRecord, Comparison, Run
from selective_assembly.reporting.summary import Column, SummaryTable

_DIGITS = range(4, 13)  # significant ones; a case gets as few as tell its algorithms apart
_RANKED = ("best", "mean", "median", "worst")


class _Sample(NamedTuple):
    """One algorithm on one case. The figures are of its runs that ended feasible, and None without any."""

    case: str
    algorithm: str
    runs: int
    feasible: int
    figures: dict[str, float | None]


def values_table(comparison: Comparison) -> SummaryTable:
    """The best, mean, standard deviation, median and worst F for each case and algorithm, with the best marked.

    With several objectives they are hypervolumes, of which the greatest is the best.
    """
    groups: dict[tuple[str, str], list[Run]] = {}
    for run in comparison.runs:
        groups.setdefault((run.case, run.algorithm), []).append(run)
    rows: list[_Sample] = []
    forms: list[str] = []
    marked: dict[str, set[int]] = {name: set() for name in _RANKED}
    for case in comparison.grid.cases:
        entered = (groups.get((case.name, algorithm.name)) for algorithm in comparison.grid.algorithms)
        of_case = [_row(runs) for runs in entered if runs]
        for name in _RANKED:
            marked[name] |= {len(rows) + index for index in _leaders(of_case, name)}
        forms += [_form(of_case)] * len(of_case)
        rows += [_as_shown(row, case) for row in of_case]
    columns = [
        Column("case", [row.case for row in rows]),
        Column("algorithm", [row.algorithm for row in rows]),
        Column("runs", [row.runs for row in rows], ","),
    ]
    if any(case.constrained for case in comparison.grid.cases) or any(row.feasible < row.runs for row in rows):
        columns.append(Column("feasible", [row.feasible for row in rows], ","))
    for name in ("best", "mean", "std", "median", "worst"):
        cells = [row.figures[name] for row in rows]
        form = list(map(_short_form, cells)) if name == "std" else forms
        columns.append(Column(name, cells, form, frozenset(marked.get(name, ()))))
    return SummaryTable(columns)


def _row(runs: Sequence[Run]) -> _Sample:
    values = [run.value for run in runs if run.value is not None]
    measures = {"best": min, "mean": statistics.fmean, "median": statistics.median, "worst": max}
    # The same plan in another order sums to another last digit.
    figures = {name: float(f"{measure(values):.13g}") if values else None for name, measure in measures.items()}  # type: ignore[operator]
    alike = figures["best"] == figures["worst"]
    figures["std"] = None if len(values) < 2 else 0.0 if alike else statistics.stdev(values)
    return _Sample(runs[0].case, runs[0].algorithm, len(runs), len(values), figures)


def _as_shown(row: _Sample, case: CaseRecord) -> _Sample:
    if case.objectives == 1:
        return row
    return row._replace(figures=row.figures | {name: case.shown(row.figures[name]) for name in _RANKED})


def _leaders(rows: Sequence[_Sample], name: str) -> list[int]:
    """The rows with the least such figure. But for the best, an algorithm that is more often infeasible cannot lead."""
    share = 0.0 if name == "best" else max((row.feasible / row.runs for row in rows), default=0.0)
    figures = {index: row.figures[name] for index, row in enumerate(rows) if row.feasible / row.runs >= share}
    least = min((figure for figure in figures.values() if figure is not None), default=math.nan)
    return [index for index, figure in figures.items() if figure == least]


def _form(rows: Sequence[_Sample]) -> str:
    """A format in which the leader of each column differs from the rest, and no whole digit below a billion is lost."""
    columns = [sorted({figure for row in rows if (figure := row.figures[name]) is not None}) for name in _RANKED]
    whole = max((len(f"{abs(figure):.0f}") for column in columns for figure in column if abs(figure) < 1e9), default=0)
    for digits in _DIGITS:
        if digits > whole and all(
            len({f"{figure:.{digits}g}" for figure in column[:2]}) == len(column[:2]) for column in columns
        ):
            break
    return f"z#.{digits}g"


def _short_form(deviation: float | None) -> str:
    return ".0f" if not deviation or 99.95 <= deviation < 1e9 else "#.3g"
