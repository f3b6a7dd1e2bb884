"""Convolved shares against counts of every assembly, made here with plain NumPy."""

from functools import reduce
from itertools import combinations, product

import numpy as np
import pytest
from scipy.stats import norm

import selective_assembly as sa
from selective_assembly.assignment.costs import all_rows, paired_rows
from selective_assembly.model.bins import Bins
from selective_assembly.model.edges import place_edges
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.shares import convolved_shares
from tests.support import contents, study_of

WITHIN = 0.001
SLACK = 1e-9  # limits include their ends, as decimal arithmetic would


def convolved(study, readings, count, binning="equal-count"):
    """The shares, and each component's readings by bin."""
    lot = sa.Lot.from_arrays(study, readings)
    edges = place_edges(study, lot, count, binning)
    shares = convolved_shares(Averages(Bins(study, lot, edges), "random"), Acceptance.for_lot(study, lot))
    return shares, [contents(ends, readings[name]) for name, ends in zip(study.names, edges, strict=True)]


def assert_true_to(shares, bins, expected, within=WITHIN):
    rows = all_rows(shares.shape)
    live = [all(len(held[number]) for held, number in zip(bins, row, strict=True)) for row in rows]
    counts = np.array([expected(*(held[number] for held, number in zip(bins, row, strict=True))) for row in rows[live]])
    assert ((counts > 0.02) & (counts < 0.98)).any()
    assert shares.table()[live] == pytest.approx(counts, abs=within)
    assert shares.of(rows[live]) == pytest.approx(shares.table()[live], abs=1e-9)


def counting(function, lower, upper):
    def share(*bins):
        distinct, counts = zip(*(np.unique(readings, return_counts=True) for readings in bins), strict=True)
        values = function(*np.ix_(*distinct))
        return np.average(
            (values >= lower - SLACK) & (values <= upper + SLACK), weights=reduce(np.multiply, np.ix_(*counts))
        )

    return share


FORMULAS = {
    "a + b - c": (lambda a, b, c: a + b - c, 9.9, 10.3),
    "2 * a - (b + 3 * c) / 2 + 1": (lambda a, b, c: 2 * a - (b + 3 * c) / 2 + 1, 0.5, 1.25),
    "a + 3 - b + c": (lambda a, b, c: a + 3 - b + c, 12.8, 13.2),
    "(a + b) / (c + b)": (lambda a, b, c: (a + b) / (c + b), 0.99, 1.0),
    "(a + b) / (5 - c)": (lambda a, b, c: (a + b) / (5 - c), -4.0, np.inf),
    "a * b / c": (lambda a, b, c: a * b / c, 10, 10.4),
    "sqrt(a * b) * c**2": (lambda a, b, c: np.sqrt(a * b) * c**2, -np.inf, 1000),
    "hypot(a - 10, b - 10, c - 10)": (lambda a, b, c: np.sqrt((a - 10) ** 2 + (b - 10) ** 2 + (c - 10) ** 2), 0.2, 0.5),
    "abs(a - b + exp(c / 10) - 2.7)": (lambda a, b, c: abs(a - b + np.exp(c / 10) - 2.7), -np.inf, 0.2),
}


def limits_of(lower, upper):
    return {key: limit for key, limit in (("lower", lower), ("upper", upper)) if np.isfinite(limit)}


@pytest.mark.slow
@pytest.mark.parametrize("decimals", [1, 2, 9])
@pytest.mark.parametrize("formula", FORMULAS)
def test_shares_are_within_a_thousandth_of_a_count(formula, decimals):
    function, lower, upper = FORMULAS[formula]
    generator = np.random.default_rng([decimals, len(formula)])
    readings = {
        "a": generator.normal(10, 0.3, 240),
        "b": 9.6 + generator.gamma(2, 0.2, 210),
        "c": generator.uniform(9.5, 10.4, 190),
    }
    readings = {name: values.round(decimals) for name, values in readings.items()}
    binning = ("equal-count", "equal-width")[len(formula) % 2]
    shares, bins = convolved(study_of(formula, "abc", **limits_of(lower, upper)), readings, 3, binning)
    assert_true_to(shares, bins, counting(function, lower, upper))


