"""Which sizes to stock, against enumeration in whole micrometres."""

from collections import Counter
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.design import stock
from tests.support import study_of


def random_case(seed, formula="gap - sum(shim)", **shim):
    generator = np.random.default_rng(seed)
    sizes = sorted(generator.choice(range(100, 400, 5), 8, replace=False).tolist())
    gaps = generator.normal(300 * shim.get("stack", shim.get("per_assembly", 1)), 80, 60).round().astype(int).tolist()
    shim = {"sizes": [size / 1000 for size in sizes], "tolerance": 0.002, **shim}
    study = study_of(formula, {"gap": {}, "shim": shim}, lower=0.02, upper=0.08, guard_band=0.001)
    return study, sa.Lot.from_arrays(study, {"gap": np.array(gaps) / 1000}), gaps, sizes


def served(gaps, sizes, lengths, play=lambda difference: difference):
    stacks = [pieces for length in lengths for pieces in combinations_with_replacement(sizes, length)]
    fits = {(sum(pieces), len(pieces)) for pieces in stacks}
    return sum(any(abs(play(gap - total) - 50) <= 29 - 2 * length for total, length in fits) for gap in gaps)


def micrometres(option):
    return [round(1000 * size) for size in option.sizes]


@pytest.mark.parametrize(
    ("shim", "lengths", "play"),
    [
        ({}, [1], int),
        ({"stack": 2}, [1, 2], int),
        ({"per_assembly": 2}, [2], int),
        ({"formula": "abs(gap - shim)"}, [1], abs),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_the_sizes_serve_as_many_as_any(seed, shim, lengths, play):
    study, lot, gaps, sizes = random_case(seed, **shim)
    found = sa.choose_sizes(study, lot, "shim", range(1, 6))
    assert (found.possible, found.bound) == (60, served(gaps, sizes, lengths, play))
    assert [option.kinds for option in found.options] == [1, 2, 3, 4, 5]
    for option in found.options:
        best = max(served(gaps, some, lengths, play) for some in combinations(sizes, option.kinds))
        assert option.assemblies == served(gaps, micrometres(option), lengths, play) == best
        assert (len(set(option.sizes)), option.optimal) == (option.kinds, True)


def test_the_demand_is_that_of_the_nearest_size_that_fits():
    study, lot, gaps, _ = random_case(1)
    (option,) = sa.choose_sizes(study, lot, "shim", 4).options
    nearest = [min((abs(gap - size - 50), size) for size in micrometres(option)) for gap in gaps]
    wanted = Counter(size for distance, size in nearest if distance <= 27)
    assert option.quantities == [wanted[size] for size in micrometres(option)]
    assert option.demand == pytest.approx(np.array(option.quantities) / option.assemblies)


def test_of_sizes_that_serve_as_many_the_nearest_are_taken():
    shim = {"sizes": {"from": 1, "to": 30, "step": 1}}
    study = study_of("gap - shim", {"gap": {}, "shim": shim}, target=0, tolerance=9)
    found = sa.choose_sizes(study, sa.Lot.from_arrays(study, {"gap": [9, 10, 11, 19, 20, 21]}), "shim", [1, 2, 99])
    assert [option.sizes for option in found.options[:2]] == [[15], [10, 20]]
    assert (found.options[2].kinds, found.notes) == (30, ["The catalogue has only 30 sizes."])


def test_a_search_that_did_not_try_every_choice_says_so(monkeypatch):
    study, lot, gaps, sizes = random_case(0, stack=2)
    monkeypatch.setattr(stock, "_MAX_TRIALS", 8)
    one, two = sa.choose_sizes(study, lot, "shim", [1, 2]).options
    assert (one.optimal, two.optimal) == (True, False)
    assert one.assemblies < two.assemblies <= max(served(gaps, pair, [1, 2]) for pair in combinations(sizes, 2))


def test_a_reject_does_not_shift_the_rows_of_other_components():
    components = {"bore": {"nominal": 15, "tolerance": 10}, "pin": {}, "shim": {"sizes": [1, 5]}}
    study = study_of("bore - pin - shim", components, target=0, tolerance=0.1)
    lot = sa.Lot.from_arrays(study, {"bore": [99, 11, 21], "pin": [0, 10, 20]})
    found = sa.choose_sizes(study, lot, "shim", 1)
    assert (found.possible, found.options[0].sizes, found.options[0].assemblies) == (2, [1], 2)


def test_another_catalogue_is_taken_as_stocked_in_full():
    components = {"gap": {}, "coarse": {"sizes": [10, 20]}, "fine": {"sizes": [1, 2, 3]}}
    study = study_of("gap - coarse - fine", components, target=0, tolerance=0.1)
    (option,) = sa.choose_sizes(study, sa.Lot.from_arrays(study, {"gap": [11, 12, 22, 23]}), "fine", 1).options
    assert (option.sizes, option.assemblies) == ([2], 2)


@pytest.mark.parametrize("shim", [{}, {"stack": 2}])
def test_where_nothing_fits_there_is_no_demand(shim):
    study = study_of("gap - shim", {"gap": {}, "shim": {"sizes": [1, 2], **shim}}, target=0, tolerance=0.1)
    found = sa.choose_sizes(study, sa.Lot.from_arrays(study, {"gap": [50]}), "shim", 2)
    assert (found.bound, found.options[0].assemblies, found.options[0].demand) == (0, 0, [0, 0])


@pytest.mark.parametrize(
    ("choose", "kinds", "message"),
    [("gap", 2, "choose 'shim'"), ("shim", 0, "at least 1"), ("shim", [], "at least one")],
)
def test_bad_arguments(choose, kinds, message):
    study, lot, _, _ = random_case(0)
    with pytest.raises(sa.InputError, match=message):
        sa.choose_sizes(study, lot, choose, kinds)
