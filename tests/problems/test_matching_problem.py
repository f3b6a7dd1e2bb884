"""The part-by-part problem, against plain loops over every order of small lots."""

from itertools import permutations, product

import numpy as np
import pytest
from pymoo.optimize import minimize

import selective_assembly as sa
from selective_assembly.benchmarking import Case, compare

READINGS = {"cell": [3.0, 1.0, 4.5, 2.0, 6.0], "case": [5.0, 7.5, 9.0]}
EVERY = np.array([cells + cases for cells, cases in product(permutations(range(5)), permutations(range(3)))])
LOSSES = {"high": lambda gaps: -min(gaps), "low": max, "equal": np.ptp, "least-total": sum}


def study_and_lot(aim):
    gap = {"formula": "case - sum(cell)", "lower": 0, "upper": 3, "aim": aim}
    study = sa.Study.from_mapping(
        {"components": {"cell": {"per_assembly": 2}, "case": {}}, "characteristics": {"gap": gap}}
    )
    return study, sa.Lot.from_arrays(study, READINGS)


def gaps_of(x, count=2):
    cells, cases = READINGS["cell"], READINGS["case"]
    return [cases[x[5 + row]] - cells[x[2 * row]] - cells[x[2 * row + 1]] for row in range(count)]


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("aim", LOSSES)
def test_every_candidate_scores_as_by_hand(aim, count):
    problem = sa.MatchingProblem(*study_and_lot(aim), count=count, objective=("good", "gap"))
    gaps = [gaps_of(x, count) for x in EVERY]
    expected = [[-sum(0 <= gap <= 3 for gap in row), LOSSES[aim](row)] for row in gaps]
    assert problem.evaluate(EVERY) == pytest.approx(np.array(expected))


@pytest.mark.slow
@pytest.mark.parametrize("aim", LOSSES)
def test_compare_measures_from_the_best_of_all_orders(aim):
    cases = [Case(name, sa.MatchingProblem(*study_and_lot(aim), objective=name)) for name in ("good", "gap")]
    references = compare(cases, ["sa"], 1, budget=20).references
    best = min(LOSSES[aim](gaps) for gaps in map(gaps_of, EVERY) if all(0 <= gap <= 3 for gap in gaps))
    assert [(known.value, known.kind) for known in references.values()] == [(-2, "proven"), (best, "proven")]


def test_decode_gives_the_good_assemblies_and_their_records():
    problem = sa.MatchingProblem(*study_and_lot("low"))
    picks = problem.decode(np.array([0, 1, 2, 4, 3, 0, 1, 2]))
    assert picks.records() == [{"cell[1]": "1", "cell[2]": "2", "case": "1", "gap": 1.0}]
    assert (picks.bound, picks.leftovers["cell"].ids) == (2, ["3", "4", "5"])
    assert problem.decode(minimize(problem, sa.AdaptiveHarmonySearch(), ("n_eval", 200), seed=1).X).optimal


def test_an_objective_needs_an_aim():
    with pytest.raises(sa.InputError, match="good"):
        sa.MatchingProblem(*study_and_lot("low"), objective="width")
