import io
import os

import pytest
from openpyxl import load_workbook

import selective_assembly as sa
from selective_assembly.files.output import write_files
from selective_assembly.files.sheets.sheet import Sheet, to_csv
from selective_assembly.files.sheets.workbook import to_workbook


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("failing_move", range(5))
@pytest.mark.parametrize(
    ("failure", "raised"),
    [(PermissionError(13, "Access is denied"), sa.InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_at_any_step_leaves_the_earlier_set(folder, monkeypatch, failing_move, failure, raised):
    write_files({folder / "plan.csv": "old", folder / "plan.xlsx": "old"})
    moves, move = iter(range(100)), os.replace

    def failing(origin, target):
        if next(moves) == failing_move:
            raise failure
        move(origin, target)

    monkeypatch.setattr(os, "replace", failing)
    new = {folder / name: "new" for name in ("edges.csv", "plan.csv", "plan.xlsx")}
    with pytest.raises(raised):
        write_files(new)
    assert contents(folder) == {"plan.csv": "old", "plan.xlsx": "old"}
    write_files(new)
    assert contents(folder) == {"edges.csv": "new", "plan.csv": "new", "plan.xlsx": "new"}


@pytest.mark.slow
def test_a_workbook_that_is_open_elsewhere_is_named(run, folder, monkeypatch):
    run("match hole-shaft --size 20 --out out")
    move = os.replace

    def locked(origin, target):
        if origin.name == "picks.xlsx":
            raise PermissionError(13, "Access is denied")
        move(origin, target)

    monkeypatch.setattr(os, "replace", locked)
    assert "no file was changed. Close picks.xlsx" in run("match hole-shaft --size 30 --out out", 2).stderr


def test_a_column_has_one_count_of_decimals():
    sheet = Sheet(["id", "value"], [["-1", "B", "C"], [-0.0001, 12.01, None]], {"value": 3})
    assert to_csv(sheet).splitlines() == ["id,value", "'-1,0.000", "B,12.010", "C,"]
    cell = load_workbook(io.BytesIO(to_workbook({"parts": sheet})))["parts"]["B3"]
    assert (cell.value, cell.number_format) == (12.01, "0.000")


def test_a_sheet_that_there_is_no_time_for_points_to_its_csv_file():
    sheets = {"picks": Sheet(["id"], [["A"] * 10_000]), "notes": Sheet(["id"], [["B"]])}
    book = load_workbook(io.BytesIO(to_workbook(sheets, seconds=0.01)))
    assert "Open picks.csv" in book["picks"]["A1"].value
    assert (book.sheetnames, book["notes"]["A2"].value) == (["picks", "notes"], "B")
