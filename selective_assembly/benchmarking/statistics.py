"""Statistics of the gaps. A *block* is one case with one seed, which every algorithm has run."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.benchmarking.results import Comparison

MIN_BLOCKS = 6  # with fewer, no two-sided signed-rank test can reach p < 0.05


@dataclass(frozen=True)
class Description:
    """Gaps are fractions. ``reached`` is the share of runs with none; None where the reference is only a bound."""

    case: str
    algorithm: str
    runs: int
    median: float
    quartiles: tuple[float, float]
    reached: float | None


@dataclass(frozen=True)
class Pair:
    """``effect`` is Vargha and Delaney's A: the chance that a run of ``first`` beats one of ``second`` on a case."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p: float | None
    holm_p: float | None
    effect: float


@dataclass(frozen=True)
class Analysis:
    """``ranks`` are Friedman's mean ranks, 1 for the best. ``remarks`` hold cautions, and say why a test is None."""

    descriptions: list[Description]
    blocks: int
    ranks: dict[str, float]
    friedman_p: float | None
    pairs: list[Pair]
    remarks: list[str]


def analyse(comparison: Comparison) -> Analysis:
    """Medians and quartiles, Friedman's test, and Wilcoxon's signed-rank tests with Holm's correction."""
    from scipy import stats  # slow to import

    gaps: dict[tuple[str, str], dict[int, float]] = {}
    for run in comparison.runs:
        gaps.setdefault((run.case, run.algorithm), {})[run.seed] = comparison.gap(run.case, run.value)
    descriptions = [
        _describe(*key, list(own.values()), comparison.references[key[0]].kind) for key, own in gaps.items()
    ]
    names = [each.name for each in comparison.grid.algorithms if any(each.name == name for _, name in gaps)]
    cases = []
    for case in comparison.grid.cases:
        own = [gaps.get((case.name, name), {}) for name in names]
        if rows := [
            [each[seed] for each in own] for seed in comparison.grid.seeds if all(seed in each for each in own)
        ]:
            cases.append(np.array(rows))
    remarks = list(_cautions(comparison))
    if len(names) < 2 or not cases:
        remarks.append("No two algorithms share a case and a seed, so none are compared.")
        return Analysis(descriptions, 0, {}, None, [], remarks)
    table = np.vstack(cases)
    if left_out := len(comparison.runs) - table.size:
        remarks.append(f"The tests leave out {left_out:,} runs whose case and seed another algorithm lacks.")
    if infeasible := int(np.isinf(table).sum()):
        remarks.append(f"{infeasible:,} runs found nothing feasible within the budget, and count as the worst.")
        table[np.isinf(table)] = np.max(table, where=np.isfinite(table), initial=0.0) + 1
    testable = len(table) >= MIN_BLOCKS
    friedman_p = None
    if (table == table[:, :1]).all():
        remarks.append("All algorithms tie in every block, so there is nothing to test.")
    elif not testable:
        remarks.append(f"Too few seeds to test: cases times seeds is {len(table)}, and must be at least {MIN_BLOCKS}.")
    elif len(names) == 2:
        remarks.append("Friedman's test needs three algorithms; for two, Wilcoxon's stands alone.")
    else:
        friedman_p = float(stats.friedmanchisquare(*table.T).pvalue)
    columns = list(combinations(range(len(names)), 2))
    # Rounded, so that equal differences tie.
    differences = [np.round(table[:, first] - table[:, second], 9) for first, second in columns]
    raw = [float(stats.wilcoxon(own[own != 0]).pvalue) if testable and own.any() else None for own in differences]
    pairs = [
        Pair(
            first=names[first],
            second=names[second],
            wins=int((own < 0).sum()),
            ties=int((own == 0).sum()),
            losses=int((own > 0).sum()),
            p=p,
            holm_p=corrected,
            effect=float(np.mean([effect_size(each[:, first], each[:, second]) for each in cases])),
        )
        for (first, second), own, p, corrected in zip(columns, differences, raw, holm(raw), strict=True)
    ]
    if testable and any(raw):
        remarks += [f"{each.first} and {each.second} tie in every block." for each in pairs if each.p is None]
    ranks = dict(zip(names, stats.rankdata(table, axis=1).mean(axis=0).tolist(), strict=True))
    return Analysis(descriptions, len(table), ranks, friedman_p, pairs, remarks)


def _cautions(comparison: Comparison) -> Iterator[str]:
    for case in dict.fromkeys(run.case for run in comparison.runs if comparison.gap(run.case, run.value) < 0):
        yield (
            f"A run beats the {comparison.references[case].kind} optimum of {case}, so its gaps are wrong. "
            "An optimum is the least F, which for yield is minus the good assemblies."
        )
    budget = comparison.grid.budget or 0
    for name, count in Counter(run.algorithm for run in comparison.runs if run.evaluations < budget).items():
        yield f"{name} stopped by itself before the end of its budget in {count:,} of its runs."


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """The k-th least of m is multiplied by m - k + 1, and none may fall below an earlier one (Holm 1979)."""
    corrected = list(p_values)
    highest = 0.0
    for step, (p, index) in enumerate(sorted((p, index) for index, p in enumerate(p_values) if p is not None)):
        corrected[index] = highest = min(max(highest, p * (len(p_values) - step)), 1.0)
    return corrected


def effect_size(first: Array, second: Array) -> float:
    """P(first < second) + P(first = second) / 2 (Vargha and Delaney 2000)."""
    ranked = np.sort(first)
    below = np.searchsorted(ranked, second, side="left") + np.searchsorted(ranked, second, side="right")
    return float(below.mean() / 2 / len(first))


def quartiles(gaps: Array) -> Array:
    """The lower quartile, median and upper quartile along axis 0, infinite where they touch an infinite gap."""
    finite = np.quantile(np.where(np.isinf(gaps), 1e300, gaps), [0.25, 0.5, 0.75], axis=0)
    return np.where(finite > 1e200, math.inf, finite)


def _describe(case: str, algorithm: str, gaps: list[float], kind: str) -> Description:
    lower, median, upper = quartiles(np.array(gaps)).tolist()
    reached = None if kind == "bound" else sum(gap <= 0 for gap in gaps) / len(gaps)
    return Description(case, algorithm, len(gaps), median, (lower, upper), reached)
