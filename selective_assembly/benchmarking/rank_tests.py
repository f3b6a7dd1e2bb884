"""Tests on a table of gaps, block by algorithm. A *block* is a condition under which every algorithm has run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

GapTable: TypeAlias = NDArray[np.float64]  # block by algorithm

LEVEL = 0.05  # of significance
MIN_BLOCKS = 6  # with fewer, no two-sided signed-rank test can reach that level
_FEW_BLOCKS = 10  # SciPy trusts Friedman's chi-squared only above this
_MAX_ENUMERATED = 4  # algorithms; with more, the exact distribution has too many terms
_SHUFFLES = 19_999  # they give a p of 0.05 to within 0.003


@dataclass(frozen=True)
class Pair:
    """The test of one algorithm against another, over all the blocks.

    Attributes:
        wins: The blocks in which ``first`` has the smaller gap; ``ties`` and ``losses`` are the rest.
        p: Of Wilcoxon's two-sided signed-rank test on the blocks that do not tie; None if there is no test.
        holm_p: The same, corrected for the number of pairs.
        effect: Vargha and Delaney's A: the chance that a run of ``first`` beats one of ``second`` on a case.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p: float | None
    holm_p: float | None
    effect: float


@dataclass(frozen=True)
class RankTests:
    """How the algorithms rank over some blocks.

    Attributes:
        blocks: How many there are.
        ranks: Each algorithm's mean rank, 1 for the best.
        friedman_p: Of Friedman's test that all rank alike; None if there is no test.
        pairs: Every two algorithms.
        remarks: Cautions, and why a test is missing.
        critical_difference: Nemenyi's: two mean ranks that are further apart differ at p < 0.05.
    """

    blocks: int
    ranks: dict[str, float]
    friedman_p: float | None
    pairs: list[Pair] = field(repr=False)
    remarks: list[str]
    critical_difference: float | None


def rank_tests(names: Sequence[str], table: GapTable, effects: Sequence[float], too_few: str) -> RankTests:
    """All tests on a table. ``effects`` are by pair, and ``too_few`` is the remark for too few blocks."""
    from scipy import stats  # slow to import

    # A run that found nothing feasible counts as the worst.
    table = np.where(np.isinf(table), np.max(table, where=np.isfinite(table), initial=0.0) + 1, table)
    testable, friedman_p, remarks = len(table) >= MIN_BLOCKS, None, []
    if (table == table[:, :1]).all():
        remarks.append("All algorithms tie in every block, so there is nothing to test.")
    elif not testable:
        remarks.append(too_few)
    elif len(names) == 2:
        remarks.append("Friedman's test needs three algorithms; for two, Wilcoxon's stands alone.")
    else:
        friedman_p, remarks = friedman(table)
    pairs = _pairs(names, table, effects, testable)
    if any(pair.p for pair in pairs):
        remarks += [f"{pair.first} and {pair.second} tie in every block." for pair in pairs if pair.p is None]
    ranks = dict(zip(names, stats.rankdata(table, axis=1).mean(axis=0).tolist(), strict=True))
    return RankTests(len(table), ranks, friedman_p, pairs, remarks, critical_difference(len(names), len(table)))


def friedman(table: GapTable) -> tuple[float, list[str]]:
    """Friedman's p, and a remark on how it was found if the blocks are too few for chi-squared."""
    from scipy import stats

    if len(table) > _FEW_BLOCKS:
        return float(stats.friedmanchisquare(*table.T).pvalue), []
    ranks = (2 * stats.rankdata(table, axis=1)).astype(np.int64)  # doubled, so that shared ranks are whole
    few = f"{len(table)} blocks are too few for chi-squared, so Friedman's p is"
    if table.shape[1] <= _MAX_ENUMERATED:
        return _exact_friedman(ranks), [f"{few} exact."]

    def squared_sums(*columns: NDArray[np.int64], axis: int) -> Any:
        return sum(column.sum(axis=axis) ** 2 for column in columns)

    options = {"permutation_type": "samples", "alternative": "greater", "n_resamples": _SHUFFLES, "rng": 0}
    shuffled = stats.permutation_test(tuple(ranks.T), squared_sums, **options)
    return float(shuffled.pvalue), [f"{few} estimated from {_SHUFFLES:,} shuffles of the ranks."]


def _exact_friedman(ranks: NDArray[np.int64]) -> float:
    """The chance of rank sums at least this uneven, if every order within a block is as likely as any other."""
    sums = np.zeros((1, ranks.shape[1]), dtype=np.int64)
    chances: NDArray[Any] = np.ones(1)
    for block in ranks:
        orders = np.array(list(permutations(block)))
        # Which algorithm has which sum does not matter, so sorted sums stand for them all.
        reached = np.sort(sums[:, None] + orders, axis=2).reshape(-1, ranks.shape[1])
        sums, which = np.unique(reached, axis=0, return_inverse=True)
        chances = np.bincount(which.ravel(), np.repeat(chances, len(orders)) / len(orders))
    return min(float(chances[(sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()].sum()), 1.0)


def critical_difference(algorithms: int, blocks: int) -> float:
    """Nemenyi's critical difference, q * sqrt(k (k + 1) / 12 N).

    Here q is the studentized range of k with infinite freedom.
    """
    from scipy import stats

    quantile = stats.studentized_range.ppf(1 - LEVEL, algorithms, np.inf)
    return float(quantile * math.sqrt(algorithms * (algorithms + 1) / (12 * blocks)))


def _pairs(names: Sequence[str], table: GapTable, effects: Sequence[float], testable: bool) -> list[Pair]:
    from scipy import stats

    differences = [first - second for first, second in combinations(table.T, 2)]
    p_values = []
    for difference in differences:
        # Rounded, so that equal differences tie, but never to nothing.
        rounded = np.round(difference, 9)
        untied = np.where(rounded == 0, difference, rounded)[difference != 0]
        p_values.append(float(stats.wilcoxon(untied).pvalue) if testable and untied.size else None)
    return [
        Pair(first, second, int((lead < 0).sum()), int((lead == 0).sum()), int((lead > 0).sum()), p, holm_p, effect)
        for (first, second), lead, p, holm_p, effect in zip(
            combinations(names, 2), differences, p_values, holm(p_values), effects, strict=True
        )
    ]


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Correct p-values by Holm's method (1979).

    The k-th least of m is multiplied by m - k + 1, and none may fall below an earlier one.
    """
    corrected = list(p_values)
    highest = 0.0
    for step, (p, index) in enumerate(sorted((p, index) for index, p in enumerate(p_values) if p is not None)):
        corrected[index] = highest = min(max(highest, p * (len(p_values) - step)), 1.0)
    return corrected


def effect_size(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    """The effect size A = P(first < second) + P(first = second) / 2 (Vargha and Delaney 2000)."""
    ranked = np.sort(first)
    below = np.searchsorted(ranked, second, side="left") + np.searchsorted(ranked, second, side="right")
    return float(below.mean() / 2 / len(first))
