"""A plan: edges, and which bins go together."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NotRequired

import numpy as np
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from selective_assembly.arrays import Array
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.component import Component
from selective_assembly.model.study import Study
from selective_assembly.notebook import flat_record, html_table


class ComponentRecord(TypedDict):
    nominals: dict[str, float | None]
    sort_by: str
    per_assembly: int
    values: NotRequired[dict[str, dict[str, float]]]  # by dimension, where it has a table of them


class CharacteristicRecord(TypedDict):
    formula: str | None
    lower: float | str | None  # text if it varies by part
    upper: float | str | None


class StudyRecord(TypedDict):
    """What a plan records of its study, to recognise it later."""

    name: str
    components: dict[str, ComponentRecord]
    characteristics: dict[str, CharacteristicRecord]


@dataclass(frozen=True)
class Row:
    bins: dict[str, int]  # counted from 1
    quantity: int
    good: float  # expected


@dataclass(frozen=True)
class SweepPoint:
    """The best plan found for one bin count."""

    bins: int
    assemblies: float
    spread: float | None = None
    loss: float | None = None
    value: float | None = None  # of the plan's objective

    @classmethod
    def of(cls, plan: "Plan", bins: int) -> "SweepPoint":
        return cls(bins, plan.assemblies, plan.spread, plan.loss, plan.value)


@dataclass(frozen=True)
class HeldOut:
    """Good assemblies as fractions of the possible, for edges placed on one half of the lot."""

    fitted: float  # on that half
    held_out: float  # on the other half
    equal_count: float  # on the other half, with equal-count edges


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """The result of ``plan_bins``: edges and rows, with what to expect of them on one lot.

    Attributes:
        study: What ``apply_plan`` recognises the study by.
        edges: For each component, its bins' boundaries, ascending.
        rows: Which bins go together. Rows of quantity 0 come last, and are not built.
        assemblies: The good assemblies expected.
        possible: The most assemblies that the parts could make.
        unsorted: The good assemblies expected without sorting.
        counted: Whether ``assemblies`` comes from listing every assembly that the rows can make.
        counts: The parts in each bin.
        surplus: Each component's parts that stay in their bins.
        rejects: Its parts outside their own tolerance.
        outside: Its parts outside the edges of an applied plan.
        spread: The worst-case range of the characteristic over the rows, where it has one.
        loss: The mean squared deviation from the target, where there is one.
        false_accepts: Assemblies expected to read as good but be out of spec, given ``gauge_sigma``.
        simulated: Whether the lot is.
        mating, objective, split, binning, algorithm, seed, min_share, guaranteed: As given to ``plan_bins``.
        bound: No plan of this kind on these edges has a better ``value``. None if none is known.
        optimal: Whether this plan is proven to reach the bound.
        sweep: The best plan found for each bin count tried.
        split_assemblies: What ``split=True`` would make at least, where that may be more.
        afresh_assemblies: From ``apply_plan``: what a new plan of as many bins would make.
        held_out: For optimal edges, how they do on parts that they were not fitted to.
        notes: What else to know.
        shares: How the shares were worked out: "counted", "convolved" or "sampled"; or "guaranteed", where
            the edges show that each is 1.
        value: The objective's: ``assemblies``, ``spread`` or ``loss``.
    """

    study: StudyRecord
    edges: dict[str, list[float]]
    rows: list[Row]
    assemblies: float
    possible: int
    unsorted: float
    counted: bool
    counts: dict[str, list[int]]
    surplus: dict[str, int]
    rejects: dict[str, int]
    outside: dict[str, int]
    spread: float | None
    loss: float | None
    false_accepts: float | None
    simulated: bool
    mating: str
    objective: str = "yield"
    split: bool = False
    binning: str = "equal-count"
    algorithm: str | None = None
    seed: int | None = None
    bound: float | None = None
    optimal: bool = False
    sweep: list[SweepPoint] = field(default_factory=list)
    split_assemblies: float | None = None
    afresh_assemblies: float | None = None
    held_out: HeldOut | None = None
    notes: list[str] = field(default_factory=list)
    shares: str | None = None
    value: float | None = None
    min_share: float | None = None
    guaranteed: bool = False

    @property
    def built(self) -> int:
        """The assemblies that the rows make, good or not."""
        return sum(row.quantity for row in self.rows)

    @property
    def bins(self) -> int:
        """The most bins that any component has."""
        return max(map(len, self.edges.values())) - 1

    def records(self) -> list[dict[str, Any]]:
        """A flat dict for each row, for ``pandas.DataFrame``: its bins, ``quantity`` and expected ``good``."""
        return [flat_record(row.bins, {"quantity": row.quantity, "good": row.good}) for row in self.rows]

    def _repr_html_(self) -> str:
        return html_table(repr(self), self.records())

    def __repr__(self) -> str:
        return (
            f"Plan({self.bins} bins, {len(self.rows)} rows, {self.assemblies:.1f} good assemblies expected of "
            f"{self.possible}, {'proven optimal' if self.optimal else 'not proven optimal'})"
        )


def edges_of(study: Study, plan: Plan) -> list[Array]:
    return [np.array(plan.edges[name]) for name in study.names]


def combinations_of(study: Study, rows: Sequence[Row]) -> Array:
    """A plan's rows as an array of 0-based bins, row by component."""
    numbers = np.array([[row.bins[name] - 1 for name in study.names] for row in rows], dtype=int)
    return numbers.reshape(-1, len(study.names))


def describe_study(study: Study) -> StudyRecord:
    return {
        "name": study.name,
        "components": {component.name: _describe_component(component) for component in study.components},
        "characteristics": {stated.name: _describe_characteristic(stated) for stated in study.stated},
    }


def _describe_component(component: Component) -> ComponentRecord:
    record: ComponentRecord = {
        "nominals": {dimension.label: dimension.nominal for dimension in component.dimensions},
        "sort_by": component.sort_dimension.label,
        "per_assembly": component.per_assembly,
    }
    if values := {dimension.label: dict(dimension.values) for dimension in component.dimensions if dimension.values}:
        record["values"] = values
    return record


def _describe_characteristic(stated: Characteristic) -> CharacteristicRecord:
    varying = {limit.key: limit.full_text for limit in stated.varying}
    return {
        "formula": stated.text,
        "lower": varying.get("lower", stated.lower),
        "upper": varying.get("upper", stated.upper),
    }
