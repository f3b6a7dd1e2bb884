"""What each way of assembling makes of one lot."""

from dataclasses import dataclass, replace

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.binning.sweep import DEFAULT_BINS, can_split, plan_bins, replan
from selective_assembly.design.side_figures import matched_good, side_seconds
from selective_assembly.matching.picks import Picks
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study

_MOST_COMBINATIONS = 10_000  # of bins, in a plan that is only made for comparison


@dataclass(frozen=True)
class Ways:
    """Good assemblies by each way. A figure is None where that way is not open, or there was no time for it.

    Attributes:
        bins: How many the one-to-one plan has.
        possible: The most assemblies that the parts could make.
        unsorted: Parts put together at random.
        one_to_one: Each bin in one row.
        split: A bin may feed several rows.
        part_by_part: Single parts matched by their ids, less any false accepts.
    """

    bins: int
    possible: int
    unsorted: float
    one_to_one: float | None
    split: float | None
    part_by_part: float | None


def compare_ways(study: Study, lot: Lot, result: Plan | Picks, seed: int, deadline: Deadline) -> Ways | None:
    """Set ``result`` beside the other ways of assembling, each by a quick search.

    None where they cannot be compared.
    """
    if study.catalogues or not all(characteristic.limits for characteristic in study.characteristics):
        return None
    if isinstance(result, Picks):
        # A plan knows no count, and would seem better for making more than was wanted.
        if result.count is not None or (seconds := side_seconds(deadline, lot)) is None:
            return None
        quick = [count for count in DEFAULT_BINS if count ** len(study.names) <= _MOST_COMBINATIONS]
        plan = plan_bins(study, lot, max(quick, default=DEFAULT_BINS[0]), seed=seed, time_limit=seconds)
        part_by_part: float | None = result.expected_good
    else:
        plan, seconds = result, side_seconds(deadline, lot)
        part_by_part = matched_good(study, lot, seconds, seed=seed) if seconds and not lot.graded else None

    def planned(*, split: bool) -> float | None:
        if plan.split == split:
            return plan.assemblies
        if split and (plan.split_assemblies is not None or not can_split(plan)):
            return plan.split_assemblies
        seconds = side_seconds(deadline, lot)
        return replan(study, lot, replace(plan, split=split), Deadline.after(seconds)).assemblies if seconds else None

    return Ways(plan.bins, plan.possible, plan.unsorted, planned(split=False), planned(split=True), part_by_part)
