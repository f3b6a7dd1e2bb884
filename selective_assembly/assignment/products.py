"""The most that any pair of half rows gains above its prices, where a pair's share is a dot product.

There are too many pairs to multiply out, so each side is cut into blocks of like vectors. For a and b in blocks with
centres A and B, a.b = a.B + A.b - A.B + (a - A).(b - B), and the last term is at most the product of the blocks'
radii. That rules out nearly all pairs of blocks, and only the rest are multiplied out.
"""

from typing import NamedTuple

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline

_MOST_BLOCKS = 400
_LEAST_IN_A_BLOCK = 40  # on average; smaller blocks cost more in Python than they spare
_SAMPLED = 5000  # vectors, among which the blocks' seeds are chosen
_WANTED_PAIRS = 400  # that break the prices; the search goes on below the greatest excess until it has so many
_PRODUCTS_AT_ONCE = 2**22


class Excess(NamedTuple):
    """A proof that no pair gains more than ``most`` above its prices.

    ``pairs`` holds the positions of some that come nearest.
    """

    most: float
    pairs: Array


class HalfRows:
    """One side's vectors, each with its capacity, held block after block.

    Attributes:
        order: Each one's position among those that were given.
    """

    def __init__(self, vectors: Array, capacities: Array) -> None:
        labels = _blocks_of(vectors, capacities)
        self.order = np.argsort(labels, kind="stable")
        self.vectors, self.capacities = vectors[self.order], capacities[self.order].astype(float)
        self.starts = np.flatnonzero(np.diff(labels[self.order], prepend=-1))
        self.blocks = [slice(*ends) for ends in zip(self.starts, [*self.starts[1:], len(vectors)], strict=True)]
        self.centres = np.stack([self.vectors[block].mean(axis=0) for block in self.blocks])
        offsets = (self.vectors[block] - centre for block, centre in zip(self.blocks, self.centres, strict=True))
        self.distances = np.concatenate([np.linalg.norm(offset, axis=1) for offset in offsets])
        self.radii = np.maximum.reduceat(self.distances, self.starts)
        self.most_made = np.maximum.reduceat(self.capacities, self.starts)

    def best_against(self, other: "HalfRows", prices: Array) -> Array:
        """Block by the other's block: the most of (units made) * (a . the other's centre) - price."""
        made = np.minimum.outer(self.most_made, other.most_made)
        best = np.empty(made.shape)
        for number, block in enumerate(self.blocks):
            best[number] = (made[number] * (self.vectors[block] @ other.centres.T) - prices[block, None]).max(axis=0)
        return best


def greatest_excess(
    first: HalfRows, second: HalfRows, prices: tuple[Array, Array], offset: float, negligible: float, deadline: Deadline
) -> Excess:
    """The most of min(capacities) * (a . b + offset) - both prices, over all pairs; at least ``negligible``.

    No price may be below 0, so a pair whose share is negative gains nothing. Past the deadline, the blocks that are
    left count at their bounds.
    """
    first_prices, second_prices = prices[0][first.order], prices[1][second.order]
    made = np.minimum.outer(first.most_made, second.most_made)
    rest = offset - first.centres @ second.centres.T + np.outer(first.radii, second.radii)
    second_best = second.best_against(first, second_prices).T
    bounds = first.best_against(second, first_prices) + second_best + made * rest
    most = negligible
    found: list[tuple[int, int]] = []
    for place in np.argsort(-bounds, axis=None).tolist():
        one, other = divmod(place, bounds.shape[1])
        sought = most if len(found) >= _WANTED_PAIRS else max(negligible, most / 10)
        if bounds[one, other] <= sought or deadline.passed:
            most = max(most, float(bounds[one, other]))
            break
        # The same bound for each vector alone, with its own distance from the centre, rules out most of a block.
        block, partners, centre = first.blocks[one], second.blocks[other], second.centres[other]
        shares = first.vectors[block] @ centre + first.distances[block] * second.radii[other]
        shares += offset - first.centres[one] @ centre
        hopeful = block.start + np.flatnonzero(
            made[one, other] * shares - first_prices[block] + second_best[one, other] > sought
        )
        at_once = max(_PRODUCTS_AT_ONCE // (partners.stop - partners.start), 1)
        for start in range(0, len(hopeful), at_once):
            some = hopeful[start : start + at_once]
            units = np.minimum.outer(first.capacities[some], second.capacities[partners])
            excesses = units * (first.vectors[some] @ second.vectors[partners].T + offset)
            excesses -= first_prices[some, None] + second_prices[partners]
            row, column = divmod(int(excesses.argmax()), excesses.shape[1])
            if excesses[row, column] > negligible:
                most = max(most, float(excesses[row, column]))
                found.append((first.order[some[row]], second.order[partners.start + column]))
    return Excess(most, np.array(found, dtype=int).reshape(-1, 2))


def _blocks_of(vectors: Array, capacities: Array) -> Array:
    """A label for each vector: that of the nearest seed, where each seed is the farthest from those before it.

    Capacities count too, since a block is bounded by its greatest.
    """
    weight = np.linalg.norm(vectors[0]) / max(capacities.max(), 1)
    scaled = (weight * capacities).astype(vectors.dtype)
    chosen = np.random.default_rng(0).permutation(len(vectors))[:_SAMPLED]
    sample = np.column_stack([vectors[chosen], scaled[chosen]])
    squares, nearest, seeds = np.square(sample).sum(axis=1), np.full(len(sample), np.inf), []
    for _ in range(min(len(vectors) // _LEAST_IN_A_BLOCK + 1, _MOST_BLOCKS)):
        seeds.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, squares - 2 * sample @ sample[seeds[-1]] + squares[seeds[-1]])
    at_once = _PRODUCTS_AT_ONCE // len(seeds)
    chunks = (
        np.column_stack([vectors[start : start + at_once], scaled[start : start + at_once]])
        for start in range(0, len(vectors), at_once)
    )
    return np.concatenate([(chunk @ sample[seeds].T - squares[seeds] / 2).argmax(axis=1) for chunk in chunks])
