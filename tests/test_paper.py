import numpy as np
import pytest

import selective_assembly as sa
from experiments.paper import TABLE_15, candidate_of
from selective_assembly.benchmarking.paper import study_of


@pytest.mark.slow
def test_table_15_agrees_under_rank_mating():
    misses = []
    for (combination, limit), (plan, printed) in TABLE_15.items():
        study = study_of(combination).with_tolerance(limit)
        problems = (sa.BinCombinationProblem(study, sa.simulate_lot(study, seed=seed), 3, "rank") for seed in range(20))
        misses.append(np.mean([-problem.evaluate(np.array(candidate_of(plan))) for problem in problems]) - printed)
    assert np.abs(misses).mean() < 25
