"""Kits whose stacks are found directly, targets without limits, ties, and a rotor's disc."""

from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.matching.catalogue.subset_sum import SubsetSum, TotalWindow
from tests.support import study_of


@pytest.fixture
def directly(monkeypatch):
    for limit in ("_FEW_STACKS", "MAX_STACKS"):
        monkeypatch.setattr(f"selective_assembly.matching.catalogue.kits.{limit}", 0)


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_total_is_that_of_all_subsets(seed):
    generator = np.random.default_rng(seed)
    sizes = np.sort(generator.integers(1, (12, 3000)[seed % 2], 11))[::-1]
    search = SubsetSum(sizes)
    for count in range(1, 13):
        totals = np.array([sum(subset) for subset in combinations(sizes, count)], dtype=int)
        ideal = int(generator.normal(sizes.mean() * count, sizes.std()))
        window = TotalWindow(ideal - generator.integers(20), ideal, ideal + generator.integers(20))
        inside = totals[(totals >= window.lower) & (totals <= window.upper)]
        pieces, is_exact = search.nearest(count, window)
        assert is_exact
        assert (pieces is None) == (not len(inside))
        if len(inside):
            assert (len(set(pieces)), abs(sizes[pieces].sum() - ideal)) == (count, np.abs(inside - ideal).min())


def kit(seed):
    generator = np.random.default_rng(seed)
    return generator.integers(50, 900, 9), int(generator.integers(300, 2500))


def totals_of(units, most):
    return [(count, sum(subset)) for count in range(1, most + 1) for subset in combinations(units.tolist(), count)]


@pytest.mark.parametrize("seed", range(15))
def test_a_kit_gives_the_fewest_pieces_and_then_the_nearest(directly, seed):
    units, target = kit(seed)
    study = study_of("2 * block", {"block": {"stack": 5, "tolerance": 0.01}}, target=target / 50, tolerance=0.2)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"block": units / 100}))
    fitting = [
        (count, abs(total - target)) for count, total in totals_of(units, 5) if abs(total - target) + count <= 10
    ]
    assert (picks.assemblies, picks.optimal) == (bool(fitting), True)
    if fitting:
        assert (len(picks.pieces["block"][0]), abs(round(50 * picks.values["y"][0]) - target)) == min(fitting)
        assert picks.proven[-1] == "target"


