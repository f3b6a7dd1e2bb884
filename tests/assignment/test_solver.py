"""``solve_assignment`` and ``AssignmentProblem`` against enumeration, and against HiGHS on the whole programme."""

import json
from itertools import permutations, product

import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp

import selective_assembly as sa
from selective_assembly.assignment import solver
from selective_assembly.assignment.costs import TableCosts
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.packing import Effort
from selective_assembly.assignment.rules import Sum
from selective_assembly.assignment.solver import roughness
from selective_assembly.assignment.subtables import improved_by_subtables
from selective_assembly.problems import read_assignment
from selective_assembly.problems.bin_combination import objective_of
from tests.support import CLUTCH_OPTIMA, clutch

KINDS = {
    "real": lambda generator, shape: generator.normal(size=shape),
    "whole": lambda generator, shape: generator.integers(0, 30, shape),
    "tens and a few units": lambda generator, shape: (
        10 * generator.integers(0, 9, shape) + (generator.random(shape) < 0.1)
    ),
    "tiny": lambda generator, shape: 1e-12 * generator.random(shape),
    "far from zero": lambda generator, shape: 1e10 + generator.integers(0, 30, shape),
    "forbidden rows": lambda generator, shape: np.where(generator.random(shape) < 0.5, 1e12, generator.random(shape)),
}


def least_by_enumeration(costs):
    """The last axis is left to linear assignment."""
    first = np.arange(len(costs))
    matrices = (costs[first, *orders] for orders in product(permutations(first), repeat=costs.ndim - 2))
    return min(matrix[linear_sum_assignment(matrix)].sum() for matrix in matrices)


def whole_programme(costs, integrality):
    uses = [axis.ravel() == index for axis in np.indices(costs.shape) for index in range(len(costs))]
    return milp(costs.ravel(), integrality=integrality, constraints=LinearConstraint(uses, 1, 1)).fun


def assert_consistent(found, costs):
    assert (np.arange(len(costs)) == np.sort(found.rows, axis=0).T).all()
    assert found.rows.shape == (len(costs), costs.ndim)
    assert found.cost == pytest.approx(costs[tuple(found.rows.T)].sum(), rel=1e-14)
    assert found.optimal is (found.bound == found.cost)
    json.dumps([found.cost, found.bound, found.optimal])


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(1, 1, 1), (7, 7), (6, 6, 6), (4, 4, 4, 4), (2,) * 7])
@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_that_of_enumeration(kind, shape):
    costs = KINDS[kind](np.random.default_rng(len(kind)), shape)
    least = least_by_enumeration(costs)
    for algorithm in ("exact", "auto"):
        found = sa.solve_assignment(costs, algorithm=algorithm)
        assert_consistent(found, costs)
        assert found.cost == pytest.approx(least, rel=1e-12, abs=0)
        assert found.optimal


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["real", "whole", "tens and a few units", "far from zero"])
def test_the_default_solves_a_rough_table_that_defeats_the_descent(kind):
    costs = KINDS[kind](np.random.default_rng(1), (11, 11, 11))
    found, again = (sa.solve_assignment(costs) for _ in range(2))
    assert found.cost - 11 * costs.min() == pytest.approx(whole_programme(costs - costs.min(), 1))
    assert (found.rows == again.rows).all()


def test_large_whole_costs_are_not_proven_one_short():
    """The relaxation's bound is within a millionth of the descent's plan, and yet a better plan exists."""
    factors = np.random.default_rng(2).integers(1, 11, (3, 14))
    costs = np.einsum("i,j,k->ijk", *factors) * 40 + np.random.default_rng(3).integers(0, 2, (14,) * 3)
    found = sa.solve_assignment(costs, algorithm="exact")
    uses = [axis.ravel() == index for axis in np.indices(costs.shape) for index in range(14)]
    exact = milp(costs.ravel(), integrality=1, constraints=LinearConstraint(uses, 1, 1), options={"mip_rel_gap": 0})
    assert found.cost == found.bound == round(exact.fun)


@pytest.mark.slow
def test_on_a_smooth_table_the_bound_is_at_least_the_linear_relaxation():
    costs = objective_of(sa.BinCombinationProblem(*clutch(0.5), 7)).fill().values.reshape((7,) * 4)
    found = sa.solve_assignment(costs)
    assert whole_programme(costs, 0) <= found.bound <= sa.solve_assignment(costs, algorithm="exact").cost
    assert found.cost == pytest.approx(-CLUTCH_OPTIMA[0.5][7][0] / 144, rel=1e-3)


