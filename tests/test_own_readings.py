"""Verdicts and proofs against exact fractions, whatever else the lot holds and whatever its unit."""

import itertools
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import selective_assembly as sa
from tests.support import contents, study_of

WILD = [Fraction(text) for text in ("9.9e37", "-9.9e37", "1e9", "99999", "10017")]
LOSSES = {"high": lambda values: -min(values), "low": max, "equal": lambda v: max(v) - min(v), "least-total": sum}
SHIMS = [Fraction(size, 100) for size in (1, 2, 4)]
# The components' parts in an assembly, a formula, its twin on fractions, and the power of the unit in its value.
KINDS = {
    "pairs": ({"a": 1, "b": 1}, "a - b", lambda a, b: a - b, 1),
    "ratios": ({"a": 1, "b": 1}, "a / b * 100", lambda a, b: a / b * 100, 0),
    "triples": ({"a": 1, "b": 1, "c": 1}, "a + c - b", lambda a, b, c: a + c - b, 1),
    "a pole": ({"a": 1, "b": 1, "c": 1}, "c / (a - b)", lambda a, b, c: c / (a - b), 0),
    "a range": ({"a": 3}, "max(a) - min(a)", lambda *a: max(a) - min(a), 1),
    "a total": ({"a": 2, "b": 1}, "sum(a) - 2 * b", lambda a, other, b: a + other - 2 * b, 1),
    "one shim": ({"a": 1, "shim": 1}, "a - shim", lambda a, shim: a - shim, 1),
    "shimmed pairs": ({"a": 1, "b": 1, "shim": 1}, "a - b - shim", lambda a, b, shim: a - b - shim, 1),
}
BINNED = ["pairs", "ratios", "triples", "a pole"]


@dataclass(frozen=True)
class Case:
    kind: str
    readings: dict
    lower: Fraction
    upper: Fraction
    aim: str
    unit: int = 1

    def value(self, sizes):
        """None where it is undefined or outside the limits."""
        try:
            value = KINDS[self.kind][2](*sizes)
        except ZeroDivisionError:
            return None
        return value if self.lower <= value <= self.upper else None

    def assemblies(self):
        """Each as its parts and their sizes."""
        choices = [
            [((), (size,)) for size in SHIMS]
            if name == "shim"
            else [
                (tuple((name, index) for index in chosen), tuple(self.readings[name][index] for index in chosen))
                for chosen in itertools.combinations(range(len(self.readings[name])), count)
            ]
            for name, count in KINDS[self.kind][0].items()
        ]
        for choice in itertools.product(*choices):
            yield frozenset(sum((parts for parts, _ in choice), ())), sum((sizes for _, sizes in choice), ())

    def optimum(self):
        """The most good assemblies, and their least loss."""
        good = [(parts, value) for parts, sizes in self.assemblies() if (value := self.value(sizes)) is not None]

        def best(start, used, values):
            found = [(-len(values), LOSSES[self.aim](values) if values else 0)]
            for index, (parts, value) in enumerate(good[start:], start + 1):
                if not parts & used:
                    found.append(best(index, used | parts, [*values, value]))
            return min(found)

        count, loss = best(0, frozenset(), [])
        return -count, loss

    def study_and_lot(self):
        components, formula, _, power = KINDS[self.kind]
        keys = {name: {"per_assembly": count} for name, count in components.items()}
        if "shim" in keys:
            keys["shim"] = {"sizes": [float(size * self.unit) for size in SHIMS]}
        limits = {"lower": float(self.lower * self.unit**power), "upper": float(self.upper * self.unit**power)}
        study = study_of(formula, keys, aim=self.aim, **limits)
        readings = {name: [float(size * self.unit) for size in sizes] for name, sizes in self.readings.items()}
        return study, sa.Lot.from_arrays(study, readings)


@cache
def case_of(kind, seed):
    """Readings in hundredths, and limits that some assemblies lie right on."""
    generator = np.random.default_rng([seed, len(kind)])
    readings = {
        name: [Fraction(int(size), 100) for size in generator.integers(1001, 1012, 3 * count + seed % 2)]
        for name, count in KINDS[kind][0].items()
        if name != "shim"
    }
    case = Case(kind, readings, Fraction(-(10**9)), Fraction(10**9), list(LOSSES)[seed % 4])
    values = sorted(value for _, sizes in case.assemblies() if (value := case.value(sizes)) is not None)
    lower, upper = (round(values[int(len(values) * share)], 4) for share in (0.3, 0.65))
    return replace(case, lower=lower, upper=upper)


