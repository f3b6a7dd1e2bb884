"""Matching with catalogues, against assignments and enumerations in whole micrometres."""

from collections import Counter
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import selective_assembly as sa
from selective_assembly.assignment import highs
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.catalogue import allotment, fillings, grouping, hosts, single_pieces
from selective_assembly.matching.catalogue.allotment import OBJECTIVES
from selective_assembly.matching.catalogue.fillings import Fillings
from tests.support import study_of

VALVE = {"sort_by": "gap", "dimensions": {"gap": {}, "old": {}}}
LOWER, UPPER, TARGET = 130, 190, 160


def mm(micrometres):
    return (np.array(micrometres) / 1000).tolist()


def um(millimetres):
    return round(1000 * millimetres)


def valve_study(sizes, tolerance=2, guard_band=0, aim=None, **shim):
    shim = {"sizes": mm(sizes), "tolerance": mm(tolerance), "fitted": "valve.old", **shim}
    limits = {"lower": mm(LOWER), "upper": mm(UPPER), "guard_band": mm(guard_band), "aim": aim}
    return study_of("valve.gap + valve.old - shim", {"valve": VALVE, "shim": shim}, **limits)


def valve_lot(study, gaps, olds, spares=()):
    return sa.Lot.from_arrays(study, {"valve.gap": mm(gaps), "valve.old": mm(olds), "shim": mm(spares)})


def bought(picks):
    return sum(purchase.quantity for purchases in picks.buy.values() for purchase in purchases)


def figures(picks, target=TARGET):
    pieces = sum(len(stack) for stacks in picks.pieces.values() for stack in stacks)
    distance = sum((um(value) - target) ** 2 for value in picks.values["y"])
    return -picks.assemblies, bought(picks), picks.moves, pieces, distance


def check_the_lines(picks, olds, spares):
    """Every piece that is kept or moved exists, has that size, and is used once; the rest are on the list to buy."""
    where = {("valve", str(number)): size for number, size in enumerate(olds, 1)}
    where |= {("shim", str(number)): size for number, size in enumerate(spares, 1)}
    to_buy = Counter()
    for row, stack in zip(picks.rows, picks.pieces["shim"], strict=True):
        for piece in stack:
            if piece.action == "buy":
                to_buy[piece.size] += 1
            else:
                assert where.pop(piece.source or ("valve", row["valve"])) == um(piece.size)
    assert to_buy == {purchase.size: purchase.quantity for purchase in picks.buy["shim"]}
    unserved = {("valve", key) for key in picks.leftovers["valve"].ids}
    loose = [size for source, size in where.items() if source not in unserved]
    assert sorted(loose) == sorted(map(um, picks.leftovers["shim"].readings))


