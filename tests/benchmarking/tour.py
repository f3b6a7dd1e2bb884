"""A user's own problem."""

import numpy as np
from pymoo.core.problem import ElementwiseProblem


class Tour(ElementwiseProblem):
    def __init__(self, **options):
        super().__init__(n_var=9, xl=0, xu=8, vtype=int, **options)
        self.distances = np.arange(81).reshape(9, 9) ** 3 % 101

    def _evaluate(self, x, out, *_, **__):
        out["F"] = self.distances[x, np.roll(x, 1)].sum()