def with_wild_parts(case, seed):
    """In one component, or the same code in all of them, so that two can cancel."""
    generator = np.random.default_rng(seed)
    names = list(case.readings) if seed % 3 == 0 else [generator.choice(list(case.readings))]
    wild = WILD[generator.integers(len(WILD))]
    return replace(case, readings={name: sizes + [wild] * (name in names) for name, sizes in case.readings.items()})


def variants(kind, seed):
    case = case_of(kind, seed)
    wild = with_wild_parts(case, seed)
    return [case, replace(case, unit=1000), wild, replace(wild, unit=1000)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(LOSSES)))
@pytest.mark.parametrize("kind", KINDS)
def test_picks_and_proofs_are_those_of_exact_arithmetic(kind, seed):
    for case in variants(kind, seed):
        picks, (count, loss) = sa.match_parts(*case.study_and_lot()), case.optimum()
        for sizes in zip(*(parts.readings for parts in picks.parts.values()), strict=True):
            assert case.value([Fraction(str(size)) / case.unit for size in sizes]) is not None
        assert (picks.assemblies, picks.optimal) == (count, True)
        expected = float(loss) * case.unit ** KINDS[kind][3] * (-1 if case.aim == "high" else 1)
        for aim in picks.aims:
            assert aim.optimal
            assert aim.value == aim.bound == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", BINNED)
def test_a_plans_shares_are_those_of_exact_arithmetic(kind, seed):
    for case in variants(kind, seed):
        study, lot = case.study_and_lot()
        plan = sa.plan_bins(study, lot, 2)
        for row in (row for row in plan.rows if row.quantity):
            bins = [contents(plan.edges[name], lot.parts[name].readings)[n - 1] for name, n in row.bins.items()]
            exact = ([Fraction(str(size)) / case.unit for size in sizes] for sizes in itertools.product(*bins))
            share = np.mean([case.value(sizes) is not None for sizes in exact])
            assert row.good == pytest.approx(share * row.quantity)


@pytest.mark.slow
@pytest.mark.parametrize("wild", [-9.9e37, 99999.0])
@pytest.mark.parametrize(
    ("formula", "components", "size"),
    [
        ("a - b", {"a": {}, "b": {}}, 2000),
        ("a + b - c - 10", {"a": {}, "b": {}, "c": {}}, 600),
        ("max(a) - min(a) + 0.01", {"a": {"per_assembly": 4}}, 600),
        ("a - 10 - shim", {"a": {}, "shim": {"sizes": [-0.1, 0.0, 0.1]}}, 600),
    ],
)
def test_a_part_that_fits_nothing_changes_no_proof_in_a_large_lot(formula, components, size, wild):
    study = study_of(formula, components, lower=-0.02, upper=0.02, aim="low")
    generator = np.random.default_rng(size)
    readings = {name: generator.normal(10, 0.03, size).round(3) for name in components if name != "shim"}
    plain, spoilt = (
        sa.match_parts(study, sa.Lot.from_arrays(study, lot), count=size // 5, time_limit=4)
        for lot in (readings, readings | {"a": np.append(readings["a"], wild)})
    )
    assert (plain.assemblies, plain.bound) == (spoilt.assemblies, spoilt.bound)
    assert plain.aims[0].bound == pytest.approx(spoilt.aims[0].bound, abs=1e-9)
    assert wild in spoilt.leftovers["a"].readings
    assert np.abs(spoilt.values["y"]).max() <= 0.02 + 1e-12


@pytest.mark.slow
def test_overloads_in_two_components_leave_the_bound_near():
    study, generator = study_of("a + b - c", "abc", target=10.05, tolerance=0.002), np.random.default_rng(1)
    readings = {name: generator.normal(10, 0.05, 3000).round(4) for name in "abc"}
    plain = sa.match_parts(study, sa.Lot.from_arrays(study, readings), time_limit=2)
    readings |= {name: np.append(readings[name], 9.9e37) for name in "ac"}
    spoilt = sa.match_parts(study, sa.Lot.from_arrays(study, readings), time_limit=2)
    assert 0.98 * plain.assemblies <= spoilt.assemblies <= spoilt.bound <= plain.bound + 2


@pytest.mark.parametrize("unit", [1, 1000, 1e-3])
@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("degrees(acos((b + c) / a))", 0),
        ("sqrt(a - b - c)", 0),
        ("(a - b - c) ** 0.5 + b / c", 0.5),
        ("asin(-(b + c) / a) + 2", 2 - np.pi / 2),
        ("1 / (a - b - c)", None),
        ("log(b + c - a)", None),
        ("(b + c - a) / (a - b - c)", None),
    ],
)
def test_a_domain_includes_its_end_and_a_pole_is_undefined_in_any_unit(formula, value, unit):
    study = study_of(formula, "abc", upper=5, target=0)
    lot = sa.Lot.from_arrays(
        study, {name: [round(size * unit, 9)] for name, size in zip("abc", (0.3, 0.1, 0.2), strict=True)}
    )
    picks = sa.match_parts(study, lot)
    assert picks.values["y"].tolist() == ([] if value is None else [pytest.approx(value, abs=1e-6)])
    assert sa.plan_bins(study, lot, 1).assemblies == picks.assemblies


