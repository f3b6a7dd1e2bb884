import json
import os
from pathlib import Path
from unittest.mock import Mock

import pytest

import selective_assembly as sa
from selective_assembly.benchmarking import load_comparison
from selective_assembly.built_in import built_in_text
from selective_assembly.files.output import write_files

STORED = Path(__file__).parent / "format_1"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_studies_saved_by_notepad(folder, encoding):
    (folder / "study.toml").write_bytes(built_in_text("piston").replace("\n", "\r\n").encode(encoding))
    assert sa.load_study("study.toml") == sa.load_study("piston")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name = “x”", "straight quotes"),
        ("[components.a]\nnominal = 1,5", "decimal point"),
        ("a." * 99 + "b = 1", "dots"),
    ],
)
def test_a_broken_study_names_its_remedy(folder, text, message):
    (folder / "study.toml").write_text(text, encoding="utf-8")
    with pytest.raises(sa.InputError, match=f"study.toml: .*{message}"):
        sa.load_study("study.toml")


@pytest.mark.slow
def test_a_plan_comes_back_whole(folder):
    study = sa.load_study("cell-pack")
    plan = sa.plan_bins(study, sa.simulate_lot(study, 50), 2, binning="optimal")
    sa.save_plan(plan, "plan.json")
    assert sa.load_plan("plan.json") == plan


def test_files_of_format_1_still_open_whole(folder):
    """They stand for what users have stored, so they are never written again."""
    plan, stored = sa.load_plan(STORED / "plan.json"), json.loads((STORED / "plan.json").read_text())
    sa.save_plan(plan, "plan.json")
    saved = json.loads(Path("plan.json").read_text())
    assert all(saved[key] == value for key, value in stored.items() if key != "format")
    study = sa.load_study(STORED / "study.toml")
    assert sa.apply_plan(study, sa.read_lot(study, STORED / "parts.csv"), plan).assemblies == pytest.approx(
        stored["assemblies"]
    )
    assert [(row["algorithm"], row["gap"]) for row in load_comparison(STORED / "store").rows()] == [
        ("hs", 0),
        ("sa", 0),
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer.*Upgrade"),
        ({"format": None}, '"format"'),
        ({"rows": 3}, "rows"),
        ({"edges": {"hole": [2, 1], "shaft": [1, 2]}}, "ascending"),
        ({"rows": [{"bins": {"hole": 9, "shaft": 1}, "quantity": 1, "good": 1}]}, "row 1"),
    ],
)
def test_a_damaged_plan_is_refused(folder, change, message):
    (folder / "plan.json").write_text(json.dumps(json.loads((STORED / "plan.json").read_text()) | change))
    with pytest.raises(sa.InputError, match=f"plan.json: .*{message}"):
        sa.load_plan("plan.json")


def test_a_failed_write_leaves_the_old_files(folder, monkeypatch):
    write_files({folder / "a": "old", folder / "b": "old"})
    monkeypatch.setattr(os, "fsync", Mock(side_effect=[None, OSError(28, "No space left on device")]))
    with pytest.raises(sa.InputError, match="No space"):
        write_files({folder / "a": "new", folder / "b": "new"})
    assert [path.read_text() for path in folder.iterdir()] == ["old", "old"]