def by_assignment(gaps, olds, spares, sizes, margin):
    """Valves against single pieces, a purchase for each valve, and going without."""
    count, owned = len(gaps), [*olds, *spares]
    move = 30**2 * (count + 1)
    buy, none = move * (count + 1), move * (count + 1) ** 2
    costs = np.full((count, len(owned) + count), float(none))
    for valve, space in enumerate(np.add(gaps, olds)):
        distances = {
            size: (space - size - TARGET) ** 2
            for size in {*owned, *sizes}
            if LOWER + margin <= space - size <= UPPER - margin
        }
        for piece, size in enumerate(owned):
            if size in distances:
                costs[valve, piece] = distances[size] + move * (piece != valve)
        costs[valve, len(owned) + valve] = min(
            (buy + distances[size] for size in sizes if size in distances), default=none
        )
    chosen = costs[linear_sum_assignment(costs)].astype(int)
    chosen = chosen[chosen < none]
    return -len(chosen), sum(chosen // buy), sum(chosen % buy // move), len(chosen), sum(chosen % move)


def random_head(seed, most):
    generator = np.random.default_rng(seed)
    count = generator.integers(1, most + 1)
    olds = generator.choice([*range(1600, 1901, 25), 1712, 1788], count).tolist()
    spares = generator.choice(range(1500, 2001, 25), generator.integers(4)).tolist()
    return generator.integers(20, 290, count).tolist(), olds, spares


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_purchases_and_moves_are_those_of_a_linear_assignment(seed):
    gaps, olds, spares = random_head(seed, 40)
    sizes, tolerance, guard_band = range(1600, 1951, (25, 50, 70)[seed % 3]), 1 + seed % 5, 3 * (seed % 2)
    study = valve_study(sizes, tolerance, guard_band)
    picks = sa.match_parts(study, valve_lot(study, gaps, olds, spares))
    assert figures(picks) == by_assignment(gaps, olds, spares, sizes, tolerance + guard_band)
    assert (picks.optimal, picks.proven) == (True, OBJECTIVES)
    check_the_lines(picks, olds, spares)


def by_enumeration(spaces, fitted, spares, sizes, stack, tolerance, count=None, aim_cost=None):
    """The best figures over every way to give each assembly a stack, or none."""
    owned = Counter([*spares, *(size for pieces in fitted for size in pieces)])
    stacks = [
        pieces for length in range(1, stack + 1) for pieces in combinations_with_replacement({*sizes, *owned}, length)
    ]
    fitting = [
        [pieces for pieces in stacks if abs(space - sum(pieces) - TARGET) <= 30 - tolerance * len(pieces)]
        for space in spaces
    ]
    results = []
    for choice in product(*([(), *options] for options in fitting)):
        used = Counter(size for pieces in choice for size in pieces)
        values = [space - sum(pieces) for space, pieces in zip(spaces, choice, strict=True) if pieces]
        if set(used - owned) <= set(sizes) and len(values) <= (count or len(spaces)):
            kept = sum((Counter(pieces) & Counter(old)).total() for pieces, old in zip(choice, fitted, strict=True))
            new, distance = (used - owned).total(), sum((value - TARGET) ** 2 for value in values)
            aimed = [aim_cost(values or [0])] if aim_cost else []
            results.append((-len(values), *aimed, new, used.total() - kept - new, used.total(), distance))
    return min(results)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_stacks_are_the_best_of_all_stacks(seed):
    generator = np.random.default_rng(seed)
    sizes, stack, count = [50, 120, 310], 2 + seed % 2, (None, None, 2)[seed % 3]
    fitted = generator.choice([0, 50, 120, 200, 310], (3, 2))
    spares, spaces = generator.choice([50, 75, 200], seed % 4).tolist(), generator.integers(200, 800, 3).tolist()
    valve = {"sort_by": "space", "dimensions": {"space": {}, "one": {}, "two": {}}}
    shim = {"sizes": mm(sizes), "tolerance": 0.004, "stack": stack, "fitted": ["valve.one", "valve.two"]}
    study = study_of("valve.space - shim", {"valve": valve, "shim": shim}, lower=0.13, upper=0.19)
    readings = {"valve.space": mm(spaces), "valve.one": mm(fitted[:, 0]), "valve.two": mm(fitted[:, 1])}
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, readings | {"shim": mm(spares)}), count=count)
    in_place = [[size for size in pieces if size] for pieces in fitted.tolist()]
    assert figures(picks) == by_enumeration(spaces, in_place, spares, sizes, stack, 4, count)
    assert [um(sum(piece.size for piece in stack)) for stack in picks.pieces["shim"]] == list(
        map(um, picks.parts["shim"].readings)
    )


AIM_COSTS = {"high": lambda values: -min(values), "low": max, "equal": np.ptp, "least-total": sum}


@pytest.mark.slow
@pytest.mark.parametrize("aim", AIM_COSTS)
@pytest.mark.parametrize("seed", range(6))
def test_an_aim_comes_after_the_count_and_before_the_purchases(aim, seed):
    gaps, olds, spares = random_head(seed, 4)
    sizes, count = range(1600, 1951, 30 + 50 * (seed % 2)), 2 if seed % 3 == 0 else None
    study = valve_study(sizes, aim=aim)
    picks = sa.match_parts(study, valve_lot(study, gaps, olds, spares), count=count)
    assemblies, *others, _ = figures(picks)  # an aim takes the target's place
    best = by_enumeration(np.add(gaps, olds), [[old] for old in olds], spares, sizes, 1, 2, count, AIM_COSTS[aim])
    assert (assemblies, AIM_COSTS[aim](list(map(um, picks.values["y"])) or [0]), *others) == best[:-1]
    assert [(abs(um(result.value)), result.optimal) for result in picks.aims] == [(abs(best[1]), True)] * bool(
        assemblies
    )