def test_a_zero_among_parallel_resistances_gives_zero():
    study = study_of("1 / sum(1 / r)", {"r": {"per_assembly": 2}}, upper=1)
    assert sa.match_parts(study, sa.Lot.from_arrays(study, {"r": [0, 50, 60, 70]})).values["y"].tolist() == [0]


def test_an_open_ended_grade_does_not_loosen_the_other_cells_of_a_chart():
    def fits(last_edge):
        components = {"bore": {"edges": [10.0, 10.01, 10.02, last_edge]}, "pin": {"edges": [9.97, 9.98, 9.99, 10.0]}}
        chart = sa.select_fit_chart(study_of("bore - pin", components, lower=0.01, upper=0.03), "pin")
        return [cell.fits for cell in chart.cells]

    assert fits(10.03) == [[2], [3], []] == fits(1e30)


@pytest.mark.parametrize("components", ["ab", "abc"])
def test_one_wild_cost_does_not_hide_the_least_total(components):
    generator = np.random.default_rng(3)
    keys = {name: {"sort_by": "x", "dimensions": {"x": {}, "cost": {}}} for name in components}
    characteristics = {
        "gap": {"formula": "a.x - b.x", "lower": -0.5, "upper": 0.5},
        "cost": {"formula": "a.cost * b.cost", "aim": "least-total"},
    }
    study = sa.Study.from_mapping({"components": keys, "characteristics": characteristics})
    readings = {f"{name}.{key}": generator.uniform(1, 3, 12).round(2) for name in components for key in ("x", "cost")}
    totals = []
    for cost in (1e3, 9.9e37):
        readings["a.cost"][0] = cost
        (aim,) = sa.match_parts(study, sa.Lot.from_arrays(study, readings), count=6).aims
        assert aim.optimal
        totals.append(aim.value)
    assert totals[0] == pytest.approx(totals[1])


@pytest.mark.parametrize("wild", [9.9e37, 99999.0])
def test_a_wild_spare_or_fitted_piece_leaves_the_sizes_apart(wild):
    components = {
        "valve": {"sort_by": "gap", "dimensions": {"gap": {}, "old": {}}},
        "shim": {"sizes": [2.0, 2.025, 2.05], "fitted": "valve.old"},
    }
    study = study_of("valve.gap + valve.old - shim", components, lower=0.145, upper=0.155)
    readings = {"valve.gap": [0.175, 0.15, 0.2, 0.15], "valve.old": [2.0, 2.0, 2.0, wild], "shim": [wild, 2.05]}
    picks = sa.match_parts(study, sa.Lot.from_arrays(study, readings))
    assert picks.parts["shim"].readings.tolist()[:3] == [2.025, 2.0, 2.05]
    assert [(purchase.size, purchase.quantity) for purchase in picks.buy["shim"]] == [(2.025, 1)]
    assert wild in picks.leftovers["shim"].readings


def test_a_wild_reading_does_not_upset_the_allowance_for_a_gauge():
    study = study_of("a - b", {"a": {"gauge_sigma": 0.3}, "b": {}}, lower=-1, upper=1)
    readings = dict(zip("ab", np.random.default_rng(1).normal(10, 1, (2, 600)), strict=True))
    plain = sa.plan_bins(study, sa.Lot.from_arrays(study, readings), 3)
    readings["a"][readings["a"].argmax()] = 9.9e37
    assert sa.plan_bins(study, sa.Lot.from_arrays(study, readings), 3).assemblies == pytest.approx(
        plain.assemblies, abs=4
    )


@pytest.mark.parametrize("objective", ["spread", "loss"])
def test_a_wild_part_that_can_be_left_out_does_not_blunt_a_plans_proof(objective):
    edges = [0, 1, 2, 3, 4, 5]
    generator = np.random.default_rng(2)
    readings = {name: generator.uniform(0, 5, 60).round(2) for name in "abc"}
    values = []
    for last in (1e3, 1e30):
        components = {"a": {"edges": [*edges, last]}, "b": {"edges": edges}, "c": {"edges": edges}}
        study = study_of("a + b - c", components, target=2.5, tolerance=1)
        lot = sa.Lot.from_arrays(study, readings | {"a": np.append(readings["a"], [last] * 3)})
        plan = sa.plan_bins(study, lot, objective=objective, split=True)
        assert plan.optimal
        values.append(plan.value)
    assert values[0] == pytest.approx(values[1], rel=1e-6)
