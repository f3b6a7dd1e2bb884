"""Exact matching of two components."""

import heapq
import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import maximum_bipartite_matching

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.effort import Effort
from selective_assembly.matching.goals import Goal
from selective_assembly.matching.monotony import is_monotone
from selective_assembly.matching.supply import Rows, Supply
from selective_assembly.model.formula import Variable, evaluate, variables
from selective_assembly.scoring.conditions import Condition


@dataclass(frozen=True)
class Settings:
    dense: int = 1_500_000  # pairs in one linear assignment, whose time grows with the cube of the lot
    larger_dense: int = 10_000_000  # where an aim rests on it
    cube_seconds: float = 1e-9  # that time at its worst, over the cube
    pairs: int = 400_000_000  # that may be tried for a graph of the good ones
    good_pairs: int = 30_000_000  # that the graph may hold
    edge_seconds: float = 1e-7  # the time of the graph's matching, which cannot be cut short, for each of them


SETTINGS = Settings()


def is_dense(supply: Supply, effort: Effort, *, larger: bool = False) -> bool:
    """Whether these are pairs that one linear assignment can match. It cannot be cut short, so it must fit the time."""
    pairs = math.prod(supply.counts)
    return (
        supply.places == (0, 1)
        and pairs <= (SETTINGS.larger_dense if larger else SETTINGS.dense)
        and pairs * min(supply.counts) * SETTINGS.cube_seconds <= effort.deadline.left + 1
    )


def cheapest_pairs(supply: Supply, goal: Goal) -> Rows:
    """The most good pairs that are wanted, and of those the ones of least cost, by one linear assignment."""
    assemblies = [supply.values[0][:, :, None], supply.values[1][:, None]]
    good = np.broadcast_to(supply.acceptance.passes(assemblies), supply.counts)
    if not good.any():
        return supply.no_rows
    with np.errstate(all="ignore"):
        costs = goal.costs(np.array(0.0), [evaluate(formula, assemblies) for formula in goal.formulas])
    costs = np.broadcast_to(costs, supply.counts)[good]
    # No sum of costs outweighs one more pair.
    table = np.ones(supply.counts)
    table[good] = (costs - costs.min()) / (np.ptp(costs) or 1.0) / (supply.possible + 1)
    # Blank partners, cheaper than any, take the scarcer component's parts that are not wanted.
    blanks = [(0, 0), (0, supply.possible - supply.wanted)][:: 1 if supply.counts[0] <= supply.counts[1] else -1]
    rows = np.stack(linear_sum_assignment(np.pad(table, blanks, constant_values=-1.0)), axis=1)
    rows = rows[(rows < supply.counts).all(axis=1)]
    kept: Rows = rows[good[rows[:, 0], rows[:, 1]]]
    return kept


def most_pairs(supply: Supply, deadline: Deadline) -> tuple[Rows, bool]:
    """Good pairs of a large lot, and whether they are proven the most."""
    if (rows := monotone_pairs(supply)) is not None or (rows := _by_graph(supply, deadline)) is not None:
        return rows, True
    # Still the most if the formula is monotone, as a callable may be without our knowing.
    candidates = (_by_intervals(supply, place) for place in (1, 0))
    return max((rows[supply.good(rows)] for rows in candidates), key=len), False


def monotone_pairs(supply: Supply) -> Rows | None:
    """The most good pairs; None unless these are pairs, and every formula is proven monotone in one of the two."""
    for place in (1, 0) if supply.places == (0, 1) else ():
        if _proven_monotone(supply, place):
            return _by_intervals(supply, place)
    return None


def _proven_monotone(supply: Supply, place: int) -> bool:
    sorted_by = Variable(place, supply.study.components[place].sort_index)
    ranges = [np.stack([values.min(axis=1), values.max(axis=1)], axis=1) for values in supply.values]
    return all(
        all(variable == sorted_by or variable.place != place for variable in variables(condition.formula))
        and is_monotone(condition.formula, ranges, sorted_by)
        for condition in supply.acceptance.guarded
    )


def _by_intervals(supply: Supply, place: int) -> Rows:
    """Each other part fits a run of this place's sorted parts. Serve first the run that ends first (Glover 1967)."""
    spans = [_run(supply, place, condition) for condition in supply.acceptance.guarded]
    starts, ends = np.max([start for start, _ in spans], axis=0), np.min([end for _, end in spans], axis=0)
    able = np.flatnonzero(starts < ends)
    able = able[np.argsort(starts[able], kind="stable")]
    size = len(starts)
    openings, keys = [*starts[able].tolist(), -1], (ends[able] * size + able).tolist()
    waiting: list[int] = []
    pairs: list[int] = []
    following = 0
    for part in range(supply.counts[place]):
        while openings[following] == part:
            heapq.heappush(waiting, keys[following])
            following += 1
        while waiting:
            end, other = divmod(heapq.heappop(waiting), size)
            if end > part:
                pairs += (other, part)
                break
    return np.array(pairs, dtype=int).reshape(-1, 2)[:, :: 1 if place else -1]


def _run(supply: Supply, place: int, condition: Condition) -> tuple[Array, Array]:
    """For each part of the other component, where the parts that fit it start and end, by bisection."""
    parts, others, count = supply.values[place], supply.values[1 - place], supply.counts[place]

    def value(chosen: Array) -> Array:
        return evaluate(condition.formula, [others, parts.take(chosen, axis=1, mode="clip")][:: 1 if place else -1])

    origin = np.zeros(others.shape[1], dtype=int)
    rising = value(origin + count) >= value(origin)
    start, end = origin, origin
    for step in 2 ** np.arange(count.bit_length())[::-1]:
        values = value(start + step - 1)
        start = np.minimum(start + step * np.where(rising, values < condition.lower, values > condition.upper), count)
        values = value(end + step - 1)
        end = np.minimum(end + step * np.where(rising, values <= condition.upper, values >= condition.lower), count)
    return start, end


def _by_graph(supply: Supply, deadline: Deadline) -> Rows | None:
    """None where the graph of good pairs is too large for the memory or the time."""
    if supply.counts[0] * supply.counts[1] > SETTINGS.pairs:
        return None
    blocks, edges = [], 0
    step = max(2**17 // supply.counts[1], 1)
    for start in range(0, supply.counts[0], step):
        some = supply.values[0][:, start : start + step, None]
        good = supply.acceptance.passes([some, supply.values[1][:, None]])
        blocks.append(csr_array(np.broadcast_to(good, (some.shape[1], supply.counts[1]))))
        edges += blocks[-1].nnz
        if edges > SETTINGS.good_pairs or edges * SETTINGS.edge_seconds >= deadline.left:
            return None
    partners = maximum_bipartite_matching(vstack(blocks, format="csr"), perm_type="column")
    return np.stack([np.flatnonzero(partners >= 0), partners[partners >= 0]], axis=1).astype(int)
