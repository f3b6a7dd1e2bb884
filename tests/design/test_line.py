"""The line's design, against a line that is run here one assembly at a time, and costs that are added up by hand."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import selective_assembly as sa
from selective_assembly.design import costing
from selective_assembly.design.simulation import make_parts
from selective_assembly.reporting import plot_cost_against_yield
from tests.support import study_of


def process(name, fixed_cost, tolerance):
    keys = {"name": name, "fixed_cost": fixed_cost, "tolerance_cost": 0.1}
    return keys | {"min_tolerance": tolerance / 2, "max_tolerance": tolerance}


TOLERANCES = {"fine": 0.1, "rough": 0.3}
COSTS = {"fine": 2 + 0.1 / 0.1, "rough": 1 + 0.1 / 0.3}
MADE = {"allocated_tolerance": 0.1, "processes": [process("fine", 2, 0.1), process("rough", 1, 0.3)]}


@pytest.fixture
def small_runs(monkeypatch):
    monkeypatch.setattr(costing, "_SETTINGS", replace(costing._SETTINGS, training_size=600, scored_assemblies=720))


def run_by_hand(study, option, size, lots, seed):
    """Each lot's good assemblies, surplus and rejects, for a - sum(b) within 0.08 of 0 and a guard band of 0.01."""
    generator, made = np.random.default_rng([seed, 1]), {}
    for component in study.components:
        tolerance = TOLERANCES[option.processes.get(component.name, "fine")]
        sizes, readings = make_parts(component.made_to(tolerance), lots * size * component.per_assembly, generator)
        usable = abs(readings[0] - component.sort_dimension.nominal) <= tolerance + 1e-9
        made[component.name] = np.stack([sizes[0], readings[0], usable], axis=1).reshape(lots, -1, 3)
    for lot in range(lots):
        bins, good, rejects = {}, 0, 0
        for name, parts in made.items():
            for true, read, usable in parts[lot]:
                number = 1 + sum(read >= edge for edge in option.edges[name][1:-1])
                bins.setdefault((name, number), []).extend([(true, read)] * int(usable))
                rejects += not usable
        for row in option.rows:
            housings, rollers = bins.get(("a", row["a"]), []), bins.get(("b", row["b"]), [])
            while housings and len(rollers) >= 2:
                true, read = np.subtract(housings.pop(0), np.add(rollers.pop(0), rollers.pop(0)))
                good += abs(true) <= 0.08 and abs(read) <= 0.07 + 1e-9
        yield good, sum(map(len, bins.values())), rejects


@pytest.mark.parametrize(("seed", "off_centre"), [(1, 0), (2, 0.15)])
def test_every_figure_of_every_option(small_runs, seed, off_centre):
    components = {
        "a": MADE | {"nominal": 20 + off_centre, "gauge_sigma": 0.01},
        "b": MADE | {"nominal": 10, "per_assembly": 2, "resolution": 0.005},
    }
    study = study_of("a - sum(b)", components, target=0, tolerance=0.08, guard_band=0.01)
    design = sa.design_line(study, [1, 2, 5], size=60, sorting_cost=0.05, bin_cost=1.5, seed=seed)
    costs = [option.cost_per_good for option in design.options]
    assert (len(costs), costs, design.size, design.lots, design.notes) == (12, sorted(costs), 60, 12, [])
    for option in [*design.options, design.baseline]:
        good, surplus, rejects = np.array(list(run_by_hand(study, option, 60, 12, seed))).T
        part_cost = COSTS[option.processes.get("a", "fine")] + 2 * COSTS[option.processes.get("b", "fine")]
        lot_cost = 60 * part_cost + (180 * 0.05 + 2 * option.bins * 1.5) * (option.bins > 1)
        fewest, most = stats.t.interval(0.95, 11, good.mean(), stats.sem(good))
        assert (option.part_cost, option.assemblies, option.surplus, option.rejects) == pytest.approx(
            (part_cost, good.mean(), surplus.mean(), rejects.mean())
        )
        assert option.cost_per_good == pytest.approx(lot_cost / good.mean())
        assert option.interval == pytest.approx((lot_cost / most, lot_cost / fewest if fewest > 0 else None))
        assert [row["a"] for row in option.rows] == sorted({row["a"] for row in option.rows})
        assert design.saving(option) == pytest.approx(1 - option.cost_per_good / design.baseline.cost_per_good)
    assert (design.baseline.bins, design.baseline.edges["b"]) == (1, [9.9, 10.1])
    drawn = [
        tuple(point)
        for line in plot_cost_against_yield(design, Figure().add_subplot()).lines
        for point in line.get_xydata()
    ]
    assert sorted(drawn) == sorted(
        (100 * option.assemblies / 60, option.cost_per_good) for option in [*design.options, design.baseline]
    )


