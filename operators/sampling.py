"""Random candidates."""

from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling

from selective_assembly.operators.blocks import Candidates, blocks_of


class BlockSampling(Sampling):  # type: ignore[misc]
    """A uniformly random permutation in every block."""

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: np.random.Generator, **__: Any) -> Candidates:
        return blocks_of(problem).random(n_samples, random_state)
