"""pymoo's habits, on every kind of variable."""

import inspect
import pickle
import warnings

import numpy as np
import pytest
from pymoo.algorithms.hyperparameters import HyperparameterProblem, SingleObjectiveSingleRun
from pymoo.core.evaluator import Evaluator
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.parameters import get_params
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import selective_assembly as sa
from selective_assembly.algorithms import ALGORITHMS
from selective_assembly.benchmarking import Case, compare, load_comparison
from selective_assembly.operators import BlockSampling
from selective_assembly.operators.variables import kind_of_variables

HARMONIES = [sa.HarmonySearch, sa.ImprovedHarmonySearch, sa.GlobalBestHarmonySearch, sa.AdaptiveHarmonySearch]
MIXED = {
    "size": Real(bounds=(-1, 2)),
    "teeth": Integer(bounds=(3, 9)),
    "on": Binary(),
    "kind": Choice(options=[7, 2, 4]),
}
# Each problem's keywords, and its only optimum, where F is 0.
PROBLEMS = {
    "permutation": ({"n_var": 4}, np.array([2, 0, 3, 1])),
    "real": ({"n_var": 3, "xl": -1, "xu": 2, "vtype": float}, np.array([0.5, 2.0, -0.25])),
    "integer": ({"n_var": 3, "xl": -2, "xu": 4, "vtype": int}, np.array([4, -1, 0])),
    "binary": ({"n_var": 6, "xl": 0, "xu": 1, "vtype": bool}, np.array([1, 0, 0, 1, 1, 0], dtype=bool)),
    "mixed": ({"vars": MIXED}, {"size": 0.5, "teeth": 9, "on": True, "kind": 2}),
}


def numbers(x):
    return np.array(list(x.values()) if isinstance(x, dict) else x, dtype=float)


class Distance(ElementwiseProblem):
    def __init__(self, name, **options):
        super().__init__(**PROBLEMS[name][0], **options)
        self.best, self.seen = PROBLEMS[name][1], []
        self.blocks = (4,) if name == "permutation" else None

    def _evaluate(self, x, out, *_, **__):
        self.seen.append(x)
        out["F"] = np.abs(numbers(x) - numbers(self.best)).sum()
        if self.n_ieq_constr:
            out["G"] = 1 - out["F"]


@pytest.fixture(params=[*HARMONIES, sa.SimulatedAnnealing])
def kind(request):
    return request.param


@pytest.fixture(params=PROBLEMS)
def name(request):
    return request.param


def ending(result):
    return [numbers(x).tolist() for x in result.pop.get("X")]


@pytest.mark.slow
def test_candidates_are_valid_the_budget_is_exact_and_the_optimum_is_neared(kind, name):
    problem = Distance(name)
    result = minimize(problem, kind(), ("n_eval", 613), seed=1)
    seen, best = np.array(list(map(numbers, problem.seen))), problem.best
    assert len(seen) == 613
    assert result.F[0] == np.abs(seen - numbers(best)).sum(axis=1).min() < (0.5 if name in ("real", "mixed") else 1)
    if name == "mixed":
        assert all(list(map(type, x.values())) == [float, int, bool, int] for x in problem.seen)
        assert set(seen[:, 3]) <= {2, 4, 7}
        assert set(seen[:, 1]) <= set(range(3, 10))
    elif name == "permutation":
        assert (np.sort(seen) == np.arange(4)).all()
    else:
        assert result.X.dtype == best.dtype
        assert ((problem.xl <= seen) & (seen <= problem.xu)).all()


def test_a_seed_fixes_a_run_whether_it_is_minimised_asked_or_pickled(kind, name):
    whole = ending(minimize(Distance(name), kind(), ("n_eval", 80), seed=1))
    algorithm = kind().setup(Distance(name), termination=("n_eval", 80), seed=1)
    for _ in range(2):
        algorithm.tell(infills=algorithm.evaluator.eval(algorithm.problem, algorithm.ask()))
    assert ending(pickle.loads(pickle.dumps(algorithm)).run()) == whole


