"""Among matchings of as many good rows, find one that follows the aims, and then one near the targets."""

import math

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.aim_bounds import held_at, least_loss, level_of, up_to
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.goals import NEGLIGIBLE, Aim, Aims, Goal, Goodness, Nearness, Ties
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.construction import SLICE
from selective_assembly.matching.methods.large_neighbourhood import large_neighbourhood_search
from selective_assembly.matching.methods.meet_in_the_middle import rows_from_spares
from selective_assembly.matching.methods.pairs import cheapest_pairs, is_dense, monotone_pairs
from selective_assembly.matching.methods.rearrangement import Rearrangement, single_parts
from selective_assembly.matching.methods.reassignment import Reassignment
from selective_assembly.matching.methods.runs import rows_of_runs
from selective_assembly.matching.methods.set_packing import SetPacking
from selective_assembly.matching.methods.tabu import PartTabuSearch
from selective_assembly.matching.thresholds import settle_aim
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import variables
from selective_assembly.scoring.conditions import Condition

# Shares of the time limit.
_AIM_PATIENCE = 1 / 80  # that tabu search spends in vain on each aim
_PATIENCE = 1 / 320  # and on the targets, or on mending a start
_PROOF = 1 / 16  # for settling either on enumerated assemblies
_TIGHTENING = 0.1  # the share of the way to its bound by which a single aim is tightened at a time
_TIGHTENINGS = 20
_FAR_GAP = 3.0  # scatters; a bound so far off may have been sought from rows that were wild
# Shares of the way back from its bound at which a start is tried, until one keeps its characteristic's limits.
_RETREATS = (0.0, 0.03, 0.15, 0.5)
# The most assemblies on which that is tried.
_COLUMNS = 60_000
_PAIRS = 1_500_000  # whose windows need only a maximum flow
_TOTAL_COLUMNS = 500_000  # for the least total
_DISTANCE_COLUMNS = 1_500  # the least distance is far harder to prove
_TOTAL_PATIENCE = 50  # steps of large-neighbourhood search in vain, where a total has more assemblies


def follow_aims(instance: Instance, rows: PartRows, budget: Budget) -> tuple[PartRows, list[float]]:
    """Improve ``rows`` towards the aims. Returns as many good rows, and for each aim alone a bound on its loss."""
    goal = Aims(instance.acceptance)
    lower_bounds = [least_loss(instance, aim, rows, budget.deadline.portion(1 / 3)) for aim in goal.aims]
    goal.lower_bound = sum(lower_bound / aim.scatter for aim, lower_bound in zip(goal.aims, lower_bounds, strict=True))
    for aim, lower_bound in zip(goal.aims, lower_bounds, strict=True):
        starts = _starts(instance, aim, rows, lower_bound, budget)
        rows = _best(instance, goal, rows, *(_mended(instance, start, budget, _PATIENCE) for start in starts))
    rows = _best(instance, goal, rows, Reassignment(instance, rows, budget).polish(goal))
    rows = _by_tabu_search(instance, goal, rows, budget, _AIM_PATIENCE * len(goal.aims))
    if len(goal.aims) == 1 and goal.aims[0].sides and len(rows) > 1:
        rows = _tightened(instance, goal.aims[0], rows, lower_bounds[0], budget)
    if len(goal.aims) == 1 and len(goal.aims[0].sides) == 1:
        rows = _by_meeting_in_the_middle(instance, goal.aims[0], rows, lower_bounds[0], budget)
    lower_bounds = [
        _sharpened(instance, aim, rows, lower_bound, budget)
        for aim, lower_bound in zip(goal.aims, lower_bounds, strict=True)
    ]
    assemblies = instance.assemblies(rows)
    if not all(aim.is_met(assemblies, lower_bound) for aim, lower_bound in zip(goal.aims, lower_bounds, strict=True)):
        rows, lower_bounds[0] = _settle_aims(instance, goal, rows, lower_bounds[0], budget)
    return rows, lower_bounds


def _sharpened(instance: Instance, aim: Aim, rows: PartRows, lower_bound: float, budget: Budget) -> float:
    """Seek a bound again. It is only sought so far from the first rows, so that of wild rows may be sharpened."""
    if aim.loss_of(instance, rows) - lower_bound < _FAR_GAP * aim.scatter:
        return lower_bound
    return max(lower_bound, least_loss(instance, aim, rows, budget.deadline.portion(1 / 3)))


