from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import selective_assembly as sa
from selective_assembly.matching.bounds import upper_bound
from selective_assembly.matching.instance import Instance
from selective_assembly.matching.methods import pairs
from selective_assembly.scoring.acceptance import Acceptance
from tests.support import angle, clutch, normal_lot, study_of

LIMITS = [
    {"lower": 0.3051, "upper": 0.4051},
    {"lower": 1.0051},
    {"upper": -0.2051},
    {"lower": -0.1051, "upper": 0.1051},
]
PAIRS = {
    "a - b": np.subtract,
    "exp(a) + b": lambda a, b: np.exp(a) + b,
    "a * b": np.multiply,
    "sin(3 * a) - b**2": lambda a, b: np.sin(3 * a) - b**2,
}
TRIPLES = {
    "a + b - 2 * c": lambda a, b, c: a + b - 2 * c,
    "(a - b) / (c + 9)": lambda a, b, c: (a - b) / (c + 9),
    "(a + 9) * (b + 9) / (c + 9)**2": lambda a, b, c: (a + 9) * (b + 9) / (c + 9) ** 2,
    "a * b + sin(c)": lambda a, b, c: a * b + np.sin(c),
}


def holds(values, limits):
    return (values >= limits.get("lower", -np.inf)) & (values <= limits.get("upper", np.inf))


def awkward_lot(study, seed, sizes):
    """Unequal, off centre, and in turn skewed or tied."""
    generator = np.random.default_rng(seed)
    readings = {}
    for name in study.names:
        size = generator.integers(*sizes)
        drawn = (
            generator.gamma(2, 0.6, size) - 1 if seed % 3 == 1 else generator.normal(generator.normal(0, 0.4), 1, size)
        )
        readings[name] = drawn.round(1) if seed % 3 == 2 else drawn
    return sa.Lot.from_arrays(study, readings), list(readings.values())


def check_picks(study, lot, picks, good):
    """Every pick is good, and every part is in exactly one place."""
    for name in study.names:
        picked = [part for place, parts in picks.parts.items() if place.split("[")[0] == name for part in parts.ids]
        assert sorted(picked + picks.leftovers[name].ids) == sorted(lot.parts[name].ids)
    by_id = {name: dict(zip(parts.ids, parts.readings, strict=True)) for name, parts in lot.parts.items()}
    readings = [
        np.array([by_id[place.split("[")[0]][part] for part in parts.ids]) for place, parts in picks.parts.items()
    ]
    assert good(*readings).sum() == picks.assemblies <= picks.bound <= picks.possible


def most_by_programme(good):
    tuples = np.argwhere(good)
    if not len(tuples):
        return 0
    uses = csr_array(
        np.vstack([tuples[:, axis] == np.arange(size)[:, None] for axis, size in enumerate(good.shape)]) * 1
    )
    return round(-milp(-np.ones(len(tuples)), integrality=1, constraints=LinearConstraint(uses, 0, 1)).fun)


