"""Matchings of seeded random studies, against every matching that their lots have."""

import json
from dataclasses import asdict
from itertools import count

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import selective_assembly as sa
from selective_assembly.matching.bounds import upper_bound
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance
from selective_assembly.matching.methods.set_packing import SetPacking
from selective_assembly.scoring.acceptance import Acceptance
from tests.matching.brute_force import LOSSES, random_case, within


def supply_of(case):
    return Instance(Acceptance.for_lot(case.study, case.lot), [parts.ascending for parts in case.lot.parts.values()])


def check_plain(picks):
    """json refuses NumPy's bools and integers."""
    figures = [picks.assemblies, picks.possible, picks.bound, picks.optimal, picks.false_accepts, picks.count]
    assert json.dumps([figures, list(map(asdict, picks.aims)), picks.rows], allow_nan=False)


@pytest.mark.parametrize("seed", range(30))
def test_the_count_is_the_most_and_its_picks_the_nearest(seed):
    case, wanted = random_case(seed, share=0.3), [None, None, 1, 2][seed % 4]
    picks, matchings = sa.match_parts(case.study, case.lot, count=wanted), case.matchings(wanted)
    values = case.values_of(picks)
    assert picks.assemblies == picks.bound == matchings.shape[1]
    check_plain(picks)
    targets = [(row, item) for row, item in enumerate(case.study.characteristics) if item.target is not None]
    if targets and picks.assemblies:
        ours, all_others = (
            sum((((found[..., row] - item.target) / item.tolerance) ** 2).sum(axis=-1) for row, item in targets)
            for found in (values.T, matchings)
        )
        assert ours == pytest.approx(all_others.min(), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_one_aim_is_followed_to_its_best(seed):
    aim, wanted = list(LOSSES)[seed % 4], [None, 2][seed // 20]
    case = random_case(seed, aims=[aim])
    picks, matchings = sa.match_parts(case.study, case.lot, count=wanted), case.matchings(wanted)
    values = case.values_of(picks)
    assert picks.assemblies == matchings.shape[1]
    for result in picks.aims:
        best = min(map(LOSSES[aim], matchings[:, :, 0]))
        assert LOSSES[aim](values[0]) == pytest.approx(best, abs=1e-5)
        assert result.value == result.bound == pytest.approx(-best if aim == "high" else best, abs=1e-5)
        assert (result.least, result.greatest) == pytest.approx((values[0].min(), values[0].max()))
    check_plain(picks)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_no_matching_is_better_in_both_aims_and_none_beats_a_bound(seed):
    aims = list(LOSSES)[seed % 4], list(LOSSES)[seed // 4]
    case = random_case(seed, aims=aims)
    picks, matchings = sa.match_parts(case.study, case.lot, count=2), case.matchings(2)
    ours = [LOSSES[aim](values) for aim, values in zip(aims, case.values_of(picks), strict=True)]
    others = np.transpose([list(map(LOSSES[aim], matchings[:, :, row])) for row, aim in enumerate(aims)])
    assert not (others < np.subtract(ours, 1e-6)).all(axis=1).any()
    for result, least in zip(picks.aims, others.min(axis=0), strict=True):
        assert result.bound is None or (-result.bound if result.aim == "high" else result.bound) <= least + 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(45))
def test_the_bound_for_large_lots_holds_and_every_good_tuple_is_listed(seed):
    case = random_case(seed, scale=2, share=[0.05, 0.3][seed % 2])
    supply, parts = supply_of(case), sorted({part for parts, _ in case.tuples for part in parts})
    columns = {parts for parts, _ in case.tuples}
    uses = [[part in column for column in columns] for part in parts]
    most = (
        round(-milp(-np.ones(len(columns)), integrality=1, constraints=LinearConstraint(uses, 0, 1)).fun)
        if parts
        else 0
    )
    assert upper_bound(supply) >= most

    def kinds(readings):
        return tuple(sorted(readings))

    listed = supply.assemblies(SetPacking.of(supply, 10**6, Budget.of(30, 1)).examples)
    names = [case.study.names[component] for component in case.study.places]
    rows = zip(
        *([(name, *part) for part in readings.T] for name, readings in zip(names, listed, strict=True)), strict=True
    )
    expected = {kinds((name, *case.lot.parts[name].values[:, part]) for name, part in column) for column in columns}
    assert set(map(kinds, rows)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_false_accepts_agree_with_a_simulated_gauge(seed):
    case = random_case(seed, gauge_sigma=0.1, share=0.4)
    picks = sa.match_parts(case.study, case.lot)
    generator, most = np.random.default_rng(seed), case.matchings().shape[1]
    case.values_of(picks)
    assert picks.assemblies <= most == picks.bound
    # In so small a lot, a true size is its reading plus the gauge's error.
    x, y = np.swapaxes([parts.values for parts in picks.parts.values()], 0, 1)[..., None]
    x, y = np.broadcast_arrays(x + generator.normal(0, 0.1, (*x.shape[:2], 4000)), y)
    true = np.array([twin(x, y).ravel() for twin in case.twins])
    assert picks.false_accepts == pytest.approx((~within(case.study.characteristics, true)).sum() / 4000, abs=0.06)
    check_plain(picks)


@pytest.mark.parametrize("seed", range(30))
def test_a_search_that_is_cut_short_anywhere_stays_true(seed, monkeypatch):
    """The clock ticks each time that it is read, so the limit sets the step in which the time runs out."""
    aim = [(), ("equal",), ("high",), ("least-total",)][seed % 4]
    case, ticks = random_case(seed, aims=aim, gauge_sigma=0.1 * (seed % 7 == 0), share=0.3), count()
    limit = 1.25**seed
    monkeypatch.setattr("selective_assembly.assignment.deadline.time", type("Clock", (), {"monotonic": ticks.__next__}))
    picks, matchings = sa.match_parts(case.study, case.lot, time_limit=limit), case.matchings()
    assert next(ticks) < limit + 100
    case.values_of(picks)
    assert picks.assemblies <= matchings.shape[1] <= picks.bound
    for result in picks.aims if picks.optimal and not picks.notes else ():
        least = min(map(LOSSES[result.aim], matchings[:, :, 0]))
        assert result.bound is None or (-result.bound if result.aim == "high" else result.bound) <= least + 1e-5
    check_plain(picks)
