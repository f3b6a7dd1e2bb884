"""Choose a few sizes so that the most assemblies have one that fits. Sizes are indices, in ascending order of size."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline

Served: TypeAlias = Callable[[Array], int]  # how many assemblies these sizes serve


def best_for_runs(sizes: Array, first: Array, last: Array, ideal: Array, most: int) -> Iterator[Array]:
    """The best 1, 2, ... ``most`` sizes, where each assembly takes any size from its ``first`` to its ``last``.

    Exact, by dynamic programming on the largest size chosen so far: the next one, q after p, newly serves the runs
    that start after p and hold q. Of choices that serve as many, the one nearest the ``ideal`` sizes wins.
    """
    count = len(sizes)
    positions = (sizes - sizes[0]) / (np.ptp(sizes) or 1)
    # Each assembly's squared distance is at most 1, so all of them together weigh less than serving one more.
    weights = np.bincount(ideal, minlength=count) / (len(ideal) + 1)
    moments = [np.append(0, np.cumsum(weights * positions**power)) for power in range(3)]

    def misfit(start: Array | int, stop: Array | int, size: Array | int) -> Array:
        """The misfit of the assemblies whose ideal size is in start:stop, if they get ``size``."""
        total, first_moment, second_moment = (moment[stop] - moment[start] for moment in moments)
        return np.asarray(second_moment - 2 * positions[size] * first_moment + positions[size] ** 2 * total)

    by_last = np.argsort(last, kind="stable")
    endings = np.split(first[by_last], np.searchsorted(last[by_last], np.arange(1, count)))
    open_runs = np.bincount(first, minlength=count)  # by their first size: those that have not ended yet
    worth = np.full((most, count), -np.inf)  # by the number of sizes less one, and the largest of them
    previous = np.zeros((most, count), dtype=int)
    for size in range(count):
        starting_from = np.cumsum(open_runs[size::-1])[::-1]
        worth[0, size] = starting_from[0] - misfit(0, size, size)
        if size and most > 1:
            smaller = np.arange(size)
            halfway = np.searchsorted(positions, (positions[smaller] + positions[size]) / 2)
            totals = (
                worth[:-1, :size] + starting_from[1:] - misfit(smaller, halfway, smaller) - misfit(halfway, size, size)
            )
            previous[1:, size], worth[1:, size] = totals.argmax(axis=1), totals.max(axis=1)
        open_runs -= np.bincount(endings[size], minlength=count)
    worth -= misfit(np.arange(count), count, np.arange(count))
    for kinds in range(most):
        chosen = [int(worth[kinds].argmax())]
        for earlier in range(kinds, 0, -1):
            chosen.append(previous[earlier, chosen[-1]])
        yield np.array(chosen[::-1])


def best_by_search(
    served: Served, count: int, most: int, trials: int, deadline: Deadline
) -> Iterator[tuple[Array, bool]]:
    """Good choices of 1, 2, ... ``most`` of ``count`` sizes, and whether each is proven the best.

    Each adds the best size to the last, and swaps while that helps. Then every choice is tried, if there are no more
    than ``trials``. Past the deadline, sizes are only added, from a thinned list.
    """
    ceiling = served(np.arange(count))
    chosen = np.arange(0)
    for kinds in range(1, most + 1):
        others = np.setdiff1d(np.arange(count), chosen)
        additions = others[:: max(len(others) // 8, 1) if deadline.passed else 1]
        chosen = _swapped(served, max((np.append(chosen, size) for size in additions), key=served), count, deadline)
        best, whole = served(chosen), math.comb(count, kinds) <= trials
        rivals = combinations(range(count), kinds) if whole and best < ceiling else ()
        for choice in map(np.array, rivals):
            if deadline.passed:
                whole = False
                break
            if (found := served(choice)) > best:
                chosen, best = choice, found
        yield np.sort(chosen), whole or best == ceiling


def _swapped(served: Served, chosen: Array, count: int, deadline: Deadline) -> Array:
    """Exchange one size at a time, until a whole round gains nothing."""
    best, ceiling, idle, position = served(chosen), served(np.arange(count)), 0, 0
    while idle < len(chosen) and best < ceiling and not deadline.passed:
        rest, idle = np.delete(chosen, position), idle + 1
        for size in np.setdiff1d(np.arange(count), chosen):
            if (found := served(trial := np.insert(rest, position, size))) > best:
                chosen, best, idle = trial, found, 1
        position = (position + 1) % len(chosen)
    return chosen
