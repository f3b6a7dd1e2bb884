from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import selective_assembly as sa
from tests.support import read_rows, study_of

PAIR = {"a": {"sort_by": "size", "dimensions": {"size": {}, "least": {}}}, "b": {}}

# Limits as formulas, the same with numbers, and the truth in whole numbers.
RESTATED = [
    (
        {"lower": "a.least", "upper": "a.least + 2"},
        {"y": {"formula": "a.size - b - a.least", "lower": 0, "upper": 2}},
        lambda gap, least: (least <= gap) & (gap <= least + 2),
    ),
    (
        {"target": "a.least - 1", "tolerance": 1},
        {"y": {"formula": "a.size - b - a.least", "lower": -2, "upper": 0}},
        lambda gap, least: abs(gap - least + 1) <= 1,
    ),
    (
        {"lower": "a.least", "upper": "2 * a.least"},
        {
            "low": {"formula": "a.size - b - a.least", "lower": 0},
            "high": {"formula": "a.size - b - 2 * a.least", "upper": 0},
        },
        lambda gap, least: (least <= gap) & (gap <= 2 * least),
    ),
    (
        {"lower": "a.least", "upper": 3},
        {"high": {"formula": "a.size - b", "upper": 3}, "low": {"formula": "a.size - b - a.least", "lower": 0}},
        lambda gap, least: (least <= gap) & (gap <= 3),
    ),
]

HEAD = """[components.valve]
sort_by = "gap"
dimensions.gap = { column = "Gap" }
dimensions.least = { column = "Type", values = { intake = 0.1, exhaust = 0.2, "01" = 1, "+A" = 0.3 } }
[components.shim]
sizes = [0.0, 0.05]
[characteristics.clearance]
formula = "valve.gap - shim"
lower = "valve.least"
upper = "valve.least + 0.02"
"""
WITH_LIFT = HEAD.replace("[components.shim]", "dimensions.lift = {}\n[components.shim]")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("limits", "with_numbers", "is_good"), RESTATED)
def test_formulas_give_what_numbers_give(limits, with_numbers, is_good, seed):
    generator = np.random.default_rng(seed)
    size, least, b = generator.integers(20, 32, 24), generator.integers(-1, 4, 24), generator.integers(18, 30, 24)
    studies = (
        study_of("a.size - b", PAIR, **limits),
        sa.Study.from_mapping({"components": PAIR, "characteristics": with_numbers}),
    )
    fits = is_good(size[:, None] - b, least[:, None])
    plans = []
    for study in studies:
        lot = sa.Lot.from_arrays(study, {"a.size": size, "a.least": least, "b": b})
        picks = sa.match_parts(study, lot)
        assert picks.assemblies == picks.bound == (maximum_bipartite_matching(csr_array(fits)) >= 0).sum()
        plan = sa.plan_bins(study, lot, 3, algorithm="exact")
        assert plan.unsorted == pytest.approx(24 * fits.mean())
        plans.append((plan.assemblies, plan.bound))
    assert plans[0] == pytest.approx(plans[1])


@pytest.mark.parametrize(
    "limits",
    [
        {"lower": 0, "upper": 10, "target": "2 * a.least"},
        {"lower": "a.least - 1", "upper": "a.least + 9", "target": "2 * a.least"},
        {"lower": "a.least - 1", "upper": "a.least + 9", "target": 2},
    ],
)
def test_a_given_target_overrules_the_middle_of_the_limits(limits):
    study = study_of("a.size - b", PAIR, **limits)
    lot = sa.Lot.from_arrays(study, {"a.size": [20], "a.least": [1], "b": [15, 18, 12]})
    assert sa.match_parts(study, lot).values["y"].tolist() == [2]


def test_numbers_in_a_formula_are_worked_out_in_decimals():
    for study in (study_of("a - b", "ab", lower="74.04 - 74"), study_of("a - b - (74.04 - 74)", "ab", lower=0)):
        assert sa.match_parts(study, sa.Lot.from_arrays(study, {"a": [0.54], "b": [0.5]})).assemblies == 1
    (only,) = study_of("a - b", "ab", lower="0.1 + 0.2", upper="1 / 3 * 3 * pi").characteristics
    assert only.limits == [0.3, pytest.approx(np.pi, rel=3e-16, abs=0)]


def test_a_plan_serves_other_formulas_as_limits_with_a_note():
    first, second = (study_of("a.size - b", PAIR, lower=lower) for lower in ("a.least", "2 * a.least"))
    lot = sa.Lot.from_arrays(first, {"a.size": [3, 4], "a.least": [2, 2], "b": [1, 1]})
    applied = sa.apply_plan(second, lot, sa.plan_bins(first, lot, 1))
    assert applied.assemblies == 0
    assert "other limits of 'y' (at least a.least)" in applied.notes[0]


def test_an_aim_is_of_the_real_value():
    study = study_of("a.size - b", PAIR, lower="a.least", aim="high")
    lot = sa.Lot.from_arrays(study, {"a.size": [10, 20], "a.least": [0, 16], "b": [1, 5]})
    picks = sa.match_parts(study, lot)
    assert (picks.values["y"].tolist(), picks.aims[0].value) == ([5, 19], 5)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"lower": "a.least + 1", "upper": "a.least"}, "Swap them"),
        ({"lower": "0,015"}, "use a decimal point"),
        ({"lower": "a.lest"}, "characteristics.y: lower: unknown dimension"),
    ],
)
def test_faulty_limits(limits, message):
    with pytest.raises(sa.InputError, match=message):
        study_of("a.size - b", PAIR, **limits)


