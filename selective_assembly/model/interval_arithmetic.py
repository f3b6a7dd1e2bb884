"""Arithmetic on ranges of values, on whole arrays at once."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Interval:
    """A range of values. Its ends are numbers or arrays that broadcast, and NaN where nothing is known."""

    low: Any
    high: Any

    @classmethod
    def around(cls, *values: Any) -> "Interval":
        return cls(reduce(np.minimum, values), reduce(np.maximum, values))

    @classmethod
    def exactly(cls, number: float) -> "Interval":
        return cls(number, number)

    @property
    def greatest_size(self) -> Any:
        """The greatest absolute value in the range."""
        return np.abs(self.low) if self.low is self.high else abs(self).high

    def clear_of_zero(self, error: Any) -> Any:
        """How far from 0 the true values are sure to be, if those in the range may be wrong by ``error``."""
        return np.maximum(abs(self).low - error, 0.0)

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Interval") -> "Interval":
        return Interval.around(*(mine * theirs for mine in self._ends for theirs in other._ends))

    def __truediv__(self, other: "Interval") -> "Interval":
        return self * other**-1

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.low, -self.high), 0.0), np.maximum(-self.low, self.high))

    def __pow__(self, exponent: float) -> "Interval":
        at_low, at_high = (np.power(end, float(exponent)) for end in (self.low, self.high))
        at_zero = np.where((self.low <= 0) & (self.high >= 0), np.nan if exponent < 0 else 0.0, at_low)
        return Interval.around(at_low, at_high, at_zero)

    def sine(self, phase: float = 0.0) -> "Interval":
        """The range of the sine of these angles plus ``phase``."""
        low, high = self.low + phase, self.high + phase

        def reaches(angle: float) -> Any:
            return np.ceil((low - angle) / math.tau) <= np.floor((high - angle) / math.tau)

        ends = Interval.around(np.sin(low), np.sin(high))
        return Interval(np.where(reaches(-math.pi / 2), -1.0, ends.low), np.where(reaches(math.pi / 2), 1.0, ends.high))

    def cosine(self) -> "Interval":
        return self.sine(math.pi / 2)

    @property
    def _ends(self) -> tuple[Any, ...]:
        return (self.low,) if self.low is self.high else (self.low, self.high)


UNKNOWN = Interval(math.nan, math.nan)
