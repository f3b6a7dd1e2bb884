"""
In a pymoo pipeline that you already have
=========================================

You run NSGA-II with your own callback and termination, and want to try it on a bin plan with two objectives: the most
good assemblies, and the least spread of the clutch's angle. Only the problem and the operators change.
"""

import matplotlib.pyplot as plt
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.callback import Callback
from pymoo.optimize import minimize

import selective_assembly as sa
from selective_assembly.operators import BlockCrossover, BlockDuplicateElimination, BlockSampling, SwapMutation

study = sa.load_study("clutch").with_tolerance(0.5)
problem = sa.BinCombinationProblem(study, sa.simulate_lot(study), bins=8, objective=("yield", "spread"))

# %%
# Search
# ------
# A candidate is one permutation for each component. pymoo's own permutation operators would mix those up, so we give
# NSGA-II operators that keep to each block. The callback is plain pymoo.


class Fronts(Callback):
    def notify(self, algorithm):
        self.data[algorithm.n_gen] = algorithm.opt.get("F")


algorithm = NSGA2(
    pop_size=60,
    sampling=BlockSampling(),
    crossover=BlockCrossover(),
    mutation=SwapMutation(),
    eliminate_duplicates=BlockDuplicateElimination(problem),
)
fronts = Fronts()
result = minimize(problem, algorithm, ("n_gen", 100), callback=fronts, seed=1)

# %%
# ``decode`` turns any point of the front into a plan for the bench. These are the two ends.

for candidate in result.X[result.F.argmin(axis=0)]:
    plan = problem.decode(candidate)
    print(f"{plan.assemblies:.0f} good assemblies, with a spread of {plan.spread:.2f}°")

# %%
# Draw the search
# ---------------
# pymoo minimises, so the first objective is minus the good assemblies.

_, ax = plt.subplots(layout="constrained")
for generation in (10, 30, 100):
    values = fronts.data[generation]
    ax.scatter(-values[:, 0], values[:, 1], label=f"the front of generation {generation}")
ax.set(xlabel="good assemblies, expected", ylabel="spread of the angle, degrees")
ax.legend()
plt.show()
