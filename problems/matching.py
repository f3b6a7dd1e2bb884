"""Which parts go into each assembly, as a pymoo problem."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from selective_assembly.arrays import Array, Assemblies, Rows
from selective_assembly.errors import InputError, check_choice, check_count, quote
from selective_assembly.matching.bounds import upper_bound
from selective_assembly.matching.goals import SIDES
from selective_assembly.matching.instance import Instance
from selective_assembly.matching.match import match_parts, picks_of
from selective_assembly.matching.picks import Picks
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.lot import Lot, require_readings, usable_parts
from selective_assembly.model.study import Study
from selective_assembly.operators.blocks import blocks_of
from selective_assembly.scoring.acceptance import Acceptance


class MatchingProblem(Problem):  # type: ignore[misc]
    """Match parts one by one: pairs, packs, or the order of a rotor's blades.

    ``X`` is one 0-based permutation of each component's usable parts, end to end. The assemblies take their parts
    from the start of each, ``per_assembly`` at a time, and the rest are left over. Assemblies are judged by their
    readings, with no allowance for a gauge.

    Args:
        study: What is assembled.
        lot: The parts.
        count: How many assemblies to make. By default all that are possible.
        objective: "good", for minus the good assemblies; or a characteristic's name, for the loss of its aim over all
            the assemblies: minus the least value, the greatest, their range or their total. A tuple gives several.
            Without "good", any limits are a constraint: ``G`` is the number of assemblies outside them.

    Example:
        >>> import selective_assembly as sa
        >>> from pymoo.optimize import minimize
        >>> play = {"formula": "bore - pin", "lower": 0.01, "upper": 0.03}
        >>> study = sa.Study.from_mapping({"components": {"bore": {}, "pin": {}}, "characteristics": {"play": play}})
        >>> readings = {"bore": [10.02, 10.08, 10.03, 10.07], "pin": [10.05, 10.00, 10.01, 10.06]}
        >>> lot = sa.Lot.from_arrays(study, readings)
        >>> problem = sa.MatchingProblem(study, lot)
        >>> result = minimize(problem, sa.HarmonySearch(), ("n_eval", 200), seed=1)
        >>> problem.decode(result.X).assemblies
        4
    """

    def __init__(
        self, study: Study, lot: Lot, *, count: int | None = None, objective: str | Sequence[str] = "good"
    ) -> None:
        self.objectives = [objective] if isinstance(objective, str) else list(objective)
        self._aimed = {
            characteristic.name: characteristic for characteristic in study.characteristics if characteristic.aim
        }
        if not self.objectives or len(set(self.objectives)) < len(self.objectives):
            raise InputError(f'The objective cannot be {quote(objective)}. Give "good" or names, each at most once.')
        for name in self.objectives:
            check_choice("objective", name, ["good", *self._aimed])
        require_readings(lot, "Matching part by part", "Use BinCombinationProblem, which mates whole grades.")
        self._lot, self._count = lot, None if count is None else check_count("count", count, 1)
        values = [parts.values for parts in usable_parts(study, lot)]
        self._instance = instance = Instance(Acceptance.for_lot(study, lot), values, self._count)
        self.blocks = tuple(instance.counts)
        has_limits = any(characteristic.limits for characteristic in study.characteristics)
        super().__init__(
            n_var=sum(self.blocks),
            n_obj=len(self.objectives),
            n_ieq_constr=int(has_limits and "good" not in self.objectives),
            xl=0,
            xu=np.repeat(self.blocks, self.blocks) - 1,
            vtype=int,
        )

    def _rows(self, X: Any) -> Rows:
        """The parts of each candidate's assemblies: candidate by assembly by place."""
        blocks, instance = blocks_of(self), self._instance
        candidates = blocks.checked(X)
        taken = (
            candidates[:, start : start + instance.wanted * len(places)].reshape(-1, instance.wanted, len(places))
            for start, places in zip(blocks.starts, instance.places_of, strict=True)
        )
        return np.concatenate(list(taken), axis=2)

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        rows = self._rows(X)
        assemblies = self._instance.assemblies(rows)
        good = np.broadcast_to(self._instance.acceptance.passes(assemblies), rows.shape[:2]).sum(axis=1)
        out["F"] = [-good if name == "good" else self._losses(name, assemblies) for name in self.objectives]
        if self.n_ieq_constr:
            out["G"] = self._instance.wanted - good

    def _losses(self, name: str, assemblies: Assemblies) -> Array:
        characteristic = self._aimed[name]
        values = np.broadcast_to(evaluate(characteristic.formula, assemblies), assemblies[0].shape[1:])
        sides = SIDES[str(characteristic.aim)]
        with np.errstate(invalid="ignore"):
            losses = sum((side * values).max(axis=1) for side in sides) if sides else values.sum(axis=1)
        return np.where(np.isnan(losses), np.inf, losses)

    def decode(self, X: Any) -> Picks:
        """Turn a candidate into picks.

        Args:
            X: One candidate, such as ``result.X``.

        Returns:
            Its good assemblies, with a bound on the count that needs no search.
        """
        if X is None or len(rows := self._rows(X)) != 1:
            raise ValueError("decode takes one candidate. Pass result.X, or one row of it if it has several.")
        instance = self._instance
        orders = [np.arange(count) for count in instance.counts]
        unknown = [-math.inf] * len(self._aimed)
        return picks_of(instance, self._lot, rows[0], orders, upper_bound(instance), unknown, count=self._count)


def matching_bound(problem: MatchingProblem, time_limit: float) -> tuple[float, bool] | None:
    """What ``match_parts`` proves of a problem of one objective: an F that none is below, and whether it is met."""
    instance, (name,) = problem._instance, problem.objectives
    picks = match_parts(instance.study, problem._lot, count=problem._count, time_limit=time_limit)
    if name == "good":
        return -picks.bound, picks.optimal
    aim = next((aim for aim in picks.aims if aim.characteristic == name), None)
    # A gauge's margin, or fewer assemblies, make it a bound of another problem.
    if aim is None or aim.bound is None or picks.assemblies < instance.wanted or picks.false_accepts is not None:
        return None
    return -aim.bound if aim.aim == "high" else aim.bound, aim.optimal