@pytest.mark.parametrize("shim", [{"stack": 4}, {"stack": 4, "sizes": [0.05, 0.1, 0.2, 0.5, 0.85]}])
def test_a_kit_makes_a_height_from_its_own_pieces(shim):
    study = study_of("sum(shim)", {"shim": shim}, target=0.85, tolerance=0.01)
    lot = sa.Lot.from_arrays(study, {"shim": [0.05, 0.05, 0.1, 0.2, 0.5]})
    picks = sa.match_parts(study, lot)
    assert (picks.rows, picks.moves, bought(picks)) == ([{"shim": "0.5 + 0.2 + 0.1 + 0.05"}], 4, 0)
    more = sa.match_parts(study, lot, count=3)
    assert (more.assemblies, bought(more), more.optimal) == ((3, 2, True) if "sizes" in shim else (1, 0, True))


def test_a_stack_has_the_fewest_pieces_even_if_more_come_nearer():
    study = study_of(
        "gap - shim", {"gap": {}, "shim": {"sizes": [0.1, 0.25, 0.5], "stack": 5}}, target=0, tolerance=0.05
    )
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"gap": [0.3, 0.7, 2.5, 2.6]}))
    assert [row["shim"] for row in picks.rows] == ["0.25", "0.5 + 0.25", "0.5 + 0.5 + 0.5 + 0.5 + 0.5"]
    assert picks.leftovers["gap"].ids == ["4"]


def gearboxes(seed, count, spare_count, shafts=None):
    generator = np.random.default_rng(seed)
    shim = {"sizes": [0.2, 0.3], "tolerance": 0.005}
    study = study_of("housing - shaft - shim", {"housing": {}, "shaft": {}, "shim": shim}, lower=0.13, upper=0.19)
    readings = {
        "housing": generator.integers(50_300, 50_600, count),
        "shaft": generator.integers(49_900, 50_100, shafts or count),
        "shim": generator.choice([200, 250, 300], spare_count),
    }
    return study, sa.Lot.from_arrays(study, {name: mm(values) for name, values in readings.items()}), readings


@pytest.mark.parametrize("seed", range(8))
def test_measured_parts_and_pieces_are_chosen_together(seed):
    study, lot, readings = gearboxes(seed, 3, seed % 4, shafts=4)
    best = min(
        by_enumeration(readings["housing"] - shafts, [[]] * 3, readings["shim"].tolist(), [200, 300], 1, 5)
        for shafts in permutations(readings["shaft"], 3)
    )
    picks = sa.match_parts(study, lot)
    assert figures(picks) == best
    assert picks.proven == OBJECTIVES


@pytest.mark.parametrize("spare_count", [0, 12])
def test_dealing_makes_as_many_as_the_programme_and_claims_no_more(spare_count, monkeypatch):
    study, lot, _ = gearboxes(3, 30, spare_count)
    exact = sa.match_parts(study, lot)
    monkeypatch.setattr(hosts, "_MOST_RIVALS", 0)
    dealt = sa.match_parts(study, lot)
    assert dealt.assemblies == exact.assemblies == exact.bound <= dealt.bound
    assert bought(exact) <= bought(dealt) <= bought(exact) + 1
    assert "target" not in dealt.proven
    assert len({row["shaft"] for row in dealt.rows}) == dealt.assemblies


def test_a_set_from_one_pile_uses_no_part_twice():
    study = study_of(
        "sum(ring) + shim", {"ring": {"per_assembly": 2}, "shim": {"sizes": [1]}}, target=11, tolerance=0.1
    )
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"ring": [5, 1, 3, 9, 7, 20]}))
    assert sorted(sorted([row["ring[1]"], row["ring[2]"]]) for row in picks.rows) == [["2", "4"], ["3", "5"]]
    assert (picks.bound, picks.leftovers["ring"].ids) == (2, ["1", "6"])


