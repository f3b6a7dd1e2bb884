"""A result depends on its seed alone, and a store answers only for what was run."""

import multiprocessing
import random
import threading
from functools import partial
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.callback import Callback
from pymoo.core.evaluator import Evaluator
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.parallelization import StarmapParallelization
from pymoo.parallelization.joblib import JoblibParallelization

import selective_assembly as sa
from selective_assembly.benchmarking import Case, compare
from selective_assembly.operators import BlockCrossover, BlockDuplicateElimination, BlockSampling, SwapMutation
from tests.benchmarking.tour import Tour

LEGACY = np.random  # the global generator, on which pymoo's pages write operators


def curves(algorithm, problem=None, **options):
    comparison = compare(
        Case("tour", problem or Tour(), encoding="permutation"), {"mine": algorithm}, 2, budget=60, **options
    )
    assert not comparison.failures
    return [[(evaluations, value) for evaluations, _, value in run.curve] for run in comparison.runs]


def stock_ga(**options):
    operators = {"sampling": BlockSampling(), "crossover": BlockCrossover(), "mutation": SwapMutation()}
    return GA(pop_size=10, **operators | options)


class GlobalShuffle(Mutation):
    def _do(self, problem, X, **_):
        return np.array([np.roll(LEGACY.permutation(row), random.randrange(9)) for row in X])


def test_a_seed_fixes_the_global_generators_and_the_callers_are_restored(tmp_path):
    def draws():
        return LEGACY.random(), random.random()

    def reseed():
        LEGACY.seed(5)
        random.seed(5)

    reseed()
    undisturbed = draws()
    reseed()
    first = curves(stock_ga(mutation=GlobalShuffle()), store=tmp_path)
    assert draws() == undisturbed
    with ThreadPool(2) as pool:
        assert pool.map(curves, [stock_ga(mutation=GlobalShuffle())] * 2) == [first, first]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_problems_that_cannot_be_copied_or_sent_give_the_plain_result(n_jobs, tmp_path):
    plain = curves(stock_ga(eliminate_duplicates=BlockDuplicateElimination()))
    with ThreadPool(2) as pool:
        locked = Tour()
        locked.lock = threading.Lock()
        problems = [
            Tour(elementwise_runner=StarmapParallelization(pool.starmap)),
            Tour(elementwise_runner=JoblibParallelization(n_jobs=1)),
            Tour(exclude_from_serialization=["distances"]),
            locked,
        ]
        for number, problem in enumerate(problems):
            algorithm = stock_ga(eliminate_duplicates=BlockDuplicateElimination(problem))
            assert curves(algorithm, problem, n_jobs=n_jobs, store=tmp_path / str(number)) == plain
            assert problem.callback is None


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="a new process would load pymoo")
def test_a_runner_with_a_pool_of_processes():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        problem = Tour(elementwise_runner=StarmapParallelization(pool.starmap))
        assert curves(lambda: sa.HarmonySearch(), problem) == curves("hs")


def starts(seed):
    return BlockSampling().do(Tour(), 20, random_state=np.random.default_rng(seed))


class Adapt(Callback):
    def __init__(self, hmcr):
        super().__init__()
        self.hmcr = hmcr

    def notify(self, algorithm):
        algorithm.hmcr = self.hmcr


def typed_in(source):
    """A callback as a notebook's cell would leave it."""
    exec(source, namespace := {})
    return namespace["callback"]


def with_callback(make):
    return lambda value: sa.HarmonySearch(callback=make(value))


@pytest.mark.parametrize(
    "make",
    [
        lambda value: sa.HarmonySearch(sampling=starts(value)),
        lambda value: sa.HarmonySearch(sampling=starts(value).get("X")),
        lambda value: stock_ga(sampling=starts(value)),
        lambda value: sa.HarmonySearch(sampling=lambda *_, **__: starts(value)),
        lambda value: sa.HarmonySearch(callback=Adapt(0.5) if value else None),
        lambda value: sa.HarmonySearch(callback=None if value else Adapt(0.5)),
        with_callback(Adapt),
        with_callback(lambda value: Adapt(value).notify),
        with_callback(lambda value: lambda algorithm: setattr(algorithm, "hmcr", value)),
        with_callback(lambda value: partial(lambda hmcr, algorithm: setattr(algorithm, "hmcr", hmcr), value)),
        with_callback(lambda value: typed_in(f"def callback(algorithm): algorithm.hmcr = {value}")),
        with_callback(lambda value: typed_in(f"RATE = [{value}]\ndef callback(algorithm): algorithm.hmcr = RATE[0]")),
        with_callback(
            lambda value: typed_in(f"class A:\n def __call__(self, search): search.par = {value}\ncallback = A()")
        ),
    ],
)
def test_a_store_answers_for_the_same_starts_and_callback_alone(make, tmp_path):
    first = curves(make(0), store=tmp_path)
    assert curves(make(0), store=tmp_path) == first
    with pytest.raises(sa.InputError, match="another grid"):
        curves(make(1), store=tmp_path)


def test_a_callback_that_keeps_a_log_is_still_the_same(tmp_path):
    log = []
    algorithm = sa.HarmonySearch(callback=lambda search: log.append(search.n_gen))
    for _ in range(2):
        curves(algorithm, store=tmp_path)
        assert log == [1, 2, 3] * 2
    log.clear()
    curves(algorithm, store=tmp_path)
    assert not log


@pytest.mark.parametrize("kind", [sa.HarmonySearch, stock_ga])
def test_evaluated_starts_are_scored_on_the_case_and_charged(kind):
    boasting = Evaluator().eval(Tour(), starts(1)).set("F", np.zeros((20, 1)))
    assert curves(kind(sampling=boasting)) == curves(kind(sampling=Population.new(X=boasting.get("X"))))
    assert not boasting.get("F").any()
