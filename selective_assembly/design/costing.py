"""Choose processes and a bin count by the cost of a good assembly."""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.special import stdtrit

from selective_assembly.arrays import Array
from selective_assembly.binning.solving import Settings, quick_rows, set_up
from selective_assembly.binning.sweep import DEFAULT_BINS, BinCounts, bin_counts
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.design.processes import allocated_cost, costed_components, part_cost
from selective_assembly.design.simulated_line import Line
from selective_assembly.design.simulation import simulate_lot
from selective_assembly.errors import InputError, check_count
from selective_assembly.limits import MAX_PARTS
from selective_assembly.model.component import Process
from selective_assembly.model.edges import place_edges
from selective_assembly.model.study import Study, require_limits
from selective_assembly.parallel import Progress, run_all
from selective_assembly.scoring.acceptance import Acceptance

_FEW = 64  # process combinations that are all tried
_MOST = 512
_BATCH = 16
_TRAINING_SIZE = 20_000
_SCORED_ASSEMBLIES = 100_000


@dataclass(frozen=True)
class Option:
    """Means over simulated lots. ``interval`` holds the true ``cost_per_good`` with 95 % confidence.

    A cost per good assembly is None where there are none to divide by. ``surplus`` and ``rejects`` count parts.
    """

    processes: dict[str, str]
    bins: int
    part_cost: float
    assemblies: float
    cost_per_good: float | None
    interval: tuple[float | None, float | None]
    surplus: float
    rejects: float
    edges: dict[str, list[float]]
    rows: list[dict[str, int]]


@dataclass(frozen=True, repr=False)
class Design:
    """``options`` come cheapest first. ``baseline`` is unsorted assembly at the allocated tolerances."""

    options: list[Option]
    baseline: Option | None
    size: int
    lots: int
    notes: list[str]

    def saving(self, option: Option) -> float | None:
        """A fraction of the baseline's cost per good assembly."""
        if self.baseline is None or not self.baseline.cost_per_good or option.cost_per_good is None:
            return None
        return 1 - option.cost_per_good / self.baseline.cost_per_good

    def __repr__(self) -> str:
        best = self.options[0]
        return f"Design({len(self.options)} options, cheapest {best.processes} with {best.bins} bins)"


@dataclass(frozen=True)
class _Terms:
    size: int
    lots: int
    seed: int
    sorting_cost: float
    bin_cost: float


