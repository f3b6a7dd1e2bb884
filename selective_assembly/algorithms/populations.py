"""Make, read and evaluate populations without most of pymoo's cost for each individual."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population

Scores: TypeAlias = NDArray[np.float64]  # candidate by (constraint violation, F of each objective)


def population_of(candidates: Any) -> Population:
    """Wrap candidates as a Population of new individuals that are not yet evaluated."""
    individuals = [Individual() for _ in range(len(candidates))]
    for individual, candidate in zip(individuals, candidates, strict=True):
        individual.X = candidate.copy()
    return gathered(individuals)


def gathered(individuals: list[Individual]) -> Population:
    """These individuals as a Population."""
    return np.fromiter(individuals, object, len(individuals)).view(Population)


def members_of(population: Any) -> list[Individual]:
    """The individuals of a Population, of a list, or the one that is given."""
    if isinstance(population, np.ndarray):
        members: list[Individual] = population.tolist()
        return members
    return [population] if isinstance(population, Individual) else list(population)


def scores_of(individuals: list[Individual], constrained: bool, objectives: int = 1) -> Scores:
    """The scores that evaluated individuals are ranked by.

    A violation that pymoo tolerates is none, and NaN is the worst.
    """
    scores = np.zeros((len(individuals), 1 + objectives))
    for objective in range(objectives):
        scores[:, 1 + objective] = [individual.F[objective] for individual in individuals]
    if constrained:
        scores[:, 0] = [0.0 if individual.feas else individual.cv for individual in individuals]
    return np.fmin(scores, np.inf)


def ranking(scores: Scores) -> NDArray[np.intp]:
    """The indices that order these scores from best to worst. The earlier wins a tie."""
    return np.lexsort((scores[:, 1], scores[:, 0]))


class QuickEvaluator(Evaluator):  # type: ignore[misc]
    """An evaluator that is quicker than pymoo's, which takes longer to store F than our problems take to find it."""

    def _eval(self, problem: Any, pop: Any, evaluate_values_of: Any, **keywords: Any) -> None:
        individuals = pop.tolist()
        candidates = np.array([individual.X for individual in individuals])
        out = problem.evaluate(candidates, return_values_of=evaluate_values_of, return_as_dictionary=True, **keywords)
        for key, values in out.items():
            if key == "F":
                for individual, objectives in zip(individuals, values, strict=True):
                    individual.F = objectives
            elif values is not None and (key not in ("G", "H") or values.size):
                pop.set(key, values)
        for individual in individuals:
            individual.evaluated.update(out)
