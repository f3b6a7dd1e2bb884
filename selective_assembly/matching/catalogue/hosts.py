"""Decide which measured parts go together, where an assembly has several."""

import math
from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.bipartite import maximum_matching
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.catalogue.allotment import OBJECTIVES, Allotment, Allotter
from selective_assembly.matching.catalogue.dealing import dealt, set_aside
from selective_assembly.matching.catalogue.fillings import Fillings
from selective_assembly.matching.catalogue.pieces import count_pieces
from selective_assembly.model.symmetry import interchangeable

_MOST_RIVALS = 20_000  # every possible host goes into the programme if there are no more than these
_MOST_FOR_TARGET = 1_000  # and so many, if three or more parts go together and only the target is to gain
_MOST_TRIALS = 60_000_000  # of a filling in a host, in going through every possible host
_TRIALS_A_SECOND = 30_000_000  # likewise for the graph of two measured places, for each second that is left
_ROUNDS = 8  # of dealing and allotting, at most
_AIM_ROUNDS = 40  # likewise, with an aim
_AIM_PATIENCE = 4  # of those that may gain nothing in a row


def best_allotment(fillings: Fillings, possible: int, count: int, budget: Budget) -> Allotment:
    """Allot at most ``count`` of the ``possible`` assemblies. ``proven`` and ``bound`` hold for any hosts."""
    hosts, deadline = fillings.hosts_in_order(possible), budget.deadline
    if len(fillings.parts) < 2:
        return Allotter(fillings, hosts, count, deadline).best()
    possible_hosts = math.prod(map(len, fillings.parts))
    trials = possible_hosts * len(fillings)
    few = trials <= _MOST_TRIALS and possible_hosts <= _MOST_RIVALS
    by_graph = not few and len(fillings.parts) == 2 and trials <= _TRIALS_A_SECOND * deadline.left
    # Dealing cannot be cut short, and might leave a small graph no time.
    graph_first = by_graph and trials <= _MOST_TRIALS and fillings.parts[0] is not fillings.parts[1]
    pairs, found = _most_pairs(fillings, count, deadline) if graph_first else (None, [])
    dealing = deadline.portion(0.3 if few or by_graph else 0.9)
    best = _by_dealing(fillings, hosts, count, budget.generator, dealing)
    bound, proven = count, 0
    only_target_left = _evident(fillings, best, count) == OBJECTIVES.index("target")
    too_dear = only_target_left and len(fillings.parts) > 2 and possible_hosts > _MOST_FOR_TARGET
    if few and not too_dear and not deadline.passed:
        exact = Allotter(fillings, _every_host(fillings), count, deadline, rivals=True).best()
        best = min(exact, best, key=lambda allotment: allotment.score(fillings))
        bound, proven = exact.bound, exact.proven
    elif by_graph:
        start = best.hosts if dealing.passed else None  # it was cut short to leave time for the graph
        if not graph_first and len(best.hosts) < count:
            pairs, found = _most_pairs(fillings, count, deadline)
        bound = count if pairs is None else min(count, len(pairs))
        if found and len(found[0].hosts) > len(best.hosts):
            start = pairs
        if start is not None and not deadline.passed:
            hosts = fillings.completed(start, possible)
            found.append(_by_dealing(fillings, hosts, count, budget.generator, deadline.portion(0.8)))
        best = min([best, *found], key=lambda allotment: allotment.score(fillings))
    return replace(best, bound=bound, proven=max(proven, _evident(fillings, best, bound)))


def _by_dealing(
    fillings: Fillings, hosts: Array, count: int, generator: np.random.Generator, deadline: Deadline
) -> Allotment:
    """Deal the parts to suit the fillings, allot pieces to the hosts that result, and go round again."""
    aims = fillings.goal.aims
    rounds = _ROUNDS if fillings.any_on_hand else 1
    if aims:
        rounds = _AIM_ROUNDS
    found: list[Allotment] = []
    scores: list[tuple[float, ...]] = []
    while not found or (len(found) < rounds and not deadline.passed):
        wanted = set_aside(fillings, len(hosts), found[-1] if found else None, generator)
        if aiming := bool(aims and found and len(found[-1].hosts)):
            fillings.goal.refocus(fillings.aimed_at(found[-1].hosts, found[-1].chosen.filling), generator)
            # The aims come before the purchases, but the count may rest on pieces on hand. So each has its turn.
            if len(found) % 2 and fillings.for_sale.any():
                wanted[:] = -1
        hosts = dealt(fillings, hosts, wanted, generator, deadline.portion(0.5), aiming=aiming)
        found.append(Allotter(fillings, hosts, count, deadline.portion(0.25 if aims else 1)).best())
        scores.append(found[-1].score(fillings))
        # Coming nearer the targets is not worth another round.
        last_gain = min(range(len(scores)), key=lambda turn: scores[turn][:-1])
        if len(scores) - last_gain > (_AIM_PATIENCE if aims else 1):
            break
    return found[scores.index(min(scores))]


def _every_host(fillings: Fillings) -> Array:
    """Every host that has no part twice; and of orders that cannot matter, only the rising one."""
    hosts = np.indices(list(map(len, fillings.parts))).reshape(len(fillings.parts), -1).T
    kept = np.diff(np.sort(fillings.parts_used(hosts)[0], axis=1), axis=1).all(axis=1)
    follows = interchangeable(fillings.study)
    for position, place in enumerate(fillings.measured):
        if follows[place]:
            kept &= hosts[:, position] > hosts[:, position - 1]
    return np.asarray(hosts[kept])


def _most_pairs(fillings: Fillings, count: int, deadline: Deadline) -> tuple[Array | None, list[Allotment]]:
    """The largest matching of the parts that some filling serves. It is a bound, and of two components an answer."""
    seconds = np.arange(len(fillings.parts[1]))

    def served_with(firsts: Array) -> Array:
        hosts = np.stack(np.broadcast_arrays(firsts[:, None], seconds), axis=-1)
        return fillings.can_serve(hosts)

    pairs = maximum_matching(served_with, (len(fillings.parts[0]), len(seconds)), deadline.portion(0.8))
    if pairs is None or not len(pairs) or fillings.parts[0] is fillings.parts[1]:
        return pairs, []
    return pairs, [Allotter(fillings, pairs, count, deadline.portion(0.5)).best()]


def _evident(fillings: Fillings, allotment: Allotment, bound: int) -> int:
    """How many of the objectives are proven by counting alone: every place takes at least one piece."""
    if len(allotment.hosts) < bound:
        return 0
    shelves = fillings.shelves.values()
    lacking = sum(max(bound * shelf.component.per_assembly - shelf.on_hand.sum(), 0) for shelf in shelves)
    bought, moved = count_pieces(fillings, allotment.hosts, allotment.pieces)
    single = fillings.pieces[allotment.chosen.filling].sum() == bound * len(fillings.filled)
    met = {
        "assemblies": True,
        "aim": not fillings.goal.aims,
        "bought": bought == lacking,
        "moved": not moved or (single and not any(shelf.seats for shelf in shelves)),
        "pieces": single,
        "target": False,
    }
    return [met[objective] for objective in OBJECTIVES].index(False)
