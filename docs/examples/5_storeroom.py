"""
A storeroom's counts, and a plan that needs no inspection
=========================================================

A storeroom holds bores and pistons that were graded when they came in. Nobody has their readings, only how many there
are of each grade. The clearance must be from 20 to 50 µm, and the line does not test it. Which grades should go
together, so that every assembly is sure to be good? The numbers are invented.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt

import selective_assembly as sa
from selective_assembly.reporting import plot_assemblies, plot_bins

study = sa.Study.from_mapping(
    {
        "components": {
            "bore": {"edges": [80.00, 80.01, 80.02, 80.03], "grades": ["A", "B", "C"]},
            "piston": {"edges": [79.96, 79.97, 79.98, 79.99], "grades": ["1", "2", "3"]},
        },
        "characteristics": {"clearance": {"formula": "bore - piston", "lower": 0.02, "upper": 0.05}},
    }
)
COUNTS = """component,grade,count
bore,A,120
bore,B,300
bore,C,80
piston,1,60
piston,2,250
piston,3,190
"""

with TemporaryDirectory() as folder:
    (path := Path(folder, "stock.csv")).write_text(COUNTS, encoding="utf-8")
    lot = sa.read_lot(study, path, grade_column="grade", quantity_column="count")

# %%
# Plan
# ----
# ``guaranteed`` builds a row only if every pair of sizes in its grades fits. ``split`` lets one grade feed several
# rows, which matters here because the counts are uneven.

for split in (False, True):
    plan = sa.plan_bins(study, lot, guaranteed=True, split=split)
    print(f"split={split}: {plan.assemblies:.0f} sure assemblies of {plan.possible}")

bores, pistons = "ABC", "123"
for row in plan.rows:
    print(f"{row.quantity} of bore {bores[row.bins['bore'] - 1]} with piston {pistons[row.bins['piston'] - 1]}")
print("Left over:", plan.surplus)

# %%
# Draw the stock and the clearances
# ---------------------------------

_, panels = plt.subplots(1, 2, figsize=(7, 2.8), layout="constrained")
for ax, component in zip(panels, study.names, strict=True):
    plot_bins(study, lot, plan, component, ax)
plt.show()

# %%
# The guarantee rests on the grades' edges alone. The shape of these histograms assumes that sizes are spread evenly
# across each grade.

plot_assemblies(study, lot, plan)
plt.show()
