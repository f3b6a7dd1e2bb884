import math

import numpy as np
import pytest

from selective_assembly.benchmarking import Comparison, analyse
from selective_assembly.benchmarking.results import AlgorithmRecord, CaseRecord, Grid, Reference, Run
from selective_assembly.benchmarking.statistics import effect_size, holm
from selective_assembly.reporting import write_comparison


def comparison_of(**gaps):
    """Gaps in per cent, by seed."""
    runs = [
        Run(
            "case",
            name,
            seed,
            None if gap is None else 100 + gap,
            None,
            9,
            0.1,
            [] if gap is None else [(1, 0.0, 100 + gap)],
            {},
        )
        for name, own in gaps.items()
        for seed, gap in enumerate(own)
    ]
    algorithms = [AlgorithmRecord(name, False, {}) for name in gaps]
    grid = Grid(
        [CaseRecord("case", None, None, None, None, {})], algorithms, sorted({run.seed for run in runs}), 9, None
    )
    return Comparison(grid, runs, [], {"case": Reference(100, "given")})


def test_values_worked_by_hand():
    analysis = analyse(comparison_of(a=[0, 0, 1, 2, 3, 4], b=[1, 2, 4, 6, 8, 10], c=[3, 5, 8, 11, 14, 9]))
    first = analysis.descriptions[0]
    assert (first.median, *first.quartiles, first.reached) == pytest.approx((0.015, 0.0025, 0.0275, 1 / 3))
    # The rank sums are 6, 13 and 17, and chi-squared with two degrees of freedom has the tail exp(-x / 2).
    assert analysis.ranks == pytest.approx({"a": 1, "b": 13 / 6, "c": 17 / 6})
    assert analysis.friedman_p == pytest.approx(math.exp(-(12 / (6 * 3 * 4) * (36 + 169 + 289) - 72) / 2))
    # Of 64 patterns of signs, 2 are as extreme as six wins, and 4 as a single loss by the least margin.
    assert [each.p for each in analysis.pairs] == pytest.approx([2 / 64, 2 / 64, 4 / 64])
    assert [each.holm_p for each in analysis.pairs] == pytest.approx([6 / 64] * 3)
    assert [(each.wins, each.ties, each.losses) for each in analysis.pairs] == [(6, 0, 0), (6, 0, 0), (5, 0, 1)]
    # Each run of a beats 6, 6, 5.5, 4.5, 4 and 3.5 runs of b.
    assert analysis.pairs[0].effect == pytest.approx(29.5 / 36)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, None, 0.01]) == [1.0, None, 0.03]


def test_effect_size():
    assert effect_size(np.array([1, 2]), np.array([2, 3])) == 3.5 / 4


@pytest.mark.parametrize(
    ("gaps", "remark"),
    [
        ({"a": [0] * 8, "b": [0] * 8, "c": [0] * 8}, "tie in every block"),
        ({"a": [0, 1], "b": [2, 3], "c": [4, 5]}, "Too few seeds"),
        ({"a": [1, 2]}, "No two algorithms"),
        ({"a": [None] * 6, "b": [1] * 6}, "nothing feasible"),
        ({"a": [None] * 6, "b": [None] * 6}, "nothing feasible"),
    ],
)
def test_what_cannot_be_tested_is_said_plainly(gaps, remark, tmp_path):
    analysis = analyse(comparison_of(**gaps))
    assert remark in analysis.remarks[0]
    assert "nan" not in repr(analysis)
    write_comparison(comparison_of(**gaps), tmp_path)
    assert remark in (tmp_path / "report.html").read_text(encoding="utf-8")
