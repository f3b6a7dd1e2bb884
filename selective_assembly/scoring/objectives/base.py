"""What every objective has: a lot's bins as the costs of an assignment."""

import copy
import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from selective_assembly.arrays import Array, Combinations, Plans
from selective_assembly.assignment.costs import Costs
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.rules import Figures
from selective_assembly.errors import InputError, check_choice
from selective_assembly.model.plan import Plan, combinations_of
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.approximation import starting_plans
from selective_assembly.scoring.averages import CLAIM_STREAM, Averages, Measure
from selective_assembly.scoring.deviation import scales
from selective_assembly.scoring.shares import ConvolvedShares, can_list

OBJECTIVES: dict[str, type["Objective"]] = {}


@dataclass(frozen=True)
class SampleSettings:
    """How many assemblies of a combination stand for all, where they are too many to count."""

    least_points: int = 2**12  # a share is then right to about 0.002
    most_points: int = 2**15
    table_work: int = 2**23  # between those, the points are what a table of so many assemblies allows
    reading_work: float = 0.05  # of drawing and judging one reading, in look-ups


SAMPLES = SampleSettings()


class Objective(Costs):
    """What a plan is judged by. A subclass sets ``name``, ``label`` and ``rule``, and writes ``measure``.

    ``measure`` gives each combination of bins a cost, most easily by ``mean``, and less is better. For a figure that
    is to be maximised, it gives minus that figure, and the subclass sets ``sign`` to -1.

    With ``for_bench`` the plan will be built, so a row is worth only what is worth building.
    """

    name: ClassVar[str]
    label: ClassVar[str] = ""  # what its value is, in a few words for a summary or an axis
    sign = 1  # the value that users see, over the cost
    least_made = 0.95  # or a plan would gain by making less
    counts_good = False  # whether it is the good assemblies; a row with next to none is then not built

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            OBJECTIVES[cls.name] = cls

    def __init__(self, averages: Averages, acceptance: Acceptance, *, for_bench: bool = False) -> None:
        super().__init__(averages.bins.capacities)
        self.averages, self.acceptance, self.for_bench = averages, acceptance, for_bench
        self.bins, self.study = averages.bins, acceptance.study
        combinations = math.prod(self.shape)
        affordable = min(max(SAMPLES.table_work // combinations, SAMPLES.least_points), SAMPLES.most_points)
        self.points = int(averages.assemblies) if can_list(averages, combinations) else affordable
        self.stream = 0
        self.convolved: ConvolvedShares | None = None  # the shares, if it has them so
        self.bound_note = ""  # how far the last ``bound_without_table`` went, where it was to prove a plan

    def mean(self, measure: Measure, combinations: Combinations) -> Array:
        """The mean of ``measure(readings, true sizes)`` over each combination's assemblies."""
        return self.averages.mean(measure, combinations, self.points, self.stream)

    @property
    def drawn(self) -> int:
        """The assemblies that ``measure`` looks at for one combination; 0 if it needs none."""
        return int(min(self.points, self.averages.assemblies))

    @property
    def sampled(self) -> bool:
        return 0 < self.drawn < self.averages.assemblies

    def error(self, values: Array) -> Array:
        """An amount that sampling is unlikely to have moved these values by."""
        return np.asarray(np.abs(values) / math.sqrt(self.points))

    @property
    def work_for_a_row(self) -> float:
        return 10 + SAMPLES.reading_work * self.drawn * len(self.study.places)

    def resampled(self, points: int, stream: int = 0, averages: Averages | None = None) -> Self:
        """This objective from other points, and perhaps on other bins of the same lot."""
        other = copy.copy(self)
        other.averages, other.points, other.stream = averages or self.averages, points, stream
        other.bins, other.convolved = other.averages.bins, None
        Costs.__init__(other, other.bins.capacities)
        return other

    def starting_plans(self, seed: int, deadline: Deadline) -> Plans | None:
        return None if self.fits else self._approximate_plans(seed, deadline, by_share=self.counts_good)

    def _approximate_plans(self, seed: int, deadline: Deadline, *, by_share: bool) -> Plans:
        return starting_plans(self, self.bins, self.acceptance, seed, deadline, by_share)

    @property
    def is_certifiable(self) -> bool:
        """Whether ``bound_without_table`` can prove more than the capacities show."""
        return False

    def value_of(self, plan: Plan) -> float | None:
        """What users see of a scored plan, from points that no search has seen. None where it is undefined."""
        rows = combinations_of(self.study, plan.rows)
        values = self.resampled(max(self.points, SAMPLES.most_points), CLAIM_STREAM).measure(rows)
        return self.sign * float(self.rule.total(Figures(np.array([row.quantity for row in plan.rows]), values)))

    def checked(self, values: Array) -> Array:
        if not np.isfinite(values).all():
            raise InputError(
                f"The objective {self.name} is not finite for some combination of bins. Check the study's formulas, or "
                "have its `measure` give such a combination a large finite cost."
            )
        return values

    def require_one_scale(self) -> None:
        if scales(self.study) is not None:
            return
        if any(characteristic.varying for characteristic in self.study.stated):
            remedy = "Give each both limits, which differ from one another and from its target only by a number"
        else:
            remedy = "Give each both limits"
        raise InputError(
            f"The objective {self.name} measures each characteristic by its tolerance. "
            f"{remedy}, or use the objective yield."
        )


def is_maximised(name: str | None) -> bool:
    """Whether the objective of this name is minus the figure that users see."""
    return name in OBJECTIVES and OBJECTIVES[name].sign < 0


def counts_good(name: str | None) -> bool:
    """Whether the objective of this name is the good assemblies."""
    return name in OBJECTIVES and OBJECTIVES[name].counts_good


def label_of(name: str) -> str:
    """What to call the objective of this name on an axis."""
    return (name in OBJECTIVES and OBJECTIVES[name].label) or name


def build_objective(name: str, averages: Averages, acceptance: Acceptance, *, for_bench: bool = False) -> Objective:
    check_choice("objective", name, OBJECTIVES)
    return OBJECTIVES[name](averages, acceptance, for_bench=for_bench)
