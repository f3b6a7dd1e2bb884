"""One count of decimals down a column, edges that sort as the plan's do, and sums that add up."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import selective_assembly as sa
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.design.review import review_result
from selective_assembly.files.sheets.bench import picks_sheets, plan_sheets
from selective_assembly.files.sheets.sheet import to_csv
from selective_assembly.model.precision import characteristic_decimals, reading_decimals
from selective_assembly.reporting.bench.plan_summary import summarise_plan
from selective_assembly.reporting.bench.review_sections import shortage_section
from tests.design.cases import FAMILIES, random_case
from tests.support import study_of


def summary_of(study, lot, plan):
    summary = summarise_plan(study, lot, plan, review_result(study, lot, plan, deadline=Deadline(0.0)))
    return summary, {section.title: section for section in summary.sections}


def written(sheet):
    return list(csv.DictReader(io.StringIO(to_csv(sheet))))


def counts_of_decimals(texts):
    return {len(number.partition(".")[2]) for text in texts for number in re.findall(r"(?<![\w.])\d[\d,.]*", text)}


def bin_by_print(spans, reading):
    """The highest printed bin that holds the reading, which is the rule for an inner edge."""
    return max(number for number, (lower, upper) in spans.items() if float(lower) <= reading <= float(upper))


@pytest.mark.parametrize(("seed", "family"), list(enumerate(FAMILIES)))
def test_summaries_and_sheets_of_random_lots(seed, family):
    case = random_case(family, seed, size=8)
    study, lot = case.study, case.lot
    plan = sa.plan_bins(study, lot, 7, binning=("equal-width", "equal-count")[seed % 2])
    (_, sections), picks = summary_of(study, lot, plan), sa.match_parts(study, lot)
    sheets = {
        name: written(sheet)
        for name, sheet in (plan_sheets(study, lot, plan) | picks_sheets(study, lot, picks)).items()
    }

    tables = [
        section.table for section in [*sections.values(), shortage_section(study, picks.shortage, lot)] if section.table
    ]
    columns = [column.texts for table in tables for column in table.columns]
    columns += [[line[heading] for line in lines] for lines in sheets.values() if lines for heading in lines[0]]
    assert all(len(counts_of_decimals(texts)) <= 1 for texts in columns)

    numbers, *printed = sections["Bins"].table.columns
    for name, column in zip(study.names, printed, strict=True):
        readings = lot.parts[name].readings
        planned = (np.digitize(readings, plan.edges[name][1:-1]) + 1).tolist()
        on_page = {number: text.split(" to ") for number, text in zip(numbers.cells, column.texts, strict=True) if text}
        on_sheet = {
            int(line["bin"]): (line["from"], line["to"]) for line in sheets["edges"] if line["component"] == name
        }
        for spans in (on_page, on_sheet):
            assert [bin_by_print(spans, reading) for reading in readings] == planned
            assert set(spans) == set(planned)
        assert max(counts_of_decimals(column.texts)) <= 6
        sorting = [line for line in sheets["sorting"] if line["component"] == name]
        assert [(float(line["value"]), int(line["bin"])) for line in sorting] == list(
            zip(readings, planned, strict=True)
        )
        surplus = sum(int(line["surplus"]) for line in sheets["edges"] if line["component"] == name)
        assert surplus == plan.surplus[name]
    assert all(int(line["quantity"]) and float(line["good"]) for line in sheets["plan"])


@pytest.mark.parametrize(
    ("limits", "values", "decimals"),
    [
        ({"lower": 0.04, "upper": 0.06}, [0.04921703], 4),
        ({"lower": 0.04, "upper": 0.06}, [74.05 - 74.001, 0.05], 3),
        ({"lower": 6.5124, "upper": 7.5124}, [7.49412345], 4),
        ({"lower": 0, "upper": 300}, [120.25, 3], 2),
        ({"lower": 0, "upper": 300}, [120.2511, np.nan], 0),
        ({"upper": 1}, [0.0012345678, 0.0051234567], 5),
        ({"upper": 1}, [], 0),
    ],
)
def test_a_characteristics_decimals(limits, values, decimals):
    assert characteristic_decimals(study_of("a", "a", **limits).characteristics[0], np.array(values)) == decimals


def test_readings_keep_the_decimals_of_their_gauge():
    dimension = study_of("a", {"a": {"resolution": 0.001}}, lower=0).components[0].sort_dimension
    assert [reading_decimals(dimension, np.array(readings)) for readings in ([12.0], [12.0, 12.0005], [])] == [3, 4, 3]


def test_grades_name_the_bins_in_every_table_sheet_and_plot():
    components = {"a": {"edges": [0, 1, 2], "grades": ["2", "$1"]}, "b": {"edges": [0, 1, 2]}}
    study = study_of("a - b", components, target=0, tolerance=0.1)
    lot = sa.Lot.from_arrays(study, {"a": [0.5, 1.5, 3], "b": [0.5, 1.5]})
    plan = sa.plan_bins(study, lot)
    (_, sections), sheets = summary_of(study, lot, plan), plan_sheets(study, lot, plan)
    assert sections["Bins"].table.rows[:3] == [("a", "2", "0 to 1"), ("a", "$1", "1 to 2"), ("b", "1", "0 to 1")]
    assert [row[1:3] for row in sections["Which bins go together"].table.rows] == [("2", "1"), ("$1", "2")]
    assert [line["a"] for line in written(sheets["plan"])] == ["2", "$1"]
    assert [line["bin"] for line in written(sheets["edges"])] == ["2", "$1", "1", "2"]
    assert [line["bin"] for line in written(sheets["sorting"])] == ["2", "$1", "reject", "1", "2"]
    sections["Bins"].pictures[0].draw(ax := Figure().add_subplot())
    assert [text.get_text() for text in ax.texts] == ["2", r"\$1"]
    assert [row.bins["a"] for row in plan.rows] == [1, 2]


def test_a_plan_says_what_it_builds_and_what_it_leaves():
    study = study_of("a - b", "ab", target=0, tolerance=0.15)
    lot = sa.Lot.from_arrays(study, {"a": [1, 1.2, 5, 5.1], "b": [1, 1.1, 9, 9.1]})
    summary, sections = summary_of(
        study, replace(lot, sources=("Read a.csv.", "Read b.csv.")), sa.plan_bins(study, lot, 2)
    )
    assert "The plan builds 2 assemblies, and 75.0 % of those are good." in summary.lines
    assert sum("a.csv" in line and "b.csv" in line for line in summary.lines) == 1
    assert sections["Which bins go together"].lines[-1].endswith("a later lot: a 2; b 2.")
    assert sections["Surplus and rejects"].table.rows[0] == ("a", "4", "2", "2", "0")
    assert sections["Before and after sorting"].table.rows[1] == ("y", "sorted", "0.05", "0.11", "250,000")
    _, sections = summary_of(study, lot, sa.plan_bins(study, lot, 2, objective="loss"))
    assert sections["Which bins go together"].lines[-1].startswith("Under 1 % of row 2 would be good.")


@pytest.mark.parametrize(("gain", "said"), [(1.011, True), (1.009, False)])
def test_a_gain_by_splitting_stands_beside_optimal(gain, said):
    study = study_of("a - b", "ab", target=0, tolerance=1)
    lot = sa.Lot.from_arrays(study, {"a": [1, 2], "b": [1, 2]})
    summary, _ = summary_of(study, lot, replace(sa.plan_bins(study, lot, 2), split_assemblies=2 * gain))
    (proof,) = (line for line in summary.lines if "optimal" in line)
    assert ("--split" in proof) == said
