import itertools
import os
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling

import selective_assembly as sa
from selective_assembly.benchmarking import Case, RandomKeys, analyse, compare, load_comparison, study_cases
from selective_assembly.operators import BlockCrossover, BlockDuplicateElimination, BlockSampling, SwapMutation
from selective_assembly.scoring.objectives.good_assemblies import Yield
from tests.support import CLUTCH_OPTIMA, clutch, normal_lot, study_of

STUDY = study_of("a + b - c", "abc", target=0, tolerance=0.5)


def cases(seed=1):
    return study_cases(STUDY, normal_lot(STUDY, 40, seed), [4, 5])


def stock_ga(problem):
    operators = {"sampling": BlockSampling(), "crossover": BlockCrossover(), "mutation": SwapMutation()}
    return GA(pop_size=30, eliminate_duplicates=BlockDuplicateElimination(problem), **operators)


def test_a_run_is_what_minimize_gives_and_the_optimum_is_the_known_one():
    comparison = compare(study_cases(*clutch(), 6, [0.25]), ["hs"], [7], budget=300)
    (row,), (run,) = comparison.rows(), comparison.runs
    assert (row["optimum"], row["optimum_kind"]) == (pytest.approx(CLUTCH_OPTIMA[0.25][6][0], abs=1.5), "proven")
    result = minimize(sa.BinCombinationProblem(*clutch(0.25), 6), sa.HarmonySearch(), ("n_eval", 300), seed=7)
    assert (run.value, run.candidate) == (result.F[0], result.X.tolist())
    assert row["gap"] == pytest.approx(1 - row["assemblies"] / row["optimum"])
    assert run.versions["numpy"] == np.__version__


def test_any_algorithm_gets_the_same_budget():
    algorithms = {"stock": stock_ga, "de": RandomKeys(DE(pop_size=30)), "hybrid": "hybrid", "class": sa.PermutationGA}
    comparison = compare(cases(), algorithms, 2, budget=100)
    assert not comparison.failures
    for run in comparison.runs:
        evaluations, _, values = np.transpose(run.curve)
        assert evaluations[-1] <= run.evaluations == 100
        assert (np.diff(values) < 0).all()
        assert comparison.gap(run.case, run.value) >= 0


def test_the_hybrids_look_ups_are_charged():
    problem, evaluated = cases()[1].problem, []
    problem.callback = lambda X, out: evaluated.append(len(X))
    algorithm = minimize(problem, sa.HybridHarmonySearch(charge_lookups=True), ("n_eval", 900), seed=1).algorithm
    assert sum(evaluated) + algorithm.lookups / 5 == 900 > 2 * sum(evaluated)
    charged = evaluated.copy()
    compare([Case("case", problem)], ["hybrid"], 1, budget=900)
    assert evaluated == 2 * charged


def test_a_budget_in_seconds(monkeypatch):
    ticks = itertools.count(1.0, 1e-3)
    for clock in ("time.time", "time.perf_counter"):
        monkeypatch.setattr(clock, ticks.__next__)
    comparison = compare(cases()[:1], ["sa"], 1, seconds=0.2)
    assert comparison.grid.budget is None
    assert comparison.runs[0].curve
    assert all(seconds <= 0.2 for _, seconds, _ in comparison.runs[0].curve)


def test_any_permutation_problem_is_measured_from_a_given_or_the_best_known_value():
    problem = FlowshopScheduling(np.random.default_rng(1).integers(1, 99, (3, 5)))
    least = problem.evaluate(np.array(list(permutations(range(5))))).min()
    comparison = compare([Case("given", problem, least), Case("open", problem)], ["ga"], 2, budget=300)
    assert [(known.value, known.kind) for known in comparison.references.values()] == [
        (least, "given"),
        (least, "best known"),
    ]


def test_shares_are_worked_out_once(monkeypatch):
    measured, measure = [], Yield.measure
    monkeypatch.setattr(Yield, "measure", lambda self, rows: measured.append(len(rows)) or measure(self, rows))
    compare(cases(), ["hs", "ga"], 3, budget=60)
    assert sum(measured) == 4**3 + 5**3


