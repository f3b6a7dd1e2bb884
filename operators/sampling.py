"""Random candidates."""

import warnings
from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from selective_assembly.operators.blocks import Candidates, blocks_of
from selective_assembly.operators.variables import not_permutations


class BlockSampling(Sampling):  # type: ignore[misc]
    """A sampling that draws a uniformly random permutation in every block."""

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: np.random.Generator, **__: Any) -> Candidates:
        if fault := not_permutations(problem, "BlockSampling"):
            warnings.warn(fault, stacklevel=2)
        return blocks_of(problem).random(n_samples, random_state)
