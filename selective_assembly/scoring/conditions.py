"""A characteristic's limits, restated on the simplest formula that decides them.

Limits on degrees(acos(x)) are limits on x. That spares the slow functions when millions of assemblies
are judged, and shows part matching the sums and ratios inside.
"""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.formula import Call, Formula
from selective_assembly.model.functions import EPSILON

_LARGEST = float(np.finfo(float).max)
_OUTWARDS = 4 * EPSILON * np.array([-1, 1])


@dataclass(frozen=True)
class Condition:
    """A formula that must lie from ``lower`` to ``upper``. A missing limit is infinite."""

    formula: Formula
    lower: float
    upper: float

    @property
    def limits(self) -> list[float]:
        """The limits that the condition has. With none, it only asks that its formula be defined."""
        return [limit for limit in (self.lower, self.upper) if math.isfinite(limit)]

    def contains(self, values: Array) -> Array:
        """A plain comparison of its formula's values. The verdict on an assembly is ``Criterion.holds``."""
        # An infinite value is as undefined as NaN, even beyond a missing limit.
        return (values >= max(self.lower, -_LARGEST)) & (values <= min(self.upper, _LARGEST))

    def widened(self, slack: float) -> "Condition":
        return Condition(self.formula, self.lower - slack, self.upper + slack)

    def simplified(self) -> "Condition":
        """The same condition, on what is left of the formula once its outer functions are undone.

        Each step rounds outwards, so that a value on a limit stays within it.
        """
        if not isinstance(self.formula, Call) or self.lower > self.upper:
            return self
        with np.errstate(all="ignore"):
            ends = np.array([self.lower, self.upper])
            inner = _unwrap(self.formula, ends + _OUTWARDS * np.abs(ends))
        if inner is None:
            return self
        formula, ends = inner
        return Condition(formula, float(ends.min()), float(ends.max())).simplified()


def _unwrap(call: Call, ends: Array) -> tuple[Formula, Array] | None:
    if call.function.inverse:
        least, most, inverse = call.function.inverse
        if ends[1] <= least or ends[0] >= most:
            return None
        return call.arguments[0], inverse(np.clip(ends, least, most))
    match call.name, call.arguments:
        case "abs", (inner,) if ends[0] <= 0 <= ends[1]:
            return inner, np.array([-ends[1], ends[1]])
        case "+", (float() as number, inner) | (inner, float() as number):
            return inner, ends - number
        case "-", (inner, float() as number):
            return inner, ends + number
        case "-", (float() as number, inner):
            return inner, number - ends
        case "*", (float() as number, inner) | (inner, float() as number) if number:
            return inner, ends / number
        case "/", (inner, float() as number) if number:
            return inner, ends * number
    return None
