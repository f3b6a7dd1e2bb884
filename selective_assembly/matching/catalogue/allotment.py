"""Choose an option for as many hosts as possible, by the objectives in their order."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.highs import linear_columns
from selective_assembly.assignment.lexicographic import least_in_order
from selective_assembly.errors import InputError
from selective_assembly.matching.catalogue.fillings import Fillings, HostOptions
from selective_assembly.matching.catalogue.greedy import PRICES, allot_greedily
from selective_assembly.matching.catalogue.grouping import MAX_OPTIONS, group_hosts, likeliest
from selective_assembly.matching.catalogue.pieces import count_pieces
from selective_assembly.matching.catalogue.programme import PieceProgramme
from selective_assembly.matching.catalogue.single_pieces import assign_pieces, count_blocks
from selective_assembly.matching.catalogue.thresholds import MAX_TIES, TiedThresholds, weighed
from selective_assembly.matching.goals import TIE_WEIGHT
from selective_assembly.scoring.deviation import target_scales

OBJECTIVES = ("assemblies", "aim", "bought", "moved", "pieces", "target")

_MOST_LISTED = 20_000_000  # options held in memory
_MOST_QUICK = 10_000  # options in a programme of single pieces, beyond which a linear assignment is quicker
_GRACE = 0.3  # seconds that a first answer may take even when none are left
_ENUMERATION_GRACE = 1.0  # likewise for listing the options; a host that is not reached goes unserved
_LOSS_DECIMALS = 9  # weighed losses that agree in so many are equal


@dataclass(frozen=True)
class Allotment:
    """Good assemblies, each a host with a filling."""

    hosts: Array  # assembly by measured place
    chosen: HostOptions  # ``host`` is the row among the hosts that were offered
    pieces: list[Array]  # for each filled place, the pieces' sizes: assembly by piece, filled up with -1
    proven: int  # how many of OBJECTIVES, from the first, are proven met as well as those hosts allow
    bound: int  # on the assemblies from those hosts

    def score(self, fillings: Fillings) -> tuple[float, ...]:
        """A cost for each objective in turn. The lesser score is the better allotment."""
        aimed = zip(fillings.goal.aims, fillings.aimed_at(self.hosts, self.chosen.filling), strict=True)
        losses = [aim.loss(values) / aim.scatter for aim, values in aimed if len(values)]
        return (
            -len(self.hosts),
            round(sum(losses), _LOSS_DECIMALS),
            *count_pieces(fillings, self.hosts, self.pieces),
            int(fillings.pieces[self.chosen.filling].sum()),
            float(self.chosen.distance.sum()),
        )

    def in_lot_order(self) -> "Allotment":
        """The allotment in the order of the first measured component's parts, which is how they lie on the bench."""
        order = np.argsort(self.hosts[:, 0] if self.hosts.size else self.chosen.host)
        pieces = [sizes[order] for sizes in self.pieces]
        return replace(self, hosts=self.hosts[order], chosen=self.chosen[order], pieces=pieces)


