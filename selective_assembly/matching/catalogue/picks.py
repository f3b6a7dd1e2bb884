"""Match a lot whose study has catalogues."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.errors import check_count, listing
from selective_assembly.limits import MAX_PARTS
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.catalogue.allotment import OBJECTIVES, Allotment
from selective_assembly.matching.catalogue.fillings import Fillings
from selective_assembly.matching.catalogue.hosts import best_allotment
from selective_assembly.matching.catalogue.kits import Kit, fillings_for
from selective_assembly.matching.catalogue.pieces import Handout, Piece, hand_out
from selective_assembly.matching.catalogue.shelf import Shelf
from selective_assembly.matching.margins import Attempt, with_best_margin
from selective_assembly.matching.picks import Picks, aim_results, search_notes
from selective_assembly.model.decimals import exactly
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.lot import Lot, Parts, check_lot, possible_assemblies
from selective_assembly.model.study import Study
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.gauge import Gauge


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
        proven: The objectives that no matching meets better, given those before them. In order, they are "assemblies",
            "aim", "bought", "moved", "pieces" and "target".
    """

    pieces: dict[str, list[tuple[Piece, ...]]]
    buy: dict[str, list[Purchase]]
    moves: int
    proven: tuple[str, ...]

    @property
    def shortage(self) -> None:
        """Always None, since ``buy`` says what is lacking."""
        return None


def match_catalogues(study: Study, lot: Lot, *, count: int | None, budget: Budget) -> CataloguePicks:
    """``match_parts`` for a study with catalogues, once its arguments are checked."""
    check_lot(study, lot)
    gauge, possible = Gauge(study, lot), possible_assemblies(study, lot)
    if count is not None and len(study.catalogues) == len(study.components):
        possible = check_count("count", count, 1, MAX_PARTS)
    wanted = min(count or possible, possible)
    fillings, kit = fillings_for(study, lot, possible, wanted, budget.deadline.portion(0.6))
    attempt = partial(_attempt, fillings, kit, possible, wanted)
    best = with_best_margin(attempt, fillings.acceptance, gauge, budget)
    allotment = best.result.in_lot_order()
    proven = OBJECTIVES[: allotment.proven] if best.made == best.bound else ()
    parts = {
        place: fillings.parts[position][allotment.hosts[:, position]]
        for position, place in enumerate(fillings.measured)
    }
    leftovers, pieces, buy, notes = {}, {}, {}, fillings.warnings
    for index, name in enumerate(study.names):
        if index not in fillings.shelves:
            used = allotment.hosts[:, np.equal(fillings.components, index)]
            leftovers[name] = lot.parts[name][np.setdiff1d(np.arange(len(lot.parts[name])), used)]
            continue
        handout = hand_out(fillings, fillings.shelves[index], allotment.hosts, allotment.pieces)
        leftovers[name], buy[name] = handout.unused, [Purchase(*purchase) for purchase in handout.bought.items()]
        notes += _notes(fillings.shelves[index], handout)
        for position, stacks in handout.pieces.items():
            totals = fillings.shelves[index].stacks.totals[fillings.stacks[allotment.chosen.filling, position]]
            parts[fillings.filled[position]] = Parts(_sizes_as_ids(stacks), totals[None], 0)
            pieces[study.place_names[fillings.filled[position]]] = stacks
    assemblies = fillings.assemblies(allotment.hosts, allotment.chosen.filling)
    # A bound is for one aim alone, so a proof of several together gives none.
    alone = len(fillings.goal.aims) == 1 and "aim" in proven and best.made
    lower_bounds = [aim.loss(evaluate(aim.formula, assemblies)) if alone else -math.inf for aim in fillings.goal.aims]
    return CataloguePicks(
        parts={name: parts[place] for place, name in enumerate(study.place_names)},
        values=study.values(assemblies),
        leftovers=leftovers,
        assemblies=len(allotment.hosts),
        possible=possible,
        bound=best.bound,
        false_accepts=best.false_accepts,
        notes=(*search_notes(study, best.acceptance.study, count, best.made), *gauge.warnings, *notes),
        _acceptance=best.acceptance,
        count=count,
        aims=aim_results(fillings.acceptance, assemblies, lower_bounds),
        pieces=pieces,
        buy=buy,
        moves=sum(piece.action == "move" for stacks in pieces.values() for stack in stacks for piece in stack),
        proven=proven,
    )


def _attempt(
    fillings: Fillings, kit: Kit | None, possible: int, count: int, limits: Acceptance, budget: Budget
) -> Attempt[Allotment]:
    allotment = best_allotment(fillings.held_to(limits), possible, count, budget)
    if kit:
        allotment = kit.judged(allotment, fillings)

    def readings(draws: int) -> Assemblies:
        """The assemblies' readings, with the pieces anywhere in their tolerance."""
        shifts = budget.generator.uniform(-1, 1, (len(fillings.filled), draws, len(allotment.hosts)))
        return fillings.assemblies(allotment.hosts[None], allotment.chosen.filling[None], shifts)

    return Attempt(allotment, limits, len(allotment.hosts), allotment.bound, readings)


def _sizes_as_ids(stacks: list[tuple[Piece, ...]]) -> Array:
    texts = {size: exactly(size) for size in {piece.size for stack in stacks for piece in stack}}
    return np.array([" + ".join(texts[piece.size] for piece in stack) for stack in stacks], dtype=object)


def _notes(shelf: Shelf, handout: Handout) -> list[str]:
    name, notes = shelf.component.name, []
    if shelf.listed_twice:
        notes.append(f"{shelf.listed_twice:,} of {name} have the ids and sizes of those now fitted, and count once.")
    if handout.robbed:
        notes.append(f"These parts are left over, and give up their {name} to another: {listing(handout.robbed)}.")
    return notes
