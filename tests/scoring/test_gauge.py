"""A gauge's error, against closed forms and against simulated true sizes."""

import numpy as np
import pytest
from scipy.stats import chi2

import selective_assembly as sa
from selective_assembly.scoring.gauge import Gauge
from tests.support import study_of


def gauge_of(readings, **keys):
    study = study_of("a", {"a": keys}, lower=0)
    return Gauge(study, sa.Lot.from_arrays(study, {"a": readings}))


def scattered(count, deviation, mean=10.0):
    """Readings with exactly this mean and (population) standard deviation."""
    steps = np.linspace(-1, 1, count)
    return mean + deviation * steps / steps.std()


def test_rounding_adds_a_twelfth_of_a_step_squared():
    # An error variance of 0.3^2 + 1.2^2 / 12 = 0.21, of the readings' 4.
    (reading,) = gauge_of(scattered(100, 2), gauge_sigma=0.3, resolution=1.2).uncertain
    assert reading == pytest.approx((0, 0, 10, 1 - 0.21 / 4, (0.21 * (1 - 0.21 / 4)) ** 0.5))


def test_true_sizes_fall_about_their_readings_as_simulated_ones_do():
    generator = np.random.default_rng(1)
    true = generator.normal(5, 1, 400_000)
    read = np.round((true + generator.normal(0, 0.5, true.shape)) / 0.75) * 0.75
    gauge = gauge_of(read, gauge_sigma=0.5, resolution=0.75)
    for reading in (3.0, 5.25, 6.75):
        ((low, high),), *_ = gauge.sizes([np.array([[reading]])], np.array([[-1.0, 1.0]]))
        alike = true[read == reading]
        assert (low, high) == pytest.approx((alike.mean() - alike.std(), alike.mean() + alike.std()), abs=0.015)


def test_each_place_and_dimension_has_its_own_noise():
    dimensions = {"x": {"resolution": 0.5}, "y": {"gauge_sigma": 0.1}}
    components = {"a": {"gauge_sigma": 0.2}, "b": {"per_assembly": 2, "sort_by": "x", "dimensions": dimensions}}
    study = study_of("a + sum(b.y)", components, lower=0)
    gauge = Gauge(study, sa.Lot.from_arrays(study, {"a": [1, 9], "b.x": [1, 9], "b.y": [1, 9]}))
    readings = [np.array([[1.0]]), np.array([[2.0], [3.0]]), np.array([[4.0], [5.0]])]
    sizes = gauge.sizes(readings, np.array([[1.0], [2.0], [-3.0]]))
    assert len(gauge) == 3
    assert np.concatenate(sizes).ravel() == pytest.approx([1.2, 2, 3.2, 4, 4.7])


def test_without_a_sigma_readings_are_sizes():
    gauge, readings = gauge_of(scattered(30, 1), resolution=0.1), [np.ones((1, 3))]
    assert (len(gauge), gauge.warnings) == (0, [])
    assert gauge.sizes(readings, np.empty(0)) is readings


def test_rejects_are_the_tails_unless_they_are_blunders():
    usable = scattered(50, 0.5)
    readings = np.append(usable, [12.9, 13.1, 7.2, 6.9])  # six deviations reach from 7 to 13
    (reading,) = gauge_of(readings, gauge_sigma=0.1, nominal=10, tolerance=1).uncertain
    kept = np.append(usable, [12.9, 7.2])
    assert (reading.mean, reading.reliability) == pytest.approx((kept.mean(), 1 - 0.01 / kept.var()))


@pytest.mark.parametrize(("count", "reliability"), [(19, 1), (20, 0.99)])
def test_a_few_readings_stand_as_they_are(count, reliability):
    (reading,) = gauge_of(scattered(count, 1), gauge_sigma=0.1).uncertain
    assert (reading.reliability, reading.spread) == pytest.approx((reliability, 0.1 * reliability**0.5))


