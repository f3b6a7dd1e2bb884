"""A folder or a pattern, with one file for each part."""

import pytest

import selective_assembly as sa
from tests.files.samples import STUDY, bore_study, by_id, read_quietly, readings, write

pytestmark = pytest.mark.usefixtures("folder")

SIZES = {"S1": 12.011, "S2": 12.003, "S10": 12.016}
TABLE = "ID,Feature,Actual\n1,flatness,0.002\n2,bore,{size}\n"


@pytest.mark.parametrize(
    "titles",
    ["Serial Number,{part}\n", "S/N: {part}\n", "Lot,7,Seriennummer:,{part}\n", "Operator,Serial\nEva,{part}\n"],
)
def test_a_parts_serial_is_taken_from_the_titles(titles):
    for number, (part, size) in enumerate(SIZES.items()):
        write(f"cmm/run{number}.csv", (titles + TABLE).format(part=part, size=size))
    assert by_id(read_quietly(bore_study(), "cmm")) == SIZES
    assert by_id(read_quietly(bore_study(), {"bore": "cmm/run*.csv"}, prefix_ids=True)) == SIZES


@pytest.mark.parametrize(("name", "given"), [("cmm/{}.csv", "cmm"), ("cmm/{}/result.csv", "cmm/**/*.csv")])
def test_or_else_from_the_files_name(name, given):
    for part, size in SIZES.items():
        write(name.format(part), TABLE.format(size=size))
    found = by_id(read_quietly(bore_study(), given))
    assert [(key.removesuffix("/result"), size) for key, size in found.items()] == list(SIZES.items())


def test_a_folder_gets_one_warning_of_each_kind():
    for part in range(12):
        write(f"cmm/{part}.csv", TABLE.format(size=12 + part / 1000))
    for name, content in {"report.pdf": "%PDF-1.4", "read me.txt": "Lot 7, from Monday.", "~$1.xlsx": "x"}.items():
        write(f"cmm/{name}", content)
    lot = read_quietly(bore_study(), "cmm")
    assert lot.notes == (
        "cmm: files without the readings were left out: 2 ('read me.txt', 'report.pdf'). To see why, give one alone.",
        "cmm/0.csv: Rows that are not of this study were left out: 1, of 'flatness'. "
        "The like holds for 11 more files: 'cmm/1.csv', 'cmm/2.csv', 'cmm/3.csv' and 8 more.",
    )
    assert lot.sources == (
        "Read from cmm (12 files; CSV, a row for each reading): 12 of bore; ids from the files' names.",
    )


def test_one_folder_may_hold_every_component():
    for part, (name, size) in enumerate([("bore", 12.1), ("pin", 12.0), ("pin", 11.9)]):
        write(f"cmm/{part}.csv", f"Feature,Actual\n{name},{size}\n")
    assert readings(read_quietly(STUDY, "cmm")) == {"bore": [12.1], "pin": [12.0, 11.9]}


def test_a_bad_reading_in_a_folder_is_not_passed_over():
    write("cmm/1.csv", TABLE.format(size=12))
    write("cmm/2.csv", TABLE.format(size="12.O"))
    with pytest.raises(sa.InputError, match=r"2\.csv: row 3"):
        read_quietly(bore_study(), "cmm")
    with pytest.raises(sa.InputError, match="Did you mean 'flatness'"):
        read_quietly(bore_study("flatnes"), "cmm/1*")


def test_a_pattern_that_matches_nothing_and_a_name_that_looks_like_one():
    with pytest.raises(sa.InputError, match="no such file"):
        read_quietly(bore_study(), "cmm/*.csv")
    assert readings(read_quietly(bore_study(), write("lot [7]/a[1].csv", "bore\n1.5\n"))) == {"bore": [1.5]}
    assert readings(read_quietly(bore_study(), "lot [7]")) == {"bore": [1.5]}
