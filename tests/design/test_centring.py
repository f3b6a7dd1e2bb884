"""Centring advice, held to closed forms and to what the shifted lot then makes."""

from dataclasses import replace

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.design import centring
from selective_assembly.design.shifts import centring_shifts
from tests.design.cases import FAMILIES, random_case
from tests.support import angle, study_of

STEPS = np.linspace(-1, 1, 40) / np.linspace(-1, 1, 40).std()  # a mean of 0 and a standard deviation of 1


def lot_of(study, **readings):
    return sa.Lot.from_arrays(study, {name.replace("_", "."): values for name, values in readings.items()})


def shifts_of(study, **readings):
    offset, shifts = centring_shifts(study, lot_of(study, **readings), study.characteristics[0])
    return offset, {shift.label(study): shift.amount for shift in shifts}


def test_centring_the_printed_clutch():
    study = sa.load_study("clutch").with_tolerance(0.5)
    lot = sa.simulate_lot(study)
    plan = sa.plan_bins(study, lot, 4)
    (advice,) = sa.centring_advice(study, lot, plan)
    assert advice.nominal_offset == pytest.approx(0.52, abs=0.005)
    assert list(advice.shifts) == ["cage", "roller_a", "hub", "roller_b"]
    for name, shift in advice.shifts.items():
        means = {other: parts.readings.mean() + shift * (other == name) for other, parts in lot.parts.items()}
        assert angle(**means) == pytest.approx(7.0124, abs=0.0025)
    centred = sa.load_study("clutch-centred").with_tolerance(0.5)
    assert advice.assemblies == pytest.approx(sa.plan_bins(centred, sa.simulate_lot(centred), 4).assemblies, rel=0.01)
    assert advice.gain == pytest.approx(advice.assemblies - plan.assemblies)
    assert sa.centring_advice(centred, sa.simulate_lot(centred, 20_000)) == []


