"""Keep the programme small: hosts that are alike count as one, with a capacity."""

from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array, turns
from selective_assembly.matching.catalogue.fillings import Fillings, HostOptions

MAX_OPTIONS = 60_000  # in one programme; beyond it hosts are grouped more coarsely, and then options are dropped
_LEVELS = (None, 256, 16, 1)  # steps in which fractional costs are compared, finest first; None is exactly


@dataclass(frozen=True)
class Groups:
    """Groups of hosts that have the same options and the same pieces fitted."""

    of_host: Array
    listed: Array  # the options of each group's first host
    exact: bool  # whether the hosts of a group cost the same too

    def shared_out(self, chosen: HostOptions, options: HostOptions) -> HostOptions:
        """Hand what was chosen for the first host of each group to that group's hosts in turn."""
        members = np.argsort(self.of_host, kind="stable")
        groups = self.of_host[chosen.host]
        hosts = members[np.searchsorted(self.of_host[members], groups) + turns(groups)]
        width = options.filling.max() + 1
        return options[np.searchsorted(options.host * width + options.filling, hosts * width + chosen.filling)]


def group_hosts(fillings: Fillings, hosts: Array, options: HostOptions, costs: list[Array]) -> Groups:
    """The finest grouping that the programme can take. ``costs`` are the options' fractional ones."""
    fitted = [sizes for _, sizes in fillings.fitted(hosts)]
    counts = np.bincount(options.host, minlength=len(hosts))
    for levels in _LEVELS:
        steps = [cost.view(np.int64) if levels is None else _in_steps(cost, levels) for cost in costs]
        # Sums of scrambled 64-bit numbers tell sets of options apart.
        signatures = np.zeros(len(hosts), dtype=np.uint64)
        np.add.at(signatures, options.host, _scrambled(options.filling, *steps))
        _, firsts, groups = np.unique(_scrambled(signatures, *fitted), return_index=True, return_inverse=True)
        if counts[firsts].sum() <= MAX_OPTIONS:
            break
    return Groups(groups, np.flatnonzero(np.isin(options.host, firsts)), levels is None)


def likeliest(fillings: Fillings, hosts: Array, options: HostOptions, most: int) -> Array:
    """Equally many of each host's options, up to ``most`` in all; first those that need the fewest new pieces."""
    new_pieces = fillings.pieces[options.filling]
    for position, sizes in fillings.fitted(hosts):
        stacks = fillings.stacks[options.filling, position]
        keeps_its_piece = fillings.shelf_at[position].stacks.without(stacks, sizes[options.host]) >= 0
        new_pieces[keeps_its_piece] -= 1
    ranks = options.ranks(new_pieces, ~fillings.for_sale[options.filling])
    return np.asarray(ranks < max(int(np.searchsorted(np.bincount(ranks).cumsum(), most, side="right")), 1))


def _in_steps(costs: Array, levels: int) -> Array:
    steps: Array = np.minimum((costs - costs.min()) / (np.ptp(costs) or 1) * levels, levels - 1).astype(int)
    return steps


def _scrambled(*columns: Array) -> Array:
    """A 64-bit hash of each row of these whole numbers, by the mixing step of SplitMix64 (Steele et al. 2014)."""
    mixed = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        mixed += column.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
            mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return mixed
