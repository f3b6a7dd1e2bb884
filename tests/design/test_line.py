"""Gauges, the line's design, centring and charts, against simulations written apart from the package's."""

import numpy as np
import pytest

import selective_assembly as sa
from tests.support import study_of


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
    numbers = [np.digitize(own, plan.edges[name][1:-1]) + 1 for name, own in zip("ab", read, strict=True)]
    good = wrong = 0
    for row in plan.rows:
        a, b = (
            np.flatnonzero(own == number)[: row.quantity]
            for own, number in zip(numbers, row.bins.values(), strict=True)
        )
        passes, fits = abs(read[0, a] - read[1, b]) <= 0.6 - guard_band, abs(true[0, a] - true[1, b]) <= 0.6
        good, wrong = good + (fits & passes if guard_band else fits).sum(), wrong + (passes & ~fits).sum()
    assert plan.false_accepts == pytest.approx(wrong, abs=4 * wrong**0.5)
    assert plan.assemblies == pytest.approx(good, rel=0.01)


def test_picks_allow_for_the_gauge():
    study, lot, true, _ = gauged(10_000)

    def truly_good(picks):
        a, b = (np.array(parts.ids, dtype=int) - 1 for parts in picks.parts.values())
        return (abs(true[0, a] - true[1, b]) <= 0.6).sum()

    picks = sa.match_parts(study, lot)
    wrong = picks.assemblies - truly_good(picks)
    assert picks.false_accepts == pytest.approx(wrong, abs=4 * wrong**0.5)
    assert truly_good(picks) > truly_good(sa.match_parts(study_of("a - b", "ab", target=0, tolerance=0.6), lot))


def process(name, fixed_cost, tolerance):
    return {
        "name": name,
        "fixed_cost": fixed_cost,
        "tolerance_cost": 0.1,
        "min_tolerance": tolerance / 2,
        "max_tolerance": tolerance,
    }


def test_the_cost_per_good_assembly():
    keys = {"nominal": 10, "allocated_tolerance": 0.1, "processes": [process("fine", 2, 0.1), process("rough", 1, 0.3)]}
    study = study_of("a - b", {"a": keys, "b": keys}, target=0, tolerance=0.08)
    design = sa.design_line(study, [2, 5], size=200, sorting_cost=0.05, bin_cost=1.5)
    costs = [each.cost_per_good for each in design.options]
    assert (len(costs), costs) == (8, sorted(costs))
    generator = np.random.default_rng(1)
    for option in [*design.options[::3], design.baseline]:
        tolerances = [0.3 if option.processes.get(name) == "rough" else 0.1 for name in "ab"]
        good = 0
        for _ in range(500):
            made = [generator.normal(10, tolerance / 3, 200) for tolerance in tolerances]
            made = {name: own[abs(own - 10) <= limit] for name, own, limit in zip("ab", made, tolerances, strict=True)}
            for row in option.rows:
                a, b = (own[np.digitize(own, option.edges[name][1:-1]) + 1 == row[name]] for name, own in made.items())
                good += (abs(a[: len(b)] - b[: len(a)]) <= 0.08).sum()
        cost = 200 * sum((1 if each == 0.3 else 2) + 0.1 / each for each in tolerances)
        cost += (400 * 0.05 + 2 * option.bins * 1.5) * (option.bins > 1)
        assert option.cost_per_good == pytest.approx(cost / (good / 500), rel=0.01)
        assert option.interval[0] < option.cost_per_good < option.interval[1]


def test_many_combinations_are_pruned_by_part_cost():
    keys = {"nominal": 10, "processes": [process(f"P{number}", 1 + 5 * number, 0.1) for number in range(9)]}
    design = sa.design_line(study_of("a - b", {"a": keys, "b": keys}, target=0, tolerance=0.2), 2)
    assert design.options[0].processes == {"a": "P0", "b": "P0"}
    assert len(design.options) < 81
    assert "parts alone" in design.notes[0]
