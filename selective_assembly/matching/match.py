"""Match a lot's parts one by one: the most good rows, then the aims, then nearness to the targets."""

import math
from dataclasses import dataclass, replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.errors import check_count, check_seconds
from selective_assembly.matching.aims import approach_targets, break_ties, follow_aims
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.catalogue.picks import match_catalogues
from selective_assembly.matching.count import most_rows
from selective_assembly.matching.goals import Aim, Aims, Nearness
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.margins import Attempt, with_best_margin
from selective_assembly.matching.methods.pairs import cheapest_pairs, is_dense
from selective_assembly.matching.picks import Picks, aim_results, search_notes
from selective_assembly.matching.wild_parts import candidate_orders, instance_of
from selective_assembly.model.lot import Lot, Parts, possible_assemblies, require_readings, usable_parts
from selective_assembly.model.study import Study, with_nearest_aims
from selective_assembly.model.symmetry import order_matters
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.gauge import Gauge


@dataclass(frozen=True)
class Matching:
    """The rows of a matching, and a ``bound`` on how many good rows any matching has, up to those wanted.

    ``lower_bounds`` has, for each aim, a loss that no matching of as many rows gets below.
    """

    rows: PartRows
    bound: int
    lower_bounds: list[float]


def match_parts(
    study: Study, lot: Lot, *, count: int | None = None, seed: int = DEFAULT_SEED, time_limit: float = 30.0
) -> Picks:
    """Pick the parts of each assembly: the most good assemblies first, then the study's aims, then its targets.

    With ``gauge_sigma``, the picks keep whatever margin inside the limits gives the most truly good assemblies.

    Args:
        study: What is assembled. A characteristic with a target and no limits is brought as near to it as can be.
        lot: The parts on hand.
        count: Make so many assemblies and no more. If fewer can be made, a note says so.
        seed: One seed gives one result, unless a step runs out of time.
        time_limit: Seconds for the whole search. It ends sooner once its result is proven or has stopped
            improving, and a longer limit also makes it more patient.

    Returns:
        The assemblies and the leftovers, with a bound on the count and on each aim. With catalogues it also has
        ``pieces``, ``buy`` and ``moves`` (docs/shims.md).

    Example:
        >>> import selective_assembly as sa
        >>> play = {"formula": "bore - pin", "lower": 0.01, "upper": 0.03}
        >>> study = sa.Study.from_mapping({"components": {"bore": {}, "pin": {}}, "characteristics": {"play": play}})
        >>> readings = {"bore": [10.02, 10.08, 10.03, 10.07], "pin": [10.05, 10.00, 10.01, 10.06]}
        >>> lot = sa.Lot.from_arrays(study, readings)
        >>> picks = sa.match_parts(study, lot)
        >>> picks.assemblies, picks.optimal
        (4, True)
        >>> picks.rows[0]  # ids count from 1
        {'bore': '1', 'pin': '2'}
    """
    require_readings(lot, "Matching part by part", "Use `plan`, which mates whole grades.")
    study = with_nearest_aims(study)
    count = None if count is None else check_count("count", count, 1)
    check_seconds(time_limit)
    budget = Budget.of(time_limit, check_count("seed", seed, 0))
    if study.catalogues:
        return match_catalogues(study, lot, count=count, budget=budget)
    usable = usable_parts(study, lot)
    acceptance = Acceptance.for_lot(study, lot)
    orders = candidate_orders(acceptance, usable)
    ascending = [parts.values.take(order, axis=1) for parts, order in zip(usable, orders, strict=True)]
    instance, gauge = instance_of(acceptance, ascending, count), Gauge(study, lot)

    def attempt(limits: Acceptance, allowed: Budget) -> Attempt[Matching]:
        found = search(Instance(limits, ascending, count), allowed)
        return Attempt(found, limits, len(found.rows), found.bound, lambda _: instance.assemblies(found.rows[None]))

    best = with_best_margin(attempt, instance.acceptance, gauge, budget)
    found, guarded = best.result, Instance(best.acceptance, ascending, count)
    picks = picks_of(guarded, lot, found.rows, orders, int(best.bound), found.lower_bounds, count=count)
    notes = (*search_notes(study, guarded.study, count, picks.assemblies), *gauge.warnings)
    return replace(picks, false_accepts=best.false_accepts, notes=notes)


