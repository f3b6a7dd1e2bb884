import json
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

import selective_assembly as sa
from selective_assembly.cli.app import app
from tests.support import contents, read_rows

STUDY = """name = "<script>alert(1)</script> [/bold] $x^{$ \\u001b[2J"
[components.hole]
[components.shaft]
[characteristics."=gap <b>$a^{$"]
formula = "hole - shaft"
lower = 0
upper = 0.1
"""
IDS = ["=1+1", "-5", "'=quoted", "@x", "007", 'a,"b"', "<img src=x>", "#N/A", "größe"]


def write_awkward_lot():
    Path("study.toml").write_text(STUDY)
    quoted = ['"' + text.replace('"', '""') + '"' for text in IDS]
    rows = [f"hole,{text},10.0{number}\n" for number, text in enumerate(quoted)] + ["shaft,=S,10\n"]
    Path("parts.csv").write_text("component,id,value\n" + "".join(rows), encoding="utf-8")


def test_processes(run):
    result = run("processes clutch --json")
    assert (round(result["cost"], 2), round(result["saving"], 4), result["processes"]["hub"]) == (18.37, 0.2499, "P3")
    assert "24.99 %" in run("processes clutch").stdout


def test_init_gives_something_to_plan_and_never_overwrites(run):
    run("init piston --out mine")
    assert run("plan mine/study.toml --parts mine/parts.csv --bins 3 --json")["simulated"] is False
    assert "exists" in run("init clutch --out mine", 2).stderr


def test_a_simulated_file_plans_as_the_simulated_lot_does(run):
    run("simulate piston --size 500 --seed 3 --out .")
    assert run("simulate piston --size 500 --seed 3").stdout == Path("parts.csv").read_text()
    read, simulated = (
        run(f"plan piston {source} --seed 3 --bins 3 --json") for source in ("--parts parts.csv", "--size 500")
    )
    assert (read["rows"], read["rejects"]) == (simulated["rows"], simulated["rejects"])