def test_without_a_result_every_shift_gains_in_unsorted_assembly():
    tried = 0
    for family in FAMILIES:
        for case in (random_case(family, seed, size=60) for seed in range(2)):
            possible = min(len(case.lot.parts[part.name]) // part.per_assembly for part in case.study.components)
            before = case.good(case.unsorted()).mean()
            for advice in sa.centring_advice(case.study, case.lot):
                shifted = [case.shifted(*shift) for shift in advice.shifts.items()]
                gains = [after.good(after.unsorted()).mean() - before for after in shifted]
                assert (min(gains) > 0, advice.assemblies) == (True, None)
                assert advice.gain / possible == pytest.approx(gains[0], abs=0.01)
                tried += len(gains)
    assert tried > 15


@pytest.mark.parametrize("assemble", [sa.match_parts, lambda study, lot: sa.plan_bins(study, lot, 3)])
def test_every_shift_gains_when_the_lot_is_assembled_again(assemble):
    tried = 0
    for seed, family in enumerate(FAMILIES):
        case = random_case(family, seed, size=9)
        result = assemble(case.study, case.lot)
        for advice in sa.centring_advice(case.study, case.lot, result):
            shifted = [case.shifted(*shift) for shift in advice.shifts.items()]
            after = [assemble(moved.study, moved.lot).assemblies for moved in shifted]
            assert min(after) > result.assemblies
            assert advice.assemblies == pytest.approx(after[0], abs=0.05)
            tried += len(after)
    assert tried > 4


@pytest.mark.parametrize(
    ("formula", "names", "mean", "upper"),
    [("abs(a - b)", "ab", 10, 0.01), ("hypot(a, b)", "ab", 0, 0.02), ("max(a, b, c) - min(a, b, c)", "abc", 10, 0.01)],
)
def test_a_centred_lot_is_left_alone(formula, names, mean, upper):
    study, generator = study_of(formula, names, lower=0, upper=upper), np.random.default_rng(1)
    lot = lot_of(study, **{name: generator.normal(mean, 0.01, 200).round(4) for name in names})
    assert centring_shifts(study, lot, study.characteristics[0])[1]
    assert sa.centring_advice(study, lot) == sa.centring_advice(study, lot, sa.plan_bins(study, lot, 3)) == []


def test_a_shift_that_spoils_another_characteristic_is_not_given():
    characteristics = {
        "off": {"formula": "a - b", "target": 0, "tolerance": 1},
        "centred": {"formula": "a - c", "target": 0, "tolerance": 1},
    }
    study = sa.Study.from_mapping({"components": {name: {} for name in "abc"}, "characteristics": characteristics})
    (advice,) = sa.centring_advice(study, lot_of(study, a=0.4 * STEPS, b=3 + 0.2 * STEPS, c=0.2 * STEPS))
    assert (advice.characteristic, advice.offset, advice.shifts) == ("off", pytest.approx(-3), {"b": -3})
    assert advice.nominal_offset is None


def test_picks_that_use_every_part_need_no_advice():
    study = study_of("a - b", "ab", target=0, tolerance=1)
    lot = lot_of(study, a=STEPS + 0.9, b=STEPS)
    assert sa.centring_advice(study, lot)
    assert sa.centring_advice(study, lot, sa.match_parts(study, lot)) == []


def test_one_more_assembly_is_a_gain_in_a_small_lot_but_not_in_a_large_one():
    study = study_of("a", "a", target=0, tolerance=1)
    for count, gains in ((300, [1]), (400, [])):
        lot = lot_of(study, a=[0.5] * (count - 1) + [1.2])
        assert [advice.gain for advice in sa.centring_advice(study, lot, sa.match_parts(study, lot))] == gains


def test_picks_are_matched_again_for_the_same_count():
    study = study_of("a - b", "ab", target=0, tolerance=0.1)
    lot = lot_of(study, a=STEPS + 2, b=STEPS)
    (advice,) = sa.centring_advice(study, lot, sa.match_parts(study, lot, count=30))
    assert advice.assemblies == 30
    assert sa.centring_advice(study, lot, sa.match_parts(study, lot, count=5)) == []


def test_a_saved_plan_keeps_its_edges():
    study = study_of("a - b", "ab", target=0, tolerance=0.5)
    plan = sa.plan_bins(study, lot_of(study, a=STEPS.round(3), b=STEPS.round(3)), 4)
    drifted = lot_of(study, a=STEPS.round(3) + 2, b=STEPS.round(3))
    (advice,) = sa.centring_advice(study, drifted, sa.apply_plan(study, drifted, plan))
    assert (advice.shifts, advice.assemblies) == ({"a": -2}, pytest.approx(plan.assemblies, abs=1))


def test_what_a_better_search_gains_is_not_put_down_to_the_shift():
    study = study_of("a - b", "ab", target=0, tolerance=1.2)
    lot = lot_of(study, a=STEPS + 0.5, b=STEPS)
    best = sa.plan_bins(study, lot, 8)
    poor = replace(best, assemblies=10.0, algorithm="hs")
    assert (best.assemblies, sa.centring_advice(study, lot, poor)) == (pytest.approx(40), [])


def test_a_target_without_limits_is_judged_by_nearness():
    study = study_of("a - b", {"a": {"nominal": 7, "tolerance": [-4, 6]}, "b": {"nominal": 5}}, target=1)
    (advice,) = sa.centring_advice(study, lot_of(study, a=STEPS + 7.5, b=2 * STEPS + 5))
    assert (advice.shifts, advice.nominal_offset, advice.gain) == ({"b": 1.5, "a": -1.5}, 2, 0)
    lot = lot_of(study, a=STEPS + 7.5, b=2 * STEPS + 5)
    (advice,) = sa.centring_advice(study, lot, sa.plan_bins(study, lot, 2, objective="loss", algorithm="hs"))
    assert (advice.shifts["b"], advice.assemblies) == (1.5, 40)
    study = study_of("a", "a", target=10)
    (advice,) = sa.centring_advice(study, lot_of(study, a=9.98766 + STEPS / 100))
    assert advice.shifts == {"a": 0.01234}  # to 0.5 % of a standard error
    study = study_of("abs(a - b)", "ab", target=1)
    assert sa.centring_advice(study, lot_of(study, a=STEPS, b=STEPS)) == []


def test_no_advice_beside_a_single_limit_or_without_time_or_with_a_catalogue():
    study = study_of("a", "a", lower=0, target=3)
    assert sa.centring_advice(study, lot_of(study, a=STEPS)) == []
    study = study_of("a", "a", target=3, tolerance=1)
    lot = lot_of(study, a=STEPS)
    assert sa.centring_advice(study, lot, sa.match_parts(study, lot), time_limit=1e-9) == []
    study = study_of("a - b", {"a": {}, "b": {"sizes": [1, 2]}}, target=3, tolerance=1)
    assert sa.centring_advice(study, lot_of(study, a=STEPS)) == []


@pytest.mark.parametrize("gains", [(2, 1.6, 1.4), (91, 100, 89)])
def test_an_alternative_gains_within_a_tenth_or_half_an_assembly_of_the_best(monkeypatch, gains):
    waiting = iter(gains)
    monkeypatch.setattr(centring._Trials, "gain", lambda *_: next(waiting))
    study = study_of("a + b**2 + c**3", "abc", target=30, tolerance=0.5)
    (advice,) = sa.centring_advice(study, lot_of(study, **dict.fromkeys("abc", 1 + STEPS / 10)))
    assert (list(advice.shifts), advice.gain) == (["c", "b"], gains[0])


def test_shifts_that_do_the_same_share_a_trial(monkeypatch):
    trials = []
    monkeypatch.setattr(centring._Trials, "gain", lambda _, __, shift: trials.append(shift) or 1.0)
    for formula, tried, given in (("a + b - c + 2 * d", 1, 4), ("a + b**2 + c**3 + d**4", 3, 3)):
        trials.clear()
        study = study_of(f"({formula}) / 1000", "abcd", target=0.03, tolerance=0.0005)
        (advice,) = sa.centring_advice(study, lot_of(study, **dict.fromkeys("abcd", 1 + STEPS / 10)))
        assert (len(trials), len(advice.shifts)) == (tried, given)


@pytest.mark.parametrize(
    ("offset", "tolerance", "found"),
    [(0.99, 10, False), (1.01, 10, True), (0.78, 1, False), (-0.80, 1, True)],  # two standard errors are 0.79
)
def test_an_offset_must_beat_a_tenth_of_the_tolerance_and_two_standard_errors(offset, tolerance, found):
    study = study_of("a - b", "ab", target=0, tolerance=tolerance)
    assert bool(shifts_of(study, a=1.5 * STEPS + offset, b=2 * STEPS)[1]) == found


def test_a_shift_is_as_short_as_the_limits_allow():
    readings = {"a": 11.2461234 + 0.005 * STEPS, "b": 10 + 0.004 * STEPS}
    assert shifts_of(study_of("a - b", "ab", lower=0.01, upper=0.014), **readings) == (
        pytest.approx(1.2341234),
        {"a": -1.23412, "b": 1.23412},
    )
    coarse = study_of("a - b", {"a": {"resolution": 0.005}, "b": {}}, target=0.012, tolerance=1)
    assert shifts_of(coarse, **readings)[1] == {"a": -1.235, "b": 1.23}


def test_a_shift_moves_a_whole_set_and_only_dimensions_that_matter():
    dimensions = {"x": {}, "y": {}}
    components = {"a": {}, "b": {"per_assembly": 4, "sort_by": "x", "dimensions": dimensions}}
    study = study_of("sum(b.y)", components, target=10, tolerance=0.1)
    assert shifts_of(study, a=STEPS, b_x=STEPS, b_y=np.full(40, 3.0)) == (2, {"b.y": -0.5})


@pytest.mark.parametrize("formula", ["1 / a", "atan2(a, -1)"])
def test_a_pole_or_a_jump_is_no_root(formula):
    assert shifts_of(study_of(formula, "a", target=0, tolerance=0.01), a=1 + STEPS / 100)[1] == {}
