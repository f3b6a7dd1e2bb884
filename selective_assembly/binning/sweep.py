"""Plan a lot for several bin counts and keep the best."""

import math
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.costs import MAX_TABLE
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.solver import ESTIMATE, SPLIT_OF_LIKE_ROWS
from selective_assembly.binning.optimal_edges import plan_with_optimal_edges
from selective_assembly.binning.reuse import reuse_plan
from selective_assembly.binning.solving import Planner, PlanSettings, best_of, plan_for_edges, set_up
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.errors import InputError, check_choice, check_count, check_seconds
from selective_assembly.limits import MAX_BINS
from selective_assembly.model.edges import BINNINGS, place_edges
from selective_assembly.model.lot import Lot, possible_assemblies
from selective_assembly.model.plan import HeldOut, Plan, SweepPoint, edges_of
from selective_assembly.model.study import Study
from selective_assembly.parallel import Progress, run_all
from selective_assembly.problems.permutations import check_solver
from selective_assembly.scoring.averages import MATINGS
from selective_assembly.scoring.claims import unsorted_yield
from selective_assembly.scoring.objectives import OBJECTIVES, counts_good
from selective_assembly.scoring.row_rule import RowRule

BinCounts: TypeAlias = int | Iterable[int] | Mapping[str, int]
DEFAULT_BINS = range(3, 10)
_SIDE_SECONDS = 10.0  # at most, for a figure that is only shown beside the plan
_MAIN_PORTION = 0.9  # of a bin count's time, if such a figure may follow


def plan_bins(
    study: Study,
    lot: Lot,
    bins: BinCounts = DEFAULT_BINS,
    *,
    binning: str = "equal-count",
    algorithm: Any = "auto",
    mating: str = "random",
    objective: str = "yield",
    split: bool = False,
    min_share: float | None = None,
    guaranteed: bool = False,
    seed: int = DEFAULT_SEED,
    time_limit: float = 60.0,
    n_jobs: int = 1,
    progress: Progress | None = None,
) -> Plan:
    """Find the bins' edges, and which bins go together.

    Args:
        study: What is assembled.
        lot: The parts.
        bins: A count, several counts to try, or a count for each component. Fixed edges are kept as they are.
        binning: "equal-count", "equal-width", or "optimal" to search the edges too.
        algorithm: "auto", which "hybrid" means too; "exact" to go on to a proof, or to a certified bound where the
            combinations of bins are too many for one; or any entry that ``compare`` takes, for 3,020 evaluations.
        mating: "random", or "rank" to mate the smallest parts of a row's bins, then the next smallest.
        objective: "yield" for the most good assemblies, or the least "spread" or "loss".
        split: Whether a bin may feed several rows. It needs random mating, and goes on to a proof.
        min_share: From 0 to 1. A row with a lower share of good assemblies is not built.
        guaranteed: Build a row only if every assembly between its bins' edges is good, in this lot or any other.
        seed: One seed gives one result whatever ``n_jobs`` is, unless the time limit strikes.
        time_limit: Seconds for each bin count. Past it you get the best found and its bound.
        n_jobs: Processes across the bin counts; -1 is all cores.
        progress: Called with the bin counts done and the bin counts in all.

    Returns:
        The best plan; on a tie, the one with the fewest bins.

    Example:
        >>> import selective_assembly as sa
        >>> play = {"formula": "bore - pin", "lower": 0.01, "upper": 0.03}
        >>> study = sa.Study.from_mapping({"components": {"bore": {}, "pin": {}}, "characteristics": {"play": play}})
        >>> readings = {"bore": [10.02, 10.08, 10.03, 10.07], "pin": [10.05, 10.00, 10.01, 10.06]}
        >>> lot = sa.Lot.from_arrays(study, readings)
        >>> plan = sa.plan_bins(study, lot, bins=2)
        >>> plan.unsorted, plan.assemblies, plan.optimal
        (2.0, 4.0, True)
        >>> [row.bins for row in plan.rows]  # small with small, and large with large
        [{'bore': 1, 'pin': 1}, {'bore': 2, 'pin': 2}]
    """
    check_choice("binning", binning, (*BINNINGS, "optimal"))
    check_solver(algorithm)
    check_choice("mating", mating, MATINGS)
    check_choice("objective", objective, OBJECTIVES)
    check_seconds(time_limit)
    if split and mating == "rank":
        raise InputError("A split plan draws from shared bins at random. Use random mating, or do not split.")
    settings = PlanSettings(algorithm, mating, objective, split, check_count("seed", seed, 0), time_limit)
    settings = replace(settings, rule=RowRule.checked(study, min_share, guaranteed))
    if min_share and algorithm != "exact":
        settings = replace(settings, split_effort=SPLIT_OF_LIKE_ROWS)
    counts = bin_counts(study, bins)
    deadline = Deadline.after(time_limit * len(counts))
    layouts = [place_edges(study, lot, count, binning.replace("optimal", "equal-count")) for count in counts]
    if split or algorithm == "exact" or (settings.rule and not counts_good(objective)):
        _require_table(study, lot, layouts[-1], settings)
    # The largest first, so that the jobs end together. Splitting gains most there, so it is tried at once.
    shared = replace(settings, unsorted=unsorted_yield(study, lot)) if len(layouts) > 1 else settings
    tasks = [(study, lot, edges, shared, binning == "optimal", edges is layouts[-1]) for edges in layouts[::-1]]
    plans = run_all(_plan_one_count, tasks, n_jobs, progress)[::-1]
    index = plans.index(best_of(plans))
    fixed = all(component.edges for component in study.components)
    best = replace(
        plans[index],
        binning="fixed" if fixed else binning,
        sweep=[
            SweepPoint.of(plan, plan.bins if fixed or isinstance(count, Mapping) else count)
            for count, plan in zip(counts, plans, strict=True)
        ],
    )
    if settings.rule and not best.built:
        best = replace(best, notes=[_what_would_help(study, lot, layouts[-1], settings, best), *best.notes])
    elif best.binning == "optimal":
        best = replace(best, held_out=_held_out(study, lot, counts[index], settings, deadline))
    if best.split_assemblies is None and _may_gain_by_splitting(best) and not deadline.passed:
        best = replace(best, split_assemblies=replan(study, lot, replace(best, split=True), deadline).assemblies)
    tried = [plan.split_assemblies for plan in (best, plans[-1]) if plan.split_assemblies is not None]
    return replace(
        best, split_assemblies=max(tried) if tried and counts_good(best.objective) else best.split_assemblies
    )


