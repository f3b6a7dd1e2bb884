"""Deal the measured parts into hosts that suit the fillings, one place at a time, by linear assignment."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.catalogue.allotment import Allotment
from selective_assembly.matching.catalogue.fillings import Fillings, HostOptions

_TRIALS = 30_000_000  # of a filling in a host, in dealing one place
_MOST_BLOCK = 1_000  # hosts in one linear assignment
_LEAST_BLOCK = 40  # smaller blocks find too few partners; a lot too large for it deals only hosts in need
_SWEEPS = 60  # over all places, at most
_IDLE_TRIALS = 100_000_000  # sweeps that gain nothing go on until they have taken so many trials
_IDLE_SWEEPS = 10  # or until there have been so many in a row
# What it costs a host to lack the filling set aside for it, and to have none at all. Each outweighs any sum within a
# block of the costs below it; pieces and distance together cost less than 1.
_UNWANTED = 2.0 * _MOST_BLOCK
_UNSERVED = _UNWANTED**2


def dealt(
    fillings: Fillings, hosts: Array, wanted: Array, generator: np.random.Generator, deadline: Deadline, *, aiming: bool
) -> Array:
    """Better hosts of the same lot. ``wanted`` is a filling set aside for each host, or -1.

    With ``aiming``, the costs of ``fillings.goal`` count in place of the pieces and the targets.
    """
    hosts = hosts.copy()
    affordable = _TRIALS // (len(hosts) * len(fillings))
    largest = min(math.isqrt(_TRIALS // len(fillings)), _MOST_BLOCK)
    block = max(min(max(affordable, _LEAST_BLOCK), largest), 2)
    components = fillings.components
    needs = _costs(fillings, hosts, wanted, aiming=False, deadline=deadline) // _UNWANTED
    sweep_trials = len(hosts) * min(block, len(hosts)) * len(fillings) * len(components)
    most_idle, idle = min(_IDLE_TRIALS // sweep_trials, _IDLE_SWEEPS), 0
    for _ in range(_SWEEPS):
        before = needs.sum()
        _shuffle_sets(hosts, components, np.flatnonzero(needs >= _UNWANTED), generator)
        for position, component in enumerate(components):
            used = hosts[:, np.equal(components, component)]
            spares = generator.permutation(np.setdiff1d(np.arange(len(fillings.parts[position])), used))
            rows = generator.permutation(len(hosts))
            if affordable < _LEAST_BLOCK:
                # Each host in need, and two others for it to swap with.
                needy = np.argsort(needs[rows] == 0, kind="stable")[: max(3 * np.count_nonzero(needs), block)]
                rows = generator.permutation(rows[needy])
            blocks = math.ceil(len(rows) / block)
            for dealing, offered in zip(np.array_split(rows, blocks), np.array_split(spares, blocks), strict=True):
                if deadline.passed:
                    return hosts
                parts = np.append(hosts[dealing, position], offered[:block])
                trials = np.repeat(hosts[dealing], len(parts), axis=0)
                trials[:, position] = np.tile(parts, len(dealing))
                wants = wanted[dealing].repeat(len(parts))
                costs = _costs(fillings, trials, wants, aiming=aiming).reshape(len(dealing), -1)
                # Hosts that stay unserved get random parts, which gives the next deal something new to try.
                pairs = linear_sum_assignment(np.where(costs < _UNSERVED, costs, costs + generator.random(costs.shape)))
                hosts[dealing, position], needs[dealing] = parts[pairs[1]], costs[pairs] // _UNWANTED
        idle = idle + 1 if needs.sum() == before else 0
        if not needs.any() or idle > most_idle:
            break
    return hosts


def _shuffle_sets(hosts: Array, components: list[int], unserved: Array, generator: np.random.Generator) -> None:
    """Move parts between a set's places in hosts with nothing to lose, as a part is only dealt within its place."""
    for component in dict.fromkeys(components):
        cells = np.ix_(unserved, np.equal(components, component))
        hosts[cells] = generator.permuted(hosts[cells], axis=1)


def set_aside(fillings: Fillings, host_count: int, last: Allotment | None, generator: np.random.Generator) -> Array:
    """A filling for each host to want, or -1: the one it last had from pieces on hand, or else of unused pieces."""
    wanted = np.full(host_count, -1)
    if not fillings.any_on_hand:
        return wanted
    left = {shelf: shelf.on_hand.copy() for shelf in fillings.shelves.values()}
    if last is not None:
        for assembly in generator.permutation(len(last.hosts)):
            stacks = zip(fillings.shelf_at, last.pieces, strict=True)
            pieces = [(shelf, size) for shelf, sizes in stacks for size in sizes[assembly] if size >= 0]
            if any(left[shelf][size] > 0 for shelf, size in pieces):
                wanted[last.chosen.host[assembly]] = last.chosen.filling[assembly]
                for shelf, size in pieces:
                    left[shelf][size] -= 1
    unused = {
        shelf: generator.permutation(np.arange(len(counts)).repeat(counts.clip(0))).tolist()
        for shelf, counts in left.items()
    }
    numbers = {tuple(stacks): number for number, stacks in enumerate(fillings.stacks.tolist())}
    for host in generator.permutation(np.flatnonzero(wanted < 0)):
        if not any(unused.values()):
            break
        sizes = [(unused[shelf] or [generator.integers(len(shelf.on_hand))]).pop() for shelf in fillings.shelf_at]
        wanted[host] = numbers[tuple(int(size) + 1 for size in sizes)]  # stack n + 1 is one piece of size n
    return wanted


def _costs(fillings: Fillings, hosts: Array, wanted: Array, *, aiming: bool, deadline: Deadline | None = None) -> Array:
    """Each host's cost with its best filling, of those that can be bought and the one that it wants.

    Hosts that are not reached by the deadline count as unserved.
    """
    costs = np.where(wanted < 0, _UNSERVED, _UNSERVED + _UNWANTED)
    runs = [
        run[fillings.for_sale[run.filling] | (run.filling == wanted[run.host])]
        for run in fillings.options(hosts, deadline)
    ]
    options = HostOptions.joined(runs)
    if aiming:
        values = fillings.aimed_at(hosts[options.host], options.filling)
        demerits = _below_one(fillings.goal.costs(np.array(0.0), values))
    else:
        pieces = fillings.pieces[options.filling] + _below_one(options.distance) / _UNWANTED
        demerits = pieces / (fillings.pieces.max() + 1)
    unwanted = (wanted[options.host] >= 0) & (options.filling != wanted[options.host])
    np.minimum.at(costs, options.host, np.where(unwanted, _UNWANTED, 0.0) + demerits)
    return costs


def _below_one(costs: Array) -> Array:
    """The costs, shifted and scaled to lie from 0 to a half."""
    return np.asarray((costs - costs.min()) / (2 * np.ptp(costs) or 1.0)) if len(costs) else costs
