"""Make and evaluate populations without most of pymoo's cost for each individual."""

from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from selective_assembly.operators.blocks import Integers


def population_of(candidates: Integers) -> Any:
    individuals = [Individual() for _ in range(len(candidates))]
    for individual, candidate in zip(individuals, candidates, strict=True):
        individual.X = candidate.copy()
    return np.fromiter(individuals, object, len(individuals)).view(Population)


class QuickEvaluator(Evaluator):  # type: ignore[misc]
    """As pymoo's own, which spends longer storing F and the empty G and H than our problems spend on them."""

    def _eval(self, problem: Any, pop: Any, evaluate_values_of: Any, **keywords: Any) -> None:
        individuals = pop.tolist()
        candidates = np.array([each.X for each in individuals])
        out = problem.evaluate(candidates, return_values_of=evaluate_values_of, return_as_dictionary=True, **keywords)
        for key, values in out.items():
            if key == "F":
                for individual, own in zip(individuals, values, strict=True):
                    individual.F = own
            elif values is not None and (key not in ("G", "H") or values.size):
                pop.set(key, values)
        for individual in individuals:
            individual.evaluated.update(out)
