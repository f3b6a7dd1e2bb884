"""Each move against the same thing done to a plain list."""

from itertools import pairwise, product

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mutation import Mutation
from pymoo.optimize import minimize

import selective_assembly as sa
from selective_assembly.operators import (
    AdaptiveMove,
    BlockCrossover,
    BlockSampling,
    InsertMutation,
    InvertMutation,
    SwapMutation,
)
from selective_assembly.operators.blocks import Blocks
from selective_assembly.operators.moves import Sites


def swapped(items, first, second):
    items[first], items[second] = items[second], items[first]


def inserted(items, first, second):
    items.insert(second, items.pop(first))


def inverted(items, first, second):
    low, high = sorted((first, second))
    items[low : high + 1] = items[low : high + 1][::-1]


BY_HAND = {SwapMutation: swapped, InsertMutation: inserted, InvertMutation: inverted}


@pytest.mark.parametrize("kind", BY_HAND)
def test_every_move_of_the_middle_block(kind):
    blocks, generator = Blocks([3, 5, 2]), np.random.default_rng(1)
    for first, second in product(range(3, 8), repeat=2):
        candidate = blocks.random(1, generator)
        sites = Sites(*np.array([[[0, 1, 0]], [[0, first, 8]], [[2, second, 9]]]))
        expected = candidate[0].tolist()
        BY_HAND[kind](expected, first, second)
        assert kind().apply(candidate, blocks, sites, generator)[0].tolist() == expected


@pytest.mark.parametrize("kind", BY_HAND)
def test_an_aimed_move_gains_a_position_or_an_adjacency_of_its_guide(kind):
    blocks, generator = Blocks([4, 7]), np.random.default_rng(1)
    candidates, guides = blocks.random(300, generator), blocks.random(300, generator)
    sites = Sites.drawn(blocks, np.tile([False, True], (300, 1)), generator.random((2, 300, 2)))
    moved = kind().apply(candidates, blocks, sites, generator, guides)
    assert (moved[:, :4] == candidates[:, :4]).all()
    checked = 0
    for before, after, guide, first in zip(
        candidates[:, 4:], moved[:, 4:], guides[:, 4:], sites.first[:, 1] - 4, strict=True
    ):
        if kind is SwapMutation:
            had, has = before[first] == guide[first], after[first] == guide[first]
        else:
            wanted = [set(pair) for pair in pairwise(guide) if pair[0] == before[first]]
            had, has = (all(pair in map(set, pairwise(items)) for pair in wanted) for items in (before, after))
        assert had or has
        checked += not had
    assert checked > 150


@pytest.mark.parametrize("paying", range(3))
def test_the_adaptive_move_comes_to_prefer_the_one_that_pays(paying):
    blocks, generator, move = Blocks([9]), np.random.default_rng(1), AdaptiveMove()
    candidates, sites = np.tile(np.arange(9), (20, 1)), Sites(*np.tile([[[1]], [[2]], [[6]]], (1, 20, 1)))
    expected = list(range(9))
    list(BY_HAND.values())[paying](expected, 2, 6)
    assert move.chances == pytest.approx([1 / 3] * 3)
    for _ in range(30):
        move.learn((move.apply(candidates, blocks, sites, generator) == expected).all(axis=1))
    assert move.chances == pytest.approx(0.05 + 0.85 * np.eye(3)[paying], abs=0.01)


def assignment():
    return sa.AssignmentProblem(np.random.default_rng(1).integers(100, size=(3, 3, 3)))


@pytest.mark.parametrize("kind", BY_HAND)
def test_the_stock_ga_takes_them(kind):
    algorithm = GA(30, BlockSampling(), crossover=BlockCrossover(), mutation=kind())
    assert minimize(assignment(), algorithm, ("n_gen", 6), seed=1).F[0] == assignment().pareto_front().item()


def test_a_users_mutation_sees_one_block_and_must_keep_it_a_permutation():
    seen = []

    class Turns(Mutation):
        def _do(self, problem, X, *, algorithm, **_):
            seen.append((problem.n_var, X.shape[1], algorithm.problem.n_var))
            return np.roll(X, 1, axis=1)

    class Breaks(Mutation):
        def _do(self, problem, X, **_):
            return X * 0

    minimize(assignment(), sa.HarmonySearch(move=Turns()), ("n_eval", 100), seed=1)
    assert set(seen) == {(3, 3, 9)}
    with pytest.raises(ValueError, match="move=Breaks was given permutations of 3 items"):
        minimize(assignment(), sa.SimulatedAnnealing(move=Breaks()), seed=1)
    with pytest.raises(ValueError, match="move must be one of"):
        sa.PermutationGA(move=Breaks)
