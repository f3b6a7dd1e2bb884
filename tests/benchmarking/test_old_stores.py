"""Stores that released versions wrote."""

import json
import shutil
from pathlib import Path

import pytest

import selective_assembly as sa
from selective_assembly.benchmarking import compare, load_comparison
from tests.benchmarking import released_calls as calls
from tests.support import read_rows

STORES = Path(__file__).with_name("stores_0.1.0")


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*.json")}


def again(call, folder, **changes):
    store = shutil.copytree(STORES / call.__name__, folder, dirs_exist_ok=True)
    return compare(**call() | calls.GRID | changes, store=store)


@pytest.mark.filterwarnings("error")
def test_a_finished_store_reports_its_runs_and_is_left_as_it_is(tmp_path):
    comparison = again(calls.ours_and_pymoos, tmp_path, time_limit=999)
    stored = [json.loads(path.read_text()) for path in sorted(tmp_path.glob("runs/*.json"))]
    assert len(stored) == 8
    assert [(run.value, run.seconds) for run in comparison.runs] == [(run["value"], run["seconds"]) for run in stored]
    assert comparison.rows()[0]["optimum"] == pytest.approx(
        -json.loads((tmp_path / "cases/1.json").read_text())["value"]
    )
    assert contents(tmp_path) == contents(STORES / "ours_and_pymoos")


def test_the_same_command_writes_the_same_rows(run):
    shutil.copytree(STORES / "command", "out/store")
    assert "Another version stored these runs" in run(f"{calls.COMMAND} --out out").stdout
    assert read_rows("out/runs.csv") == read_rows(STORES / "command.csv")
    assert contents("out/store") == contents(STORES / "command")


def test_an_unfinished_store_gets_no_new_runs(tmp_path):
    store = shutil.copytree(STORES / "ours_and_pymoos", tmp_path / "store")
    (store / "runs/1-1-1.json").unlink()
    before = contents(store)
    with pytest.raises(sa.InputError, match=r"7 of 8 runs.*0\.1\.0"):
        compare(**calls.ours_and_pymoos(), **calls.GRID, store=store)
    assert contents(store) == before
    assert len(load_comparison(store).runs) == 7


@pytest.mark.parametrize(
    ("settings", "name"),
    [({"par": 0.6}, "par"), ({"par": 0.5, "memory_size": 9}, "pop_size"), ({"par": 0.5, "repair": print}, "repair")],
)
def test_other_settings_are_still_another_grid(tmp_path, settings, name):
    algorithms = calls.ours_and_pymoos()["algorithms"] | {"hs": sa.HarmonySearch(**settings)}
    with pytest.raises(sa.InputError, match=f"another grid: .*{name}"):
        again(calls.ours_and_pymoos, tmp_path, algorithms=algorithms)


@pytest.mark.filterwarnings("ignore:doubled. the stored runs score within")
def test_a_problem_built_on_our_shares_is_known_though_they_moved(tmp_path):
    assert len(again(calls.subclass, tmp_path).runs) == 1
    with pytest.raises(sa.InputError, match="its values"):
        again(calls.subclass, tmp_path, **calls.subclass(0.45))


def test_a_callback_that_was_not_recorded_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="did not record its callback"):
        assert len(again(calls.callback, tmp_path).runs) == 1


@pytest.mark.parametrize("version", ["0.2.0", "0.3.0"])
@pytest.mark.filterwarnings("error")
def test_a_later_releases_store_reports_all_or_any_part_but_does_not_grow(version, tmp_path):
    source = STORES.with_name(f"stores_{version}") / "by_problem"
    store, call = shutil.copytree(source, tmp_path / "store"), calls.by_problem() | calls.GRID
    whole = compare(**call, store=store)
    assert [run.value for run in whole.runs] == [
        json.loads(path.read_text())["value"] for path in sorted(source.glob("runs/*.json"))
    ]
    assert compare(**call | {"cases": call["cases"][1]}, store=store).runs == whole.select("wide")
    assert compare(**call | {"algorithms": ["hs"]}, store=store).runs == whole.select(algorithm="hs")
    with pytest.raises(sa.InputError, match=f"4 of 8 runs, made by selective-assembly {version}"):
        compare(**call | {"seeds": 2}, store=store)
    with pytest.raises(sa.InputError, match=r"'sized' differs in algorithm\.pop_size"):
        compare(**call | {"algorithms": {"sized": lambda _: sa.PermutationGA()}}, store=store)
    assert contents(store) == contents(source)