@dataclass(frozen=True)
class Allotter:
    """Allots at most ``count`` assemblies to these hosts. Hosts that are ``rivals`` may have parts in common."""

    fillings: Fillings
    hosts: Array
    count: int
    deadline: Deadline
    rivals: bool = False

    def best(self) -> Allotment:
        enumeration_due = Deadline(self.deadline.moment + _ENUMERATION_GRACE)
        options = self._options(enumeration_due)
        all_hosts_reached = not enumeration_due.passed
        spans, provable = self._following_aims(options)
        spans = list(map(self._leaning, spans))
        found = [self._within(spans[0]), *(self._within(span) for span in spans[1:] if not self._late().passed)]
        if len(found) < len(spans):
            provable = min(provable, OBJECTIVES.index("bought"))
        best = self._least(found)
        bound, proven = self.count, 0
        if all_hosts_reached:
            bound = min(self._hosts_served(options), best.bound if provable else self.count)
            proven = min(provable, *(allotment.proven for allotment in found))
        return replace(best, proven=max(proven, 1) if len(best.hosts) == bound else proven, bound=bound)

    def _leaning(self, options: HostOptions) -> HostOptions:
        """The options with the aims as a last part of their distances, so that those break the ties that are left."""
        aims, distance = self.fillings.goal.aims, options.distance
        if not (aims and len(options)):
            return options
        weight = TIE_WEIGHT if target_scales(self.fillings.study) else 1.0
        for aim, values in zip(aims, self.fillings.aimed_at(self.hosts[options.host], options.filling), strict=True):
            if aim.sides:
                distance = distance + weight * aim.leaning(values, values.min(), values.max())
        return replace(options, distance=distance)

    def _late(self) -> Deadline:
        return Deadline(self.deadline.moment + _GRACE)

    def _least(self, found: list[Allotment]) -> Allotment:
        return min(found, key=lambda allotment: allotment.score(self.fillings)) if len(found) > 1 else found[0]

    def _within(self, options: HostOptions) -> Allotment:
        fillings, found = self.fillings, [self._bought_outright(options)]
        if not len(options) or not (self.rivals or fillings.any_on_hand):
            return replace(found[0], proven=len(OBJECTIVES))
        # The greedy pass knows no rivals, and only stacks make a second price worth trying.
        prices = () if self.rivals else PRICES[: fillings.pieces.max()]
        for price in prices:
            deadline = Deadline.after(self._late().left / 3 + _GRACE / 3)
            chosen, pieces = allot_greedily(fillings, self.hosts, options, self.count, price, deadline)
            found.append(Allotment(self.hosts[chosen.host], chosen, pieces, 0, self.count))
        if (solved := self._by_programme(options)) is None:
            return self._least(found)
        better = solved if solved.proven == len(OBJECTIVES) else self._least([solved, *found])
        return replace(better, proven=solved.proven, bound=solved.bound)

    def _options(self, deadline: Deadline) -> HostOptions:
        fillings, runs, total = self.fillings, [], 0
        for run in fillings.options(self.hosts, deadline):
            runs.append(run if fillings.any_on_hand or fillings.goal.aims else fillings.plainest(run))
            if (total := total + len(runs[-1])) > _MOST_LISTED:
                raise InputError(
                    "So many sizes fit each assembly that they cannot all be weighed. "
                    "Narrow the limits, use fewer sizes, or divide the lot."
                )
        return HostOptions.joined(runs)

    def _hosts_served(self, options: HostOptions) -> int:
        return min(self.count, int(np.count_nonzero(np.diff(options.host, prepend=-1))))

    def _following_aims(self, options: HostOptions) -> tuple[list[HostOptions], int]:
        """Sets of options that serve the aims best, and how many objectives that leaves provable."""
        fillings, proofs = self.fillings, list[bool]()
        if not any(aim.sides for aim in fillings.goal.aims) or not len(options):
            return [options], len(OBJECTIVES)
        allotter = replace(self, deadline=self._late().portion(0.6))

        def least_total(allowed: Array, *, buying: bool = False) -> float:
            made, total, proven = allotter._most(options[allowed], needed, buying=buying)
            proofs.append(proven or buying)
            return total if made >= needed else math.inf

        needed, _, proven = allotter._most(options, 1, buying=False)
        if not needed:
            return [options], 0
        thresholds = TiedThresholds(fillings.goal.aims, self._weighed(options))
        if fillings.any_on_hand and not self.rivals:  # what can be bought needs no programme, and gives a good start
            thresholds.best(partial(least_total, buying=True), allotter.deadline.portion(0.5))
        masks, whole = thresholds.best(least_total, allotter.deadline)
        provable = len(OBJECTIVES) if len(masks) <= MAX_TIES else OBJECTIVES.index("bought")
        if not (proven and whole and all(proofs)):
            provable = 0
        return [options[mask] for mask in masks[:MAX_TIES]], provable

    def _most(self, options: HostOptions, needed: int, *, buying: bool) -> tuple[int, float, bool]:
        """How many assemblies these options make, their least loss in totals, and whether both are proven.

        Any count below ``needed`` stands for too few. With ``buying``, only stacks that can be bought count.
        """
        for_sale = options[self.fillings.for_sale[options.filling]]
        served = self._hosts_served(for_sale if buying else options)
        objectives = 1 if all(aim.sides for aim in self.fillings.goal.aims) else 2
        if served < needed or (objectives == 1 and not self.rivals and self._hosts_served(for_sale) == served):
            return served, 0.0, True
        outright = buying or not (self.rivals or self.fillings.any_on_hand)
        found = self._bought_outright(options) if outright else self._by_programme(options, objectives)
        if found is None or not len(found.hosts):
            return 0, 0.0, found is not None and found.proven > 0
        total = float(sum(costs.mean() for costs in self._totals(found.chosen)))
        return len(found.hosts), total, outright or found.proven >= objectives

    def _weighed(self, options: HostOptions) -> list[Array]:
        """For each aim, the options' values in standard deviations."""
        values = self.fillings.aimed_at(self.hosts[options.host], options.filling)
        return list(map(weighed, self.fillings.goal.aims, values))

    def _totals(self, options: HostOptions) -> list[Array]:
        """One cost for each option, from all the aims that are totals; or no such cost if there are none."""
        totals = [not aim.sides for aim in self.fillings.goal.aims]
        return [np.sum(list(compress(self._weighed(options), totals)), axis=0)] if any(totals) else []

    def _bought_outright(self, options: HostOptions) -> Allotment:
        """Each host's best option that can be bought. With nothing on hand and no rivals, nothing is better."""
        fillings = self.fillings
        options = options[np.arange(0) if self.rivals else fillings.for_sale[options.filling]]
        costs = [*self._totals(options), fillings.pieces[options.filling]]
        best = options.cheapest(*costs)
        order = np.lexsort([cost[best] for cost in [options.distance, *costs[::-1]]])
        chosen = options[best[order[: self.count]]]
        pieces = [
            shelf.stacks.split(stacks, shelf.for_sale)
            for shelf, stacks in zip(fillings.shelf_at, fillings.stacks[chosen.filling].T, strict=True)
        ]
        return Allotment(self.hosts[chosen.host], chosen, pieces, 0, self.count)

    def _by_assignment(self, options: HostOptions, programme_size: int) -> Allotment | None:
        """Allot one piece to a host by linear assignment, unless a programme with so many options would do better."""
        served = len(np.unique(options.host))
        blocks = count_blocks(self.fillings, served, min(self.count, served), self.deadline)
        if programme_size <= (_MOST_QUICK if blocks == 1 else MAX_OPTIONS):
            return None
        chosen = assign_pieces(self.fillings, self.hosts, options, self.count, blocks)
        proven, bound = (len(OBJECTIVES), len(chosen)) if blocks == 1 else (0, self.count)
        return Allotment(self.hosts[chosen.host], chosen, [chosen.filling[:, None]], proven, bound)

    def _by_programme(self, options: HostOptions, objectives: int | None = None) -> Allotment | None:
        """Allot by the integer programme; None if that finds nothing.

        It settles the count and the totals if ``objectives`` counts just those, and otherwise all.
        """
        fillings, hosts, totals = self.fillings, self.hosts, self._totals(options)
        groups, listed, provable = None, np.arange(len(options)), len(OBJECTIVES)
        if self.rivals:
            uses, capacities = fillings.parts_used(hosts)
        else:
            groups = group_hosts(fillings, hosts, options, totals if objectives else [*totals, options.distance])
            uses, capacities, listed = groups.of_host[:, None], np.bincount(groups.of_host), groups.listed
            provable = provable if groups.exact else OBJECTIVES.index("aim" if totals else "target")
            if not totals and fillings.pieces.max() == 1 and (assigned := self._by_assignment(options, len(listed))):
                return assigned
        if self._late().passed:
            return None
        if len(listed) > MAX_OPTIONS:
            listed, provable = listed[likeliest(fillings, hosts, options[listed], MAX_OPTIONS)], 0
        offered = options[listed]
        programme = PieceProgramme(fillings, hosts, offered, uses, capacities, self.count)
        if programme.width > linear_columns(self.deadline):
            return None
        costs = [
            programme.cost_of_options(np.full(len(offered), -1)),
            *(programme.cost_of_options(total[listed] - total.min()) for total in totals),
            programme.bought,
            programme.put_in,  # with the purchases held, the fewest pieces put in are the fewest moved
            programme.cost_of_options(fillings.pieces[offered.filling]),
            programme.cost_of_options(offered.distance),
        ][:objectives]
        solution = least_in_order(programme.constraints, programme.ceiling, costs, self.deadline)
        if solution.amounts is None:
            return None
        taken, pieces = programme.read(solution.amounts)
        chosen = groups.shared_out(offered[taken], options) if groups else offered[taken]
        proven = solution.proven
        if proven and not totals:  # no cost stands for the aim
            proven += 1
        bound = int(min(self.count, 1e-4 - solution.first_bound)) if provable else self.count
        return Allotment(hosts[chosen.host], chosen, pieces, min(proven, provable), bound)
