"""A comparison as a referee would ask for it."""

import math
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

from selective_assembly.benchmarking.results import Comparison
from selective_assembly.benchmarking.statistics import MIN_BLOCKS, Analysis, analyse, quartiles
from selective_assembly.files.output import write_files
from selective_assembly.files.sheets import Sheet, to_csv
from selective_assembly.reporting import comparison_plots as plots
from selective_assembly.reporting.markup import table_files
from selective_assembly.reporting.page import to_page
from selective_assembly.reporting.summary import Column, Picture, Section, Summary, Table, counted
from selective_assembly.text import PathLike

_MAX_PICTURES = 16  # of each kind
_TABLES = ("gaps", "ranks", "pairs")
FILES = ("runs.csv", "report.html", *(f"{name}.{kind}" for name in _TABLES for kind in ("csv", "md", "tex")))


def write_comparison(comparison: Comparison, folder: PathLike) -> None:
    """Write runs.csv, report.html, and the tables gaps, ranks and pairs as CSV, Markdown and LaTeX."""
    analysis = analyse(comparison)
    files = comparison_files(comparison, analysis, summarise_comparison(comparison, analysis))
    write_files({Path(folder) / name: content for name, content in files.items()})


def comparison_files(comparison: Comparison, analysis: Analysis, summary: Summary) -> dict[str, str]:
    rows = comparison.rows()
    files = {
        "runs.csv": to_csv(Sheet.of_rows(list(rows[0]), (list(row.values()) for row in rows))) if rows else "",
        "report.html": to_page(summary),
    }
    tables = _gaps(comparison, analysis), _ranks(comparison, analysis), _pairs(analysis)
    for name, table in zip(_TABLES, tables, strict=True):
        files |= table_files(name, table)
    return files


def summarise_comparison(comparison: Comparison, analysis: Analysis) -> Summary:
    grid, ranks = comparison.grid, analysis.ranks
    first = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    if len(first) == len(ranks):
        answer = f"{counted(len(comparison.runs), 'run')}{'; the algorithms rank alike' if ranks else ''}."
    else:
        answer = f"The best mean rank in {counted(len(comparison.runs), 'run')} is that of {' and '.join(first)}"
        shown = any(each.holm_p is not None and each.holm_p < 0.05 for each in analysis.pairs)
        tested = "no pair differs at p < 0.05" if analysis.blocks >= MIN_BLOCKS else "the seeds are too few to test it"
        answer += "." if shown else f", but {tested}."
    budget = f"{grid.budget:,} evaluations" if grid.budget else f"{grid.seconds:g} seconds"
    lines = [
        f"{counted(len(grid.cases), 'case')}, {counted(len(grid.algorithms), 'algorithm')} and "
        f"{counted(len(grid.seeds), 'seed')}, with {budget} a run.",
        "Gaps are measured from: "
        + ", ".join(
            f"the {'optimum, ' * (kind in ('proven', 'given'))}{kind} ({counted(count, 'case')})"
            for kind, count in Counter(each.kind for each in comparison.references.values()).items()
        )
        + ".",
    ]
    if descending := ", ".join(each.name for each in grid.algorithms if each.descends):
        charge = "are charged: each plan's worth of rows is one evaluation" if grid.budget else "count by their time"
        lines.append(f"The look-ups of {descending} {charge}.")
    if comparison.failures:
        lines.append(f"{counted(len(comparison.failures), 'run')} failed; the rest are kept.")
    tests = [f"A block is one case with one seed; there are {analysis.blocks:,}.", *analysis.remarks]
    if analysis.friedman_p is not None:
        tests.append(f"Friedman's test: p = {analysis.friedman_p:.3g}.")
    pairs = "Wilcoxon's signed-rank test, two-sided. The effect is the chance that the first beats the second."
    versions = sorted({", ".join(map(" ".join, run.versions.items())) for run in comparison.runs})
    return Summary(
        "Comparison of algorithms",
        answer,
        lines,
        [
            _failures(comparison),
            Section("Ranks", tests, _ranks(comparison, analysis)),
            Section("Pairs", [pairs], _pairs(analysis)) if analysis.pairs else Section(""),
            *_pictures(comparison),
            Section("Gaps by case", table=_gaps(comparison, analysis), page_only=True),
            Section("Versions", versions, page_only=True),
        ],
    )


def _failures(comparison: Comparison) -> Section:
    alike: dict[tuple[str, str], list[str]] = {}
    for each in comparison.failures:
        alike.setdefault((each.algorithm, each.error), []).append(f"{each.case}, seed {each.seed}")
    lines = [
        f"{algorithm} on {runs[0]}{f' and in {len(runs) - 1:,} more' * (len(runs) > 1)}: {error}"
        for (algorithm, error), runs in alike.items()
    ]
    return Section("Failures", lines[:20])


