"""Harmony search's memory size, HMCR and PAR, with fresh and with kept permutations, on three clutch cases."""

from itertools import product

import numpy as np
from common import parser, publish

import selective_assembly as sa
from selective_assembly.benchmarking import compare, study_cases

MEMORY_SIZES, HMCRS, PARS = (20, 5, 50), (0.7, 0.9, 0.99), (0.3, 0.1, 0.6)  # the paper's come first


def main() -> None:
    given = parser(__doc__, "tune_harmony_search").parse_args()
    out = given.out / "quick" if given.quick else given.out
    settings = list(product(MEMORY_SIZES, HMCRS, PARS))[: 2 if given.quick else None]
    algorithms = {
        f"{size} {hmcr} {par} {fresh}": sa.HarmonySearch(memory_size=size, hmcr=hmcr, par=par, fresh=fresh)
        for (size, hmcr, par), fresh in product(settings, (True, False))
    }
    study = sa.load_study("clutch")
    cases = study_cases(study, sa.simulate_lot(study), 4 if given.quick else 9, (0.25, 0.5, 0.75))
    seeds, budget = (1, 60) if given.quick else (10, 3020)
    comparison = compare(cases, algorithms, seeds, budget=budget, store=out / "store", n_jobs=given.jobs)
    gaps = [
        np.mean([comparison.gap(run.case, run.value) for run in comparison.select(algorithm=name)])
        for name in algorithms
    ]
    rows = [
        (*setting, *(f"{100 * gap:.1f}" for gap in pair))
        for setting, pair in zip(settings, np.reshape(gaps, (-1, 2)), strict=True)
    ]
    publish(out / "gaps.md", ["Memory", "HMCR", "PAR", "Mean gap, %, fresh", "Mean gap, %, kept"], rows)


if __name__ == "__main__":
    main()
