"""Find candidates that repeat."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.duplicate import DuplicateElimination

from selective_assembly.operators.blocks import Candidates, canonical


def repeats(candidates: Candidates, known: Candidates | None = None) -> NDArray[np.bool_]:
    """Which candidates equal a ``known`` one or an earlier one."""
    seen = set() if known is None else {row.tobytes() for row in known}
    repeated = np.zeros(len(candidates), dtype=bool)
    for index, row in enumerate(candidates):
        key = row.tobytes()
        repeated[index] = key in seen
        seen.add(key)
    return repeated


class BlockDuplicateElimination(DuplicateElimination):  # type: ignore[misc]
    """A duplicate elimination that drops equal candidates, and those that list the same rows in another order.

    The second needs the ``problem``.

    Args:
        problem: The problem, for its ``canonical`` method.
    """

    def __init__(self, problem: Any = None) -> None:
        super().__init__()
        self.problem = problem

    def _do(self, pop: Any, other: Any, is_duplicate: NDArray[np.bool_]) -> NDArray[np.bool_]:
        def forms(population: Any) -> Candidates:
            return canonical(self.problem, population.get("X").astype(np.int64))

        return is_duplicate | repeats(forms(pop), None if other is None else forms(other))
