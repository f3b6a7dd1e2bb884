"""Threshold search against trying every choice. A solution is one item of each group."""

import math
from itertools import product

import numpy as np
import pytest

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.thresholds import Thresholds, threshold_search

GROUPS, ITEMS = 4, 5
SIDES = {"greatest": [(1,)], "range": [(-1, 1)], "both": [(-1, 1), (-1,)], "two ranges": [(-1, 1), (-1, 1)]}


class OneOfEach:
    def __init__(self, prices, *, gives_up=False):
        self.prices, self.gives_up, self.cutoff = prices, gives_up, math.inf

    def further_loss(self, kept, loss):
        total = np.where(kept, self.prices, np.inf).reshape(GROUPS, ITEMS).min(axis=1).sum()
        if self.gives_up and kept.sum() < GROUPS * ITEMS / 2:
            return None
        self.cutoff = min(self.cutoff, loss + total)
        return total


def instance(kind, seed, priced):
    generator = np.random.default_rng(seed)
    values = generator.integers(-20, 20, (2, GROUPS * ITEMS)).astype(float)
    terms = [[side * own for side in sides] for sides, own in zip(SIDES[kind], values, strict=False)]
    prices = generator.integers(0, 6 if priced else 1, GROUPS * ITEMS)
    choices = np.array(list(product(range(ITEMS), repeat=GROUPS))) + ITEMS * np.arange(GROUPS)
    losses = sum(side[choices].max(axis=1) for sides in terms for side in sides) + prices[choices].sum(axis=1)
    return Thresholds(terms), prices, losses.min()


@pytest.mark.slow
@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.parametrize("kind", SIDES)
def test_it_finds_and_proves_the_least_loss(kind, priced):
    for seed in range(10):
        thresholds, prices, least = instance(kind, seed, priced)
        oracle = OneOfEach(prices)
        assert threshold_search(thresholds, oracle, Deadline()) == oracle.cutoff == least


@pytest.mark.parametrize("kind", SIDES)
def test_the_bound_holds_where_the_oracle_gives_up_or_the_time_is_over(kind):
    unproven = 0
    for seed in range(10):
        thresholds, prices, least = instance(kind, seed, priced=False)
        oracle = OneOfEach(prices, gives_up=True)
        bound = threshold_search(thresholds, oracle, Deadline())
        assert bound <= least <= oracle.cutoff
        unproven += bound < oracle.cutoff
        assert threshold_search(thresholds, OneOfEach(prices), Deadline.after(0)) <= least
    assert unproven


def test_one_side_alone_is_settled_by_raising_its_lowest_threshold():
    thresholds, _, least = instance("greatest", 0, priced=False)
    thresholds.raise_lowest(lambda kept: kept.reshape(GROUPS, ITEMS).any(axis=1).all())
    assert thresholds.loss(thresholds.lowest) == least
