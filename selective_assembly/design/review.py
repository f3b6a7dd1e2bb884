"""The figures that stand beside a plan or picks: statistics, centring advice, and the other ways of assembling."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.design.centring import Advice, centring_advice
from selective_assembly.design.outcomes import Outcomes, planned_outcomes, unsorted_outcomes
from selective_assembly.design.side_figures import side_seconds
from selective_assembly.design.statistics import Distribution, Statistics, capabilities, distributions, per_million
from selective_assembly.design.ways import Ways, compare_ways
from selective_assembly.matching.picks import Picks
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study


@dataclass(frozen=True, eq=False)
class Review:
    """What a summary says beside the result itself.

    Attributes:
        unsorted: The assemblies that random assembly gives. None where a component is chosen by size.
        sorted: Those that the plan or picks give. None if there are none.
        statistics: Of both, and of the parts.
        centring: The shifts that gain.
        ways: The other ways of assembling, if they were asked for and can be compared.
        cut_short: Whether the time ran out, so that advice or a way may be missing.
    """

    unsorted: Outcomes | None
    sorted: Outcomes | None
    statistics: Statistics
    centring: list[Advice]
    ways: Ways | None
    cut_short: bool

    def document(self) -> dict[str, Any]:
        """The keys that a command adds to its JSON."""
        return {"centring": [asdict(advice) for advice in self.centring], "statistics": asdict(self.statistics)}


def review_result(
    study: Study, lot: Lot, result: Plan | Picks, *, deadline: Deadline, seed: int = DEFAULT_SEED, ways: bool = False
) -> Review:
    """Work the side figures out by ``deadline``. ``ways`` asks for the other ways of assembling too."""
    unsorted, built = before_and_after(study, lot, result)
    statistics = Statistics(distributions(study, unsorted), distributions(study, built), capabilities(study, lot))
    if isinstance(result, Plan):
        statistics = _agreeing(statistics, study, result)
    seconds = deadline.left
    centring = centring_advice(study, lot, result, time_limit=seconds) if seconds else []
    compared = compare_ways(study, lot, result, seed, deadline) if ways else None
    return Review(unsorted, built, statistics, centring, compared, cut_short=side_seconds(deadline, lot) is None)


def before_and_after(study: Study, lot: Lot, result: Plan | Picks) -> tuple[Outcomes | None, Outcomes | None]:
    """The lot's unsorted assemblies, and those that the result builds. Either is None where there are none."""
    unsorted = None if study.catalogues else unsorted_outcomes(study, lot)
    return unsorted, _picked(result) if isinstance(result, Picks) else planned_outcomes(study, lot, result)


def _agreeing(statistics: Statistics, study: Study, plan: Plan) -> Statistics:
    """Where one characteristic's readings alone decide what is good, the plan knows its ppm better than a sample."""
    only, *others = study.characteristics
    if others or only.guard_band or not only.limits or plan.false_accepts is not None:
        return statistics

    def with_share(found: dict[str, Distribution], good: float, built: int) -> dict[str, Distribution]:
        return {name: replace(figure, ppm_outside=per_million(1 - good / built)) for name, figure in found.items()}

    unsorted = with_share(statistics.unsorted, plan.unsorted, plan.possible)
    return replace(statistics, unsorted=unsorted, sorted=with_share(statistics.sorted, plan.assemblies, plan.built))


def _picked(picks: Picks) -> Outcomes | None:
    """The picked assemblies, all weighing alike; None if there are none."""
    if not picks.assemblies:
        return None
    readings = [parts.values for parts in picks.parts.values()]
    return Outcomes(readings, np.full(picks.assemblies, 1 / picks.assemblies), complete=True)
