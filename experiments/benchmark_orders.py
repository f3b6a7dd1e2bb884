"""Algorithms on one permutation: Taillard's flow shops, random tours and random quadratic assignments.

Ours keep their defaults. pymoo's GA gets, for each kind and budget, the stock crossover that does best on another
instance. A gap is to the best known makespan, to the proven shortest tour, or to the best assignment of any run.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np
from common import draw_bars, parser, publish
from joblib import Parallel, delayed
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.erx import EdgeRecombinationCrossover
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import selective_assembly as sa
from selective_assembly.arrays import Array
from selective_assembly.benchmarking import suite

BUDGETS, SEEDS, TUNING_SEEDS = (3020, 20_000), 10, 2
OURS: dict[str, Callable[[], Any]] = {
    "ahs": sa.AdaptiveHarmonySearch,
    "ahs, no aimed moves": partial(sa.AdaptiveHarmonySearch, aim_rate=0),
    "ils": sa.IteratedLocalSearch,
    "tabu": sa.TabuSearch,
    "sa": sa.SimulatedAnnealing,
    "ga": sa.PermutationGA,
    "hs": sa.HarmonySearch,
}
CROSSOVERS: dict[str, Callable[[], Any]] = {
    "order": OrderCrossover,
    "order, shifted": partial(OrderCrossover, shift=True),
    "edge recombination": EdgeRecombinationCrossover,
    "none": partial(OrderCrossover, prob=0.0),
}
STOCK, NIAPY = "pymoo's GA", "NiaPy's harmony search"


class Tour(Problem):  # type: ignore[misc]
    """Cities at random in a square."""

    def __init__(self, size: int) -> None:
        super().__init__(n_var=size, xl=0, xu=size - 1, vtype=int)
        cities = np.random.default_rng(size).random((size, 2))
        self.blocks, self.distances = (size,), np.linalg.norm(cities[:, None] - cities, axis=2)

    def values(self, X: Array) -> Any:
        return self.distances[X, np.roll(X, 1, axis=1)].sum(axis=1)

    def _evaluate(self, X: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self.values(X)

    def shortest(self) -> float:
        """Proven by an integer programme, which forbids each subtour that it meets."""
        ends = np.array(np.triu_indices(self.n_var, 1))
        constraints = [LinearConstraint((ends[:, None] == np.arange(self.n_var)[:, None]).any(axis=0), 2, 2)]
        while True:
            found = milp(
                self.distances[tuple(ends)],
                integrality=1,
                bounds=Bounds(0, 1),
                constraints=constraints,
                options={"mip_rel_gap": 0},
            )
            used = ends[:, found.x > 0.5]
            count, subtours = connected_components(coo_array((np.ones(self.n_var), used), shape=self.distances.shape))
            if count == 1:
                return float(found.fun)
            inside = (subtours[ends][:, None] == np.arange(count)[:, None]).all(axis=0)
            constraints.append(LinearConstraint(inside, 0, np.bincount(subtours) - 1))


class Layout(Problem):  # type: ignore[misc]
    """A quadratic assignment: machines on a grid of five columns, with flows between three pairs in ten."""

    def __init__(self, size: int) -> None:
        super().__init__(n_var=size, xl=0, xu=size - 1, vtype=int)
        generator, places = np.random.default_rng(size), np.column_stack(np.divmod(np.arange(size), 5))
        self.blocks, self.distances = (size,), np.abs(places[:, None] - places).sum(axis=2)
        self.flows = generator.integers(1, 10, (size, size)) * (generator.random((size, size)) < 0.3)

    def _evaluate(self, X: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = (self.distances[X[:, :, None], X[:, None]] * self.flows).sum(axis=(1, 2))


def kinds() -> Iterator[tuple[str, Any, list[tuple[Any, float]]]]:
    """Each kind's name, its instance for tuning, and those reported with any F that is known."""
    shops = {case.name: (case.problem, case.reference.value) for case in suite("taillard") if case.reference}
    yield (
        "Flow shops",
        shops["ta042"][0],
        [(shops[name][0], shops[name][1] or 0) for name in ("ta011", "ta021", "ta041")],
    )
    yield "Tours", Tour(45), [(tour, tour.shortest()) for tour in map(Tour, (35, 50, 70))]
    yield "Quadratic assignments", Layout(24), [(Layout(size), np.inf) for size in (20, 25, 30)]


