"""Harmony search, the GA, annealing and the hybrid on every built-in study, with 30 seeds."""

import numpy as np
from common import parser, publish

import selective_assembly as sa
from selective_assembly.benchmarking import analyse, compare, study_cases
from selective_assembly.problems import built_in_studies
from selective_assembly.reporting import write_comparison


def main() -> None:
    options = parser(__doc__, "compare_algorithms")
    options.add_argument("--seconds", type=float, help="equal time for each run, in place of 3,020 evaluations")
    given = options.parse_args()
    out = given.out / ("quick" if given.quick else f"{given.seconds:g}_seconds" if given.seconds else "evaluations")
    cases = []
    for name in built_in_studies()[: 2 if given.quick else None]:
        study = sa.load_study(name)
        # At its own limits of ±2°, nearly any plan of the clutch is perfect.
        tolerances = [0.5] if name.startswith("clutch") else []
        cases += study_cases(study, sa.simulate_lot(study), 3 if given.quick else 9, tolerances)
    budget = None if given.seconds else 60 if given.quick else 3020
    seeds = 3 if given.quick else 30
    comparison = compare(
        cases, seeds=seeds, budget=budget, seconds=given.seconds, store=out / "store", n_jobs=given.jobs
    )
    write_comparison(comparison, out)
    analysis = analyse(comparison)
    cells = [
        f"{100 * each.median:.2f}" + ("" if each.reached is None else f" ({each.reached:.0%})")
        for each in analysis.descriptions
    ]
    rows = [
        (name, reference.kind, *own)
        for (name, reference), own in zip(
            comparison.references.items(), np.reshape(cells, (len(cases), -1)), strict=True
        )
    ]
    rows.append(("Mean rank", "", *(f"{rank:.2f}" for rank in analysis.ranks.values())))
    publish(out / "overview.md", ["Median gap, % (runs with none)", "Reference", *analysis.ranks], rows)


if __name__ == "__main__":
    main()
