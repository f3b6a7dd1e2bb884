"""What pymoo's documentation teaches, page by page, on each kind of algorithm."""

import pickle
from functools import cache
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.algorithms.hyperparameters import HyperparameterProblem, MultiRun, SingleObjectiveSingleRun
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.evaluator import Evaluator
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.parameters import flatten, get_params, hierarchical, set_params
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import NoTermination, TerminateIfAny
from pymoo.core.variable import Real
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from pymoo.parallelization.joblib import JoblibParallelization
from pymoo.problems.static import StaticProblem
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultSingleObjectiveTermination
from pymoo.util.archive import SingleObjectiveArchive
from pymoo.util.display.column import Column
from pymoo.util.display.output import Output

import selective_assembly as sa
from selective_assembly.operators import BlockSampling
from tests.support import clutch

SETTING = {
    sa.HarmonySearch: "par",
    sa.AdaptiveHarmonySearch: "aim_rate",
    sa.HybridHarmonySearch: "par",
    sa.PermutationGA: "mutation_rate",
    sa.SimulatedAnnealing: "cooling",
}
BEST = np.arange(12)


@pytest.fixture(params=SETTING)
def kind(request):
    return request.param


class Displacement(ElementwiseProblem):
    """The identity alone scores -100, and a short search does not find it."""

    def __init__(self, **options):
        super().__init__(n_var=12, xl=0, xu=11, vtype=int, **options)
        self.blocks, self.seen = (12,), []

    def _evaluate(self, x, out, *_, **__):
        self.seen.append(x.tolist())
        out["F"] = np.abs(x - BEST).sum() - 100.0
        if self.n_ieq_constr:
            out["G"] = abs(x[0] - 3)


@cache
def bin_problem():
    return sa.BinCombinationProblem(*clutch(), 5)


def evaluated(*candidates):
    return Evaluator().eval(Displacement(), Population.new(X=np.array(candidates)))


def shuffles(count):
    return np.random.default_rng(0).permuted(np.tile(BEST, (count, 1)), axis=1)


def replace_last(algorithm):
    algorithm.pop[-1] = evaluated(BEST)[0]


def append(algorithm):
    algorithm.pop = Population.merge(algorithm.pop, evaluated(BEST))


def prepend_as_floats(algorithm):
    algorithm.pop = Population.merge(evaluated(BEST * 1.0), algorithm.pop)


def append_unevaluated(algorithm):
    algorithm.pop = Population.merge(algorithm.pop, Population.new(X=[BEST]))


def write_in_place(algorithm):
    algorithm.pop[-1].X[:], algorithm.pop[-1].F[:] = BEST, -100


def replace_all(algorithm):
    algorithm.pop = Population.new(X=[BEST[::-1], BEST])


@pytest.mark.parametrize(
    "edit", [replace_last, append, prepend_as_floats, append_unevaluated, write_in_place, replace_all]
)
def test_a_migrant_is_kept(kind, edit):
    result = minimize(
        Displacement(),
        kind(),
        ("n_gen", 4),
        seed=1,
        callback=lambda algorithm: algorithm.n_gen == 2 and edit(algorithm),
    )
    assert (result.F[0], result.X.tolist()) == (-100, BEST.tolist())
    assert len(result.pop) <= result.algorithm.pop_size
    assert (Displacement().evaluate(result.pop.get("X")) == result.pop.get("F")).all()


def test_a_migrant_may_come_between_ask_and_tell_or_after_the_last_iteration(kind):
    algorithm = kind().setup(Displacement(), termination=("n_gen", 3), seed=1)
    algorithm.next()
    infills = algorithm.ask()
    replace_last(algorithm)
    algorithm.tell(infills=algorithm.evaluator.eval(algorithm.problem, infills))
    assert algorithm.opt[0].F[0] == -100
    assert minimize(Displacement(), kind(), ("n_gen", 1), seed=1, callback=append).F[0] == -100


def test_a_migrant_that_is_no_permutation_is_refused(kind):
    def inject(algorithm):
        algorithm.pop[0] = evaluated(BEST * 0)[0]

    with pytest.raises(ValueError, match="not a permutation"):
        minimize(Displacement(), kind(), ("n_gen", 3), seed=1, callback=inject)


def test_an_emptied_population_starts_again(kind):
    def restart(algorithm):
        if algorithm.n_gen == 2:
            algorithm.pop = Population.empty()

    result = minimize(Displacement(), kind(), ("n_gen", 3), seed=1, callback=restart)
    assert len(result.pop) == result.algorithm.pop_size


def test_annealing_keeps_its_best_when_the_walk_is_moved():
    def kick(algorithm):
        algorithm.pop[0].X[:], algorithm.pop[0].F[:] = BEST[::-1], -28

    result = minimize(Displacement(), sa.SimulatedAnnealing(sampling=BEST), ("n_gen", 3), seed=1, callback=kick)
    assert (result.F[0], result.X.tolist()) == (-100, BEST.tolist())