@pytest.mark.slow
@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_target_with_no_limits_means_the_nearest(request, seed, listed):
    if not listed:
        request.getfixturevalue("directly")
    units, target = kit(seed)
    study = study_of("block", {"block": {"stack": 4}}, target=target / 100)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"block": units / 100}))
    found = round(100 * picks.aims[0].value), len(picks.pieces["block"][0])
    assert found == min((abs(total - target), count) for count, total in totals_of(units, 4))
    assert (picks.aims[0].aim, picks.aims[0].optimal) == ("nearest", True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_hosts_that_share_a_kit_claim_no_more_than_the_whole_list_shows(seed, request):
    units, _ = kit(seed)
    study = study_of("block - slot", {"slot": {}, "block": {"stack": 3}}, lower=-0.15, upper=0.15)
    slots = np.random.default_rng(seed).integers(300, 1300, 3) / 100
    lot = sa.Lot.from_arrays(study, {"slot": slots, "block": units / 100})
    whole = sa.match_parts(study, lot)
    request.getfixturevalue("directly")
    found = sa.match_parts(study, lot)
    assert whole.assemblies - 1 <= found.assemblies <= whole.assemblies <= found.bound
    assert "pieces" not in found.proven or found.moves == whole.moves
    sources = [piece.source for stack in found.pieces["block"] for piece in stack]
    assert len(set(sources)) == len(sources)


def test_a_set_of_gauge_blocks_is_neither_refused_nor_called_wild(run):
    blocks = [1.0005, *np.arange(1001, 1010) / 1000, *np.arange(101, 150) / 100, *np.arange(1, 50) / 2, 25, 50, 75, 100]
    Path("kit.csv").write_text("id,block\n" + "".join(f"K{number},{size}\n" for number, size in enumerate(blocks)))
    Path("kit.toml").write_text(
        '[components.block]\nstack = 8\n[characteristics.h]\nformula = "block"\ntarget = 178.3865\ntolerance = 0.0001'
    )
    result = run("match kit.toml --parts kit.csv")
    assert "move 5," in result.stdout  # the four decimals take three blocks, and 175 takes two
    assert "the fewest in a stack" in result.stdout.partition("Proven optimal")[2].splitlines()[0]
    assert ("--count" in result.stdout, "most assemblies" in result.stdout, result.stderr) == (True, False, "")


def test_an_overload_code_in_a_kit_is_still_wild():
    study = study_of("block", {"block": {"stack": 2}}, upper=9)
    assert "9999" in sa.Lot.from_arrays(study, {"block": [*np.arange(101, 120) / 100, 5, 9999]}).notes[0]


@pytest.mark.parametrize(("aim", "formula"), [("low", "gap - shim"), ("high", "shim - gap")])
@pytest.mark.parametrize("bought", [False, True])
def test_one_gap_beyond_all_shims_does_not_spoil_the_others(aim, formula, bought):
    sizes, limit = [round(1 + step / 20, 2) for step in range(13)], {"lower" if aim == "low" else "upper": 0}
    study = study_of(formula, {"gap": {}, "shim": {"sizes": sizes} if bought else {}}, aim=aim, **limit)
    lot = sa.Lot.from_arrays(study, {"gap": [1.31, 1.42, 1.55, 2.3]} | ({} if bought else {"shim": sizes}))
    assert sa.match_parts(study, lot).parts["shim"].readings.tolist() == [1.3, 1.4, 1.55, 1.6]


def test_plain_parts_come_nearest_to_a_target_without_limits():
    study = study_of("a + b", "ab", target=10)
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, {"a": [1, 4, 7], "b": [9.5, 0, 6, 2, 20]}))
    assert (picks.values["y"].tolist(), picks.aims[0].value) == ([10.5, 10, 9], 1)


MASSES = [50.4, 49.1, 51.2, 49.8, 50.9, 48.7, 50.1, 49.5]


def test_the_discs_own_unbalance_counts_and_is_shown(run):
    sums = np.array(list(permutations(MASSES))) @ np.exp(2j * np.pi * np.arange(8) / 8)
    Path("parts.csv").write_text(
        "component,dimension,id,value\nhub,mass,H,3\nhub,at,H,40\n"
        + "".join(f"blade,,B{n},{mass}\n" for n, mass in enumerate(MASSES))
    )
    hub = (
        '[components.hub]\nsort_by = "mass"\ndimensions = {mass = {}, at = {}}\n[components.blade]\nper_assembly = 8\n'
    )
    Path("rotor.toml").write_text(
        hub + '[characteristics.u]\nformula = "unbalance(blade, disc=hub.mass, angle=hub.at)"\naim = "low"'
    )
    (aim,) = run("match rotor.toml --parts parts.csv --out out --json")["aims"]
    assert aim["value"] == pytest.approx(np.abs(sums + 3 * np.exp(1j * np.radians(40))).min())
    assert "u (disc),u (disc angle)" in Path("out/picks.csv").read_text()
    assert 'transform="rotate(-50.0)"' in Path("out/report.html").read_text()


def test_a_disc_that_is_written_wrongly_is_pointed_out():
    blades = {"blade": {"per_assembly": 400}}
    with pytest.warns(UserWarning, match="has 402 positions.*disc=3"):
        study_of("unbalance(blade, 3, 40)", blades, aim="low")
    for formula in ("unbalance(blade, disc=3)", "unbalance(blade, disk=3, angle=0)"):
        with pytest.raises(sa.InputError, match="both `disc` and `angle`"):
            study_of(formula, blades, aim="low")
