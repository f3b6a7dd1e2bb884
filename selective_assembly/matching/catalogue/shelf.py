"""What there is of a component with a catalogue: sizes to buy, spare pieces, and pieces now fitted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, located
from selective_assembly.model.catalogue import Catalogue
from selective_assembly.model.component import Component
from selective_assembly.model.lot import Lot, Parts
from selective_assembly.model.stacks import WIDEST_RATIO, Stacks
from selective_assembly.model.study import Study

_MAX_STEPS = 20_000_000  # ways to take a piece off a stack that are tried, for one number of pieces


@dataclass(frozen=True, eq=False)
class Seat:
    """Where the parts of a measured component each hold one piece."""

    holder: int  # the component
    copy: int  # which of the catalogue component's places it is, from 0
    parts: Parts
    sizes: Array  # for each part, the size of its piece; -1 if it has none


class Shelf:
    """One catalogue's pieces.

    Sizes are indices into ``stacks.sizes``, which has those on hand as well as the catalogue's.
    """

    def __init__(
        self, study: Study, component: Component, catalogue: Catalogue, lot: Lot, listed: Callable[..., Stacks]
    ) -> None:
        self.component, self.catalogue = component, catalogue
        self.spares = lot.parts[component.name]
        fitted = []  # for each seat: the component, its parts, their readings and which of those stand for a piece
        for holder, dimension in map(study.locate, catalogue.fitted):
            parts = lot.parts[study.names[holder]]
            readings = parts.values[dimension]
            fitted.append((holder, parts, readings, (readings != 0) | (0 in catalogue.sizes)))
            self.spares = _without_repeats(self.spares, [parts, lot.rejects[study.names[holder]]], dimension)
        self.listed_twice = len(lot.parts[component.name]) - len(self.spares)
        owned = np.concatenate([self.spares.readings, *(readings[held] for *_, readings, held in fitted)])
        # An overload code is no size of a piece. Such a spare is left over, and such a seat counts as empty.
        usual = np.abs(catalogue.sizes).max() if catalogue.sizes else _lower_median(np.abs(owned))
        owned = owned[np.abs(owned) <= WIDEST_RATIO * (usual or np.inf)]
        with located(component.name):
            if not catalogue.sizes and not owned.size:
                raise InputError("it has no sizes to buy and no pieces on hand. Add `sizes`, or pieces with --parts.")
            self.stacks = listed([*catalogue.sizes, *np.unique(owned)], catalogue.stack)
        self.for_sale = self.stacks.index_of(np.array(catalogue.sizes))
        self.on_hand = np.bincount(self.stacks.index_of(owned), minlength=len(self.stacks.sizes))
        self.seats = [
            Seat(holder, seat % component.per_assembly, parts, np.where(held, self.stacks.index_of(readings), -1))
            for seat, (holder, parts, readings, held) in enumerate(fitted)
        ]

    def steps_from(self, wanted: Array) -> Array:
        """The stack, size and rest of every way to take a piece off, from these stacks to the empty one, by stack."""
        stacks = self.stacks
        needed = np.zeros(len(stacks), dtype=bool)
        needed[wanted] = True
        levels = []
        for pieces in range(stacks.most, 1, -1):
            level = np.flatnonzero(needed & (stacks.pieces == pieces))
            if len(level) * len(stacks.sizes) > _MAX_STEPS:
                raise InputError(
                    f"{self.component.name}: pieces of {len(stacks.sizes):,} sizes can be stacked in too many ways to "
                    "try. Lower `stack`, or give the pieces on hand by their marked sizes."
                )
            rests = stacks.without(level[:, None], np.arange(len(stacks.sizes)))
            which, size = np.nonzero(rests >= 0)
            levels.append(np.stack([level[which], size, rests[which, size]]))
            needed[rests[which, size]] = True
        single = np.flatnonzero(needed & (stacks.pieces == 1))  # stack n + 1 is one piece of size n
        return np.hstack([np.stack([single, single - 1, np.zeros_like(single)]), *levels[::-1]])


def shelves_of(study: Study, lot: Lot, listed: Callable[..., Stacks]) -> dict[int, Shelf]:
    """A shelf for each component with a catalogue, by its index. ``listed`` makes the stacks of given sizes."""
    return {
        index: Shelf(study, component, component.catalogue, lot, listed)
        for index, component in enumerate(study.components)
        if component.catalogue
    }


def _lower_median(sizes: Array) -> float:
    return float(np.quantile(sizes, 0.5, method="lower")) if sizes.size else 0.0


def _without_repeats(spares: Parts, holders: list[Parts], dimension: int) -> Parts:
    """The spare pieces without the fitted ones, since one column of a file may be read as both."""
    count = sum(map(len, holders))
    # Row numbers are no ids: a longer list of spares may start with the same sizes by chance.
    if len(spares) < count or (len(spares) > count and spares.keys.dtype != object):
        return spares
    listed = list(zip(spares.ids, spares.readings.tolist(), strict=True))
    fitted = {pair for parts in holders for pair in zip(parts.ids, parts.values[dimension].tolist(), strict=True)}
    return spares[np.array([pair not in fitted for pair in listed], dtype=bool)] if fitted <= set(listed) else spares
