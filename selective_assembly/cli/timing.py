"""Share a command's time limit between its search, the figures beside the result, and the files."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.errors import check_seconds


@dataclass(frozen=True)
class _TimingSettings:
    page_seconds: float = 1.0  # to load the libraries for the page and the workbook, and to draw
    seconds_a_part: float = 8e-5  # to write it to the sheets
    most_for_writing: float = 0.5  # of the time that is left; the files of a large lot may then be late
    overrun: float = 0.15  # of the limit, by which they may be late before the workbook is cut short
    least_overrun: float = 1.0  # seconds
    for_review: float = 0.2  # of the rest
    most_for_review: float = 4.0  # seconds
    least_for_search: float = 0.3  # seconds, even if loading took all of a short limit: enough for a first answer


_SETTINGS = _TimingSettings()


class Allowance(NamedTuple):
    """The time limit for each search, and the deadlines for the review that follows them and for the files."""

    search_seconds: float = math.inf
    review: Deadline = Deadline()
    files: Deadline = Deadline()


class Timer:
    """Measures a command's time.

    A command makes it before its imports, since those take a second of the user's limit.
    """

    def __init__(self, time_limit: float) -> None:
        check_seconds(time_limit)
        self.time_limit, self.due = time_limit, Deadline.after(time_limit)

    def allowance(self, parts: int, *, writing: bool, searches: int = 1) -> Allowance:
        """Share out what is left, for a lot of so many ``parts``. Each of the ``searches`` has the whole limit."""
        left = self.due.left + (self.time_limit * (searches - 1) if searches > 1 else 0.0)
        files = Deadline.after(left + max(_SETTINGS.overrun * self.time_limit, _SETTINGS.least_overrun))
        if writing:
            left -= min(_SETTINGS.page_seconds + _SETTINGS.seconds_a_part * parts, _SETTINGS.most_for_writing * left)
        searching = (left - min(_SETTINGS.for_review * left, _SETTINGS.most_for_review)) / searches
        return Allowance(max(searching, min(_SETTINGS.least_for_search, self.time_limit)), Deadline.after(left), files)