@pytest.mark.parametrize("known", [0, 30, 71])
def test_of_many_starting_candidates_the_best_survive_and_none_is_evaluated_twice(kind, known):
    starts, problem = Population.new(X=np.vstack([shuffles(70), BEST])), Displacement()
    Evaluator().eval(Displacement(), starts[:known])
    result = minimize(problem, kind(sampling=starts), ("n_gen", 1), seed=1)
    assert result.algorithm.evaluator.n_eval == len(problem.seen) == 71 - known
    every = np.sort(Displacement().evaluate(starts.get("X"))[:, 0])
    assert result.pop.get("F")[:, 0].tolist() == every[: result.algorithm.pop_size].tolist()


def test_starting_candidates_stay_within_the_budget(kind):
    problem = Displacement()
    minimize(problem, kind(sampling=shuffles(90)), ("n_eval", 60), seed=1)
    assert problem.seen == shuffles(90)[:60].tolist()


def test_a_run_goes_on_from_the_population_of_another(kind):
    first = minimize(bin_problem(), sa.PermutationGA(), ("n_gen", 5), seed=1)
    assert minimize(bin_problem(), kind(sampling=first.pop), ("n_gen", 2), seed=2).F <= first.F


def test_pymoos_own_sampling(kind):
    problem = Displacement()
    result = minimize(problem, kind(sampling=PermutationRandomSampling()), ("n_gen", 1), seed=4)
    drawn = PermutationRandomSampling().do(problem, len(result.pop), random_state=np.random.default_rng(4))
    assert problem.seen == drawn.get("X").tolist()


class StartAt(Repair):
    """Turns the first block until ``item`` leads."""

    def __init__(self, item, length):
        super().__init__()
        self.item, self.length = item, length

    def _do(self, problem, X, **_):
        for block in X[:, : self.length]:
            block[:] = np.roll(block, -block.tolist().index(self.item))
        return X


@pytest.mark.parametrize("sampling", [None, BlockSampling()])
def test_every_candidate_is_repaired(kind, sampling):
    problem, firsts = sa.BinCombinationProblem(*clutch(), 4), []
    problem.callback = lambda X, out: firsts.extend(X[:, 0])
    result = minimize(problem, kind(repair=StartAt(2, 4), sampling=sampling), ("n_eval", 120), seed=1)
    assert firsts == [2] * 120
    assert problem.evaluate(result.X) == result.F


def test_a_repair_must_be_one_and_keep_permutations(kind):
    class Breaks(Repair):
        def _do(self, problem, X, **_):
            return X * 0

    with pytest.raises(TypeError, match="instance of a pymoo Repair"):
        kind(repair=Breaks)
    with pytest.raises(ValueError, match="not a permutation"):
        minimize(Displacement(), kind(repair=Breaks()))


@pytest.mark.slow
@pytest.mark.parametrize("several", [False, True])
def test_tuning(kind, several):
    options = {"termination": ("n_eval", 40)}
    performance = (
        MultiRun(Displacement(), seeds=[1, 2], **options)
        if several
        else SingleObjectiveSingleRun(Displacement(), seed=1, **options)
    )
    algorithm = kind()
    tuned = minimize(HyperparameterProblem(algorithm, performance), MixedVariableGA(pop_size=3), ("n_gen", 2), seed=1)
    set_params(algorithm, hierarchical(tuned.X))
    assert getattr(algorithm, SETTING[kind]) == tuned.X[SETTING[kind]] != getattr(kind(), SETTING[kind])
    assert performance(algorithm)["F"] == tuned.F == performance(kind(**tuned.X))["F"]


def test_a_setting_reads_and_is_set_as_a_number_or_takes_another_range(kind):
    algorithm, name = kind(), SETTING[kind]
    setattr(algorithm, name, 0.25)
    setattr(algorithm, name, Real(bounds=(0.2, 0.3)))
    assert type(getattr(algorithm, name)) is float
    assert getattr(algorithm, name) == 0.25 != getattr(kind(), name)
    assert flatten(get_params(algorithm))[name].bounds == (0.2, 0.3)
    assert getattr(algorithm.setup(Displacement(), **{name: 0.5}), name) == 0.5


@pytest.mark.parametrize("wrap", [lambda target: target, TerminateIfAny, TerminationCollection])
def test_a_target_below_zero_ends_the_run_when_it_is_reached(kind, wrap):
    bests = []
    termination = wrap(get_termination("fmin", -84))
    minimize(Displacement(), kind(), termination, seed=1, callback=lambda state: bests.append(state.opt[0].F[0]))
    assert bests[-1] <= -84 < bests[-2]


def test_other_terminations(kind):
    def stop_at_three(algorithm):
        if algorithm.n_gen == 3:
            algorithm.termination.terminate()

    both = TerminationCollection(get_termination("n_gen", 500), get_termination("n_eval", 75))
    assert minimize(Displacement(), kind(), both, seed=1).algorithm.evaluator.n_eval == 75
    assert minimize(Displacement(), kind(), ("time", 0.02), seed=1).exec_time >= 0.02
    assert minimize(Displacement(), kind(), NoTermination(), seed=1, callback=stop_at_three).algorithm.n_gen == 5
    stagnant = DefaultSingleObjectiveTermination(period=3)
    assert minimize(Displacement(), kind(sampling=BEST), stagnant, seed=1).algorithm.n_gen < 10


