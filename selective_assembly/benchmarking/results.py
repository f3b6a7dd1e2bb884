"""What a comparison keeps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import median
from typing import Any, TypeAlias

from selective_assembly.notebook import html_table
from selective_assembly.scoring.objectives import counts_good, is_maximised

Gain: TypeAlias = tuple[int, float, float]  # evaluations, seconds, F
Candidate: TypeAlias = list[int | float]  # an X; of mixed variables in their order, with a choice as its index
Arrival: TypeAlias = tuple[int, float, list[float]]  # evaluations, seconds, F of each objective

_PROVEN_GAP = 1e-6  # relative; stored references are proven to this
_GAP_DIGITS = 10  # the same plan in another order sums to another last digit
_NEAR_ZERO = 1e-3  # of the F that runs begin with


@dataclass(frozen=True)
class CaseRecord:
    """A case without its problem.

    Attributes:
        name: The case's name.
        study: The study's name. It, ``bins`` and ``objective`` are None for a problem that is not a bin plan.
        tolerance: Of the only characteristic, if there is one.
        bins: The most bins that a component has.
        objective: Its name, or several between commas.
        settings: What a store knows the case by.
        suite: The suite's name and version, for one of its cases.
        objectives: How many the problem has.
        reference_point: As given for the hypervolume.
        encoding, budget: The case's own, if it was given them.
        constrained: Whether the problem has constraints.
    """

    name: str
    study: str | None
    tolerance: float | None
    bins: int | None
    objective: str | None
    settings: dict[str, str] = field(repr=False)
    suite: str | None = None
    objectives: int = 1
    reference_point: list[float] | None = None
    encoding: str | None = None
    budget: int | None = None
    constrained: bool = False

    def shown(self, value: float | None) -> float | None:
        """An F as people read it: a maximised objective and a hypervolume are counted upwards."""
        if value is None:
            return None
        value = 0.0 - value if is_maximised(self.objective) or self.objectives > 1 else float(value)
        return value if value.is_integer() else float(f"{value:.12g}")


@dataclass(frozen=True)
class AlgorithmRecord:
    """An algorithm by its name, with the settings that a store knows it by.

    Attributes:
        descends: Whether it reads rows outside its evaluations.
        by_case: For a function that makes the algorithm from the problem: by case, the settings that differ from
            ``settings``. An empty text stands for one that is absent.
    """

    name: str
    descends: bool
    settings: dict[str, str] = field(repr=False)
    by_case: dict[str, dict[str, str]] | None = field(default=None, repr=False)

    def settings_for(self, case: str) -> dict[str, str] | None:
        """The algorithm's settings on this case, or None if they are not known."""
        if self.by_case is None or case not in self.by_case:
            return self.settings if self.by_case is None else None
        return {path: text for path, text in (self.settings | self.by_case[case]).items() if text}

    def with_settings_for(self, cases: Mapping[str, dict[str, str]]) -> "AlgorithmRecord":
        """A copy that also knows its settings on these cases."""
        base = self.settings
        differing = {
            case: {path: own.get(path, "") for path in base | own if own.get(path) != base.get(path)}
            for case, own in cases.items()
        }
        return replace(self, by_case=(self.by_case or {}) | differing)


@dataclass(frozen=True)
class Grid:
    """What a comparison runs.

    Every algorithm runs on every case with every seed, for ``budget`` evaluations or else for ``seconds``.
    """

    cases: list[CaseRecord] = field(repr=False)
    algorithms: list[AlgorithmRecord] = field(repr=False)
    seeds: list[int]
    budget: int | None
    seconds: float | None
    version: str | None = None  # of selective-assembly; stores of 0.1.0 do not say

    @property
    def budgets(self) -> dict[str, int | None]:
        """Each case's evaluations a run. They are None if the runs are timed."""
        return {case.name: case.budget or self.budget for case in self.cases}


@dataclass(frozen=True)
class Reference:
    """An F to measure gaps from.

    Attributes:
        value: The F; with several objectives, minus a hypervolume.
        kind: "proven", "given", "bound" or "best known".
        time_limit: The seconds that the proof of a "bound" ran out of.
        bound: In a suite, an F that no plan can fall below.
        candidate: In a suite, the X that attains ``value``.
        point: With several objectives, the point that hypervolumes are measured from.
    """

    value: float | None
    kind: str
    time_limit: float | None = None
    bound: float | None = None
    candidate: list[int] | None = field(default=None, repr=False)
    point: list[float] | None = None


@dataclass(frozen=True)
class FrontPoint:
    """A feasible candidate that no other of its run beats in every objective, and its F."""

    values: list[float]
    candidate: Candidate


