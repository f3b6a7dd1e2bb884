"""Stage one of Mahalingam et al. 2021: choose each component's process by part cost."""

from collections.abc import Mapping
from dataclasses import dataclass

from selective_assembly.errors import InputError
from selective_assembly.model.component import Component, Process
from selective_assembly.model.study import Study


@dataclass(frozen=True)
class Trial:
    """One step of the search."""

    processes: dict[str, str]
    cost: float


@dataclass(frozen=True)
class ProcessChoice:
    """Costs are of one assembly's parts. ``saving`` is a fraction, None without allocated tolerances."""

    processes: dict[str, str]
    tolerances: dict[str, float]
    costs: dict[str, float]
    cost: float
    allocated_cost: float | None
    saving: float | None
    trace: list[Trial]


def choose_processes(study: Study) -> ProcessChoice:
    """Univariate search: change one component's process at a time, each at its widest tolerance.

    The cost is a sum over the components, so one pass finds the cheapest combination.
    """
    components = costed_components(study)
    chosen = {each.name: each.processes[0] for each in components}
    trace = [_trial(study, chosen)]
    for component in components:
        for process in component.processes[1:]:
            candidate = chosen | {component.name: process}
            trace.append(_trial(study, candidate))
            if trace[-1].cost < part_cost(study, chosen):
                chosen = candidate
    best = _trial(study, chosen)
    allocated = allocated_cost(study)
    return ProcessChoice(
        processes=best.processes,
        tolerances={name: process.max_tolerance for name, process in chosen.items()},
        costs={name: part_cost(study, {name: process}) for name, process in chosen.items()},
        cost=best.cost,
        allocated_cost=allocated,
        saving=1 - best.cost / allocated if allocated else None,
        trace=trace,
    )


def costed_components(study: Study) -> list[Component]:
    components = [each for each in study.components if each.processes]
    if not components:
        raise InputError("No component has processes to choose from. Add `processes`, as `init clutch` shows.")
    return components


def part_cost(study: Study, processes: Mapping[str, Process]) -> float:
    return sum(each.per_assembly * processes[each.name].cost() for each in study.components if each.name in processes)


def allocated_cost(study: Study) -> float | None:
    """The parts' cost at their allocated tolerances, each by the cheapest process that can hold it."""
    total = 0.0
    for component in costed_components(study):
        if (tolerance := component.allocated_tolerance) is None:
            return None
        # A finer process serves too, at its own widest tolerance.
        able = [each for each in component.processes if each.min_tolerance <= tolerance]
        if not able:
            raise InputError(
                f"No process holds {component.name}'s allocated tolerance of {tolerance:g}. "
                "Widen it, or add a finer process."
            )
        total += component.per_assembly * min(each.cost(min(tolerance, each.max_tolerance)) for each in able)
    return total


def _trial(study: Study, processes: Mapping[str, Process]) -> Trial:
    return Trial({name: process.name for name, process in processes.items()}, part_cost(study, processes))
