"""Which bins to mate, as a pymoo problem."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, quote
from selective_assembly.limits import MAX_BINS
from selective_assembly.model.bins import Bins
from selective_assembly.model.edges import place_edges
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan
from selective_assembly.model.study import Study
from selective_assembly.problems.permutations import CostsProblem
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.claims import score_plan
from selective_assembly.scoring.objectives import Objective, build_objective

_EAGER_WORK = 2**25  # assemblies; the combinations of a dearer table are worked out as a search asks for them


class ObjectiveProblem(CostsProblem):
    """One-to-one plans under objectives that are already set up on the same bins."""

    def __init__(self, objectives: Sequence[Objective]) -> None:
        super().__init__(objectives)
        self._objectives = list(objectives)

    def decode(self, X: Any) -> Plan:
        """Turn a candidate into a plan.

        Args:
            X: One candidate, such as ``result.X``.

        Returns:
            The plan with all of its rows. Where shares are sampled it is scored on fresh points, so it differs
            from ``F`` by their error.
        """
        if X is None or len(plans := self._plans(X)) != 1:
            raise ValueError("decode takes one candidate. Pass result.X, or one row of it if it has several.")
        objective = self._objectives[0]
        plan = score_plan(objective.averages, objective.acceptance, plans[0], convolved=objective.convolved)
        return replace(plan, objective=objective.name, value=objective.value_of(plan))


class BinCombinationProblem(ObjectiveProblem):
    """Find the one-to-one plan with the most good assemblies, or the least spread or loss.

    ``X`` is the components' 0-based permutations end to end, in the study's order; position r of each makes
    row r. ``F`` is minus the expected good assemblies, or the spread or the loss. Those two come with a constraint
    where bins are unequal: ``G`` is how far a plan falls short of 95 % of the most assemblies that any plan makes.

    Args:
        study: What is assembled.
        lot: The parts.
        bins: A count, or one for each component. Components with fewer bins get empty ones.
        mating: "random", or "rank" to mate the smallest parts of a row's bins, then the next smallest.
        binning: "equal-count" or "equal-width".
        objective: "yield", "spread" or "loss". Several, such as ``("yield", "spread")``, make a problem for NSGA2.
        edges: Rising edges of your own, by component. Parts outside them are in no bin. Any other component is cut
            by ``bins`` and ``binning``.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> study = sa.load_study("hole-shaft")
        >>> lot = sa.simulate_lot(study, 200, seed=1)
        >>> problem = sa.BinCombinationProblem(study, lot, bins=3)
        >>> result = minimize(problem, sa.HarmonySearch(), ("n_eval", 200), seed=1)
        >>> [list(row.bins.values()) for row in problem.decode(result.X).rows]
        [[1, 1], [2, 2], [3, 3]]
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
        edges: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        names = [objective] if isinstance(objective, str) else list(objective)
        if not names:
            raise InputError("objective is empty. Give yield, spread, loss or several of them.")
        super().__init__(build_objectives(study, lot, bins, mating, binning, names, edges))
        self._binning = "fixed" if edges and len(edges) == len(study.names) else binning
        for warning in self._objectives[0].averages.gauge.warnings:
            warnings.warn(warning, stacklevel=2)
        for costs in self._objectives:
            if costs.fits and math.prod(costs.shape) * costs.drawn <= _EAGER_WORK:
                costs.fill()

    def decode(self, X: Any) -> Plan:
        return replace(super().decode(X), binning=self._binning)


def build_objectives(
    study: Study,
    lot: Lot,
    bins: int | Mapping[str, int],
    mating: str,
    binning: str,
    names: Sequence[str],
    edges: Mapping[str, Sequence[float]] | None = None,
) -> list[Objective]:
    placed = place_edges(study, lot, bins, binning)
    for name, own in (edges or {}).items():
        placed[study.index(name)] = _checked_edges(name, own, lot)
    averages = Averages(Bins(study, lot, placed, padded=True), mating)
    acceptance = Acceptance.for_lot(study, lot)
    return [build_objective(name, averages, acceptance) for name in names]


def _checked_edges(name: str, given: Sequence[float], lot: Lot) -> Array:
    try:
        edges = np.array(given, dtype=float)
    except (TypeError, ValueError):
        edges = np.empty(0)
    are_rising = edges.ndim == 1 and np.isfinite(edges).all() and (np.diff(edges) > 0).all()
    if not are_rising or not 2 <= len(edges) <= MAX_BINS + 1:
        raise InputError(f"The edges of {name} cannot be {quote(given)}. Give 2 to {MAX_BINS + 1} rising numbers.")
    readings = lot.parts[name].readings
    if not ((readings >= edges[0]) & (readings <= edges[-1])).any():
        raise InputError(f"No part of {name} lies within its edges. Give sizes, such as {readings[0]:g}.")
    return edges


def objective_of(problem: ObjectiveProblem) -> Objective:
    """A problem's first objective, for those who need its bins and its study."""
    return problem._objectives[0]