def test_annealing_cools_to_the_end_of_any_budget():
    temperatures = []
    termination = TerminationCollection(get_termination("n_gen", 400), get_termination("n_eval", 10**6))
    minimize(
        Displacement(),
        sa.SimulatedAnnealing(cooling=0.01),
        termination,
        seed=1,
        callback=lambda algorithm: temperatures.append(algorithm.temperature),
    )
    assert temperatures[399] / temperatures[199] == pytest.approx(0.1)


def test_a_finished_checkpoint_goes_on_under_a_new_termination(kind):
    algorithm = kind()
    first = minimize(Displacement(), algorithm, ("n_gen", 2), seed=1, copy_algorithm=False)
    checkpoint = pickle.loads(pickle.dumps(algorithm))
    checkpoint.termination = get_termination("n_gen", 6)
    result = minimize(Displacement(), checkpoint, copy_algorithm=False)
    whole = minimize(Displacement(), kind(), ("n_gen", 6), seed=1)
    assert result.algorithm.n_gen == whole.algorithm.n_gen
    assert result.algorithm.evaluator.n_eval == 6 * algorithm.pop_size or kind is sa.AdaptiveHarmonySearch
    assert result.F <= first.F


def test_ask_and_tell_with_a_problem_that_cannot_be_evaluated(kind):
    shell, told = Problem(n_var=12), []
    shell.blocks = (12,)
    algorithm = kind().setup(shell, termination=NoTermination(), seed=1)
    for _ in range(3):
        infills = algorithm.ask()
        with pytest.raises(ValueError, match="needs an F"):
            algorithm.tell(infills=infills)
        told.extend(values := Displacement().evaluate(infills.get("X")))
        algorithm.tell(infills=Evaluator().eval(StaticProblem(shell, F=values), infills))
    assert min(told) == algorithm.result().F
    assert set(infills.get("n_gen")) == {3}


def test_custom_output_and_archive(kind, capsys):
    class Sizes(Output):
        def __init__(self):
            super().__init__()
            self.columns.append(Column("members", func=lambda algorithm: len(algorithm.pop)))

    options = {"output": Sizes(), "verbose": True, "archive": SingleObjectiveArchive()}
    result = minimize(Displacement(), kind(), ("n_gen", 4), seed=1, **options)
    assert "members" in capsys.readouterr().out
    assert result.algorithm.archive.get("F").min() == result.F[0]


@pytest.mark.slow
def test_constraints_as_a_penalty_and_by_a_shrinking_tolerance(kind):
    problem = Displacement(n_ieq_constr=1)
    assert minimize(ConstraintsAsPenalty(problem, penalty=100.0), kind(), ("n_eval", 400), seed=1).X[0] == 3
    result = minimize(problem, AdaptiveEpsilonConstraintHandling(kind()), ("n_eval", 600), seed=1)
    assert (result.X[0], result.CV[0], result.algorithm.evaluator.n_eval) == (3, 0, 600)


def test_the_least_infeasible_is_returned_only_when_asked_for(kind):
    class Impossible(Displacement):
        def _evaluate(self, x, out, *_, **__):
            out["F"], out["G"] = 0, x[0] + 1

    problem = Impossible(n_ieq_constr=1)
    assert minimize(problem, kind(), ("n_gen", 2), seed=1).X is None
    assert minimize(problem, kind(), ("n_eval", 300), seed=1, return_least_infeasible=True).CV[0] == 1


def test_parallel_runners_give_the_serial_result_and_a_history(kind):
    serial = minimize(Displacement(), kind(), ("n_gen", 2), seed=1)
    with ThreadPool(2) as pool:
        for runner in (StarmapParallelization(pool.starmap), JoblibParallelization(n_jobs=1)):
            result = minimize(Displacement(elementwise_runner=runner), kind(), ("n_gen", 2), seed=1, save_history=True)
            assert result.history[-1].opt[0].X.tolist() == serial.X.tolist()


@pytest.mark.parametrize("descending", [sa.HybridHarmonySearch, sa.IteratedLocalSearch])
def test_descents_are_handed_in_before_the_time_is_up(descending, monkeypatch):
    """The clock ticks once for each step of a descent, and a whole one takes more steps than there is time for."""
    problem, steps, arrivals = bin_problem(), [], []
    for name in ("row_costs", "_descent_step"):
        step = getattr(problem, name)
        monkeypatch.setattr(problem, name, lambda *given, step=step: steps.append(given) or step(*given))
    monkeypatch.setattr("time.time", lambda: len(steps))
    minimize(problem, descending(), ("time", 6), seed=1, callback=lambda _: arrivals.append(len(steps)))
    assert arrivals[:2] == [0, 3]
