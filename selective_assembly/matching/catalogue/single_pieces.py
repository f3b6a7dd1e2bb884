"""One piece for each host, by linear assignment.

Where the pieces on hand are measured, hundreds of sizes fit each host and the programme is slow. This is not.
"""

import math
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from selective_assembly.arrays import Array
from selective_assembly.assignment.capping import with_costs_capped
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.catalogue.fillings import Fillings, HostOptions

_MOST_CELLS = 10_000_000  # of one table of costs, which takes some seconds; a larger lot is divided into blocks
_BLOCK_CELLS = 1_000_000  # of each such block
# An assignment cannot be cut short, so its time is foretold: so much for each cell, and more for each row it has.
_CELL_SECONDS = 4e-8
_ROW_SECONDS = 2e-10
_GRACE = 0.5  # seconds that it may take even when none are left


def count_blocks(fillings: Fillings, host_count: int, count: int, deadline: Deadline) -> int:
    """Into how many blocks the lot must be divided, for the memory and the time. With one, the assignment is exact."""
    cells = host_count * (max(int(fillings.shelf_at[0].on_hand.sum()), count) + host_count - count)
    blocks = 1 if cells <= _MOST_CELLS else math.ceil(math.sqrt(cells / _BLOCK_CELLS))
    seconds = deadline.left + _GRACE
    while cells / blocks * (_CELL_SECONDS + _ROW_SECONDS * host_count / blocks) > seconds:
        blocks += 1
    return blocks


def assign_pieces(fillings: Fillings, hosts: Array, options: HostOptions, count: int, blocks: int) -> HostOptions:
    """At most ``count`` options, no two of one host: the most, then the fewest bought and moved, then the nearest."""
    (shelf,) = fillings.shelf_at
    served, rows = np.unique(options.host, return_inverse=True)
    count = min(count, len(served))
    fitted = next((sizes for _, sizes in fillings.fitted(hosts[served])), np.full(len(served), -1))
    seated = np.bincount(fitted[fitted >= 0], minlength=len(shelf.on_hand))
    loose = np.arange(len(shelf.on_hand)).repeat(shelf.on_hand - seated)
    chosen = []
    by_block = np.split(np.argsort(rows % blocks, kind="stable"), np.bincount(rows % blocks).cumsum()[:-1])
    for block, listed in enumerate(by_block):
        # Filling n is one piece of size n.
        distances = np.full((len(fitted[block::blocks]), len(fillings)), np.inf)
        distances[rows[listed] // blocks, options.filling[listed]] = options.distance[listed]
        wanted = len(range(block, count, blocks))
        assign = partial(_assigned, fitted[block::blocks], loose[block::blocks], fillings.for_sale, wanted)
        sizes = with_costs_capped(assign, distances)
        chosen.append(listed[sizes[rows[listed] // blocks] == options.filling[listed]])
    return options[np.concatenate(chosen)]


def _assigned(fitted: Array, loose: Array, for_sale: Array, count: int, distances: Array) -> tuple[Array, float]:
    """Each host's size or -1, and their total distance. That is host by size, and infinite where one does not fit."""
    host_count, holders = len(distances), np.flatnonzero(fitted >= 0)
    # Each cost outweighs any sum of those below it: distances add up to less than 1, which is what a move costs.
    scale = (distances[np.isfinite(distances)].max() or 1.0) * (host_count + 1)
    distances = distances / scale
    purchase, going_without = host_count + 1.0, (host_count + 1.0) ** 2
    offers = np.where(for_sale, distances, np.inf)
    new_size = np.where(np.isfinite(offers).any(axis=1), offers.argmin(axis=1), -1)
    otherwise = np.minimum(offers.min(axis=1) + purchase, going_without)
    # A column is a piece; a host that it does not suit buys, or goes without. Further columns excuse hosts past count.
    pieces = np.append(fitted[holders], loose)
    width = max(len(pieces), count)
    costs = np.full((host_count, width + host_count - count), np.inf)
    costs[:, : len(pieces)] = distances[:, pieces] + 1
    costs[holders, np.arange(len(holders))] -= 1
    np.minimum(costs, otherwise[:, None], out=costs)
    costs[:, width:] = -1
    rows, columns = linear_sum_assignment(costs)
    sizes = np.where(costs[rows, columns] < otherwise, np.append(pieces, -1).take(columns, mode="clip"), new_size)
    sizes = np.where(columns < width, sizes, -1)
    return sizes, float(distances[rows, sizes].sum(where=sizes >= 0) * scale)
