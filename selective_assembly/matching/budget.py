"""How long a matching may search, and with which random numbers."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from selective_assembly.assignment.deadline import Deadline

_USUAL = 32.0  # seconds, for which the searches are tuned; they also plan for so many where there is no limit


@dataclass(frozen=True)
class Budget:
    """The time, patience and random numbers of one matching.

    A search that has stopped gaining gives up after work that is worth some share of ``seconds``.

    It counts that work and does not read the clock, so one seed gives one result unless ``deadline`` comes first.
    """

    deadline: Deadline
    seconds: float
    generator: np.random.Generator

    @classmethod
    def of(cls, time_limit: float, seed: int) -> Self:
        """Make a budget.

        ``seconds`` is the limit rounded up to a power of 2, since a limit is often what another clock has left.

        Under a short limit it is more, or the searches would give up with most of their little time unused.
        """
        seconds = 2.0 ** math.ceil(math.log2(time_limit)) if time_limit < 1e9 else _USUAL
        return cls(Deadline.after(time_limit), max(seconds, math.sqrt(seconds * _USUAL)), np.random.default_rng(seed))

    def portion(self, fraction: float) -> Self:
        """A part of this budget, for a step that must leave time for those after it."""
        return replace(self, deadline=self.deadline.portion(fraction), seconds=fraction * self.seconds)

    def share(self, fraction: float) -> Self:
        """The time for a solver whose work cannot be counted, and which is worth this share of the whole time limit."""
        seconds = fraction * self.seconds
        return replace(self, deadline=self.deadline.within(seconds), seconds=seconds)


def gap_share(made: int, bound: int) -> float:
    """The share of the time limit that is worth spending in vain on a gap between the count and its bound.

    One assembly in ten is worth a wait, but one in a thousand is not. A gap of one or two is mostly the bound's.
    """
    gap = bound - made
    return min(2 * gap / bound, gap / 16, 1 / 2) if gap > 0 else 0.0
