"""The pieces of the search, each against a plain statement of what it should do."""

from itertools import permutations

import numpy as np
import pytest

from selective_assembly.assignment.costs import Costs, TableCosts, paired_rows
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import cuts_of, descend, levelling_step_on, shuffle_rows, step_on
from selective_assembly.assignment.packing import Effort, Packing, least
from selective_assembly.assignment.rules import Figures, Mean, Range, Sum
from selective_assembly.assignment.search import SearchSettings, search

GENERATOR = np.random.default_rng(1)


def random_plans(count, size, axes, seed=1):
    return np.random.default_rng(seed).random((count, size, axes)).argsort(axis=1)


def table_of(values, rule, capacities=None, least_made=0.0):
    capacities = capacities or [np.ones(len(values), dtype=int)] * values.ndim
    return TableCosts(values.ravel(), capacities, rule, least_made)


@pytest.mark.parametrize(("axes", "count"), [(2, 1), (4, 7), (5, 15), (6, 21), (9, 24)])
def test_cuts_part_the_axes_and_the_even_ones_come_first(axes, count):
    cuts = cuts_of(axes, GENERATOR)
    smaller = np.minimum(cuts.sum(axis=1), axes - cuts.sum(axis=1))
    assert (len(cuts), smaller.min(), (smaller == 1).sum()) == (count, 1, axes if axes > 2 else 1)
    assert (np.diff((smaller == 1).astype(int)) >= 0).all()


@pytest.mark.parametrize("rule", [Sum(), Mean()])
def test_no_pairing_of_any_cut_improves_a_descended_plan(rule):
    generator = np.random.default_rng(2)
    costs = table_of(generator.random((5,) * 4), rule, list(generator.integers(5, 9, (4, 5))))
    for plan in descend(random_plans(6, 5, 4), step_on(costs), generator, lambda wanted: wanted):
        assert (np.arange(5) == np.sort(plan, axis=0).T).all()
        for moved in cuts_of(4, generator):
            rivals = np.where(moved, plan[np.array(list(permutations(range(5))))], plan)
            assert costs.ranks(rivals)[1].min() == pytest.approx(costs.ranks(plan[None])[1][0])


@pytest.mark.parametrize("seed", range(5))
def test_a_descent_comes_to_make_enough_and_keeps_to_it(seed):
    generator = np.random.default_rng(seed)
    capacities = [generator.permutation([1, 5, 20, 40, 41]) for _ in range(3)]
    costs = table_of(generator.random((5,) * 3), Mean(), capacities, 0.95)
    assert (costs.constrained, costs.needed) == (True, 102)
    plans = descend(random_plans(20, 5, 3), step_on(costs), generator, lambda wanted: wanted)
    assert (costs.quantities(plans).sum(axis=1) >= 102).all()
    again = descend(plans, step_on(costs), generator, lambda wanted: wanted)
    assert (costs.ranks(again)[1] <= costs.ranks(plans)[1] + 1e-12).all()


def test_levelling_prefers_two_poor_rows_to_one_very_bad_one():
    costs, plan, moved = (
        table_of(np.array([[5.0, 11], [11, 15]]), Sum()),
        np.array([[[0, 0], [1, 1]]]),
        np.arange(2) > 0,
    )
    assert [step(costs)(plan, moved)[0].tolist() for step in (step_on, levelling_step_on)] == [[[0, 1]], [[1, 0]]]


def test_shuffling_changes_at_most_so_many_rows():
    plans = random_plans(50, 8, 4)
    shuffled = shuffle_rows(plans, 3, GENERATOR)
    assert (np.sort(shuffled, axis=1) == np.arange(8)[:, None]).all()
    assert (shuffled != plans).any(axis=2).sum(axis=1).max() == 3


