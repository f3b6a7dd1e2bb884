"""The most good assemblies: quick methods first, and dearer ones only while a gap to the bound remains."""

from collections.abc import Callable
from functools import partial

import numpy as np

from selective_assembly.assignment.patience import Patience
from selective_assembly.matching.bounds import upper_bound
from selective_assembly.matching.budget import Budget, gap_share
from selective_assembly.matching.goals import Goodness
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.construction import construct
from selective_assembly.matching.methods.large_neighbourhood import large_neighbourhood_search
from selective_assembly.matching.methods.meet_in_the_middle import rows_from_spares
from selective_assembly.matching.methods.pairs import most_pairs
from selective_assembly.matching.methods.reassignment import Reassignment
from selective_assembly.matching.methods.set_packing import SetPacking
from selective_assembly.matching.methods.tabu import PartTabuSearch
from selective_assembly.matching.wild_parts import instance_of, ordinary_parts

_COLUMNS_A_SECOND = 50_000  # assemblies that may be listed, for each second of the time limit
_MOST_COLUMNS = 2_000_000
_MANY_ROWS = 200  # with more, the relaxation of all assemblies takes seconds, so quick gains are taken first
_WORTHWHILE = 1000  # a gain of less than one in so many rows is not worth a wait
_TRY_SECONDS = 0.1  # the work of one try at a few more rows, by tabu search or set packing
_FEW_TRIES = 20  # in vain, to which the patience falls as a lot grows past many rows
_FORGETTING = 0.3  # the weight of a method's last try in its record of gains
_LEAST_GAIN = 0.05  # is added to each, so that no method is given up


def most_rows(instance: Instance, budget: Budget) -> tuple[PartRows, int]:
    """Good rows, and a proven bound on how many any matching has, up to those wanted."""
    if len(instance.places) == 1:
        rows = instance.good_rows(np.arange(instance.possible)[:, None])
        return rows, len(rows)
    rows = instance.no_rows
    if instance.places == (0, 1):
        rows, proven = most_pairs(instance, budget.deadline)
        rows = rows[: instance.wanted]
        if proven:
            return rows, len(rows)
    bound = upper_bound(instance)
    ordinary = ordinary_parts(instance)
    wild_parts = sum(instance.counts) - sum(map(len, ordinary))
    by_component = zip(ordinary, instance.places_of, strict=True)
    if wild_parts and all(len(parts) >= len(places) for parts, places in by_component):
        # Wild readings would mislead the search and loosen its bound. Each can add one assembly at most.
        values = instance.part_of(ordinary).values
        found, most = most_rows(instance_of(instance.acceptance, values, instance.wanted), budget.portion(3 / 4))
        rows, bound = max(rows, instance.from_part(ordinary, found), key=len), min(bound, most + wild_parts)
    elif len(rows) < bound:
        rows = max(rows, construct(instance, bound, budget), key=len)
    if len(rows) < bound and not budget.deadline.passed:
        rows = Reassignment(instance, instance.completed(rows), budget).most(bound)
    if instance.has_sets and _idle_tries(rows, bound, budget):
        rows = _by_tabu_search(PartTabuSearch(instance, Goodness(), budget), rows, bound, extra=bound)
    rows = _by_meeting_in_the_middle(instance, rows, bound, budget.portion(1 / 4))
    if len(rows) > _MANY_ROWS:
        rows = _persist(instance, rows, bound, budget.portion(1 / 4))
    if len(rows) < bound:
        rows, bound = _by_set_packing(instance, rows, bound, budget)
    return _persist(instance, rows, bound, budget), bound


def _idle_tries(rows: PartRows, bound: int, budget: Budget) -> int:
    """How many tries in vain the gap is worth."""
    seconds = 0.0 if budget.deadline.passed else gap_share(len(rows), bound) * budget.seconds
    tries = int(seconds / _TRY_SECONDS)
    # A large lot's bound is seldom near, so its gap promises less. But a few tries cost little.
    return min(tries, max(tries * _MANY_ROWS // (len(rows) + 1), _FEW_TRIES))


def _by_meeting_in_the_middle(instance: Instance, rows: PartRows, bound: int, budget: Budget) -> PartRows:
    while _idle_tries(rows, bound, budget) and len(more := rows_from_spares(instance, rows, budget)):
        rows = np.vstack([rows, more[:1]])
    return rows


def _by_set_packing(instance: Instance, rows: PartRows, bound: int, budget: Budget) -> tuple[PartRows, int]:
    most = int(min(_COLUMNS_A_SECOND * budget.seconds, _MOST_COLUMNS))
    instance = Instance(instance.acceptance, instance.values, bound)
    packing = SetPacking.of(instance, most, budget.portion(1 / 2))
    return (rows, bound) if packing is None else packing.most(rows, budget.portion(3 / 4))


def _persist(instance: Instance, rows: PartRows, bound: int, budget: Budget) -> PartRows:
    """Take turns at tabu search and large-neighbourhood search, until none has gained for a while."""
    if not _idle_tries(rows, bound, budget):
        return rows
    methods: list[Callable[[PartRows], PartRows]] = [large_neighbourhood_search(instance, budget).step]
    if instance.has_sets:
        methods.append(large_neighbourhood_search(instance, budget, nearby=True).step)
    methods.append(partial(_by_tabu_search, PartTabuSearch(instance, Goodness(), budget), bound=bound, extra=1))
    # A method's turn comes more often the more it has lately gained.
    gains, patience = np.ones(len(methods)), Patience(len(rows))
    while patience.idle < _idle_tries(rows, bound, budget):
        turn, before = budget.generator.choice(len(methods), p=gains / gains.sum()), len(rows)
        rows = methods[turn](rows)
        gains[turn] += _FORGETTING * (len(rows) - before + _LEAST_GAIN - gains[turn])
        patience.record(len(rows), patience.mark // _WORTHWHILE + 1)
    return rows


def _by_tabu_search(tabu: PartTabuSearch, rows: PartRows, bound: int, extra: int) -> PartRows:
    """Add up to ``extra`` rows of spare parts and swap until they are good. Where that fails, add fewer."""
    instance = tabu.instance
    while (extra := min(extra, bound - len(rows))) and not tabu.budget.deadline.passed:
        found = instance.good_rows(tabu.improve(instance.completed(rows, len(rows) + extra), _TRY_SECONDS / 2))
        if len(found) < len(rows) + extra:
            extra = max(extra // 4, 1) if extra > 1 else 0
        rows = max(found, rows, key=len)
    return rows
