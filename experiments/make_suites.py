"""Work out the suites' references: each case's proven optimum, or its best known plan and a bound.

It goes on from the shipped references, unless it is told to start afresh. To ship a result, copy it to problems/suites.
"""

import json
import math
from dataclasses import replace
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
from common import parser, publish

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.search import THOROUGH, WITHOUT_TABLE, best_distinct, search
from selective_assembly.assignment.solver import solve
from selective_assembly.benchmarking.suites import FOLDER, LATEST, suite_problems
from selective_assembly.operators.blocks import candidates_of, plans_of
from selective_assembly.parallel import run_all
from selective_assembly.problems.permutations import costs_of

Record: TypeAlias = dict[str, Any]  # the fields of a Reference

# So that only the time ends it.
ENDLESS: dict[str, Any] = {"generations_a_row": 200, "patience_a_row": 200, "work_an_index": 1e9, "max_work": 1e11}
RESTARTS = 4  # of a search for a better plan, beside one that goes on from the best known


def reference_for(problem: Any, shipped: Record | None, seconds: float, seed: int) -> Record:
    (costs,) = costs_of(problem)
    plans, bound = [], -math.inf
    if shipped is not None:
        candidate = np.array(shipped["candidate"])
        plans.append(plans_of(candidate[None], len(costs.shape))[0])
        if math.isclose(problem.evaluate(candidate)[0], shipped["value"], rel_tol=1e-8):
            if shipped["kind"] == "proven":
                return shipped
            bound = max(bound, shipped["bound"])
    solution = solve(costs, seed, Deadline.after(seconds), prove=True)
    plans.append(solution.rows)
    if not solution.optimal:
        settings = replace(THOROUGH if costs.fits else WITHOUT_TABLE, **ENDLESS)
        for restart in range(RESTARTS + 1):
            starts = np.array(plans) if restart == RESTARTS else None
            plans.append(search(costs, seed + restart, Deadline.after(seconds / 10), settings, starts)[0])
    candidate = candidates_of(best_distinct(costs, np.array(plans))[:1])[0]
    value = float(problem.evaluate(candidate)[0])
    if solution.bound is not None:
        bound = value if solution.optimal else max(bound, float(solution.bound))
    kind = "proven" if solution.optimal else "best known"
    return {"value": value, "kind": kind, "bound": bound, "candidate": candidate.tolist()}


def main() -> None:
    options = parser(__doc__, "make_suites")
    options.add_argument(
        "--seconds", type=float, default=60, help="for each proof, and half as many for a search after it"
    )
    options.add_argument("--seed", type=int, default=1, help="of the searches")
    options.add_argument("--only", default="", help="the start of the names of the cases to work on")
    options.add_argument("--afresh", action="store_true", help="ignore the shipped plans, bounds and proofs")
    given = options.parse_args()
    for version in LATEST.values():
        path = FOLDER / f"{version}.json"
        references = json.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
        wanted = ((name, problem) for name, problem in suite_problems(version) if name.startswith(given.only))
        problems = dict(islice(wanted, 1 if given.quick else None))
        seconds = 0.1 if given.quick else given.seconds
        tasks = [
            (problem, None if given.afresh else references.get(name), seconds, given.seed)
            for name, problem in problems.items()
        ]
        references |= dict(zip(problems, run_all(reference_for, tasks, given.jobs, None), strict=True))
        rows = [(name, *(references[name][key] for key in ("kind", "value", "bound"))) for name in problems]
        publish(given.out / f"{version}.md", ["Case", "Reference", "F", "Bound"], rows)
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(reference)}" for name, reference in references.items())
        (given.out / path.name).write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
