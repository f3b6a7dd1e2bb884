"""Gauges, the line's design, centring and charts, against simulations written apart from the package's."""

import pytest

import selective_assembly as sa


def test_the_main_bearing_chart_is_the_manuals():
    study = sa.load_study("main-bearing")
    cells = sa.select_fit_chart(study, "shell").cells
    assert len(cells) == 9
    assert all(cell.fits == [cell.bins["bore"] - cell.bins["journal"] + 3] for cell in cells)
    assert not any(cell.fits for cell in sa.select_fit_chart(study.with_tolerance(0.0089), "shell").cells)
    with pytest.raises(sa.InputError, match="edges"):
        sa.select_fit_chart(sa.load_study("hole-shaft"), "shaft")
