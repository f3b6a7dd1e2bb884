"""Plan a lot for several bin counts and keep the best."""

import math
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

import numpy as np

from selective_assembly.algorithms import ALGORITHMS
from selective_assembly.arrays import Array
from selective_assembly.binning.optimal_edges import plan_with_optimal_edges
from selective_assembly.binning.reuse import reuse_plan
from selective_assembly.binning.solving import Settings, plan_for_edges
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.errors import InputError, check_choice, check_count, check_seconds
from selective_assembly.limits import MAX_BINS
from selective_assembly.model.edges import BINNINGS, place_edges
from selective_assembly.model.lot import Lot, possible_assemblies
from selective_assembly.model.plan import HeldOut, Plan, SweepPoint, edges_of, plan_cost
from selective_assembly.model.study import Study
from selective_assembly.parallel import Progress, run_all
from selective_assembly.scoring.objectives import MAX_TABLE, OBJECTIVES
from selective_assembly.scoring.shares import MATINGS

BinCounts: TypeAlias = int | Iterable[int] | Mapping[str, int]
DEFAULT_BINS = range(3, 10)
_SIDE_LIMIT = 10.0  # seconds, for a figure that is only shown beside the plan


def plan_bins(
    study: Study,
    lot: Lot,
    bins: BinCounts = DEFAULT_BINS,
    *,
    binning: str = "equal-count",
    algorithm: str = "hybrid",
    mating: str = "random",
    objective: str = "yield",
    split: bool = False,
    seed: int = DEFAULT_SEED,
    time_limit: float = 60.0,
    n_jobs: int = 1,
    progress: Progress | None = None,
) -> Plan:
    """Find the best plan; on a tie, the one with the fewest bins.

    ``bins`` is a count, several counts to try, or a count for each component; fixed edges are kept as they
    are. ``split`` lets a bin feed several rows, and always uses the integer programme. ``time_limit`` gives
    that programme so many seconds for each bin count. Unless it strikes, one seed gives one result, whatever
    ``n_jobs`` is.
    """
    check_choice("binning", binning, (*BINNINGS, "optimal"))
    check_choice("algorithm", algorithm, (*ALGORITHMS, "exact"))
    check_choice("mating", mating, MATINGS)
    check_choice("objective", objective, OBJECTIVES)
    check_seconds(time_limit)
    if split and mating == "rank":
        raise InputError("A split plan draws from shared bins at random. Use random mating, or do not split.")
    settings = Settings(algorithm, mating, objective, split, check_count("seed", seed, 0), time_limit)
    counts = bin_counts(study, bins)
    layouts = [place_edges(study, lot, each, binning.replace("optimal", "equal-count")) for each in counts]
    if split or algorithm == "exact":
        _require_table(layouts[-1], split)
    planner = plan_with_optimal_edges if binning == "optimal" else plan_for_edges
    # The largest first, so that the jobs end together.
    plans = run_all(planner, [(study, lot, edges, settings) for edges in layouts[::-1]], n_jobs, progress)[::-1]
    least = min(map(plan_cost, plans))
    index = next(index for index, plan in enumerate(plans) if plan_cost(plan) <= least + 1e-9 * abs(least))
    fixed = all(each.edges for each in study.components)
    best = replace(
        plans[index],
        binning="fixed" if fixed else binning,
        sweep=[
            SweepPoint(
                plan.bins if fixed or isinstance(count, Mapping) else count, plan.assemblies, plan.spread, plan.loss
            )
            for count, plan in zip(counts, plans, strict=True)
        ],
    )
    if best.binning == "optimal":
        best = replace(best, held_out=_held_out(study, lot, counts[index], settings))
    if not split and sum(row.quantity for row in best.rows) < best.possible and can_split(best):
        best = replace(best, split_assemblies=replan(study, lot, replace(best, split=True)).assemblies)
    return best


def apply_plan(study: Study, lot: Lot, plan: Plan) -> Plan:
    """Use a plan's edges and rows on a new lot. ``afresh_assemblies`` is what as many new bins would make."""
    reused = reuse_plan(study, lot, plan)
    afresh = plan_bins(
        study,
        lot,
        {name: len(edges) - 1 for name, edges in plan.edges.items()},
        binning=plan.binning.replace("fixed", "equal-count"),
        mating=plan.mating,
        objective=plan.objective,
        split=plan.split,
        seed=DEFAULT_SEED if plan.seed is None else plan.seed,
        time_limit=_SIDE_LIMIT,
    )
    return replace(reused, afresh_assemblies=afresh.assemblies)


def replan(study: Study, lot: Lot, plan: Plan) -> Plan:
    """New rows for a plan's edges, with its settings."""
    seed = DEFAULT_SEED if plan.seed is None else plan.seed
    settings = Settings("hybrid", plan.mating, plan.objective, plan.split, seed, _SIDE_LIMIT)
    return plan_for_edges(study, lot, edges_of(study, plan), settings)


def can_split(plan: Plan) -> bool:
    return plan.mating != "rank" and _combinations(list(plan.edges.values()), split=True) <= MAX_TABLE


def bin_counts(study: Study, bins: BinCounts) -> list[int | Mapping[str, int]]:
    """What to try, the fewest first."""
    if isinstance(bins, Mapping):
        return [bins]
    given = islice(bins, MAX_BINS + 1) if isinstance(bins, Iterable) and not isinstance(bins, str) else [bins]
    counts = sorted({check_count("bins", each, 1, MAX_BINS) for each in given})
    if not counts:
        raise InputError("bins is empty. Give a count, or a rising range such as 3 to 9.")
    return list(counts[:1] if all(each.edges for each in study.components) else counts)


def _combinations(edges: Sequence[Sized], split: bool) -> int:
    counts = [len(each) - 1 for each in edges]
    return math.prod(counts) if split else int(max(counts) ** len(counts))


def _require_table(edges: list[Array], split: bool) -> None:
    if (needed := _combinations(edges, split)) > MAX_TABLE:
        most = int(MAX_TABLE ** (1 / len(edges)))
        raise InputError(
            f"{'A split plan' if split else 'The exact solver'} needs a table of all {needed:,} combinations of "
            f"bins, and the limit is {MAX_TABLE:,}. Use at most {most} bins, or the hybrid algorithm without "
            "splitting, which needs no table."
        )


def _held_out(study: Study, lot: Lot, bins: int | Mapping[str, int], settings: Settings) -> HeldOut | None:
    """Edges fitted to a lot flatter it. Fit them to a random half, and try them on the other."""
    if possible_assemblies(study, lot) < 4:
        return None
    generator = np.random.default_rng(settings.seed)
    orders = {name: generator.permutation(len(parts)) for name, parts in lot.parts.items()}
    fit, rest = (
        replace(lot, parts={name: parts[orders[name][half::2]] for name, parts in lot.parts.items()}) for half in (0, 1)
    )
    edges = place_edges(study, fit, bins, "equal-count")
    optimal = plan_with_optimal_edges(study, fit, edges, settings)
    plans = (
        optimal,
        reuse_plan(study, rest, optimal),
        reuse_plan(study, rest, plan_for_edges(study, fit, edges, settings)),
    )
    return HeldOut(*(plan.assemblies / plan.possible for plan in plans))
