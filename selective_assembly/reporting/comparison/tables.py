"""The tables of a comparison."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import TypeAlias

import numpy as np

from selective_assembly.benchmarking.rank_tests import RankTests
from selective_assembly.benchmarking.results import Comparison
from selective_assembly.benchmarking.running_times import expected_running_times
from selective_assembly.benchmarking.statistics import Analysis, Description, quartiles
from selective_assembly.reporting.comparison.plots import reference_name, target_name
from selective_assembly.reporting.comparison.values import values_table
from selective_assembly.reporting.summary import Column, SummaryTable

TABLES = ("ranks", "medians", "gaps", "pairs", "pairs_by_case", "running_times", "values")
_TARGETS = (0.1, 0.01, 0.0)  # gaps, for the expected running times
_ERROR = "z.3g"

Quartiles: TypeAlias = list[list[float] | None]  # for each row of a table: the lower, the median and the upper


def comparison_tables(comparison: Comparison, analysis: Analysis) -> dict[str, SummaryTable]:
    """All the tables of a comparison, by the names of their files."""
    tables = (
        _ranks(comparison, analysis),
        _medians(comparison, analysis),
        _gaps(comparison, analysis),
        _pairs(analysis),
        _pairs(analysis.by_case),
        _running_times(comparison),
        values_table(comparison),
    )
    return dict(zip(TABLES, tables, strict=True))


def _percent(gap: float | None) -> float | None:
    return None if gap is None or math.isinf(gap) else float(f"{100 * gap:.10g}")


def _error(gap: float | None) -> float | None:
    return None if gap is None or math.isinf(gap) else gap


def _quartile_columns(median: str, fractions: Quartiles | None, errors: Quartiles | None) -> Iterator[Column]:
    """The columns of median and quartiles.

    Errors and percentages never share a column, so each kind that the comparison has gets its own three.
    """
    for name, place in ((median, 1), ("Q1", 0), ("Q3", 2)) if fractions is not None else ():
        yield Column(f"{name} %", [row and _percent(row[place]) for row in fractions or ()], ".2f")
    for name, place in (("median", 1), ("Q1", 0), ("Q3", 2)) if errors is not None else ():
        yield Column(f"{name} error", [row and _error(row[place]) for row in errors or ()], _ERROR)


def _by_kind(comparison: Comparison, rows_of: Callable[[Collection[str]], Quartiles]) -> list[Quartiles | None]:
    """The rows for the cases whose gaps are fractions, and for those whose gaps are errors. None for no such cases."""
    kinds = set(comparison.references) - comparison.error_cases, comparison.error_cases
    return [rows_of(cases) if cases else None for cases in kinds]


def _ranks(comparison: Comparison, analysis: Analysis) -> SummaryTable:
    entered = dict.fromkeys(run.algorithm for run in comparison.runs)
    names = sorted(entered, key=lambda name: analysis.ranks.get(name, 0))
    groups = [comparison.select(algorithm=name) for name in names]

    def pooled(cases: Collection[str]) -> Quartiles:
        gaps = ([comparison.gap(run.case, run.value) for run in runs if run.case in cases] for runs in groups)
        return [quartiles(np.array(of_one)).tolist() if of_one else None for of_one in gaps]

    return SummaryTable(
        [
            Column("algorithm", names),
            Column("mean rank", [analysis.ranks.get(name) for name in names], ".2f"),
            *_quartile_columns("median gap", *_by_kind(comparison, pooled)),
            Column("reached %", [_percent(_reached(analysis.descriptions, name)) for name in names], ".0f"),
            Column("median seconds", [float(np.median([run.seconds for run in runs])) for runs in groups], ".3f"),
            Column("rank by case", [analysis.by_case.ranks.get(name) for name in names], ".2f"),
        ]
    )


def _reached(descriptions: list[Description], algorithm: str) -> float | None:
    known = [(row.reached, row.runs) for row in descriptions if row.algorithm == algorithm and row.reached is not None]
    return sum(share * runs for share, runs in known) / sum(runs for _, runs in known) if known else None


def _medians(comparison: Comparison, analysis: Analysis) -> SummaryTable:
    cases, errors = list(comparison.references), comparison.error_cases
    medians = {
        (row.case, row.algorithm): (_error if row.case in errors else _percent)(row.median)
        for row in analysis.descriptions
    }
    is_mixed = 0 < len(errors) < len(cases)
    forms = [_ERROR if case in errors else ".2f" for case in cases]
    return SummaryTable(
        [
            Column("median" if is_mixed else "median error" if errors else "median gap %", cases),
            *([Column("of", ["error" if case in errors else "gap %" for case in cases])] if is_mixed else []),
            *(
                Column(algorithm.name, [medians.get((case, algorithm.name)) for case in cases], forms)
                for algorithm in comparison.grid.algorithms
            ),
            Column("gap to", [reference_name(comparison, [case]) for case in cases]),
        ]
    )


def _gaps(comparison: Comparison, analysis: Analysis) -> SummaryTable:
    rows = analysis.descriptions

    def each(cases: Collection[str]) -> Quartiles:
        return [[row.quartiles[0], row.median, row.quartiles[1]] if row.case in cases else None for row in rows]

    return SummaryTable(
        [
            Column("case", [row.case for row in rows]),
            Column("algorithm", [row.algorithm for row in rows]),
            Column("runs", [row.runs for row in rows], ","),
            *_quartile_columns("median", *_by_kind(comparison, each)),
            Column("reached %", [_percent(row.reached) for row in rows], ".0f"),
            Column("gap to", [reference_name(comparison, [row.case]) for row in rows]),
        ]
    )


def _pairs(tests: RankTests) -> SummaryTable:
    pairs = tests.pairs
    return SummaryTable(
        [
            Column("first", [pair.first for pair in pairs]),
            Column("second", [pair.second for pair in pairs]),
            Column("wins", [pair.wins for pair in pairs], ","),
            Column("ties", [pair.ties for pair in pairs], ","),
            Column("losses", [pair.losses for pair in pairs], ","),
            Column("p", [pair.p for pair in pairs], ".3g"),
            Column("p, Holm", [pair.holm_p for pair in pairs], ".3g"),
            Column("effect", [pair.effect for pair in pairs], ".2f"),
        ]
    )


def _running_times(comparison: Comparison) -> SummaryTable:
    by_target = {target: expected_running_times(comparison, target) for target in _TARGETS}
    rows = by_target[_TARGETS[0]]
    form = ",.0f" if comparison.grid.budget else ".3f"
    columns = [Column("case", [row.case for row in rows]), Column("algorithm", [row.algorithm for row in rows])]
    for target, times in by_target.items():
        expected = [time.expected if time.successes else None for time in times]
        name = target_name(comparison, list(comparison.references), target)
        columns.append(Column(f"to {name}", expected, form))
        columns.append(Column(f"runs at {name}", [time.successes for time in times], ","))
    return SummaryTable(columns)
