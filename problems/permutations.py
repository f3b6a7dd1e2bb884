"""Any costs of an assignment as a pymoo problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection

from selective_assembly.algorithms import ALGORITHMS
from selective_assembly.algorithms.base import PAPER_BUDGET
from selective_assembly.algorithms.building import build_algorithm, seeded_globals
from selective_assembly.algorithms.random_keys import KeyedProblem, RandomKeys
from selective_assembly.arrays import Array, Plans
from selective_assembly.assignment.costs import Costs
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import step_on
from selective_assembly.assignment.programme import Solution, solution_of
from selective_assembly.assignment.search import best_distinct, in_order
from selective_assembly.assignment.solver import bound_beside, solve
from selective_assembly.errors import check_choice
from selective_assembly.operators.blocks import blocks_of, candidates_of, plans_of

OWN_SOLVERS = ("auto", "hybrid", "exact")  # "hybrid" is the earlier name of "auto"
SOLVERS = tuple(dict.fromkeys(("auto", *ALGORITHMS, "exact")))


@dataclass(frozen=True)
class FrontSettings:
    """When ``pareto_front`` works the optimum out unasked. pymoo calls it for every verbose run."""

    proven_entries: int = 1_500  # of a table, up to which it goes on to a proof
    tried_entries: int = 10_000  # up to which it sees whether the default's plan meets its bound
    seconds: float = 1.0


_FRONT = FrontSettings()


class CostsProblem(Problem):  # type: ignore[misc]
    """One-to-one plans under one or several costs with the same capacities.

    Attributes:
        blocks: The sizes of the permutations that stand end to end in a candidate.
        known_optimum: The least F, once it is proven or if you set it.
    """

    def __init__(self, all_costs: Sequence[Costs]) -> None:
        self._all_costs = list(all_costs)
        self.blocks = all_costs[0].shape
        self.known_optimum: float | None = None
        self._optimal_candidate: Array | None = None
        self._front_tried = False
        super().__init__(
            n_var=sum(self.blocks),
            n_obj=len(all_costs),
            n_ieq_constr=int(any(costs.constrained for costs in all_costs)),
            xl=0,
            xu=self.blocks[0] - 1,
            vtype=int,
        )

    def _plans(self, candidates: Any) -> Plans:
        return plans_of(blocks_of(self).checked(candidates), len(self.blocks))

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        plans = self._plans(X)
        figures = [costs.figures(plans) for costs in self._all_costs]
        out["F"] = [costs.rule.total(found) for costs, found in zip(self._all_costs, figures, strict=True)]
        if self.n_ieq_constr:
            out["G"] = max(costs.needed for costs in self._all_costs) - figures[0].quantities.sum(axis=1)

    def canonical(self, candidates: Array) -> Array:
        """The same plans, with their rows in the order of the first block."""
        return candidates_of(in_order(plans_of(candidates, len(self.blocks))))

    def row_costs(self, rows: Array) -> Array:
        """The costs of single rows, whose sum falls as a plan improves.

        Args:
            rows: Plan by row by row by block, with each plan on its diagonal. Yield and tables of costs take any
                shape whose last axis is the blocks.

        Returns:
            An array without the last axis.
        """
        return self._all_costs[0].rule.step_costs(self._all_costs[0].figures(rows))

    def _descent_step(self, plans: Plans, moved: Array) -> tuple[Array, Array]:
        return step_on(self._all_costs[0])(plans, moved)

    def pareto_front(self, *_: Any, time_limit: float | None = None, **__: Any) -> Array | None:
        """The proven least F of a problem with one objective.

        Args:
            time_limit: Seconds to spend on a proof. Without it, one is only tried where it is cheap.

        Returns:
            An array of one row and one column, or None if the optimum is not known.
        """
        costs, entries = self._all_costs[0], math.prod(self.blocks)
        # A subclass may score plans otherwise, so our proofs say nothing of it.
        provable = self.n_obj == 1 and costs.fits and type(self)._evaluate is CostsProblem._evaluate
        cheap = not self._front_tried and costs.table is not None and entries <= _FRONT.tried_entries
        if self.known_optimum is None and provable and (time_limit or cheap):
            self._front_tried = True
            prove = bool(time_limit) or entries <= _FRONT.proven_entries
            if (best := solve(costs, 1, Deadline.after(time_limit or _FRONT.seconds), prove=prove)).optimal:
                self.known_optimum, self._optimal_candidate = best.cost, candidates_of(best.rows[None])
        return None if self.known_optimum is None else np.array([[self.known_optimum]])

    def pareto_set(self, *_: Any, time_limit: float | None = None, **__: Any) -> Array | None:
        """A candidate that reaches ``pareto_front``, as an array of one row; None unless it was worked out here."""
        self.pareto_front(time_limit=time_limit)
        return self._optimal_candidate


def costs_of(problem: CostsProblem) -> list[Costs]:
    """A problem's costs, for the solvers, which so read the same figures as the problem does."""
    return problem._all_costs


def check_solver(algorithm: Any) -> None:
    """Refuse an unknown name of a solver. Anything but a name is checked when it is built."""
    if isinstance(algorithm, str) or not (callable(algorithm) or isinstance(algorithm, Algorithm | RandomKeys)):
        check_choice("algorithm", algorithm, SOLVERS)


def solve_by(algorithm: Any, costs: Costs, seed: int, deadline: Deadline) -> Solution:
    """Solve by one of ``SOLVERS``, or by a user's algorithm.

    Its plan stays its own however it compares, and has the programme's bound.
    """
    if algorithm in OWN_SOLVERS:
        return solve(costs, seed, deadline, prove=algorithm == "exact")
    if costs.fits:
        costs.fill()
    if isinstance(algorithm, str):
        starts = costs.starting_plans(seed, deadline.portion(0.3))
        algorithm = ALGORITHMS[algorithm](sampling=None if starts is None else candidates_of(starts))
    found = _best_candidates(algorithm, CostsProblem([costs]), seed, deadline.left / 2)
    # The fullest plan stands in if the baseline found none that makes enough.
    plans = [*plans_of(found, len(costs.shape)), *([costs.fullest_plan] if costs.constrained else [])]
    solution = solution_of(costs, best_distinct(costs, np.array(plans))[0])
    bound = bound_beside(costs, solution, deadline)
    if bound is not None and math.isclose(solution.cost, bound, rel_tol=1e-12):
        bound = solution.cost
    return replace(solution, bound=bound)


def _best_candidates(entry: Any, problem: CostsProblem, seed: int, seconds: float) -> Array:
    stops = [get_termination("n_eval", PAPER_BUDGET), get_termination("time", min(max(seconds, 1e-3), 1e9))]
    keyed = KeyedProblem(problem) if isinstance(entry, RandomKeys) else None
    with seeded_globals(seed):
        search = build_algorithm(entry, problem)
        search.setup(keyed or problem, termination=TerminationCollection(*stops), seed=seed).run()
    best = search.opt.get("X")
    return blocks_of(problem).checked(keyed.permutations(best) if keyed else best)
