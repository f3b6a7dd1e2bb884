"""
A tour of fifty cities
======================

The algorithms take any pymoo problem whose X is one permutation. Here it is the order in which to visit some random
cities. The paper's harmony search can only swap two cities, which suits a tour badly. The adaptive one learns as it
goes that reversing a stretch of the tour pays.
"""

import matplotlib.pyplot as plt
import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import selective_assembly as sa

cities = np.random.default_rng(1).uniform(0, 100, (50, 2))


class Tour(Problem):
    def __init__(self):
        super().__init__(n_var=len(cities), n_obj=1)
        self.blocks = (len(cities),)  # X is one permutation of this length

    def _evaluate(self, x, out, *args, **kwargs):
        stops = cities[x]
        out["F"] = np.linalg.norm(stops - np.roll(stops, 1, axis=1), axis=2).sum(axis=1)


# %%
# Solve it three ways
# -------------------
# ``move`` gives any of the algorithms another move. Each run gets 10,000 evaluations.

algorithms = {
    "the paper's": sa.HarmonySearch(),
    "with inversions": sa.HarmonySearch(hmcr=0.99, par=0.9, move="invert"),
    "adaptive": sa.AdaptiveHarmonySearch(),
}
results = {name: minimize(Tour(), algorithm, ("n_eval", 10_000), seed=1) for name, algorithm in algorithms.items()}

# %%
# Draw the tours
# --------------

_, panels = plt.subplots(1, 3, figsize=(8, 3.1), layout="constrained")
for ax, (name, result) in zip(panels, results.items(), strict=True):
    ax.plot(*cities[[*result.X, result.X[0]]].T, marker="o", markersize=3, linewidth=1)
    ax.set(title=f"{name}: {result.F[0]:.0f}", xticks=[], yticks=[], aspect="equal")
plt.show()