@pytest.mark.slow
def test_the_default_proves_a_small_smooth_table_whose_relaxation_is_loose():
    costs = objective_of(sa.BinCombinationProblem(*clutch(0.5), 6)).fill().values.reshape((6,) * 4)
    found = sa.solve_assignment(costs)
    assert found.optimal
    assert whole_programme(costs, 0) * 0.999 < found.cost == pytest.approx(whole_programme(costs, 1))


def test_roughness_is_one_for_random_costs_and_follows_its_formula_on_a_ramp():
    def of(table):
        return roughness(TableCosts(table.ravel(), [np.ones(len(table), dtype=int)] * table.ndim, Sum()))

    assert of(np.random.default_rng(1).random((30, 30, 30))) == pytest.approx(1, abs=0.02)
    # Neighbours differ by 1, and 0 to 8 have a variance of 7.5.
    assert of(np.add.outer(np.arange(9.0), np.arange(9.0))) == pytest.approx(1 / 15)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["hs", "ga", "sa"])
def test_a_baseline_keeps_its_own_plan_and_gets_a_true_bound(algorithm):
    costs = np.random.default_rng(1).integers(0, 100, (10, 10, 10))
    found = sa.solve_assignment(costs, algorithm=algorithm)
    assert_consistent(found, costs)
    assert found.bound == sa.solve_assignment(costs).cost < found.cost


def test_out_of_time_there_is_still_a_plan_and_a_true_bound():
    costs = np.random.default_rng(1).random((12, 12, 12)) - 0.5
    found = sa.solve_assignment(costs, algorithm="exact", time_limit=1e-6)
    assert_consistent(found, costs)
    assert found.bound <= sa.solve_assignment(costs).cost <= found.cost


def test_the_problem_scores_the_sum_and_knows_a_cheap_optimum():
    costs = np.random.default_rng(1).integers(0, 50, (5, 5, 5))
    problem, rows = sa.AssignmentProblem(costs), np.random.default_rng(2).random((3, 5)).argsort(axis=1)
    assert problem.evaluate(rows.ravel())[0] == costs[tuple(rows)].sum()
    least = least_by_enumeration(costs)
    assert problem.pareto_front().tolist() == problem.evaluate(problem.pareto_set()).tolist() == [[least]]
    assert minimize(problem, sa.HybridHarmonySearch(), ("n_eval", 300), seed=1).F[0] == least


def test_a_dear_optimum_is_only_worked_out_when_asked_for():
    costs = np.random.default_rng(1).integers(0, 3, (22, 22, 22))
    problem = sa.AssignmentProblem(costs)
    assert problem.pareto_front() is None
    assert problem.pareto_front(time_limit=60).tolist() == problem.pareto_front().tolist() == [[0]]


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        (np.ones(3), "two or more axes"),
        (np.ones((0, 0)), "shape"),
        ([[1, 2], [np.nan, 3]], r"at \(1, 0\) is nan"),
        ([[1, -np.inf], [2, 3]], "or inf to forbid the row"),
        ([[1, 1e200], [2, 3]], r"from -1e\+150 to 1e\+150"),
        ([[1, 2], [3]], "not an array of numbers"),
        ([[1j, 2], [3, 4]], "complex"),
    ],
)
def test_bad_costs(costs, message):
    for call in (sa.solve_assignment, sa.AssignmentProblem):
        with pytest.raises(sa.InputError, match=message):
            call(costs)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("header", ["3\r\n2 2 2 \r\n", "\nN = 2   PROBLEM = 1\n=======\n"])
def test_both_layouts_of_instance_files_are_read(header, encoding, tmp_path):
    (path := tmp_path / "instance").write_bytes((header + "0 1 2\n3\t4 5\n6 7.5\n").encode(encoding))
    assert read_assignment(path).tolist() == [[[0, 1], [2, 3]], [[4, 5], [6, 7.5]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\n2 2\n1 2 3", "need 4 costs, and it has 3"),
        ("2\n2 2\n1 2\n3 x", "line 4: 'x' is not a finite number"),
        ("2\n2 2\n1 2 nan 4", "line 3: 'nan'"),
        ("N = 999999\n===\n1", "and it has 1"),
        ("", "does not begin"),
        ("1.5 2 2", "does not begin"),
    ],
)
def test_bad_instance_files(text, message, tmp_path):
    (path := tmp_path / "instance").write_text(text)
    with pytest.raises(sa.InputError, match=f"instance: .*{message}"):
        read_assignment(path)


