"""Simulated parts, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

import selective_assembly as sa
from selective_assembly.design.simulation import make_parts
from tests.support import study_of

BAND = {"nominal": 10, "tolerance": [-0.2, 0.4]}  # its middle is 10.1, and a sixth of it 0.1


def component(**keys):
    return study_of("a", {"a": keys}, lower=0).components[0]


def made(part, count=20_000):
    sizes, readings = make_parts(part, count, np.random.default_rng(1))
    return sizes[0], readings[0]


@pytest.mark.parametrize(
    ("keys", "distribution"),
    [
        (BAND, stats.norm(10.1, 0.1)),
        ({"edges": [1, 2, 7]}, stats.norm(4, 1)),
        (BAND | {"edges": [10, 10.1]}, stats.norm(10.1, 0.1)),
        (BAND | {"simulate": {"offset": -0.05, "sigma": 0.2}}, stats.norm(10.05, 0.2)),
        ({"nominal": 10, "simulate": {"offset": 1, "sigma": 2}}, stats.norm(11, 2)),
        (BAND | {"simulate": {"shape": "uniform"}}, stats.uniform(9.8, 0.6)),
        (BAND | {"simulate": {"shape": "uniform", "sigma": 12**-0.5, "offset": 0.4}}, stats.uniform(10, 1)),
        (BAND | {"simulate": {"shape": "skewed", "skew": 2}}, stats.expon(10, 0.1)),
        (BAND | {"simulate": {"skew": -0.8, "offset": 0.1}}, stats.pearson3(-0.8, 10.2, 0.1)),
        (BAND | {"simulate": {"shape": "skewed", "skew": 1e-200}}, stats.norm(10.1, 0.1)),
    ],
)
def test_sizes_fall_as_the_study_says(keys, distribution):
    sizes, readings = made(component(**keys))
    assert stats.kstest(sizes, distribution.cdf).pvalue > 0.01
    assert 0 < np.abs(readings - sizes).max() <= 1e-6 * distribution.std()


def test_readings_add_the_gauges_error_and_then_its_step():
    sizes, readings = made(component(**BAND, gauge_sigma=0.03))
    assert stats.kstest(readings - sizes, stats.norm(0, 0.03).cdf).pvalue > 0.01
    sizes, readings = made(component(**BAND, resolution=0.025))
    assert np.abs(readings - sizes).max() == pytest.approx(0.0125, rel=0.01)
    assert set(readings) <= {float(f"{step * 25}e-3") for step in range(370, 440)}


def test_a_finer_process_is_as_capable_as_the_stated_one():
    stated = component(**BAND, simulate={"offset": 0.06, "sigma": 0.12})
    assert stats.kstest(made(stated.made_to(0.1))[0], stats.norm(10.12, 0.04).cdf).pvalue > 0.01


def test_a_seed_gives_numpys_normals_in_the_order_of_the_components():
    study = study_of("a + sum(b)", {"a": BAND, "b": BAND | {"per_assembly": 2}}, lower=0)
    lot = sa.simulate_lot(study, 3, seed=7)
    readings = np.append(lot.parts["a"].readings, lot.parts["b"].readings)
    assert readings == pytest.approx(np.random.default_rng(7).normal(10.1, 0.1, 9), abs=1e-6)
    assert (lot.parts["b"].ids, lot.simulated) == (list("123456"), True)


def test_parts_outside_their_tolerance_are_rejects():
    lot = sa.simulate_lot(study_of("a", {"a": BAND | {"simulate": {"offset": 0.2}}}, lower=0), 10_000)
    assert lot.reject_counts["a"] == pytest.approx(10_000 * stats.norm.sf(1), abs=110)
    assert lot.parts["a"].readings.max() <= 10.4 < lot.rejects["a"].readings.min()


def test_a_catalogue_gets_no_parts_and_what_is_fitted_is_the_nearest_size():
    shim = {"sizes": [9.9, 10.1, 10.2], "fitted": "a"}
    lot = sa.simulate_lot(study_of("a - shim", {"a": BAND, "shim": shim}, lower=0), 10_000)
    shares = [np.mean(lot.parts["a"].readings == size) for size in shim["sizes"]]
    assert shares == pytest.approx(np.diff(stats.norm(10.1, 0.1).cdf([0, 10, 10.15, 20])), abs=0.015)
    assert lot.counts == {"a": 10_000, "shim": 0}


@pytest.mark.parametrize(
    ("keys", "arguments", "message"),
    [
        ({"nominal": 1}, {}, "without a nominal and a tolerance"),
        ({"simulate": {"sigma": 1}}, {}, "without a nominal and a tolerance"),
        ({"nominal": 1e30, "tolerance": 1}, {}, "vanishes"),
        (BAND, {"size": 0}, "size must be"),
        (BAND | {"per_assembly": 100}, {"size": 50_001}, "to 50,000"),
        (BAND, {"seed": -1}, "seed must be"),
    ],
)
def test_what_cannot_be_simulated(keys, arguments, message):
    with pytest.raises(sa.InputError, match=message):
        sa.simulate_lot(study_of("sum(a)", {"a": keys}, lower=0), **arguments)
