"""A store over the weeks of a paper: it grows, is asked for parts, is interrupted, and is used twice at once."""

import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from joblib import Parallel, delayed

import selective_assembly as sa
from selective_assembly.benchmarking import Case, compare, load_comparison
from selective_assembly.problems import FlowShopProblem

CASES = [
    Case(f"shop {jobs}", FlowShopProblem(np.random.default_rng(jobs).integers(1, 99, (3, jobs))), budget=budget)
    for jobs, budget in ((6, None), (7, 25), (8, None), (9, 45))
]
ALGORITHMS = {
    "hs": "hs",
    "ga": sa.PermutationGA(pop_size=10),
    "sized": lambda problem: sa.HarmonySearch(memory_size=problem.n_var),
}
pytestmark = pytest.mark.filterwarnings("ignore:sized. it has other settings")


def untimed(comparison):
    return [replace(run, seconds=0, curve=[point[::2] for point in run.curve]) for run in comparison.runs]


def some(items, generator):
    return [items[index] for index in generator.permutation(len(items))[: generator.integers(1, len(items) + 1)]]


def random_call(generator):
    algorithms = dict(some(list(ALGORITHMS.items()), generator))
    return {
        "cases": some(CASES, generator),
        "algorithms": algorithms,
        "seeds": some([1, 2, 5], generator),
        "budget": 30,
    }


def files(store):
    return {path: path.read_bytes() for path in store.glob("runs/*.json")}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_any_sequence_of_calls_reports_what_a_fresh_call_would(seed, tmp_path):
    generator = np.random.default_rng(seed)

    def interrupt(done, total):
        if generator.random() < 0.3:
            raise KeyboardInterrupt

    for _ in range(5):
        with suppress(KeyboardInterrupt):
            compare(**random_call(generator), store=tmp_path, progress=interrupt)
        call, before, counts = random_call(generator), files(tmp_path), []
        stored = compare(**call, store=tmp_path, progress=lambda done, _, counts=counts: counts.append(done))
        fresh = compare(**call)
        assert (untimed(stored), stored.references, stored.failures) == (untimed(fresh), fresh.references, [])
        assert [run.evaluations for run in stored.runs] == [stored.grid.budgets[run.case] for run in stored.runs]
        assert before.items() <= files(tmp_path).items()
        assert len(files(tmp_path)) - len(before) == len(stored.runs) - counts[0]
    assert len(load_comparison(tmp_path).runs) == len(files(tmp_path))


def grow(store, own):
    for number in range(12):
        compare(replace(CASES[own], name=f"{own}-{number}"), {f"{own}": "hs", "both": "ga"}, 1, budget=20, store=store)


@pytest.mark.slow
def test_two_calls_at_once_each_keep_their_own_runs(tmp_path):
    Parallel(2)(delayed(grow)(tmp_path, own) for own in (0, 2))
    runs = load_comparison(tmp_path).runs
    assert len(runs) == len(files(tmp_path)) == 2 * 12 * 2
    assert all(len(run.candidate) == CASES[int(run.case[0])].problem.n_var for run in runs)


def test_an_algorithm_that_is_made_from_the_problem_is_checked_on_each_case(tmp_path):
    def call(cases, size):
        return compare(
            cases,
            {"mine": lambda problem: sa.HarmonySearch(memory_size=size(problem.n_var))},
            1,
            budget=20,
            store=tmp_path,
        )

    with warnings.catch_warnings(action="error"):
        call(CASES[:2], int)
        call(CASES[2::-1], int)
    with pytest.warns(UserWarning, match="include one of the stored cases"):
        call(CASES[3], int)
    with pytest.raises(sa.InputError, match=r"'mine' differs in algorithm\.memory_size"):
        call(CASES, lambda jobs: min(jobs, 8))
