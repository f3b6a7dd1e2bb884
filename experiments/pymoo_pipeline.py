"""Our problem and operators in pymoo's NSGA2, and our algorithms on pymoo's flow shop."""

from pathlib import Path

import numpy as np
from common import parser, publish
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling

import selective_assembly as sa
from selective_assembly.benchmarking import Case, compare
from selective_assembly.operators import BlockCrossover, BlockDuplicateElimination, BlockSampling, SwapMutation


def yield_against_spread(out: Path, generations: int) -> None:
    study = sa.load_study("clutch").with_tolerance(0.5)
    problem = sa.BinCombinationProblem(study, sa.simulate_lot(study), bins=6, objective=("yield", "spread"))
    algorithm = NSGA2(
        pop_size=100,
        sampling=BlockSampling(),
        crossover=BlockCrossover(),
        mutation=SwapMutation(),
        eliminate_duplicates=BlockDuplicateElimination(problem),
    )
    front = np.unique(minimize(problem, algorithm, ("n_gen", generations), seed=1).F, axis=0)
    rows = [(f"{-cost:.1f}", f"{spread:.3f}") for cost, spread in front]
    publish(out / "front.md", ["Good assemblies, expected", "Spread, degrees"], rows)
    figure = Figure(figsize=(5, 3.5), layout="constrained")
    ax = figure.add_subplot(title="The best front found", xlabel="spread, degrees", ylabel="good assemblies, expected")
    ax.plot(front[:, 1], -front[:, 0], "o", color="#0072b2")
    figure.savefig(out / "front.png", dpi=110)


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
    rows = [(name, f"{np.median(own):.1f}", f"{min(own):.0f}") for name, own in spans.items()]
    publish(out / "flow_shop.md", ["20 jobs on 10 machines", "Median makespan", "Best found"], rows)


def main() -> None:
    given = parser(__doc__, "pymoo_pipeline").parse_args()
    yield_against_spread(given.out, 3 if given.quick else 200)
    flow_shop(given.out, *((1, 60) if given.quick else (30, 3020)), given.jobs)


if __name__ == "__main__":
    main()
