"""Let an algorithm for real numbers search permutations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from selective_assembly.operators.blocks import blocks_of


@dataclass(frozen=True)
class RandomKeys:
    """Let an algorithm for real numbers search permutations: the numbers' order in each block is the permutation.

    Attributes:
        algorithm: Such as DE, PSO or BRKGA, or a function that makes one.
    """

    algorithm: Any


class KeyedProblem(Problem):  # type: ignore[misc]
    """A problem of permutations, restated on random keys from 0 to 1 for an algorithm that searches real numbers."""

    def __init__(self, problem: Any) -> None:
        constraints = {"n_ieq_constr": problem.n_ieq_constr, "n_eq_constr": problem.n_eq_constr}
        super().__init__(n_var=problem.n_var, n_obj=problem.n_obj, xl=0.0, xu=1.0, **constraints)
        self.problem = problem

    def permutations(self, keys: Any) -> Any:
        blocks = blocks_of(self.problem)
        # Slower than blocks.from_keys, but right even for an algorithm that strays outside its bounds.
        return np.lexsort((keys, np.broadcast_to(blocks.owner, keys.shape))) - blocks.offsets

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out.update(self.problem.evaluate(self.permutations(X), return_as_dictionary=True))