@pytest.mark.parametrize("step", [0.1, 0.002])
def test_many_rounded_terms_with_lumps_on_both_limits(step):
    generator, names = np.random.default_rng(1), "abcdef"
    steps = {name: np.round(generator.normal(0, 0.2, 300) / step) for name in names}
    study = study_of("+".join(names), names, lower=299.9, upper=300.2)
    shares, bins = convolved(study, {name: (50 + step * whole).round(3) for name, whole in steps.items()}, 2)

    def by_whole_numbers(*held):
        whole = [np.round((readings - 50) / step).astype(int) for readings in held]
        chances = reduce(np.convolve, [np.bincount(numbers - numbers.min()) / len(numbers) for numbers in whole])
        sums = sum(numbers.min() for numbers in whole) + np.arange(len(chances))
        return chances[(sums >= round(-0.1 / step)) & (sums <= round(0.2 / step))].sum()

    assert_true_to(shares, bins, by_whole_numbers, 1e-9 if step == 0.1 else WITHIN)


@pytest.mark.parametrize("decimals", [1, 9])
@pytest.mark.parametrize("taken", [2, 3])
def test_a_set_is_drawn_without_replacement(taken, decimals):
    generator = np.random.default_rng(taken)
    study = study_of("b - sum(a)", {"a": {"per_assembly": taken}, "b": {}}, lower=-0.4, upper=0.5)
    readings = {"a": generator.normal(size=60).round(decimals), "b": generator.normal(size=900).round(decimals)}
    shares, bins = convolved(study, readings, 3)

    def over_sets(parts, holders):
        return counting(np.subtract, -0.4, 0.5)(holders, np.sum(list(combinations(parts, taken)), axis=1))

    assert_true_to(shares, bins, over_sets)


def true_sizes(readings, lot_readings, sigma):
    reliability = 1 - sigma**2 / lot_readings.var()
    return lot_readings.mean() + reliability * (readings - lot_readings.mean()), reliability * sigma**2


