"""Put given rows together into plans, by beam search.

One axis leads. Each step takes its next index, and extends every state by each of that index's rows that still fits.
A state is the set of indices in use, so of two ways to one state only the cheaper goes on. While no step has more
states than the beam is wide, this is dynamic programming, and its result is exact.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from selective_assembly.arrays import Array, Rows
from selective_assembly.assignment.deadline import Deadline

_DEAD_END = 3.0  # standard deviations of the costs: what an index with no row left is expected to cost


class _Extension(NamedTuple):
    """For each state after a step, the best first: the state that it came from, and the row that it took."""

    parents: Array
    rows: Array


@dataclass(frozen=True)
class Beam:
    """What a beam search reached.

    Attributes:
        bound: No plan of the given rows costs less.
        work: The pairs of a state and a row that were tried.
    """

    steps: list[_Extension]
    bound: float
    work: int

    @property
    def depth(self) -> int:
        """The most rows that were put together."""
        return len(self.steps)

    def best(self, depth: int, count: int) -> Array:
        """The best states of so many rows: state by the positions of its rows among those given."""
        states, taken = np.arange(min(count, len(self.steps[depth - 1].rows))), []
        for step in reversed(self.steps[:depth]):
            taken.append(step.rows[states])
            states = step.parents[states]
        return np.stack(taken, axis=1)


def beam_search(
    rows: Rows,
    costs: Array,
    axis: int,
    order: Array,
    width: int,
    *,
    choices: int | None = None,
    ceiling: float = math.inf,
    deadline: Deadline = Deadline(),
) -> Beam:
    """Search for the cheapest rows that use every index once.

    Args:
        rows: Row by axis.
        costs: One for each row, none below 0.
        axis: The one that leads.
        order: All its indices, in the order of the steps.
        width: The most states that are kept after a step.
        choices: The most rows that a step tries, the cheapest first.
        ceiling: Only plans that cost less are sought.
        deadline: It ends the search, with the states that have been reached.
    """
    size, turns = len(order), np.argsort(order)[rows[:, axis]]
    items = np.delete(rows, axis, axis=1) + size * np.arange(rows.shape[1] - 1)  # the other axes' indices, end to end
    masks = _masks(items, size)
    to_come = _costs_to_come(items, costs, turns, size, ceiling if math.isfinite(ceiling) else _DEAD_END * costs.std())
    by_turn = np.lexsort((costs, turns))
    starts = np.searchsorted(turns[by_turn], np.arange(size + 1))
    used, is_free, spent = np.zeros((len(masks), 1), dtype=np.uint64), np.ones((1, to_come.shape[1])), np.zeros(1)
    steps: list[_Extension] = []
    bound, work = ceiling, 0
    for turn in range(size):
        tried = by_turn[starts[turn] : starts[turn + 1]]
        if deadline.passed or (choices and len(tried) > choices):
            tried, bound = tried[: 0 if deadline.passed else choices], 0.0
        work += len(spent) * len(tried)
        parents, taken = _fitting(used, masks[:, tried])
        ahead = to_come[turn + 1]
        estimates = (spent + is_free @ ahead)[parents] + (costs[tried] - ahead[items[tried]].sum(axis=1))[taken]
        kept, dropped = _best_states(used, parents, masks[:, tried], taken, estimates, width, ceiling)
        bound = min(bound, dropped)
        if not kept.size:
            return Beam(steps, bound, work)
        parents, taken = parents[kept], tried[taken[kept]]
        used, is_free, spent = used[:, parents] | masks[:, taken], is_free[parents], spent[parents] + costs[taken]
        is_free[np.arange(len(kept))[:, None], items[taken]] = 0
        steps.append(_Extension(parents, taken))
    return Beam(steps, min(bound, float(spent.min())), work)


def sweep_order(rows: Rows, weights: Array, axis: int, other: int, size: int) -> Array:
    """The indices of ``axis`` by the mean index that their rows have on the ``other``.

    Where neighbouring indices are alike, as bins are, steps in this order compete for the same few partners. Their
    states then merge, and a beam of a given width holds far more of the plans.
    """
    total = np.bincount(rows[:, axis], weights, size) + np.finfo(float).tiny
    return np.argsort(np.bincount(rows[:, axis], weights * rows[:, other], size) / total, kind="stable")


def _masks(items: Array, size: int) -> Array:
    """A bit mask of each row's items, as an array of 64-bit words by row."""
    masks = np.zeros((math.ceil(size * items.shape[1] / 64), len(items)), dtype=np.uint64)
    for item in items.T:
        masks[item // 64, np.arange(len(items))] |= np.uint64(1) << (item % 64).astype(np.uint64)
    return masks


def _costs_to_come(items: Array, costs: Array, turns: Array, size: int, most: float) -> Array:
    """For each turn and item, the item's share of the cheapest row that could still take it.

    Their sum never overstates the cost that is left.
    """
    cheapest = np.full((size + 1, size * items.shape[1]), most * items.shape[1])
    for item in items.T:
        np.minimum.at(cheapest, (turns, item), costs)
    return np.asarray(np.minimum.accumulate(cheapest[::-1])[::-1] / items.shape[1])


def _fitting(used: Array, masks: Array) -> tuple[Array, Array]:
    """The pairs of a state and a row that share no item."""
    clashes = used[0][:, None] & masks[0]
    for state_words, row_words in zip(used[1:], masks[1:], strict=True):
        clashes |= state_words[:, None] & row_words
    return np.divmod(np.flatnonzero(clashes == 0), max(masks.shape[1], 1))


def _best_states(
    used: Array, parents: Array, masks: Array, taken: Array, estimates: Array, width: int, ceiling: float
) -> tuple[Array, float]:
    """Which extensions go on, the best first and each state once; and the least estimate of those that had no room."""
    chosen, dropped = np.flatnonzero(estimates < ceiling), math.inf
    # Twice the width leaves room for the repeats, and spares sorting the rest.
    if len(chosen) > 2 * width:
        chosen = chosen[np.argpartition(estimates[chosen], 2 * width)]
        chosen, dropped = chosen[: 2 * width], float(estimates[chosen[2 * width]])
    chosen = chosen[np.argsort(estimates[chosen], kind="stable")]
    states = used[:, parents[chosen]] | masks[:, taken[chosen]]
    alike = np.lexsort(states)
    is_first = np.ones(len(chosen), dtype=bool)
    is_first[alike[1:]] = (states[:, alike[1:]] != states[:, alike[:-1]]).any(axis=0)
    chosen = chosen[is_first]
    return chosen[:width], float(estimates[chosen[width]]) if len(chosen) > width else dropped
