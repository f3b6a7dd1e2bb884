"""A proven limit on what an aim can reach.

To reach a level, every row must meet a limit at that level. So the bound on the count also bounds the aim.
"""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.bounds import pooled_terms, upper_bound
from selective_assembly.matching.goals import Aim
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.pairs import monotone_pairs
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.intervals import enclose
from selective_assembly.scoring.convolution.terms import CONSTANT, Terms, are_finite, as_sum

_FURTHEST = 1000  # scatters; a level so far off that is not ruled out means that no bound is known
_MOST_STRIDES = 2.0**62
_FINEST = 1000  # the most steps that are looked for between the two nearest readings


def least_loss(instance: Instance, aim: Aim, rows: PartRows, deadline: Deadline) -> float:
    """A loss that no ``instance.wanted`` good rows are below, or -inf if none is known.

    ``rows`` are an example of such rows.
    """
    with np.errstate(all="ignore"):
        terms = as_sum(aim.formula, instance.candidates)
    if terms is not None and not are_finite(terms):
        terms = None
    if not aim.sides:
        anywhere = max(_least_anywhere(instance, aim, 1), instance.acceptance.criteria[aim.index].stated.lower)
        return anywhere if terms is None else max(anywhere, _least_mean(instance, terms))
    step = None if terms is None else _step(terms)
    loss = sum(_least_level(instance, aim, side, rows, step, deadline) for side in aim.sides)
    return loss if len(aim.sides) == 1 else max(loss, 0.0)


def level_of(instance: Instance, aim: Aim, side: int, rows: PartRows) -> tuple[float, float]:
    """The greatest of the rows' values times ``side``, and the resolution of that figure."""
    one_side, assemblies = replace(aim, sides=(side,)), instance.assemblies(rows)
    return one_side.loss(evaluate(aim.formula, assemblies)), one_side.resolution(assemblies)


def held_at(instance: Instance, aim: Aim, side: int, rows: PartRows) -> Instance:
    """The instance in which a row is good only if it is no worse on this side than the worst of ``rows``."""
    level, resolution = level_of(instance, aim, side, rows)
    return up_to(instance, aim, side, level + resolution / 8)


def up_to(instance: Instance, aim: Aim, side: int, level: float) -> Instance:
    """The instance in which a row is good only if its value times ``side`` is at most ``level``."""
    return instance.within(aim.index, *((-math.inf, level) if side > 0 else (-level, math.inf)))


def _least_anywhere(instance: Instance, aim: Aim, side: int) -> float:
    """The least that any assembly's value times ``side`` could be, by interval arithmetic."""
    reach = enclose(aim.formula, *instance.extremes)
    return float(np.fmax(reach.low if side > 0 else -reach.high, -math.inf))


def _least_level(
    instance: Instance, aim: Aim, side: int, rows: PartRows, step: float | None, deadline: Deadline
) -> float:
    """Bisect on the levels below that of ``rows``. ``step`` is what any two values differ by a multiple of."""
    known, resolution = level_of(instance, aim, side, rows)

    def ruled_out(level: float) -> bool:
        if deadline.passed:
            return False
        narrowed = up_to(instance, aim, side, level)
        pairs = monotone_pairs(narrowed)
        return (upper_bound(narrowed) if pairs is None else len(pairs)) < instance.wanted

    if step and step > resolution:
        # A level is tried a little above each step, so that no rounding can matter. The bound is the step above.
        above = max(resolution / 2, step / 1000)
        stride, start, rounded_up = step, known + above, step - above
    else:
        stride, start, rounded_up = max(resolution / 64, _FURTHEST * aim.scatter / _MOST_STRIDES), known, 0.0
    furthest = math.ceil(min(_FURTHEST * aim.scatter / stride, _MOST_STRIDES))
    anywhere = _least_anywhere(instance, aim, side)
    if not ruled_out(start - furthest * stride):
        return anywhere
    strides = bisect_left(range(furthest), True, lo=1, key=lambda count: ruled_out(start - count * stride))
    return max(start - strides * stride + rounded_up, anywhere)


def _least_mean(instance: Instance, terms: Terms) -> float:
    """The least mean of a sum, if each place could have the parts of its least terms."""
    pools = (pool for places in instance.places_of for pool in pooled_terms(terms, places))
    least = sum(size * np.sort(term)[: instance.wanted * size].mean() for term, size in pools)
    return float(terms.get(CONSTANT, 0.0) + least)


def _step(terms: Terms) -> float | None:
    """The greatest number that divides every difference between two terms of one place, as rounded readings have."""
    gaps = np.unique(np.concatenate([_gaps(term) for term in terms.values()]))
    if not len(gaps):
        return None
    for divisor in range(1, _FINEST + 1):
        steps = gaps * (divisor / gaps[0])
        # The largest gaps rule most divisors out at once.
        if steps[-1] < 1e7 and _are_whole(steps[-20:]) and _are_whole(steps):
            return float(gaps.sum() / steps.round().sum())
    return None


def _are_whole(numbers: Array) -> bool:
    return bool(np.abs(numbers - numbers.round()).max() < 1e-6)


def _gaps(term: Array) -> Array:
    """The gaps between neighbouring values, but for those that differ only by their own binary noise."""
    distinct = np.unique(term)
    gaps = np.diff(distinct)
    return np.asarray(gaps[gaps > 1e-14 * np.abs(distinct[1:])])
