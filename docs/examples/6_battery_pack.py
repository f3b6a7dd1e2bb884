"""
A battery pack from one pile of cells
=====================================

A pack has 14 groups in series, each of ten cells in parallel. It is as strong as its weakest group, so that group's
capacity should be as high as it can be. The groups' resistances should also be alike. There are 150 measured cells to
choose from, which are simulated here.
"""

import matplotlib.pyplot as plt
import numpy as np

import selective_assembly as sa

cell = {
    "per_assembly": 10,
    "sort_by": "capacity",
    "dimensions": {
        "capacity": {"nominal": 2400, "tolerance": 450, "resolution": 1},
        "resistance": {"nominal": 45, "tolerance": 18, "resolution": 0.1},
    },
}
characteristics = {
    "capacity": {"formula": "sum(cell.capacity)", "aim": "high"},
    "resistance": {"formula": "1 / sum(1 / cell.resistance)", "aim": "equal"},
}
study = sa.Study.from_mapping({"components": {"cell": cell}, "characteristics": characteristics})
lot = sa.simulate_lot(study, 15, seed=1)  # or sa.read_lot(study, "cells.csv")

# %%
# Pick the cells
# --------------

picks = sa.match_parts(study, lot, count=14, time_limit=8)
for aim in picks.aims:
    print(f"{aim.characteristic} runs from {aim.least:.6g} to {aim.greatest:.6g}")
print("The first group has the cells", ", ".join(picks.rows[0].values()))

# %%
# Draw the groups
# ---------------
# For comparison, the same groups are also filled with the cells as they come.

capacities, resistances = lot.parts["cell"].values[:, :140].reshape(2, 14, 10)
_, ax = plt.subplots(layout="constrained")
ax.scatter(capacities.sum(axis=1), 1 / np.sum(1 / resistances, axis=1), marker="x", label="as they come")
ax.scatter(picks.values["capacity"], picks.values["resistance"], label="matched: all 14 groups")
ax.set(xlabel="a group's capacity, mAh", ylabel="its resistance, milliohms")
ax.legend()
plt.show()
