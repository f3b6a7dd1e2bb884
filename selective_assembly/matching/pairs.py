"""Exact matching of two components."""

import heapq

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import maximum_bipartite_matching

from selective_assembly.arrays import Array
from selective_assembly.matching.monotony import is_monotone
from selective_assembly.matching.supply import Supply
from selective_assembly.model.formula import Variable, evaluate, variables
from selective_assembly.scoring.conditions import Condition

MAX_DENSE = 1_500_000  # pairs; linear assignment's time grows with the cube of the lot
_MAX_PAIRS = 400_000_000
_MAX_GOOD_PAIRS = 30_000_000


def nearest_pairs(supply: Supply) -> Array:
    """The most good pairs, and of those the nearest their targets, by one linear assignment."""
    assemblies = [supply.values[0][:, :, None], supply.values[1][:, None]]
    good = np.broadcast_to(supply.acceptance.passes(assemblies), supply.counts)
    distance = np.where(good, supply.distance(assemblies), 0.0)
    # No sum of distances outweighs one more pair.
    costs = np.where(good, distance / (distance.max() or 1.0) / (supply.possible + 1), 1.0)
    first, second = linear_sum_assignment(costs)
    rows: Array = np.stack([first, second], axis=1)[good[first, second]]
    return rows


def most_pairs(supply: Supply) -> tuple[Array, bool]:
    """Good pairs of a large lot, and whether they are proven the most."""
    for place in (1, 0):
        if _proven_monotone(supply, place):
            return _by_intervals(supply, place), True
    if (rows := _by_graph(supply)) is not None:
        return rows, True
    # Still the most if the formula is monotone, as a callable may be without our knowing.
    candidates = (_by_intervals(supply, place) for place in (1, 0))
    return max((rows[supply.good(rows)] for rows in candidates), key=len), False


def _proven_monotone(supply: Supply, place: int) -> bool:
    sorted_by = Variable(place, supply.study.components[place].sort_index)
    ranges = [np.stack([values.min(axis=1), values.max(axis=1)], axis=1) for values in supply.values]
    return all(
        all(each == sorted_by or each.place != place for each in variables(condition.formula))
        and is_monotone(condition.formula, ranges, sorted_by)
        for condition in supply.acceptance.guarded
    )


def _by_intervals(supply: Supply, place: int) -> Array:
    """Each other part fits a run of this place's sorted parts. Serve first the run that ends first (Glover 1967)."""
    spans = [_run(supply, place, condition) for condition in supply.acceptance.guarded]
    starts, ends = np.max([each[0] for each in spans], axis=0), np.min([each[1] for each in spans], axis=0)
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
    own, others, count = supply.values[place], supply.values[1 - place], supply.counts[place]

    def value(chosen: Array) -> Array:
        return evaluate(condition.formula, [others, own.take(chosen, axis=1, mode="clip")][:: 1 if place else -1])

    origin = np.zeros(others.shape[1], dtype=int)
    rising = value(origin + count) >= value(origin)
    start, end = origin, origin
    for step in 2 ** np.arange(count.bit_length())[::-1]:
        values = value(start + step - 1)
        start = np.minimum(start + step * np.where(rising, values < condition.lower, values > condition.upper), count)
        values = value(end + step - 1)
        end = np.minimum(end + step * np.where(rising, values <= condition.upper, values >= condition.lower), count)
    return start, end


def _by_graph(supply: Supply) -> Array | None:
    if supply.counts[0] * supply.counts[1] > _MAX_PAIRS:
        return None
    blocks, edges = [], 0
    step = max(2**17 // supply.counts[1], 1)
    for start in range(0, supply.counts[0], step):
        some = supply.values[0][:, start : start + step, None]
        good = supply.acceptance.passes([some, supply.values[1][:, None]])
        blocks.append(csr_array(np.broadcast_to(good, (some.shape[1], supply.counts[1]))))
        if (edges := edges + blocks[-1].nnz) > _MAX_GOOD_PAIRS:
            return None
    partners = maximum_bipartite_matching(vstack(blocks, format="csr"), perm_type="column")
    return np.stack([np.flatnonzero(partners >= 0), partners[partners >= 0]], axis=1).astype(int)
