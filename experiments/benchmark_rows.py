"""What a memory of rows adds: RowHarmonySearch against itself without one, and against iterated local search.

All run with their defaults on both suites, at equal time and at equal evaluations with rows charged.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from common import parser, publish
from scipy.stats import wilcoxon

import selective_assembly as sa
from selective_assembly.benchmarking import Case, Comparison, analyse, compare, suite
from selective_assembly.problems.permutations import costs_of

ALGORITHMS = {"rhs": "rhs", "no memory": partial(sa.RowHarmonySearch, memory_size=0), "ils": "ils"}
SECONDS, BUDGET, SEEDS = 0.5, 100_000, 10
TIE = 1e-7  # per cent


def groups(cases: list[Case]) -> Iterator[tuple[str, list[str]]]:
    tabled = [case for case in cases if costs_of(case.problem)[0].fits]
    uniform = [case.name for case in tabled if case.name.startswith("uniform")]
    assembly = [case.name for case in tabled if case.suite == "assembly-1"]
    yield "Uniform costs", uniform
    yield "Other assignment tables", [case.name for case in tabled if case.name not in (*uniform, *assembly)]
    yield "Assembly, with a table", assembly
    yield "All tables", [case.name for case in tabled]
    yield "Assembly, without a table", [case.name for case in cases if not costs_of(case.problem)[0].fits]


def overview(cases: list[Case], comparison: Comparison) -> Iterator[list[str]]:
    """A case's gap is its median over the seeds. The test is Wilcoxon's signed ranks, paired by case."""
    medians = {(row.case, row.algorithm): 100 * row.median for row in analyse(comparison).descriptions}
    for group, names in groups(cases):
        if not names:
            continue
        ours, *rivals = (np.array([medians[name, algorithm] for name in names]) for algorithm in ALGORITHMS)
        cells = [f"{group} ({len(names)})", *(f"{gaps.mean():z.2f}" for gaps in (ours, *rivals))]
        for gains in (rival - ours for rival in rivals):
            wins, losses = (gains > TIE).sum(), (gains < -TIE).sum()
            p = wilcoxon(gains[np.abs(gains) > TIE]).pvalue if wins + losses else 1.0
            cells.append(f"{wins}, {len(names) - wins - losses}, {losses}; p = {p:.1g}")
        yield cells


def main() -> None:
    given = parser(__doc__, "benchmark_rows").parse_args()
    cases = [*suite("assembly"), *suite("assignment")][: 1 if given.quick else None]
    seeds, out = (1, given.out / "quick") if given.quick else (SEEDS, given.out)
    header = ["Cases", *(f"{name}: gap, %" for name in ALGORITHMS), "Wins, ties, losses to no memory", "To ils"]
    for name, budget, seconds in (("time", None, SECONDS), ("evaluations", BUDGET, None)):
        # Without a table, so many evaluations would take ten seconds a run.
        run = [case for case in cases if seconds or costs_of(case.problem)[0].fits]
        comparison = compare(
            run, ALGORITHMS, seeds, budget=budget, seconds=seconds, store=out / name, n_jobs=given.jobs
        )
        publish(out / f"{name}.md", header, overview(run, comparison))


if __name__ == "__main__":
    main()