class Failing(sa.HarmonySearch):
    def propose(self, count):
        if self.seed == 2:
            if self.par:
                raise ArithmeticError("unlucky")
            os._exit(1)
        return super().propose(count)


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "error"), [(Failing(), "unlucky"), (Failing(par=0), "Terminated")])
def test_one_failing_run_is_reported_and_the_rest_are_kept(algorithm, error, tmp_path):
    comparison = compare(cases()[:1], {"mine": algorithm}, 3, budget=60, store=tmp_path, n_jobs=2)
    assert [(failure.seed, error in failure.error) for failure in comparison.failures] == [(2, True)]
    assert [run.seed for run in load_comparison(tmp_path).runs] == [1, 3]


def test_only_missing_runs_are_done_again(tmp_path):
    first = compare(cases(), ["hs"], 2, budget=60, store=tmp_path)
    assert load_comparison(tmp_path).runs == first.runs
    (tmp_path / "runs" / "1-1-2.json").unlink()
    (tmp_path / "runs" / "2-1-1.json").write_text("{")
    with pytest.warns(UserWarning, match="counts as missing"):
        again = compare(cases(), ["hs"], 2, budget=60, store=tmp_path)
    assert [old == new for old, new in zip(first.runs, again.runs, strict=True)] == [True, False, False, True]
    assert [run.value for run in again.runs] == [run.value for run in first.runs]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cases": cases(2)}, "parts"),
        ({"algorithms": {"hs": sa.HarmonySearch(par=0.5)}}, "par"),
        ({"algorithms": {"ga": "ga", "hs": "sa"}}, "'hs' differs"),
        ({"cases": replace(cases()[1], budget=50)}, "budget of .*5 bins"),
        ({"cases": replace(cases()[1], encoding="permutation")}, "encoding of .*5 bins"),
        ({"cases": replace(cases()[0], name="new"), "algorithms": {"hs": sa.HarmonySearch(move="insert")}}, "move"),
        ({"budget": 41}, "budget"),
    ],
)
def test_a_folder_of_another_grid_is_refused(tmp_path, change, message):
    settings = {"cases": cases(), "algorithms": ["hs"], "seeds": 1, "budget": 40, "store": tmp_path}
    compare(**settings)
    with pytest.raises(sa.InputError, match=f"another grid: .*{message}"):
        compare(**settings | change)


def tour(seed):
    distances = np.random.default_rng(seed).random((8, 8))
    return Case("tour", FunctionalProblem(8, lambda order: distances[order[:-1], order[1:]].sum(), xl=0, xu=7))


@pytest.mark.filterwarnings("ignore:tour. The problem does not show")
def test_a_users_problem_is_known_by_its_values(tmp_path):
    first, again = (compare(tour(1), "hs", 1, budget=40, store=tmp_path) for _ in range(2))
    assert first.runs == again.runs
    with pytest.raises(sa.InputError, match="its values"):
        compare(tour(2), "hs", 1, budget=40, store=tmp_path)


def test_what_is_not_a_permutation_cannot_win():
    wrong = GA(pop_size=20, sampling=BlockSampling(), crossover=TwoPointCrossover(), mutation=lambda _, off, **__: off)
    with pytest.warns(UserWarning, match="Give the Case its encoding"):
        (failure,) = compare(tour(1), {"wrong": wrong}, 1, budget=400).failures
    assert "not a permutation" in failure.error


def test_nothing_is_proven_of_a_subclass():
    class Other(sa.BinCombinationProblem):
        def _evaluate(self, X, out, *_, **__):
            out["F"] = X[:, 0] + 1.0

    reference = compare(Case("other", Other(*clutch(), 3)), "hs", 1, budget=40).references["other"]
    assert (reference.value, reference.kind) == (1, "best known")


def test_a_beaten_optimum_and_an_unspent_budget_are_pointed_out():
    comparison = compare(Case("case", study_cases(*clutch(), 2)[0].problem, optimum=400), {"stock": stock_ga}, 1)
    beaten, early, _ = analyse(comparison).remarks
    assert "beats the given optimum" in beaten
    assert "stock stopped by itself" in early


@pytest.mark.slow
def test_a_stored_bound_is_tried_again_with_more_time(tmp_path):
    kinds = [
        compare(study_cases(*clutch(), 7), "hs", 1, budget=20, time_limit=limit, store=tmp_path).rows()[0][
            "optimum_kind"
        ]
        for limit in (1e-4, 60, 1e-4)
    ]
    assert kinds == ["bound", "proven", "proven"]
