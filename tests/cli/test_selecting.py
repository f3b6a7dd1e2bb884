"""Grades, shims and stock from the command line."""

import pytest

from tests.support import read_rows

HEAD = """id,Clearance,Shim
IN1,0.10,1.800
IN2,0.16,1.750
IN3,0.22,1.700
IN4,0.08,1.850
IN5,0.14,1.775
IN6,0.18,1.800
IN7,0.05,1.650
IN8,0.15,1.825
"""
VALVES = """
[components.valve]
sort_by = "gap"
dimensions.gap = {{ column = "Clearance" }}
dimensions.old = {{ column = "Shim" }}
[components.shim]
{shim}
[characteristics.lash]
formula = "valve.gap + valve.old - shim"
lower = 0.13
upper = 0.19
"""
SHIM = 'sizes = { from = 1.2, to = 2.4, step = 0.025 }\nfitted = "valve.old"'
BEARING = """
[components.bore]
edges = [60.000, 60.003, 60.006, 60.009]
[components.journal]
edges = [55.991, 55.994, 55.997, 56.000]
grades = [2, 1, 0]
[components.shell]
per_assembly = 2
edges = [1.988, 1.991, 1.994, 1.997, 2.000]
grades = ["black", "brown", "green", "<b>gold"]
[characteristics.clearance]
formula = "bore - journal - sum(shell)"
lower = 0.015
upper = 0.027
"""


@pytest.fixture
def head(folder):
    def write(shim=SHIM):
        (folder / "study.toml").write_text(VALVES.format(shim=shim))
        (folder / "head.csv").write_text(HEAD)

    write()
    return write


@pytest.mark.parametrize("parts", ["--parts head.csv", "--parts valve=head.csv --parts shim=head.csv"])
def test_each_line_says_keep_move_or_buy(run, folder, head, parts):
    result = run(f"match study.toml {parts} --out out --json")
    assert (result["assemblies"], result["optimal"], result["moves"]) == (8, True, 1)
    assert result["buy"] == {"shim": [{"size": 1.55, "quantity": 1}, {"size": 1.75, "quantity": 2}]}
    lines = {row["valve"]: (row["shim"], row["shim action"]) for row in read_rows(folder / "out/picks.csv")}
    assert [valve for valve, (_, action) in lines.items() if action == "keep"] == ["IN2", "IN5", "IN6", "IN8"]
    assert (lines["IN4"], lines["IN7"]) == (("1.800", "move from valve IN1"), ("1.550", "buy"))
    assert [list(row.values()) for row in read_rows(folder / "out/buy.csv")] == [
        ["shim", "1.550", "1"],
        ["shim", "1.750", "2"],
    ]


def test_shims_that_came_out_serve_the_next_job(run, folder, head):
    run("match study.toml --parts head.csv --out out")
    (folder / "next.csv").write_text("id,Clearance,Shim\nEX1,0.26,1.750\n")
    printed = run("match study.toml --parts next.csv --parts out/leftovers.csv").stdout
    assert "move from spares (from valve IN4)" in printed


def test_a_catalogues_grades_stand_beside_its_sizes(run, folder, head):
    head('sizes = [1.55, 1.75, 1.8]\ngrades = ["=red", "blue", "green"]\nfitted = "valve.old"')
    run("match study.toml --parts head.csv --out out")
    assert [row["shim grade"] for row in read_rows(folder / "out/picks.csv")][3:7] == [
        "green",
        "none",
        "green",
        "'=red",
    ]
    assert [row["grade"] for row in read_rows(folder / "out/buy.csv")] == ["'=red", "blue"]
    assert "1.75  blue" in run("stock study.toml --parts head.csv --kinds 1").stdout


def test_stock_writes_its_sizes_and_a_plot(run, folder, head):
    result = run("stock study.toml --parts head.csv --choose shim --kinds 1-3 --out out --json")
    # Five valves take 1.750, two 1.800 or thereabouts, and IN7 a size of its own.
    assert [(option["kinds"], option["assemblies"]) for option in result["options"]] == [(1, 5), (2, 7), (3, 8)]
    assert result["options"][2]["demand"] == [1 / 8, 5 / 8, 2 / 8]
    assert [row["quantity"] for row in read_rows(folder / "out/stock.csv")][-3:] == ["1", "5", "2"]
    assert "<img" in (folder / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("shim", "message"),
    [
        ("sizes = { from = 1, to = 2, step = 0 }", "sizes.step: '0' will not do"),
        ("sizes = { from = 1, to = 2, step = 1e-6 }", "more than 5,000 sizes"),
        ('sizes = [1, 2, 3]\ngrades = ["A", "B"]', "2 names for 3 sizes"),
        ('sizes = [1, 2]\nfitted = "valve.olde"', "Did you mean 'valve.old'?"),
    ],
)
def test_a_bad_catalogue_gets_one_clear_message(run, head, shim, message):
    head(shim)
    (line,) = run("match study.toml --parts head.csv", status=2).stderr.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *((f"{command} gearbox", "Use `match`, `chart` or `stock`") for command in ("plan", "design", "compare")),
        ("stock clutch", "Give a component `sizes`"),
        ("stock gearbox --kinds 5-3", "--kinds cannot be"),
        ("stock gearbox --choose shim --choose shaft", "once"),
    ],
)
def test_commands_that_do_not_suit_the_study(run, line, message):
    assert message in run(line, status=2).stderr


@pytest.mark.parametrize("name", ["valve-shims", "gearbox"])
def test_a_copy_of_a_built_in_study_can_be_matched(run, name):
    run(f"init {name} --size 12")
    result = run("match study.toml --parts parts.csv --json")
    assert result["assemblies"] == result["possible"] >= 11


def test_a_chart_shows_grades_and_its_json_keeps_numbers(run, folder):
    (folder / "study.toml").write_text(BEARING)
    lines = [
        " ".join(line.split()) for line in run("chart study.toml --choose shell --mix 1 --out out").stdout.splitlines()
    ]
    assert {"bore journal 2 journal 1 journal 0", "1 brown + green brown + brown black + brown"} <= set(lines)
    assert "journal 0 55.997 to 56.000" in lines
    assert "&lt;b&gt;gold" in (folder / "out/chart.html").read_text(encoding="utf-8")
    result = run("chart study.toml --choose shell --mix 1 --json")
    assert result["cells"][0] == {"bins": {"bore": 1, "journal": 1}, "fits": [], "mixes": [[2, 3]]}
    assert run("chart study.toml --choose shell --json")["cells"][1] == {"bins": {"bore": 1, "journal": 2}, "fits": [2]}
    assert result["grades"]["journal"] == ["2", "1", "0"]


def test_the_page_has_every_line_and_the_terminal_the_first(run, folder):
    printed = run("match valve-shims --size 60 --out out").stdout
    page = (folder / "out/report.html").read_text(encoding="utf-8")
    assert "These are the first 48" in printed
    assert sum(map(page.count, ("<td>keep", "<td>move", "<td>buy"))) == len(read_rows(folder / "out/picks.csv")) > 48


def test_the_page_finds_a_spare_piece_by_its_id(run, folder):
    (folder / "valves.csv").write_text("id,valve.gap,valve.old\nV1,0.16,1.8\nV2,0.26,1.8\n")
    (folder / "box.csv").write_text("id,shim\nS1,1.9\n")
    run("match valve-shims --parts valves.csv --parts shim=box.csv --out out")
    page = (folder / "out/report.html").read_text(encoding="utf-8")
    assert '"spares": [{"id": "S1", "index": 1, "name": "shim"}]' in page
