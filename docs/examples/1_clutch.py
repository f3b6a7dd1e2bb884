"""
The paper's clutch
==================

An overrunning clutch has a hub, two rollers and a cage. Their sizes set its contact angle, which must stay within
±0.5° of its target. The parts are made too loosely for that, so we measure them, sort them into bins, and look for the
bins that go together.

The clutch comes from Mahalingam et al., Applied Sciences 2021, 11, 9213. The parts here are simulated.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt

import selective_assembly as sa
from selective_assembly.reporting import plot_assemblies, plot_bins, plot_sweep

study = sa.load_study("clutch").with_tolerance(0.5)
lot = sa.simulate_lot(study, 1000, seed=1)

# %%
# Find the best plan
# ------------------
# ``plan_bins`` tries each number of bins. Each row of its plan names one bin of every component.

plan = sa.plan_bins(study, lot, bins=range(3, 10))
print(f"{plan.assemblies:.0f} good assemblies are expected of {plan.possible}, and {plan.unsorted:.0f} unsorted.")
for row in plan.rows:
    print(row.bins, f"builds {row.quantity}, with {row.good:.0f} good")

# %%
# More bins make more good assemblies, since the parts in a bin are more alike.

plot_sweep(plan)
plt.show()

# %%
# These are the hubs, with the edges of their bins.

plot_bins(study, lot, plan, "hub")
plt.show()

# %%
# Sorting draws the angle in between its limits.

plot_assemblies(study, lot, plan)
plt.show()

# %%
# Match part by part
# ------------------
# If each part can be found by its serial number, bins are not needed, and every clutch can be good.

picks = sa.match_parts(study, lot)
print(f"{picks.assemblies} good assemblies of {picks.possible}. The first is {picks.rows[0]}.")
