"""Which fillings make a host good, whatever each piece's true size within its tolerance."""

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Self

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.matching.catalogue.shelf import Seat, Shelf, shelves_of
from selective_assembly.matching.goals import Aims
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Variable
from selective_assembly.model.lot import Lot
from selective_assembly.model.monotonicity import direction
from selective_assembly.model.stacks import MAX_STACKS, Stacks
from selective_assembly.model.study import Study
from selective_assembly.scoring.acceptance import TYPICAL_ASSEMBLIES, Acceptance, ranges_of
from selective_assembly.scoring.deviation import target_distance

_MOST_FILLINGS = 250_000
_MOST_TRIALS = 2_000_000_000  # of a filling in a host; about a minute's work
_CHUNK = 2**18  # trials at a time, which fit the processor's cache
_INNER_POINTS = 33  # tried across the pieces' tolerances, where the ends may not be the worst


@dataclass(frozen=True)
class HostOptions:
    """Fillings that make hosts good, in the order of the hosts, with their squared distances from the targets."""

    host: Array
    filling: Array
    distance: Array

    def __len__(self) -> int:
        return len(self.host)

    def __getitem__(self, chosen: Array) -> "HostOptions":
        return HostOptions(self.host[chosen], self.filling[chosen], self.distance[chosen])

    @classmethod
    def joined(cls, runs: Sequence["HostOptions"]) -> Self:
        return cls(*(np.concatenate([getattr(run, name) for run in runs]) for name in ("host", "filling", "distance")))

    def ranks(self, *costs: Array) -> Array:
        """Each option's rank among its host's, from 0, by these costs in turn and then by distance."""
        order = np.lexsort((self.distance, *costs[::-1], self.host))
        ranks = np.empty(len(self), dtype=int)
        ranks[order] = np.arange(len(self)) - np.searchsorted(self.host, self.host)
        return ranks

    def cheapest(self, *costs: Array) -> Array:
        """The index of each host's first option by these costs in turn, and then by distance. It needs no sort."""
        left = np.arange(len(self))
        for cost in (*costs, self.distance, left):
            starts = np.flatnonzero(np.diff(self.host[left], prepend=-1))
            least = np.minimum.reduceat(cost[left], starts).repeat(np.diff(starts, append=len(left)))
            left = left[cost[left] == least]
        return left


