"""The steps of a matching: the most good rows, then the aims, then nearness to the targets."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.matching.counting import most_rows
from selective_assembly.matching.effort import Effort
from selective_assembly.matching.goals import Aim, Aims, Nearness
from selective_assembly.matching.pairs import cheapest_pairs, is_dense
from selective_assembly.matching.refining import approach_targets, break_ties, follow_aims
from selective_assembly.matching.supply import Rows, Supply


@dataclass(frozen=True)
class Found:
    """No matching has more than ``bound`` good rows, or more are not wanted.

    ``floors`` has, for each aim, a loss that no matching of as many rows gets below.
    """

    rows: Rows
    bound: int
    floors: list[float]


def search(supply: Supply, effort: Effort) -> Found:
    """The best matching that can be found with this effort."""
    aims = Aims(supply.acceptance)
    totals = bool(aims.aims) and not any(aim.sides for aim in aims.aims)
    # Where costs add up, one linear assignment settles the count of pairs and their costs together.
    dense = is_dense(supply, effort, larger=totals)
    if dense:
        rows = cheapest_pairs(supply, aims if totals else Nearness(supply))
        bound = len(rows)
    else:
        rows, bound = most_rows(supply, effort.portion(2 / 3 if aims.aims else 0.9))
    supply = Supply(supply.acceptance, supply.values, len(rows))
    if not len(rows):
        return Found(rows, bound, [-math.inf] * len(aims.aims))
    if not aims.aims:
        return Found(rows if dense else approach_targets(supply, rows, effort), bound, [])
    if len(aims.aims) == 1 and len(supply.places) == 1:
        rows = _best_run(supply, aims.aims[0])
    if len(aims.aims) == 1 and (len(supply.places) == 1 or (dense and totals)):
        floors = [aims.aims[0].loss(supply.evaluate(aims.formulas, rows)[0])]
    else:
        rows, floors = follow_aims(supply, rows, effort.portion(0.9))
    return Found(break_ties(supply, rows, effort), bound, floors)


def _best_run(supply: Supply, aim: Aim) -> Rows:
    """Where an assembly is one part, the best parts for any aim are neighbours in the order of their values."""
    rows = np.flatnonzero(supply.acceptance.passes(supply.values))[:, None]
    (values,) = supply.evaluate([aim.formula], rows)
    order = np.argsort(values, kind="stable")
    lows, highs = values[order[: len(order) - supply.wanted + 1]], values[order[supply.wanted - 1 :]]
    start = int(np.argmin(sum(highs if side > 0 else -lows for side in aim.sides or [1])))
    chosen: Rows = rows[order[start : start + supply.wanted]]
    return chosen
