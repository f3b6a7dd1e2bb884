"""The fewest gauge blocks for a height, beside OR-Tools' CP-SAT if that is installed.

Each set is tried with its marked sizes and with calibrated ones, on heights drawn at random up to what it can reach.
"""

import time
from importlib.util import find_spec
from itertools import product

import numpy as np
from common import parser, publish

import selective_assembly as sa
from selective_assembly.matching.catalogue.picks import CataloguePicks

UNIT = 100_000  # sizes are in whole hundredths of a micrometre
MOST, TOLERANCE, HEIGHTS, SECONDS = 8, 20, 8, 10.0


def steps(first: float, last: float, step: float) -> list[float]:
    return list(np.arange(first, last + step / 2, step))


HALVES = [*steps(1.01, 1.49, 0.01), *steps(0.5, 24.5, 0.5), 25, 50, 75, 100]
SETS = [
    [1.005, *steps(1.01, 1.09, 0.01), *steps(1.1, 1.9, 0.1), *steps(1, 10, 1), 20, 30, 60],
    [1.005, *steps(1.01, 1.19, 0.01), *steps(1.2, 1.9, 0.1), *steps(1, 9, 1), *steps(10, 100, 10)],
    [*steps(1.001, 1.009, 0.001), *steps(1.01, 1.49, 0.01), *steps(0.5, 9.5, 0.5), *steps(10, 100, 10)],
    [1.0005, *steps(1.001, 1.009, 0.001), *HALVES],
]


def by_match(units: list[int], height: int) -> tuple[int | None, bool]:
    """The pieces, or None if no stack fits; and whether that is proven."""
    limits = {"formula": "block", "target": height / UNIT, "tolerance": TOLERANCE / UNIT}
    study = sa.Study.from_mapping({"components": {"block": {"stack": MOST}}, "characteristics": {"height": limits}})
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"block": np.divide(units, UNIT)}))
    assert isinstance(picks, CataloguePicks)
    return (picks.moves, "pieces" in picks.proven) if picks.assemblies else (None, picks.optimal)


def by_cp_sat(units: list[int], height: int) -> tuple[int | None, bool]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    taken = [model.new_bool_var(f"block {index}") for index in range(len(units))]
    model.add_linear_constraint(cp_model.LinearExpr.weighted_sum(taken, units), height - TOLERANCE, height + TOLERANCE)
    model.add(sum(taken) <= MOST)
    model.minimize(sum(taken))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, 1
    status = solver.solve(model)
    pieces = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return pieces, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


def main() -> None:
    given = parser(__doc__, "benchmark_kits").parse_args()
    solvers, rows = [by_match, *([by_cp_sat] if find_spec("ortools") else [])], []
    for sizes, calibrated in list(product(SETS, (False, True)))[: 1 if given.quick else None]:
        generator = np.random.default_rng(len(sizes))
        units = (
            (np.rint(np.multiply(sizes, UNIT)) + calibrated * generator.integers(-40, 41, len(sizes)))
            .astype(int)
            .tolist()
        )
        finest = round(UNIT * (min(size for size in sizes if size > 1) - 1))
        heights = generator.integers(5 * UNIT // finest, sum(sorted(units)[-5:]) // finest, HEIGHTS) * finest
        results, cells = [], []
        for solver in solvers:
            seconds = []
            for height in heights[: 1 if given.quick else None].tolist():
                start = time.process_time()
                results.append(solver(units, height))
                seconds.append(time.process_time() - start)
            cells += [
                sum(proven for _, proven in results[-len(seconds) :]),
                f"{np.median(seconds):.2f}",
                f"{max(seconds):.2f}",
            ]
        ours, theirs = results[: len(seconds)], results[-len(seconds) :]
        differing = sum(one[0] != other[0] for one, other in zip(ours, theirs, strict=True) if other[1])
        counts = [pieces for pieces, _ in ours if pieces]
        name = f"{len(sizes)} {'calibrated' if calibrated else 'as marked'}"
        rows.append((name, f"{min(counts, default=0)} to {max(counts, default=0)}", differing, *cells))
    header = [
        "Blocks",
        "Pieces",
        "Answers that differ",
        "Proven",
        "Median, s",
        "Worst, s",
        "CP-SAT: proven",
        "Median, s",
        "Worst, s",
    ]
    publish(given.out / "kits.md", header[: len(rows[0])], rows)


if __name__ == "__main__":
    main()
