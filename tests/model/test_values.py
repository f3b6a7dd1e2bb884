"""A column of text that gives numbers, through reading, advice and saved plans."""

import numpy as np
import pytest

import selective_assembly as sa
from tests.files.samples import read

pytestmark = pytest.mark.usefixtures("folder")

LEAST, MOST = {"tight": 0.005, "loose": 0.02}, {"tight": 0.008, "loose": 0.03}


def fit_study(least=LEAST):
    dimensions = {"d": {"column": "Bore"}, "least": {"column": "Fit", "values": least}}
    dimensions["most"] = {"column": "Fit", "values": MOST}
    play = {"formula": "bore.d - pin", "lower": "bore.least", "upper": "bore.most"}
    components = {"bore": {"sort_by": "d", "dimensions": dimensions}, "pin": {"column": "Pin"}}
    return sa.Study.from_mapping({"components": components, "characteristics": {"play": play}})


def fit_parts(seed, mean=12.02):
    generator = np.random.default_rng(seed)
    lines = (
        f"S{number},{generator.choice(list(LEAST))},{bore:.3f},{pin:.3f}"
        for number, (bore, pin) in enumerate(generator.normal([mean, 12], 0.005, (30, 2)))
    )
    return "\n".join(["id,Fit,Bore,Pin", *lines])


@pytest.mark.parametrize(
    "text",
    [
        "id,Fit,Bore,Pin\nA,tight,12.01,12\nB,loose,12.02,12\n",
        "id,Fit,Feature,Value\nA,tight,Bore,12.01\nB,loose,Bore,12.02\nA,,Pin,12\n",
        "Feature,S1,S2\nBore,12.01,12.02\nFit,tight,loose\nPin,12,12\n",
    ],
)
def test_one_text_gives_both_limits(text):
    lot = read(text, fit_study())
    assert lot.parts["bore"].values.tolist() == [[12.01, 12.02], [0.005, 0.02], [0.008, 0.03]]
    assert lot.notes == ()


@pytest.mark.parametrize("seed", range(4))
def test_advice_asks_for_kinds_that_exist_and_its_parts_do_fit(seed):
    study = fit_study()
    lot = read(fit_parts(seed, mean=12.04) + "\nX1,,,12.001\nX2,,,12.002", study)
    picks = sa.match_parts(study, lot)
    assert picks.shortage.component == "bore"
    made = []
    for size in picks.shortage.sizes:
        least, most = size.other_dimensions["bore.least"], size.other_dimensions["bore.most"]
        assert (least, most) in [((LEAST[text],) * 2, (MOST[text],) * 2) for text in LEAST]
        made += [((size.lower + size.upper) / 2, least[0], most[0])] * size.parts
    readings = dict(zip(("bore.d", "bore.least", "bore.most"), zip(*made, strict=True), strict=True))
    new = sa.Lot.from_arrays(study, readings | {"pin": picks.leftovers["pin"].readings})
    assert sa.match_parts(study, new).assemblies == picks.shortage.assemblies


def test_apply_notes_a_changed_table_and_no_other():
    study, changed = fit_study(), fit_study(LEAST | {"tight": 0.001})
    sa.save_plan(sa.plan_bins(study, read(fit_parts(0), study), bins=2), "plan.json")
    notes = [
        sa.apply_plan(given, read(fit_parts(0), given), sa.load_plan("plan.json")).notes for given in (study, changed)
    ]
    assert [any("other `values` of bore.least" in note for note in found) for found in notes] == [False, True]
