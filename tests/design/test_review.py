"""The figures beside a result, against every assembly listed one by one, and against closed forms."""

import json
import statistics
from dataclasses import asdict, astuple
from itertools import permutations, product

import numpy as np
import pytest
from scipy.stats import norm

import selective_assembly as sa
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.design.outcomes import planned_outcomes, unsorted_outcomes
from selective_assembly.design.review import review_result
from selective_assembly.design.side_figures import side_seconds
from selective_assembly.design.statistics import capabilities, distributions
from tests.design.cases import FAMILIES, ON_LIMIT, random_case
from tests.support import normal_lot, study_of

PASSED = Deadline(0.0)


def listed(case, held, mating="random", quantity=None):
    """Every assembly of the parts ``held`` (their positions in the lot, by component), as readings by dimension."""
    components = case.study.components
    if mating == "rank":
        ranked = [sorted(held[part.name], key=case.readings[part.sort_dimension.label].item) for part in components]
        sets = [
            np.reshape(order[: quantity * part.per_assembly], (quantity, -1))
            for part, order in zip(components, ranked, strict=True)
        ]
        assemblies = list(zip(*sets, strict=True))
    else:
        assemblies = list(product(*(permutations(held[part.name], part.per_assembly) for part in components)))
    sizes = {}
    for component, chosen in zip(components, zip(*assemblies, strict=True), strict=True):
        parts = np.transpose(chosen)[0 if component.per_assembly == 1 else ...]
        sizes |= {dimension.label: case.readings[dimension.label][parts] for dimension in component.dimensions}
    return sizes


def figures_by_hand(case, samples, quantities):
    """Each characteristic's mean, standard deviation and parts per million, over samples that count so often."""
    for _, function, lower, upper in case.family.limits:
        values = [function(sizes) for sizes in samples]
        mean = np.average([row.mean() for row in values], weights=quantities)
        variance = np.average([((row - mean) ** 2).mean() for row in values], weights=quantities)
        outside = [((row < lower - ON_LIMIT) | (row > upper + ON_LIMIT)).mean() for row in values]
        yield pytest.approx(
            (mean, variance**0.5, 1e6 * np.average(outside, weights=quantities), True), abs=1e-9, rel=1e-6
        )


def found(figures):
    return [astuple(figure) for figure in figures.values()]


@pytest.mark.parametrize(("seed", "family"), list(enumerate(FAMILIES)))
def test_statistics_of_small_lots_are_counted(seed, family):
    case, mating = random_case(family, seed, size=6), ("random", "rank")[seed % 3 == 0]
    study, lot = case.study, case.lot
    sorted_by = {part.name: case.readings[part.sort_dimension.label] for part in study.components}
    plan = sa.plan_bins(study, lot, 2, mating=mating)
    figures = review_result(study, lot, plan, deadline=PASSED).statistics

    everything = listed(case, {name: range(len(readings)) for name, readings in sorted_by.items()})
    assert found(figures.unsorted) == list(figures_by_hand(case, [everything], [1]))
    numbers = {name: np.digitize(readings, plan.edges[name][1:-1]) + 1 for name, readings in sorted_by.items()}
    rows = [row for row in plan.rows if row.quantity]
    samples = [
        listed(case, {name: np.flatnonzero(numbers[name] == row.bins[name]) for name in numbers}, mating, row.quantity)
        for row in rows
    ]
    assert found(figures.sorted) == list(figures_by_hand(case, samples, [row.quantity for row in rows]) if rows else [])

    picks = sa.match_parts(study, lot)
    review = review_result(study, lot, picks, deadline=PASSED)
    picked = [values for values in picks.values.values() if len(values)]
    assert found(review.statistics.sorted) == [pytest.approx((row.mean(), row.std(), 0, True)) for row in picked]
    assert not picked or review.sorted.weights.sum() == pytest.approx(1)


def test_statistics_of_a_large_lot_against_the_normal_distribution():
    study = study_of("a - sum(b)", {"a": {}, "b": {"per_assembly": 3}}, lower=-1, upper=3, guard_band=0.5)
    lot = normal_lot(study, 20_000, 1)
    (a, b), plan = (parts.readings for parts in lot.parts.values()), sa.plan_bins(study.with_guard_band(0), lot, 3)
    figures = review_result(study, lot, plan, deadline=PASSED).statistics
    mean, deviation = a.mean() - 3 * b.mean(), (a.var() + 3 * b.var()) ** 0.5
    outside = norm.cdf(-1, mean, deviation) + norm.sf(3, mean, deviation)
    assert found(figures.unsorted) == [pytest.approx((mean, deviation, 1e6 * outside, False), rel=0.01, abs=0.002)]
    assert figures.sorted["y"].ppm_outside == pytest.approx(1e6 * (1 - plan.assemblies / plan.built), abs=3000)
    assert not figures.sorted["y"].counted


