"""The steps of a matching: the most good rows, then the aims, then nearness to the targets."""

import math
from dataclasses import dataclass

from selective_assembly.matching.counting import most_rows
from selective_assembly.matching.effort import Effort
from selective_assembly.matching.goals import Aims, Nearness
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
    aims = Aims(supply)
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
    if dense and totals and len(aims.aims) == 1:
        floors = [aims.aims[0].loss(supply.evaluate(aims.formulas, rows)[0])]
    else:
        rows, floors = follow_aims(supply, rows, effort.portion(0.9))
    return Found(break_ties(supply, rows, effort), bound, floors)
