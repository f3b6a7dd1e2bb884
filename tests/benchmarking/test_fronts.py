"""Several objectives."""

from itertools import permutations

import numpy as np
import pytest
from matplotlib import pyplot
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem

import selective_assembly as sa
from selective_assembly.benchmarking import Case, RandomKeys, analyse, compare, load_comparison
from selective_assembly.reporting import plot_fronts
from tests.benchmarking.tour import Tour
from tests.support import read_rows

WEIGHTS = np.array([[1, 2, 3, 4, 5], [5, 3, 4, 1, 2]])


class TwoWeights(Problem):
    """Two weighted sums of a permutation that may not start with 0."""

    def __init__(self):
        super().__init__(n_var=5, n_obj=2, n_ieq_constr=1, xl=0, xu=4)

    def _evaluate(self, X, out, *_, **__):
        out["F"], out["G"] = X @ WEIGHTS.T, X[:, 0] == 0


def pareto_points(candidates):
    points = {tuple((WEIGHTS @ candidate).tolist()) for candidate in candidates if candidate[0]}
    return sorted(list(point) for point in points if sum(all(np.less_equal(other, point)) for other in points) == 1)


def squares_dominated(points, corner):
    if not points:
        return 0
    return sum(np.less_equal(points, square).all(axis=1).any() for square in np.ndindex(corner))


def test_a_front_is_the_best_of_all_that_was_evaluated_within_the_budget():
    problem, seen = TwoWeights(), []
    problem.callback = lambda X, out: seen.extend(X)
    case = Case("case", problem, reference_point=[45, 45])
    (run,) = compare(case, {"keys": RandomKeys(NSGA2(pop_size=8))}, 1, budget=30).runs
    assert len(seen) > 30
    assert [point.values for point in run.front] == pareto_points(seen[:30])
    assert all((WEIGHTS @ point.candidate).tolist() == point.values for point in run.front)
    for evaluations, _, value in run.curve:
        assert -value == squares_dominated(pareto_points(seen[:evaluations]), (45, 45))
    assert run.value == run.curve[-1][2]


@pytest.mark.slow
def test_pymoos_algorithms_by_name_reach_the_true_front_and_are_stored(tmp_path):
    comparison = compare(Case("case", TwoWeights(), encoding="permutation"), seeds=1, budget=300, store=tmp_path)
    true_front = pareto_points(np.array(list(permutations(range(5)))))
    assert [run.algorithm for run in comparison.runs] == ["nsga2", "nsga3", "spea2", "sms"]
    assert all([point.values for point in run.front] == true_front for run in comparison.runs)
    assert comparison.references["case"].point == pytest.approx(np.max(true_front, 0) + np.ptp(true_front, 0) / 10)
    assert {(row["gap"], row["value"] > 0) for row in comparison.rows()} == {(0, True)}
    assert load_comparison(tmp_path).runs == comparison.runs
    assert "tie in every block" in " ".join(analyse(comparison).remarks)
    best, first, *_ = plot_fronts(comparison).lines
    assert best.get_xydata().tolist() == first.get_xydata().tolist() == true_front
    pyplot.close("all")


@pytest.mark.slow
def test_one_seed_gives_one_run_of_nsga3_where_infeasible_parents_tie():
    runs = [
        compare(Case("case", TwoWeights(), encoding="permutation"), ["nsga3"], 2, budget=100).runs for _ in range(4)
    ]
    assert len({str([[point[::2] for point in run.curve] for run in repeat]) for repeat in runs}) == 1


@pytest.mark.slow
def test_the_command_sets_yield_against_spread(run):
    grid = "--bins 4 --size 200 --algorithms nsga2 --seeds 1 --budget 100 --jobs 1"
    (row,) = run(f"compare clutch --tolerance 0.5 --objective yield,spread {grid} --out out --json")["runs"]
    study = sa.load_study("clutch").with_tolerance(0.5)
    problem = sa.BinCombinationProblem(study, sa.simulate_lot(study, 200), 4, objective=("yield", "spread"))
    points = read_rows("out/fronts.csv")
    assert points
    assert row["value"] > 0
    for point in points:
        values = problem.evaluate(np.array(point["X"].split(), dtype=int), return_values_of=["F"])
        assert values == pytest.approx([float(point["F1"]), float(point["F2"])])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: compare(Case("case", TwoWeights(), encoding="permutation"), ["sa"]), "does not suit cases of several"),
        (lambda: compare(Case("case", Tour(), encoding="permutation"), ["nsga2"]), "does not suit cases of one"),
        (lambda: compare([Case("one", Tour()), Case("two", TwoWeights())]), "Compare them apart"),
        (lambda: Case("case", TwoWeights(), 3.0), "no one optimum"),
        (lambda: Case("case", TwoWeights(), reference_point=[1]), "reference point"),
        (lambda: plot_fronts(compare(Case("case", Tour(), encoding="permutation"), ["hs"], 1, budget=5)), "found none"),
    ],
)
def test_what_does_not_fit_is_refused(attempt, message):
    with pytest.raises(sa.InputError, match=message):
        attempt()
