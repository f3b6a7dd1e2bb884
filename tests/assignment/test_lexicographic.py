from itertools import product

import numpy as np
import pytest
from scipy.sparse import csc_array

from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.highs import Constraints
from selective_assembly.assignment.lexicographic import least_in_order


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_costs_are_least_in_turn_where_the_relaxation_is_fractional(seed):
    generator = np.random.default_rng(seed)
    matrix = np.vstack([np.ones(6, dtype=int), generator.integers(0, 5, (2, 6)), [1, 1, -1, -1, 0, 0]])
    totals, exact = np.array([3, 7, 8, 0]), np.array([False, False, False, True])
    costs = [generator.integers(-3, 0, 6), generator.integers(-2, 3, 6) / 8, generator.integers(-1, 2, 6)]
    amounts = np.array(list(product(range(4), repeat=6)))
    sums = amounts @ matrix.T
    allowed = amounts[(sums <= totals).all(axis=1) & (sums[:, 3] == 0)]
    found = least_in_order(Constraints(csc_array(matrix.astype(float)), totals, exact), 99, costs, Deadline.after(10))
    best = min(map(tuple, allowed @ np.transpose(costs)))
    assert found.amounts.tolist() in allowed.tolist()
    assert (tuple(np.array(costs) @ found.amounts), found.proven) == (best, 3)
    assert best[0] - 1 < found.first_bound <= best[0] + 1e-6
