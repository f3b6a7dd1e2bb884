"""A comparison as a referee would ask for it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from selective_assembly import __version__
from selective_assembly.benchmarking.rank_tests import LEVEL, MIN_BLOCKS, RankTests
from selective_assembly.benchmarking.results import Comparison, Grid
from selective_assembly.benchmarking.statistics import Analysis
from selective_assembly.errors import listing
from selective_assembly.reporting.comparison import plots
from selective_assembly.reporting.comparison.diagrams import diagram_height, draw_critical_difference, plot_fronts
from selective_assembly.reporting.comparison.tables import comparison_tables
from selective_assembly.reporting.summary import Picture, Section, Summary
from selective_assembly.text import counted

_MAX_PICTURES = 16  # of each kind; a page takes about a tenth of a second for each
_MAX_FAILURES = 20  # kinds of them
_VALUES = (
    "The F of the runs that ended feasible. The least of each case is in bold.",
    "The hypervolumes of the runs' fronts. The greatest of each case is in bold.",
)
_CITATION = (
    "The clutch and the harmony search are from Mahalingam et al., Applied Sciences 2021, 11, 9213, "
    "doi:10.3390/app11199213."
)


def summarise_comparison(comparison: Comparison, analysis: Analysis) -> Summary:
    """What the terminal and the page say of a comparison."""
    tables = comparison_tables(comparison, analysis)
    versions = sorted({", ".join(map(" ".join, run.versions.items())) for run in comparison.runs})
    tests = [f"A block is one case with one seed; there are {analysis.blocks:,}.", *_verdicts(analysis)]
    doubts = Section("Check these cases", list(comparison.doubts), page_only=True)  # the terminal has had warnings
    sections = [_failures(comparison), doubts, Section("Ranks", tests, tables["ranks"])]
    if analysis.pairs:
        pairs = "Wilcoxon's signed-rank test, two-sided. The effect is the chance that the first beats the second."
        diagram = Picture(
            "Mean ranks. A bar joins algorithms that Nemenyi's test cannot tell apart at p < 0.05.",
            partial(draw_critical_difference, analysis, None),
            diagram_height(len(analysis.ranks)),
        )
        sections += [
            Section("Pairs", [pairs], tables["pairs"]),
            Section("Critical difference", pictures=[diagram], page_only=True),
        ]
    if analysis.by_case.blocks > 1:
        tests = [f"A block is one case, by its median gaps; there are {analysis.by_case.blocks:,}."]
        tested = analysis.by_case.blocks >= MIN_BLOCKS
        table = tables["pairs_by_case"] if tested else None
        sections.append(Section("Pairs by case", tests + _verdicts(analysis.by_case), table))
    unit = "Evaluations" if comparison.grid.budget else "Seconds"
    restarts = f"{unit} to come within a gap, if a run that fails is started again, and the runs that got there."
    sections += [
        Section(
            "Values",
            [_VALUES[any(case.objectives > 1 for case in comparison.grid.cases)]],
            tables["values"],
            page_only=True,
        ),
        Section("Median gaps", table=tables["medians"], page_only=True),
        *_pictures(comparison),
        Section("Gaps by case", table=tables["gaps"], page_only=True),
        Section("Expected running time", [restarts], tables["running_times"], page_only=True),
        Section("For a methods section", [*_method(comparison), *versions, _CITATION], page_only=True),
    ]
    return Summary("Comparison of algorithms", _answer(comparison, analysis), list(_conditions(comparison)), sections)


def _answer(comparison: Comparison, analysis: Analysis) -> str:
    ranks, runs = analysis.ranks, counted(len(comparison.runs), "run")
    first = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    if len(first) == len(ranks):
        return f"{runs}{'; the algorithms rank alike' if ranks else ''}."
    answer = f"The best mean rank in {runs} is that of {' and '.join(first)}"
    if any(pair.holm_p is not None and pair.holm_p < LEVEL for pair in analysis.pairs):
        return answer + "."
    doubt = f"no pair differs at p < {LEVEL}" if analysis.blocks >= MIN_BLOCKS else "the seeds are too few to test it"
    return f"{answer}, but {doubt}."


def _conditions(comparison: Comparison) -> Iterator[str]:
    grid = comparison.grid
    budget = _evaluations(grid) if grid.budget else f"{grid.seconds:g} seconds"
    yield (
        f"{counted(len(grid.cases), 'case')}, {counted(len(grid.algorithms), 'algorithm')} and "
        f"{counted(len(grid.seeds), 'seed')}, with {budget} a run."
    )
    for suite, count in Counter(case.suite for case in grid.cases if case.suite).items():
        yield f"The suite {suite} gives {counted(count, 'case')}."
    if any(case.objectives > 1 for case in grid.cases):
        yield "A run is judged by the hypervolume of its front. Gaps are measured from that of all runs together."
    else:
        kinds = Counter(reference.kind for reference in comparison.references.values())
        names = {"proven": "optimum, proven", "given": "optimum, given"}
        sources = (f"the {names.get(kind, kind)} ({counted(count, 'case')})" for kind, count in kinds.items())
        yield f"Gaps are measured from: {', '.join(sources)}."
    if errors := [case.name for case in grid.cases if case.name in comparison.error_cases]:
        yield f"The reference of {listing(errors, 5)} is 0 or near it. There a gap is the error in F, not a ratio."
    if descending := ", ".join(algorithm.name for algorithm in grid.algorithms if algorithm.descends):
        charge = "are charged: each plan's worth of rows is one evaluation" if grid.budget else "count by their time"
        yield f"The look-ups of {descending} {charge}."
    if grid.version != __version__:
        yield "Another version stored these runs and their references. This one's may differ."
    if comparison.failures:
        yield f"{counted(len(comparison.failures), 'run')} failed; the rest are kept."


def _evaluations(grid: Grid) -> str:
    least, *others = sorted({budget or 0 for budget in grid.budgets.values()})
    return f"{least:,} to {others[-1]:,} evaluations" if others else f"{least:,} evaluations"


def _method(comparison: Comparison) -> list[str]:
    grid = comparison.grid
    suites = ", ".join(dict.fromkeys(case.suite or "cases of your own" for case in grid.cases))
    is_run = len(grid.seeds) > 2 and grid.seeds[-1] - grid.seeds[0] == len(grid.seeds) - 1
    seeds = f"{grid.seeds[0]} to {grid.seeds[-1]}" if is_run else ", ".join(map(str, grid.seeds))
    budget = _evaluations(grid) if grid.budget else f"{grid.seconds:g} seconds of wall time"
    return [f"Suite: {suites}.", f"Budget: {budget} a run.", f"Seeds: {seeds}."]


def _verdicts(tests: RankTests) -> list[str]:
    return tests.remarks + ([] if tests.friedman_p is None else [f"Friedman's test: p = {tests.friedman_p:.3g}."])


def _failures(comparison: Comparison) -> Section:
    alike: dict[tuple[str, str], list[str]] = {}
    for failure in comparison.failures:
        alike.setdefault((failure.algorithm, failure.error), []).append(f"{failure.case}, seed {failure.seed}")
    lines = []
    for (algorithm, error), (first, *others) in alike.items():
        more = f" and in {len(others):,} more" if others else ""
        lines.append(f"{algorithm} on {first}{more}: {error}")
    return Section("Failures", lines[:_MAX_FAILURES])


def _pictures(comparison: Comparison) -> list[Section]:
    if not comparison.runs:
        return []
    errors = [name for name in comparison.references if name in comparison.error_cases]
    fractions = [name for name in comparison.references if name not in errors]
    is_mixed = bool(errors and fractions)
    fronts = [
        Picture(f"{name}: each algorithm's median run.", partial(plot_fronts, comparison, name, None))
        for name, reference in comparison.references.items()
        if reference.point
    ]
    by_case = [Picture(name, partial(plots.plot_convergence, comparison, name)) for name in comparison.references]
    return [
        _gallery("Fronts", fronts),
        _gallery("Cases with gaps in per cent" if is_mixed else "All cases together", _overall(comparison, fractions)),
        _gallery("Cases with errors" if is_mixed else "All cases together", _overall(comparison, errors)),
        *_yield_pictures(comparison),
        _gallery("Convergence by case", by_case if len(by_case) > 1 else []),
    ]


def _overall(comparison: Comparison, cases: list[str]) -> list[Picture]:
    if not cases:
        return []
    near = plots.target_name(comparison, cases, 0.01)
    return [
        Picture("The best so far: median and quartiles.", partial(plots.plot_convergence, comparison, cases)),
        Picture("Final gaps.", partial(plots.plot_gaps, comparison, cases)),
        Picture(f"Runs that have come within {near}.", partial(plots.plot_ecdf, comparison, cases, 0.01)),
        Picture("Runs that have no gap left.", partial(plots.plot_ecdf, comparison, cases, 0.0)),
    ]


def _yield_pictures(comparison: Comparison) -> list[Section]:
    cases = [case for case in plots.yield_cases(comparison) if not case.suite]
    # Cases that differ in something else, such as their lots, make no one line.
    alike = Counter((case.study, case.tolerance, case.bins) for case in cases)
    mixed = {study for (study, *_), count in alike.items() if count > 1}
    cases = [case for case in cases if case.study not in mixed]
    against_bins = [
        Picture(
            f"{study}{f', ±{tolerance:g}' if tolerance else ''}: medians.",
            partial(plots.plot_yield_against_bins, comparison, study, tolerance),
        )
        for (study, tolerance), count in Counter((case.study, case.tolerance) for case in cases).items()
        if count > 1
    ]
    against_limit = [
        Picture(f"{study}, {bins} bins: medians.", partial(plots.plot_yield_against_limit, comparison, study, bins))
        for (study, bins), count in Counter((case.study, case.bins) for case in cases if case.tolerance).items()
        if count > 1
    ]
    return [_gallery("Yield against bins", against_bins), _gallery("Yield against limit", against_limit)]


def _gallery(title: str, pictures: Sequence[Picture]) -> Section:
    lines = [f"The last {_MAX_PICTURES} are shown."] if len(pictures) > _MAX_PICTURES else []
    return Section(title, lines, pictures=pictures[-_MAX_PICTURES:], page_only=True)
