"""What a matching gives: the picks, with their bounds."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.errors import quote
from selective_assembly.matching.goals import Aims
from selective_assembly.matching.shortage.advice import Shortage, find_shortage
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.lot import Parts
from selective_assembly.model.study import Study
from selective_assembly.notebook import flat_record, html_table
from selective_assembly.scoring.acceptance import Acceptance


@dataclass(frozen=True)
class AimResult:
    """How far the picks follow one characteristic's aim.

    Attributes:
        characteristic: Its name.
        aim: "high", "low", "equal" or "least-total". A target with no limits has the aim "nearest", whose figures are
            distances from that target.
        value: What the aim is about: the least value, the greatest, the range between them, or the total.
        least: The characteristic's least value in any assembly.
        greatest: Its greatest.
        bound: No matching of as many good assemblies has a better ``value``, whatever its other aims come to.
            None if no bound is known.
        optimal: Whether ``value`` meets the bound.
    """

    characteristic: str
    aim: str
    value: float
    least: float
    greatest: float
    bound: float | None
    optimal: bool


@dataclass(frozen=True, eq=False, repr=False)
class Picks:
    """The result of ``match_parts``: assemblies whose readings meet the limits, and the parts that are in none.

    Attributes:
        parts: For each place in an assembly ("hub", or "roller[1]" and "roller[2]"), its part in each assembly.
        values: For each characteristic, its value in each assembly.
        leftovers: For each component, the usable parts that are in no assembly.
        assemblies: How many there are.
        possible: How many the lot would make if every one were good.
        bound: No matching makes more good assemblies. It is never above ``count``.
        false_accepts: How many are expected to be truly out of spec; None without ``gauge_sigma``.
        notes: Sentences for the user.
        count: How many were asked for; None for as many as can be made.
        aims: An ``AimResult`` for each characteristic that has an aim; none if there is no assembly.
    """

    parts: dict[str, Parts]
    values: dict[str, Array]
    leftovers: dict[str, Parts]
    assemblies: int
    possible: int
    bound: int
    false_accepts: float | None
    notes: tuple[str, ...]
    _acceptance: Acceptance
    count: int | None = None
    aims: tuple[AimResult, ...] = ()

    @property
    def optimal(self) -> bool:
        """Whether the number of assemblies is proven the most. Each of ``aims`` has an ``optimal`` of its own."""
        return self.assemblies == self.bound

    @property
    def expected_good(self) -> float:
        """The assemblies, less the false accepts."""
        return self.assemblies - (self.false_accepts or 0.0)

    @property
    def rows(self) -> list[dict[str, str]]:
        """Each assembly's ids, by place."""
        columns = [parts.ids for parts in self.parts.values()]
        return [dict(zip(self.parts, ids, strict=True)) for ids in zip(*columns, strict=True)]

    @cached_property
    def shortage(self) -> Shortage | None:
        """The component that ran short and the sizes of it that the leftovers need, if any would help."""
        return None if self.assemblies == self.count else find_shortage(self._acceptance, self.leftovers)

    def records(self) -> list[dict[str, Any]]:
        """A flat dict for each assembly, as ``pandas.DataFrame`` takes them: its ids, then its characteristics."""
        values = zip(*(column.tolist() for column in self.values.values()), strict=True)
        return [
            flat_record(ids, dict(zip(self.values, own, strict=True)))
            for ids, own in zip(self.rows, values, strict=True)
        ]

    def _repr_html_(self) -> str:
        return html_table(repr(self), self.records())

    def __repr__(self) -> str:
        proof = "proven optimal" if self.optimal else f"bound {self.bound}"
        if self.aims:
            proof = "count proven" if self.optimal else proof
            proof += ", aims proven" if all(aim.optimal for aim in self.aims) else ", aims best found"
        return f"Picks({self.assemblies} assemblies of {self.possible} possible, {proof})"


def search_notes(study: Study, guarded: Study, count: int | None, made: int) -> list[str]:
    """Sentences for fewer assemblies than ``count``, and for the margins that ``guarded`` adds to the study."""
    notes = [f"Only {made:,} of the {count:,} asked for were made."] if count is not None and made < count else []
    if guarded.characteristics == study.characteristics:
        return notes
    kept = ", ".join(
        f"{characteristic.guard_band:.3g} for {quote(characteristic.name)}"
        for characteristic in guarded.characteristics
        if characteristic.guard_band
    )
    note = f"To allow for the gauge, the picks keep a margin inside the limits: {kept}."
    if any(characteristic.aim for characteristic in study.characteristics):
        note += " The aims' bounds are for matchings that keep it too."
    return [*notes, note]


def aim_results(acceptance: Acceptance, assemblies: Assemblies, lower_bounds: list[float]) -> tuple[AimResult, ...]:
    """How far the picks follow each aim. ``lower_bounds`` has, for each aim, a loss that no matching gets below."""
    if not assemblies[0].shape[1]:
        return ()
    results = []
    for aim, lower_bound in zip(Aims(acceptance).aims, lower_bounds, strict=True):
        characteristic, reached = acceptance.study.characteristics[aim.index], evaluate(aim.formula, assemblies)
        loss, optimal = aim.loss(reached), aim.is_met(assemblies, lower_bound)
        if optimal:
            lower_bound = loss  # the same decimal, without the binary noise
        unit = {"high": -1, "least-total": len(reached)}.get(str(characteristic.aim), 1)  # from a loss to a value
        results.append(
            AimResult(
                characteristic=characteristic.as_stated.name,
                aim=str(characteristic.as_stated.aim or "nearest"),
                value=unit * loss + 0.0,
                least=float(reached.min()),
                greatest=float(reached.max()),
                bound=float(unit * lower_bound) + 0.0 if math.isfinite(lower_bound) else None,
                optimal=optimal,
            )
        )
    return tuple(results)
