"""The problems of a comparison, and what their runs are measured against."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.solver import solve
from selective_assembly.benchmarking.isolation import copy_problem
from selective_assembly.benchmarking.results import Reference
from selective_assembly.binning.sweep import BinCounts, bin_counts
from selective_assembly.errors import InputError, check_choice, check_count, located, quote
from selective_assembly.limits import MAX_COUNT
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study
from selective_assembly.operators.encodings import ENCODINGS
from selective_assembly.problems import AssignmentProblem, read_assignment
from selective_assembly.problems.bin_combination import (
    BinCombinationProblem,
    ObjectiveProblem,
    build_objectives,
)
from selective_assembly.problems.matching import MatchingProblem, matching_bound
from selective_assembly.problems.permutations import CostsProblem, costs_of
from selective_assembly.text import PathLike


@dataclass(frozen=True)
class Case:
    """One problem of a comparison: a pymoo problem, under a name.

    Attributes:
        name: As the tables show it.
        problem: With one objective or several.
        optimum: Its least F, if it has one objective and you know it.
        encoding: The kind of its variables: "permutation", "real", "integer", "binary" or "mixed". Give it where the
            problem's bounds leave a doubt. Algorithms whose own is "auto" follow it, and results are checked by it.
        budget: Its own number of evaluations a run, in place of the comparison's.
        reference_point: With several objectives, an F for each that hypervolumes are measured from. By default
            it is a little beyond the worst values on the runs' fronts.
        reference: In a suite, the best F that is known, with its bound and the candidate that attains it.
        suite: The suite's name and version, to cite.

    Example:
        >>> from pymoo.problems import get_problem
        >>> from selective_assembly.benchmarking import Case, compare
        >>> case = Case("sphere", get_problem("sphere", n_var=3), optimum=0, encoding="real", budget=200)
        >>> compare(case, ["ahs"], seeds=1).runs[0].evaluations
        200
    """

    name: str
    problem: Any = field(repr=False)
    optimum: float | None = None
    encoding: str | None = field(default=None, kw_only=True)
    budget: int | None = field(default=None, kw_only=True)
    reference_point: Sequence[float] | None = field(default=None, kw_only=True)
    reference: Reference | None = field(default=None, kw_only=True)
    suite: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        name, objectives = quote(self.name), getattr(self.problem, "n_obj", 0)
        if objectives < 1:
            raise InputError(f"The case {name} needs a pymoo problem. Give it one.")
        if self.optimum is not None and objectives > 1:
            raise InputError(f"The case {name} has {objectives} objectives, and so no one optimum. Leave that out.")
        if self.optimum is not None and not math.isfinite(self.optimum):
            raise InputError(f"The optimum of {name} is {self.optimum}. Give its least F, or None.")
        point = self.reference_point
        if point is not None and not (len(point) == objectives > 1 and all(map(math.isfinite, point))):
            raise InputError(
                f"The reference point of {name} is {quote(point)}. "
                "Give a finite F for each of several objectives, or None."
            )
        if self.budget is not None:
            object.__setattr__(self, "budget", check_count(f"The budget of {name}", self.budget, 1, MAX_COUNT))
        if self.encoding == "auto":
            object.__setattr__(self, "encoding", None)
        if self.encoding is not None:
            with located(f"The case {name}"):
                check_choice("encoding", self.encoding, ENCODINGS)
                if (self.encoding == "mixed") != bool(getattr(self.problem, "vars", None)):
                    raise InputError('The encoding "mixed" goes with pymoo\'s `vars`, and no other does. Correct it.')

    @cached_property
    def stated_problem(self) -> Any:
        """The problem, or a copy that states the case's ``encoding`` to whatever reads its kind of variables."""
        return self.problem if self.encoding is None else copy_problem(self.problem, self.encoding)

    @property
    def is_bin_plan(self) -> bool:
        """Whether the problem is our own bin plan, and not a subclass, which may score plans otherwise."""
        return type(self.problem) in (ObjectiveProblem, BinCombinationProblem)

    @property
    def is_provable(self) -> bool:
        """Whether our solver's optimum is this problem's."""
        return self.problem.n_obj == 1 and (self.is_bin_plan or type(self.problem) is AssignmentProblem)


