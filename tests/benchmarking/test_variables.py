"""A comparison on whatever variables a case has, and on whatever backend joblib has."""

import numpy as np
import pytest
from joblib import parallel_config
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real

import selective_assembly as sa
from selective_assembly.benchmarking import Case, RandomKeys, compare
from selective_assembly.reporting import write_comparison
from tests.support import clutch


class Bowls(ElementwiseProblem):
    """Each objective is the squared distance from a point: all 0.7 for the first, all 3 for a second."""

    def _evaluate(self, x, out, *_, **__):
        numbers = np.array(list(x.values()) if isinstance(x, dict) else x, dtype=float)
        out["F"] = [((numbers - centre) ** 2).sum() for centre in (0.7, 3)[: self.n_obj]]


@pytest.mark.parametrize("bounds", [{"xl": 0, "xu": 4}, {"xl": 0, "xu": 3, "vtype": float}, {"xl": 0, "xu": 50}])
def test_no_guess_of_ours_fails_a_run(bounds, recwarn):
    (run,) = compare(Case("bowl", Bowls(n_var=4, **bounds)), {"de": DE(pop_size=20)}, 1, budget=600).runs
    assert run.value == pytest.approx(((np.array(run.candidate) - 0.7) ** 2).sum())
    assert ["Give the Case its encoding" in str(warning.message) for warning in recwarn] == [True] * (bounds["xu"] < 5)


def test_a_problem_without_bounds_suits_an_algorithm_that_needs_none():
    with pytest.warns(UserWarning, match="results may not be checked"):
        (run,) = compare(Case("bowl", Bowls(n_var=2)), {"simplex": NelderMead(x0=np.ones(2))}, 1, budget=200).runs
    assert run.candidate == pytest.approx([0.7, 0.7], abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("encoding", "least"), [("real", 0), ("integer", 0.36), ("permutation", 7.56)])
def test_our_algorithms_follow_the_cases_encoding(encoding, least):
    comparison = compare(Case("bowl", Bowls(n_var=4, xl=0, xu=3), encoding=encoding), ["ahs", "sa"], 1, budget=900)
    assert [run.value for run in comparison.runs] == pytest.approx([least] * 2, abs=1e-3)


def test_what_cannot_suit_a_case_is_refused_before_any_run(tmp_path):
    real = Case("bowl", Bowls(n_var=4, xl=0, xu=3), encoding="real")
    for entry in ("ga", RandomKeys(DE())):
        with pytest.raises(sa.InputError, match="'mine' makes permutations, and the variables of 'bowl' are real"):
            compare(real, {"mine": entry}, store=tmp_path)
    with pytest.raises(sa.InputError, match="has xl but no xu"):
        compare(Case("half", Bowls(n_var=4, n_obj=2, xl=0)), ["nsga2"], store=tmp_path)
    with pytest.raises(sa.InputError, match="in evaluations or in seconds"):
        compare(Case("own", real.problem, encoding="real", budget=9), ["hs"], seconds=1, store=tmp_path)
    assert not list(tmp_path.iterdir())
    for fault in ({"encoding": "mixed"}, {"encoding": "reals"}, {"budget": 0}):
        with pytest.raises(sa.InputError, match="'bowl'"):
            Case("bowl", real.problem, **fault)


MIXED = {"a": Real(bounds=(0, 4)), "b": Integer(bounds=(0, 9)), "c": Binary(), "d": Choice(options=[3, 1, 8])}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keywords", "least"),
    [
        ({"n_var": 3, "xl": -5, "xu": 5, "vtype": int}, 0.27),
        ({"n_var": 12, "xl": 0, "xu": 1, "vtype": bool}, 1.08),
        ({"vars": MIXED}, 0.27),
    ],
)
def test_the_named_algorithms_for_several_objectives_search_the_cases_own_variables(keywords, least):
    names = ["nsga2", "nsga3", "spea2", "sms"]
    comparison = compare(Case("two", Bowls(n_obj=2, **keywords)), names, 1, budget=500)
    assert not comparison.failures
    assert [run.front[0].values[0] for run in comparison.runs] == pytest.approx([least] * 4, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential"])
@pytest.mark.filterwarnings("ignore:.*fork")
def test_every_backend_gives_the_same_results(backend):
    class Local(Bowls):
        pass

    def results():
        case, entries = Case("bowl", Local(n_var=2, xl=-1, xu=1)), {"made": lambda _: sa.HarmonySearch(), "sa": "sa"}
        values = [run.value for run in compare(case, entries, 3, budget=60).runs]
        return values, sa.plan_bins(*clutch(), [2, 3], n_jobs=2).assemblies

    with parallel_config(backend="sequential"):
        alone = results()
    with parallel_config(backend=backend, n_jobs=2):
        assert results() == alone
    assert len(alone[0]) == 6


def test_the_page_repeats_a_doubt_about_the_variables(tmp_path):
    with pytest.warns(UserWarning, match="permutations"):
        comparison = compare(Case("sphere", Bowls(n_var=4, xl=0, xu=1)), ["ga", "hs"], 1, budget=60)
    write_comparison(comparison, tmp_path)
    assert "makes permutations, and the variables of" in (tmp_path / "report.html").read_text(encoding="utf-8")
