"""Improve and bound a plan by the integer programme, which minimises sums. The other rules are reduced to those."""

from dataclasses import replace

from selective_assembly.assignment.programme import Programme, Solution
from selective_assembly.assignment.ranges import least_range
from selective_assembly.assignment.rules import Mean, Range


def improve(programme: Programme, known: Solution) -> Solution:
    """The best plan that the programme finds, at worst ``known``, with a bound."""
    if isinstance(programme.costs.rule, Mean):
        return _least_mean(programme, known)
    if isinstance(programme.costs.rule, Range):
        return least_range(programme, known)
    best, gap = programme.minimise(programme.figures.values, known)
    return replace(best, bound=best.cost - gap)


def _least_mean(programme: Programme, known: Solution) -> Solution:
    """Dinkelbach's method: a mean is below m exactly when the sum of value - m is below 0."""
    while True:
        best, gap = programme.minimise(programme.figures.values - known.cost, known)
        # No plan's sum is below this, and none makes fewer units than are needed.
        least_sum = (best.cost - known.cost) * best.quantities.sum() - gap
        if best.cost >= known.cost or programme.deadline.passed:
            bound = max(known.cost + least_sum / max(programme.needed, 1), programme.figures.values.min())
            return replace(best, bound=min(float(bound), best.cost))
        known = best
