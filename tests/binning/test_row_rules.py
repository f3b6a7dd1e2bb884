"""--min-share and --guaranteed, against every assembly and every plan of small lots."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import selective_assembly as sa
from tests.support import bins_of_row, clutch, contents, every_candidate, study_of

FORMULAS = {"a - b": "ab", "a + b - c": "abc", "a * b - c": "abc", "a / b": "ab"}


def small_case(seed):
    """Readings have one decimal, so that many assemblies lie right on a limit."""
    generator = np.random.default_rng(seed)
    text, names = list(FORMULAS.items())[seed % len(FORMULAS)]
    middle, reach = eval(text, dict.fromkeys(names, 2)), generator.integers(4, 14) / 10
    study = study_of(text, names, lower=round(middle - reach, 1), upper=round(middle + reach, 1))

    def lot():
        return sa.Lot.from_arrays(
            study, {name: generator.integers(10, 31, generator.integers(9, 15)) / 10 for name in names}
        )

    def is_good(sizes):
        value = eval(text, {name: Fraction(f"{size:.12g}") for name, size in zip(names, sizes, strict=True)})
        return Fraction(str(study.characteristics[0].lower)) <= value <= Fraction(str(study.characteristics[0].upper))

    return study, lot, is_good


def worth_of_rows(plan, lot, is_good, min_share, guaranteed):
    """For each combination of the plan's bins: what it could build, and its share if it may be built."""
    held = [contents(edges, lot.parts[name].readings) for name, edges in plan.edges.items()]
    quantities, shares = np.zeros((2, *map(len, held)))
    for row in np.ndindex(shares.shape):
        bins = [parts[number] for parts, number in zip(held, row, strict=True)]
        corners = product(*(edges[number : number + 2] for edges, number in zip(plan.edges.values(), row, strict=True)))
        quantities[row] = min(map(len, bins))
        share = np.mean(list(map(is_good, product(*bins)))) if quantities[row] else 0
        shares[row] = share * (all(map(is_good, corners)) if guaranteed else share >= min_share - 1e-12)
    return quantities, shares, [list(map(len, parts)) for parts in held]


def most_by_splitting(shares, counts):
    uses = [
        np.indices(shares.shape)[axis].ravel() == number
        for axis, held in enumerate(counts)
        for number in range(len(held))
    ]
    return -milp(-shares.ravel(), integrality=1, constraints=LinearConstraint(uses, 0, np.concatenate(counts))).fun


RULES = [
    {"min_share": 0.8, "guaranteed": False},
    {"min_share": 1, "guaranteed": False},
    {"min_share": None, "guaranteed": True},
]


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(12))
def test_the_plans_are_the_best_of_all_that_keep_the_rule(seed, rule):
    study, make_lot, is_good = small_case(seed)
    lot = make_lot()
    plan = sa.plan_bins(study, lot, 4, algorithm="exact", **rule)
    quantities, shares, counts = worth_of_rows(plan, lot, is_good, **rule)
    rows = every_candidate(shares.ndim, 4).reshape(-1, shares.ndim, 4).transpose(1, 0, 2)
    assert plan.assemblies == pytest.approx((quantities * shares)[tuple(rows)].sum(axis=1).max())
    assert (plan.optimal, plan.bound) == (True, plan.assemblies)
    split = sa.plan_bins(study, lot, 4, split=True, **rule)
    assert split.assemblies == pytest.approx(most_by_splitting(shares, counts))


@pytest.mark.slow
@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_guaranteed_plan_makes_no_bad_assembly_of_any_lot(seed, split, tmp_path):
    study, make_lot, is_good = small_case(seed)
    lot = make_lot()
    plan = sa.plan_bins(study, lot, 5, guaranteed=True, split=split, binning=("equal-count", "equal-width")[seed % 2])
    sa.save_plan(plan, tmp_path / "plan.json")
    other = make_lot()
    for result, parts in ((plan, lot), (sa.apply_plan(study, other, sa.load_plan(tmp_path / "plan.json")), other)):
        assert result.guaranteed
        assert result.assemblies == result.built
        for row in (row for row in result.rows if row.quantity):
            assert all(map(is_good, product(*bins_of_row(result, parts, row))))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_least_loss_is_among_plans_that_build_nearly_the_most_that_is_sure(seed):
    study, make_lot, is_good = small_case(4 * seed)
    lot = make_lot()
    plan = sa.plan_bins(study, lot, 5, objective="loss", guaranteed=True, algorithm="exact")
    quantities, shares, counts = worth_of_rows(plan, lot, is_good, None, True)
    first, second = (contents(plan.edges[name], lot.parts[name].readings) for name in "ab")
    losses = np.array(
        [[np.square(np.subtract.outer(a, b)).sum() / max(a.size * b.size, 1) for b in second] for a in first]
    )
    rows = tuple(every_candidate(2, 5).reshape(-1, 2, 5).transpose(1, 0, 2))
    built, totals = ((quantities * shares * weights)[rows].sum(axis=1) for weights in (1, losses))
    enough = (built >= 0.95 * built.max()) & (built > 0)
    assert plan.loss == (pytest.approx((totals[enough] / built[enough]).min()) if enough.any() else None)
    for bins in (5, {"a": 5, "b": 6}):
        split = sa.plan_bins(study, lot, bins, objective="spread", guaranteed=True, split=True)
        _, shares, counts = worth_of_rows(split, lot, is_good, None, True)
        assert split.built == split.assemblies == pytest.approx(most_by_splitting(shares, counts))


