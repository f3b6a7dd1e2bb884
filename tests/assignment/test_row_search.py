"""The parts of the row search, against enumeration and the linear relaxation."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import selective_assembly as sa
from selective_assembly.assignment.beam import beam_search, sweep_order
from selective_assembly.assignment.costs import TableCosts, all_rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import random_plans
from selective_assembly.assignment.row_memory import RowMemory
from selective_assembly.assignment.row_search import RowSearch, RowSettings, completed
from selective_assembly.assignment.rules import Sum
from selective_assembly.assignment.search import SearchSettings, search


def memory_of(table):
    memory = RowMemory(len(table), table.ndim)
    memory.remember(all_rows(table.shape), table.ravel())
    return memory


def least_by_enumeration(table):
    first = np.arange(len(table))
    return min(table[first, *orders].sum() for orders in product(permutations(first), repeat=table.ndim - 1))


def are_plans(plans):
    return (np.sort(plans, axis=1) == np.arange(plans.shape[1])[:, None]).all()


def test_a_row_is_remembered_once_at_its_latest_finite_cost():
    memory = RowMemory(3, 2)
    memory.remember(np.array([[0, 1], [1, 0], [2, 2]]), np.array([5.0, 6.0, np.inf]))
    memory.remember(np.array([[[0, 1], [1, 2]]]), np.array([[4.0, 7.0]]))
    assert dict(zip(map(tuple, memory.rows.tolist()), memory.costs, strict=True)) == {(0, 1): 4, (1, 0): 6, (1, 2): 7}


@pytest.mark.parametrize("seed", range(3))
def test_cold_prices_bound_nearly_as_the_linear_relaxation_does(seed):
    generator = np.random.default_rng(seed)
    table = generator.random((6, 6, 6)) + 100 * generator.random((6, 1, 1)) + 50 * generator.random(6)
    memory = memory_of(table)
    for temperature in np.geomspace(0.5, 0.002, 150):
        memory.price(temperature)
    uses = [axis.ravel() == index for axis in np.indices(table.shape) for index in range(6)]
    relaxed = linprog(table.ravel(), A_eq=uses, b_eq=np.ones(18)).fun
    assert relaxed - 0.02 < memory.prices.sum() + 6 * memory.reduced_costs.min() <= relaxed + 1e-9


def test_the_dearest_rows_are_forgotten_but_for_those_spared():
    memory = memory_of(np.arange(9.0).reshape(3, 3))
    memory.forget(3, spared=np.array([[2, 2]]))
    assert sorted(memory.costs) == [0, 1, 8]


def test_a_penalty_sets_no_scale():
    table = np.random.default_rng(1).random((8, 8, 8))
    assert memory_of(np.where(table > 0.9, 1e12, table)).spread == pytest.approx(0.9 / 12**0.5, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(1, 1, 1), (6, 6), (5, 5, 5), (4, 4, 4, 4), (2,) * 7])
@pytest.mark.parametrize("seed", range(4))
def test_a_wide_beam_is_exact_and_a_narrow_ones_bound_is_true(shape, seed):
    generator = np.random.default_rng(seed)
    table = np.where(generator.random(shape) < 0.2 * seed, np.inf, generator.integers(0, 20, shape))
    table[(np.arange(shape[0]),) * len(shape)] = 25
    least, rows = least_by_enumeration(table), np.argwhere(np.isfinite(table))
    costs, axis, order = table[tuple(rows.T)], seed % len(shape), generator.permutation(shape[0])
    wide = beam_search(rows, costs, axis, order, 10_000)
    best = wide.best(shape[0], 1)
    assert are_plans(rows[best])
    assert costs[best].sum() == wide.bound == least
    assert beam_search(rows, costs, axis, order, 10_000, ceiling=least).bound == least
    for width, choices in product((1, 3, 10), (None, 2)):
        assert beam_search(rows, costs, axis, order, width, choices=choices, ceiling=least + 9).bound <= least + 1e-9


def test_a_beam_holds_more_indices_than_one_word_has_bits():
    generator = np.random.default_rng(1)
    planted, *others = random_plans(6, 40, 5, generator)
    rows = np.vstack([planted, *others])
    beam = beam_search(rows, np.repeat([1.0, 2.0], [40, 200]), 0, np.arange(40), 50)
    assert sorted(beam.best(40, 1)[0]) == list(range(40))


def test_a_beam_that_is_late_claims_nothing():
    beam = beam_search(all_rows((3, 3)), np.ones(9), 0, np.arange(3), 10, deadline=Deadline(0))
    assert (beam.depth, beam.bound) == (0, 0)


def test_a_sweep_follows_the_partners():
    rows = np.array([[0, 2], [1, 0], [2, 1], [0, 0]])
    assert sweep_order(rows, np.array([1, 1, 1, 1e-3]), 0, 1, 3).tolist() == [1, 2, 0]


def test_completing_keeps_the_rows():
    partial = np.array([[[3, 0, 1], [1, 2, 4]]] * 20)
    plans = completed(partial, 5, np.random.default_rng(1))
    assert are_plans(plans)
    assert (plans[:, :2] == partial).all()
    assert len({plan.tobytes() for plan in plans}) > 10


def test_improvising_joins_rows_that_no_remembered_plan_had_together():
    generator, table = np.random.default_rng(1), np.ones((12, 12, 12))
    planted = random_plans(1, 12, 3, generator)[0]
    table[tuple(planted.T)] = 0
    plans = np.vstack([completed(np.array([planted[third::3]] * 5), 12, generator) for third in range(3)])
    row_search = RowSearch(12, 3, RowSettings())
    row_search.memory.remember(plans, table[tuple(plans.T)].T)
    new = row_search.new_plans(plans, 20, 0.5, generator, Deadline())
    assert (len(new), are_plans(new), row_search.work > 0) == (20, True, True)
    assert table[tuple(new.T)].sum(axis=0).min() == 0 < table[tuple(plans.T)].sum(axis=0).min()


@pytest.mark.slow
def test_the_memory_is_what_solves_a_table_that_defeats_the_descent():
    table = np.random.default_rng(1).integers(0, 1000, (14, 14, 14))
    costs, least = TableCosts(table.ravel(), [np.ones(14, dtype=int)] * 3, Sum()), sa.solve_assignment(table).cost

    def best(seed, remembers):
        return search(costs, seed, Deadline(), SearchSettings(children=40, remembers=remembers))[:1]

    found = {remembers: [costs.ranks(best(seed, remembers))[1][0] for seed in range(5)] for remembers in (True, False)}
    assert np.median(found[True]) == least < np.median(found[False])
    assert (best(1, True) == best(1, True)).all()


def test_a_search_whose_plan_is_nearly_ideal_has_less_patience():
    settings = SearchSettings(patience_a_row=2, wide_gap=0.2)
    assert [settings.patience(10, 8, gap) for gap in (0, 0.1, 0.2, math.inf)] == [0, 5, 20, 20]
    assert SearchSettings(patience_a_row=2).patience(10, 8, 0) == 20