def test_a_plan_and_its_parts_per_million_agree():
    study = study_of("a - b", "ab", target=0, tolerance=1)
    lot = normal_lot(study, 3000, 1)
    plan = sa.plan_bins(study, lot, 3)
    figures = review_result(study, lot, plan, deadline=PASSED).statistics
    assert (figures.unsorted["y"].ppm_outside, figures.sorted["y"].ppm_outside) == pytest.approx(
        (1e6 * (1 - plan.unsorted / 3000), 1e6 * (1 - plan.assemblies / 3000))
    )
    # A plan's good assemblies allow for a gauge or a guard band, and these figures do not.
    gauged = study_of("a - b", {"a": {"gauge_sigma": 0.5}, "b": {}}, target=0, tolerance=1)
    for other in (gauged, study.with_guard_band(0.5)):
        by_readings = review_result(other, lot, sa.plan_bins(other, lot, 3), deadline=PASSED).statistics
        assert by_readings.sorted["y"].ppm_outside == pytest.approx(figures.sorted["y"].ppm_outside, abs=3000)


def test_no_part_is_twice_in_a_sampled_set():
    study = study_of("sum(a)", {"a": {"per_assembly": 10}}, lower=0)
    outcomes = unsorted_outcomes(study, sa.Lot.from_arrays(study, {"a": np.arange(13)}))
    sets = np.sort(np.vstack(outcomes.readings), axis=0)
    assert (np.diff(sets, axis=0) > 0).all()
    assert np.bincount(sets.ravel().astype(int)) / sets.size == pytest.approx([1 / 13] * 13, rel=0.01)


@pytest.mark.parametrize(
    ("per_assembly", "parts", "assemblies", "complete"),
    [(1, 512, 2**18, True), (1, 513, 2**18, False), (16, 20, 2**17, False)],
)
def test_how_many_assemblies_are_looked_at(per_assembly, parts, assemblies, complete):
    study = study_of("sum(a)", {name: {"per_assembly": per_assembly} for name in "ab"}, lower=0)
    outcomes = unsorted_outcomes(study, sa.Lot.from_arrays(study, dict.fromkeys("ab", range(parts))))
    assert (len(outcomes.weights), outcomes.complete) == (assemblies, complete)


def test_an_undefined_value_is_outside_and_has_no_mean():
    for limits, readings, figures in (
        ({"lower": 1.5}, [-1, 1, 9, 25], (3, (8 / 3) ** 0.5, 500_000, True)),
        ({"lower": 1.5}, [-1], (None, None, 1_000_000, True)),
        ({"target": 1}, [1, 9], (2, 1, None, True)),
    ):
        study = study_of("sqrt(a)", "a", **limits)
        outcomes = unsorted_outcomes(study, sa.Lot.from_arrays(study, {"a": readings}))
        assert found(distributions(study, outcomes)) == [pytest.approx(figures)]


def test_ppk_counts_the_rejects_and_takes_the_nearer_end():
    drawn = {"nominal": 10, "tolerance": [-1, 2]}
    components = {"low": drawn, "high": drawn, "free": {}, "flat": drawn, "one": drawn, "shim": {"sizes": [1]}}
    readings = {"low": [8.5, 10, 10.6], "high": [11, 11.4], "free": [1, 2], "flat": [10.1] * 7, "one": [10]}
    study = study_of("low", components, lower=0)
    low, high = statistics.stdev(readings["low"]), statistics.stdev(readings["high"])
    assert found(capabilities(study, sa.Lot.from_arrays(study, readings))) == [
        pytest.approx((9.7, low, 0.7 / 3 / low)),
        pytest.approx((11.2, high, 0.8 / 3 / high)),
        pytest.approx((1.5, 0.5**0.5, None)),
        pytest.approx((10.1, 0, None)),
        (10, None, None),
    ]


