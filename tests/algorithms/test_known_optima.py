"""pymoo's pareto_front, which its verbose output and its indicators read."""

import numpy as np
import pytest
from pymoo.indicators.gd import GD
from pymoo.optimize import minimize

import selective_assembly as sa
from tests.support import clutch, every_candidate


@pytest.mark.parametrize(
    "make",
    [
        lambda: sa.BinCombinationProblem(*clutch(), 3),
        lambda: sa.BinCombinationProblem(*clutch(), 3, objective="spread"),
        lambda: sa.AssignmentProblem(np.random.default_rng(1).integers(100, size=(4, 4, 4))),
    ],
)
def test_a_cheap_optimum_is_given_and_shown(make, capsys):
    problem = make()
    least = problem.evaluate(every_candidate(len(problem.blocks), problem.blocks[0]), return_values_of=["F"]).min()
    result = minimize(problem, sa.HarmonySearch(), ("n_gen", 1), seed=1, verbose=True)
    assert "f_gap" in capsys.readouterr().out
    assert problem.pareto_front().item() == pytest.approx(least)
    assert GD(problem.pareto_front())(result.F) == pytest.approx(result.F[0] - least, abs=1e-9)


def test_verbose_output_starts_no_dear_proof(monkeypatch, capsys):
    proofs = []
    monkeypatch.setattr("selective_assembly.problems.permutations.solve", lambda *given, **_: proofs.append(given))
    minimize(sa.BinCombinationProblem(*clutch(), 12), sa.HarmonySearch(), ("n_gen", 1), seed=1, verbose=True)
    assert "f_gap" not in capsys.readouterr().out
    assert not proofs
