"""Read pymoo's terminations, so that an algorithm can plan for its end."""

import math
from typing import Any

from pymoo.core.termination import MultipleCriteria, TerminateIfAny
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultTermination
from pymoo.termination.fmin import MinimumFunctionValueTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination


def criteria_of(termination: Any) -> list[Any]:
    """The parts of a termination, of which any one ends the run."""
    if isinstance(termination, TerminationCollection):
        members = termination.terminations
    elif isinstance(termination, (TerminateIfAny, DefaultTermination)):
        members = termination.criteria
    else:
        return [termination]
    return [criterion for member in members for criterion in criteria_of(member)]


def evaluation_budget(termination: Any) -> float:
    """The evaluations after which ``termination`` is sure to stop; infinite if it sets none."""
    budget = math.inf
    for criterion in criteria_of(termination):
        if isinstance(criterion, MaximumFunctionCallTermination) and criterion.n_max_evals is not None:
            budget = min(budget, criterion.n_max_evals)
    return budget if math.isinf(budget) else math.ceil(budget)


def time_budget(termination: Any) -> float:
    """The seconds after which ``termination`` is sure to stop; infinite if it sets none."""
    timed = (criterion for criterion in criteria_of(termination) if isinstance(criterion, TimeBasedTermination))
    return float(min((criterion.max_time for criterion in timed), default=math.inf))


def budget_spent(termination: Any) -> float | None:
    """The greatest share that is spent of a limit on evaluations, iterations or time; None if there is no limit."""
    spent = None
    for criterion in criteria_of(termination):
        if isinstance(criterion, MaximumFunctionCallTermination):
            limit = criterion.n_max_evals
        elif isinstance(criterion, MaximumGenerationTermination):
            limit = criterion.n_max_gen
        else:
            limit = criterion.max_time if isinstance(criterion, TimeBasedTermination) else None
        if limit is not None and math.isfinite(limit):
            spent = max(spent or 0.0, criterion.perc)
    return spent


def budget_share(termination: Any, evaluations: int, period: int) -> float:
    """The share of the budget that is spent after so many ``evaluations``.

    With no limit, it starts again after each ``period``.
    """
    spent = budget_spent(termination)
    if spent is None:
        return evaluations / period % 1
    # With ask and tell, the termination may never hear of the evaluations.
    return max(spent, evaluations / evaluation_budget(termination))


class TargetTermination(MinimumFunctionValueTermination):  # type: ignore[misc]
    """A termination that stops at ``fmin``.

    Because pymoo's own divides that by F, it stops at once below zero, where yields are.
    """

    def _update(self, algorithm: Any) -> float:
        best = algorithm.opt[0]
        return float(best.feas and best.f <= self.fmin)


def with_sound_targets(termination: Any) -> Any:
    """Return ``termination`` with a ``TargetTermination`` in place of each ``fmin`` in it."""
    if type(termination) is MinimumFunctionValueTermination:
        return TargetTermination(termination.fmin)
    if isinstance(termination, TerminationCollection):
        termination.terminations = tuple(map(with_sound_targets, termination.terminations))
    elif isinstance(termination, MultipleCriteria):
        termination.criteria = tuple(map(with_sound_targets, termination.criteria))
    return termination
