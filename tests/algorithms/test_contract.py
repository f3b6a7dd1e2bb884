"""What pymoo's users expect of any algorithm."""

import pickle
from functools import cache, partial
from itertools import permutations

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.termination import TerminateIfAny
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.optimize import minimize
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling
from pymoo.problems.single.traveling_salesman import TravelingSalesman
from pymoo.problems.static import StaticProblem
from pymoo.termination import get_termination

import selective_assembly as sa
from tests.support import CLUTCH_OPTIMA, clutch

MOVING = [sa.HarmonySearch, sa.AdaptiveHarmonySearch, sa.PermutationGA, sa.SimulatedAnnealing]
MOVING += [sa.TabuSearch, sa.IteratedLocalSearch]
MOVES = {name: name for name in ("swap", "insert", "invert", "adaptive")} | {"pymoo": InversionMutation()}
# The name of each kind of algorithm, and what makes it.
KINDS = {kind.__name__: partial(kind) for kind in [*MOVING, sa.HybridHarmonySearch, sa.RowHarmonySearch]}
KINDS |= {f"{kind.__name__}-{name}": partial(kind, move=move) for kind in MOVING for name, move in MOVES.items()}

pytestmark = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


@cache
def problem(bins=6, tolerance=0.5):
    return sa.BinCombinationProblem(*clutch(tolerance), bins)


def solve(kind, budget=200, seed=1, **options):
    return minimize(problem(), kind(), ("n_eval", budget), seed=seed, **options)


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", CLUTCH_OPTIMA)
def test_it_finds_the_optimum_of_three_bins(kind, tolerance):
    if kind.keywords:
        target = get_termination("fmin", 0.5 - CLUTCH_OPTIMA[tolerance][3][0])
        result = minimize(
            problem(3, tolerance), kind(), TerminateIfAny(target, get_termination("n_eval", 3020)), seed=1
        )
    else:
        result = minimize(problem(3, tolerance), kind(), seed=1)
        assert result.algorithm.evaluator.n_eval == 3020
    assert problem(3, tolerance).decode(result.X).assemblies == pytest.approx(CLUTCH_OPTIMA[tolerance][3][0], abs=0.5)


@pytest.mark.slow
def test_a_seed_fixes_the_run_and_the_global_state_is_left_alone(kind):
    before = np.random.get_state()[1].copy(), np.random.get_state()[2]  # noqa: NPY002
    first, again, other = (solve(kind, 60, seed).pop.get("X").tolist() for seed in (1, 1, 2))
    assert first == again != other
    assert (np.random.get_state()[1] == before[0]).all()  # noqa: NPY002
    assert np.random.get_state()[2] == before[1]  # noqa: NPY002


@pytest.mark.slow
@pytest.mark.parametrize("budget", [1, 7, 133])
def test_the_budget_is_exact(kind, budget):
    seen = []
    counted = sa.BinCombinationProblem(*clutch(), 3)
    counted.callback = lambda X, out: seen.extend(out["F"][:, 0])
    result = minimize(counted, kind(), ("n_eval", budget), seed=1)
    assert len(seen) == budget
    assert result.F[0] == min(seen)


@pytest.mark.slow
def test_ask_and_tell_equal_minimize(kind):
    algorithm = kind().setup(problem(), termination=("n_eval", 200), seed=1)
    while algorithm.has_next():
        population = algorithm.ask()
        Evaluator().eval(StaticProblem(problem(), F=problem().evaluate(population.get("X"))), population)
        algorithm.evaluator.n_eval += len(population)
        algorithm.tell(infills=population)
    assert algorithm.result().pop.get("X").tolist() == solve(kind).pop.get("X").tolist()


@pytest.mark.slow
def test_a_pickled_run_resumes_exactly(kind):
    algorithm = kind().setup(problem(), termination=("n_eval", 200), seed=1)
    for _ in range(2):
        algorithm.next()
    assert pickle.loads(pickle.dumps(algorithm)).run().pop.get("X").tolist() == solve(kind).pop.get("X").tolist()