def _percent(gap: float | None) -> float | None:
    return None if gap is None or math.isinf(gap) else round(100 * gap, 8)


def _gaps(comparison: Comparison, analysis: Analysis) -> Table:
    rows = analysis.descriptions
    return Table(
        [
            Column("case", [each.case for each in rows]),
            Column("algorithm", [each.algorithm for each in rows]),
            Column("runs", [each.runs for each in rows], ","),
            Column("median %", [_percent(each.median) for each in rows], ".2f"),
            Column("Q1 %", [_percent(each.quartiles[0]) for each in rows], ".2f"),
            Column("Q3 %", [_percent(each.quartiles[1]) for each in rows], ".2f"),
            Column("reached %", [_percent(each.reached) for each in rows], ".0f"),
            Column("gap to", [plots.reference_name(comparison, [each.case]) for each in rows]),
        ]
    )


def _ranks(comparison: Comparison, analysis: Analysis) -> Table:
    names = sorted(
        dict.fromkeys(run.algorithm for run in comparison.runs), key=lambda name: analysis.ranks.get(name, 0)
    )
    runs = [comparison.select(algorithm=name) for name in names]
    middles = [quartiles(np.array([comparison.gap(run.case, run.value) for run in own])).tolist() for own in runs]
    rates = [
        [
            (each.reached, each.runs)
            for each in analysis.descriptions
            if each.algorithm == name and each.reached is not None
        ]
        for name in names
    ]
    reached = [
        sum(rate * count for rate, count in own) / sum(count for _, count in own) if own else None for own in rates
    ]
    return Table(
        [
            Column("algorithm", names),
            Column("mean rank", [analysis.ranks.get(name) for name in names], ".2f"),
            Column("median gap %", [_percent(each[1]) for each in middles], ".2f"),
            Column("Q1 %", [_percent(each[0]) for each in middles], ".2f"),
            Column("Q3 %", [_percent(each[2]) for each in middles], ".2f"),
            Column("reached %", list(map(_percent, reached)), ".0f"),
            Column("median seconds", [float(np.median([run.seconds for run in own])) for own in runs], ".3f"),
        ]
    )


def _pairs(analysis: Analysis) -> Table:
    forms = {
        "first": "",
        "second": "",
        "wins": ",",
        "ties": ",",
        "losses": ",",
        "p": ".3g",
        "holm_p": ".3g",
        "effect": ".2f",
    }
    return Table(
        [
            Column(key.replace("holm_p", "p, Holm"), [getattr(each, key) for each in analysis.pairs], form)
            for key, form in forms.items()
        ]
    )


def _pictures(comparison: Comparison) -> list[Section]:
    if not comparison.runs:
        return []
    overall = [
        Picture("The best so far: median and quartiles.", partial(plots.plot_convergence, comparison, None)),
        Picture("Final gaps.", partial(plots.plot_gaps, comparison, None)),
        Picture("Runs that have come within 1 %.", partial(plots.plot_ecdf, comparison, None, 0.01)),
        Picture("Runs that have no gap left.", partial(plots.plot_ecdf, comparison, None, 0.0)),
    ]
    cases = plots.yield_cases(comparison)
    # Cases that differ in something else, such as their lots, make no one line.
    repeats = Counter((each.study, each.tolerance, each.bins) for each in cases)
    cases = [each for each in cases if max(count for key, count in repeats.items() if key[0] == each.study) == 1]
    against_bins = [
        Picture(
            f"{study}{f', ±{tolerance:g}' if tolerance else ''}: medians.",
            partial(plots.plot_yield_against_bins, comparison, study, tolerance),
        )
        for (study, tolerance), count in Counter((each.study, each.tolerance) for each in cases).items()
        if count > 1
    ]
    against_limit = [
        Picture(f"{study}, {bins} bins: medians.", partial(plots.plot_yield_against_limit, comparison, study, bins))
        for (study, bins), count in Counter((each.study, each.bins) for each in cases if each.tolerance).items()
        if count > 1
    ]
    by_case = [Picture(name, partial(plots.plot_convergence, comparison, name)) for name in comparison.references]
    kinds = {
        "All cases together": overall,
        "Yield against bins": against_bins,
        "Yield against limit": against_limit,
        "Convergence by case": by_case if len(by_case) > 1 else [],
    }
    return [
        Section(
            title,
            [f"The last {_MAX_PICTURES} are shown."] * (len(own) > _MAX_PICTURES),
            None,
            own[-_MAX_PICTURES:],
            True,
        )
        for title, own in kinds.items()
    ]