def picks_of(
    instance: Instance,
    lot: Lot,
    rows: PartRows,
    orders: list[Array],
    bound: int,
    aim_bounds: list[float],
    *,
    count: int | None,
) -> Picks:
    """The good ones of these rows. ``orders`` has, for each component, where the instance's parts are in the lot."""
    study, acceptance, usable = instance.study, instance.acceptance, usable_parts(instance.study, lot)
    rows = instance.good_rows(_in_file_order(instance, rows, orders))
    picked = [usable[index][orders[index][chosen]] for index, chosen in zip(study.places, rows.T, strict=True)]
    assemblies = [parts.values for parts in picked]
    return Picks(
        parts=dict(zip(study.place_names, picked, strict=True)),
        values=study.values(assemblies),
        leftovers=_leftovers(instance, rows, usable, orders),
        assemblies=len(rows),
        possible=possible_assemblies(study, lot),
        bound=bound,
        false_accepts=None,
        notes=(),
        _acceptance=acceptance,
        count=count,
        aims=aim_results(acceptance, assemblies, aim_bounds),
    )


def search(instance: Instance, budget: Budget) -> Matching:
    """The best matching that can be found with this budget."""
    aims = Aims(instance.acceptance)
    totals = bool(aims.aims) and not any(aim.sides for aim in aims.aims)
    # Where costs add up, one linear assignment settles the count of pairs and their costs together.
    dense = is_dense(instance, budget, larger=totals)
    if dense:
        rows = cheapest_pairs(instance, aims if totals else Nearness(instance))
        bound = len(rows)
    else:
        rows, bound = most_rows(instance, budget.portion(2 / 3 if aims.aims else 0.9))
    instance = Instance(instance.acceptance, instance.values, len(rows))
    if not len(rows):
        return Matching(rows, bound, [-math.inf] * len(aims.aims))
    if not aims.aims:
        return Matching(rows if dense else approach_targets(instance, rows, budget), bound, [])
    if len(aims.aims) == 1 and len(instance.places) == 1:
        rows = _best_run(instance, aims.aims[0])
    if len(aims.aims) == 1 and (len(instance.places) == 1 or (dense and totals)):
        lower_bounds = [aims.aims[0].loss_of(instance, rows)]
    else:
        rows, lower_bounds = follow_aims(instance, rows, budget.portion(0.9))
    return Matching(break_ties(instance, rows, budget), bound, lower_bounds)


def _best_run(instance: Instance, aim: Aim) -> PartRows:
    """The best parts where an assembly is one part. For any aim, they are neighbours in the order of their values."""
    rows = np.flatnonzero(instance.acceptance.passes(instance.values))[:, None]
    (values,) = instance.evaluate([aim.formula], rows)
    order = np.argsort(values, kind="stable")
    lows, highs = values[order[: len(order) - instance.wanted + 1]], values[order[instance.wanted - 1 :]]
    start = int(np.argmin(sum(highs if side > 0 else -lows for side in aim.sides or [1])))
    chosen: PartRows = rows[order[start : start + instance.wanted]]
    return chosen


def _in_file_order(instance: Instance, rows: PartRows, orders: list[Array]) -> PartRows:
    """Order rows as the parts lie on the bench: within each set whose order is free, then by their first parts."""
    rows = rows.copy()
    for component, places in enumerate(instance.places_of):
        if len(places) > 1 and not order_matters(instance.study, component):
            sets = rows[:, places]
            rows[:, places] = np.take_along_axis(sets, np.argsort(orders[component][sets]), axis=1)
    ordered: PartRows = rows[np.argsort(orders[0][rows[:, 0]])]
    return ordered


def _leftovers(instance: Instance, rows: PartRows, usable: list[Parts], orders: list[Array]) -> dict[str, Parts]:
    leftovers = {}
    for name, parts, order, places in zip(instance.study.names, usable, orders, instance.places_of, strict=True):
        unused = np.ones(len(parts), dtype=bool)
        unused[order[rows[:, places]]] = False
        leftovers[name] = parts[unused]
        if len(leftovers[name]) + len(rows) * len(places) != len(parts):
            raise RuntimeError(f"A part of {name} was picked twice. This is a fault in selective-assembly.")
    return leftovers