def test_the_rules_by_hand():
    quantities, ends = np.array([[2, 0, 6]]), np.array([[[1.0, 4], [-9, 9], [2, 7]]])
    assert Sum().total(Figures(quantities, ends[..., 1])) == 50
    assert Mean().total(Figures(quantities, ends[..., 1])) == 6.25
    assert Range().total(Figures(quantities, ends)) == 6
    assert Range().smooth_total(Figures(quantities, ends)) == pytest.approx(6)
    # Two rows at the greatest end add a hundredth of the range, times log 2.
    assert Range().smooth_total(Figures(quantities, np.where(ends == 4, 7, ends))) == pytest.approx(
        6 + 0.06 * np.log(2)
    )


def test_the_descent_narrows_a_range():
    widths = np.sum(np.indices((6, 6, 6)), axis=0)
    costs = TableCosts(np.stack([widths.ravel(), widths.ravel() + 3.0], 1), [np.ones(6, dtype=int)] * 3, Range())
    # The sums of three permutations of 0 to 5 have a mean of 7.5, so at best they are 7 and 8.
    assert costs.ranks(search(costs, 1, Deadline())[:1])[1] == 4


class Counting(Costs):
    rule, fits = Sum(), False

    def __init__(self, values):
        super().__init__([np.arange(1, len(values) + 1)] * values.ndim)
        self.values, self.steps = values, 0

    def measure(self, rows):
        return self.values[tuple(rows.T)]

    def measure_pairings(self, plans, moved):
        self.steps += len(plans)
        return super().measure_pairings(plans, moved)


def test_pairings_are_the_same_with_and_without_a_table():
    costs, plans, moved = Counting(GENERATOR.random((4,) * 3)), random_plans(3, 4, 3), np.array([True, False, True])
    rows, before = paired_rows(plans, moved), costs.pairings(plans, moved)
    assert rows[1, 2, 3].tolist() == [plans[1, 3, 0], plans[1, 2, 1], plans[1, 3, 2]]
    costs.fill()
    for found in (before, costs.pairings(plans, moved)):
        assert (found.quantities == rows.min(axis=-1) + 1).all()
        assert (found.values == costs.values[tuple(np.moveaxis(rows, -1, 0))]).all()


@pytest.mark.slow
def test_a_search_keeps_to_its_work_and_returns_distinct_plans_in_order():
    costs = Counting(GENERATOR.random((20,) * 3))
    search(costs, 1, Deadline(), SearchSettings(work_an_index=400))
    assert costs.steps == 400 * 20 * 3 // 20**2
    plans = search(costs, 1, Deadline(), SearchSettings(children=40))
    assert len({frozenset(map(tuple, plan)) for plan in plans}) == len(plans) == 8
    assert (np.diff(costs.ranks(plans)[1]) >= 0).all()


def test_the_least_values_with_ties_spread_out():
    assert least(np.array([5, 1, 3, 3, 3, 3, 3, 0]), 5).tolist() == [1, 2, 4, 6, 7]


def test_a_bound_is_rounded_up_to_the_step_and_a_proof_closes_it():
    # Five resources in a ring, and a column for each pair of neighbours: fractions make 2.5, whole ones 2.
    def solved(**options):
        packing = Packing(np.array([[place, (place + 1) % 5] for place in range(5)]), np.ones(5, dtype=int))
        found, bound = packing.solve(-np.ones(5), Deadline(), 0.0, **options)
        return found and int(found.amounts.sum()), bound

    no_rounds = Effort(rounds=0, easy=0)
    assert solved(effort=no_rounds) == (None, pytest.approx(-2.5))
    assert solved(effort=no_rounds, step=1.0) == (None, -2)
    assert solved() == (2, -2)


def test_deadlines():
    assert (Deadline().passed, Deadline.after(-1).passed, Deadline.after(-1).left) == (False, True, 0)
    hour = Deadline.after(3600)
    assert [hour.portion(0.25).left, hour.within(600).left, hour.within(7200).left] == pytest.approx(
        [900, 600, 3600], abs=60
    )
