"""Every column is accounted for, and a grid's numbers are all parts."""

import tomllib
from pathlib import Path

import pytest

import selective_assembly as sa
from tests.files.samples import QDAS, bore_study, by_id, read, read_bore, read_quietly, write, xlsx
from tests.support import study_of

pytestmark = pytest.mark.usefixtures("folder")

GRID = {"1-A": 812, "1-B": 798, "2-A": 809, "2-B": 795, "3-A": 799, "3-B": 815}


def unused_in(lot):
    return [line for line in lot.sources if "not used" in line]


@pytest.mark.parametrize(
    ("content", "unused"),
    [
        ("id,bore,Length,Lot,Note\nA1,12.1,30.1,7,x\nA2,12.2,30.2,7,y\n", "'Length', 'Lot'"),
        ("id,Feature,Nominal,Actual,Heat\nA1,bore,12,12.1,20.5\nA2,bore,12,12.2,20.1\n", "'Heat'"),
        ("Feature,S1,S2\nbore,12.1,12.2\nLength,30.1,30.2\n", "'Length'"),
        (QDAS, "'Length'"),
    ],
)
def test_the_summary_names_the_numbers_that_were_not_used(content, unused):
    assert unused_in(read(content, bore_study())) == [f"Numbers that were not used: {unused}."]


def test_a_column_is_used_if_any_component_or_option_uses_it():
    path = write("parts.csv", "No,Lot,D,L\n4,7,12.1,30.1\n6,8,12.2,30.2\n")
    study = study_of("bore - pin", {"bore": {"column": "D"}, "pin": {"column": "L"}}, lower=0)
    assert not unused_in(read_quietly(study, {"bore": path, "pin": path}, where={"Lot": 7}))


@pytest.mark.parametrize("numbers", [(0, 1, 2, 3), (1, 2, 3, 4), (103, 101, 104, 102)])
@pytest.mark.parametrize("form", ["{blade},{mass}", "{mass},{blade}"])
def test_a_reading_that_counts_its_rows_gets_a_warning_whose_remedy_works(numbers, form):
    masses = [71.3, 69.8, 70.6, 72.0]
    lines = [
        form.format(blade=blade, mass=mass) for blade, mass in zip(["bore", *numbers], ["mass", *masses], strict=True)
    ]
    (warning,) = read("\n".join(lines), bore_study()).notes
    assert "only counts the rows" in warning
    assert 'write column = "mass"' in warning
    lot = read("\n".join(lines), bore_study("mass"))
    assert (lot.parts["bore"].readings.tolist(), lot.notes) == (masses, ())


@pytest.mark.parametrize("text", ["bore\n1\n2\n3\n", "bore,mass\n812,1.5\n798,1.6\n805,1.4\n"])
def test_other_whole_numbers_get_none(text):
    assert read(text, bore_study()).notes == ()


def test_inspect_lists_texts_and_keeps_the_figures_of_tiny_sizes(run):
    write("parts.csv", "id,Type,Cm,Lot\nX1,intake,1.4312598712e-14,7\nX2,exhaust,1.7718823405e-14,7\n")
    lines = [" ".join(line.split()) for line in run("inspect parts.csv").stdout.splitlines()]
    assert {'"Cm" 2 1.43e-14 1.77e-14', "\"Type\" text 'intake', 'exhaust'", "\"Lot\" numbers '7'"} <= set(lines)
    assert run("inspect parts.csv --json")["other_columns"][0]["examples"] == ["intake", "exhaust"]


@pytest.mark.parametrize(
    "content",
    [
        "Row,A,B\n1,812,798\n2,809,795\n3,799,815\n",
        "Hammers, in grams\n,A,B\n1,812,798\n2,809,795\n3,799,815\n",
        "A;B\n812;798\n809;795\n799;815\n",
        xlsx(Tray=[["Tray", "A", "B"], [1, 812, 798], [2, 809, 795], [3, 799, 815]]),
    ],
)
def test_every_number_of_a_grid_is_a_part(content):
    lot = read(content, bore_study(), layout="grid")
    assert (by_id(lot), lot.notes) == (GRID, ())