@dataclass(frozen=True)
class Run:
    """The result of one algorithm on one case with one seed.

    Attributes:
        value: The least feasible F within the budget, if any. With several objectives, minus the hypervolume.
        candidate: The X that attains it, with one objective.
        evaluations: How many were spent.
        seconds: Of wall time.
        curve: Each gain in ``value``: evaluations, seconds and the new value.
        versions: Of the packages that made the run.
        front: With several objectives, the best of all that the run evaluated.
        arrivals: Each point as it joined that front: evaluations, seconds and its F.
    """

    case: str
    algorithm: str
    seed: int
    value: float | None
    candidate: Candidate | None
    evaluations: int
    seconds: float
    curve: list[Gain]
    versions: dict[str, str]
    front: list[FrontPoint] = field(default_factory=list)
    arrivals: list[Arrival] = field(default_factory=list)

    def __repr__(self) -> str:
        return (
            f"Run({self.case!r}, {self.algorithm!r}, seed {self.seed}, F {self.value}, {self.evaluations} evaluations)"
        )


@dataclass(frozen=True)
class Failure:
    """A run that raised an error or killed its worker."""

    case: str
    algorithm: str
    seed: int
    error: str


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of ``compare``: its grid, its runs (by case, then algorithm, then seed), and the runs that failed.

    Attributes:
        doubts: A warning for each case whose variables an algorithm may have taken for another kind.
    """

    grid: Grid
    runs: list[Run]
    failures: list[Failure]
    _known: dict[str, Reference]
    doubts: tuple[str, ...] = ()

    @cached_property
    def references(self) -> dict[str, Reference]:
        """Each case's reference, by its name. Where nothing is known beforehand, the best run stands in."""
        references = {}
        for case in self.grid.cases:
            reference = self._known.get(case.name)
            if reference is None or reference.value is None:
                values = (run.value for run in self.select(case=case.name) if run.value is not None)
                reference = Reference(min(values, default=None), "best known")
            references[case.name] = reference
        return references

    @cached_property
    def error_cases(self) -> frozenset[str]:
        """The cases whose gaps are errors, in the units of F, because a ratio to their reference would mean nothing.

        That is a reference of 0, or one that is below both 1 and a thousandth of the runs' median first F.
        """
        near = set()
        for case, reference in self.references.items():
            if reference.value is not None and abs(reference.value) < 1:
                firsts = [abs(run.curve[0][2]) for run in self.select(case) if run.curve]
                if abs(reference.value) <= _NEAR_ZERO * median(firsts or [0]):
                    near.add(case)
        return frozenset(near)

    def select(self, case: str | None = None, algorithm: str | None = None) -> list[Run]:
        """The runs of the ``case`` and the ``algorithm`` with these names. None stands for all."""
        return [run for run in self.runs if case in (None, run.case) and algorithm in (None, run.algorithm)]

    def gap(self, case: str, value: float | None) -> float:
        """How far the F ``value`` is above the reference of ``case``, as a fraction of that reference.

        For one of the ``error_cases`` it is the difference itself, and for None it is infinite. Within a millionth of
        a reference from the integer programme there is no gap, unless both are whole numbers.
        """
        reference = self.references[case]
        if value is None or reference.value is None:
            return math.inf
        scale = 1.0 if case in self.error_cases else abs(reference.value)
        gap = (value - reference.value) / scale
        whole = float(value).is_integer() and float(reference.value).is_integer()
        if reference.kind in ("proven", "bound") and not whole and abs(gap) <= _PROVEN_GAP:
            return 0.0
        if case in self.error_cases and (
            not reference.value or not math.isclose(value, reference.value, rel_tol=1e-10)
        ):
            return float(f"{gap:.12g}")
        # However large F is, a difference of one unit must show.
        return round(gap, max(_GAP_DIGITS, len(str(int(scale))) + 1)) + 0.0

    def rows(self) -> list[dict[str, Any]]:
        """The rows of runs.csv. ``value`` and ``optimum`` are good assemblies, or hypervolumes, or else F."""
        cases = {case.name: case for case in self.grid.cases}
        rows = []
        for run in self.runs:
            case, reference = cases[run.case], self.references[run.case]
            value = case.shown(run.value)
            rows.append(
                {
                    "algorithm": run.algorithm,
                    "bins": case.bins,
                    "tolerance": case.tolerance,
                    "seed": run.seed,
                    "assemblies": value if counts_good(case.objective) else None,
                    "optimum": case.shown(reference.value),
                    "evaluations": run.evaluations,
                    "seconds": round(run.seconds, 6),
                    "study": case.study,
                    "case": case.name,
                    "value": value,
                    "gap": None if value is None else self.gap(run.case, run.value),
                    "optimum_kind": reference.kind,
                }
            )
            if self.error_cases:
                rows[-1]["gap_kind"] = "error" if run.case in self.error_cases else "fraction"
        return rows

    def records(self) -> list[dict[str, Any]]:
        """A flat dict for each run, as ``pandas.DataFrame`` takes them. They are its ``rows``."""
        return self.rows()

    def _repr_html_(self) -> str:
        return html_table(repr(self), self.records())

    def __repr__(self) -> str:
        return f"Comparison({len(self.grid.cases)} cases, {len(self.runs)} runs, {len(self.failures)} failures)"
