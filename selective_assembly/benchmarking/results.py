"""What a comparison keeps."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from selective_assembly.assignment.packing import PROVEN_GAP


@dataclass(frozen=True)
class CaseRecord:
    """``study``, ``bins`` and ``objective`` are None for a problem that is not a bin plan."""

    name: str
    study: str | None
    tolerance: float | None
    bins: int | None
    objective: str | None
    settings: dict[str, str]


@dataclass(frozen=True)
class AlgorithmRecord:
    name: str
    descends: bool  # whether it reads rows outside its evaluations
    settings: dict[str, str]


@dataclass(frozen=True)
class Grid:
    """One of ``budget`` (evaluations) and ``seconds`` is set."""

    cases: list[CaseRecord]
    algorithms: list[AlgorithmRecord]
    seeds: list[int]
    budget: int | None
    seconds: float | None


@dataclass(frozen=True)
class Reference:
    """An F to measure gaps from. ``kind`` is "proven", "given", "bound" or "best known"."""

    value: float | None
    kind: str
    time_limit: float | None = None  # that the proof of a bound ran out of


@dataclass(frozen=True)
class Run:
    """``value`` is the least feasible F within the budget, if any. ``curve`` holds gains: evaluations, seconds, F."""

    case: str
    algorithm: str
    seed: int
    value: float | None
    candidate: list[int] | None
    evaluations: int
    seconds: float
    curve: list[tuple[int, float, float]]
    versions: dict[str, str]


@dataclass(frozen=True)
class Failure:
    case: str
    algorithm: str
    seed: int
    error: str


@dataclass(frozen=True, repr=False)
class Comparison:
    """The runs, by case, then algorithm, then seed."""

    grid: Grid
    runs: list[Run]
    failures: list[Failure]
    _known: dict[str, Reference]

    @cached_property
    def references(self) -> dict[str, Reference]:
        """By case. Where nothing is proven or given, the best run stands in."""
        references = {}
        for case in self.grid.cases:
            reference = self._known.get(case.name)
            if reference is None or reference.value is None:
                values = (run.value for run in self.select(case=case.name) if run.value is not None)
                reference = Reference(min(values, default=None), "best known")
            references[case.name] = reference
        return references

    def select(self, case: str | None = None, algorithm: str | None = None) -> list[Run]:
        return [run for run in self.runs if case in (None, run.case) and algorithm in (None, run.algorithm)]

    def gap(self, case: str, value: float | None) -> float:
        """How far an F is above the reference, as a fraction of it (or of 1, if it is 0). Infinite for None."""
        reference = self.references[case].value
        if value is None or reference is None:
            return math.inf
        gap = (value - reference) / (abs(reference) or 1.0)
        # Rounded, because the same plan in another order sums to another last digit.
        return 0.0 if abs(gap) <= PROVEN_GAP else round(gap, 10)

    def rows(self) -> list[dict[str, Any]]:
        """The rows of runs.csv. For yield, ``value`` and ``optimum`` count good assemblies; otherwise they are F."""
        cases = {case.name: case for case in self.grid.cases}
        rows = []
        for run in self.runs:
            case, reference = cases[run.case], self.references[run.case]
            value, optimum = (
                None if each is None else float(f"{0.0 - each if case.objective == 'yield' else each:.12g}")
                for each in (run.value, reference.value)
            )
            rows.append(
                {
                    "algorithm": run.algorithm,
                    "bins": case.bins,
                    "tolerance": case.tolerance,
                    "seed": run.seed,
                    "assemblies": value if case.objective == "yield" else None,
                    "optimum": optimum,
                    "evaluations": run.evaluations,
                    "seconds": round(run.seconds, 6),
                    "study": case.study,
                    "case": case.name,
                    "value": value,
                    "gap": None if value is None else self.gap(run.case, run.value),
                    "optimum_kind": reference.kind,
                }
            )
        return rows

    def __repr__(self) -> str:
        return f"Comparison({len(self.grid.cases)} cases, {len(self.runs)} runs, {len(self.failures)} failures)"
