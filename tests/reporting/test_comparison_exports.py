"""The critical-difference diagram, and the files for IOHanalyzer."""

import math

import numpy as np
import pytest
from matplotlib import pyplot

import selective_assembly as sa
from selective_assembly.benchmarking import Case, compare, expected_running_times
from selective_assembly.reporting import plot_critical_difference, write_iohanalyzer
from selective_assembly.reporting.comparison.diagrams import indistinct_groups
from tests.benchmarking.made_up import made_up
from tests.benchmarking.tour import Tour


def test_bars_join_the_longest_runs_within_the_critical_difference():
    assert indistinct_groups([1, 1.5, 2, 2.9, 5], 1.0) == [(0, 2), (2, 3)]
    assert indistinct_groups([1, 3], 1.0) == []


def test_the_diagram_ranks_cases_where_there_are_enough():
    names = ["best", r"_$\middle{$", "worst"]
    curves = {(f"{case}", name): [[(1, 100 + lag)]] * 9 for case in range(6) for lag, name in enumerate(names)}
    # With six cases the critical difference is 1.35, and with 54 blocks of case and seed 0.45.
    for blocks, bars in ((None, [[1, 2], [2, 3]]), ("runs", [])):
        ax = plot_critical_difference(made_up(curves), blocks)
        ax.figure.canvas.draw()
        assert [line.get_xdata().tolist() for line in ax.lines if len(line.get_xdata()) == 2] == bars
        assert [text.get_text() for text in ax.texts][::2] == ["best (1.00)", "worst (3.00)"]
    pyplot.close("all")
    with pytest.raises(sa.InputError, match="two algorithms"):
        plot_critical_difference(made_up({("case", "alone"): [[]]}))


def loaded(folder):
    manager = pytest.importorskip("iohinspector").DataManager()
    manager.add_folder(str(folder))
    return manager


def test_iohinspector_reads_every_run_and_finds_our_running_time(tmp_path):
    comparison = compare(
        [Case(name, Tour(), encoding="permutation") for name in ("a/b ±", "again")],
        {"my: hs": "hs", "ga": "ga"},
        3,
        budget=200,
    )
    write_iohanalyzer(comparison, tmp_path)
    manager = loaded(tmp_path)
    overview = manager.overview.select("function_name", "algorithm_name", "run_id", "dimension", "evals", "best_y")
    assert set(overview.rows()) == {(run.case, run.algorithm, run.seed, 9, 200, run.value) for run in comparison.runs}
    data = manager.select(function_ids=[1], algorithms=["ga"]).load(monotonic=True, include_meta_data=True)
    gains = [(run.seed, point[0], point[2]) for run in comparison.select("a/b ±", "ga") for point in run.curve]
    assert data.select("run_id", "evaluations", "raw_y").rows() == gains
    target = comparison.references["a/b ±"].value * 2
    hits = [
        min(evaluations for seed, evaluations, value in gains if seed == run and value <= target) for run in (1, 2, 3)
    ]
    assert expected_running_times(comparison, 1.0)[1].expected == pytest.approx(np.mean(hits))


def test_late_and_fruitless_runs_stay_apart_and_an_earlier_export_is_replaced(tmp_path):
    write_iohanalyzer(made_up({(case, name): [[(1, 1.0)]] for case in "xy" for name in "ab"}), tmp_path)
    write_iohanalyzer(made_up({("case", "a"): [[(4, -2.5)], [], [(1, 1e-7)]]}), tmp_path)
    data = loaded(tmp_path).load(monotonic=False)
    assert data.select("run_id", "evaluations", "raw_y").rows() == [
        *[(1, 1, math.inf), (1, 4, -2.5), (1, 9, -2.5)],
        *[(2, 1, math.inf), (2, 9, math.inf)],
        *[(3, 1, 1e-7), (3, 9, 1e-7)],
    ]