@pytest.mark.parametrize("count", [20, 500])
def test_scatter_that_the_gauge_alone_explains_is_not_pulled_together(count):
    by_chance = 0.3 * (chi2.ppf(0.99, count - 1) / count) ** 0.5
    (below,), (above,) = (
        gauge_of(scattered(count, by_chance * k), gauge_sigma=0.3).uncertain for k in (0.9999, 1.0001)
    )
    assert (below.reliability, below.spread) == pytest.approx((1, 0.3))
    assert above.reliability == pytest.approx(1 - (0.3 / by_chance) ** 2, abs=1e-3)


@pytest.mark.parametrize(
    ("readings", "keys", "warning"),
    [
        ([9, 10, 11], {"gauge_sigma": 0.70}, None),  # the sample variance is 1
        (
            [9, 10, 11],
            {"gauge_sigma": 0.71},
            "(gauge_sigma 0.71) is too coarse for readings whose standard deviation is 1:",
        ),
        ([10, 10], {"resolution": 2}, "(resolution 2)"),
        ([10], {"gauge_sigma": 2}, None),
    ],
)
def test_a_gauge_that_makes_half_of_the_variance_is_doubted(readings, keys, warning):
    doubts = gauge_of(readings, **keys).warnings
    assert [warning in doubt and "micrometres" in doubt for doubt in doubts] == [True] * bool(warning)


@pytest.mark.parametrize("gauge_sigma", [2, 0.012, 0.0095])
def test_a_coarse_gauge_makes_nothing_perfect_and_is_named(gauge_sigma):
    generator = np.random.default_rng(1)
    study = study_of("a - b", {name: {"gauge_sigma": gauge_sigma} for name in "ab"}, target=0, tolerance=0.005)
    lot = sa.Lot.from_arrays(study, {name: generator.normal(10, 0.01, 100) for name in "ab"})
    plan, picks = sa.plan_bins(study, lot, 3), sa.match_parts(study, lot)
    assert max(plan.assemblies, picks.expected_good) < 35
    assert all("too coarse" in " ".join(result.notes) for result in (plan, picks))


def gauged(size, **limits):
    generator = np.random.default_rng(1)
    study = study_of("a - b", {name: {"gauge_sigma": 0.2} for name in "ab"}, target=0, tolerance=0.6, **limits)
    true = generator.normal([[0.4], [0]], 1, (2, size))
    read = true + generator.normal(0, 0.2, true.shape)
    return study, sa.Lot.from_arrays(study, dict(zip("ab", read, strict=True))), true, read


@pytest.mark.parametrize("guard_band", [0, 0.2])
def test_a_plans_false_accepts(guard_band):
    study, lot, true, read = gauged(100_000, guard_band=guard_band)
    plan = sa.plan_bins(study, lot, 5)
    numbers = {name: np.digitize(values, plan.edges[name][1:-1]) + 1 for name, values in zip("ab", read, strict=True)}
    good = wrong = 0
    for row in plan.rows:
        first, second = (np.flatnonzero(numbers[name] == row.bins[name])[: row.quantity] for name in "ab")
        passes = abs(read[0, first] - read[1, second]) <= 0.6 - guard_band
        fits = abs(true[0, first] - true[1, second]) <= 0.6
        good, wrong = good + (fits & passes if guard_band else fits).sum(), wrong + (passes & ~fits).sum()
    assert plan.false_accepts == pytest.approx(wrong, abs=4 * wrong**0.5)
    assert plan.assemblies == pytest.approx(good, rel=0.01)


@pytest.mark.slow
def test_picks_allow_for_the_gauge():
    study, lot, true, _ = gauged(10_000)

    def truly_good(picks):
        first, second = (np.array(parts.ids, dtype=int) - 1 for parts in picks.parts.values())
        return (abs(true[0, first] - true[1, second]) <= 0.6).sum()

    picks = sa.match_parts(study, lot)
    wrong = picks.assemblies - truly_good(picks)
    assert picks.false_accepts == pytest.approx(wrong, abs=4 * wrong**0.5)
    assert truly_good(picks) > truly_good(sa.match_parts(study_of("a - b", "ab", target=0, tolerance=0.6), lot))
