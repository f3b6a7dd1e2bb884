"""Choose processes and a bin count by the cost of a good assembly."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice, takewhile

import numpy as np
from scipy.special import stdtrit

from selective_assembly.arrays import Array
from selective_assembly.binning.solving import PlanSettings, quick_rows, set_up
from selective_assembly.binning.sweep import DEFAULT_BINS, BinCounts, bin_counts
from selective_assembly.defaults import DEFAULT_SEED, DEFAULT_SIZE
from selective_assembly.design.options import Design, Option
from selective_assembly.design.processes import allocated_cost, cheapest_first, costed_components, part_cost
from selective_assembly.design.simulated_line import Line
from selective_assembly.design.simulation import simulate_lot
from selective_assembly.errors import InputError, check_count
from selective_assembly.limits import MAX_NUMBER, MAX_PARTS
from selective_assembly.model.bins import Bins
from selective_assembly.model.component import Process
from selective_assembly.model.decimals import decimals_for
from selective_assembly.model.edges import place_edges
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study, aim_notes, require_limits, require_measured
from selective_assembly.parallel import Progress, run_all
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import Averages
from selective_assembly.scoring.gauge import Gauge
from selective_assembly.scoring.row_rule import RowJudge, RowRule


@dataclass(frozen=True)
class _CostingSettings:
    all_tried: int = 64  # so many process combinations are all tried
    most_tried: int = 512  # of more, the cheapest are, up to so many
    batch: int = 16  # tried side by side, before the best so far rules others out
    training_size: int = 20_000  # assemblies' worth of parts, on which edges and rows are found
    scored_assemblies: int = 100_000  # over all the fresh lots; a yield is then right to about 0.3 %
    fewest_lots: int = 10  # for an interval that means something
    most_lots: int = 2000
    runs_of_lots: int = 10  # whose means give the interval, where lots share their surplus
    edge_figures: int = 4  # of the tolerance's width, to which edges are rounded
    least_share: float = 0.01  # a row that makes less of its assemblies good is not built


_SETTINGS = _CostingSettings()


@dataclass(frozen=True)
class _Terms:
    """The settings of ``design_line`` that hold for every option alike."""

    size: int
    lots: int
    seed: int
    sorting_cost: float
    bin_cost: float
    carry: int
    rule: RowRule


def design_line(
    study: Study,
    bins: BinCounts = DEFAULT_BINS,
    *,
    size: int = DEFAULT_SIZE,
    sorting_cost: float = 0.0,
    bin_cost: float = 0.0,
    carry: int = 0,
    min_share: float | None = None,
    guaranteed: bool = False,
    seed: int = DEFAULT_SEED,
    n_jobs: int = 1,
    progress: Progress | None = None,
) -> Design:
    """Plan each process combination and bin count on one large lot, and cost it on fresh lots.

    Of more than 64 combinations, those whose parts alone cost more than the best option are left out.

    Args:
        study: What is assembled. At least one component has ``processes``, and all can be simulated.
        bins: A count, several counts to try, or a count for each component.
        size: Assemblies' worth of parts in a lot.
        sorting_cost: For each part of a component that has more than one bin.
        bin_cost: For each bin of such a component, in each lot.
        carry: Each bin keeps up to so many parts for the next lot. The rest of a lot's surplus is scrapped.
        min_share, guaranteed: Which rows may be built, as for ``plan_bins``. Unsorted assembly is not held to them.
        seed: One seed gives one result.
        n_jobs: Processes to work in, or -1 for all cores.
        progress: Called with the tasks done and the tasks in all.

    Returns:
        The options, the cheapest for a good assembly first, and unsorted assembly to compare them with.
    """
    require_limits(study)
    require_measured(study)
    for name, cost in (("sorting", sorting_cost), ("bin", bin_cost)):
        if not 0 <= cost < MAX_NUMBER:
            raise InputError(f"The {name} cost must be a number of at least 0 and below {MAX_NUMBER:g}, not {cost}.")
    largest_set = max(component.per_assembly for component in study.components)
    size = check_count("size", size, 1, MAX_PARTS // _SETTINGS.fewest_lots // largest_set)
    lots = min(max(_SETTINGS.scored_assemblies // size, _SETTINGS.fewest_lots), _SETTINGS.most_lots)
    terms = _Terms(
        size,
        lots,
        check_count("seed", seed, 0),
        sorting_cost,
        bin_cost,
        check_count("carry", carry, 0, MAX_PARTS),
        RowRule.checked(study, min_share, guaranteed),
    )
    counts = bin_counts(study, bins)
    baseline = _baseline(study, terms)
    options, notes = _try_combinations(study, counts, terms, n_jobs, progress)
    if free := [component.name for component in study.components if not component.processes]:
        notes.append(f"These components have no processes, so their parts cost nothing here: {', '.join(free)}.")
    notes += _slow_bins(options, terms) + aim_notes(study) + _gauge_warnings(study, options[0], terms.seed)
    notes += _rule_notes(study, options[0], terms)
    return Design(options, baseline, size, lots, notes, terms.carry)


def _try_combinations(
    study: Study, counts: list[int | Mapping[str, int]], terms: _Terms, n_jobs: int, progress: Progress | None
) -> tuple[list[Option], list[str]]:
    """The options in order, and a note if some combinations were not tried."""
    total = math.prod(len(component.processes) for component in costed_components(study))
    options: list[Option] = []
    tried, best = 0, math.inf
    # A good assembly costs at least its parts.
    promising = takewhile(lambda processes: part_cost(study, processes) < best, cheapest_first(study))
    batch_size = total if total <= _SETTINGS.all_tried else _SETTINGS.batch
    while (batch := list(islice(promising, batch_size))) and tried < _SETTINGS.most_tried:
        for found in run_all(_options_for, [(study, chosen, counts, terms) for chosen in batch], n_jobs, progress):
            options += found
        options.sort(key=_rank)
        tried, best = tried + len(batch), _rank(options[0])[0]
    if tried == total:
        return options, []
    rest = "Another may be better." if batch else "The parts alone of any other cost more than the best option."
    return options, [f"The cheapest {tried:,} of {total:,} process combinations were tried. {rest}"]


def _rank(option: Option) -> tuple[float, float, int]:
    return math.inf if option.cost_per_good is None else option.cost_per_good, option.part_cost, option.bins


def _made_to(study: Study, tolerances: Mapping[str, float]) -> Study:
    components = (
        component.made_to(tolerances[component.name]) if component.name in tolerances else component
        for component in study.components
    )
    return replace(study, components=tuple(components))


def _as_made(study: Study, option: Option) -> Study:
    tolerances = {
        component.name: process.max_tolerance
        for component in study.components
        for process in component.processes
        if process.name == option.processes[component.name]
    }
    return _made_to(study, tolerances)


def _gauge_warnings(study: Study, option: Option, seed: int) -> list[str]:
    made = _as_made(study, option)
    return Gauge(made, simulate_lot(made, seed=seed)).warnings


def _rule_notes(study: Study, best: Option, terms: _Terms) -> list[str]:
    if not terms.rule:
        return []
    if not best.rows:
        return ["No option has a row that may be built. That takes more bins, finer processes or wider limits."]
    made = _as_made(study, best)
    bins = Bins(made, simulate_lot(made, seed=terms.seed), [np.array(best.edges[name]) for name in made.names])
    built = "are sure to be good" if terms.rule.guaranteed else f"have a share of at least {terms.rule.min_share:g}"
    note = f"The options build only rows that {built}. Unsorted assembly is not held to that."
    return [note, *RowJudge(terms.rule, Averages(bins, "random")).notes]


def _slow_bins(options: list[Option], terms: _Terms) -> list[str]:
    """A note if the bins' stock settles too slowly.

    That stock is a random walk, which takes about 0.4 carry² / (its parts a lot) lots to forget its start.
    """
    settling = 0.4 * terms.carry**2 * max(option.bins for option in options) / terms.size
    if 2 * settling <= terms.lots / _SETTINGS.runs_of_lots:
        return []
    return [
        f"Bins that keep {terms.carry:,} parts take about {settling:,.0f} lots to settle, and {terms.lots:,} were "
        "simulated. A steady line may cost a little less, and the intervals may be too narrow."
    ]


def _margin(good: Array, terms: _Terms) -> float:
    """Half the 95 % interval of the lots' mean. Lots that share surplus are dependent, but long runs hardly are."""
    means = np.array([run.mean() for run in np.array_split(good, _SETTINGS.runs_of_lots)]) if terms.carry else good
    return float(stdtrit(len(means) - 1, 0.975) * means.std(ddof=1) / math.sqrt(len(means)))


