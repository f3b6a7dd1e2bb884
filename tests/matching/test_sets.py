"""Packs, quads, rotors and tight limits: lots too large for brute force, against what is known of them."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp

import selective_assembly as sa
from experiments.set_rivals import greedy_pack, packing_optimum, swapped_pack, unbalance
from selective_assembly.matching import aims as refining
from selective_assembly.matching import count as counting
from tests.support import study_of

TWO_DIMENSIONS = {"sort_by": "x", "dimensions": {"x": {}, "y": {}}}


def match_pile(formula, size, readings, count=None, time_limit=30, **keys):
    """The picks, and their readings as assembly by place."""
    study = study_of(formula, {"a": {"per_assembly": size}}, **keys)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"a": readings}), count=count, time_limit=time_limit)
    used = np.array([parts.keys for parts in picks.parts.values()]).T - 1
    assert len(set(used.ravel())) == used.size
    return picks, readings[used]


def cells(count, seed):
    return np.random.default_rng(seed).normal(2100, 100, count).round()


@pytest.mark.slow
@pytest.mark.parametrize(("groups", "size", "spare"), [(4, 5, 6), (13, 4, 0), (14, 10, 9), (30, 20, 0)])
def test_the_weakest_group_is_at_least_as_strong_as_greedy_with_swaps_makes_it(groups, size, spare):
    pile = cells(groups * size + spare, groups)
    picks, pack = match_pile("sum(a)", size, pile, groups, aim="high")
    rival = swapped_pack(greedy_pack(pile, groups, size))
    weakest, ceiling = pack.sum(axis=1).min(), rival.sum() // groups
    assert rival.sum(axis=1).min() <= weakest == picks.aims[0].value <= picks.aims[0].bound <= ceiling
    assert size < 10 or (weakest == ceiling and picks.aims[0].optimal)


def test_one_very_strong_cell_lowers_the_bound():
    """Its group has capacity to spare that no other can use, so the mean is out of reach."""
    pile = np.append(cells(59, 1), 5000)
    picks, _ = match_pile("sum(a)", 6, pile, aim="high")
    assert picks.aims[0].bound <= np.sort(pile)[5:-1].sum() / 9 < pile.sum() / 10


@pytest.mark.parametrize("keys", [{"aim": "equal"}, {"target": 21_000, "tolerance": 500}])
def test_groups_are_levelled_to_one_step(keys):
    _, pack = match_pile("sum(a)", 10, cells(40, 2), **keys)
    assert np.ptp(pack.sum(axis=1)) == (pack.sum() % 4 > 0)


@pytest.mark.parametrize("seed", range(4))
def test_spare_parts_cost_no_assembly(seed):
    pile = cells(44, seed)
    needed = np.sort(pile)[4:] if seed % 2 else np.sort(pile)[:40]
    picks, pack = match_pile("sum(a)", 10, pile, target=needed.sum() / 4, tolerance=2)
    assert picks.assemblies == 4
    assert (abs(pack.sum(axis=1) - needed.sum() / 4) <= 2).all()


@pytest.mark.parametrize("formula", ["max(a) - min(a)", "100 * (max(a) / min(a) - 1)"])
def test_one_limit_on_the_range_is_proven_for_any_lot(formula):
    pile = np.random.default_rng(1).normal(100, 1, 40_000)
    picks, _ = match_pile(formula, 4, pile, upper=2e-4)
    assert picks.assemblies == picks.bound < picks.possible


def test_the_tightest_quads_of_a_large_pile_are_proven():
    pile = np.random.default_rng(1).normal(100, 1, 8000)
    picks, quads = match_pile("max(a) - min(a)", 4, pile, 1, aim="low")
    assert np.ptp(quads) == (np.sort(pile)[3:] - np.sort(pile)[:-3]).min()
    assert picks.aims[0].optimal


@pytest.mark.parametrize(("blades", "keys", "most"), [(58, {"aim": "low"}, 0.02), (24, {"upper": 0.1}, 0.1)])
def test_a_rotor_is_balanced(blades, keys, most):
    masses = np.random.default_rng(1).normal(500, 5, blades).round(1)
    _, (rotor,) = match_pile("unbalance(a)", blades, masses, time_limit=4, **keys)
    assert unbalance(rotor) <= most


@pytest.mark.slow
@pytest.mark.parametrize("listed", [True, False])
def test_quads_under_two_tight_limits(listed, monkeypatch):
    """Without the list of all good tuples, swaps and packing again in part must come near."""
    if not listed:
        monkeypatch.setattr(counting, "_MOST_COLUMNS", 0)
    readings = np.random.default_rng(3).normal(size=(2, 48))
    quads = np.array(list(combinations(range(48), 4)))
    most, relaxed = packing_optimum(quads[(np.ptp(readings[:, quads], axis=2) <= 0.8).all(axis=0)], 20)
    limits = {key: {"formula": f"max(a.{key}) - min(a.{key})", "upper": 0.8} for key in "xy"}
    study = sa.Study.from_mapping(
        {"components": {"a": TWO_DIMENSIONS | {"per_assembly": 4}}, "characteristics": limits}
    )
    lot = sa.Lot.from_arrays(study, dict(zip(["a.x", "a.y"], readings, strict=True)))
    picks = sa.match_parts(study, lot, time_limit=30 if listed else 2)
    assert (most if listed else most - 1) <= picks.assemblies <= most <= picks.bound
    assert not listed or picks.bound <= relaxed + 1e-6


@pytest.mark.parametrize(("sleeves", "pins", "count"), [(30, 50, 12), (50, 30, 12), (40, 40, 1)])
def test_the_least_total_of_pairs_is_a_linear_assignment(sleeves, pins, count):
    generator = np.random.default_rng(sleeves)
    (bores, prices), sizes = generator.normal(size=(2, sleeves)), generator.normal(size=pins)
    characteristics = {
        "fit": {"formula": "a.x - b", "target": 0, "tolerance": 0.2},
        "cost": {"formula": "a.y + abs(b)", "aim": "least-total"},
    }
    study = sa.Study.from_mapping({"components": {"a": TWO_DIMENSIONS, "b": {}}, "characteristics": characteristics})
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"a.x": bores, "a.y": prices, "b": sizes}), count=count)
    costs = np.where(abs(bores[:, None] - sizes) <= 0.2, prices[:, None] + abs(sizes), np.inf)
    table = np.pad(costs, [(0, pins - count), (0, sleeves - count)])
    table[sleeves:, pins:] = np.inf
    assert (picks.assemblies, picks.aims[0].optimal) == (count, True)
    assert picks.aims[0].value == pytest.approx(table[linear_sum_assignment(table)].sum())


def test_the_cheapest_part_then_gets_the_partner_nearest_the_target():
    characteristics = {
        "fit": {"formula": "a.x - b", "target": 0, "tolerance": 1},
        "cost": {"formula": "a.y", "aim": "least-total"},
    }
    study = sa.Study.from_mapping({"components": {"a": TWO_DIMENSIONS, "b": {}}, "characteristics": characteristics})
    lot = sa.Lot.from_arrays(study, {"a.x": [0, 0.5, 9], "a.y": [60, 20, 1], "b": [0, 0.4, 0.9]})
    assert sa.match_parts(study, lot, count=1).rows == [{"a": "2", "b": "2"}]


def test_aims_are_weighed_by_their_scatter_and_not_by_their_units():
    def picked(unit):
        characteristics = {"x": {"formula": "a.x", "aim": "high"}, "y": {"formula": f"{unit} * a.y", "aim": "high"}}
        study = sa.Study.from_mapping({"components": {"a": TWO_DIMENSIONS}, "characteristics": characteristics})
        return sa.match_parts(study, sa.Lot.from_arrays(study, {"a.x": [10, 7, 0], "a.y": [0, 7, 10]}), count=1).rows

    assert picked(1e-3) == picked(1e3) == [{"a": "2"}]


@pytest.mark.parametrize(
    ("aim", "chosen"), [("high", [8, 9.5]), ("low", [1, 4]), ("equal", [7, 8]), ("least-total", [1, 4])]
)
def test_single_parts_are_chosen_by_the_aim_within_the_limits(aim, chosen):
    picks, parts = match_pile("a", 1, np.array([9.5, 1, 11, 7, 4, 11.1, 8]), 2, aim=aim, upper=10)
    assert (sorted(parts.ravel()), picks.aims[0].optimal) == (chosen, True)


def test_an_aim_that_presses_on_a_limit_in_a_large_lot():
    study, (first, second) = (
        study_of("a - b", "ab", aim="high", upper=0.3),
        np.random.default_rng(1).normal(size=(2, 4000)),
    )
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"a": first, "b": second}), count=2000)
    assert 0.29 < picks.aims[0].value == picks.aims[0].bound <= picks.aims[0].greatest <= 0.3


def test_a_count_that_cannot_be_made_gives_what_can_and_says_so():
    picks, _ = match_pile("sum(a)", 5, cells(12, 1), 3, aim="equal")
    assert (picks.assemblies, picks.bound, picks.count) == (2, 2, 3)
    assert "Only 2 of the 3" in picks.notes[0]


@pytest.mark.parametrize("count", [0, -1, 2.5, True])
def test_a_count_must_be_a_whole_number_from_one(count):
    with pytest.raises(sa.InputError, match="count must be a whole number"):
        match_pile("sum(a)", 5, cells(12, 1), count, aim="equal")


@pytest.mark.slow
def test_one_seed_gives_one_result():
    first, second = (match_pile("std(a) + sum(a)", 6, cells(50, 1), 7, time_limit=4, aim="equal")[1] for _ in range(2))
    assert (first == second).all()


@pytest.mark.slow
@pytest.mark.parametrize("limits", [{"aim": "low"}, {"upper": 0}])
@pytest.mark.parametrize("seed", range(3))
def test_one_set_with_an_exact_sum_is_found_in_a_pile(seed, limits):
    generator = np.random.default_rng(seed)
    pile = generator.integers(-400_000, 400_000, 40)
    pile[0] = -pile[1:8].sum()
    study = study_of("abs(sum(r))", {"r": {"per_assembly": 8}}, **limits)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"r": generator.permutation(pile) / 1000}), count=1)
    assert picks.values["y"] == pytest.approx([0], abs=1e-9)
    assert all(aim.optimal for aim in picks.aims)


@pytest.mark.slow
@pytest.mark.parametrize("listed", [500_000, 0])
def test_the_least_total_of_triples_is_that_of_a_plain_programme(listed, monkeypatch):
    """With none listed, it is left to large-neighbourhood search."""
    monkeypatch.setattr(refining, "_TOTAL_COLUMNS", listed)
    monkeypatch.setattr(refining, "_TOTAL_PATIENCE", 8)
    generator = np.random.default_rng(1)
    sizes, costs = generator.normal(0, 100, (3, 20)).round(), generator.integers(1000, 9999, (3, 20)) / 100
    components = {name: {"sort_by": "x", "dimensions": {"x": {}, "cost": {}}} for name in "abc"}
    characteristics = {
        "gap": {"formula": "a.x - b.x - c.x", "lower": -8, "upper": 8},
        "cost": {"formula": "a.cost + b.cost + c.cost", "aim": "least-total"},
    }
    study = sa.Study.from_mapping({"components": components, "characteristics": characteristics})
    readings = {
        f"{name}.{key}": rows[index]
        for key, rows in (("x", sizes), ("cost", costs))
        for index, name in enumerate("abc")
    }
    (aim,) = sa.match_parts(study, sa.Lot.from_arrays(study, readings), count=11).aims
    triples = np.argwhere(np.abs(sizes[0][:, None, None] - sizes[1][:, None] - sizes[2]) <= 8)
    uses = [triples[:, axis] == part for axis in range(3) for part in range(20)]
    constraints = [LinearConstraint(uses, 0, 1), LinearConstraint(np.ones(len(triples)), 11, 11)]
    least = milp(
        costs[range(3), triples].sum(axis=1), integrality=1, constraints=constraints, options={"mip_rel_gap": 0}
    )
    assert (aim.value, aim.optimal) == (pytest.approx(least.fun), bool(listed))
