"""Our problem and operators in pymoo's NSGA2 and its kin, and our algorithms on pymoo's flow shop."""

from pathlib import Path

import numpy as np
from common import parser, publish
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling

import selective_assembly as sa
from selective_assembly.benchmarking import Case, analyse, compare, study_cases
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


def flow_shop(out: Path, seeds: int, budget: int, jobs: int) -> None:
    times = np.random.default_rng(1).integers(1, 100, (10, 20))  # machine by job
    stock = GA(
        pop_size=20, sampling=PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation()
    )
    algorithms = {
        "HarmonySearch": "hs",
        "HarmonySearch(hmcr=0.99, par=0.9)": sa.HarmonySearch(hmcr=0.99, par=0.9),
        "PermutationGA": "ga",
        "SimulatedAnnealing": "sa",
        "pymoo's GA": stock,
    }
    comparison = compare([Case("flow shop", FlowshopScheduling(times))], algorithms, seeds, budget=budget, n_jobs=jobs)
    spans = {name: [run.value or np.inf for run in comparison.select(algorithm=name)] for name in algorithms}
    rows = [(name, f"{np.median(found):.1f}", f"{min(found):.0f}") for name, found in spans.items()]
    publish(out / "flow_shop.md", ["20 jobs on 10 machines", "Median makespan", "Best found"], rows)


def main() -> None:
    given = parser(__doc__, "pymoo_pipeline").parse_args()
    yield_against_spread(given.out, *((1, 60) if given.quick else (10, 3020)), given.jobs)
    flow_shop(given.out, *((1, 60) if given.quick else (30, 3020)), given.jobs)


if __name__ == "__main__":
    main()
