"""Tours and schedules: each algorithm is what it is called, and each of its settings has an effect."""

import csv
from itertools import pairwise, permutations

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling

import selective_assembly as sa
from selective_assembly.benchmarking import suite
from selective_assembly.benchmarking.suites import FOLDER
from selective_assembly.problems import FlowShopProblem
from selective_assembly.problems.flow_shop import makespan_bound


class Ring(Problem):
    """Cities on a circle, so the shortest tour is the polygon. Some roads, none of its sides, cost a ``penalty``."""

    def __init__(self, size=24, penalty=None):
        super().__init__(n_var=size)
        cities, steps = np.exp(2j * np.pi * np.arange(size) / size), np.subtract.outer(range(size), range(size)) % size
        self.blocks, self.seen, self.costs = (size,), [], np.abs(cities[:, None] - cities)
        self.shortest = size * self.costs[0, 1]
        if penalty:
            self.costs[np.isin(steps, (5, size - 5))] = penalty

    def _evaluate(self, X, out, *_, **__):
        self.seen += X.tolist()
        out["F"] = self.costs[X, np.roll(X, 1, axis=1)].sum(axis=1)


def trail(algorithm, budget=1500):
    minimize(problem := Ring(), algorithm, ("n_eval", budget), seed=1)
    return str(problem.seen)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [sa.AdaptiveHarmonySearch, sa.TabuSearch, sa.IteratedLocalSearch])
def test_a_tour_is_mostly_ordered_without_tuning(kind):
    lengths = [minimize(Ring(), kind(), ("n_eval", 4000), seed=seed).F[0] for seed in range(5)]
    assert np.median(lengths) == pytest.approx(Ring().shortest)


@pytest.mark.slow
def test_every_setting_changes_the_search():
    algorithms = [
        *(sa.TabuSearch(tenure=tenure) for tenure in (2, 5)),
        *(sa.IteratedLocalSearch(shuffled_rows=rows) for rows in (3, 6)),
        *(sa.AdaptiveHarmonySearch(aim_rate=rate) for rate in (0, 0.5)),
        *(sa.SimulatedAnnealing(initial_temperature=start) for start in (0.01, 1)),
    ]
    assert len(set(map(trail, algorithms))) == len(algorithms)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hs", "ihs", "ghs", "ahs", "hybrid", "ga", "sa", "tabu", "ils"])
def test_every_move_changes_the_search(name):
    kind = sa.algorithms.ALGORITHMS[name]
    assert len({trail(kind(move=move), 200) for move in ("swap", "insert", "invert", "adaptive")}) == 4


@pytest.mark.slow
@pytest.mark.parametrize("kind", [sa.TabuSearch, sa.IteratedLocalSearch, sa.AdaptiveHarmonySearch])
def test_a_local_optimum_is_left(kind):
    """The identity beats each of its neighbours, and every candidate but one rotation."""

    class Trap(Problem):
        blocks = (5,)

        def _evaluate(self, X, out, *_, **__):
            out["F"] = (np.arange(5) != X).sum(axis=1) - 9 * (X == [1, 2, 0, 3, 4]).all(axis=1)

    algorithm = kind(move="swap", sampling=np.tile(np.arange(5), (20, 1)))
    assert minimize(Trap(n_var=5), algorithm, ("n_eval", 3000), seed=1).F[0] == -6


def test_tabu_search_leaves_moved_items_alone_for_its_tenure():
    walk = []

    def watch(algorithm):
        if algorithm.n_gen > 1 and not (walk and (walk[-1] == algorithm._walk.here[0]).all()):
            walk.append(algorithm._walk.here[0])

    minimize(Ring(), sa.TabuSearch(tenure=3, move="swap"), ("n_eval", 2000), seed=1, callback=watch)
    moved = [set(before[before != after]) for before, after in pairwise(walk)]
    assert len(moved) > 30
    assert all(len(set().union(*moved[start : start + 4])) == 8 for start in range(len(moved) - 3))
    assert (np.diff(Ring().evaluate(np.array(walk))[:, 0]) > 1e-9).any()


@pytest.mark.slow
@pytest.mark.parametrize("penalty", [1e3, 1e6, 1e12])
def test_penalties_do_not_set_the_temperature(penalty):
    for seed in range(5):
        result = minimize(Ring(penalty=penalty), sa.SimulatedAnnealing(), ("n_eval", 400), seed=seed)
        assert 0 < result.algorithm.temperature < 0.05  # a side is 0.26 long


def test_a_given_temperature_is_the_first():
    algorithm = sa.SimulatedAnnealing(initial_temperature=7, cooling=0.5)
    assert algorithm.setup(Ring(), termination=("n_eval", 50)).temperature == 7
    assert algorithm.run().F is not None
    assert algorithm.temperature == pytest.approx(3.5)
    with pytest.raises(ValueError, match="above 0"):
        sa.SimulatedAnnealing(initial_temperature=0)


def test_a_move_is_refused_for_numbers():
    with pytest.raises(ValueError, match="move= rearranges permutations"):
        minimize(get_problem("sphere"), sa.HarmonySearch(move="insert"))


@pytest.mark.parametrize("seed", range(5))
def test_makespans_are_those_of_pymoos_flow_shop_and_none_beats_the_bound(seed):
    times, orders = np.random.default_rng(seed).integers(0, 20, (1 + seed, 5)), np.array(list(permutations(range(5))))
    makespans = FlowShopProblem(times).evaluate(orders)
    assert (makespans == FlowshopScheduling(times).evaluate(orders)).all()
    assert makespans.min() >= makespan_bound(times)


def test_taillards_instances_have_their_published_times():
    cases = suite("taillard")
    rows = list(csv.DictReader((FOLDER / "taillard-1.csv").read_text().splitlines()))
    assert [case.name for case in suite("taillard-1")] == [f"ta{number:03}" for number in range(1, 51)]
    assert [case.problem.times.sum() for case in cases] == [int(row["total_time"]) for row in rows]
    assert cases[0].problem.times[0, :5].tolist() == [54, 83, 15, 71, 77]
    assert (cases[0].reference.value, cases[0].reference.bound) == (1278, 1232)
    assert all(case.reference.bound <= case.reference.value for case in cases)
