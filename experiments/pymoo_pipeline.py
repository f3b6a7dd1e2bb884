"""Our problem and operators in pymoo's NSGA2 and its kin."""

from pathlib import Path

from common import parser, publish

import selective_assembly as sa
from selective_assembly.benchmarking import analyse, compare, study_cases
from selective_assembly.reporting import write_comparison


def yield_against_spread(out: Path, seeds: int, budget: int, jobs: int) -> None:
    study = sa.load_study("clutch")
    cases = study_cases(study, sa.simulate_lot(study), 9, 0.5, objective=("yield", "spread"))
    comparison = compare(cases, seeds=seeds, budget=budget, n_jobs=jobs)
    write_comparison(comparison, out / "fronts")
    analysis = analyse(comparison)
    rows = [
        (row.algorithm, f"{100 * row.median:.1f}", f"{analysis.ranks[row.algorithm]:.2f}")
        for row in analysis.descriptions
    ]
    publish(out / "fronts.md", ["Yield against spread", "Median gap in hypervolume, %", "Mean rank"], rows)


def main() -> None:
    given = parser(__doc__, "pymoo_pipeline").parse_args()
    yield_against_spread(given.out, *((1, 60) if given.quick else (10, 3020)), given.jobs)


if __name__ == "__main__":
    main()
