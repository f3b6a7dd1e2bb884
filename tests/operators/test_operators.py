import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import selective_assembly as sa
from selective_assembly.operators import (
    BlockCrossover,
    BlockDuplicateElimination,
    BlockSampling,
    SwapMutation,
    SwapPitchAdjustment,
)
from tests.support import CLUTCH_OPTIMA, clutch, every_candidate


def problem_of(blocks):
    problem = Problem(n_var=sum(blocks))
    problem.blocks = blocks
    return problem


@pytest.mark.parametrize("seed", range(25))
def test_operators_keep_permutations(seed):
    generator = np.random.default_rng(seed)
    blocks = generator.integers(1, 9, generator.integers(1, 6)).tolist()
    problem = problem_of(blocks)
    made = [BlockSampling().do(problem, 12, random_state=generator)]
    made.append(BlockCrossover().do(problem, made[0], np.arange(12).reshape(6, 2), random_state=generator))
    for mutation in (SwapMutation(), SwapPitchAdjustment(0.8)):
        made.append(mutation.do(problem, Population.new(X=made[1].get("X").astype(float)), random_state=generator))
    for population in made:
        for block, size in zip(np.split(population.get("X"), np.cumsum(blocks)[:-1], axis=1), blocks, strict=True):
            assert (np.sort(block, axis=1) == np.arange(size)).all()


def test_a_mutation_moves_two_positions_and_pitch_adjustment_keeps_its_rate():
    problem, generator = problem_of([5, 5]), np.random.default_rng(1)
    before = np.tile(np.arange(5), (2000, 2))
    mutated = SwapMutation().do(problem, Population.new(X=before), random_state=generator).get("X")
    assert ((mutated != before).sum(axis=1) == 2).all()
    adjusted = SwapPitchAdjustment(0.3).do(problem, Population.new(X=before), random_state=generator).get("X")
    # One pair of positions in five coincides.
    assert (adjusted != before).reshape(-1, 5).any(axis=1).mean() == pytest.approx(0.3 * 0.8, abs=0.02)


def test_duplicates_include_the_same_rows_in_another_order():
    first, reordered, other = [0, 1, 0, 1, 1, 0, 0, 1], [1, 0, 1, 0, 0, 1, 1, 0], [0, 1] * 4
    population = Population.new(X=np.array([first, reordered, other, first]))
    assert len(BlockDuplicateElimination().do(population)) == 3
    problem = sa.BinCombinationProblem(*clutch(), 2)
    assert BlockDuplicateElimination(problem).do(population).get("X").tolist() == [first, other]


def stock(kind, problem, mutation):
    operators = {"sampling": BlockSampling(), "crossover": BlockCrossover(), "mutation": mutation}
    return kind(pop_size=30, eliminate_duplicates=BlockDuplicateElimination(problem), **operators)


@pytest.mark.parametrize("mutation", [SwapMutation(), SwapPitchAdjustment()])
def test_the_stock_ga_finds_the_optimum(mutation):
    problem = sa.BinCombinationProblem(*clutch(), 3)
    result = minimize(problem, stock(GA, problem, mutation), ("n_gen", 15), seed=1)
    assert problem.decode(result.X).assemblies == pytest.approx(CLUTCH_OPTIMA[0.5][3][0], abs=1)


def test_nsga2_finds_both_ends_of_the_front():
    problem = sa.BinCombinationProblem(*clutch(), 3, objective=("yield", "spread"))
    result = minimize(problem, stock(NSGA2, problem, SwapMutation()), ("n_gen", 20), seed=1)
    assert result.F.min(axis=0) == pytest.approx(problem.evaluate(every_candidate(4, 3)).min(axis=0))