@pytest.mark.parametrize(
    ("text", "options", "ids"),
    [
        ("8.1,8.2\n8.3\n", {"header": False}, ["1-1", "1-2", "2-1"]),
        (",1,2\nA,8.1,8.2\nB,8.3,\n", {}, ["A-1", "A-2", "B-1"]),
        ("A,B,Row\n8.1,8.2,7\n8.3,,4\n", {}, ["7-A", "7-B", "4-A"]),
        ("1,2,3\n8.1,8.2,\n8.3,,\n", {}, ["1-1", "1-2", "2-1"]),
        (
            "Tray,A,B\n17,8.1,8.2\n40,,8.3\nMean,8.1,8.25\n",
            {"id_column": "Tray", "rows": "2-3"},
            ["17-A", "17-B", "40-B"],
        ),
    ],
)
def test_a_grids_ids_are_its_labels_or_else_its_numbers(text, options, ids):
    assert read_bore(text, layout="grid", **options) == dict(zip(ids, [8.1, 8.2, 8.3], strict=True))


def test_a_grid_says_what_it_doubts_and_where_a_cell_is_wrong():
    first, second = read("Tray,A,Mean\n17,18,19\n20,21,22\n", bore_study(), layout="grid").notes
    assert ("--id-column 'Tray'" in first, "'Mean'" in second) == (True, True)
    with pytest.raises(sa.InputError, match="cell C3: 'x' is not a number"):
        read_bore("Row,A,B\n1,8.1,8.2\n2,8.3,x\n", layout="grid")
    with pytest.raises(sa.InputError, match="--parts COMPONENT=FILE"):
        read("A,B\n8.1,8.2\n", layout="grid")
    with pytest.raises(sa.InputError, match="--layout grid"):
        read_bore("Row,A,B\n1,812,798\n2,809,795\n3,799,815\n")


def test_comments_in_spaced_text_are_refused_with_a_remedy_that_works():
    text = "* Saved by the bench program\n* Hz dB Deg\n100.0 85.1 10.5\n200.0 86.0 4.2\n"
    with pytest.raises(sa.InputError, match="--no-header --rows 3-"):
        read_bore(text, header_row=2)
    assert read_bore(text, "2", header=False, rows="3-") == {"1": 85.1, "2": 86.0}
    assert read_bore("* a long remark\n" * 300 + "100.0 85.1\n", "2", header=False, rows="301-") == {"1": 85.1}


@pytest.mark.parametrize("heading", ["No.", "#", "Sample", "Part No", "Crystal", "Serial", ""])
def test_a_draft_keeps_a_parts_columns_together_whatever_its_ids_are_headed(run, heading):
    write("parts.csv", f"{heading},Frequency,Q\n1,4000120,91000\n2,4000480,152000\n3,4000135,88000\n")
    result = run("init --from parts.csv")
    components = tomllib.loads(Path("study.toml").read_text(encoding="utf-8"))["components"]
    assert [list(keys.get("dimensions", ())) for keys in components.values()] == [["frequency", "q"]]
    assert not result.stderr


def test_a_draft_without_ids_says_that_it_could_not_tell(run):
    write("parts.csv", "Frequency,Q\n4000120,91000\n4000480,152000\n")
    assert (
        "no column of ids shows whether 'Frequency', 'Q' are sizes of one part" in run("init --from parts.csv").stderr
    )


@pytest.mark.parametrize(
    "text",
    [
        "Remark,bore\n,12.003\n,11.998\nAverage,12.0005\nMax,12.003\n,12.007\n,12.001\n",
        "Remark,bore\n,12.003\n,11.998\nTotal,24.001\n,12.007\n,12.001\n",
        "Note,bore\n,12.003\n,11.998\nMean,12.001\n,12.007\n,12.001\nMean,12.004\n",
        "bore,\n12.003,\n11.998,\n12.007,\n12.001,\n12.007,max of all\n",
    ],
)
def test_a_subtotal_that_no_part_could_be_is_left_out(text):
    assert list(read_bore(text).values()) == [12.003, 11.998, 12.007, 12.001]


@pytest.mark.parametrize("remark", ["mean of 3", "near max", "below average"])
def test_a_remark_removes_no_part_that_lacks_its_id_or_comes_last(remark):
    assert len(read_bore(f"id,Remark,bore\nA1,,12.0\nA2,,12.2\n,{remark},12.1\nA4,,12.3\n")) == 4
    assert len(read_bore(f"Date,Remark,bore\n1 May,,12.0\n1 May,,12.2\n1 May,,12.3\n1 May,{remark},12.0\n")) == 4


def test_fractions_under_a_heading_of_ids_are_readings_if_the_study_or_the_table_says_so():
    study = study_of("bore - pin", {"bore": {}, "pin": {"column": "Probe"}}, lower=0)
    assert by_id(read("Probe,bore\n11.9,12.1\n11.8,12.2\n", study)) == {"1": 12.1, "2": 12.2}
    assert read_bore("Sample\n12.1\n12.2\n") == {"1": 12.1, "2": 12.2}
