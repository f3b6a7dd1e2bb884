import pytest

import selective_assembly as sa
from experiments.paper import TABLE_2
from selective_assembly.design.processes import allocated_cost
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