@pytest.mark.slow
@pytest.mark.parametrize("taken", [1, 2])
@pytest.mark.parametrize("guard", [0, 0.2])
@pytest.mark.parametrize("decimals", [1, 9])
def test_gauge_error_and_guard_band(decimals, guard, taken):
    generator, sigmas = np.random.default_rng(1), {"a": 0.3, "b": 0.1}
    components = {"a": {"gauge_sigma": 0.3}, "b": {"gauge_sigma": 0.1, "per_assembly": taken}}
    study = study_of("2 * a - sum(b)", components, lower=-0.6, upper=0.9, guard_band=guard)
    readings = {
        name: generator.normal(size=size).round(decimals) for name, size in (("a", 1500), ("b", 900 // taken**3))
    }
    shares, bins = convolved(study, readings, 3)

    def truly_good(a, b):
        (size_a, variance_a), (size_b, variance_b) = (
            true_sizes(read, readings[name], sigmas[name]) for name, read in (("a", a), ("b", b))
        )
        b, size_b = (np.sum(list(combinations(values, taken)), axis=1) for values in (b, size_b))
        read, true = (
            2 * a[:, None] - b,
            norm(2 * size_a[:, None] - size_b, np.sqrt(4 * variance_a + taken * variance_b)),
        )
        cleared = (read >= -0.6 + guard - SLACK) & (read <= 0.9 - guard + SLACK) if guard else True
        return np.mean(cleared * (true.cdf(0.9) - true.cdf(-0.6)))

    assert_true_to(shares, bins, truly_good)


@pytest.mark.parametrize("guard", [0, 0.004])
def test_a_ratio_with_gauge_error(guard):
    generator = np.random.default_rng(2)
    study = study_of("a / b", {"a": {"gauge_sigma": 0.04}, "b": {}}, lower=0.98, upper=1.03, guard_band=guard)
    readings = {name: generator.normal(10, 0.2, 1200) for name in "ab"}
    shares, bins = convolved(study, readings, 3)

    def truly_good(a, b):
        size, variance = true_sizes(a[:, None], readings["a"], 0.04)
        cleared = (a[:, None] / b >= 0.98 + guard) & (a[:, None] / b <= 1.03 - guard) if guard else True
        return np.mean(cleared * np.diff(norm.cdf([0.98 * b[None], 1.03 * b[None]], size, np.sqrt(variance)), axis=0))

    assert_true_to(shares, bins, truly_good)


def test_separate_characteristics_multiply_and_an_unused_component_plays_no_part():
    generator = np.random.default_rng(3)
    characteristics = {"u": {"formula": "a - d", "lower": -0.5}, "v": {"formula": "b + e", "target": 0, "tolerance": 1}}
    study = sa.Study.from_mapping({"components": {name: {} for name in "abcde"}, "characteristics": characteristics})
    shares, bins = convolved(study, {name: generator.normal(size=200) for name in "abcde"}, 2)
    first, second = counting(np.subtract, -0.5, np.inf), counting(np.add, -1, 1)
    assert_true_to(shares, bins, lambda a, b, c, d, e: first(a, d) * second(b, e))


def test_a_blunder_does_not_coarsen_the_other_shares():
    generator = np.random.default_rng(4)
    readings = {name: generator.normal(10, 0.001, 200) for name in "abc"}
    readings["a"][0] = 1000.0
    shares, bins = convolved(study_of("a + b - c", "abc", target=10, tolerance=0.001), readings, 3)
    assert_true_to(shares, bins, counting(lambda a, b, c: a + b - c, 9.999, 10.001))


@pytest.mark.parametrize(("formula", "decimals"), list(product(["a + b - c + d", "a * b / (c * d)"], [1, 9])))
def test_a_descents_matrix_holds_the_shares_of_its_rows(formula, decimals):
    generator = np.random.default_rng(5)
    readings = {name: generator.normal(10, 1, 400).round(decimals) for name in "abcd"}
    limits = {"target": 20, "tolerance": 1} if "+" in formula else {"target": 1, "tolerance": 0.1}
    shares, _ = convolved(study_of(formula, "abcd", **limits), readings, 4)
    plans, moved = generator.random((3, 4, 4)).argsort(axis=1), np.array([False, True, False, True])
    rows = paired_rows(plans, moved).reshape(-1, 4)
    assert shares.pairings(plans, moved).ravel() == pytest.approx(shares.of(rows), abs=WITHIN)


@pytest.mark.parametrize(
    ("formula", "keys"),
    [
        ("a * b + c", {}),
        ("a / b + 0 * c", {}),
        ("a * b * c", {}),  # the factors change sign
        ("sqrt(a) + b + c", {}),  # undefined for some parts
        ("a[1] - a[2] + b + c", {"per_assembly": 2}),
        ("a**2 + b + c", {"gauge_sigma": 0.3}),
        ("sum(a) + b + c", {"per_assembly": 20}),  # a bin holds only one set
        ("(b + c) / (a + 3.2)", {"gauge_sigma": 0.6}),  # the divisor may truly change sign
    ],
)
def test_what_has_no_such_form_is_left_to_sampling(formula, keys):
    generator = np.random.default_rng(6)
    study = study_of(formula, {"a": keys, "b": {}, "c": {}}, lower=0.1, upper=1)
    assert convolved(study, {name: generator.normal(size=90) for name in "abc"}, 3)[0] is None


def test_characteristics_that_share_a_component_are_left_to_sampling():
    characteristics = {"u": {"formula": "a - b", "lower": 0}, "v": {"formula": "a - c", "lower": 0}}
    study = sa.Study.from_mapping({"components": {name: {} for name in "abc"}, "characteristics": characteristics})
    assert convolved(study, dict.fromkeys("abc", np.arange(90.0)), 3)[0] is None


def test_one_bin_too_small_for_two_sets_is_enough_to_leave_them_to_sampling():
    study = study_of("sum(a) - b", {"a": {"per_assembly": 3, "edges": [0, 5, 99]}, "b": {}}, lower=0, upper=50)
    assert convolved(study, {"a": np.arange(90.0), "b": np.arange(90.0)}, 2)[0] is None
    assert convolved(study, {"a": np.arange(180.0) / 2, "b": np.arange(90.0)}, 2)[0] is not None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_lump_in_any_bin_keeps_the_shares_true_or_gives_them_up(seed):
    """A gauge at the end of its range, or one that sticks at some reading, puts a lump right on a limit."""
    generator = np.random.default_rng(seed)
    readings = {}
    for name in "ab":
        sizes, stuck = generator.normal(size=3000), (1.3, -1.0, 0.4)[seed % 3]
        lump = np.abs(sizes - stuck) < 0.2 if stuck == 0.4 else sizes / stuck > 1
        readings[name] = (
            10 + 0.01 * np.where(lump, stuck + seed // 6 * 1e-4 * generator.normal(size=3000), sizes)
        ).round(8)
    binning = ("equal-count", "equal-width")[seed % 2]
    shares, bins = convolved(study_of("a - b", "ab", lower=0, upper=0.01), readings, 3, binning)
    assert_true_to(shares, bins, counting(np.subtract, 0, 0.01))


@pytest.mark.parametrize("wild", [1e9, 9.9e37])
@pytest.mark.parametrize("formula", ["a + b - c", "(b + c) / a"])
def test_a_wild_reading_is_left_to_counting_or_sampling(formula, wild):
    readings = dict(zip("abc", np.random.default_rng(1).normal(10, 0.01, (3, 600)), strict=True))
    readings["a"][0] = wild
    assert convolved(study_of(formula, "abc", lower=2, upper=10), readings, 2)[0] is None
