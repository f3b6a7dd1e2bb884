"""Which bins to mate, as a pymoo problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError
from selective_assembly.model.bins import Bins
from selective_assembly.model.edges import place_edges
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study
from selective_assembly.operators.blocks import blocks_of
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.claims import score_plan
from selective_assembly.scoring.objectives import Objective, build_objective
from selective_assembly.scoring.shares import Shares

_EAGER_WORK = 2**25  # assemblies; a larger table is filled as a search asks for it


class ObjectiveProblem(Problem):  # type: ignore[misc]
    """One-to-one plans under objectives that are already set up on the same bins."""

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self._objectives = list(objectives)
        bins = objectives[0].bins
        self.blocks = bins.shape
        # Spread and loss would gain from pairing full bins with empty ones, so that is a constraint.
        has_empty = not all(capacity.all() for capacity in bins.capacities)
        constrained = has_empty and any(each.name != "yield" for each in objectives)
        super().__init__(
            n_var=sum(self.blocks),
            n_obj=len(objectives),
            n_ieq_constr=int(constrained),
            xl=0,
            xu=self.blocks[0] - 1,
            vtype=int,
        )

    def _rows(self, candidates: Any) -> Array:
        checked = blocks_of(self).checked(candidates)
        return checked.reshape(len(checked), len(self.blocks), -1).transpose(0, 2, 1)

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        rows = self._rows(X)
        figures = [objective.figures(rows) for objective in self._objectives]
        out["F"] = [objective.cost(own) for objective, own in zip(self._objectives, figures, strict=True)]
        if self.n_ieq_constr:
            out["G"] = self._objectives[0].idle_rows(figures[0])

    def canonical(self, candidates: Array) -> Array:
        """The same plans with their rows in the order of the first component's bins."""
        plans = candidates.reshape(len(candidates), len(self.blocks), -1)
        return np.take_along_axis(plans, plans[:, :1].argsort(axis=2), axis=2).reshape(candidates.shape)

    def row_costs(self, rows: Array) -> Array:
        """Costs for linear assignment. ``rows`` is plan by row by row by block; its diagonal is the plan."""
        objective = self._objectives[0]
        figures = objective.figures(rows)
        return objective.row_costs(figures, np.diagonal(figures, axis1=1, axis2=2).transpose(0, 2, 1))

    def decode(self, X: Any) -> Plan:
        """The plan for one candidate, scored afresh: it differs from ``F`` by the shares' sampling error."""
        if X is None or len(rows := self._rows(X)) != 1:
            raise ValueError("decode takes one candidate. Pass result.X, or one row of it if it has several.")
        objective = self._objectives[0]
        return replace(score_plan(objective.shares, objective.acceptance, rows[0]), objective=objective.name)


class BinCombinationProblem(ObjectiveProblem):
    """Find the one-to-one plan with the most good assemblies, or the least spread or loss.

    ``X`` is the components' 0-based permutations end to end, in the study's order; position r of each makes
    row r. ``F`` is minus the expected good assemblies for the objective "yield". Several objectives, such
    as ``("yield", "spread")``, make a problem for NSGA2. Components with fewer bins get empty ones.
    """

    def __init__(
        self,
        study: Study,
        lot: Lot,
        bins: int | Mapping[str, int] = 5,
        mating: str = "random",
        *,
        binning: str = "equal-count",
        objective: str | Sequence[str] = "yield",
    ) -> None:
        names = [objective] if isinstance(objective, str) else list(objective)
        if not names:
            raise InputError("objective is empty. Give yield, spread, loss or several of them.")
        super().__init__(build_objectives(study, lot, bins, mating, binning, names))
        self._binning = binning
        for each in self._objectives:
            if each.fits and each.combinations * min(each.points, each.shares.assemblies) <= _EAGER_WORK:
                each.table()

    def decode(self, X: Any) -> Plan:
        return replace(super().decode(X), binning=self._binning)


def build_objectives(
    study: Study, lot: Lot, bins: int | Mapping[str, int], mating: str, binning: str, names: Sequence[str]
) -> list[Objective]:
    shares = Shares(Bins(study, lot, place_edges(study, lot, bins, binning), padded=True), mating)
    acceptance = Acceptance.for_lot(study, lot)
    return [build_objective(name, shares, acceptance) for name in names]


def objective_of(problem: ObjectiveProblem) -> Objective:
    """For the solvers, which read the same figures as the problem does."""
    return problem._objectives[0]
