"""Anyone's algorithm is charged alike and can make a plan, and results show in a notebook."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize

import selective_assembly as sa
from selective_assembly.algorithms import PermutationAlgorithm
from selective_assembly.benchmarking import Case, RandomKeys, analyse, compare, suite
from selective_assembly.benchmarking.paper import study_of
from tests.support import clutch
from tests.support import study_of as plain_study

COSTS = np.random.default_rng(1).integers(1, 100, (4, 4, 4))
LEAST = min(COSTS[range(4), one, other].sum() for one in permutations(range(4)) for other in permutations(range(4)))


class Reader(PermutationAlgorithm):
    """Reads ten rows for each candidate."""

    def propose(self, count):
        self.problem.row_costs(np.zeros((10, 3), dtype=int))
        return self.blocks.random(1, self.random_state)


def test_the_rows_that_any_algorithm_reads_are_charged():
    problem, scored = sa.AssignmentProblem(COSTS), []
    problem.callback = lambda X, out: scored.append(len(X))
    (run,) = compare(Case("small", problem), {"mine": Reader(pop_size=1)}, 1, budget=71).runs
    assert (run.evaluations, sum(scored)) == (71, 1 + 70 / (1 + 10 / 4))


@pytest.mark.parametrize("kind", [sa.IteratedLocalSearch, sa.TabuSearch])
def test_the_baselines_reach_the_optimum_within_an_exact_budget(kind):
    result = minimize(sa.AssignmentProblem(COSTS), kind(), ("n_eval", 300), seed=1)
    assert (result.F[0], result.algorithm.evaluator.n_eval) == (LEAST, 300)
    assert compare(Case("small", sa.AssignmentProblem(COSTS)), {"it": kind}, 1, budget=99).runs[0].evaluations == 99


@pytest.mark.slow
@pytest.mark.parametrize("entry", ["ils", lambda problem: sa.TabuSearch(), RandomKeys(DE(20))])
def test_any_entry_solves_an_assignment(entry):
    found = sa.solve_assignment(COSTS, algorithm=entry)
    assert found.bound <= LEAST == found.cost == COSTS[tuple(found.rows.T)].sum()


def test_any_entry_makes_a_plan_that_can_be_stored(folder):
    plan = sa.plan_bins(*clutch(), 3, algorithm=sa.AdaptiveHarmonySearch(memory_size=50))
    sa.save_plan(plan, "plan.json")
    assert (sa.load_plan("plan.json").algorithm, plan.optimal) == ("AdaptiveHarmonySearch", True)


def test_edges_of_ones_own():
    study = plain_study("a - b", {"a": {}, "b": {}}, lower=-1, upper=1)
    lot = sa.Lot.from_arrays(study, {"a": [1, 1, 5, 5, 5, 9], "b": [1, 5, 5, 5, 5, 5]})
    problem = sa.BinCombinationProblem(study, lot, edges={"a": [0, 3, 6], "b": [0, 3, 6]})
    assert problem.evaluate(np.array([[0, 1, 0, 1], [0, 1, 1, 0]])).ravel().tolist() == [-4, 0]
    with pytest.raises(sa.InputError, match="rising"):
        sa.BinCombinationProblem(study, lot, edges={"a": [3, 0]})


@pytest.mark.slow
def test_the_papers_suite():
    cases = suite("paper")
    study = study_of("3213").with_tolerance(0.25)
    x = np.tile(np.arange(3), 4)
    assert (len(cases), cases[0].name, cases[0].suite) == (3 * 8 * 7, "3213, ±0.25, 3 bins", "paper")
    assert cases[0].problem.evaluate(x) == sa.BinCombinationProblem(study, sa.simulate_lot(study), 3).evaluate(x)


def test_results_show_as_tables_with_users_text_escaped():
    study = plain_study("good - b", {"good": {}, "b": {}}, lower=-1, upper=1)
    lot = sa.Lot.from_arrays(study, {"good": [1, 5], "b": [5, 1]}, ids={"good": ["<i>", "x"], "b": ["y", "z"]})
    plan, picks = sa.plan_bins(study, lot, 2), sa.match_parts(study, lot)
    comparison = compare(Case("<i>", sa.AssignmentProblem(COSTS)), {"<i>": "hs", "sa": "sa"}, 6, budget=30)
    assert pd.DataFrame(plan.records()).to_dict("list") == {
        "good": [1, 2],
        "b": [1, 2],
        "quantity": [1, 1],
        "good_": [1, 1],
    }
    for result in (picks, comparison, analyse(comparison)):
        assert "&lt;i&gt;" in result._repr_html_()
        assert "<i>" not in result._repr_html_()
    assert plan._repr_html_().count("<tr>") == 3
    shown = [
        plan,
        picks,
        comparison,
        analyse(comparison),
        analyse(comparison).by_case,
        comparison.runs[0],
        comparison.grid,
    ]
    shown += [*clutch(), lot.parts["b"], suite("assignment")[0], sa.choose_processes(sa.load_study("clutch"))]
    assert [type(result).__name__ for result in shown if len(repr(result)) > 400] == []