def design_line(
    study: Study,
    bins: BinCounts = DEFAULT_BINS,
    *,
    size: int = 1000,
    sorting_cost: float = 0.0,
    bin_cost: float = 0.0,
    seed: int = DEFAULT_SEED,
    n_jobs: int = 1,
    progress: Progress | None = None,
) -> Design:
    """Plan each process combination and bin count on one large lot, and cost it on fresh lots of ``size``.

    ``sorting_cost`` is for each part of a sorted component, and ``bin_cost`` for each of its bins in each lot.
    Of more than 64 combinations, those whose parts alone cost more than the best option are left out.
    """
    require_limits(study)
    for name, cost in (("sorting", sorting_cost), ("bin", bin_cost)):
        if not 0 <= cost < math.inf:
            raise InputError(f"The {name} cost must be a number of at least 0, not {cost}.")
    size = check_count("size", size, 1, MAX_PARTS // 10 // max(each.per_assembly for each in study.components))
    lots = min(max(_SCORED_ASSEMBLIES // size, 10), 2000)
    terms = _Terms(size, lots, check_count("seed", seed, 0), sorting_cost, bin_cost)
    counts = bin_counts(study, bins)
    total = math.prod(len(each.processes) for each in costed_components(study))
    baseline = _baseline(study, terms)
    remaining = _cheapest_first(study)
    options: list[Option] = []
    tried, best = 0, math.inf
    while tried < _MOST:
        batch = list(islice(remaining, _FEW if total <= _FEW else _BATCH))
        if not (batch := [each for each in batch if part_cost(study, each) < best]):
            break
        tasks = [(study, each, counts, terms) for each in batch]
        options += [option for own in run_all(_options_for, tasks, n_jobs, progress) for option in own]
        tried, best = tried + len(batch), min(map(_rank, options))[0]
    notes = []
    if tried < total:
        beaten = tried < _MOST or part_cost(study, next(remaining)) >= best
        notes.append(
            f"The cheapest {tried:,} of {total:,} process combinations were tried. "
            + ("The parts alone of any other cost more than the best option." if beaten else "Another may be better.")
        )
    if free := [each.name for each in study.components if not each.processes]:
        notes.append(f"These components have no processes, so their parts cost nothing here: {', '.join(free)}.")
    return Design(sorted(options, key=_rank), baseline, size, lots, notes)


def _rank(option: Option) -> tuple[float, float, int]:
    return math.inf if option.cost_per_good is None else option.cost_per_good, option.part_cost, option.bins


def _cheapest_first(study: Study) -> Iterator[dict[str, Process]]:
    ranked = {each.name: sorted(each.processes, key=Process.cost) for each in costed_components(study)}

    def chosen(ranks: tuple[int, ...]) -> dict[str, Process]:
        return {name: own[rank] for (name, own), rank in zip(ranked.items(), ranks, strict=True)}

    waiting = [(0.0, (0,) * len(ranked), 0)]
    while waiting:
        _, ranks, last = heapq.heappop(waiting)
        yield chosen(ranks)
        # Raising only the last raised component or a later one reaches each combination once.
        for index, own in list(enumerate(ranked.values()))[last:]:
            if ranks[index] + 1 < len(own):
                dearer = (*ranks[:index], ranks[index] + 1, *ranks[index + 1 :])
                heapq.heappush(waiting, (part_cost(study, chosen(dearer)), dearer, index))


def _made_to(study: Study, tolerances: Mapping[str, float]) -> Study:
    components = (each.made_to(tolerances[each.name]) if each.name in tolerances else each for each in study.components)
    return replace(study, components=tuple(components))


def _baseline(study: Study, terms: _Terms) -> Option | None:
    if (cost := allocated_cost(study)) is None:
        return None
    made = _made_to(study, {each.name: each.allocated_tolerance or 0.0 for each in costed_components(study)})
    line = Line(Acceptance.for_lot(made, simulate_lot(made, seed=terms.seed)), terms.size, terms.lots, terms.seed)
    edges = [np.array(each.band(each.sort_index)) for each in made.components]
    return _score(line, {}, cost, edges, np.zeros((1, len(edges)), dtype=int), terms)


def _options_for(
    study: Study, processes: Mapping[str, Process], counts: list[int | Mapping[str, int]], terms: _Terms
) -> list[Option]:
    made = _made_to(study, {name: each.max_tolerance for name, each in processes.items()})
    lot = simulate_lot(made, _TRAINING_SIZE, terms.seed)
    line = Line(Acceptance.for_lot(made, lot), terms.size, terms.lots, terms.seed)
    names = {name: each.name for name, each in processes.items()}
    options = []
    for count in counts:
        edges = place_edges(made, lot, count, "equal-count")
        for component, own in zip(made.components, edges, strict=True):
            if component.edges is None:
                # The outer bins must take any later part that is not a reject.
                own[[0, -1]] = component.sort_dimension.band
        rows = quick_rows(set_up(made, lot, edges, Settings()), terms.seed)
        options.append(_score(line, names, part_cost(study, processes), edges, rows[np.argsort(rows[:, 0])], terms))
    return options


def _score(
    line: Line, processes: dict[str, str], parts: float, edges: list[Array], rows: Array, terms: _Terms
) -> Option:
    study = line.acceptance.study
    good, surplus, rejects = line.run(edges, rows)
    cost = terms.size * parts + sum(
        terms.sorting_cost * terms.size * each.per_assembly + terms.bin_cost * (len(own) - 1)
        for each, own in zip(study.components, edges, strict=True)
        if len(own) > 2
    )
    mean = float(good.mean())
    margin = float(stdtrit(len(good) - 1, 0.975) * good.std(ddof=1) / math.sqrt(len(good)))
    low, middle, high = (cost / count if count > 0 else None for count in (mean + margin, mean, mean - margin))
    return Option(
        processes=processes,
        bins=max(map(len, edges)) - 1,
        part_cost=parts,
        assemblies=mean,
        cost_per_good=middle,
        interval=(low, high),
        surplus=surplus,
        rejects=rejects,
        edges={name: own.tolist() for name, own in zip(study.names, edges, strict=True)},
        rows=[dict(zip(study.names, row, strict=True)) for row in (rows + 1).tolist()],
    )
