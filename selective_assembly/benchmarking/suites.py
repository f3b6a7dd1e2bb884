"""Fixed sets of cases with their references, so that results can be cited and compared."""

import csv
import json
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from selective_assembly.benchmarking.cases import Case, study_cases
from selective_assembly.benchmarking.instances import suite_costs, suite_lot
from selective_assembly.benchmarking.paper import paper_cases
from selective_assembly.benchmarking.results import Reference
from selective_assembly.errors import check_choice
from selective_assembly.model.study import Study
from selective_assembly.problems import AssignmentProblem, FlowShopProblem
from selective_assembly.problems.flow_shop import makespan_bound, taillard_times

LATEST = {"assembly": "assembly-1", "assignment": "assignment-1"}
_TAILLARD = "taillard-1"
FOLDER = files("selective_assembly.problems") / "suites"


def suite(name: str) -> list[Case]:
    """The cases of a suite, ready for ``compare``.

    Args:
        name: "assembly" for bin plans, or "assignment" for tables of costs. With its version, as in
            "assembly-1", it gives the same cases in every release. "paper" is the experiment of Mahalingam et al.
            with random mating; ``compare`` proves its optima. "taillard" is Taillard's first 50 flow shops.

    Returns:
        The cases. But for the paper's, each has a ``reference``: the proven optimum or the best known F, a bound on
        it, and, except for the flow shops, the candidate that attains it.

    Example:
        >>> from selective_assembly.benchmarking import suite
        >>> case = suite("taillard")[0]
        >>> case.name, case.reference.value
        ('ta001', 1278.0)
    """
    check_choice("suite", name, [*LATEST, *LATEST.values(), "paper", "taillard", _TAILLARD])
    if name.startswith("taillard"):
        return list(_flow_shops())
    if name == "paper":
        return paper_cases("random")
    version = LATEST.get(name, name)
    references = json.loads((FOLDER / f"{version}.json").read_text(encoding="utf-8"))
    cases = []
    for case, problem in suite_problems(version):
        reference = Reference(**references[case])
        problem.known_optimum = optimum = reference.value if reference.kind == "proven" else None
        cases.append(Case(case, problem, optimum, reference=reference, suite=version))
    return cases


def _flow_shops() -> Iterator[Case]:
    for row in csv.DictReader((FOLDER / f"{_TAILLARD}.csv").read_text(encoding="utf-8").splitlines()):
        times = taillard_times(int(row["seed"]), int(row["jobs"]), int(row["machines"]))
        reference = Reference(float(row["best"]), "best known", bound=makespan_bound(times))
        yield Case(row["name"], FlowShopProblem(times), reference=reference, suite=_TAILLARD)


def suite_problems(version: str) -> Iterator[tuple[str, Any]]:
    """Each case's name and problem, without its reference."""
    definitions = tomllib.loads((FOLDER / f"{version}.toml").read_text(encoding="utf-8"))
    make = _bin_problems if version.startswith("assembly") else _assignment_problems
    for name, definition in definitions.items():
        yield from make(name, definition)


def _bin_problems(name: str, definition: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    counts, parts = definition.pop("bins"), definition.pop("parts")
    study = Study.from_mapping({"name": name, **definition})
    for bins in counts:
        case = f"{name}, {bins} bins"
        yield case, study_cases(study, suite_lot(case, study, bins * parts), bins)[0].problem


def _assignment_problems(family: str, shapes: list[list[int]]) -> Iterator[tuple[str, Any]]:
    for axes, length in shapes:
        case = f"{family}, {axes} axes of {length}"
        yield case, AssignmentProblem(suite_costs(case, family, axes, length))
