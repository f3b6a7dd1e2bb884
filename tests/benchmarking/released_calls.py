"""The calls with which released versions wrote the folders stores_VERSION, which are never written again."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA

import selective_assembly as sa
from selective_assembly.benchmarking import Case, RandomKeys, study_cases
from selective_assembly.operators import BlockCrossover, BlockDuplicateElimination, BlockSampling, SwapMutation
from tests.benchmarking.tour import Tour
from tests.support import clutch

COMMAND = "compare piston --bins 4 --size 100 --seeds 1 --budget 200 --jobs 1"


class Doubled(sa.BinCombinationProblem):
    def _evaluate(self, X, out, *_, **__):
        super()._evaluate(X, out)
        out["F"] = 2 * np.ravel(out["F"])


def stock_ga(problem):
    operators = {"sampling": BlockSampling(), "crossover": BlockCrossover(), "mutation": SwapMutation()}
    return GA(pop_size=10, eliminate_duplicates=BlockDuplicateElimination(problem), **operators)


def ours_and_pymoos():
    algorithms = {
        "hybrid": "hybrid",
        "hs": sa.HarmonySearch(par=0.5),
        "ga": stock_ga,
        "de": RandomKeys(DE(pop_size=10)),
    }
    return {"cases": [*study_cases(*clutch(), 4), Case("tour", Tour())], "algorithms": algorithms}


def subclass(tolerance=0.5):
    return {"cases": Case("doubled", Doubled(*clutch(tolerance), 4)), "algorithms": ["ga"]}


def callback():
    return {"cases": Case("tour", Tour()), "algorithms": {"hs": sa.HarmonySearch(callback=lambda search: None)}}


class Wide(Tour):
    """Its upper bound was once taken for a permutation's."""

    def __init__(self):
        super().__init__()
        self.xu, self.blocks = self.xu + 20, None


def by_problem():
    algorithms = {"sized": lambda problem: sa.PermutationGA(pop_size=problem.n_var), "hs": "hs"}
    return {"cases": [*study_cases(*clutch(), 3), Case("wide", Wide())], "algorithms": algorithms}


GRID = {"seeds": 1, "budget": 100}