@pytest.mark.slow
def test_feasible_comes_before_good(kind, name):
    assert 1 <= minimize(Distance(name, n_ieq_constr=1), kind(), ("n_eval", 200), seed=1).F[0] <= 2


class ToTheBest(Repair):
    def _do(self, problem, X, **_):
        return np.array([problem.best] * len(X))


@pytest.mark.parametrize("habit", ["sampling", "repair", "migrant", "newcomer"])
def test_a_candidate_that_the_user_gives_is_used(kind, name, habit):
    problem = Distance(name)
    given = Population.new(X=np.array([problem.best]))

    def inject(algorithm):
        if algorithm.n_gen == 1:
            algorithm.pop = Population.merge(
                algorithm.pop, Evaluator().eval(problem, given) if habit == "migrant" else given
            )

    options = {"sampling": {"sampling": given.get("X")}, "repair": {"repair": ToTheBest()}}.get(
        habit, {"callback": inject}
    )
    assert minimize(problem, kind(**options), ("n_gen", 2), seed=1).F[0] == 0


def test_settings_are_tuned(kind, name):
    tuning = HyperparameterProblem(kind(), SingleObjectiveSingleRun(Distance(name), termination=("n_eval", 12), seed=1))
    tuned = minimize(tuning, MixedVariableGA(2), ("n_eval", 2), seed=1).X
    assert all(getattr(kind(**tuned), setting) == value for setting, value in tuned.items())


def test_a_start_outside_the_bounds_is_refused():
    with pytest.raises(ValueError, match="Variable 1 of candidate 0 is 5"):
        minimize(Distance("real"), sa.HarmonySearch(sampling=np.array([[0, 5, 0]])))


@pytest.mark.parametrize(
    ("keywords", "expected", "warns"),
    [
        ({}, "permutation", True),
        ({"xl": 0, "xu": 7}, "real", False),
        ({"xl": 0, "xu": 100, "vtype": int}, "integer", True),
        ({"xl": 0, "xu": 6}, "permutation", True),
        ({"xl": 0, "xu": 5, "vtype": int}, "permutation", True),
        ({"xl": 0, "xu": 3}, "permutation", True),
        ({"xl": 0, "xu": 5, "vtype": float}, "permutation", True),
        ({"xl": 0, "xu": 9, "vtype": float}, "real", False),
        ({"xl": 0, "xu": 1}, "real", False),
        ({"xl": -5, "xu": 5}, "real", False),
        ({"xl": 0, "xu": 1, "vtype": int}, "integer", False),
        ({"xl": 1, "xu": 6, "vtype": int}, "integer", True),
        ({"vtype": bool}, "binary", False),
    ],
)
def test_auto_warns_where_it_cannot_know(keywords, expected, warns):
    problem = ElementwiseProblem(n_var=6, **keywords)
    assert kind_of_variables(problem).name == expected
    for encoding, count in (("auto", warns), (expected, 0)):
        with warnings.catch_warnings(record=True, action="always") as caught:
            sa.HarmonySearch(encoding=encoding).setup(problem)
        assert ["encoding=" in str(warning.message) for warning in caught] == [True] * count


@pytest.mark.parametrize("bound", [{"xl": 0}, {"xu": 10}])
def test_one_bound_alone_is_refused_unless_the_encoding_is_given(bound):
    with pytest.raises(ValueError, match=f"has {next(iter(bound))} but no"):
        sa.SimulatedAnnealing().setup(ElementwiseProblem(n_var=3, **bound))
    algorithm = sa.SimulatedAnnealing(encoding="permutation").setup(ElementwiseProblem(n_var=3, **bound))
    assert sorted(algorithm.ask()[0].X) == [0, 1, 2]


