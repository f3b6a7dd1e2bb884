"""Solvers side by side on six clutch cases and on assignment instances, then the package's speed and memory at scale.

A gap is the plan's true yield, from exact counts, against the optimum that HiGHS proves on those counts.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import rivals
from benchmark_assignment import benchmark_assignment
from benchmark_scale import MEASUREMENTS
from benchmark_versions import benchmark_versions
from clutch_truth import STUDY, exact_table, other_lot, prove, reference_lot, true_yield
from common import parser, publish
from pymoo.optimize import minimize

import selective_assembly as sa
from selective_assembly.problems.bin_combination import objective_of

DEFAULT, HIGHS = "plan_bins, the default, shares included", "HiGHS to proof, from a ready table"
SHARES = "the worst error of a share"
OTHER_LOTS = range(11, 16)  # seeds; the solver's settings were chosen on others


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def solvers(lot: sa.Lot, bins: int, tolerance: float, table: Any) -> dict[str, Callable[[int], Any]]:
    """Each takes a seed, and returns a plan or a candidate."""
    study = STUDY.with_tolerance(tolerance)
    problem = sa.BinCombinationProblem(study, lot, bins)

    def ours(algorithm: Any) -> Callable[[int], Any]:
        return lambda seed: minimize(problem, algorithm(), seed=seed).X

    found: dict[str, Callable[[int], Any]] = {
        DEFAULT: lambda seed: sa.plan_bins(study, lot, bins, seed=seed),
        "plan_bins, exact, shares included": lambda seed: sa.plan_bins(study, lot, bins, algorithm="exact", seed=seed),
        "HybridHarmonySearch, look-ups free": ours(sa.HybridHarmonySearch),
        "PermutationGA": ours(sa.PermutationGA),
        "SimulatedAnnealing": ours(sa.SimulatedAnnealing),
        "HarmonySearch": ours(sa.HarmonySearch),
        "HarmonySearch, simulating each candidate": lambda seed: (
            minimize(rivals.SimulatedMating(lot, bins, tolerance, seed), sa.HarmonySearch(), seed=seed).X
        ),
        "pymoo's GA, random keys": lambda seed: rivals.stock_ga(problem, seed),
    }
    if find_spec("niapy"):
        found["NiaPy's harmony search, random keys"] = lambda seed: rivals.niapy_harmony_search(table, seed)
    return found


def side_by_side(lot: sa.Lot, cases: list[tuple[int, float]], seeds: int, *, all_solvers: bool) -> dict[str, Any]:
    """For each solver, a row for each run: gap in %, CPU seconds, and the error of its claim."""
    runs: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for bins, tolerance in cases:
        table = exact_table(lot, bins, tolerance)
        optimum, seconds = timed(prove, table)
        runs[HIGHS].append((0.0, seconds, 0.0))
        problem = sa.BinCombinationProblem(STUDY.with_tolerance(tolerance), lot, bins)
        shares = -objective_of(problem).fill().values.reshape(table.shape)
        runs[SHARES].append((np.abs(shares - table * bins / lot.counts["hub"]).max(), 0.0, 0.0))
        for name, solver in solvers(lot, bins, tolerance, table).items():
            # A proof does not depend on its seed.
            for seed in range(1, 1 + (1 if "exact" in name else seeds)) if all_solvers or name == DEFAULT else ():
                found, seconds = timed(solver, seed)
                if isinstance(found, sa.Plan):
                    true = true_yield(
                        table, np.array([list(row.bins.values()) for row in found.rows if row.quantity]) - 1
                    )
                    error = abs(found.assemblies - true)
                else:
                    true, error = true_yield(table, found.reshape(-1, bins).T), 0.0
                runs[name].append((100 * max(1 - true / optimum, 0.0), seconds, error))
    return {name: np.array(figures) for name, figures in runs.items()}


def benchmark_solvers(out: Path, quick: bool) -> None:
    cases = [(3, 0.5)] if quick else list(product((7, 9), (0.25, 0.5, 0.75)))
    lot = other_lot(120, 1) if quick else reference_lot()
    sa.plan_bins(STUDY, lot, 4)  # so that no solver pays for imports
    lots = {"The reference lot": side_by_side(lot, cases, 1 if quick else 10, all_solvers=True)}
    rows = [
        (name, f"{runs[:, 0].mean():.3f}", f"{(runs[:, 0] < 1e-4).mean():.0%}", f"{runs[:, 1].mean():.3f}")
        for name, runs in lots["The reference lot"].items()
        if name != SHARES
    ]
    publish(out / "solvers.md", ["Solver", "Mean gap, %", "Optimum reached", "CPU a run, s"], rows)
    if not find_spec("niapy"):
        print("NiaPy is left out. Install the extra `rivals` to add it.\n")
    for seed in () if quick else OTHER_LOTS:
        lots[f"Seed {seed}"] = side_by_side(other_lot(1008, seed), cases, 10, all_solvers=False)
    lots["All"] = {name: np.vstack([runs[name] for runs in lots.values()]) for name in (DEFAULT, HIGHS, SHARES)}
    figures = [
        (
            name,
            f"{runs[DEFAULT][:, 0].mean():.3f}",
            f"{runs[HIGHS][:, 1].mean() / runs[DEFAULT][:, 1].mean():.0f}",
            f"{runs[SHARES][:, 0].max():.5f}",
            f"{runs[DEFAULT][:, 2].max():.2f}",
        )
        for name, runs in lots.items()
    ]
    header = ["Lot", "The default's mean gap, %", "Times as fast as HiGHS", "Worst share", "Worst claim"]
    publish(out / "lots.md", header, figures)


def main() -> None:
    parts = ["solvers", "assignment", "versions", *MEASUREMENTS]
    options = parser(__doc__, "benchmark_speed")
    options.add_argument("--only", nargs="+", choices=parts, default=parts, help="run just these")
    options.add_argument("--instances", nargs="+", type=Path, default=[], help="assignment instance files to add")
    options.add_argument("--against", type=Path, help="another checkout of this project, for the part `versions`")
    given = options.parse_args()
    if "solvers" in given.only:
        benchmark_solvers(given.out, given.quick)
    if "assignment" in given.only:
        benchmark_assignment(given.out, given.instances, given.quick)
    if "versions" in given.only and given.against:
        benchmark_versions(given.out, given.against)
    if figures := [row for name in given.only if name in MEASUREMENTS for row in MEASUREMENTS[name](given.quick)]:
        publish(given.out / "figures.md", ["Measurement", "Result"], figures)


if __name__ == "__main__":
    main()