def _what_would_help(study: Study, lot: Lot, edges: Sequence[Array], settings: PlanSettings, plan: Plan) -> str:
    """Advice for a plan in which no row qualifies."""
    free = plan_for_edges(study, lot, edges, PlanSettings(mating=settings.mating), Deadline.after(_SIDE_SECONDS))
    share = math.floor(1000 * max((row.good / row.quantity for row in free.rows if row.quantity), default=0)) / 1000
    narrower = "narrower grades" if plan.binning == "fixed" else "more --bins, other edges (--binning optimal)"
    lower = f" With {free.bins} bins, --min-share {share:g} alone would let a row be built." if share else ""
    if settings.rule.guaranteed:
        return f"No row is sure to be good between its bins' edges. That takes {narrower} or wider limits.{lower}"
    return f"No row has a share of {settings.rule.min_share:g}. That takes {narrower} or wider limits.{lower}"


def _plan_one_count(
    study: Study, lot: Lot, edges: Sequence[Array], settings: PlanSettings, search_edges: bool, try_split: bool
) -> Plan:
    deadline = Deadline.after(settings.time_limit)
    if search_edges:
        # The rest is for trying the edges on half of the lot.
        return plan_with_optimal_edges(study, lot, edges, settings, deadline.portion(0.6))
    planner = Planner(
        set_up(study, lot, edges, settings), settings, deadline.portion(1 if settings.split else _MAIN_PORTION)
    )
    plan = planner.plan()
    if try_split and _may_gain_by_splitting(plan) and planner.objective.fits:
        plan = replace(plan, split_assemblies=planner.split_assemblies(deadline.within(_SIDE_SECONDS)))
    return plan


def _may_gain_by_splitting(plan: Plan) -> bool:
    room = plan.assemblies < plan.possible if counts_good(plan.objective) else plan.built < plan.possible
    return room and not plan.split and can_split(plan)


def apply_plan(study: Study, lot: Lot, plan: Plan) -> Plan:
    """Use a plan's edges and rows on a new lot.

    Args:
        study: The plan's study. Its name and limits may differ, but not its components, nominals or formulas.
        lot: The new parts.
        plan: From ``plan_bins`` or ``load_plan``.

    Returns:
        The plan with this lot's quantities and figures. ``afresh_assemblies`` is what as many new bins would make.

    Example:
        >>> import selective_assembly as sa
        >>> study = sa.load_study("hole-shaft")
        >>> plan = sa.plan_bins(study, sa.simulate_lot(study, seed=1), bins=4)
        >>> applied = sa.apply_plan(study, sa.simulate_lot(study, seed=2), plan)
        >>> applied.edges == plan.edges, applied.assemblies < plan.assemblies
        (True, True)
    """
    reused = reuse_plan(study, lot, plan)
    counts = {name: len(edges) - 1 for name, edges in plan.edges.items()}
    edges = place_edges(study, lot, counts, plan.binning if plan.binning in BINNINGS else "equal-count")
    planner = plan_with_optimal_edges if plan.binning == "optimal" else plan_for_edges
    afresh = planner(study, lot, edges, _settings_of(plan), Deadline.after(_SIDE_SECONDS))
    return replace(reused, afresh_assemblies=afresh.assemblies)


