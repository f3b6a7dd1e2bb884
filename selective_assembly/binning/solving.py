"""Find the plan for one set of edges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from selective_assembly.algorithms.building import name_of
from selective_assembly.arrays import Array, Combinations, Plans
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import SPLIT_PROOF, Effort
from selective_assembly.assignment.programme import Solution, solution_of
from selective_assembly.assignment.restricted import RestrictedCosts
from selective_assembly.assignment.search import BRIEF, SearchSettings, search
from selective_assembly.assignment.solver import ESTIMATE, solve, solve_split
from selective_assembly.binning.screening import screened
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.model.bins import Bins
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan, combinations_of
from selective_assembly.model.study import Study
from selective_assembly.problems.permutations import solve_by
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.claims import score_plan
from selective_assembly.scoring.objectives import OBJECTIVES, Objective, build_objective
from selective_assembly.scoring.objectives.good_assemblies import RuledYield, Yield
from selective_assembly.scoring.row_rule import RowRule

_MOST_ATTEMPTS = 6  # at a plan whose rows all meet the least share on a closer look
_NOISE = 0.002  # of a plan's value; a proof on a sampled table counts if the plan's own score is no further below it


@dataclass(frozen=True)
class PlanSettings:
    """The settings of one plan, as the keywords of ``plan_bins`` give them."""

    algorithm: Any = "auto"
    mating: str = "random"
    objective: str = "yield"
    split: bool = False
    seed: int = DEFAULT_SEED
    time_limit: float = 60.0
    split_effort: Effort = SPLIT_PROOF
    unsorted: float | None = None  # the lot's unsorted yield, where a sweep has worked it out for all its bin counts
    rule: RowRule = field(default_factory=RowRule)


def set_up(study: Study, lot: Lot, edges: Sequence[Array], settings: PlanSettings) -> Objective:
    averages = Averages(Bins(study, lot, edges, padded=not settings.split), settings.mating)
    acceptance = Acceptance.for_lot(study, lot)
    if settings.rule and OBJECTIVES[settings.objective] is Yield:
        return RuledYield(averages, acceptance, settings.rule)
    return build_objective(settings.objective, averages, acceptance, for_bench=True)


def plan_for_edges(study: Study, lot: Lot, edges: Sequence[Array], settings: PlanSettings, deadline: Deadline) -> Plan:
    return Planner(set_up(study, lot, edges, settings), settings, deadline).plan()


class Planner:
    """Solves one objective, and keeps its table for what is asked next."""

    def __init__(self, objective: Objective, settings: PlanSettings, deadline: Deadline) -> None:
        self.objective, self.settings, self.deadline = objective, settings, deadline
        self._ruled = objective if isinstance(objective, RuledYield) else None
        if settings.rule and not self._ruled:
            self._ruled = RuledYield(objective.averages, objective.acceptance, settings.rule)
        self._one_to_one: Solution | None = None
        self._solution: Solution | None = None  # of the plan that was last scored
        self._set_costs()

    def _set_costs(self) -> None:
        costs = screened(self.objective, self.deadline.portion(0.5), split=self.settings.split)
        if self._ruled and self._ruled is not self.objective:
            allowed, due = self._ruled.fill().values < 0, self.deadline.portion(0.5)
            restricted = {own: RestrictedCosts(own, allowed, self.settings.seed, due) for own in costs}
            costs = restricted[costs[0]], restricted[costs[1]]
        self._searched, self._bounding = costs

    def plan(self) -> Plan:
        """The best plan found. Its rows are scored more closely than the search's, so one may have to be barred."""
        plans = []
        while True:
            plans.append(self._split_plan() if self.settings.split else self._one_to_one_plan())
            lapsed = self._lapsed_rows(plans[-1])
            if not (self._ruled and len(lapsed)):
                return plans[-1]
            if len(plans) == _MOST_ATTEMPTS or self.deadline.passed:
                return replace(max(plans, key=lambda plan: plan.assemblies), optimal=False)
            self._ruled.bar(lapsed)
            self._set_costs()

    def _lapsed_rows(self, plan: Plan) -> Combinations:
        """The rows that the search took to meet the least share, and that the plan's own score leaves unbuilt."""
        assert self._solution is not None
        rows = self._solution.rows[self._solution.quantities > 0]
        if not (self._ruled and self.settings.rule.min_share and len(rows)):
            return rows[:0]
        built = combinations_of(self.objective.study, [row for row in plan.rows if row.quantity])
        is_built = (rows[:, None] == built).all(axis=2).any(axis=1)
        return np.asarray(rows[(self._ruled.figures(rows).values < 0) & ~is_built])

    def _one_to_one_plan(self) -> Plan:
        algorithm = self.settings.algorithm
        solution = self._one_to_one = solve_by(algorithm, self._searched, self.settings.seed, self._due())
        if self._bounding is not self._searched:
            hopeful = solve(self._bounding, self.settings.seed, self.deadline, prove=algorithm == "exact")
            solution = replace(solution, bound=hopeful.bound)
        plan = self._finished(solution, split=False)
        if algorithm == "exact" and not (self.objective.fits or plan.optimal):
            note = f"The combinations of bins are too many for a proof. {self.objective.bound_note}"
            plan = replace(plan, notes=[*plan.notes, note.strip()])
        return plan

    def split_assemblies(self, deadline: Deadline) -> float:
        """The good assemblies of a split plan that is quick to find."""
        solution = solve_split(self._searched, deadline, self._one_to_one or self._first_one_to_one(), ESTIMATE)
        if self.objective.counts_good and not self.objective.sampled:
            return self.objective.sign * math.fsum(solution.quantities * self._searched.figures(solution.rows).values)
        return self._finished(solution, split=True).assemblies

    def _split_plan(self) -> Plan:
        """Find a split plan. It is never worse than the one-to-one plan, if that is a split plan too."""
        known, effort = self._first_one_to_one(), self.settings.split_effort
        solution = solve_split(self._searched, self._due(), known, effort)
        if self._bounding is not self._searched:
            solution = replace(solution, bound=solve_split(self._bounding, self.deadline, solution, effort).bound)
        plan = self._finished(solution, split=True)
        if self.objective.sampled and self.objective.counts_good and not self.settings.rule:
            # Sampling may have ranked them wrongly.
            rival = self._finished(replace(known, bound=solution.bound), split=True)
            plan = replace(rival, optimal=False) if rival.assemblies > plan.assemblies else plan
        return plan

    def _due(self) -> Deadline:
        """The search's deadline, which leaves time for the bound if that has a table of its own."""
        return self.deadline if self._searched is self._bounding else self.deadline.portion(0.6)

    def _first_one_to_one(self) -> Solution:
        costs, bins = self._searched, self.objective.bins
        if len(set(costs.shape)) > 1 and isinstance(costs, RestrictedCosts):
            return solution_of(costs, *costs.fullest_split)
        if len(set(costs.shape)) > 1:
            padded = set_up(bins.study, bins.lot, bins.edges, replace(self.settings, split=False))
            costs, _ = screened(padded, self.deadline.portion(0.2), split=False)
        return solve(costs, self.settings.seed, self.deadline.portion(0.4))

    def _finished(self, solution: Solution, *, split: bool) -> Plan:
        objective, self._solution = self.objective, solution
        plan = score_plan(
            objective.averages,
            objective.acceptance,
            solution.rows,
            solution.quantities if split else None,
            convolved=objective.convolved,
            drop_futile=objective.counts_good,
            unsorted=self.settings.unsorted,
            rule=self.settings.rule,
        )
        plan = replace(
            plan,
            rows=[row for row in plan.rows if row.quantity or not split],
            objective=objective.name,
            value=objective.value_of(plan),
            algorithm="exact" if split else name_of(self.settings.algorithm),
            seed=self.settings.seed,
        )
        if objective.counts_good and (objective.sampled or objective.convolved) and plan.shares != "guaranteed":
            plan = replace(plan, shares="sampled" if objective.sampled else "convolved")
        return _with_bound(plan, solution, objective)


