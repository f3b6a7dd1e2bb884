"""
Which shims to keep in stock
============================

A valve's clearance is set with a shim, which is sold in dozens of sizes. A workshop wants to stock only a few. How many
sizes does it need, and which? We simulate a thousand valves, and count how many each choice of sizes would serve.
"""

import matplotlib.pyplot as plt

import selective_assembly as sa
from selective_assembly.reporting import plot_cover

study = sa.load_study("valve-shims")
lot = sa.simulate_lot(study, 1000, seed=1)

# %%
# Choose the sizes
# ----------------

stock = sa.choose_sizes(study, lot, "shim", kinds=range(1, 9))
for option in stock.options:
    print(f"{option.assemblies:4} valves are served by", *(f"{size:.3f}" for size in option.sizes))

# %%
# Each further size serves fewer new valves than the one before.

plot_cover(stock)
plt.show()
