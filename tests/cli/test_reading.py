"""`inspect`, `init --from`, the options for reading, and the remedies that messages offer."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import selective_assembly as sa
from selective_assembly.cli.app import app
from tests.files.samples import CALYPSO, PCDMIS, QDAS, REPORT, qif, read_quietly, write, xlsx
from tests.support import read_rows

STUDY = (
    '[components.bore]\n[components.pin]\n[characteristics.gap]\nformula = "bore - pin"\nlower = 0.009\nupper = 0.011\n'
)
FILES = {
    "Q-DAS": (QDAS, 3, 2),
    "QIF": (qif(), 2, 2),
    "Calypso": (CALYPSO.format(part=1, size=12.011), 1, 2),
    "PC-DMIS": (PCDMIS.format(part="S1", size=12.011), 1, 4),
    "CSV, a column for each part": (REPORT, 3, 3),
    "CSV, a row for each reading": ("Serial,Feature,Axis,Measured\nS1,C1,X,0.1\nS1,C1,D,12.0\nS2,C1,D,12.1\n", 2, 2),
    "CSV, a column for each reading": (
        'Serial,Ø 12 (mm),"if",1st "x"\nNominal,12,3,4\nA1,12.1,3,4\nA2,12.2,3,4\n',
        2,
        3,
    ),
    "xlsx, a column for each part": (
        xlsx(Parts=[["Serial", "S1", "S2"], ["bore", 12.01, 12.02], ["length", 30, 30.1]]),
        2,
        2,
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_inspect_lists_names_that_select_its_readings(run, name):
    content, parts, count = FILES[name]
    found = run(f"inspect {write('parts', content)} --json")
    assert (found["format"], found["parts"], len(found["readings"])) == (name, parts, count)
    for reading in found["readings"]:
        for column in (reading["column"], reading["name"]):
            keys = {"components": {"x": {"column": column}}, "characteristics": {"y": {"formula": "x", "lower": 0}}}
            sizes = read_quietly(sa.Study.from_mapping(keys), "parts").parts["x"].readings
            assert (len(sizes), min(sizes), max(sizes)) == (reading["count"], reading["least"], reading["greatest"])


def test_inspect_goes_on_past_a_cell_that_is_no_number(run):
    write("parts", "id,bore\nA1,12.01\nA2,n/a\n")
    result = run("inspect parts")
    assert re.search(r'"bore" +1 +12.01 +12.01', result.stdout)
    assert "--missing 'n/a'" in result.stderr


@pytest.mark.parametrize("name", FILES)
def test_a_draft_needs_only_its_characteristic(run, name):
    printed = run(f"init --from {write('parts', FILES[name][0])}").stdout
    head, mark, tail = Path("study.toml").read_text(encoding="utf-8").partition("# [characteristics")
    write("study.toml", head + re.sub("(?m)^# ", "", mark + tail))
    command = re.search("selective-assembly (match .*)", printed)[1]
    assert run(f"{command} --json")["possible"] > 0
    assert "exists" in run("init --from parts", 2).stderr


def test_a_draft_of_a_file_with_no_header_says_so(run):
    write("parts", "1,red,2150\n2,blue,2050\n")
    assert "--parts parts --no-header" in run("init --from parts").stdout


def test_a_draft_has_the_files_nominals_and_tolerances(run):
    write("a", QDAS)
    write("b", "Tag,OD\nP1,11.99\n")
    run("init --from sleeve=a --from pin=b")
    assert tomllib.loads(Path("study.toml").read_text(encoding="utf-8"))["components"] == {
        "sleeve": {
            "sort_by": "bore",
            "dimensions": {
                "bore": {"column": "Bore", "nominal": 12, "tolerance": [-0.01, 0.02]},
                "length": {"column": "Length", "nominal": 30, "tolerance": 0.1},
            },
        },
        "pin": {"column": "OD"},
    }


@pytest.mark.parametrize("study", ["piston", "hole-shaft"])
def test_a_draft_of_our_own_parts_has_the_studys_names(run, study):
    run(f"simulate {study} --size 5 --out .")
    run("init --from parts.csv")
    drafted = tomllib.loads(Path("study.toml").read_text(encoding="utf-8"))["components"]
    expected = {
        component.name: [dimension.key for dimension in component.dimensions]
        for component in sa.load_study(study).components
    }
    assert {name: list(keys.get("dimensions", [""])) for name, keys in drafted.items()} == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "given", "remedy"),
    [
        ("id,bore,pin\nA,12.01,12\nB,n/a,n/a\n", "", r"(--missing \S+)\."),
        ("id,status,bore,pin\nA,OK,12.01,12\nB,scrap,12.01,12\n", "", r"(--where \S+)\."),
        ("id,side,bore,pin\nA,top,12.01,12\nA,end,12.02,12\n", "", r"(--where \S+)\."),
        ("Serial,Serial,bore,pin\nA,X,12.01,12\n", "", r"(--id-column \d)"),
        ("id\tbore\tpin\nA\t12,010\t12,000\n", "", "(--decimal comma)"),
        ("id,bore,pin\nA,12.5,12\nA,12.01,12\n", "", "(--duplicates) first, (last)"),
        ("H,bore,S,pin\nA,12.01,A,12\n", "--id-column H --id-column S", r"(--id-column \S+=H) (--id-column \S+=S)"),
    ],
)
def test_an_offered_remedy_leads_to_the_right_lot(folder, text, given, remedy):
    command = ["match", write("study.toml", STUDY), "--parts", write("parts.csv", text)]
    offered = " ".join(re.search(remedy, CliRunner().invoke(app, command + given.split()).stderr).groups())
    offered = offered.replace("COMPONENT", "bore", 1).replace("COMPONENT", "pin")
    assert CliRunner().invoke(app, [*command, *shlex.split(offered), "--out", "out"]).exit_code == 0
    assert [(row["bore"], row["pin"]) for row in read_rows("out/picks.csv")] == [("A", "A")]
    assert not read_rows("out/leftovers.csv")


def test_options_for_one_component_and_no_header(run):
    write("study.toml", STUDY), write("a.csv", "B1,12.01\n")
    write("b.csv", "12.0,x,P1\n")
    options = "--no-header --id-column 1 --id-column pin=3 --value-column bore=2 --value-column pin=1"
    printed = run(f"match study.toml --parts bore=a.csv --parts pin=b.csv {options} --out out").stdout
    assert [(row["bore"], row["pin"]) for row in read_rows("out/picks.csv")] == [("B1", "P1")]
    assert "Read from b.csv (CSV, a row for each reading): 1 of pin as '1'; ids from '3'." in printed


def test_an_option_given_twice_says_which_value_it_used(run):
    assert "--size is given 2 times. The last, '2', is used." in run("simulate clutch --size 1 --size 2").stderr
    write("parts.csv", "x,y\n1,2\n")
    assert "The last, 'y', is used." in run("inspect parts.csv --value-column x --value-column y").stderr


def test_results_are_never_written_over_a_folders_parts(run):
    write("study.toml", STUDY)
    write("lot/leftovers.csv", "bore,pin\n12.01,12\n")
    assert "is an input" in run("match study.toml --parts lot --out lot", 2).stderr