@pytest.mark.slow
def test_callback_history_and_output_see_every_iteration(kind, capsys):
    seen = []
    result = solve(
        kind, 60, callback=lambda algorithm: seen.append(algorithm.opt[0].F[0]), save_history=True, verbose=True
    )
    assert seen == [state.opt[0].F[0] for state in result.history] == sorted(seen, reverse=True)
    printed = capsys.readouterr().out
    assert "f_min" in printed
    assert printed.count("\n") >= len(seen)


class Constrained(Problem):
    """The identity is best, but the first item must be 3."""

    def __init__(self):
        super().__init__(n_var=5, n_ieq_constr=1)
        self.blocks = (5,)

    def _evaluate(self, X, out, *_, **__):
        out["F"], out["G"] = np.abs(X - np.arange(5)).sum(axis=1), np.abs(X[:, 0] - 3)


class ConstrainedRows(Problem):
    """A stranger's problem of rows. Like with like is best, but item 3 must go with 0."""

    blocks = (5, 5)

    def __init__(self):
        super().__init__(n_var=10, n_ieq_constr=1)

    def row_costs(self, rows):
        return np.abs(rows[..., 0] - rows[..., 1]) + 9 * ((rows[..., 0] == 3) & (rows[..., 1] != 0))

    def _evaluate(self, X, out, *_, **__):
        out["F"], out["G"] = np.abs(X[:, :5] - X[:, 5:]).sum(axis=1), (X[:, 5:] * (X[:, :5] == 3)).sum(axis=1)


@pytest.mark.slow
def test_feasible_comes_before_good(kind):
    result = minimize(ConstrainedRows(), kind(), ("n_eval", 800), seed=1)
    assert (result.G[0], result.F[0]) == (0, 6)
    if kind.func is not sa.RowHarmonySearch:
        result = minimize(Constrained(), kind(), ("n_eval", 800), seed=1)
        assert (result.X[0], result.F[0]) == (3, 6)


def test_a_space_of_one_candidate_ends(kind):
    assert minimize(problem(1), kind(), ("n_eval", 100), seed=1).X.tolist() == [0] * 4


@pytest.mark.slow
def test_identical_starting_rows_are_used_and_left_behind(kind):
    start = np.tile(np.arange(6.0), (50, 4))
    assert problem().evaluate(start[0]) > minimize(problem(), kind(sampling=start), ("n_eval", 200), seed=1).F


@pytest.mark.slow
@pytest.mark.parametrize("other", [FlowshopScheduling, TravelingSalesman])
def test_it_solves_pymoos_own_problems(kind, other):
    generator = np.random.default_rng(1)
    instance = other(generator.uniform(1, 99, (3, 6) if other is FlowshopScheduling else (6, 2)))
    best = instance.evaluate(np.array(list(permutations(range(6))))).min()
    if kind.func is sa.RowHarmonySearch:
        with pytest.raises(ValueError, match="needs a problem with row_costs"):
            minimize(instance, kind())
    else:
        ending = TerminateIfAny(get_termination("fmin", best + 1e-9), get_termination("n_eval", 1500))
        assert minimize(instance, kind(), ending, seed=1).F[0] == pytest.approx(best)


def test_settings_are_checked(kind):
    with pytest.raises(TypeError, match="hcmr"):
        kind(hcmr=0.5)
    own = {sa.PermutationGA: "mutation_rate", sa.SimulatedAnnealing: "cooling", sa.RowHarmonySearch: "beam_width"}
    own |= {sa.TabuSearch: "tenure", sa.IteratedLocalSearch: "shuffled_rows"}
    with pytest.raises(ValueError, match=f"{own.get(kind.func, 'par')} must be a (number from 0 to 1|whole number)"):
        kind(**{own.get(kind.func, "par"): 1.5})


@pytest.mark.slow
def test_several_objectives_are_searched_or_refused(kind):
    both = sa.BinCombinationProblem(*clutch(), 3, objective=("yield", "spread"))
    if kind.func.several_objectives:
        front = minimize(both, kind(), ("n_eval", 1000 if kind.keywords else 400), seed=1).F
        assert front[:, 0].min() == pytest.approx(problem(3).pareto_front().item())
    else:
        with pytest.raises(ValueError, match="NSGA2"):
            minimize(both, kind())
