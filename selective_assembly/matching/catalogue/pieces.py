"""Name a piece for every size that was allotted: the one in place, else one on hand, else a new one."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.catalogue.fillings import Fillings
from selective_assembly.matching.catalogue.shelf import Seat, Shelf
from selective_assembly.model.lot import Parts


@dataclass(frozen=True)
class Piece:
    """One piece in one assembly.

    Attributes:
        size: Its size.
        action: "keep" if it is in place, "move" if it is elsewhere on hand, else "buy".
        source: Where a piece to move is: the component and id of the part that holds it, as ("valve", "IN3"), or
            its own component and id if it is a spare. None for the other actions.
    """

    size: float
    action: Literal["keep", "move", "buy"]
    source: tuple[str, str] | None = None


@dataclass(frozen=True)
class Handout:
    """The pieces of one catalogue."""

    pieces: dict[int, list[tuple[Piece, ...]]]  # by the position of a filled place, then by assembly
    bought: dict[float, int]  # by size, ascending
    unused: Parts  # spares, and pieces taken out that no assembly needs
    robbed: list[str]  # parts in no assembly that lose their piece to one


def count_pieces(fillings: Fillings, hosts: Array, sizes: list[Array]) -> tuple[int, int]:
    """The pieces bought and moved. ``sizes`` has, for each filled place, the sizes by assembly and piece."""
    bought = 0
    for shelf in fillings.shelves.values():
        used = np.concatenate([sizes[position][sizes[position] >= 0] for position in fillings.positions_of(shelf)])
        bought += int((np.bincount(used, minlength=len(shelf.on_hand)) - shelf.on_hand).clip(0).sum())
    kept, _ = _kept(fillings, hosts, sizes)
    return bought, sum(int(((place >= 0) & ~stays).sum()) for place, stays in zip(sizes, kept, strict=True)) - bought


def hand_out(fillings: Fillings, shelf: Shelf, hosts: Array, sizes: list[Array]) -> Handout:
    """Hand pieces out: spares first, then those that come out of these assemblies, and last those in leftover parts."""
    kept, stayed = _kept(fillings, hosts, sizes)
    name, spares = shelf.component.name, shelf.spares
    loose = [((name, key), size) for key, size in zip(spares.ids, shelf.stacks.index_of(spares.readings), strict=True)]
    seated = []
    for seat in shelf.seats:
        holder, ids, holders = fillings.study.names[seat.holder], seat.parts.ids, hosts[:, fillings.holder_of(seat)]
        loose += [((holder, ids[part]), seat.sizes[part]) for part in holders[~stayed[seat]] if seat.sizes[part] >= 0]
        left_over = np.setdiff1d(np.flatnonzero(seat.sizes >= 0), holders)
        seated += [((holder, ids[part]), seat.sizes[part]) for part in left_over]
    on_hand = loose + seated
    queues: dict[int, deque[int]] = defaultdict(deque)
    for number, (_, size) in enumerate(on_hand):
        queues[size].append(number)
    size_of = shelf.stacks.sizes.tolist()
    bought = Counter[float]()

    def piece_of(size: int, stays: bool) -> Piece:
        if stays:
            return Piece(size_of[size], "keep")
        if queues[size]:
            return Piece(size_of[size], "move", on_hand[queues[size].popleft()][0])
        bought[size_of[size]] += 1
        return Piece(size_of[size], "buy")

    pieces = {
        position: [
            tuple(piece_of(size, stays) for size, stays in zip(*assembly, strict=True) if size >= 0)
            for assembly in zip(sizes[position].tolist(), kept[position].tolist(), strict=True)
        ]
        for position in fillings.positions_of(shelf)
    }
    waiting = {number for queue in queues.values() for number in queue}
    unused = [piece for number, piece in enumerate(loose) if number in waiting]
    robbed = [" ".join(source) for number, (source, _) in enumerate(seated, len(loose)) if number not in waiting]
    return Handout(pieces, dict(sorted(bought.items())), _as_parts(shelf, unused), list(dict.fromkeys(robbed)))


def _kept(fillings: Fillings, hosts: Array, sizes: list[Array]) -> tuple[list[Array], dict[Seat, Array]]:
    """Which of ``sizes`` are in place already; and for each seat, in which assemblies its piece stays."""
    kept = [np.zeros(place.shape, dtype=bool) for place in sizes]
    stayed: dict[Seat, Array] = {}
    seats = (seat for shelf in fillings.shelves.values() for seat in shelf.seats)
    for seat, (position, fitted) in zip(seats, fillings.fitted(hosts), strict=True):
        same = (sizes[position] == fitted[:, None]) & (sizes[position] >= 0) & ~kept[position]
        kept[position] |= same & (same.cumsum(axis=1) == 1)
        stayed[seat] = same.any(axis=1)
    return kept, stayed


def _as_parts(shelf: Shelf, pieces: list[tuple[tuple[str, str], int]]) -> Parts:
    """Pieces as parts with ids that differ, so that they can be read back as spares."""
    wanted = [key if holder == shelf.component.name else f"from {holder} {key}" for (holder, key), _ in pieces]
    taken, ids, seen = set(wanted), [], Counter[str]()
    for text in wanted:
        seen[text] += 1
        # A spare may have the numbered id already, from an earlier job.
        while seen[text] > 1 and f"{text} ({seen[text]})" in taken:
            seen[text] += 1
        ids.append(text if seen[text] == 1 else f"{text} ({seen[text]})")
    sizes = np.array([size for _, size in pieces], dtype=int)
    readings = shelf.stacks.sizes[sizes]
    readings[sizes < 0] = shelf.spares.readings[shelf.stacks.index_of(shelf.spares.readings) < 0]  # the wild ones
    return Parts(np.array(ids, dtype=object), readings[None], 0)
