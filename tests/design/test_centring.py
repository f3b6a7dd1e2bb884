"""Gauges, the line's design, centring and charts, against simulations written apart from the package's."""

import pytest

import selective_assembly as sa
from tests.support import angle


def test_centring_the_printed_clutch():
    study = sa.load_study("clutch").with_tolerance(0.5)
    lot = sa.simulate_lot(study)
    plan = sa.plan_bins(study, lot, 4)
    (advice,) = sa.centring_advice(study, lot, plan)
    assert advice.nominal_offset == pytest.approx(0.52, abs=0.005)
    for name, shift in advice.shifts.items():
        means = {own: parts.readings.mean() + shift * (own == name) for own, parts in lot.parts.items()}
        assert angle(**means) == pytest.approx(7.0124, abs=0.002)
    centred = sa.load_study("clutch-centred").with_tolerance(0.5)
    assert advice.assemblies == pytest.approx(sa.plan_bins(centred, sa.simulate_lot(centred), 4).assemblies, rel=0.01)
    assert sa.centring_advice(centred, sa.simulate_lot(centred, 20_000)) == []