def test_the_published_harmony_search_makes_one_harmony_an_iteration(name):
    result = minimize(Distance(name), sa.HarmonySearch(memory_size=5, n_offsprings=1), ("n_gen", 4), seed=1)
    assert (result.algorithm.evaluator.n_eval, len(result.pop)) == (5 + 3, 5)


def test_each_variable_has_its_own_bandwidth():
    settings = {"memory_size": 1, "hmcr": 1, "par": 1, "n_offsprings": 500, "sampling": np.full((1, 3), 0.5)}
    algorithm = sa.HarmonySearch(bandwidth=[0.3, 0.01, 0.1], **settings).setup(Distance("real"), seed=1)
    algorithm.next()
    assert np.abs(algorithm.ask().get("X") - 0.5).max(axis=0) == pytest.approx([0.9, 0.03, 0.3], rel=0.02)
    with pytest.raises(ValueError, match="2 shares, and the problem 3 variables"):
        sa.ImprovedHarmonySearch(final_bandwidth=[0.1, 0.1]).setup(Distance("real"))


def test_the_global_best_variant_copies_a_value_that_fits_and_rescales_another():
    problem = ElementwiseProblem(n_var=3, xl=[-2, -10, 100], xu=[2, 30, 200])
    problem._evaluate = lambda x, out: out.update(F=0)
    settings = {"memory_size": 1, "hmcr": 1, "par": 1, "final_par": 1, "n_offsprings": 99}
    algorithm = sa.GlobalBestHarmonySearch(sampling=np.array([[1, 0, 150]]), **settings).setup(problem, seed=1)
    algorithm.next()
    assert [set(column) for column in algorithm.ask().get("X").T] == [{0, 1}, {0, 1, 10}, {125, 150, 175}]


@pytest.mark.parametrize("kind", ALGORITHMS.values())
def test_the_tuner_finds_every_numeric_setting_and_no_other(kind):
    parameters = inspect.signature(kind).parameters.values()
    numeric = {setting.name for setting in parameters if type(setting.default) in (int, float, bool)}
    offsprings = {"n_offsprings"} if issubclass(kind, sa.HarmonySearch) else set()
    assert set(get_params(kind())) == numeric - {"charge_lookups"} | offsprings


def test_what_needs_permutations_says_so():
    for kind in (sa.PermutationGA, sa.HybridHarmonySearch, sa.TabuSearch, sa.IteratedLocalSearch):
        with pytest.raises(ValueError, match="needs 0-based permutations"):
            minimize(Distance("binary"), kind())
        with pytest.warns(UserWarning, match="needs 0-based permutations"):
            assert sorted(minimize(Distance("real"), kind(), ("n_eval", 60)).X) == [0, 1, 2]
    with pytest.warns(UserWarning, match="needs 0-based permutations"):
        BlockSampling()(Distance("real"), 2)


def test_the_adaptive_variant_follows_a_valley():
    assert (
        pytest.approx(1, abs=0.05) == minimize(get_problem("rosenbrock", n_var=2), sa.AdaptiveHarmonySearch(), seed=1).X
    )


@pytest.mark.parametrize("harmony", HARMONIES)
def test_several_objectives_give_a_front(harmony):
    problem = get_problem("zdt1", n_var=3)
    front = minimize(problem, harmony(memory_size=20), ("n_eval", 1200), seed=1).F
    assert not ((front[:, None] < front).all(axis=2)).any()
    assert IGD(problem.pareto_front())(front) < 0.25


def test_compare_takes_every_kind_and_stores_it(folder):
    cases = [Case(name, Distance(name), 0.0) for name in PROBLEMS]
    comparison = compare(cases, seeds=1, budget=30, store="store")
    assert [algorithm.name for algorithm in comparison.grid.algorithms] == ["hs", "ihs", "ghs", "ahs", "sa"]
    assert (len(comparison.runs), comparison.failures) == (25, [])
    assert load_comparison("store").runs == comparison.runs
    for run in comparison.select("real"):
        assert run.value == pytest.approx(Distance("real").evaluate(np.array(run.candidate))[0])
