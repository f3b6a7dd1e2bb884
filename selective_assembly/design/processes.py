"""Stage one of Mahalingam et al. 2021: choose each component's process by part cost."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from selective_assembly.errors import InputError
from selective_assembly.model.component import Component, Process
from selective_assembly.model.study import Study


@dataclass(frozen=True)
class Trial:
    """One step of the search: each component's process, and the cost of one assembly's parts."""

    processes: dict[str, str]
    cost: float


@dataclass(frozen=True)
class ProcessChoice:
    """The cheapest processes. Mappings are by component, and costs are for one assembly.

    Attributes:
        processes: Their names.
        tolerances: The widest ± tolerance of each.
        costs: Of each component's parts.
        cost: Their sum.
        allocated_cost: The same at the allocated tolerances. None if a component with processes has none.
        saving: A fraction of ``allocated_cost``.
        trace: The steps of the search.
    """

    processes: dict[str, str]
    tolerances: dict[str, float]
    costs: dict[str, float]
    cost: float
    allocated_cost: float | None
    saving: float | None
    trace: list[Trial] = field(repr=False)


def choose_processes(study: Study) -> ProcessChoice:
    """Choose each component's cheapest process, with every process at its widest tolerance.

    The cost is a sum over the components, so one pass finds the cheapest combination.

    Args:
        study: What is assembled. At least one component has ``processes``.

    Returns:
        The processes whose parts cost least. Surplus and bad assemblies are not counted; ``design_line`` does that.

    Example:
        >>> import selective_assembly as sa
        >>> round(sa.choose_processes(sa.load_study("clutch")).cost, 2)  # as in Mahalingam et al.
        18.37
    """
    components = costed_components(study)
    chosen = {component.name: component.processes[0] for component in components}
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
    """The components that have processes. A study with none is refused."""
    components = [component for component in study.components if component.processes]
    if not components:
        raise InputError("No component has processes to choose from. Add `processes`, as `init clutch` shows.")
    return components


def part_cost(study: Study, processes: Mapping[str, Process]) -> float:
    """The cost of one assembly's parts of the components named, each process at its widest tolerance."""
    return sum(study.components[study.index(name)].per_assembly * process.cost() for name, process in processes.items())


def allocated_cost(study: Study) -> float | None:
    """The parts' cost at their allocated tolerances, each by the cheapest process that can hold it."""
    total = 0.0
    for component in costed_components(study):
        if (tolerance := component.allocated_tolerance) is None:
            return None
        # A finer process serves too, at its own widest tolerance.
        able = [process for process in component.processes if process.min_tolerance <= tolerance]
        if not able:
            raise InputError(
                f"No process holds {component.name}'s allocated tolerance of {tolerance:g}. "
                "Widen it, or add a finer process."
            )
        total += component.per_assembly * min(process.cost(min(tolerance, process.max_tolerance)) for process in able)
    return total


def cheapest_first(study: Study) -> Iterator[dict[str, Process]]:
    """Every combination of processes in order of part cost. They are made as needed: there may be billions."""
    ranked = {component.name: sorted(component.processes, key=Process.cost) for component in costed_components(study)}

    def chosen(ranks: tuple[int, ...]) -> dict[str, Process]:
        return {name: processes[rank] for (name, processes), rank in zip(ranked.items(), ranks, strict=True)}

    waiting = [(0.0, (0,) * len(ranked), 0)]
    while waiting:
        _, ranks, last_raised = heapq.heappop(waiting)
        yield chosen(ranks)
        # Raising only the last raised component or a later one reaches each combination once.
        for index, processes in list(enumerate(ranked.values()))[last_raised:]:
            if ranks[index] + 1 < len(processes):
                dearer = (*ranks[:index], ranks[index] + 1, *ranks[index + 1 :])
                heapq.heappush(waiting, (part_cost(study, chosen(dearer)), dearer, index))


def _trial(study: Study, processes: Mapping[str, Process]) -> Trial:
    return Trial({name: process.name for name, process in processes.items()}, part_cost(study, processes))