def test_a_large_pile_is_dealt_into_sets_that_a_size_suits():
    """The rings are those of 30 sets that each add up to exactly 1,000, shuffled."""
    generator = np.random.default_rng(0)
    rings = generator.integers(150, 250, (30, 4))
    rings = generator.permutation(np.append(rings, 1000 - rings.sum(axis=1)))
    components = {"ring": {"per_assembly": 5}, "shim": {"sizes": [500, 1000]}}
    study = study_of("sum(ring) - shim", components, target=0, tolerance=5)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"ring": rings}))
    sets = np.array([[int(row[place]) - 1 for place in study.place_names[:-1]] for row in picks.rows])
    assert (picks.assemblies, sorted(sets.ravel())) == (30, list(range(150)))
    assert np.abs(rings[sets].sum(axis=1) - 1000).max() <= 5


def test_coarse_groups_keep_the_purchases_and_moves_and_say_what_they_lose(monkeypatch):
    generator = np.random.default_rng(1)
    gaps, olds = generator.integers(60, 260, 300).tolist(), generator.choice([1700, 1750], 300).tolist()
    study = valve_study(range(1500, 2001, 25))
    monkeypatch.setattr(grouping, "MAX_OPTIONS", 150)
    picks = sa.match_parts(study, valve_lot(study, gaps, olds))
    assert figures(picks)[:4] == by_assignment(gaps, olds, [], range(1500, 2001, 25), 2)[:4]
    assert picks.proven == OBJECTIVES[:-1]
    check_the_lines(picks, olds, [])


def test_a_programme_that_drops_options_proves_nothing_by_them(monkeypatch):
    gaps, olds, spares = random_head(0, 40)
    study = valve_study(range(100, 2201, 25), stack=2)
    monkeypatch.setattr(allotment, "MAX_OPTIONS", len(gaps))
    picks = sa.match_parts(study, valve_lot(study, gaps, olds, spares))
    assert (picks.assemblies, picks.proven) == (len(gaps), ("assemblies",))
    check_the_lines(picks, olds, spares)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_the_assignment_for_large_lots_agrees_with_the_programme(seed, monkeypatch):
    gaps, olds, spares = random_head(seed, 25)
    study = valve_study(range(1600, 1951, 70), fitted="valve.old" if seed % 4 else None)
    lot, count = valve_lot(study, gaps, olds, [*spares, 1777]), (None, 5, 15)[seed % 3]
    by_programme = sa.match_parts(study, lot, count=count)
    monkeypatch.setattr(allotment, "_MOST_QUICK", 0)
    monkeypatch.setattr(allotment, "least_in_order", None)
    picks = sa.match_parts(study, lot, count=count)
    assert (figures(picks), picks.bound, picks.proven) == (figures(by_programme), by_programme.bound, OBJECTIVES)


def test_a_lot_that_is_assigned_in_blocks_is_sound_and_not_called_best(monkeypatch):
    gaps, olds, spares = random_head(0, 40)
    study = valve_study(range(1300, 2201, 25))
    monkeypatch.setattr(allotment, "MAX_OPTIONS", 0)
    monkeypatch.setattr(single_pieces, "_MOST_CELLS", 0)
    monkeypatch.setattr(single_pieces, "_BLOCK_CELLS", 200)
    picks = sa.match_parts(study, valve_lot(study, gaps, olds, spares), count=len(gaps) - 2)
    assert (picks.assemblies, picks.proven) == (len(gaps) - 2, ("assemblies",))
    assert picks.moves > 0
    check_the_lines(picks, olds, spares)


