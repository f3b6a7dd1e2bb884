"""When a search gives up. Work is counted and not timed, so that one seed gives one result."""

from dataclasses import dataclass


@dataclass
class Patience:
    """Decides when a search has stopped gaining.

    ``idle`` is the work done since the last gain that was worth a wait, when the search had reached ``mark``.
    """

    mark: float
    idle: float = 0.0

    def record(self, reached: float, least_gain: float, work: float = 1.0) -> None:
        """Record the work of a step, and what the search has reached by it. More is better."""
        if reached - self.mark >= least_gain:
            self.mark, self.idle = reached, 0.0
        else:
            self.idle += work