def _with_bound(plan: Plan, solution: Solution, objective: Objective) -> Plan:
    if solution.bound is None or plan.value is None:
        return plan
    cost = objective.sign * plan.value
    if solution.optimal and (not objective.sampled or cost - solution.cost <= _NOISE * abs(cost)):
        return replace(plan, bound=plan.value, optimal=True)
    # The best of many noisy plans is lucky, so a sampled table's bound errs on the safe side.
    bound = objective.sign * min(solution.bound, cost)
    return replace(plan, bound=float(min(bound, plan.possible) if objective.counts_good else bound))


def plan_cost(plan: Plan) -> float:
    """The plan's objective, where less is better."""
    return math.inf if plan.value is None else OBJECTIVES[plan.objective].sign * plan.value


def best_of(plans: Sequence[Plan]) -> Plan:
    """The first plan of the least cost. Under a rule for rows, none may win by building far less than another."""
    if RowRule.of(plans[0]):
        enough = OBJECTIVES[plans[0].objective].least_made * max(plan.built for plan in plans)
        plans = [plan for plan in plans if plan.built >= enough]
    least = min(map(plan_cost, plans))
    return next(plan for plan in plans if plan_cost(plan) <= least + 1e-9 * abs(least))


def best_plans(objective: Objective, seed: int, deadline: Deadline, settings: SearchSettings | None = None) -> Plans:
    """The search's one-to-one plans, the best first, with no bound."""
    return search(screened(objective, deadline, split=False)[0], seed, deadline, settings)


def quick_rows(objective: Objective, seed: int) -> Combinations:
    """Nearly the best one-to-one rows, without those of padding and those that a rule bars."""
    rows = best_plans(objective, seed, Deadline(), BRIEF)[0]
    rows = rows[objective.bins.real(rows)]
    return np.asarray(rows[objective.figures(rows).values < 0] if isinstance(objective, RuledYield) else rows)