@pytest.mark.slow
@pytest.mark.parametrize("spare_count", [0, 2])
@pytest.mark.parametrize(("first", "second"), list(product(AIM_COSTS, repeat=2)))
def test_several_aims_are_weighed_by_their_scatter(first, second, spare_count):
    generator = np.random.default_rng(list((first + second).encode()))
    gaps, spares, sizes = generator.integers(20, 50, 3), generator.integers(5, 20, spare_count).tolist(), [6, 11, 19]
    characteristics = {
        "play": {"formula": "gap - shim", "lower": 0, "aim": first},
        "mass": {"formula": "gap * shim", "aim": second},
    }
    study = sa.Study.from_mapping(
        {"components": {"gap": {}, "shim": {"sizes": sizes}}, "characteristics": characteristics}
    )
    lot = sa.Lot.from_arrays(study, {"gap": gaps, "shim": spares})
    scatters = [aim.scatter for aim in Fillings(study, lot).goal.aims]
    unsorted = [np.subtract.outer(gaps, [*{*sizes, *spares}]), np.outer(gaps, [*{*sizes, *spares}])]
    assert scatters == pytest.approx([values.std() for values in unsorted], rel=0.15)

    def score(shims):
        losses = (
            AIM_COSTS[aim](values) / (len(gaps) if aim == "least-total" else 1) / scatter
            for aim, values, scatter in zip((first, second), (gaps - shims, gaps * shims), scatters, strict=True)
        )
        return round(sum(losses), 7), (Counter(shims) - Counter(spares)).total()

    choices = (
        shims for shims in product([*sizes, *spares], repeat=3) if {*(Counter(shims) - Counter(spares))} <= {*sizes}
    )
    picks = sa.match_parts(study, lot)
    assert score(picks.parts["shim"].readings.tolist()) == min(map(score, choices))
    assert (picks.proven, [result.bound for result in picks.aims]) == (OBJECTIVES, [None, None])


def test_measured_parts_are_dealt_to_suit_an_aim():
    """Each housing has a shaft that leaves the same play with one of the sizes."""
    generator = np.random.default_rng(0)
    shafts = generator.permutation(60) * 3
    housings = generator.permutation(shafts + generator.choice([500, 700], 60))
    components = {"housing": {}, "shaft": {}, "spacer": {}, "shim": {"sizes": [400, 600]}}
    study = study_of("housing - shaft - spacer - shim", components, lower=0, upper=200, aim="equal")
    lot = sa.Lot.from_arrays(study, {"housing": housings, "shaft": shafts, "spacer": [0] * 60})
    picks = sa.match_parts(study, lot)
    assert picks.assemblies == 60
    assert picks.aims[0].value <= 12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_pieces_on_hand_are_used_even_if_the_programme_finds_nothing(seed, monkeypatch):
    gaps, olds, spares = random_head(seed, 30)
    study = valve_study([*range(1600, 1951, 70), 50, 100], stack=1 + seed % 3)
    lot, count = valve_lot(study, gaps, olds, [*spares, 75, 900]), (None, None, None, 5)[seed % 4]
    best = sa.match_parts(study, lot, count=count)
    monkeypatch.setattr(allotment, "linear_columns", lambda _: 0)
    picks = sa.match_parts(study, lot, count=count)
    assert picks.assemblies == best.assemblies
    assert bought(best) <= bought(picks) <= bought(best) + 1 + len(gaps) // 6
    assert "bought" not in picks.proven
    assert all(LOWER <= um(value) <= UPPER for value in picks.values["y"])
    check_the_lines(picks, olds, [*spares, 75, 900])


def test_the_greedy_answer_takes_no_piece_twice(monkeypatch):
    monkeypatch.setattr(allotment, "linear_columns", lambda _: 0)
    study = study_of("sum(shim)", {"shim": {"stack": 2}}, target=10, tolerance=0.1)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"shim": [5, 5, 5, 20]}), count=2)
    assert (picks.rows, bought(picks), picks.optimal) == ([{"shim": "5 + 5"}], 0, False)
    assert picks.notes == ("Only 1 of the 2 asked for were made.",)


def test_an_assignment_is_divided_until_it_fits_the_time():
    study = valve_study([1700])
    one = Fillings(study, valve_lot(study, [160], [1700]))
    blocks = [single_pieces.count_blocks(one, 3000, 3000, Deadline.after(seconds)) for seconds in (30, 2, 0)]
    assert 1 == blocks[0] < blocks[1] < blocks[2]


