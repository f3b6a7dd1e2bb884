"""Each rule's proof from a poor start, with no descent to find the answer for it, against enumeration."""

from itertools import permutations, product

import numpy as np
import pytest

from selective_assembly.assignment.costs import TableCosts
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.exact import improve
from selective_assembly.assignment.packing import PROOF, Effort
from selective_assembly.assignment.programme import Programme
from selective_assembly.assignment.rules import Mean, Range

EVERY_PLAN = np.array([np.transpose([range(4), *orders]) for orders in product(permutations(range(4)), repeat=2)])


@pytest.mark.slow
@pytest.mark.parametrize("rule", [Mean(), Range()], ids=["mean", "range"])
@pytest.mark.parametrize("seed", range(14))
def test_the_proof_finds_the_best_plan_that_makes_enough(seed, rule):
    generator = np.random.default_rng(seed)
    lows = generator.integers(0, 14, 64).astype(float)
    ends = np.stack([lows, lows + generator.integers(1, 8, 64)], axis=1)
    capacities = list(generator.integers(seed % 2, 9, (3, 4)) + 1 - seed // 12)
    costs = TableCosts(ends if isinstance(rule, Range) else lows, capacities, rule, 0.8)
    quantities, values = costs.figures(EVERY_PLAN)
    made = quantities.sum(axis=1)
    if isinstance(rule, Range):
        totals = np.array([np.ptp(row_ends[live]) for row_ends, live in zip(values, quantities > 0, strict=True)])
    else:
        totals = (quantities * values).sum(axis=1) / made
    best = totals[made >= 0.8 * made.max()].min()
    programme = Programme(costs, Deadline(), PROOF)
    proven = improve(programme, programme.start)
    assert (proven.cost, proven.optimal) == (pytest.approx(best), True)
    programme = Programme(costs, Deadline(), Effort(rounds=0, easy=0))
    assert 0 <= improve(programme, programme.start).bound <= best + 1e-9
