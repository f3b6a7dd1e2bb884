"""How the time is shared between the result that was asked for and the figures that stand beside it."""

from dataclasses import dataclass

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.model.lot import Lot


@dataclass(frozen=True)
class _Settings:
    kept_back_fraction: float = 0.2  # of the time limit, for the side figures
    kept_back_seconds: float = 4.0  # but no more than this
    figure_seconds: float = 2.0  # for one side figure: a first answer needs far less, and a proof is not worth more
    seconds_a_part: float = 5e-5  # on top of that, since a large lot takes longer to reach a first answer
    shortest: float = 0.05  # seconds; in less, a search returns nothing worth showing


_SETTINGS = _Settings()


def search_seconds(deadline: Deadline) -> float:
    """The time limit for the main search, which leaves some of ``deadline`` to the side figures."""
    left = deadline.left
    return max(left - min(_SETTINGS.kept_back_fraction * left, _SETTINGS.kept_back_seconds), _SETTINGS.shortest)


def side_seconds(deadline: Deadline, lot: Lot) -> float | None:
    """The time limit for one side figure, or None if it is too late to start one."""
    seconds = min(deadline.left, _SETTINGS.figure_seconds + _SETTINGS.seconds_a_part * sum(lot.counts.values()))
    return seconds if seconds >= _SETTINGS.shortest else None