@pytest.mark.parametrize("seed", range(4))
def test_two_catalogues_meet_two_characteristics_across_their_tolerances(seed):
    """A pinion's depth takes one shim, and its preload depends on both."""
    readings = np.random.default_rng(seed).integers(900, 1400, (2, 12))
    fronts, rears = range(900, 1401, 60), range(200, 1001, 90)
    components = {
        "case": {"sort_by": "depth", "dimensions": {"depth": {}, "span": {}}},
        "front": {"sizes": mm(fronts), "tolerance": 0.003},
        "rear": {"sizes": mm(rears), "tolerance": [-0.002, 0.008]},
    }
    characteristics = {
        "depth": {"formula": "case.depth - front", "lower": -0.03, "upper": 0.03},
        "preload": {"formula": "(front + rear) / case.span", "lower": 1.5, "upper": 1.56},
    }
    study = sa.Study.from_mapping({"components": components, "characteristics": characteristics})
    picks = sa.match_parts(
        study, sa.Lot.from_arrays(study, {"case.depth": mm(readings[0]), "case.span": mm(readings[1])})
    )
    fitting = {
        str(number): [
            (front, rear)
            for front, rear in product(fronts, rears)
            if abs(depth - front) <= 27
            and 150 * span <= 100 * (front + rear - 5)
            and 100 * (front + rear + 11) <= 156 * span
        ]
        for number, (depth, span) in enumerate(readings.T, 1)
    }
    assert [row["case"] for row in picks.rows] == [key for key, pairs in fitting.items() if pairs]
    assert all((um(float(row["front"])), um(float(row["rear"]))) in fitting[row["case"]] for row in picks.rows)


def test_two_shells_are_of_neighbouring_sizes_and_each_is_kept_on_its_own():
    journal = {"sort_by": "room", "dimensions": {"room": {}, "upper": {}, "lower": {}}}
    shell = {"sizes": [1, 2, 3, 4], "per_assembly": 2}
    study = study_of("room - sum(shell)", {"room": {}, "shell": shell}, target=0, tolerance=0.1)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"room": [4, 5]}))
    assert [(row["shell[1]"], row["shell[2]"]) for row in picks.rows] == [("2", "2"), ("2", "3")]
    shell["fitted"] = ["journal.upper", "journal.lower"]
    study = study_of("journal.room - sum(shell)", {"journal": journal, "shell": shell}, target=0, tolerance=0.1)
    picks = sa.match_parts(
        study, sa.Lot.from_arrays(study, {"journal.room": [5], "journal.upper": [7], "journal.lower": [1]})
    )
    assert [(piece.size, piece.action) for ((piece,),) in picks.pieces.values()] == [(4, "buy"), (1, "keep")]


def test_a_turn_inside_a_pieces_tolerance_is_found_and_owned_up_to():
    study = study_of("abs(gap - shim)", {"gap": {}, "shim": {"sizes": [1.1], "tolerance": 0.2}}, lower=0.05)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"gap": [1.0, 1.4]}))
    assert [row["gap"] for row in picks.rows] == ["2"]
    assert "steadily" in picks.notes[0]


def test_a_column_read_as_fitted_and_as_spares_counts_once():
    study = valve_study([1700, 1800])
    picks = sa.match_parts(study, valve_lot(study, [160, 260], [1800, 1700], spares=[1800, 1700]))
    assert bought(picks) == 1
    assert "count once" in picks.notes[0]
    assert bought(sa.match_parts(study, valve_lot(study, [160, 260], [1800, 1700], spares=[1800, 1700, 1500]))) == 0


def test_a_part_that_no_size_serves_gives_up_its_piece():
    study = valve_study([1700])
    picks = sa.match_parts(study, valve_lot(study, [900, 260], [1800, 1700]))
    assert picks.pieces["shim"][0][0].source == ("valve", "1")
    assert "valve 1" in picks.notes[0]


