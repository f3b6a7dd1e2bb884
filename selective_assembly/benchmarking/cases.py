"""The problems of a comparison, and what their runs are measured against."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from selective_assembly.benchmarking.results import Reference
from selective_assembly.binning.solving import Settings, solve
from selective_assembly.binning.sweep import BinCounts, bin_counts
from selective_assembly.errors import InputError, quote
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study
from selective_assembly.problems.bin_combination import (
    BinCombinationProblem,
    ObjectiveProblem,
    build_objectives,
    objective_of,
)


@dataclass(frozen=True)
class Case:
    """A pymoo problem with one objective. ``optimum`` is its least F, if you know it."""

    name: str
    problem: Any
    optimum: float | None = None

    def __post_init__(self) -> None:
        if getattr(self.problem, "n_obj", None) != 1:
            raise InputError(f"The case {quote(self.name)} needs a pymoo problem with one objective. Give it one.")
        if self.optimum is not None and not math.isfinite(self.optimum):
            raise InputError(f"The optimum of {quote(self.name)} is {self.optimum}. Give its least F, or None.")

    @property
    def is_bin_plan(self) -> bool:
        """A subclass may score plans otherwise, so our proofs say nothing of it."""
        return type(self.problem) in (ObjectiveProblem, BinCombinationProblem)


def study_cases(
    study: Study,
    lot: Lot,
    bins: BinCounts,
    tolerances: float | Iterable[float] = (),
    *,
    mating: str = "random",
    objective: str = "yield",
) -> list[Case]:
    """A case for each tolerance (by default, the study's own limits) and each bin count."""
    tolerances = tolerances if isinstance(tolerances, Iterable) else [tolerances]
    limits = {f", ±{each:g}": study.with_tolerance(each) for each in tolerances} or {"": study}
    cases = []
    for suffix, limited in limits.items():
        for count in bin_counts(study, bins):
            # Unlike BinCombinationProblem, this leaves the shares to the jobs.
            problem = ObjectiveProblem(build_objectives(limited, lot, count, mating, "equal-count", [objective]))
            shown = problem.blocks[0] if not isinstance(count, Mapping) else "/".join(map(str, count.values()))
            cases.append(Case(f"{study.name}{suffix}, {shown} bins", problem))
    return cases


@dataclass(frozen=True)
class Preparation:
    case: Case
    known: Reference | None
    time_limit: float


def prepare(task: Preparation) -> tuple[Any, Reference]:
    """The problem with its table of shares filled, and its optimum or a bound on it."""
    problem = task.case.problem
    known = task.known if task.case.optimum is None else Reference(float(task.case.optimum), "given")
    if isinstance(problem, ObjectiveProblem) and (objective := objective_of(problem)).fits:
        objective.table()
        if known is None and task.case.is_bin_plan:
            best = solve(objective, Settings("exact", time_limit=task.time_limit), settled=True)
            known = Reference(best.cost, "proven") if best.optimal else Reference(best.bound, "bound", task.time_limit)
    return problem, known or Reference(None, "best known")