def _line_for(study: Study, tolerances: Mapping[str, float], terms: _Terms) -> tuple[Line, Lot]:
    """A line that makes its parts to these tolerances, and a lot to plan it on."""
    made = _made_to(study, tolerances)
    lot = simulate_lot(made, _SETTINGS.training_size, terms.seed)
    return Line(Acceptance.for_lot(made, lot), terms.size, terms.lots, terms.seed, terms.carry), lot


def _baseline(study: Study, terms: _Terms) -> Option | None:
    if (cost := allocated_cost(study)) is None:
        return None
    tolerances = {component.name: component.allocated_tolerance or 0.0 for component in costed_components(study)}
    line, lot = _line_for(study, tolerances, terms)
    ends = [edges[[0, -1]] for edges in _lasting_edges(line.study, lot, 1)]
    return _score(line, {}, cost, ends, np.zeros((1, len(ends)), dtype=int), terms)


def _options_for(
    study: Study, processes: Mapping[str, Process], counts: list[int | Mapping[str, int]], terms: _Terms
) -> list[Option]:
    line, lot = _line_for(study, {name: process.max_tolerance for name, process in processes.items()}, terms)
    names = {name: process.name for name, process in processes.items()}
    options = []
    for count in counts:
        edges = _lasting_edges(line.study, lot, count)
        rows = quick_rows(set_up(line.study, lot, edges, PlanSettings(rule=terms.rule)), terms.seed)
        options.append(_score(line, names, part_cost(study, processes), edges, rows[np.argsort(rows[:, 0])], terms))
    return options