@pytest.mark.parametrize("asked", ["one-to-one", "split", "picks"])
def test_the_ways_are_what_each_command_makes(asked):
    study, generator = study_of("a - b", "ab", target=0, tolerance=0.3), np.random.default_rng(1)
    lot = sa.Lot.from_arrays(study, {"a": generator.normal(size=40), "b": generator.normal(1, size=70)})
    made = {
        "one-to-one": sa.plan_bins(study, lot, 9),
        "split": sa.plan_bins(study, lot, 9, split=True),
        "picks": sa.match_parts(study, lot),
    }
    review = review_result(study, lot, made[asked], deadline=Deadline(), ways=True)
    plan, good = made["one-to-one"], [result.assemblies for result in made.values()]
    assert astuple(review.ways) == pytest.approx((9, plan.possible, plan.unsorted, *good), rel=1e-3)
    assert plan.unsorted < good[0] < good[1] < good[2]
    assert not review.cut_short
    assert review_result(study, lot, made[asked], deadline=Deadline()).ways is None


def test_part_by_part_allows_for_a_gauge_as_match_does():
    study = study_of("a - b", {"a": {"gauge_sigma": 0.2}, "b": {}}, target=0, tolerance=0.6)
    lot = normal_lot(study, 40, 1)
    review = review_result(study, lot, sa.plan_bins(study, lot, 2), deadline=Deadline(), ways=True)
    assert review.ways.part_by_part == sa.match_parts(study, lot).expected_good


def test_ways_that_are_not_open():
    study = study_of("a + b + c + d + e", "abcde", target=0, tolerance=2)
    lot = normal_lot(study, 12, 1)
    assert review_result(study, lot, sa.match_parts(study, lot), deadline=Deadline(), ways=True).ways.bins == 6
    assert review_result(study, lot, sa.match_parts(study, lot, count=2), deadline=Deadline(), ways=True).ways is None
    ranked = sa.plan_bins(study, lot, 2, mating="rank")
    assert review_result(study, lot, ranked, deadline=Deadline(), ways=True).ways.split is None
    study = study_of("a - b", "ab", target=0)
    lot = normal_lot(study, 12, 1)
    plan = sa.plan_bins(study, lot, 2, objective="loss")
    assert review_result(study, lot, plan, deadline=Deadline(), ways=True).ways is None


def test_after_the_deadline_nothing_is_searched_for():
    case = random_case("difference", 0)
    plan, picks = sa.plan_bins(case.study, case.lot, 3, split=True), sa.match_parts(case.study, case.lot)
    late = review_result(case.study, case.lot, plan, deadline=PASSED, ways=True)
    assert (late.cut_short, late.centring, astuple(late.ways)[3:]) == (True, [], (None, plan.assemblies, None))
    assert review_result(case.study, case.lot, picks, deadline=PASSED, ways=True).ways is None


@pytest.mark.parametrize(("left", "seconds"), [(0, None), (0.04, None), (0.06, 0.06), (60, 2.5)])
def test_the_time_for_a_side_figure(monkeypatch, left, seconds):
    monkeypatch.setattr(Deadline, "left", left)
    assert side_seconds(Deadline(), normal_lot(study_of("a - b", "ab", lower=0), 5000, 1)) == pytest.approx(seconds)


def plain(value):
    if isinstance(value, dict):
        return all(map(plain, [*value, *value.values()]))
    return (
        all(map(plain, value))
        if isinstance(value, list | tuple)
        else type(value) in (bool, int, float, str, type(None))
    )


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "family"), list(enumerate(FAMILIES, 10)))
def test_results_hold_plain_values_and_agree_with_one_another(seed, family):
    case = random_case(family, seed, size=8, gauge_sigma=0.001 * (seed % 4 == 0))
    study, lot = case.study, case.lot
    plan, split, picks = (
        sa.plan_bins(study, lot, 3),
        sa.plan_bins(study, lot, 3, split=True),
        sa.match_parts(study, lot),
    )
    documents = [asdict(plan), asdict(split), picks.shortage and asdict(picks.shortage)]
    documents += [review_result(study, lot, result, deadline=Deadline()).document() for result in (plan, picks)]
    documents += [getattr(picks, name) for name in ("assemblies", "possible", "bound", "optimal", "false_accepts")]
    assert plain(documents)
    json.dumps(documents, allow_nan=False)
    slack = 0.002 * plan.possible  # of sampled shares
    assert plan.assemblies - slack <= split.assemblies <= split.bound + slack
    assert plan.assemblies <= plan.bound + slack
    assert seed % 4 == 0 or split.assemblies <= picks.bound + slack


def test_a_plans_statistics_are_counted_only_if_every_row_is():
    study = study_of("a - b", {name: {"edges": [0, 5, 2000]} for name in "ab"}, lower=-0.5, upper=1500)
    lot = sa.Lot.from_arrays(study, dict.fromkeys("ab", np.arange(1000.0)))
    plan = sa.plan_bins(study, lot)
    assert [row.quantity for row in plan.rows] == [5, 995]
    assert not planned_outcomes(study, lot, plan).complete