@pytest.mark.slow
def test_plan_and_apply(run):
    result = run("plan hole-shaft --bins 3-4 --out out --json")
    assert {"assemblies", "possible", "bound", "optimal", "edges", "rows", "sweep", "spread", "loss"} <= result.keys()
    assert json.loads(Path("out/plan.json").read_text())["rows"] == result["rows"]
    assert [int(row["quantity"]) for row in read_rows("out/plan.csv")] == [
        row["quantity"] for row in result["rows"] if row["quantity"]
    ]
    assert load_workbook("out/plan.xlsx").sheetnames == ["plan", "edges", "sorting", "notes"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.index(f"{result['assemblies']:.1f} good") < page.index("part by part") < page.index(sa.__version__)
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    applied = run("apply hole-shaft --plan out/plan.json --seed 2 --out next --json")
    assert applied["edges"] == result["edges"]
    assert applied["afresh_assemblies"] > applied["assemblies"]
    assert sum(row["bin"] == "outside" for row in read_rows("next/sorting.csv")) == sum(applied["outside"].values())
    assert "another study" in run("apply piston --plan out/plan.json", 2).stderr
    assert "is an input" in run("apply hole-shaft --plan out/plan.json --out out", 2).stderr


def test_printed_edges_sort_the_parts_as_the_sheet_does(run):
    printed = run("plan hole-shaft --bins 4 --out out").stdout
    assert "simulated" in printed
    spans = re.findall(r"^ +\d +(\S+) to (\S+) ", printed, re.MULTILINE)
    rows = [row for row in read_rows("out/sorting.csv") if row["component"] == "hole"]
    bins = contents(
        [float(spans[0][0]), *(float(high) for _, high in spans)],
        [float(row["value"]) for row in rows if row["bin"] != "reject"],
    )
    assert len(rows) == 1000
    assert [sizes.tolist() for sizes in bins] == [
        [float(row["value"]) for row in rows if row["bin"] == number] for number in "1234"
    ]


def test_a_row_that_makes_nothing_good_is_pointed_out(run):
    left = "These bins are in no row, so keep their parts for a later lot: hub 1"
    assert left in run("plan clutch --tolerance 0.5 --bins 6 --size 300 --out out").stdout
    assert any(left in line for (line,) in load_workbook("out/plan.xlsx")["notes"].values)


def test_match_says_when_ids_are_row_numbers_and_when_nothing_is_good(run):
    Path("parts.csv").write_text("Los,hole,shaft\n2,35.001,34.993\n1,35.002,34.993\n")
    printed = run("match hole-shaft --parts parts.csv").stdout
    assert "numbers of the data rows" in printed
    assert "clearance runs from 0.008 to 0.009" in printed


@pytest.mark.slow
def test_every_part_ends_in_one_file_and_leftovers_can_be_pooled(run):
    result = run("match clutch --tolerance 0.25 --size 300 --out out --json")
    picks, others = read_rows("out/picks.csv"), read_rows("out/leftovers.csv") + read_rows("out/rejects.csv")
    assert len(picks) == result["assemblies"] < result["possible"]
    for name in ("hub", "roller_a", "roller_b", "cage"):
        ids = [row[name] for row in picks] + [row["id"] for row in others if row["component"] == name]
        assert sorted(map(int, ids)) == list(range(1, 301))
    run("simulate clutch --size 300 --seed 2 --out next")
    pooled = "match clutch --parts out/leftovers.csv --parts next/parts.csv"
    assert re.search(r"the id '\d+' of hub.*--prefix-ids", run(pooled, 2).stderr)
    assert run(f"{pooled} --prefix-ids --json")["possible"] > 300
    assert "is an input" in run(f"{pooled} --out out", 2).stderr


@pytest.mark.parametrize("command", ["match", "plan"])
def test_users_text_stays_text(run, folder, command):
    write_awkward_lot()
    printed = run(f"{command} study.toml --parts parts.csv --out out").stdout
    assert "[/bold]" in printed
    assert "\x1b" not in printed
    assert not re.search("<script>alert|<b>|<img src=x", Path("out/report.html").read_text(encoding="utf-8"))
    for path in folder.glob("out/*.csv"):
        assert not any(cell.startswith(tuple("=+-@")) for row in read_rows(path) for cell in [*row, *row.values()])
    cells = [cell for sheet in load_workbook(next(folder.glob("out/*.xlsx"))) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(IDS) <= {cell.value for cell in cells}


def test_awkward_ids_come_back_from_our_leftovers_whatever_the_gauges_format(run):
    write_awkward_lot()
    run("match study.toml --parts parts.csv --out out")
    Path("next.csv").write_bytes("id;shaft\nž;10,001\n".encode("cp1250"))
    lot = sa.read_lot(
        sa.load_study("study.toml"), ["out/leftovers.csv", "next.csv"], decimal="comma", encoding="cp1250"
    )
    assert (lot.parts["hole"].ids, lot.parts["shaft"].ids) == (IDS[:5] + IDS[6:], ["ž"])


@pytest.mark.slow
def test_chart_design_and_compare(run):
    cell = run("chart main-bearing --choose shell --out out --json")["cells"][0]
    assert (cell["bins"], cell["fits"]) == ({"bore": 1, "journal": 1}, [3])
    assert "NONE" in run("chart main-bearing --choose shell --tolerance 0.008 --out out").stdout
    assert "NONE" in Path("out/chart.html").read_text(encoding="utf-8")
    best = run("design piston --bins 2,3 --jobs 1 --out design --json")["options"][0]
    assert (best["processes"], best["bins"]) == ({"ring": "P2"}, 3)
    grid = "--algorithms hs,ga --bins 3,4 --tolerance 0.002,0.003 --seeds 2 --budget 60"
    run(f"compare hole-shaft {grid} --jobs 1 --out grid")
    rows = read_rows("grid/runs.csv")
    assert list(rows[0])[:8] == [
        "algorithm",
        "bins",
        "tolerance",
        "seed",
        "assemblies",
        "optimum",
        "evaluations",
        "seconds",
    ]
    assert len(rows) == 16


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan clutsh", "Built in are"),
        ("plan clutch --bins 9-3", "--bins"),
        ("plan clutch --bins 500", "from 1 to 100"),
        ("plan clutch --tolerance -1", "above 0"),
        ("plan piston --tolerance 1", "clearance"),
        ("plan clutch --parts none.csv", "none.csv: there is no such file"),
        ("plan clutch --parts hbu=x.csv", "Did you mean 'hub'"),
        ("plan clutch --sheet 2", "--parts"),
        ("plan clutch --parts a.xlsx --sheet 1 --sheet 2", "give it once"),
        ("plan clutch --size 99999999", "size"),
        ("plan stack --split", "at most 5 bins"),
        ("processes stack", "No component has processes"),
        ("chart main-bearing --choose shel", "Did you mean 'shell'"),
        ("compare clutch --algorithms hs,gaa", "Did you mean 'ga'"),
        ("compare clutch --tolerance a", "--tolerance"),
        ("design clutch --bin-cost -1", "at least 0"),
    ],
)
def test_bad_input_gets_one_message(run, line, message):
    result = run(f"{line} --json", 2)
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert message in result.stderr


@pytest.mark.parametrize("command", ["plan clutch --tolerance 0.5 --bins 9", "match hole-shaft --size 100"])
def test_the_answer_fits_a_screen_and_verbose_has_the_rest(run, command):
    short, long = (run(command + flag).stdout for flag in ("", " --verbose"))
    assert len(short.splitlines()) <= 40
    assert "Ppk" in long
    assert "Ppk" not in short


def test_json_leaves_standard_error_to_warnings(folder):
    result = CliRunner().invoke(app, ["processes", "clutch", "--json", "--out", "out"])
    assert (result.stderr, bool(json.loads(result.stdout))) == ("", True)


def test_a_small_sorted_unbalance_is_not_shown_as_zero(run):
    printed = run("match rotor --size 1 --verbose").stdout
    assert float(re.search(r"unbalance +sorted +(\S+)", printed)[1]) > 0


@pytest.mark.parametrize(
    "line",
    [
        "inspect parts.csv --header-row",
        "inspect parts.csv --rows",
        "match hole-shaft --count",
        "match hole-shaft --size",
        "plan hole-shaft --tolerance",
        "plan hole-shaft --guard-band",
        "design piston --sorting-cost",
        "design piston --carry",
        "compare hole-shaft --size 30 --bins 3 --budget",
        "compare hole-shaft --jobs",
    ],
)
def test_an_absurd_number_is_refused(run, line):
    Path("parts.csv").write_text("id,hole\n1,20.01\n", encoding="utf-8")
    assert run(f"{line} {'9' * 120}", status=2).stderr.startswith("Error: ")