def _lasting_edges(study: Study, lot: Lot, count: int | Mapping[str, int]) -> list[Array]:
    """Equal-count edges for all later lots: short, and with outer bins that take any part that is no reject."""
    lasting = []
    for component, edges in zip(study.components, place_edges(study, lot, count, "equal-count"), strict=True):
        if component.edges is None:
            lower, upper = component.sort_dimension.band or edges[[0, -1]]
            if not component.sort_dimension.resolution:
                edges = np.round(edges, decimals_for(upper - lower, _SETTINGS.edge_figures))
            edges = np.clip([lower, *edges[1:-1], upper], lower, upper)
        lasting.append(edges)
    return lasting


def _score(
    line: Line, processes: dict[str, str], assembly_cost: float, edges: list[Array], rows: Array, terms: _Terms
) -> Option:
    study, run = line.study, line.run(edges, rows)
    # Unsorted assembly has no choice but to build its one row.
    worthwhile = (run.good.sum(axis=0) > _SETTINGS.least_share * run.built.sum(axis=0)) | (len(rows) == 1)
    good = run.good[:, worthwhile].sum(axis=1)
    lot_cost = terms.size * assembly_cost + sum(
        terms.sorting_cost * terms.size * component.per_assembly + terms.bin_cost * (len(component_edges) - 1)
        for component, component_edges in zip(study.components, edges, strict=True)
        if len(component_edges) > 2
    )
    mean, margin = float(good.mean()), _margin(good, terms)
    low, middle, high = (lot_cost / count if count > 0 else None for count in (mean + margin, mean, mean - margin))
    return Option(
        processes=processes,
        bins=max(map(len, edges)) - 1,
        part_cost=assembly_cost,
        assemblies=mean,
        cost_per_good=middle,
        interval=(low, high),
        surplus=max(run.usable - int(run.built[:, worthwhile].sum()) * len(study.places), 0) / terms.lots,
        rejects=run.rejects / terms.lots,
        edges={name: component_edges.tolist() for name, component_edges in zip(study.names, edges, strict=True)},
        rows=[dict(zip(study.names, row, strict=True)) for row in (rows[worthwhile] + 1).tolist()],
    )