def test_a_line_of_normal_parts_against_the_closed_form():
    study = study_of("a - b", {"a": MADE | {"nominal": 10}, "b": MADE | {"nominal": 10}}, target=0, tolerance=0.05)
    design = sa.design_line(study, 4)
    # Rejects lie beyond three sigma, and the pairs that are left fit as often as any would, within 0.5 %.
    assert design.baseline.rejects == pytest.approx(2000 * 2 * stats.norm.sf(3), rel=0.15)
    assert design.baseline.assemblies == pytest.approx(1000 * (2 * stats.norm.cdf(0.05, 0, 2**0.5 / 30) - 1), rel=0.01)
    (option,) = (option for option in design.options if set(option.processes.values()) == {"fine"})
    assert option.rows == [{"a": 1, "b": 1}, *option.rows[1:3], {"a": 4, "b": 4}]  # the middle bins fit either way
    assert option.edges["a"] == pytest.approx([9.9, *stats.norm.ppf([0.25, 0.5, 0.75], 10, 1 / 30), 10.1], abs=1e-3)
    assert option.edges["a"] == [round(edge, 4) for edge in option.edges["a"]]
    assert (design.lots, repr(design)[:16]) == (100, "Design(4 options")


def test_a_row_that_makes_next_to_nothing_is_not_built(small_runs):
    # Only a large a with a small b is good; the other row would make nothing.
    components = {"a": MADE | {"nominal": 10}, "b": {"nominal": 10, "tolerance": 0.1}}
    design = sa.design_line(study_of("a - b", components, lower=0.06), 2, size=60)
    assert all(option.rows == [{"a": 2, "b": 1}] and option.surplus > 60 for option in design.options)
    assert "cost nothing here: b." in design.notes[0]


def test_fixed_edges_stay_and_a_sigma_needs_no_tolerance(small_runs):
    components = {
        "a": MADE | {"nominal": 10, "edges": [9.7, 10.00001, 10.3]},
        "b": {"nominal": 10, "simulate": {"sigma": 0.05}},
    }
    design = sa.design_line(study_of("a - b", components, target=0, tolerance=1), 3, size=60)
    assert design.options[0].edges["a"] == [9.7, 10.00001, 10.3]
    assert (design.options[0].bins, design.baseline.bins) == (3, 1)
    assert design.baseline.assemblies == pytest.approx(60, abs=1)


def test_where_nothing_is_good_there_is_no_cost(small_runs):
    design = sa.design_line(study_of("a", {"a": MADE | {"nominal": 10}}, lower=11), 2, size=60)
    assert [(option.cost_per_good, option.interval) for option in design.options] == [(None, (None, None))] * 2
    assert [option.processes["a"] for option in design.options] == ["rough", "fine"]
    assert design.saving(design.options[0]) is None


@pytest.mark.parametrize(("size", "lots"), [(10, 2000), (5000, 20), (20_000, 10)])
def test_the_number_of_lots(size, lots):
    study = study_of("a", {"a": {"nominal": 10, "processes": MADE["processes"][:1]}}, lower=10)
    design = sa.design_line(study, 1, size=size)
    assert (design.lots, design.baseline) == (lots, None)
    assert design.options[0].assemblies == pytest.approx(size / 2, rel=0.03)


@pytest.mark.parametrize(
    ("step", "most_tried", "options", "note"),
    [
        (5, 512, 16, "16 of 81 process combinations were tried. The parts alone"),
        (0.001, 32, 32, "Another may be better"),
    ],
)
def test_many_combinations_are_pruned_by_part_cost(small_runs, monkeypatch, step, most_tried, options, note):
    monkeypatch.setattr(costing, "_SETTINGS", replace(costing._SETTINGS, most_tried=most_tried))
    keys = {"nominal": 10, "processes": [process(f"P{number}", 1 + step * number, 0.1) for number in range(9)]}
    design = sa.design_line(study_of("a - b", {"a": keys, "b": keys}, target=0, tolerance=0.05), 1)
    assert design.options[0].processes == {"a": "P0", "b": "P0"}
    assert len(design.options) == options
    assert note in design.notes[0]


def test_an_aim_and_a_coarse_gauge_get_notes(small_runs):
    study = study_of("a", {"a": MADE | {"nominal": 10, "gauge_sigma": 0.15}}, lower=9, aim="high")
    aim, gauge = sa.design_line(study, 1, size=60).notes
    assert "Only `match` follows the aim" in aim
    assert "too coarse" in gauge
    # It would be too coarse for the fine process, but the rough one wins.
    study = study_of("a", {"a": MADE | {"nominal": 10, "gauge_sigma": 0.06}}, lower=9)
    assert sa.design_line(study, 1, size=60).notes == []


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sorting_cost": -0.5}, "sorting cost"),
        ({"bin_cost": np.inf}, "bin cost"),
        ({"size": 0}, "from 1 to 250,000"),
        ({"seed": -1}, "seed must be a whole number of at least 0"),
    ],
)
def test_bad_terms_are_refused(keywords, message):
    study = study_of("sum(a)", {"a": MADE | {"nominal": 10, "per_assembly": 2}, "b": {}}, lower=0)
    with pytest.raises(sa.InputError, match=message):
        sa.design_line(study, **keywords)
