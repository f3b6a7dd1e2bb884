"""Statistics of the gaps."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from selective_assembly.benchmarking.rank_tests import (
    MIN_BLOCKS,
    GapTable,
    Pair,
    RankTests,
    effect_size,
    holm,
    rank_tests,
)
from selective_assembly.benchmarking.results import Comparison
from selective_assembly.errors import listing
from selective_assembly.notebook import html_table

__all__ = ["MIN_BLOCKS", "Analysis", "Description", "Pair", "analyse", "effect_size", "holm", "quartiles"]

Gaps: TypeAlias = dict[tuple[str, str], dict[int, float]]  # by case and algorithm, then by seed
_FINEST_FRACTION = 1e-11  # a smaller gap is an error, and all its digits count


@dataclass(frozen=True)
class Description:
    """The gaps of one algorithm on one case: fractions, or errors on one of the comparison's ``error_cases``.

    ``reached`` is the share of runs with no gap; None where the reference is only a bound.
    """

    case: str
    algorithm: str
    runs: int
    median: float
    quartiles: tuple[float, float]
    reached: float | None


@dataclass(frozen=True)
class Analysis(RankTests):
    """The result of ``analyse``.

    It has the fields of ``RankTests``, where a block is one case with one seed. Those tests speak only of these cases.

    Attributes:
        descriptions: For each case and algorithm.
        by_case: The same tests where a block is a case, by its median gaps. They speak of cases like these.
    """

    descriptions: list[Description]
    by_case: RankTests

    def __repr__(self) -> str:
        ranks = listing(f"{name}: {rank:.2f}" for name, rank in self.ranks.items())
        return f"Analysis({self.blocks} blocks, mean ranks {ranks})"

    def _repr_html_(self) -> str:
        ranks = [
            {"algorithm": name, "mean rank by run": rank, "mean rank by case": self.by_case.ranks.get(name)}
            for name, rank in self.ranks.items()
        ]
        return html_table(" ".join([f"{self.blocks} blocks of a case and a seed.", *self.remarks]), ranks)


def analyse(comparison: Comparison) -> Analysis:
    """Describe and test a comparison's gaps.

    Args:
        comparison: From ``compare`` or ``load_comparison``.

    Returns:
        Medians and quartiles, Friedman's test, Wilcoxon's signed-rank tests with Holm's correction, and
        Nemenyi's critical difference. The tests come twice: over all runs, and over the cases' medians.

    Example:
        >>> from selective_assembly.benchmarking import analyse, compare, suite
        >>> comparison = compare(suite("taillard")[:6], ["hs", "ahs"], seeds=3, budget=500)
        >>> ranks = analyse(comparison).by_case.ranks
        >>> min(ranks, key=ranks.get)
        'ahs'
    """
    gaps: Gaps = {}
    for run in comparison.runs:
        gaps.setdefault((run.case, run.algorithm), {})[run.seed] = comparison.gap(run.case, run.value)
    descriptions = [
        _describe(case, algorithm, list(by_seed.values()), comparison.references[case].kind)
        for (case, algorithm), by_seed in gaps.items()
    ]
    names = [record.name for record in comparison.grid.algorithms if any(record.name == name for _, name in gaps)]
    tables = list(_tables(comparison, gaps, names))
    cautions = list(_cautions(comparison))
    if len(names) < 2 or not tables:
        remark = "No two algorithms share a case and a seed, so none are compared."
        by_run = by_case = RankTests(0, {}, None, [], [remark], None)
    else:
        runs = np.vstack(tables)
        if left_out := len(comparison.runs) - runs.size:
            cautions.append(f"The tests leave out {left_out:,} runs whose case and seed another algorithm lacks.")
        if infeasible := int(np.isinf(runs).sum()):
            cautions.append(f"{infeasible:,} runs found nothing feasible within the budget, and count as the worst.")
        effects = np.mean([[effect_size(*pair) for pair in combinations(table.T, 2)] for table in tables], 0).tolist()
        needed = f"and must be at least {MIN_BLOCKS}."
        by_run = rank_tests(names, runs, effects, f"Too few seeds to test: cases times seeds is {len(runs)}, {needed}")
        # Rounded, so that the mean of two gaps ties with an equal one.
        medians = np.array([quartiles(table)[1] for table in tables])
        medians = np.where(np.abs(medians) < _FINEST_FRACTION, medians, medians.round(15))
        by_case = rank_tests(names, medians, effects, f"Too few cases to test: their number is {len(tables)}, {needed}")
    by_run = replace(by_run, remarks=cautions + by_run.remarks)
    return Analysis(**vars(by_run), descriptions=descriptions, by_case=by_case)


def quartiles(gaps: NDArray[np.float64]) -> NDArray[np.float64]:
    """The lower quartile, median and upper quartile along axis 0, infinite where they touch an infinite gap."""
    finite = np.quantile(np.where(np.isinf(gaps), 1e300, gaps), [0.25, 0.5, 0.75], axis=0)
    return np.where(finite > 1e200, math.inf, finite)


def _tables(comparison: Comparison, gaps: Gaps, names: list[str]) -> Iterator[GapTable]:
    """For each case, the gaps of the seeds that every algorithm has run."""
    for case in comparison.grid.cases:
        columns = [gaps.get((case.name, name), {}) for name in names]
        if seeds := [seed for seed in comparison.grid.seeds if all(seed in column for column in columns)]:
            yield np.array([[column[seed] for column in columns] for seed in seeds])


def _cautions(comparison: Comparison) -> Iterator[str]:
    for case in dict.fromkeys(run.case for run in comparison.runs if comparison.gap(run.case, run.value) < 0):
        kind = comparison.references[case].kind
        if kind == "best known":
            yield f"A run beats the best known value of {case}. Its gap is below zero, and counts as reached."
        else:
            yield (
                f"A run beats the {kind} optimum of {case}, so its gaps are wrong. "
                "An optimum is the least F, which for yield is minus the good assemblies."
            )
    if 0 < len(comparison.error_cases) < len(comparison.references):
        yield (
            "Some cases' gaps are errors and some are fractions. Ranks, wins and Friedman's test are not affected, but "
            "Wilcoxon's weighs one kind against the other, so test the two apart."
        )
    budgets = comparison.grid.budgets
    short = (run.algorithm for run in comparison.runs if run.evaluations < (budgets[run.case] or 0))
    for name, count in Counter(short).items():
        yield f"{name} stopped by itself before the end of its budget in {count:,} of its runs."


def _describe(case: str, algorithm: str, gaps: list[float], kind: str) -> Description:
    lower, median, upper = quartiles(np.array(gaps)).tolist()
    reached = None if kind == "bound" else sum(gap <= 0 for gap in gaps) / len(gaps)
    return Description(case, algorithm, len(gaps), median, (lower, upper), reached)
