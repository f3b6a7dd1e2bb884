"""Rows that stand for several parts, and parts that are known only by grade."""

from pathlib import Path

import numpy as np
import pytest

import selective_assembly as sa
from tests.support import read_rows, study_of

FIT = """
[components.bore]
edges = [10.00, 10.01, 10.02]
grades = ["A", "B"]
[components.pin]
edges = [9.98, 9.99, 10.00]
[characteristics.play]
formula = "bore - pin"
lower = 0.01
upper = 0.03
"""
STOCK = "component,grade,count\nbore,A,120\nbore,B,3\npin,1,100\npin,2,40\n"
BY_GRADE = "--parts stock.csv --grade-column grade --quantity-column count"


@pytest.fixture
def read(folder):
    def from_text(study, text, **options):
        Path("parts.csv").write_text(text)
        return sa.read_lot(study, "parts.csv", **options)

    return from_text


LAYOUTS = {
    "wide": ("{q}a,b", "{q}{a},{b}"),
    "between": ("a,{q}b", "{a},{q}{b}"),
    "ids": ("id,a,{q}b", "P{n},{a},{q}{b}"),
    "long": ("{q}component,value", "{q}a,{a}\n{q}b,{b}"),
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(6))
def test_a_row_with_a_quantity_equals_that_row_repeated(read, layout, seed):
    generator, study = np.random.default_rng(seed), study_of("a - b", "ab", lower=-0.3, upper=0.3)
    rows = [(*generator.normal(5, 0.3, 2).round(2), count) for count in (1, 2, *generator.integers(0, 5, 6))]
    header, line = LAYOUTS[layout]
    counted = [line.format(a=a, b=b, q=f"{count},", n=n) for n, (a, b, count) in enumerate(rows)]
    copies = [(a, b) for a, b, count in rows for _ in range(count)]
    repeated = [line.format(a=a, b=b, q="", n=n) for n, (a, b) in enumerate(copies)]
    short = read(study, "\n".join([header.format(q="Qty,"), *counted]), quantity_column="qty")
    full = read(study, "\n".join([header.format(q=""), *repeated]))
    for name in "ab":
        assert short.parts[name].readings.tolist() == full.parts[name].readings.tolist()
        assert len(set(short.parts[name].ids)) == len(copies)
    assert sa.plan_bins(study, short, 3) == sa.plan_bins(study, full, 3)
    assert sa.match_parts(study, short).assemblies == sa.match_parts(study, full).assemblies


def test_copies_have_ids_of_their_own_and_read_back_as_leftovers(run):
    Path("fit.toml").write_text(FIT)
    Path("parts.csv").write_text("component,id,value,n\nbore,X,10.01,3\nbore,X#2,10.02,1\npin,P,9.99,2\npin,Q,9.99,0\n")
    run("match fit.toml --parts parts.csv --quantity-column n --out out")
    used, left = (
        {row[key] for row in read_rows(f"out/{name}.csv")} for name, key in (("picks", "bore"), ("leftovers", "id"))
    )
    assert (len(used), used | left) == (2, {"X##1", "X##2", "X##3", "X#2"})
    Path("new.csv").write_text("component,id,value,n\npin,R,10.00,5\n")
    assert run("match fit.toml --parts out/leftovers.csv --parts new.csv --quantity-column n --json")["assemblies"] == 2


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("-1", "no count"),
        ("2.5", "no count"),
        ("1.000", "no count"),
        ("", "is empty"),
        ("many", "many"),
        ("1e12", "add up to"),
    ],
)
def test_what_is_no_count_is_refused_with_its_place(read, cell, message):
    with pytest.raises(sa.InputError, match=f"parts.csv.*{message}"):
        read(study_of("a", "a", upper=9), f"a,n\n1.5,2\n2.5,{cell}\n", quantity_column="n")


def test_a_column_that_is_headed_like_quantities_is_pointed_out(read):
    study = study_of("a", "a", upper=9)
    with pytest.warns(UserWarning, match="each row counts as one part.*--quantity-column 'count'"):
        read(study, "component,value,count\na,1.5,20\na,2.5,40\n")
    with pytest.raises(sa.InputError, match="no column 'cuont'"):
        read(study, "component,value,count\na,1.5,20\na,2.5,40\n", quantity_column="cuont")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("widths", "counts", "least"),
    [
        ((2, 3), ([12, 67, 260, 370, 256, 35], [5, 111, 448, 331, 98, 7]), 11),
        ((2, 2.5, 3), ([9, 50, 175, 375, 256, 135],) * 3, 10),
    ],
)
def test_the_least_spreads_of_published_counts(read, widths, counts, least):
    """The widths and counts are Aderiani's (doi:10.1115/1.4039767)."""
    components = {
        name: {"edges": [width * edge for edge in range(7)]} for name, width in zip("abc", widths, strict=False)
    }
    study = study_of("+".join(components), components, target=3 * sum(widths))
    lines = [
        f"{name},{grade},{n}" for name, held in zip(components, counts, strict=True) for grade, n in enumerate(held, 1)
    ]
    lot = read(study, "\n".join(["component,grade,count", *lines]), grade_column="grade", quantity_column="count")
    plan = sa.plan_bins(study, lot, split=True, objective="spread")
    assert (plan.spread, plan.built, plan.optimal) == (least, 1000, True)
    assert list(plan.counts.values()) == list(counts)