@pytest.mark.parametrize(
    ("limit", "bins", "known"), [(0.5, 6, (0, 0)), (0.5, 9, (672, 672)), (0.75, 6, (504, 560)), (0.75, 9, (672, 749))]
)
def test_the_clutchs_guaranteed_plans(limit, bins, known):
    plans = [sa.plan_bins(*clutch(limit), bins, guaranteed=True, split=split) for split in (False, True)]
    assert tuple(plan.assemblies for plan in plans) == known
    assert ("No row is sure to be good" in str(plans[0].notes)) == (known == (0, 0))


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.9, 0.999, 1])
def test_no_built_row_is_below_the_least_share_where_shares_are_convolved(share):
    plan = sa.plan_bins(*clutch(0.5), 9, min_share=share, split=True)
    assert plan.assemblies >= 672
    assert min(row.good / row.quantity for row in plan.rows) >= share


@pytest.mark.slow
def test_optimal_edges_make_more_that_is_sure_than_equal_widths(monkeypatch):
    monkeypatch.setattr("selective_assembly.binning.sure_edges._TRIALS", 150)
    study = sa.load_study("hole-shaft")
    plans = [
        sa.plan_bins(study, sa.simulate_lot(study), 9, guaranteed=True, split=True, binning=binning)
        for binning in ("equal-width", "optimal")
    ]
    assert plans[0].assemblies == 911 < plans[1].assemblies
    for row in plans[1].rows:
        hole, shaft = (plans[1].edges[name][number - 1 : number + 1] for name, number in row.bins.items())
        assert 0.018 <= round(hole[0] - shaft[1], 9) <= round(hole[1] - shaft[0], 9) <= 0.024


def test_a_guarantee_covers_the_tolerance_of_a_dimension_that_is_not_sorted():
    def plan(**other):
        dimensions = {"x": {}, "y": other}
        study = study_of("a.x + a.y", {"a": {"sort_by": "x", "dimensions": dimensions}}, lower=0, upper=5.5)
        lot = sa.Lot.from_arrays(study, {"a.x": [1, 2, 4, 5], "a.y": [0, 0, 0, 0]})
        return sa.plan_bins(study, lot, 2, guaranteed=True)

    assert (plan(nominal=0, tolerance=0.5).built, plan(nominal=0, tolerance=1).built) == (4, 2)
    with pytest.raises(sa.InputError, match=r"needs the range of a\.y"):
        plan()


def test_a_guarantee_says_what_it_does_not_cover():
    lot = {"a": np.linspace(0, 1, 20), "b": np.linspace(0, 1, 20)}
    gauged = study_of("a - b", {"a": {"gauge_sigma": 0.05}, "b": {}}, lower=-0.3, upper=0.3)
    plan = sa.plan_bins(gauged, sa.Lot.from_arrays(gauged, lot), 4, guaranteed=True)
    assert "The guarantee holds for the readings" in plan.notes[0]
    assert plan.assemblies < plan.built == 20
    wavy = study_of("sin(9 * a) * b", "ab", lower=-2, upper=2)
    assert "guarantee is not proven" in sa.plan_bins(wavy, sa.Lot.from_arrays(wavy, lot), 2, guaranteed=True).notes[0]


def test_a_saved_plan_leaves_out_the_rows_that_new_limits_make_unsure():
    plan = sa.plan_bins(*clutch(0.75), 9, guaranteed=True, split=True)
    applied = sa.apply_plan(*clutch(0.5), plan)
    assert applied.assemblies == applied.built < plan.built
    assert "not sure to be good" in str(applied.notes)


def test_a_line_is_designed_from_rows_that_keep_the_rule():
    study = sa.load_study("piston")
    free, sure = (sa.design_line(study, 4, size=200, guaranteed=flag).options[0] for flag in (False, True))
    parts = 200 * len(study.places)
    assert sure.assemblies * len(study.places) + sure.surplus + sure.rejects == pytest.approx(parts)
    assert sure.cost_per_good is None or sure.cost_per_good >= free.cost_per_good


def test_the_summary_gives_the_worst_row_and_names_the_options(run):
    assert "Its worst row is 74." in (text := run("plan hole-shaft --bins 9 --split").stdout)
    assert "--min-share or --guaranteed" in text
    assert "Guaranteed: in every row" in run("plan hole-shaft --bins 9 --guaranteed --out plan").stdout
    assert run("apply hole-shaft --seed 2 --plan plan/plan.json --json")["guaranteed"]
    assert "from 0 to 1" in run("plan hole-shaft --min-share 99", status=2).stderr
