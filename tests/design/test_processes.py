"""Part costs, against the paper's table and against every combination."""

from itertools import product

import numpy as np
import pytest

import selective_assembly as sa
from experiments.paper import TABLE_2
from selective_assembly.design.processes import allocated_cost, cheapest_first
from tests.support import study_of


def test_the_clutch():
    choice = sa.choose_processes(sa.load_study("clutch"))
    assert list(choice.processes.values()) == ["P3", "P2", "P1", "P3"]
    assert (round(choice.cost, 2), round(100 * choice.saving, 2)) == (18.37, 24.99)
    assert min(trial.cost for trial in choice.trace) == choice.cost


def test_every_cost_of_table_2():
    study = sa.load_study("clutch")
    for component in study.components:
        allocated, printed = TABLE_2[component.name]
        alone = sa.Study(study.name, (component,), ())
        assert allocated_cost(alone) == pytest.approx(allocated, abs=0.0051)
        for process, costs in zip(component.processes, printed, strict=True):
            assert (process.cost(process.min_tolerance), process.cost()) == pytest.approx(costs, abs=0.0051)


def test_a_study_without_processes_is_refused():
    with pytest.raises(sa.InputError, match="No component has processes"):
        sa.choose_processes(study_of("a", "a", lower=0))


def random_study(seed):
    """Three components with processes, some of them in sets, and one without."""
    generator, components = np.random.default_rng(seed), {"free": {}}
    for name in "abc":
        processes = [
            {
                "name": f"P{number}",
                "fixed_cost": generator.uniform(0, 3),
                "tolerance_cost": generator.uniform(0, 0.3),
                "min_tolerance": 0.05 * (number + 1),
                "max_tolerance": 0.05 * (number + 1) + generator.uniform(0, 0.1),
            }
            for number in range(generator.integers(2, 5))
        ]
        per_assembly, allocated = int(generator.integers(1, 4)), generator.choice([0.05, 0.1, 0.17])
        components[name] = {"processes": processes, "per_assembly": per_assembly, "allocated_tolerance": allocated}
    return study_of("free", components, lower=0), {name: components[name] for name in "abc"}


def cost_by_hand(component, process, tolerance=np.inf):
    tolerance = min(tolerance, process["max_tolerance"])
    return component["per_assembly"] * (process["fixed_cost"] + process["tolerance_cost"] / tolerance)


@pytest.mark.parametrize("seed", range(8))
def test_costs_against_every_combination(seed):
    study, components = random_study(seed)
    costs = {
        name: {process["name"]: cost_by_hand(component, process) for process in component["processes"]}
        for name, component in components.items()
    }
    totals = {names: sum(map(dict.get, costs.values(), names)) for names in product(*costs.values())}
    in_order = sorted(totals, key=totals.get)
    assert [tuple(process.name for process in chosen.values()) for chosen in cheapest_first(study)] == in_order

    choice = sa.choose_processes(study)
    allocated = sum(
        min(
            cost_by_hand(component, process, component["allocated_tolerance"])
            for process in component["processes"]
            if process["min_tolerance"] <= component["allocated_tolerance"]
        )
        for component in components.values()
    )
    assert tuple(choice.processes.values()) == in_order[0]
    assert choice.costs == pytest.approx({name: min(by_process.values()) for name, by_process in costs.items()})
    assert (choice.cost, choice.allocated_cost) == pytest.approx((totals[in_order[0]], allocated))
    assert choice.saving == pytest.approx(1 - choice.cost / allocated)
    for name, component in components.items():
        assert choice.tolerances[name] == component["processes"][int(choice.processes[name][1])]["max_tolerance"]
    assert len(choice.trace) == 1 + sum(len(by_process) - 1 for by_process in costs.values())
    assert choice.trace[0].processes == dict.fromkeys("abc", "P0")
    assert [trial.cost for trial in choice.trace] == pytest.approx(
        [totals[tuple(trial.processes.values())] for trial in choice.trace]
    )


def test_an_allocated_tolerance_that_is_lacking_or_too_fine():
    process = {"name": "P", "fixed_cost": 1, "tolerance_cost": 1, "min_tolerance": 0.1, "max_tolerance": 0.2}
    twins = sa.choose_processes(study_of("a", {"a": {"processes": [process, process | {"name": "Q"}]}}, lower=0))
    assert (twins.processes, twins.allocated_cost, twins.saving) == ({"a": "P"}, None, None)
    with pytest.raises(sa.InputError, match="No process holds a's allocated tolerance"):
        sa.choose_processes(study_of("a", {"a": {"processes": [process], "allocated_tolerance": 0.05}}, lower=0))
