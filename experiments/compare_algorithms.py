"""Our four algorithms and pymoo's own on both suites, at equal evaluations or at equal time.

Ours keep their defaults. Each of pymoo's first gets the best of a grid of settings, on cases outside the suites.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from common import parser, publish
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO

import selective_assembly as sa
from selective_assembly.benchmarking import Case, Comparison, RandomKeys, analyse, compare, study_cases, suite
from selective_assembly.benchmarking.instances import suite_costs
from selective_assembly.operators import BlockCrossover, BlockDuplicateElimination, BlockSampling, SwapMutation
from selective_assembly.reporting import write_comparison

OURS = ("hs", "ga", "sa", "hybrid")
SEEDS, TUNING_SEEDS = 5, 2


def block_ga(problem: Any, *, size: int, crossover: float, mutation: float) -> Any:
    return GA(
        pop_size=size,
        sampling=BlockSampling(),
        crossover=BlockCrossover(crossover),
        mutation=SwapMutation(mutation),
        eliminate_duplicates=BlockDuplicateElimination(problem),
    )


def brkga(*, size: int, elites: float, bias: float) -> Any:
    n_elites, n_mutants = round(elites * size), size // 10
    return BRKGA(n_elites=n_elites, n_offsprings=size - n_elites - n_mutants, n_mutants=n_mutants, bias=bias)


# Each rival: how it enters, what makes it, and the settings to try.
RIVALS: dict[str, tuple[Callable[[Any], Any], Callable[..., Any], dict[str, tuple[Any, ...]]]] = {
    "pymoo GA": (lambda make: make, block_ga, {"size": (10, 20, 50), "crossover": (0.3, 0.9), "mutation": (0.3, 1.0)}),
    "BRKGA": (RandomKeys, brkga, {"size": (20, 50, 100), "elites": (0.1, 0.25), "bias": (0.7, 0.9)}),
    "DE": (
        RandomKeys,
        DE,
        {"pop_size": (10, 20, 50), "variant": ("DE/rand/1/bin", "DE/best/1/bin"), "CR": (0.05, 0.5)},
    ),
    "PSO": (RandomKeys, PSO, {"pop_size": (15, 30, 60), "adaptive": (True, False), "w": (0.5, 0.9)}),
}


def variants(rival: str) -> Iterator[tuple[str, Any]]:
    enter, make, ranges = RIVALS[rival]
    for values in product(*ranges.values()):
        settings = dict(zip(ranges, values, strict=True))
        yield ", ".join(f"{name} {value}" for name, value in settings.items()), enter(partial(make, **settings))


def tuned_rivals(out: Path, quick: bool, jobs: int) -> dict[str, Any]:
    study = sa.load_study("clutch-centred")
    cases = study_cases(study, sa.simulate_lot(study, 600), 4 if quick else 12, 0.2)
    cases += [
        Case(family, sa.AssignmentProblem(suite_costs("tuning", family, axes, length)))
        for family, axes, length in (("uniform", 3, 20), ("perimeters", 4, 12))
    ]
    seeds, budget = (1, 30) if quick else (TUNING_SEEDS, None)
    chosen, rows = {}, []
    for rival in RIVALS:
        entries = dict(list(variants(rival))[: 2 if quick else None])
        # Ranks need no proof of the optimum.
        tried = compare(cases, entries, seeds, budget=budget, time_limit=0.1, store=out / rival, n_jobs=jobs)
        ranks = analyse(tried).ranks
        best = min(ranks, key=ranks.__getitem__)
        chosen[rival] = entries[best]
        rows.append((rival, best, len(entries)))
    publish(out / "settings.md", ["Rival", "Settings of best mean rank", "Settings tried"], rows)
    return chosen


def publish_overview(comparison: Comparison, path: Path) -> None:
    """For each study or family, the mean over its cases of the median gap."""
    analysis = analyse(comparison)
    names = list(analysis.ranks)
    medians: dict[str, dict[str, list[float]]] = {}
    for description in analysis.descriptions:
        group = medians.setdefault(description.case.partition(",")[0], {})
        group.setdefault(description.algorithm, []).append(100 * description.median)
    rows = [(group, *(f"{np.mean(gaps[name]):,.1f}" for name in names)) for group, gaps in medians.items()]
    rows.append(("Mean rank by case", *(f"{analysis.by_case.ranks[name]:.2f}" for name in names)))
    reached = [row.algorithm for row in analysis.descriptions if row.reached]
    rows.append(("Cases where a run reached the reference", *(str(reached.count(name)) for name in names)))
    publish(path, ["Gap, %", *names], rows)
    print(f"Critical difference: {analysis.by_case.critical_difference:.2f}", *analysis.remarks, "", sep="\n")


def main() -> None:
    options = parser(__doc__, "compare_algorithms")
    options.add_argument("--seconds", type=float, help="equal time for each run, in place of 3,020 evaluations")
    given = options.parse_args()
    out = given.out / "quick" if given.quick else given.out
    algorithms = {name: name for name in OURS} | tuned_rivals(out / "tuning", given.quick, given.jobs)
    budget = 60 if given.quick and not given.seconds else None
    for name in ("assembly", "assignment"):
        folder = out / (f"{given.seconds:g}_seconds" if given.seconds else "evaluations") / name
        comparison = compare(
            suite(name)[: 1 if given.quick else None],
            algorithms,
            1 if given.quick else SEEDS,
            budget=budget,
            seconds=given.seconds,
            store=folder / "store",
            n_jobs=given.jobs,
        )
        write_comparison(comparison, folder)
        publish_overview(comparison, folder / "overview.md")


if __name__ == "__main__":
    main()
