"""The one clock that every step of a solution answers to."""

import math
import time
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Deadline:
    """The moment, on the monotonic clock, by which work must end. ``Deadline()`` never comes."""

    moment: float = math.inf

    @classmethod
    def after(cls, seconds: float) -> Self:
        return cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        """The seconds until the deadline, and never below 0."""
        return max(self.moment - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return not self.left

    def within(self, seconds: float) -> Self:
        """This deadline, or one so many seconds from now if that is sooner."""
        return self.after(min(seconds, self.left))

    def portion(self, fraction: float) -> Self:
        """An earlier deadline, for a step that must leave time for those after it."""
        return self.after(fraction * self.left)