def approach_targets(instance: Instance, rows: PartRows, budget: Budget) -> PartRows:
    """Bring ``rows`` nearer their targets, and return as many good rows."""
    goal = Nearness(instance)
    if not goal.formulas or budget.deadline.passed:
        return rows
    if is_dense(instance, budget):
        return _best(instance, goal, rows, cheapest_pairs(instance, goal))
    if (fitted := _fitted_to_target(instance, budget)) is not None:
        if instance.has_sets:
            fitted = _mended(instance, fitted, budget, _PATIENCE)
        rows = _best(instance, goal, rows, fitted)
    rows = Reassignment(instance, rows, budget).polish(goal)
    if instance.has_sets:
        rows = _by_tabu_search(instance, goal, rows, budget, _PATIENCE)
    if len(rows) <= _DISTANCE_COLUMNS:
        rows = _cheapest(instance, goal, rows, budget.share(_PROOF))
    return rows


def _score(instance: Instance, goal: Goal, rows: PartRows) -> float:
    """Score rows by the formulas themselves, where a search may have used running sums."""
    if len(rows) < instance.wanted or not instance.good(rows).all():
        return math.inf
    return goal.score(np.zeros(len(rows)), instance.evaluate(goal.formulas, rows))


def _best(instance: Instance, goal: Goal, *matchings: PartRows) -> PartRows:
    return min(matchings, key=lambda rows: _score(instance, goal, rows))


def _by_tabu_search(instance: Instance, goal: Goal, rows: PartRows, budget: Budget, patience: float) -> PartRows:
    if budget.deadline.passed or _score(instance, goal, rows) <= goal.lower_bound + NEGLIGIBLE:
        return rows
    return _best(instance, goal, rows, PartTabuSearch(instance, goal, budget).improve(rows, patience * budget.seconds))


def _mended(instance: Instance, rows: PartRows, budget: Budget, patience: float) -> PartRows:
    """The rows with as many brought within the limits as tabu search can manage."""
    if len(rows) < instance.wanted or instance.good(rows).all() or budget.deadline.passed:
        return rows
    return PartTabuSearch(instance, Goodness(), budget).improve(rows, patience * budget.seconds)


def _tightened(instance: Instance, aim: Aim, rows: PartRows, lower_bound: float, budget: Budget) -> PartRows:
    """Set limits a little inside what the rows reach, and mend the rows that then fail, for as long as that works."""
    for _ in range(_TIGHTENINGS):
        (values,) = instance.evaluate([aim.formula], rows)
        way = min(aim.loss(values) - lower_bound, aim.scatter)
        if way <= NEGLIGIBLE * aim.scatter:
            break
        tighter, moved = instance, budget.generator.choice(aim.sides)
        for side in aim.sides:
            step = _TIGHTENING * way if side == moved else 0.0
            tighter = up_to(tighter, aim, side, (side * values).max() - step)
        found = _mended(tighter, rows, budget, _AIM_PATIENCE)
        if not tighter.good(found).all():
            break
        rows = found
    return rows


def _by_meeting_in_the_middle(
    instance: Instance, aim: Aim, rows: PartRows, lower_bound: float, budget: Budget
) -> PartRows:
    """Replace the worst row by a better one of its parts and the spares, for as long as one is found."""
    (side,) = aim.sides
    while not aim.is_met(instance.assemblies(rows), lower_bound):
        level, resolution = level_of(instance, aim, side, rows)
        kept = np.delete(rows, np.argmax(side * instance.evaluate([aim.formula], rows)[0]), axis=0)
        better = rows_from_spares(up_to(instance, aim, side, level - resolution), kept, budget)
        if not len(better):
            break
        rows = np.vstack([kept, better[np.argmin(side * instance.evaluate([aim.formula], better)[0])]])
    return rows


def _starts(instance: Instance, aim: Aim, rows: PartRows, lower_bound: float, budget: Budget) -> list[PartRows]:
    """Matchings that are built for one aim alone. They may be too short, or break other limits."""
    loss, starts = aim.loss_of(instance, rows), []
    lower_bound = lower_bound if math.isfinite(lower_bound) else loss
    retreats = [None] if len(aim.sides) == 2 else _RETREATS  # a range has no one level to aim for
    for retreat in retreats:
        if budget.deadline.passed:
            break
        narrowed = instance
        if retreat is not None:
            level = lower_bound + retreat * (loss - lower_bound) + aim.resolution(instance.assemblies(rows)) / 16
            narrowed = up_to(instance, aim, aim.sides[0] if aim.sides else 1, level)
        if aim.sides and retreat == 0 and (pairs := monotone_pairs(narrowed)) is not None and len(pairs) >= len(rows):
            return [pairs[: len(rows)]]
        rearrangement = Rearrangement(narrowed, single_parts(instance), aim.index, budget)
        fitted = rearrangement.fit(instance.wanted, rearrangement.middle)
        starts = [rows_of_runs(narrowed), fitted]
        if instance.acceptance.criteria[aim.index].holds(instance.assemblies(fitted)).all():
            break
    return starts


