"""Use up the pieces on hand greedily. It proves nothing, but has a good answer long before the programme has any."""

import numpy as np

from selective_assembly.arrays import Array, turns
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.catalogue.fillings import Fillings, HostOptions
from selective_assembly.matching.catalogue.shelf import Shelf

# What a piece on hand counts for, beside 1 for a new one: next to nothing where they are plenty, and nearly as much
# where all will be used anyway. Both are binary fractions, so that their sums compare exactly.
PRICES = (1 / 64, 63 / 64)
_NEARNESS = 1 / 128  # the most that the distance from the targets adds


class _Drawer:
    """The pieces that are left of one shelf, and the cheapest ways to make its ``wanted`` stacks."""

    def __init__(self, shelf: Shelf, wanted: Array, generator: np.random.Generator) -> None:
        self.shelf, self.left, self.generator = shelf, shelf.on_hand.copy(), generator
        self.for_sale = np.isin(np.arange(len(self.left)), shelf.for_sale)
        self._steps = shelf.steps_from(wanted)
        self.costs = np.zeros(len(shelf.stacks))

    def reprice(self, price: float) -> None:
        """Work out ``costs``: each stack's, as if a size that is on hand at all were on hand without end."""
        prices = np.where(self.left > 0, price, np.where(self.for_sale, 1.0, np.inf))
        self._steps = stack, size, rest = self._steps[:, np.isfinite(prices)[self._steps[1]]]
        self.costs[1:] = np.inf
        for level in np.split(self._steps, np.flatnonzero(np.diff(self.shelf.stacks.pieces[stack])) + 1, axis=1):
            np.minimum.at(self.costs, level[0], self.costs[level[2]] + prices[level[1]])
        self._cheapest = self._steps[:, self.costs[rest] + prices[size] == self.costs[stack]]

    def split(self, stacks: Array) -> Array:
        """The sizes of the pieces of these stacks: stack by piece, filled up with -1.

        Ties fall at random, so that hosts seldom clash.
        """
        stack, size, rest = self._cheapest
        pieces, rests = np.full((len(stacks), self.shelf.stacks.most), -1), stacks.copy()
        for column in pieces.T:
            waiting = np.flatnonzero(rests)
            first, end = np.searchsorted(stack, [rests[waiting], rests[waiting] + 1])
            steps = self.generator.integers(first, end)
            column[waiting], rests[waiting] = size[steps], rest[steps]
        return -np.sort(-pieces, axis=1)

    def lacking(self, pieces: Array) -> Array:
        """Which of these pieces (host by piece) were counted on, and are used up before their turn."""
        left = np.append(self.left, 0)[pieces]
        return np.asarray((left > 0) & (turns(pieces.ravel()).reshape(pieces.shape) >= left))


def allot_greedily(
    fillings: Fillings, hosts: Array, options: HostOptions, count: int, price: float, deadline: Deadline
) -> tuple[HostOptions, list[Array]]:
    """At most ``count`` options, and their pieces' sizes at each filled place, with a piece on hand at ``price``.

    Hosts that are good as they stand keep their pieces. In rounds, every other host asks for its cheapest option, and
    gets it if the pieces last. Hosts that can buy nothing go first. After the deadline, the rest is bought.
    """
    generator = np.random.default_rng(0)
    drawers = {
        shelf: _Drawer(shelf, fillings.stacks[options.filling][:, fillings.positions_of(shelf)], generator)
        for shelf in fillings.shelves.values()
    }
    at_place = [drawers[shelf] for shelf in fillings.shelf_at]
    able_to_buy = np.isin(np.arange(len(hosts)), options.host[fillings.for_sale[options.filling]])
    nearness = _NEARNESS / (options.distance.max() or 1.0)
    offers, pieces = _as_they_stand(fillings, hosts, options)
    granted, found = np.arange(min(len(offers), count)), []
    while True:
        found.append((offers[granted], [sizes[granted] for sizes in pieces]))
        count -= len(granted)
        for drawer, sizes in zip(at_place, found[-1][1], strict=True):
            drawer.left -= np.bincount(sizes[sizes >= 0], minlength=len(drawer.left))
        for drawer in drawers.values():
            if deadline.passed:
                drawer.left[:] = 0
            drawer.reprice(price)
        costs = sum(drawer.costs[stacks] for drawer, stacks in zip(at_place, fillings.stacks.T, strict=True))
        options = options[~np.isin(options.host, offers.host[granted]) & np.isfinite(costs)[options.filling]]
        if not count or not len(options):
            break
        costs = np.asarray(costs)[options.filling] + nearness * options.distance
        asked = options.cheapest(costs)
        if not able_to_buy[options.host].all():
            asked = asked[~able_to_buy[options.host[asked]]]
        asked = asked[np.argsort(costs[asked], kind="stable")[:count]]
        offers = options[asked]
        pieces = list(map(_Drawer.split, at_place, fillings.stacks[offers.filling].T))
        granted = np.flatnonzero(_lasting(fillings, drawers, pieces))
        if not len(granted):
            options = options[np.arange(len(options)) != asked[0]]
    chosen, pieces_by_round = zip(*found, strict=True)
    return HostOptions.joined(chosen), [np.vstack(sizes) for sizes in zip(*pieces_by_round, strict=True)]


def _as_they_stand(fillings: Fillings, hosts: Array, options: HostOptions) -> tuple[HostOptions, list[Array]]:
    """The options that are just the pieces now fitted, and those pieces."""
    rests = fillings.stacks[options.filling]
    pieces = [np.full((len(hosts), shelf.stacks.most), -1) for shelf in fillings.shelf_at]
    for position, sizes in fillings.fitted(hosts):
        held = np.flatnonzero((sizes[options.host] >= 0) & (rests[:, position] >= 0))
        stacks = fillings.shelf_at[position].stacks
        rests[held, position] = stacks.without(rests[held, position], sizes[options.host[held]])
        pieces[position] = -np.sort(-np.column_stack([pieces[position], sizes]), axis=1)[:, :-1]
    unchanged = options[np.count_nonzero(rests, axis=1) == 0]
    return unchanged, [sizes[unchanged.host] for sizes in pieces]


def _lasting(fillings: Fillings, drawers: dict[Shelf, _Drawer], pieces: list[Array]) -> Array:
    """Which hosts get their pieces. The first can lack only a size that it takes twice, and buys that if it can."""
    lasting = np.ones(len(pieces[0]), dtype=bool)
    for shelf, drawer in drawers.items():
        sizes = np.hstack([pieces[position] for position in fillings.positions_of(shelf)])
        lacking = drawer.lacking(sizes)
        lacking[0] &= ~drawer.for_sale[sizes[0]]
        lasting &= ~lacking.any(axis=1)
    return lasting
