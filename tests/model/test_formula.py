import gc
import math
import weakref

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.intervals import enclose
from selective_assembly.model.rounding import error_within, own_errors
from selective_assembly.scoring.acceptance import Acceptance
from tests.support import study_of


def value(formula, a, b):
    return evaluate(study_of(formula, "ab", lower=0).characteristics[0].formula, [np.array([[a]]), np.array([[b]])])[0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a + b * 2 - 1 / 4", 4.25),
        ("-a ** 2 + b", 1.75),
        ("sqrt(b) * abs(-a) + exp(a) - log(b)", math.sqrt(2) / 2 + math.exp(0.5) - math.log(2)),
        ("min(a, b, 1) + max(a, b) + sum(a, b, 1)", 6),
        ("degrees(asin(a)) + degrees(acos(a))", 90),
        ("sin(radians(30)) * b + cos(pi) + tan(atan(a))", 0.5),
        ("atan2(a, b) + hypot(a, b)", math.atan2(0.5, 2) + math.hypot(0.5, 2)),
    ],
)
def test_values(formula, expected):
    assert value(formula, 0.5, 2.0) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('os').getcwd()", "not allowed"),
        ("a.__class__", "unknown dimension"),
        ("[a for a in b]", "not allowed"),
        ("a if b else 1", "not allowed"),
        ("a ^ 2", r"\*\*"),
        ("a + 9**9**9**9", "too large"),
        ("sqr(a)", "Did you mean 'sqrt'"),
        ("a +", "cannot read"),
        ("a[2]", "out of range"),
        ("3", "no dimension"),
        pytest.param("-" * 500 + "a", "nests", id="deep"),
        pytest.param("a+" * 5000 + "a", "limit", id="long"),
    ],
)
def test_refusals(formula, message):
    with pytest.raises(sa.InputError, match=message):
        study_of(formula, "ab", lower=0)


CELLS = np.array([3.0, 1.0, 4.0, 1.5, 9.0])
SETS = {"cell": {"per_assembly": 5}, "mean": {}, "pair": {"per_assembly": 2}}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("mean(cell)", CELLS.mean()),
        ("mean(cell, mean)", (CELLS.sum() + 2) / 6),
        ("std(cell)", CELLS.std()),
        ("1 / sum(1 / cell)", 1 / (1 / CELLS).sum()),
        ("max(abs(cell - mean(cell))) * mean", 2 * abs(CELLS - CELLS.mean()).max()),
        ("sum(-cell * sqrt(cell) + mean)", 10 - (CELLS**1.5).sum()),
        ("unbalance(cell)", abs(np.fft.fft(CELLS)[1])),
        ("unbalance(cell**2)", abs(np.fft.fft(CELLS**2)[1])),
        ("unbalance(pair)", 3),
    ],
)
def test_aggregates_of_a_set(formula, expected):
    readings = np.array([*CELLS, 2, 5, 8]).reshape(-1, 1)
    assert evaluate(study_of(formula, SETS, lower=0).characteristics[0].formula, readings) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("1 / cell", "stands for 5 parts"),
        ("sum(cell * pair)", "sets of 2 and 5"),
        ("std(mean)", "one value"),
        ("unbalance(cell[1])", "one value"),
        ("mean()", "no arguments"),
        pytest.param("sum(cell - " * 30 + "1" + ")" * 30, "operations an assembly", id="nested"),
    ],
)
def test_refusals_of_sets(formula, message):
    with pytest.raises(sa.InputError, match=message):
        study_of(formula, SETS, lower=0)


@pytest.mark.parametrize(("shell", "good"), [(2.492, 1), (2.4920001, 0)])
def test_limits_include_their_ends_as_decimals_would(shell, good):
    assert 74.026 - 69.0 - 2 * 2.492 < 0.042
    study = study_of("a - b - 2 * c", "abc", lower=0.042)
    lot = sa.Lot.from_arrays(study, {"a": [74.026], "b": [69.0], "c": [shell]})
    assert sa.plan_bins(study, lot, 1).assemblies == sa.match_parts(study, lot).assemblies == good


@pytest.mark.parametrize("formula", ["acos(a + b)", "1 / (a - b)", "log(-a) + b"])
def test_an_undefined_assembly_is_not_good(formula):
    study = study_of(formula, "ab", lower=-1e9)
    lot = sa.Lot.from_arrays(study, {"a": [1], "b": [1]})
    assert sa.plan_bins(study, lot, 1).assemblies == sa.match_parts(study, lot).assemblies == 0


@pytest.mark.parametrize("outer", ["degrees(acos(%s))", "3 - sqrt(%s)", "abs(%s) * -2", "log(%s) / 2", "atan(exp(%s))"])
def test_simplified_limits_judge_as_the_stated_ones_do(outer):
    generator = np.random.default_rng(1)
    parts = list(generator.normal(size=(2, 1, 2000)))
    formula = outer % "a - b"
    values = evaluate(study_of(formula, "ab", lower=0).characteristics[0].formula, parts)
    lower, upper = np.nanquantile(values, [0.3, 0.8]) + 1e-7
    for limits in ({"lower": lower}, {"upper": upper}, {"lower": lower, "upper": upper}):
        expected = (values >= limits.get("lower", -np.inf)) & (values <= limits.get("upper", np.inf))
        assert (Acceptance(study_of(formula, "ab", **limits), parts).passes(parts) == expected).all()


@pytest.mark.parametrize("sign", "\u2212\u2013\u2014\u2010")
def test_a_typographic_minus_is_a_minus(sign):
    study = study_of(f"a {sign} b * 1e{sign}1", "ab", lower=f"{sign}0.5")
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"a": [1.0], "b": [14.0]}))
    assert picks.values["y"] == pytest.approx([-0.4])


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_deviation_exactly_on_its_limit_is_good_and_one_step_beyond_is_not(side):
    generator = np.random.default_rng(1)
    for _ in range(25):
        middle, half = int(generator.integers(10**11, 10**12)), int(generator.integers(2, 500))
        readings = [float(f"{middle + sign * half}e-8") for sign in (-1, 1)]  # their deviation is `half` steps
        for beyond, made in ((0, 1), (1 if side == "lower" else -1, 0)):
            study = study_of("std(a)", {"a": {"per_assembly": 2}}, **{side: float(f"{half + beyond}e-8")})
            assert sa.match_parts(study, sa.Lot.from_arrays(study, {"a": readings})).assemblies == made


def test_no_reading_outlives_a_formulas_evaluation():
    """A reference cycle would keep the array until the collector runs, and a search makes thousands."""
    formula = study_of("sqrt(a - b) / b", "ab", lower=0).characteristics[0].formula
    gc.disable()
    try:
        for work in (
            evaluate,
            own_errors,
            lambda formula, ends: (enclose(formula, ends, ends), error_within(formula, ends, ends)),
        ):
            readings = np.ones((1, 4))
            alive = weakref.ref(readings)
            work(formula, [readings, readings + 1])
            del readings
            assert alive() is None
    finally:
        gc.enable()
