"""The suites never change, and their references hold."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import selective_assembly as sa
from selective_assembly.benchmarking import compare, suite
from selective_assembly.benchmarking.digests import text_digest
from selective_assembly.benchmarking.identity import describe_case
from selective_assembly.benchmarking.instances import suite_costs, suite_lot
from selective_assembly.problems.bin_combination import objective_of
from tests.support import every_candidate, study_of

cases_of = cache(suite)
FUNCTIONS = {"sqrt": np.sqrt, "acos": np.arccos, "degrees": np.degrees}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("version", "digest"), [("assembly-1", "4e5e9ca7f3d912dd"), ("assignment-1", "f8681a3632ddbb78")]
)
def test_a_version_keeps_its_parts_bins_limits_and_costs(version, digest):
    """Results are cited by version. If this fails, undo the change, or make a new version beside this one."""
    lines = [
        f"{case.name}: {name} = {text}"
        for case in cases_of(version)
        for name, text in describe_case(case, stored=True).settings.items()
        if name not in ("optimum", "reference")
    ]
    assert text_digest("\n".join(sorted(lines))) == digest


@pytest.mark.parametrize("version", ["assembly-1", "assignment-1"])
def test_each_plan_attains_its_reference(version):
    for case in cases_of(version):
        reference = case.reference
        assert case.problem.evaluate(np.array(reference.candidate))[0] == pytest.approx(reference.value, rel=1e-8)
        assert reference.bound <= reference.value
        if reference.kind == "proven":
            assert case.problem.pareto_front().item() == case.optimum == reference.value == reference.bound


def good_share(study, bins, generator, draws):
    """Of assemblies drawn from these bins, each of them dimension by part, by Python's own reading of the formulas."""
    sizes = {}
    for component, parts in zip(study.components, bins, strict=True):
        drawn = parts[:, generator.integers(parts.shape[1], size=draws)]
        for dimension, readings in zip(component.dimensions, drawn, strict=True):
            sizes[dimension.label.replace(".", "_")] = readings
    good = np.ones(draws, dtype=bool)
    for limit in study.characteristics:
        with np.errstate(invalid="ignore"):
            values = eval(limit.text.replace("piston.", "piston_"), dict(FUNCTIONS), sizes)
        good &= (values >= (-np.inf if limit.lower is None else limit.lower)) & (values <= limit.upper)
    return good.mean()


def test_drawn_assemblies_bear_out_each_reference():
    generator = np.random.default_rng(1)
    for case in cases_of("assembly-1"):
        bins, total = objective_of(case.problem).bins, 0
        contents = [
            np.split(values, np.cumsum(sizes)[:-1], axis=1)
            for values, sizes in zip(bins.values, bins.sizes, strict=True)
        ]
        for row in np.reshape(case.reference.candidate, (len(contents), -1)).T:
            chosen = [component[index] for component, index in zip(contents, row, strict=True)]
            total += min(parts.shape[1] for parts in chosen) * good_share(bins.study, chosen, generator, 8000)
        assert total == pytest.approx(-case.reference.value, rel=0.015), case.name


def test_the_suites_span_what_they_promise():
    shapes = {
        version: [case.problem.blocks for case in cases_of(version)] for version in ("assembly-1", "assignment-1")
    }
    components, bins = np.transpose([(len(shape), shape[0]) for shape in shapes["assembly-1"]])
    assert (len(bins), components.min(), components.max(), bins.min(), bins.max()) == (24, 3, 12, 7, 30)
    assert len(shapes["assignment-1"]) == 16
    assert set(map(len, shapes["assignment-1"])) == {3, 4, 5}
    assert not any(objective_of(case.problem).sampled for case in cases_of("assembly-1"))


@pytest.mark.parametrize(
    ("scatter", "skew", "kurtosis"),
    [({}, 0, 0), ({"shape": "uniform"}, 0, -1.2), ({"shape": "skewed", "skew": -0.8}, -0.8, 1.5 * 0.8**2)],
)
def test_parts_fall_as_the_study_says(scatter, skew, kurtosis):
    study = study_of("a", {"a": {"nominal": 5, "simulate": {"sigma": 0.1, "offset": 0.02, **scatter}}}, upper=6)
    readings = suite_lot("any", study, 40_000).parts["a"].readings
    assert (readings.mean(), readings.std()) == pytest.approx((5.02, 0.1), abs=0.002)
    assert (stats.skew(readings), stats.kurtosis(readings)) == pytest.approx((skew, kurtosis), abs=0.15)


def test_the_planted_plan_is_the_only_optimum():
    values = np.sort(sa.AssignmentProblem(suite_costs("any", "planted", 3, 4)).evaluate(every_candidate(3, 4))[:, 0])
    assert values[0] < values[1]


def test_a_comparison_measures_from_the_shipped_reference():
    case = next(case for case in cases_of("assembly-1") if case.reference.kind == "best known")
    comparison = compare(case, ["hs"], 1, budget=20)
    assert comparison.references[case.name] == case.reference
    assert comparison.grid.cases[0].suite == "assembly-1"


def test_the_command_takes_a_suite_and_files_of_costs(run):
    costs = suite_costs("any", "uniform", 3, 4)
    Path("small.txt").write_text("3\n4 4 4\n" + " ".join(map(str, costs.ravel())))
    rows = run("compare small.txt --suite assignment --algorithms ga --seeds 1 --budget 20 --jobs 1 --json")["runs"]
    least = min(costs[tuple(candidate.reshape(3, 4))].sum() for candidate in every_candidate(3, 4))
    assert (rows[0]["case"], rows[0]["optimum"], rows[0]["optimum_kind"]) == ("small.txt", least, "proven")
    assert [row["optimum"] for row in rows[1:]] == [case.reference.value for case in cases_of("assignment-1")]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "nothing to compare on"),
        ("--suite asembly", "Did you mean 'assembly'"),
        ("--suite assembly --bins 5", "--bins is for a study"),
        ("--suite assembly --size 50", "--size is for a study"),
        ("clutch --objective yield,yield", "at most once"),
    ],
)
def test_the_command_refuses_what_it_could_not_follow(run, words, message):
    assert message in run(f"compare {words}", 2).stderr