@pytest.mark.parametrize("dense", [True, False])
@pytest.mark.parametrize("seed", range(16))
def test_two_components_make_a_maximum_bipartite_matching(seed, dense, monkeypatch):
    if not dense:
        monkeypatch.setattr(pairs, "_DENSE", 0)
    (formula, function), limits = list(PAIRS.items())[seed % 4], LIMITS[seed // 4]
    study = study_of(formula, "ab", **limits)
    lot, (a, b) = awkward_lot(study, seed, (40, 120))
    picks = sa.match_parts(study, lot)
    assert (
        picks.assemblies == (maximum_bipartite_matching(csr_array(holds(function(a[:, None], b), limits))) >= 0).sum()
    )
    assert picks.optimal
    check_picks(study, lot, picks, lambda *parts: holds(function(*parts), limits))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_small_lots_of_three_equal_an_integer_programme(seed):
    (formula, function), limits = list(TRIPLES.items())[seed % 4], LIMITS[seed // 4]
    study = study_of(formula, "abc", **limits)
    lot, readings = awkward_lot(study, seed, (8, 14))
    picks, most = sa.match_parts(study, lot), most_by_programme(holds(function(*np.ix_(*readings)), limits))
    assert picks.assemblies == picks.bound == most
    check_picks(study, lot, picks, lambda *parts: holds(function(*parts), limits))
    # The bound that large lots rely on holds too.
    assert (
        upper_bound(Instance(Acceptance.for_lot(study, lot), [parts.ascending for parts in lot.parts.values()])) >= most
    )


def test_forty_parts_of_three_components_are_proven():
    study = study_of("a * b + sin(c)", "abc", lower=0.9, upper=0.92)
    assert sa.match_parts(study, normal_lot(study, 40, 1)).optimal


@pytest.mark.parametrize("seed", range(4))
def test_among_equals_the_nearest_to_the_target(seed):
    study = study_of("a + b - c", "abc", target=0, tolerance=1)
    lot = normal_lot(study, 4, seed)
    a, b, c = (parts.readings for parts in lot.parts.values())
    plans = [
        a + b[list(first)] - c[list(second)] for first in permutations(range(4)) for second in permutations(range(4))
    ]
    count, distance = min((-(abs(plan) <= 1).sum(), (plan[abs(plan) <= 1] ** 2).sum()) for plan in plans)
    picks = sa.match_parts(study, lot)
    assert (picks.assemblies, (picks.values["y"] ** 2).sum()) == (-count, pytest.approx(distance))


@pytest.mark.slow
@pytest.mark.parametrize(("tolerance", "bound"), [(0.25, 966), (0.5, 1008), (0.75, 1008)])
def test_the_off_centre_clutch_comes_near_its_bound(tolerance, bound):
    picks = sa.match_parts(*clutch(tolerance))
    assert 0.995 * bound <= picks.assemblies <= picks.bound <= bound
    check_picks(*clutch(tolerance), picks, lambda *parts: abs(angle(*parts) - 7.0124) <= tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("size", [1000, 20_000])
def test_a_tight_limit_on_another_lot(size):
    study = sa.load_study("clutch").with_tolerance(0.1)
    lot = sa.simulate_lot(study, size, seed=7)
    picks = sa.match_parts(study, lot)
    assert picks.assemblies >= 0.995 * picks.bound
    check_picks(study, lot, picks, lambda *parts: abs(angle(*parts) - 7.0124) <= 0.1)


def test_a_count_from_a_lot_large_enough_to_be_sliced():
    study = sa.load_study("clutch").with_tolerance(0.1)
    picks = sa.match_parts(study, sa.simulate_lot(study, 30_000), count=16_001)
    assert picks.assemblies == picks.bound == 16_001
    assert (abs(angle(*(parts.readings for parts in picks.parts.values())) - 7.0124) <= 0.1).all()


def test_several_parts_of_one_component_are_distinct():
    study = study_of("max(a) - min(a)", {"a": {"per_assembly": 4}}, upper=0.02)
    lot = normal_lot(study, 100, 1)
    # Taking neighbours from the smallest up is optimal.
    readings, start, most = np.sort(lot.parts["a"].readings), 0, 0
    while start + 3 < len(readings):
        fits = readings[start + 3] - readings[start] <= 0.02
        start, most = start + (4 if fits else 1), most + fits
    picks = sa.match_parts(study, lot)
    assert picks.assemblies == most
    check_picks(study, lot, picks, lambda *parts: np.ptp(parts, axis=0) <= 0.02)


def test_two_characteristics_both_hold():
    study = sa.load_study("piston")
    picks = sa.match_parts(study, sa.simulate_lot(study, 300))
    (cylinder,), (diameter, groove), (ring,) = (parts.values for parts in picks.parts.values())
    assert picks.assemblies >= 0.98 * picks.possible
    assert (abs(cylinder - diameter - 0.05) <= 0.01 + 1e-12).all()
    assert (abs(groove - ring - 0.05) <= 0.015 + 1e-12).all()


def test_the_sizes_that_are_asked_for_use_the_leftovers_up():
    study, generator = study_of("a + b - c", "abc", target=0, tolerance=0.1), np.random.default_rng(1)
    lot = sa.Lot.from_arrays(
        study, {"a": generator.normal(size=60), "b": generator.normal(size=60), "c": generator.normal(size=45)}
    )
    picks = sa.match_parts(study, lot)
    assert (picks.shortage.component, picks.shortage.assemblies) == ("c", 60 - picks.assemblies)
    for end in ("lower", "upper"):
        more = [getattr(size, end) for size in picks.shortage.sizes for _ in range(size.parts)]
        rest = sa.Lot.from_arrays(study, {name: picks.leftovers[name].readings for name in "ab"} | {"c": more})
        assert sa.match_parts(study, rest).assemblies == picks.shortage.assemblies
