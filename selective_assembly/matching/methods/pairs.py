"""Exact matching of two components."""

import heapq
import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from selective_assembly.arrays import Array
from selective_assembly.assignment.bipartite import maximum_matching
from selective_assembly.assignment.capping import with_costs_capped
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.goals import Goal
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Variable, variables
from selective_assembly.model.monotonicity import direction
from selective_assembly.scoring.acceptance import ranges_of
from selective_assembly.scoring.criterion import Criterion

_DENSE = 1_500_000  # pairs in one linear assignment, whose time grows with the cube of the lot
_LARGER_DENSE = 10_000_000  # where an aim rests on it
_CUBE_SECONDS = 1e-9  # that time at its worst, over the cube


def is_dense(instance: Instance, budget: Budget, *, larger: bool = False) -> bool:
    """Whether these are pairs that one linear assignment can match. It cannot be cut short, so it must fit the time."""
    pairs = math.prod(instance.counts)
    return (
        instance.places == (0, 1)
        and pairs <= (_LARGER_DENSE if larger else _DENSE)
        and pairs * min(instance.counts) * _CUBE_SECONDS <= budget.deadline.left + 1
    )


def cheapest_pairs(instance: Instance, goal: Goal) -> PartRows:
    """The most good pairs that are wanted, and of those the ones of least cost, by one linear assignment."""
    assemblies = [instance.values[0][:, :, None], instance.values[1][:, None]]
    good = np.broadcast_to(instance.acceptance.passes(assemblies), instance.counts)
    if not good.any():
        return instance.no_rows
    with np.errstate(all="ignore"):
        costs = goal.costs(np.array(0.0), [evaluate(formula, assemblies) for formula in goal.formulas])
    costs = np.broadcast_to(costs, instance.counts)[good]
    # Blank partners, cheaper than any, take the scarcer component's parts that are not wanted.
    unwanted = (0, instance.possible - instance.wanted)
    blanks = [(0, 0), unwanted] if instance.counts[0] <= instance.counts[1] else [unwanted, (0, 0)]

    def solve(capped: Array) -> tuple[PartRows, float]:
        # No sum of costs outweighs one more pair.
        table, scale = np.ones(instance.counts), (capped.max() or 1.0) * (instance.possible + 1)
        table[good] = capped / scale
        rows = np.stack(linear_sum_assignment(np.pad(table, blanks, constant_values=-1.0)), axis=1)
        rows = rows[(rows < instance.counts).all(axis=1)]
        rows = rows[good[rows[:, 0], rows[:, 1]]]
        return rows, float(table[rows[:, 0], rows[:, 1]].sum() * scale)

    return with_costs_capped(solve, costs - costs.min())


def most_pairs(instance: Instance, deadline: Deadline) -> tuple[PartRows, bool]:
    """Good pairs of a large lot, and whether they are proven the most."""
    rows = monotone_pairs(instance)
    if rows is None:
        rows = _by_graph(instance, deadline)
    if rows is not None:
        return rows, True
    # Still the most if the formula is monotone, as a callable may be without our knowing.
    candidates = (_by_intervals(instance, place) for place in (1, 0))
    return max((rows[instance.good(rows)] for rows in candidates), key=len), False


def monotone_pairs(instance: Instance) -> PartRows | None:
    """The most good pairs; None unless these are pairs, and every formula is proven monotone in one of the two."""
    if instance.places != (0, 1):
        return None
    return next((_by_intervals(instance, place) for place in (1, 0) if _proven_monotone(instance, place)), None)


def _proven_monotone(instance: Instance, place: int) -> bool:
    sorted_by = Variable(place, instance.study.components[place].sort_index)
    ranges = ranges_of(instance.values)
    return all(
        all(variable == sorted_by or variable.place != place for variable in variables(condition.formula))
        and direction(condition.formula, ranges, sorted_by)
        for condition in instance.acceptance.conditions
    )


def _by_intervals(instance: Instance, place: int) -> PartRows:
    """Match pairs in which each other part fits a run of this place's sorted parts.

    The run that ends first is served first (Glover 1967).
    """
    spans = [_run(instance, place, criterion) for criterion in instance.acceptance.criteria]
    starts, ends = np.max([start for start, _ in spans], axis=0), np.min([end for _, end in spans], axis=0)
    able = np.flatnonzero(starts < ends)
    able = able[np.argsort(starts[able], kind="stable")]
    size = len(starts)
    openings, keys = [*starts[able].tolist(), -1], (ends[able] * size + able).tolist()
    waiting: list[int] = []
    pairs: list[int] = []
    following = 0
    for part in range(instance.counts[place]):
        while openings[following] == part:
            heapq.heappush(waiting, keys[following])
            following += 1
        while waiting:
            end, other = divmod(heapq.heappop(waiting), size)
            if end > part:
                pairs += (other, part)
                break
    return np.array(pairs, dtype=int).reshape(-1, 2)[:, :: 1 if place else -1]


def _run(instance: Instance, place: int, criterion: Criterion) -> tuple[Array, Array]:
    """For each part of the other component, where the parts that fit it start and end, by bisection."""
    condition, others, count = criterion.usual, instance.values[1 - place], instance.counts[place]

    def judged(chosen: Array) -> tuple[Array, Array]:
        parts = instance.values[place].take(chosen, axis=1, mode="clip")
        pairs = [others, parts] if place else [parts, others]
        values = evaluate(condition.formula, pairs)
        return values, criterion.holds(pairs, values)

    start = end = np.zeros(others.shape[1], dtype=int)
    rising = judged(start + count)[0] >= judged(start)[0]
    # A pair that fails is on the side of the limits that it is nearer to.
    middle = condition.lower / 2 + condition.upper / 2 if condition.limits else 0.0
    for step in 2 ** np.arange(count.bit_length())[::-1]:
        values, good = judged(start + step - 1)
        before_run = ~good & ((values < middle) == rising)
        start = np.minimum(np.where(before_run, start + step, start), count)
        values, good = judged(end + step - 1)
        past_run = ~good & ((values < middle) != rising)
        end = np.minimum(np.where(past_run, end, end + step), count)
    return start, end


def _by_graph(instance: Instance, deadline: Deadline) -> PartRows | None:
    def good_with(firsts: Array) -> Array:
        return instance.acceptance.passes([instance.values[0][:, firsts, None], instance.values[1][:, None]])

    return maximum_matching(good_with, (instance.counts[0], instance.counts[1]), deadline)
