"""The assemblies that a lot gives, unsorted or by a plan's rows, to take statistics from and to try advice on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.bins import Bins
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.lot import Lot, usable_parts
from selective_assembly.model.plan import Plan, combinations_of, edges_of
from selective_assembly.model.study import Study

_MOST_ASSEMBLIES = 2**18  # a share is then right to about 0.001
_MOST_READINGS = 2**22  # so that assemblies of many parts take no longer


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Assemblies, each with a weight. The weights add up to 1.

    ``complete`` says that they are all the assemblies that can arise, and not a sample.
    """

    readings: Assemblies
    weights: Array
    complete: bool

    def values(self, study: Study) -> list[Array]:
        """Each characteristic's value in each assembly."""
        formulas = (characteristic.formula for characteristic in study.characteristics)
        return [np.broadcast_to(evaluate(formula, self.readings), self.weights.shape) for formula in formulas]


def unsorted_outcomes(study: Study, lot: Lot) -> Outcomes:
    """Usable parts put together at random."""
    contents = [parts.sizes for parts in usable_parts(study, lot)]
    return _at_random(study, contents, _sample_size(study), np.random.default_rng(0))


def planned_outcomes(study: Study, lot: Lot, plan: Plan) -> Outcomes | None:
    """The assemblies that the plan builds, or None if it builds none."""
    if not (rows := [row for row in plan.rows if row.quantity]):
        return None
    bins = Bins(study, lot, edges_of(study, plan))
    contents = [bins.contents(index) for index in range(len(study.components))]
    built, generator = sum(row.quantity for row in rows), np.random.default_rng(0)
    pieces = []
    for row, combination in zip(rows, combinations_of(study, rows), strict=True):
        held = [values[number] for values, number in zip(contents, combination, strict=True)]
        if plan.mating == "rank":
            pieces.append(_by_rank(study, held, row.quantity))
        else:
            pieces.append(_at_random(study, held, math.ceil(_sample_size(study) * row.quantity / built), generator))
    return Outcomes(
        [np.hstack(place) for place in zip(*(piece.readings for piece in pieces), strict=True)],
        np.concatenate([piece.weights * row.quantity / built for piece, row in zip(pieces, rows, strict=True)]),
        all(piece.complete for piece in pieces),
    )


def _sample_size(study: Study) -> int:
    readings = sum(len(study.components[index].dimensions) for index in study.places)
    return min(_MOST_ASSEMBLIES, _MOST_READINGS // readings)


def _by_rank(study: Study, contents: Sequence[Array], quantity: int) -> Outcomes:
    readings = [
        values[:, copy :: component.per_assembly][:, :quantity]
        for component, values in zip(study.components, contents, strict=True)
        for copy in range(component.per_assembly)
    ]
    return Outcomes(readings, np.full(quantity, 1 / quantity), complete=True)


def _at_random(study: Study, contents: Sequence[Array], most: int, generator: np.random.Generator) -> Outcomes:
    """Every assembly of these parts (dimension by part, for each component), or else a sample of ``most``."""
    draws = [
        (values.shape[1], component.per_assembly) for component, values in zip(study.components, contents, strict=True)
    ]
    counts = [math.perm(*draw) for draw in draws]
    if complete := math.prod(counts) <= most:
        choices = np.indices(counts).reshape(len(counts), -1)
        every_set = [np.array(list(permutations(range(held), taken))) for held, taken in draws]
        sets = [possible[chosen] for possible, chosen in zip(every_set, choices, strict=True)]
    else:
        sets = [_dealt(held, taken, most, generator) for held, taken in draws]
    readings = [values.take(parts, axis=1) for values, chosen in zip(contents, sets, strict=True) for parts in chosen.T]
    return Outcomes(readings, np.full(len(sets[0]), 1 / len(sets[0])), complete)


def _dealt(held: int, taken: int, count: int, generator: np.random.Generator) -> Array:
    """``count`` sets (set by place), dealt from shuffled packs: no part is twice in a set, and all come up as often."""
    sets_a_pack = held // taken
    packs = generator.permuted(np.tile(np.arange(held), (math.ceil(count / sets_a_pack), 1)), axis=1)
    return packs[:, : sets_a_pack * taken].reshape(-1, taken)[:count]