class Fillings:
    """Every filling of a study. *Hosts* are passed as part indices, host by measured place."""

    def __init__(
        self, study: Study, lot: Lot, limit: int = MAX_STACKS, only: Iterable[Sequence[int]] | None = None
    ) -> None:
        """List the fillings. ``limit`` and ``only`` say which stacks are listed, as for ``Stacks``."""
        shelves = shelves_of(study, lot, partial(Stacks, limit=limit, only=only))
        self.study, self.shelves = study, shelves
        self.measured = [place for place, index in enumerate(study.places) if index not in shelves]
        self.filled = [place for place, index in enumerate(study.places) if index in shelves]
        self.components = [study.places[place] for place in self.measured]
        self.parts = [lot.parts[study.names[component]] for component in self.components]
        self.shelf_at = [shelves[study.places[place]] for place in self.filled]
        self.stacks = _every_filling(self.shelf_at)  # filling by filled place
        self.pieces = np.zeros(len(self), dtype=int)
        self.for_sale = np.ones(len(self), dtype=bool)
        self._middles, self._reaches = np.empty((2, len(self.filled), len(self)))
        for position, (shelf, stacks) in enumerate(zip(self.shelf_at, self.stacks.T, strict=True)):
            pieces, (below, above) = shelf.stacks.pieces[stacks], shelf.catalogue.deviations
            self.pieces += pieces
            self.for_sale &= shelf.stacks.made_of(shelf.for_sale)[stacks]
            self._middles[position] = shelf.stacks.totals[stacks] + pieces * (below + above) / 2
            self._reaches[position] = pieces * (above - below) / 2
        self.acceptance = Acceptance(study, self._typical(), self._ranges())
        self.goal = Aims(self.acceptance)
        self._unproven = self._not_monotone()
        self._shifts = _shifts(self._reaches.max(axis=1) > 0, inner=bool(self._unproven))

    def __len__(self) -> int:
        return len(self.stacks)

    @property
    def any_on_hand(self) -> bool:
        return any(shelf.on_hand.any() for shelf in self.shelves.values())

    @property
    def warnings(self) -> list[str]:
        return [
            f"{quote(name)} may not rise or fall steadily with a piece's size. It was checked at the ends of each "
            "piece's tolerance and at points between, and could be outside its limits at another."
            for name in self._unproven
        ]

    def held_to(self, acceptance: Acceptance) -> Self:
        """The same fillings, within other limits."""
        held = copy.copy(self)
        held.acceptance = acceptance
        return held

    def assemblies(self, hosts: Array, fillings: Array, shifts: Array | None = None) -> Assemblies:
        """Hosts with fillings, whose pieces are ``shifts`` (-1 to 1, by filled place) across their tolerance."""
        places = {
            place: parts.values.take(hosts[..., position], axis=1)
            for position, (place, parts) in enumerate(zip(self.measured, self.parts, strict=True))
        }
        for position, place in enumerate(self.filled):
            sizes = self._middles[position, fillings]
            if shifts is not None:
                sizes = sizes + shifts[position] * self._reaches[position, fillings]
            places[place] = sizes[None]
        return [places[place] for place in range(len(places))]

    def aimed_at(self, hosts: Array, fillings: Array) -> list[Array]:
        """The values of each of ``goal.aims``, with every piece in the middle of its tolerance."""
        shape, assemblies = np.broadcast_shapes(hosts.shape[:-1], fillings.shape), self.assemblies(hosts, fillings)
        return [np.broadcast_to(evaluate(formula, assemblies), shape) for formula in self.goal.formulas]

    def options(self, hosts: Array, deadline: Deadline | None = None) -> Iterator[HostOptions]:
        """Every option of these hosts, a run of hosts at a time. No run begins after the deadline but the first."""
        if len(hosts) * len(self) > _MOST_TRIALS:
            raise InputError(
                f"{len(hosts):,} assemblies with {len(self):,} ways to fill each are too many to try. "
                "Divide the lot, or use fewer sizes or a lower `stack`."
            )
        step = max(_CHUNK // len(self), 1)
        for start in range(0, len(hosts), step):
            run = hosts[start : start + step]
            passing = self.acceptance.passes(self.assemblies(run[:, None], np.arange(len(self))))
            host, filling = np.divmod(np.flatnonzero(np.broadcast_to(passing, (len(run), len(self)))), len(self))
            for shifts in self._shifts:
                passing = self.acceptance.passes(self.assemblies(run[host], filling, shifts))
                host, filling = (indices[np.broadcast_to(passing, len(host))] for indices in (host, filling))
            distance = target_distance(self.study, self.assemblies(run[host], filling))
            yield HostOptions(host + start, filling, np.broadcast_to(distance, len(host)))
            if deadline and deadline.passed:
                return

    def can_serve(self, hosts: Array) -> Array:
        """Whether each host has any option."""
        flat = hosts.reshape(-1, hosts.shape[-1])
        served = np.zeros(len(flat), dtype=bool)
        for run in self.options(flat):
            served[run.host] = True
        return served.reshape(hosts.shape[:-1])

    def plainest(self, options: HostOptions) -> HostOptions:
        """For each host, the option with the fewest pieces, and of those the nearest the targets."""
        return options[options.cheapest(self.pieces[options.filling])]

    def completed(self, hosts: Array, count: int) -> Array:
        """These hosts, and up to ``count`` with more from the other parts, in the order in which the lot lists them."""
        more = np.empty((count - len(hosts), len(self.components)), dtype=int)
        for component in set(self.components):
            places = np.equal(self.components, component)
            others = np.setdiff1d(np.arange(len(self.parts[self.components.index(component)])), hosts[:, places])
            more[:, places] = others[: len(more) * places.sum()].reshape(len(more), places.sum())
        return np.vstack([hosts, more])

    def hosts_in_order(self, count: int) -> Array:
        """The hosts in the lot's order. With one measured place, every part is a host."""
        return self.completed(np.empty((0, len(self.measured)), dtype=int), count)

    def parts_used(self, hosts: Array) -> tuple[Array, Array]:
        """The hosts with all components' parts numbered as one, and a capacity of 1 for each part."""
        most = max(map(len, self.parts))
        components, numbers = np.unique(self.components, return_inverse=True)
        return hosts + most * numbers, np.ones(most * len(components))

    def fitted(self, hosts: Array) -> Iterator[tuple[int, Array]]:
        """For each seat, the position of its place among the filled ones, and the size in each host."""
        for shelf in self.shelves.values():
            for seat in shelf.seats:
                yield self.positions_of(shelf)[seat.copy], seat.sizes[hosts[:, self.holder_of(seat)]]

    def positions_of(self, shelf: Shelf) -> list[int]:
        """Which of the filled places draw on this shelf."""
        return [position for position, other in enumerate(self.shelf_at) if other is shelf]

    def holder_of(self, seat: Seat) -> int:
        """Which of the measured places has this seat."""
        return self.measured.index(self.study.places.index(seat.holder))

    def _typical(self) -> Assemblies:
        generator = np.random.default_rng(0)
        hosts = np.empty((TYPICAL_ASSEMBLIES, len(self.parts)), dtype=int)
        for position, parts in enumerate(self.parts):
            hosts[:, position] = generator.choice(parts.ordinary_positions, len(hosts))
        return self.assemblies(hosts, generator.integers(len(self), size=len(hosts)))

    def _ranges(self) -> list[Array]:
        ranges = dict(zip(self.measured, ranges_of([parts.values for parts in self.parts]), strict=True))
        for place, middles, reaches in zip(self.filled, self._middles, self._reaches, strict=True):
            ranges[place] = np.array([[(middles - reaches).min(), (middles + reaches).max()]])
        return [ranges[place] for place in range(len(ranges))]

    def _not_monotone(self) -> list[str]:
        """The characteristics whose worst case is not proven to lie at the ends of the pieces' tolerances."""
        uncertain = [place for place, reaches in zip(self.filled, self._reaches, strict=True) if reaches.any()]
        return [
            characteristic.name
            for characteristic, condition in zip(self.study.characteristics, self.acceptance.conditions, strict=True)
            if characteristic.limits
            and not all(direction(condition.formula, self.acceptance.ranges, Variable(place, 0)) for place in uncertain)
        ]


def _every_filling(shelves: Sequence[Shelf]) -> Array:
    """Filling by place. Like sizes at one component's places come first, so that they win ties."""
    counts = [len(shelf.stacks) - 1 for shelf in shelves]
    if math.prod(counts) > _MOST_FILLINGS or 2 ** len(shelves) > _MOST_FILLINGS:
        raise InputError(
            f"There are too many ways to choose {listing(dict.fromkeys(shelf.component.name for shelf in shelves))} "
            f"for one assembly; the limit is {_MOST_FILLINGS:,}. Use fewer sizes. If only the pieces' sum "
            "matters, write `stack` instead of `per_assembly`."
        )
    stacks = np.indices(counts).reshape(len(counts), -1).T + 1
    apart = np.zeros(len(stacks))
    for shelf in dict.fromkeys(shelves):
        apart += np.ptp(shelf.stacks.totals[stacks[:, [other is shelf for other in shelves]]], axis=1)
    ordered: Array = stacks[np.argsort(apart, kind="stable")]
    return ordered


def _shifts(uncertain: Array, *, inner: bool) -> Array:
    """The points at which to try the pieces' tolerances, point by filled place: the corners, and any between."""
    if not uncertain.any():
        return np.empty((0, len(uncertain)))
    steps = max(int(_INNER_POINTS ** (1 / uncertain.sum())), 2) if inner else 2
    return np.array(list(product(*(np.linspace(-1, 1, steps) if varies else [0.0] for varies in uncertain))))
