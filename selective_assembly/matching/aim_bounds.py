"""A proven limit on what an aim can reach.

To reach a level, every row must meet a limit at that level. So the bound on the count also bounds the aim.
"""

import math
from bisect import bisect_left

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.bound import reach, upper_bound
from selective_assembly.matching.goals import NEGLIGIBLE, Aim
from selective_assembly.matching.pairs import monotone_pairs
from selective_assembly.matching.supply import Rows, Supply
from selective_assembly.scoring.terms import Terms, as_sum

_FURTHEST = 1000  # scatters; a level so far off that is not ruled out means that no bound is known
_FINEST = 1000  # the most steps that are looked for between the two nearest readings


def least_loss(supply: Supply, aim: Aim, rows: Rows, deadline: Deadline) -> float:
    """No ``supply.wanted`` good rows, of which ``rows`` are an example, have a lower loss. -inf if nothing is known."""
    with np.errstate(all="ignore"):
        terms = as_sum(aim.formula, supply.candidates)
    if terms is not None and not all(np.isfinite(term).all() for term in terms.values()):
        terms = None
    if not aim.sides:
        anywhere = max(_least_anywhere(supply, aim, 1), supply.acceptance.stated[aim.index].lower)
        return anywhere if terms is None else max(anywhere, _least_mean(supply, terms))
    (values,) = supply.evaluate([aim.formula], rows)
    step = None if terms is None else _step(terms)
    loss = sum(_least_level(supply, aim, side, float((side * values).max()), step, deadline) for side in aim.sides)
    return loss if len(aim.sides) == 1 else max(loss, 0.0)


def up_to(supply: Supply, aim: Aim, side: int, level: float) -> Supply:
    """The supply in which a row is good only if its value times ``side`` is at most ``level``."""
    return supply.within(aim.index, *((-math.inf, level) if side > 0 else (-level, math.inf)))


def _least_anywhere(supply: Supply, aim: Aim, side: int) -> float:
    interval = reach(supply, aim.formula)
    return float(np.fmax(interval.low if side > 0 else -interval.high, -math.inf))


def _least_level(supply: Supply, aim: Aim, side: int, known: float, step: float | None, deadline: Deadline) -> float:
    """Bisect on the levels below the ``known`` one. ``step`` is what any two values differ by a multiple of."""
    stride = step or NEGLIGIBLE * aim.scatter / 4

    def ruled_out(strides: int) -> bool:
        if deadline.passed:
            return False
        narrowed = up_to(supply, aim, side, known - strides * stride)
        pairs = monotone_pairs(narrowed)
        return (upper_bound(narrowed) if pairs is None else len(pairs)) < supply.wanted

    furthest = math.ceil(_FURTHEST * aim.scatter / stride)
    anywhere = _least_anywhere(supply, aim, side)
    if not ruled_out(furthest):
        return anywhere
    strides = bisect_left(range(furthest), True, lo=1, key=ruled_out)
    return max(known - (strides - 1 if step else strides) * stride, anywhere)


def _least_mean(supply: Supply, terms: Terms) -> float:
    """Of a sum, if each place could have the parts of its least terms."""
    total = float(terms.get(-1, 0.0))
    for places in supply.places_of:
        present = [terms[place] for place in places if place in terms]
        alike = all(np.array_equal(present[0], term) for term in present[1:])
        total += sum(np.sort(term)[: supply.wanted * (len(present) if alike else 1)].mean() for term in present)
    return total


def _step(terms: Terms) -> float | None:
    """The greatest number that divides every difference between two terms of one place, as rounded readings have."""
    gaps: Array = np.unique(np.concatenate([np.diff(np.unique(term)) for term in terms.values()]))
    gaps = gaps[gaps > 1e-12 * max(np.abs(term).max() for term in terms.values())]  # less is binary noise
    for divisor in range(1, _FINEST + 1) if len(gaps) else ():
        steps = gaps * (divisor / gaps[0])
        if all(np.abs(some - some.round()).max() < 1e-6 for some in (steps[-20:], steps)) and steps[-1] < 1e7:
            return float(gaps.sum() / steps.round().sum())
    return None