def test_false_accepts_are_the_gauges_share_beyond_the_limit():
    study = study_of("gap - shim", {"gap": {"gauge_sigma": 0.01}, "shim": {"sizes": [1]}}, lower=0, upper=1)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"gap": [1.0, 1.01, 1.5]}))
    assert picks.false_accepts == pytest.approx(0.5 + 0.1587, abs=0.01)


def test_a_margin_for_the_gauge_replaces_pieces_that_sit_on_a_limit():
    valve = {"sort_by": "gap", "dimensions": {"gap": {"gauge_sigma": 0.003}, "old": {}}}
    shim = {"sizes": mm(range(1500, 2001, 25)), "fitted": "valve.old"}
    study = study_of("valve.gap + valve.old - shim", {"valve": valve, "shim": shim}, lower=0.13, upper=0.19)
    picks = sa.match_parts(study, valve_lot(study, [130, 190, 160] * 4, [1700] * 12))
    # Left as they are, eight valves would be on a limit, and about half of those truly outside it.
    assert [row["shim"] for row in picks.rows] == ["1.675", "1.725", "1.7"] * 4
    assert (picks.optimal, picks.false_accepts < 0.01) == (True, True)
    assert "keep a margin" in picks.notes[0]


def test_hosts_that_there_is_no_time_to_look_at_are_not_called_hopeless(monkeypatch):
    monkeypatch.setattr(allotment, "_ENUMERATION_GRACE", -60)
    monkeypatch.setattr(fillings, "_CHUNK", 2)
    study = valve_study([1700])
    picks = sa.match_parts(study, valve_lot(study, [160] * 5, [1700] * 5))
    assert (picks.assemblies, picks.bound, picks.proven) == (2, 5, ())


def test_nothing_fits():
    study = valve_study([1700])
    picks = sa.match_parts(study, valve_lot(study, [900], [1800]))
    assert (picks.assemblies, picks.optimal, picks.buy, picks.rows) == (0, True, {"shim": []}, [])


@pytest.mark.parametrize(
    ("shim", "message"),
    [
        ({"stack": 2}, "no sizes to buy and no pieces on hand"),
        ({"sizes": {"from": 1, "to": 100, "step": 1}, "per_assembly": 3}, "write `stack` instead"),
        ({"sizes": (np.arange(1, 400) ** 0.5).tolist(), "stack": 4, "per_assembly": 2}, "too many totals.*one stack"),
    ],
)
def test_catalogues_that_cannot_be_searched_are_refused(shim, message):
    study = study_of("gap - sum(shim)", {"gap": {}, "shim": shim}, lower=0)
    with pytest.raises(sa.InputError, match=message):
        sa.match_parts(study, sa.Lot.from_arrays(study, {"gap": [1]}))


def test_the_matching_that_bounds_shimmed_pairs_is_their_answer(monkeypatch):
    monkeypatch.setattr(hosts, "dealt", lambda _, as_listed, *__, **___: as_listed)
    study = study_of("a - b - shim", {"a": {}, "b": {}, "shim": {"sizes": [900, 1100]}}, lower=50, upper=70)
    generator = np.random.default_rng(0)
    a, b = generator.normal(2000, 250, 300).round(), generator.normal(900, 60, 300).round()
    good = np.isin(a[:, None] - b, [*range(950, 971), *range(1150, 1171)])
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"a": a, "b": b}))
    assert picks.assemblies == picks.bound == good[linear_sum_assignment(good, maximize=True)].sum()


def test_every_whole_amount_that_highs_gets_has_a_ceiling(monkeypatch):
    """Without one it can run for minutes past its time limit."""
    ceilings, solve = [], highs.milp

    def watched(costs, **model):
        ceilings.extend(model["bounds"].ub[model["integrality"]])
        return solve(costs, **model)

    monkeypatch.setattr(highs, "milp", watched)
    study = study_of("max(a) - shim", {"a": {"per_assembly": 3}, "shim": {"sizes": [0.05]}}, upper=9.98, aim="high")
    sa.match_parts(study, sa.Lot.from_arrays(study, {"a": np.random.default_rng(0).normal(10, 0.03, 13).round(3)}))
    assert 0 < max(ceilings) <= 4
