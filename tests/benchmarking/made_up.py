"""Comparisons whose runs are written down, not run."""

from selective_assembly.benchmarking import Comparison
from selective_assembly.benchmarking.results import AlgorithmRecord, CaseRecord, Grid, Reference, Run

HUNDRED = Reference(100, "given")


def made_up(curves, reference=HUNDRED, budget=9):
    """``curves`` has, by case and algorithm, a list of (evaluations, F) for each seed."""
    runs = [
        Run(case, name, seed, curve[-1][1] if curve else None, None, budget, 0.1, timed(curve), {})
        for (case, name), by_seed in curves.items()
        for seed, curve in enumerate(by_seed)
    ]
    cases, names = (list(dict.fromkeys(column)) for column in zip(*curves, strict=True))
    grid = Grid(
        [CaseRecord(case, None, None, None, None, {}) for case in cases],
        [AlgorithmRecord(name, False, {}) for name in names],
        sorted({run.seed for run in runs}),
        budget,
        None,
    )
    return Comparison(grid, runs, [], dict.fromkeys(cases, reference))


def timed(curve):
    return [(evaluations, 0.0, value) for evaluations, value in curve]