def replan(study: Study, lot: Lot, plan: Plan, deadline: Deadline = Deadline()) -> Plan:
    """New rows for a plan's edges, with its settings but with no time spent on a proof."""
    return plan_for_edges(study, lot, edges_of(study, plan), _settings_of(plan), deadline.within(_SIDE_SECONDS))


def _settings_of(plan: Plan) -> PlanSettings:
    seed = DEFAULT_SEED if plan.seed is None else plan.seed
    return PlanSettings(
        "auto", plan.mating, plan.objective, plan.split, seed, split_effort=ESTIMATE, rule=RowRule.of(plan)
    )


def can_split(plan: Plan) -> bool:
    return plan.mating != "rank" and _combinations(list(plan.edges.values()), split=True) <= MAX_TABLE


def has_table(plan: Plan) -> bool:
    """Whether the plan's combinations of bins are few enough for a table of them, which a proof needs."""
    return _combinations(list(plan.edges.values()), plan.split) <= MAX_TABLE


def bin_counts(study: Study, bins: BinCounts) -> list[int | Mapping[str, int]]:
    """The bin counts to try, the fewest first."""
    if isinstance(bins, Mapping):
        return [bins]
    given = islice(bins, MAX_BINS + 1) if isinstance(bins, Iterable) and not isinstance(bins, str) else [bins]
    counts = sorted({check_count("bins", count, 1, MAX_BINS) for count in given})
    if not counts:
        raise InputError("bins is empty. Give a count, or a rising range such as 3 to 9.")
    return list(counts[:1] if all(component.edges for component in study.components) else counts)


def _combinations(edges: Sequence[Sized], split: bool) -> int:
    counts = [len(ends) - 1 for ends in edges]
    return math.prod(counts) if split else int(max(counts) ** len(counts))


def _require_table(study: Study, lot: Lot, edges: list[Array], settings: PlanSettings) -> None:
    """Refuse a split plan, or a proof that has no other way, where the combinations are too many."""
    if (needed := _combinations(edges, settings.split)) <= MAX_TABLE:
        return
    if settings.rule and not counts_good(settings.objective):
        raise InputError(
            f"With --min-share or --guaranteed, the objective {settings.objective} needs a table of all {needed:,} "
            f"combinations of bins, and the limit is {MAX_TABLE:,}. Use fewer bins, or the objective yield."
        )
    if not settings.split and set_up(study, lot, edges, settings).is_certifiable:
        return
    other_way = " Without one, it can bound only the yield of a single limit on a sum, with convolved shares."
    raise InputError(
        f"{'A split plan' if settings.split else 'The exact solver'} needs a table of all {needed:,} combinations of "
        f"bins, and the limit is {MAX_TABLE:,}.{'' if settings.split else other_way} Use at most "
        f"{int(MAX_TABLE ** (1 / len(edges)))} bins, or the algorithm auto without splitting, which needs no table."
    )


def _held_out(
    study: Study, lot: Lot, bins: int | Mapping[str, int], settings: PlanSettings, deadline: Deadline
) -> HeldOut | None:
    """Fit edges to a random half of the lot, and try them on the other.

    Edges flatter the lot that they were fitted to.
    """
    if possible_assemblies(study, lot) < 4 or deadline.passed:
        return None
    generator = np.random.default_rng(settings.seed)
    orders = {name: generator.permutation(len(parts)) for name, parts in lot.parts.items()}
    fit, rest = (
        replace(lot, parts={name: parts[orders[name][half::2]] for name, parts in lot.parts.items()}) for half in (0, 1)
    )
    edges, deadline = place_edges(study, fit, bins, "equal-count"), deadline.within(settings.time_limit)
    equal = plan_for_edges(study, fit, edges, settings, deadline.portion(0.15))
    optimal = plan_with_optimal_edges(study, fit, edges, settings, deadline.portion(0.8))
    plans = (optimal, reuse_plan(study, rest, optimal), reuse_plan(study, rest, equal))
    return HeldOut(*(plan.assemblies / plan.possible for plan in plans))