def _fitted_to_target(instance: Instance, budget: Budget) -> PartRows | None:
    """Rows that are fitted to a single characteristic's target.

    A large lot's first rows already aim at the middle of its limits.
    """
    only, *others = instance.study.characteristics
    if others or only.target is None:
        return None
    rearrangement = Rearrangement(instance, single_parts(instance), 0, budget)
    target = rearrangement.scaled(Condition(only.formula, only.target, only.target))
    central = abs(target - rearrangement.middle) <= rearrangement.deviation / 10
    if central and instance.wanted > SLICE and len(instance.places) > 2:
        return None
    return rearrangement.fit(instance.wanted, target)


def _settle_aims(
    instance: Instance, goal: Aims, rows: PartRows, lower_bound: float, budget: Budget
) -> tuple[PartRows, float]:
    """The best rows that enumerated assemblies give. ``lower_bound`` is the first aim's, and rises if that is alone."""
    aim, *others = goal.aims
    if not others and not aim.sides:
        return _least_total(instance, aim, rows, lower_bound, budget)
    budget = budget.share(_PROOF)
    if others:
        return _cheapest(instance, goal, rows, budget), lower_bound
    better = held_at(instance, aim, aim.sides[0], rows) if len(aim.sides) == 1 else instance
    packing = SetPacking.of(better, _PAIRS if instance.places == (0, 1) else _COLUMNS, budget)
    return settle_aim(packing, aim, rows, lower_bound, budget) if packing else (rows, lower_bound)


def _least_total(
    instance: Instance, aim: Aim, rows: PartRows, lower_bound: float, budget: Budget
) -> tuple[PartRows, float]:
    """Settle an aim that is a total.

    A sum of the rows' costs suits an integer programme, so that gets all the time that is left.
    """

    def row_costs(parts: Instance, chosen: PartRows) -> Array:
        return parts.evaluate([aim.formula], chosen)[0]

    def is_least(chosen: PartRows) -> bool:
        return aim.is_met(instance.assemblies(chosen), lower_bound)

    packing = SetPacking.of(instance, _TOTAL_COLUMNS, budget.portion(1 / 3))
    if packing is None:
        search = large_neighbourhood_search(instance, budget, row_costs=row_costs)
        return search.run(rows, _TOTAL_PATIENCE, budget.deadline, is_least), lower_bound
    rows, bound = packing.cheapest(row_costs, rows, budget.deadline)
    return rows, max(lower_bound, bound / len(rows))


def _cheapest(instance: Instance, goal: Goal, rows: PartRows, budget: Budget) -> PartRows:
    """The cheapest rows, by an integer programme, if there are few enough good assemblies."""
    if _score(instance, goal, rows) <= goal.lower_bound:
        return rows
    packing = SetPacking.of(instance, 10 * _DISTANCE_COLUMNS, budget)
    if packing is None or len(packing) > _DISTANCE_COLUMNS:
        return rows

    def row_costs(parts: Instance, chosen: PartRows) -> Array:
        return goal.costs(np.zeros(len(chosen)), parts.evaluate(goal.formulas, chosen))

    goal.refocus(instance.evaluate(goal.formulas, rows), budget.generator)
    return _best(instance, goal, rows, packing.cheapest(row_costs, rows, budget.deadline)[0])


def break_ties(instance: Instance, rows: PartRows, budget: Budget) -> PartRows:
    """With the aims held where they are, see to the targets, and then to the rows that set no aim's loss."""
    goal, held, chosen = Aims(instance.acceptance), instance, [np.arange(count) for count in instance.counts]
    for aim in goal.aims:
        for side in aim.sides:
            held = held_at(held, aim, side, rows)
        if not aim.sides:
            # A total is no limit on a row. It stays as it is if it is of the parts' own costs, and they stay in use.
            for component in {instance.places[variable.place] for variable in variables(aim.formula)}:
                chosen[component] = np.sort(rows[:, instance.places_of[component]], axis=None)
    part = held.part_of(chosen, len(rows))
    start = instance.to_part(chosen, rows)
    if Nearness(instance).formulas:
        found = approach_targets(part, start, budget)
    else:
        found = Reassignment(part, start, budget).polish(goal)
    if any(aim.sides for aim in goal.aims):
        ties = Ties(part, found)
        found = _best(part, ties, found, Reassignment(part, found, budget).polish(ties))
    found = instance.from_part(chosen, found)
    before, after = instance.assemblies(rows), instance.assemblies(found)
    losses = [aim.loss(evaluate(aim.formula, before)) - aim.resolution(before) / 2 for aim in goal.aims]
    no_worse = all(aim.is_met(after, loss) for aim, loss in zip(goal.aims, losses, strict=True))
    return found if no_worse and instance.good(found).all() else rows