def stock_ga(crossover: str) -> Any:
    return GA(20, PermutationRandomSampling(), crossover=CROSSOVERS[crossover](), mutation=InversionMutation())


def by_niapy(problem: Any, budget: int, seed: int) -> float:
    """On random keys. It asks for one candidate at a time, so it is spared pymoo's cost for a call."""
    from niapy.algorithms.basic import HarmonySearch
    from niapy.problems import Problem as NiaProblem
    from niapy.task import Task

    class Keys(NiaProblem):  # type: ignore[misc]
        def _evaluate(self, keys: Array) -> float:
            out: dict[str, Any] = {}
            problem._evaluate(keys.argsort()[None], out)
            return float(out["F"][0])

    return float(HarmonySearch(seed=seed).run(Task(Keys(problem.n_var, 0.0, 1.0), max_evals=budget))[1])


def measure(make: Callable[[], Any] | None, problem: Any, budget: int, seed: int) -> tuple[float, float]:
    """The least F, and the CPU seconds. None stands for NiaPy."""
    start = time.process_time()
    least = minimize(problem, make(), ("n_eval", budget), seed=seed).F[0] if make else by_niapy(problem, budget, seed)
    return least, time.process_time() - start


def runs(makers: list[Any], problems: list[Any], budget: int, seeds: int, jobs: int) -> Array:
    """F and seconds, each by algorithm, problem and seed."""
    calls = (
        delayed(measure)(make, problem, budget, seed + 1)
        for make, problem, seed in product(makers, problems, range(seeds))
    )
    return np.moveaxis(np.reshape(Parallel(jobs)(calls), (len(makers), len(problems), seeds, 2)), -1, 0)


def main() -> None:
    given = parser(__doc__, "benchmark_orders").parse_args()
    budgets, seeds, tuning_seeds = ((40,), 1, 1) if given.quick else (BUDGETS, SEEDS, TUNING_SEEDS)
    names = [*OURS, STOCK, *([NIAPY] if find_spec("niapy") else [])]
    gaps: dict[str, dict[str, Any]] = {}
    speeds, choices = {}, []
    for kind, tuning, instances in kinds():
        problems, known = zip(*instances, strict=True)
        found = []
        for budget in budgets:
            tried = runs([partial(stock_ga, name) for name in CROSSOVERS], [tuning], budget, tuning_seeds, given.jobs)
            crossover = list(CROSSOVERS)[tried[0].mean(axis=(1, 2)).argmin()]
            choices.append((kind, budget, crossover))
            makers = [*OURS.values(), partial(stock_ga, crossover), None][: len(names)]
            found.append(runs(makers, list(problems), budget, seeds, given.jobs))
        values, seconds = np.moveaxis(np.array(found), 1, 0)
        best = np.minimum(known, values.min(axis=(0, 1, 3)))
        means = 100 * (values / best[:, None] - 1).mean(axis=(2, 3))
        gaps[kind] = {f"{budget:,} evaluations": row for budget, row in zip(budgets, means, strict=True)}
        speeds[kind] = np.array(budgets)[:, None] / np.median(seconds, axis=(2, 3))
    header = ["Algorithm", *(f"{kind}, {budget:,}" for kind in gaps for budget in budgets)]
    columns = np.array([row for series in gaps.values() for row in series.values()]).T
    publish(
        given.out / "gaps.md",
        header,
        ([name, *(f"{gap:.2f}" for gap in row)] for name, row in zip(names, columns, strict=True)),
    )
    columns = np.vstack(list(speeds.values())).T
    publish(
        given.out / "speeds.md",
        header,
        ([name, *(f"{speed:,.0f}" for speed in row)] for name, row in zip(names, columns, strict=True)),
    )
    publish(given.out / "crossovers.md", ["Kind", "Evaluations", "The crossover of pymoo's GA"], choices)
    draw_bars(given.out / "orders.svg", names, gaps, "Mean gap, %")


if __name__ == "__main__":
    main()
