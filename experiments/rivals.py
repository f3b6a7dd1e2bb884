"""Other ways to search for a clutch plan. Each returns a candidate of the problem, within 3,020 evaluations."""

from typing import Any

import numpy as np
from clutch_truth import STUDY, TARGET
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import selective_assembly as sa

BUDGET = 3020


def from_keys(keys: NDArray[Any]) -> NDArray[Any]:
    return keys.reshape(*keys.shape[:-1], len(STUDY.names), -1).argsort(axis=-1).reshape(keys.shape)


def stock_ga(problem: Any, seed: int) -> NDArray[Any]:
    class Keys(Problem):  # type: ignore[misc]
        def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = problem.evaluate(from_keys(X))

    keys = Keys(n_var=problem.n_var, xl=0.0, xu=1.0)
    return from_keys(minimize(keys, GA(pop_size=20), ("n_eval", BUDGET), seed=seed).X)


def niapy_harmony_search(table: NDArray[Any], seed: int) -> NDArray[Any]:
    """NiaPy asks for one candidate at a time, so it reads the table directly and pays nothing for pymoo."""
    from niapy.algorithms.basic import HarmonySearch
    from niapy.problems import Problem as NiaProblem
    from niapy.task import Task

    class Keys(NiaProblem):  # type: ignore[misc]
        def _evaluate(self, keys: Any) -> float:
            return -float(table[tuple(keys.reshape(table.ndim, -1).argsort(axis=1))].sum())

    task = Task(problem=Keys(dimension=sum(table.shape), lower=0.0, upper=1.0), max_evals=BUDGET)
    return from_keys(HarmonySearch(population_size=20, seed=seed).run(task)[0])


class SimulatedMating(Problem):  # type: ignore[misc]
    """Scores as the paper does: mates the whole lot at random for each candidate, and counts the good."""

    def __init__(self, lot: sa.Lot, bins: int, tolerance: float, seed: int) -> None:
        super().__init__(n_var=bins * len(STUDY.names), xl=0, xu=bins - 1)
        self.blocks = (bins,) * len(STUDY.names)
        self.parts = np.array([np.sort(lot.parts[name].readings).reshape(bins, -1) for name in STUDY.names])
        self.tolerance, self.generator = tolerance, np.random.default_rng(seed)

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        plans = X.reshape(len(X), len(self.blocks), -1).astype(int)
        drawn = self.generator.permuted(self.parts[np.arange(len(self.blocks))[:, None], plans], axis=-1)
        hub, first, second, cage = drawn.swapaxes(0, 1)
        roller = (first + second) / 2
        with np.errstate(invalid="ignore"):
            angles = np.degrees(np.arccos((hub + roller) / (cage - roller)))
        out["F"] = -(np.abs(angles - TARGET) <= self.tolerance).sum(axis=(1, 2))
