"""A plan: edges, and which bins go together."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from selective_assembly.arrays import Array
from selective_assembly.model.study import Study


class ComponentRecord(TypedDict):
    nominals: dict[str, float | None]
    sort_by: str
    per_assembly: int


class CharacteristicRecord(TypedDict):
    formula: str | None
    lower: float | None
    upper: float | None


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


@dataclass(frozen=True)
class HeldOut:
    """Good assemblies as fractions of the possible, for edges placed on one half of the lot."""

    fitted: float  # on that half
    held_out: float  # on the other half
    equal_count: float  # on the other half, with equal-count edges


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """Edges and rows, with what to expect of them on one lot. docs/formats.md explains each field."""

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

    @property
    def bins(self) -> int:
        """The most bins that any component has."""
        return max(map(len, self.edges.values())) - 1

    def __repr__(self) -> str:
        return (
            f"Plan({self.bins} bins, {len(self.rows)} rows, {self.assemblies:.1f} good assemblies expected of "
            f"{self.possible}, {'proven optimal' if self.optimal else 'not proven optimal'})"
        )


def edges_of(study: Study, plan: Plan) -> list[Array]:
    return [np.array(plan.edges[name]) for name in study.names]


def combinations_of(study: Study, rows: Sequence[Row]) -> Array:
    """0-based bins, row by component."""
    numbers = np.array([[row.bins[name] - 1 for name in study.names] for row in rows], dtype=int)
    return numbers.reshape(-1, len(study.names))


def plan_cost(plan: Plan) -> float:
    """The plan's objective, where less is better."""
    value = {"yield": -plan.assemblies, "spread": plan.spread, "loss": plan.loss}[plan.objective]
    return float("inf") if value is None else value


def describe_study(study: Study) -> StudyRecord:
    return {
        "name": study.name,
        "components": {
            each.name: {
                "nominals": {dimension.label: dimension.nominal for dimension in each.dimensions},
                "sort_by": each.sort_dimension.label,
                "per_assembly": each.per_assembly,
            }
            for each in study.components
        },
        "characteristics": {
            each.name: {"formula": each.text, "lower": each.lower, "upper": each.upper}
            for each in study.characteristics
        },
    }
