"""Match a lot whose study has catalogues."""

from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.errors import check_count, listing
from selective_assembly.limits import MAX_PARTS
from selective_assembly.matching.catalogue.aims import aim_cost, aims_in_order
from selective_assembly.matching.catalogue.allotment import WISHES, Allotment
from selective_assembly.matching.catalogue.fillings import Fillings
from selective_assembly.matching.catalogue.hosts import best_allotment
from selective_assembly.matching.catalogue.pieces import Handout, Piece, hand_out
from selective_assembly.matching.catalogue.shelf import Shelf
from selective_assembly.matching.picks import AimResult, Picks
from selective_assembly.model.decimals import written
from selective_assembly.model.lot import Lot, Parts, check_lot, possible_assemblies
from selective_assembly.model.study import Study
from selective_assembly.scoring.gauge import Gauge

_GAUGE_DRAWS = 2**18  # assemblies' worth, in all


@dataclass(frozen=True)
class Purchase:
    """So many pieces of one size."""

    size: float
    quantity: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CataloguePicks(Picks):
    """``Picks`` for a study with catalogues. At such a place, ``parts`` has the total size, and the sizes as its id.

    Attributes:
        pieces: For each such place ("shim", or "shell[1]"), each assembly's pieces.
        buy: For each component with a catalogue, what to buy, by ascending size.
        moves: How many pieces on hand go to another place, spares included.
        proven: The wishes that no matching meets better, given those before them. In order, they are "assemblies",
            "aim", "bought", "moved", "pieces" and "target".
    """

    pieces: dict[str, list[tuple[Piece, ...]]]
    buy: dict[str, list[Purchase]]
    moves: int
    proven: tuple[str, ...]

    @property
    def shortage(self) -> None:
        """None: ``buy`` says what is lacking."""
        return None


def match_catalogues(study: Study, lot: Lot, *, count: int | None, seed: int, time_limit: float) -> CataloguePicks:
    """``match_parts`` for a study with catalogues, once its arguments are checked."""
    deadline = Deadline.after(time_limit)
    check_lot(study, lot)
    fillings = Fillings(study, lot)
    possible = possible_assemblies(study, lot)
    if count is not None and not fillings.parts:
        possible = check_count("count", count, 1, MAX_PARTS)
    allotment = best_allotment(fillings, possible, min(count or possible, possible), seed, deadline).in_lot_order()
    parts = {
        place: fillings.parts[position][allotment.hosts[:, position]]
        for position, place in enumerate(fillings.measured)
    }
    leftovers, pieces, buy, notes = {}, {}, {}, fillings.doubts
    for index, name in enumerate(study.names):
        if index not in fillings.shelves:
            used = allotment.hosts[:, [study.places[place] == index for place in fillings.measured]]
            leftovers[name] = lot.parts[name][np.setdiff1d(np.arange(len(lot.parts[name])), used)]
            continue
        handout = hand_out(fillings, fillings.shelves[index], allotment.hosts, allotment.pieces)
        leftovers[name], buy[name] = handout.unused, [Purchase(*purchase) for purchase in handout.bought.items()]
        notes += _notes(fillings.shelves[index], handout)
        for position, stacks in handout.pieces.items():
            totals = fillings.shelves[index].stacks.totals[fillings.stacks[allotment.chosen.filling, position]]
            parts[fillings.filled[position]] = Parts(_sizes_as_ids(stacks), totals[None], 0)
            pieces[study.place_names[fillings.filled[position]]] = stacks
    values = fillings.values(allotment.hosts, allotment.chosen.filling)
    return CataloguePicks(
        parts={name: parts[place] for place, name in enumerate(study.place_names)},
        values={
            characteristic.name: column.copy()
            for characteristic, column in zip(study.characteristics, values, strict=True)
        },
        leftovers=leftovers,
        assemblies=len(allotment.hosts),
        possible=possible,
        bound=allotment.bound,
        false_accepts=_false_accepts(fillings, Gauge(study, lot), allotment, seed),
        notes=tuple(notes),
        _acceptance=fillings.acceptance,
        count=count,
        aims=_aim_results(study, values, proven="aim" in WISHES[: allotment.proven]),
        pieces=pieces,
        buy=buy,
        moves=sum(piece.action == "move" for stacks in pieces.values() for stack in stacks for piece in stack),
        proven=WISHES[: allotment.proven],
    )


def _aim_results(study: Study, values: list[Array], *, proven: bool) -> tuple[AimResult, ...]:
    """A bound is for one aim alone, so only the aim that is followed first can have one."""
    results = {}
    for rank, (index, aim) in enumerate(aims_in_order(study) if values[0].size else ()):
        value, optimal = aim_cost(aim, values[index]) * (-1 if aim == "high" else 1), proven and not rank
        ends = float(values[index].min()), float(values[index].max())
        name = study.characteristics[index].name
        results[index] = AimResult(name, aim, value, *ends, value if optimal else None, optimal)
    return tuple(results[index] for index in sorted(results))


def _sizes_as_ids(stacks: list[tuple[Piece, ...]]) -> Array:
    texts = {
        size: format(written(size).normalize(), "f") for size in {piece.size for stack in stacks for piece in stack}
    }
    return np.array([" + ".join(texts[piece.size] for piece in stack) for stack in stacks], dtype=object)


def _notes(shelf: Shelf, handout: Handout) -> list[str]:
    name, notes = shelf.component.name, []
    if shelf.listed_twice:
        notes.append(f"{shelf.listed_twice:,} of {name} have the ids and sizes of those now fitted, and count once.")
    if handout.robbed:
        notes.append(f"These parts are left over, and give up their {name} to another: {listing(handout.robbed)}.")
    return notes


def _false_accepts(fillings: Fillings, gauge: Gauge, allotment: Allotment, seed: int) -> float | None:
    """How many assemblies are expected to be truly out of spec, with pieces anywhere in their tolerance."""
    if not len(gauge):
        return None
    generator = np.random.default_rng(seed)
    shape = max(_GAUGE_DRAWS // (len(allotment.hosts) + 1), 1), len(allotment.hosts)
    shifts = generator.uniform(-1, 1, (len(fillings.filled), *shape))
    readings = fillings.assemblies(allotment.hosts[None], allotment.chosen.filling[None], shifts)
    sizes = gauge.sizes(readings, generator.standard_normal((len(gauge), *shape)))
    return float(np.broadcast_to(fillings.acceptance.falsely_accepted(readings, sizes), shape).sum() / shape[0])