def test_two_long_axes_take_one_linear_assignment():
    costs = np.random.default_rng(1).random((300, 300))
    found = sa.solve_assignment(costs)
    assert (found.optimal, found.rows[:, 1].tolist()) == (True, linear_sum_assignment(costs)[1].tolist())


def least_of_unequal_axes(costs):
    rows = min(costs.shape)
    choices = [permutations(range(length), rows) for length in costs.shape]
    choices[np.argmin(costs.shape)] = [range(rows)]
    return min(costs[tuple(map(list, indices))].sum() for indices in product(*choices))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(2, 5), (5, 2), (3, 3, 6), (5, 3, 4), (4, 3, 2, 3), (1, 4, 4), (4, 4, 4)])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("forbidden", [0, 0.5, 0.85])
def test_unequal_axes_and_forbidden_rows(kind, shape, forbidden):
    generator = np.random.default_rng([len(kind), *shape])
    costs = np.where(generator.random(shape) < forbidden, np.inf, KINDS[kind](generator, shape))
    least = least_of_unequal_axes(costs)
    if least == np.inf:
        with pytest.raises(sa.InputError, match="Every assignment holds a row whose cost is inf"):
            sa.solve_assignment(costs)
        return
    found = sa.solve_assignment(costs)
    assert (found.optimal, found.cost) == (True, pytest.approx(least, rel=1e-12, abs=0))
    assert costs[tuple(found.rows.T)].sum() == pytest.approx(found.cost, rel=1e-12, abs=0)
    assert [len(set(indices)) for indices in found.rows.T] == [min(shape)] * len(shape)


def test_what_only_solve_assignment_takes_is_refused_elsewhere_with_the_remedy():
    assert sa.solve_assignment([[1e100, 1], [1, 1e100]]).cost == 2
    for costs in (np.ones((2, 3)), [[1, np.inf], [2, 3]]):
        with pytest.raises(sa.InputError, match="use solve_assignment"):
            sa.AssignmentProblem(costs)
    with pytest.raises(sa.InputError, match='Use "auto" or "exact"'):
        sa.solve_assignment(np.ones((2, 3)), algorithm="hs")


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(12,) * 5, (12, 12, 14, 12)])
def test_the_search_of_subtables_finds_a_planted_optimum(shape):
    generator = np.random.default_rng(1)
    costs = generator.integers(1, 60, shape).astype(float)
    planted = np.stack([generator.permutation(length)[:12] for length in shape], axis=1)
    costs[tuple(planted.T)] = 1
    diagonal = np.repeat(np.arange(12)[:, None], len(shape), axis=1)
    rows = improved_by_subtables(costs, diagonal, 20, 12, 1, Deadline())
    assert costs[tuple(rows.T)].sum() == 12
    assert [len(set(indices)) for indices in rows.T] == [12] * len(shape)


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["before the programme", "after it"])
@pytest.mark.parametrize("seed", range(3))
def test_the_solver_turns_to_subtables_where_the_programme_is_too_weak(monkeypatch, stage, seed):
    """The programme gives only its relaxation here, so the optimum can come from nothing but the subtables."""
    costs = np.random.default_rng(seed).integers(1, 1000, (11, 11, 11))
    monkeypatch.setattr(solver, "_ON_ROUGH", Effort(rounds=0, easy=0, width=0))
    monkeypatch.setattr(solver, *(("_PATIENCE", 0) if stage == "before the programme" else ("_BRIEF_PATIENCE", 0)))
    monkeypatch.setattr(solver, "_LARGE", 1000)
    found, least = sa.solve_assignment(costs), whole_programme(costs, 1)
    assert_consistent(found, costs)
    assert found.bound <= found.cost == pytest.approx(least)
    monkeypatch.setattr(solver, "improved_by_subtables", lambda table, rows, *_: rows)
    assert sa.solve_assignment(costs).cost > least
