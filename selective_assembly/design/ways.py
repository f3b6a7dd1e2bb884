"""What each way of assembling makes of one lot."""

from dataclasses import dataclass, replace

from selective_assembly.binning.sweep import DEFAULT_BINS, can_split, plan_bins, replan
from selective_assembly.matching.picks import Picks, match_parts
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study

_QUICK_TABLE = 10_000  # combinations


@dataclass(frozen=True)
class Ladder:
    """Good assemblies. Both plans have the same edges; ``split`` is None where its table does not fit."""

    bins: int
    unsorted: float
    one_to_one: float
    split: float | None
    part_by_part: float


def climb_ladder(study: Study, lot: Lot, result: Plan | Picks, seed: int) -> Ladder | None:
    """``result`` stands on its own rung, and the others are worked out. None where limits are lacking."""
    if not all(each.limits for each in study.characteristics):
        return None
    if isinstance(result, Picks):
        quick = [count for count in DEFAULT_BINS if count ** len(study.names) <= _QUICK_TABLE]
        picks, plan = result, plan_bins(study, lot, max(quick, default=DEFAULT_BINS[0]), seed=seed)
    else:
        picks, plan = match_parts(study, lot, seed=seed), result
    one_to_one = replan(study, lot, replace(plan, split=False)) if plan.split else plan
    split = plan.assemblies if plan.split else plan.split_assemblies
    if split is None and can_split(plan):
        split = replan(study, lot, replace(plan, split=True)).assemblies
    return Ladder(plan.bins, plan.unsorted, one_to_one.assemblies, split, picks.expected_good)