@pytest.mark.parametrize("count", [1, 7, 5000])
def test_a_share_is_that_of_even_spreads_however_few_the_parts(read, count):
    """The difference of two uniform sizes from 0 to 1 is above 0.5 in an eighth of the unit square."""
    study = study_of("a - b", {name: {"edges": [0, 1]} for name in "ab"}, upper=0.5)
    lot = read(study, f"component,class,n\na,1,{count}\nb,1,{count}\n", grade_column="class", quantity_column="n")
    plan = sa.plan_bins(study, lot)
    assert plan.assemblies / count == pytest.approx(7 / 8, abs=0.002)
    assert "spread evenly" in plan.notes[0]
    assert sa.plan_bins(study, lot, min_share=0.9).built == 0


@pytest.mark.slow
def test_from_a_storerooms_counts_to_a_guaranteed_plan_and_on_to_the_next(run):
    Path("fit.toml").write_text(FIT)
    Path("stock.csv").write_text(STOCK)
    plan = run(f"plan fit.toml {BY_GRADE} --split --guaranteed --out plan --json")
    assert (plan["assemblies"], plan["surplus"], plan["statistics"]["parts"]) == (103, {"bore": 20, "pin": 37}, {})
    assert {row["value"] for row in read_rows("plan/sorting.csv")} == {""}
    Path("stock.csv").write_text(STOCK.replace("B,3", "b,50"))
    assert run(f"apply fit.toml {BY_GRADE} --plan plan/plan.json --json")["assemblies"] == 140
    for command in ("match fit.toml", "plan fit.toml --mating rank"):
        assert "needs each part's reading" in run(f"{command} {BY_GRADE}", status=2).stderr
    Path("stock.csv").write_text(STOCK.replace("B,3", "C,3"))
    assert "row 3, 'grade': 'C' is no grade of bore" in run(f"plan fit.toml {BY_GRADE}", status=2).stderr


def test_one_component_may_be_graded_and_another_measured(read):
    study = study_of("a - b", {"a": {"edges": [0, 1, 2], "grades": ["red", "blue"]}, "b": {}}, lower=-1, upper=1)
    lot = read(study, "id,colour,b\nS1,red,0.5\nS2,blue,1.5\nS3,red,0.6\n", grade_column={"a": "colour"})
    assert (lot.graded, lot.parts["a"].ids, lot.parts["b"].readings.tolist()) == (
        ["a"],
        ["S1", "S2", "S3"],
        [0.5, 1.5, 0.6],
    )
    assert sa.plan_bins(study, lot, 2, guaranteed=True).built == 3


def test_a_catalogues_grades_are_exact_sizes(read):
    study = study_of("shim", {"shim": {"sizes": [1, 2, 4], "grades": ["S", "M", "L"], "stack": 2}}, lower=5, upper=5)
    lot = read(study, "mark,n\nS,2\nL,1\nM,0\n", grade_column="mark", quantity_column="n")
    picks = sa.match_parts(study, lot, count=2)
    assert (picks.moves, [(bought.size, bought.quantity) for bought in picks.buy["shim"]]) == (3, [(4, 1)])


def test_a_refused_table_of_counts_names_the_options_that_read_it(read):
    with pytest.raises(sa.InputError, match=r"--quantity-column 'count' instead; and --grade-column"):
        read(study_of("a - b", "ab", upper=1), "component,grade,count\na,1,120\na,2,30\nb,1,60\nb,2,90\n")


def test_components_may_share_a_column_of_grades_and_a_total_can_be_left_out(run):
    Path("fit.toml").write_text(FIT)
    Path("stock.csv").write_text("Class,Bores,Pins\nA,120,\nB,3,0\n1,0,100\n2,,40\nTotal,123,140\n")
    line = (
        "plan fit.toml --parts stock.csv --grade-column Class --quantity-column bore=Bores --quantity-column pin=Pins"
    )
    assert "--missing 'Total'" in run(line, status=2).stderr
    assert run(f"{line} --missing Total --json")["counts"] == {"bore": [120, 3], "pin": [100, 40]}


def test_a_component_may_be_written_once_or_in_any_letter_case(run):
    Path("fit.toml").write_text(FIT)
    Path("stock.csv").write_text("component,grade,count\nBore,A,120\nbore,B,3\npin,1,100\n,2,40\n")
    assert run(f"plan fit.toml {BY_GRADE} --json")["counts"] == {"bore": [120, 3], "pin": [100, 40]}
