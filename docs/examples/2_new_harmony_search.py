"""
From a new harmony search to a paper's table
============================================

Suppose that you have an idea: harmony search should adjust its pitches more often as the run goes on, and by steps that
follow the spread of its memory. Does that beat the published variants? We write the new search, run it beside them, and
get the table and the figure for a paper.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
from pymoo.problems import get_problem

import selective_assembly as sa
from selective_assembly.benchmarking import Case, analyse, compare
from selective_assembly.reporting import plot_convergence, plot_critical_difference, write_comparison

# %%
# Write the variant
# -----------------
# ``rates`` gives each iteration's HMCR and PAR, and ``adjust`` moves the variables that PAR chose. The ``encoder``
# keeps them within their bounds. A step is a share of a variable's range.


class SpreadHarmonySearch(sa.HarmonySearch):
    def rates(self):
        return 0.95, 0.1 + 0.5 * self.progress

    def adjust(self, harmonies, chosen, draws):
        memory = self.candidates  # ranked, the best first
        spread = abs(self.encoder.steps_between(memory[:1], memory)).mean(axis=0)
        steps = 2 * spread * self.random_state.standard_normal(chosen.shape)
        return self.encoder.adjust(harmonies, chosen, steps, draws)


# %%
# Run it beside its rivals
# ------------------------
# Any pymoo problem makes a case. For a paper, take more cases, ten seeds or more, and give ``store`` a folder, so that
# runs are kept and only new ones are made.

names = ["sphere", "ackley", "griewank", "rastrigin", "rosenbrock", "zakharov"]
cases = [Case(name, get_problem(name, n_var=10), optimum=0, encoding="real") for name in names]
algorithms = {"mine": SpreadHarmonySearch(), "HS": "hs", "IHS": "ihs", "GHS": "ghs"}
comparison = compare(cases, algorithms, seeds=5, budget=2000)

tests = analyse(comparison).by_case
print(f"Friedman's p = {tests.friedman_p:.2g}")
for name, rank in tests.ranks.items():
    print(f"{name}: mean rank {rank:.2f}")

# %%
# Get the table and the figures
# -----------------------------
# ``write_comparison`` writes each table as CSV, Markdown and LaTeX. This is the start of the table of F.

with TemporaryDirectory() as folder:
    write_comparison(comparison, folder)
    print(*Path(folder, "values.tex").read_text(encoding="utf-8").splitlines()[:12], sep="\n")

# %%
# The optimum is 0 here, so the plot shows the error itself. GHS copies one variable's value into another, which suits
# these functions: at their optima, all variables are equal. A fair comparison would shift them.

plot_convergence(comparison, "ackley")
plt.show()

# %%
# A bar joins the algorithms that these few cases cannot tell apart.

plot_critical_difference(comparison)
plt.show()
