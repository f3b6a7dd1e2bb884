"""Follow the aims by threshold search, which strikes out the options that a best allotment can do without."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.thresholds import Thresholds, threshold_search
from selective_assembly.matching.goals import Aim

MAX_TIES = 16  # equally good thresholds, under each of which the later objectives are followed
_TIE = 1e-9  # weighed losses so near each other are equal


def weighed(aim: Aim, values: Array) -> Array:
    """An aim's values in standard deviations, rounded first, so that values which are equal as written are equal."""
    return np.asarray(np.round(values, aim.decimals) / aim.scatter)


class TiedThresholds:
    """A threshold search that keeps its ties.

    ``values`` has the options' weighed values for each of ``aims``. A search starts from the best found before.
    """

    def __init__(self, aims: Sequence[Aim], values: Sequence[Array]) -> None:
        by_aim = list(zip(aims, values, strict=True))
        self._thresholds = Thresholds([[side * own for side in aim.sides] for aim, own in by_aim if aim.sides])
        self._least_total = sum(float(own.min()) for aim, own in by_aim if not aim.sides)
        self._least, self._best = math.inf, np.ones(len(values[0]), dtype=bool)

    def best(self, total_of: Callable[[Array], float], deadline: Deadline) -> tuple[list[Array], bool]:
        """Masks of the options under the best thresholds, up to one more than MAX_TIES, and whether they are proven.

        For a mask, ``total_of`` gives the least loss of the aims that are totals, or infinity if it keeps too few.
        """
        self._total_of, self._ties = total_of, list[Array]()
        proven = threshold_search(self._thresholds, self, deadline) >= self.cutoff
        return self._ties if proven and self._ties else [self._best], proven

    @property
    def cutoff(self) -> float:
        return self._least + _TIE if len(self._ties) <= MAX_TIES else self._least - _TIE

    def further_loss(self, kept: Array, loss: float) -> float:
        total = self._total_of(kept) - self._least_total
        if loss + total < self._least - _TIE:
            self._least, self._best, self._ties = loss + total, kept, []
        if loss + total < self.cutoff:
            self._ties.append(kept)
        return total