def study_cases(
    study: Study,
    lot: Lot,
    bins: BinCounts,
    tolerances: float | Iterable[float] = (),
    *,
    mating: str = "random",
    binning: str = "equal-count",
    objective: str | Sequence[str] = "yield",
) -> list[Case]:
    """Make cases of finding a study's best one-to-one plan.

    Args:
        study: What is assembled.
        lot: The parts.
        bins: A count, several, or a mapping with one for each component.
        tolerances: Limits about the only characteristic's target. By default, the study's own.
        mating: "random" or "rank".
        binning: "equal-count" or "equal-width".
        objective: "yield", "spread" or "loss", or several of them, such as ``("yield", "spread")``.

    Returns:
        A case for each tolerance and each bin count.
    """
    names = [objective] if isinstance(objective, str) else list(objective)
    if not names or len(set(names)) < len(names):
        raise InputError(f"The objective cannot be {quote(objective)}. Give yield, spread or loss, each at most once.")
    tolerances = tolerances if isinstance(tolerances, Iterable) else [tolerances]
    limits = {f", ±{tolerance:g}": study.with_tolerance(tolerance) for tolerance in tolerances} or {"": study}
    cases = []
    for suffix, limited in limits.items():
        for count in bin_counts(study, bins):
            # Unlike BinCombinationProblem, this leaves the shares to the jobs.
            problem = ObjectiveProblem(build_objectives(limited, lot, count, mating, binning, names))
            shown = problem.blocks[0] if not isinstance(count, Mapping) else "/".join(map(str, count.values()))
            cases.append(Case(f"{study.name}{suffix}, {shown} bins", problem))
    return cases


def instance_case(path: PathLike) -> Case:
    """Make a case of an axial assignment instance.

    Args:
        path: A file that ``problems.read_assignment`` reads.

    Returns:
        The case, with the path as its name.
    """
    name, costs = os.fspath(path), read_assignment(path)
    with located(name):
        return Case(name, AssignmentProblem(costs))


@dataclass(frozen=True)
class Preparation:
    """A case, the reference that a store holds for it, and the seconds for a proof."""

    case: Case
    known: Reference | None
    time_limit: float


def prepare(task: Preparation) -> tuple[Any, Reference]:
    """Return the case's problem with its table of shares filled, and its optimum or a bound on it."""
    case, problem = task.case, task.case.problem
    given = case.reference or (None if case.optimum is None else Reference(float(case.optimum), "given"))
    known = (task.known or given) if case.suite else (given or task.known)
    if known is None and type(problem) is MatchingProblem and problem.n_obj == 1:
        known = _matching_reference(problem, task.time_limit)
    if isinstance(problem, CostsProblem) and (all_costs := costs_of(problem))[0].fits:
        for costs in all_costs:
            costs.fill()
        if known is None and case.is_provable:
            best = solve(all_costs[0], 1, Deadline.after(task.time_limit), prove=True)
            known = Reference(best.cost, "proven") if best.optimal else Reference(best.bound, "bound", task.time_limit)
    return problem, known or Reference(None, "best known")


def _matching_reference(problem: MatchingProblem, time_limit: float) -> Reference | None:
    if (found := matching_bound(problem, time_limit)) is None:
        return None
    bound, is_met = found
    return Reference(float(bound), "proven") if is_met else Reference(float(bound), "bound", time_limit)


def forget_shares(problem: Any) -> None:
    """Empty the cache of a problem that is too large for a table."""
    if isinstance(problem, CostsProblem):
        for costs in costs_of(problem):
            costs.forget()
