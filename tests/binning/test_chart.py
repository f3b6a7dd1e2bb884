"""Select-fit charts, against a manual's and against worst cases worked out in whole micrometres."""

from itertools import combinations_with_replacement, product

import pytest

import selective_assembly as sa
from tests.support import study_of

BORE = {"edges": [60.000, 60.003, 60.006, 60.009]}
JOURNAL = {"edges": [55.991, 55.994, 55.997, 56.000]}
SHELL = {"edges": [1.988, 1.991, 1.994, 1.997, 2.000]}


def bearing(formula, lower=0.015, upper=0.027, guard_band=0, **shells):
    components = {"bore": BORE, "journal": JOURNAL, **shells}
    return study_of(formula, components, lower=lower, upper=upper, guard_band=guard_band)


def holds(cell, shells, lower=15, upper=27, weights=(1, 1)):
    """The least clearance has the smallest bore and the largest of the rest; each bin is 3 wide."""
    shell_tops = sum(weight * (1988 + 3 * shell) for weight, shell in zip(weights, shells, strict=True))
    least = (59_997 + 3 * cell.bins["bore"]) - (55_991 + 3 * cell.bins["journal"]) - shell_tops
    return lower <= least and least + 12 <= upper


def test_the_main_bearing_chart_is_the_manuals():
    study = sa.load_study("main-bearing")
    cells = sa.select_fit_chart(study, "shell").cells
    assert len(cells) == 9
    assert all(cell.fits == [cell.bins["bore"] - cell.bins["journal"] + 3] for cell in cells)
    assert not any(cell.fits for cell in sa.select_fit_chart(study.with_tolerance(0.0089), "shell").cells)


def test_a_guard_band_narrows_the_chart():
    charts = {
        guard: sa.select_fit_chart(
            bearing("bore - journal - 2 * shell", 0.009, 0.033, guard / 1000, shell=SHELL), "shell"
        )
        for guard in (0, 1, 4, 7)
    }
    for guard, chart in charts.items():
        for cell in chart.cells:
            assert cell.fits == [shell for shell in range(1, 5) if holds(cell, [shell] * 2, 9 + guard, 33 - guard)]
    assert len({str(chart.cells) for chart in charts.values()}) == 4


@pytest.mark.parametrize(("mix", "filled"), [(0, 4), (1, 9), (3, 9)])
def test_mixed_shells_fill_the_cells_that_no_single_grade_does(mix, filled):
    study = bearing("bore - journal - sum(shell)", shell=SHELL | {"per_assembly": 2})
    plain, mixed = sa.select_fit_chart(study, "shell"), sa.select_fit_chart(study, "shell", mix=mix)
    pairs = [list(pair) for pair in combinations_with_replacement(range(1, 5), 2) if pair[1] - pair[0] <= mix]
    assert [cell.mixes for cell in mixed.cells] == [
        [pair for pair in pairs if holds(cell, pair)] for cell in plain.cells
    ]
    assert [cell.fits for cell in mixed.cells] == [cell.fits for cell in plain.cells]
    assert not any(cell.mixes for cell in plain.cells)
    assert sum(bool(cell.mixes) for cell in mixed.cells) == filled


def test_a_mix_keeps_its_order_where_the_places_differ():
    study = bearing("bore - journal - 1.5 * shell[1] - 0.5 * shell[2]", 0.014, 0.028, shell=SHELL | {"per_assembly": 2})
    chart = sa.select_fit_chart(study, "shell", mix=2)
    pairs = [list(pair) for pair in product(range(1, 5), repeat=2) if abs(pair[0] - pair[1]) <= 2]
    assert all(cell.mixes == [pair for pair in pairs if holds(cell, pair, 14, 28, (1.5, 0.5))] for cell in chart.cells)
    assert not chart.notes


@pytest.mark.parametrize("mix", [None, 1])
def test_two_components_are_chosen_together(mix):
    components = {"bore": BORE, "journal": JOURNAL, "upper": SHELL, "lower": SHELL}
    study = study_of("bore - journal - upper - lower", components, lower=0.015, upper=0.027)
    chart = sa.select_fit_chart(study, ["upper", "lower"], mix=mix)
    pairs = [list(pair) for pair in product(range(1, 5), repeat=2) if abs(pair[0] - pair[1]) <= (mix or 3)]
    assert chart.places == ["upper", "lower"]
    assert [cell.mixes for cell in chart.cells] == [
        [pair for pair in pairs if holds(cell, pair)] for cell in chart.cells
    ]
    assert sum(bool(cell.mixes) for cell in chart.cells) == 9


def test_a_table_of_shims_goes_by_the_gap_and_the_shim_now_fitted():
    chart = sa.select_fit_chart(sa.load_study("valve-shims"), "shim")
    sizes, olds, edges = (
        [round(1000 * size) for size in row]
        for row in (chart.sizes["shim"], chart.sizes["valve.old"], chart.edges["valve"])
    )
    assert olds == list(range(1650, 1951, 25))
    assert len(chart.cells) == len(olds) * (len(edges) - 1)
    for cell in chart.cells:
        low, high = (edges[cell.bins["valve"] - end] + olds[cell.bins["valve.old"] - 1] for end in (1, 0))
        assert cell.fits == [number for number, size in enumerate(sizes, 1) if low - size >= 132 and high - size <= 188]


def test_a_cell_that_no_single_size_fits_gets_the_shortest_stacks():
    components = {"gap": {"edges": [2, 3, 4, 5, 6]}, "shim": {"sizes": [1, 2.5], "tolerance": 0.1, "stack": 3}}
    chart = sa.select_fit_chart(study_of("gap - shim", components, target=0, tolerance=0.85), "shim")
    # Only 2.5, 3.5 and 4.5 are near enough the middle of a bin.
    assert [(cell.fits, cell.stacks) for cell in chart.cells] == [
        ([2], []),
        ([], [[2, 1]]),
        ([], [[2, 1, 1]]),
        ([], []),
    ]


def test_a_chart_of_one_component_has_one_cell():
    study = study_of("sum(shim)", {"shim": {"sizes": [1, 2, 3], "per_assembly": 2}}, lower=4, upper=4)
    (cell,) = sa.select_fit_chart(study, "shim", mix=2).cells
    assert (cell.bins, cell.fits, cell.mixes) == ({}, [2], [[1, 3], [2, 2]])


def test_an_aim_plays_no_part_and_the_chart_says_so():
    mapping = {
        "components": {"bore": BORE, "journal": JOURNAL},
        "characteristics": {
            "play": {"formula": "bore - journal", "upper": 4.009},
            "size": {"formula": "bore", "aim": "low"},
        },
    }
    chart = sa.select_fit_chart(sa.Study.from_mapping(mapping), "journal")
    assert [cell.fits for cell in chart.cells] == [[2, 3], [3], []]
    assert "Only `match` follows the aim of 'size'" in chart.notes[0]


@pytest.mark.parametrize(
    ("name", "choose", "mix", "message"),
    [
        ("hole-shaft", "shaft", None, "no fixed edges"),
        ("main-bearing", "shell", 1, "nothing to mix"),
        ("main-bearing", "shell", -1, "at least 0"),
        ("main-bearing", ["shell", "shell"], None, "once"),
    ],
)
def test_bad_choices(name, choose, mix, message):
    with pytest.raises(sa.InputError, match=message):
        sa.select_fit_chart(sa.load_study(name), choose, mix=mix)
