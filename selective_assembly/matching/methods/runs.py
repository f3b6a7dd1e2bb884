"""Sets under a limit on ``max - min`` or ``max / min``, for which runs of sorted neighbours are the most there are.

Take the first run that fits. Any other matching's first set can be traded for it, since no good set ends sooner.
"""

import math
from collections.abc import Iterator

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.running_totals import alike_terms
from selective_assembly.model.formula import Call
from selective_assembly.model.functions import FUNCTIONS
from selective_assembly.model.rounding import own_errors


def runs(instance: Instance) -> Iterator[tuple[int, Array]]:
    """For each limit on one set's range: its component, and the most sets of sorted neighbours that meet it.

    The sets are an array of set by part.
    """
    for condition in instance.acceptance.conditions:
        match condition.formula:
            case Call("-" | "/" as name, (Call("max", arguments), Call("min", others))) if arguments == others:
                terms = alike_terms(arguments, instance) if math.isfinite(condition.upper) else None
            case _:
                continue
        if not terms or len({instance.places[place] for place in terms}) > 1:
            continue
        place, term = next(iter(terms.items()))
        if np.isfinite(term).all() and (name == "-" or term.min() > 0):
            order, size = np.argsort(term, kind="stable"), len(terms)
            errors = own_errors(arguments[0], instance.candidates)
            lowest, highest = order[: len(order) - size + 1], order[size - 1 :]
            spans = FUNCTIONS[name].value(term[highest] - errors[highest], term[lowest] + errors[lowest])
            yield instance.places[place], order[first_fits(spans <= condition.upper, size)]


def rows_of_runs(instance: Instance) -> PartRows:
    """Good rows whose sets are runs, with the other components' parts like with like."""
    best = instance.no_rows
    for component, sets in runs(instance):
        rows = instance.completed(instance.no_rows, min(len(sets), instance.possible))
        rows[:, instance.places_of[component]] = sets[: len(rows)]
        best = max(best, instance.good_rows(rows), key=len)
    return best


def first_fits(fits: Array, size: int) -> Array:
    """The positions (run by part) of as many runs as can be had without overlap. ``fits`` marks where one may start."""
    starts = [-size]
    for start in np.flatnonzero(fits).tolist():
        if start >= starts[-1] + size:
            starts.append(start)
    positions: Array = np.array(starts[1:], dtype=int)[:, None] + np.arange(size)
    return positions