def test_sheets_show_the_real_value_and_leftovers_read_back(run):
    Path("head.toml").write_text(HEAD)
    rows = "V1,intake,0.16\nV2,Exhaust,0.21\nV3,1,9\nV4,+A,9\nV5,intake,9\n"
    Path("head.csv").write_text("id,Type,Gap\n" + rows)
    run("match head.toml --parts head.csv --out out")
    shown = [[row[f"clearance{end}"] for end in ("", " (lower)", " (upper)")] for row in read_rows("out/picks.csv")]
    assert shown == [["0.11", "0.10", "0.12"], ["0.21", "0.20", "0.22"]]
    left = sa.read_lot(sa.load_study("head.toml"), "out/leftovers.csv").parts["valve"]
    assert (left.ids, left.values.tolist()) == (["V3", "V4", "V5"], [[9, 9, 9], [1, 0.3, 0.1]])


def test_values_on_their_target_are_shown_without_binary_noise(run):
    Path("head.toml").write_text(HEAD + 'target = "valve.least * 1.1"')
    Path("head.csv").write_text("id,Type,Gap\nV1,intake,0.16\nV2,exhaust,0.27\n")
    run("match head.toml --parts head.csv --out out")
    assert [row["clearance"] for row in read_rows("out/picks.csv")] == ["0.11", "0.22"]


@pytest.mark.parametrize(
    "text",
    [
        "id,Type,Feature,Value\nV1,intake,Gap,0.16\nV1,intake,Lift,9\nV2,exhaust,Gap,0.21\nV2,exhaust,Lift,8\n",
        "Valve,V1,V2\nGap,0.16,0.21\nLift,9,8\nType,intake,exhaust\n",
    ],
)
def test_texts_may_stand_beside_the_readings(folder, text):
    Path("head.toml").write_text(WITH_LIFT)
    Path("head.csv").write_text(text)
    valves = sa.read_lot(sa.load_study("head.toml"), "head.csv").parts["valve"]
    assert (valves.ids, valves.values.tolist()) == (["V1", "V2"], [[0.16, 0.21], [0.1, 0.2], [9, 8]])


def test_a_part_has_one_text(run):
    Path("head.toml").write_text(WITH_LIFT)
    rows = "V1,intake,Gap,0.16\nV1,intake,Lift,9\nV2,exhaust,Gap,0.21\nV2,intake,Lift,8\n"
    Path("head.csv").write_text("id,Type,Feature,Value\n" + rows)
    assert "row 5" in run("match head.toml --parts head.csv", 2).stderr


def test_advice_names_the_kind_to_make(run):
    Path("head.toml").write_text(HEAD.replace("sizes = [0.0, 0.05]", ""))
    Path("head.csv").write_text("id,Type,Gap,shim\nV1,intake,0.16,0.05\nV2,,,0.05\n")
    assert "intake" in run("match head.toml --parts head.csv").stdout.partition("ran short")[2]


def test_loose_pieces_keep_different_ids_from_job_to_job(run):
    study = HEAD.replace("[components.shim]", 'dimensions.old = {}\n[components.shim]\nfitted = "valve.old"')
    Path("head.toml").write_text(study)
    Path("head.csv").write_text("id,Type,Gap,old\nV1,intake,0.16,0.0\n")
    run("match head.toml --parts head.csv --out 0")
    for job in range(3):
        run(f"match head.toml --parts head.csv --parts {job}/leftovers.csv --out {job + 1}")
    assert len({row["id"] for row in read_rows("3/leftovers.csv")}) == 4


def test_what_cannot_be_done_says_why(run):
    Path("head.toml").write_text(HEAD)
    Path("head.csv").write_text("id,Type,Gap\nV1,intake,0.16\nV2,inlet,0.21\n")
    assert "row 3" in run("match head.toml --parts head.csv", 2).stderr
    assert "are formulas" in run("match head.toml --parts head.csv --tolerance 1", 2).stderr
    Path("head.toml").write_text(HEAD.replace('sort_by = "gap"', 'sort_by = "gap"\nedges = [0.1, 0.2]'))
    assert "a study for each kind" in run("chart head.toml --choose shim", 2).stderr


def defined(formula, components="ab", **definitions):
    components = {name: {} for name in components} if isinstance(components, str) else components
    characteristics = {"y": {"formula": formula, "lower": 0}}
    return sa.Study.from_mapping(
        {"components": components, "definitions": definitions, "characteristics": characteristics}
    )


def test_definitions_are_as_if_written_out():
    short = defined("sum(g) + g[2] * half", {"r": {"per_assembly": 2}}, half="one / 2", one=1, g="one / r")
    long = defined("sum(1 / r) + 1 / r[2] * 0.5", {"r": {"per_assembly": 2}})
    assert short.characteristics[0].formula == long.characteristics[0].formula


def test_a_plan_notices_a_changed_definition():
    first, second = (defined("a - c", c="k * b", k=k) for k in (1, 2))
    lot = sa.Lot.from_arrays(first, {"a": [3, 4], "b": [1, 2]})
    with pytest.raises(sa.InputError, match="other names or formulas"):
        sa.apply_plan(second, lot, sa.plan_bins(first, lot, 1))


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ({"d0": "d1 + a", "d1": "d0"}, "has no end"),
        ({"d0": 1, "a": 2}, "a component has this name"),
        ({f"d{n}": f"d{n + 1} + d{n + 1}" for n in range(60)} | {"d60": "a"}, "50,000 operations"),
        ({f"d{n}": f"d{n + 1} + 1" for n in range(150)} | {"d150": "a"}, "nests more than"),
    ],
)
def test_faulty_definitions(definitions, message):
    with pytest.raises(sa.InputError, match=message):
        defined("d0 + b", **definitions)
