"""Choose an option for as many hosts as possible, by the wishes in their order."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.lexicographic import least_in_order
from selective_assembly.errors import InputError
from selective_assembly.matching.catalogue.aims import MAX_TIES, aim_cost, aims_in_order, best_spans
from selective_assembly.matching.catalogue.fillings import Fillings, Options
from selective_assembly.matching.catalogue.grouping import MAX_OPTIONS, group_hosts, likeliest
from selective_assembly.matching.catalogue.pieces import count_pieces
from selective_assembly.matching.catalogue.programme import Programme
from selective_assembly.matching.catalogue.single_pieces import assign_pieces, count_blocks

WISHES = ("assemblies", "aim", "bought", "moved", "pieces", "target")
_MAX_LISTED = 20_000_000  # options held in memory
_MAX_QUICK = 10_000  # options in a programme of single pieces, beyond which a linear assignment is quicker
_VALUE_DIGITS = 10  # values that agree in so many digits are equal for an aim


@dataclass(frozen=True)
class Allotment:
    """Good assemblies, each a host with a filling."""

    hosts: Array  # assembly by measured place
    chosen: Options  # ``host`` is the row among the hosts that were offered
    pieces: list[Array]  # for each filled place, the pieces' sizes: assembly by piece, filled up with -1
    proven: int  # how many of WISHES, from the first, are proven met as well as those hosts allow
    bound: int  # on the assemblies from those hosts

    def score(self, fillings: Fillings) -> tuple[float, ...]:
        """A cost for each wish in turn, and for each aim. The lesser score is the better allotment."""
        values = fillings.values(self.hosts, self.chosen.filling)
        aims = aims_in_order(fillings.study)
        return (
            -len(self.hosts),
            *(float(f"{aim_cost(aim, values[index]):.{_VALUE_DIGITS - 2}g}") for index, aim in aims),
            *count_pieces(fillings, self.hosts, self.pieces),
            int(fillings.pieces[self.chosen.filling].sum()),
            float(self.chosen.distance.sum()),
        )

    def in_lot_order(self) -> "Allotment":
        """In the order of the first measured component's parts, which is how they lie on the bench."""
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
        options = self._options()
        spans, provable = self._following_aims(options)
        found = [self._within(span) for span in spans]
        best = min(found, key=lambda allotment: allotment.score(self.fillings)) if len(found) > 1 else found[0]
        bound = min(self._hosts_served(options), best.bound if provable else self.count)
        proven = min(provable, *(allotment.proven for allotment in found))
        return replace(best, proven=max(proven, int(len(best.hosts) == bound)), bound=bound)

    def _within(self, options: Options) -> Allotment:
        outright = self._bought_outright(options)
        if not len(options) or not (self.rivals or self.fillings.any_on_hand):
            return replace(outright, proven=len(WISHES))
        solved = self._by_programme(options)
        if solved is None or solved.proven == len(WISHES):
            return solved or outright
        better = min(solved, outright, key=lambda allotment: allotment.score(self.fillings))
        return replace(better, proven=solved.proven, bound=solved.bound)

    def _options(self) -> Options:
        fillings, runs, total = self.fillings, [], 0
        weighed = fillings.any_on_hand or aims_in_order(fillings.study)
        for run in fillings.options(self.hosts):
            runs.append(run if weighed else fillings.plainest(run))
            if (total := total + len(runs[-1])) > _MAX_LISTED:
                raise InputError(
                    "So many sizes fit each assembly that they cannot all be weighed. "
                    "Narrow the limits, use fewer sizes, or divide the lot."
                )
        return Options.joined(runs)

    def _hosts_served(self, options: Options) -> int:
        return min(self.count, int(np.count_nonzero(np.diff(options.host, prepend=-1))))

    def _following_aims(self, options: Options) -> tuple[list[Options], int]:
        """Sets of options that serve the aims best, in the study's order; and how many wishes that leaves provable."""
        proofs = []

        def most(among: Options, needed: int = 1) -> int:
            served = self._hosts_served(among)
            bought = self._hosts_served(among[self.fillings.for_sale[among.filling]])
            if served < needed or (bought == served and not self.rivals):
                return served
            found = self._by_programme(among, count_only=True)
            proofs.append(found is not None and found.proven > 0)
            return len(found.hosts) if found else 0

        def suffices(among: Options, needed: int, allowed: Array) -> bool:
            return most(among[allowed], needed) >= needed

        spans, provable = [options], len(WISHES)
        for index, aim in (aims := aims_in_order(self.fillings.study)):
            if aim != "least-total" and (needed := most(options)):
                narrower = []
                for span in spans:
                    test, values = partial(suffices, span, needed), self._values(span, index)
                    masks, whole = best_spans(aim, values, test, self.deadline.portion(0.5))
                    narrower += [span[mask] for mask in masks]
                    proofs.append(whole)
                spans = narrower[:MAX_TIES]
                if len(narrower) > MAX_TIES:
                    provable = WISHES.index("bought" if len(aims) == 1 else "aim")
        return spans, provable if all(proofs) else 0

    def _values(self, options: Options, characteristic: int) -> Array:
        """Scaled and rounded to whole numbers, so that values which are equal as written are equal."""
        values = self.fillings.values(self.hosts[options.host], options.filling)[characteristic]
        return np.round(values * 10.0 ** (_VALUE_DIGITS - math.ceil(math.log10(np.abs(values).max(initial=0) or 1))))

    def _totals(self, options: Options) -> list[Array]:
        """The options' values of each characteristic whose aim is the least total."""
        aims = aims_in_order(self.fillings.study)
        return [self._values(options, index) for index, aim in aims if aim == "least-total"]

    def _bought_outright(self, options: Options) -> Allotment:
        """Each host's best option that can be bought. With nothing on hand and no rivals, nothing is better."""
        fillings = self.fillings
        options = options[fillings.for_sale[options.filling] & (not self.rivals)]
        costs = [*self._totals(options), fillings.pieces[options.filling]]
        best = np.flatnonzero(options.ranks(*costs) == 0)
        chosen = options[best[np.lexsort([cost[best] for cost in [options.distance, *costs[::-1]]])[: self.count]]]
        pieces = [
            shelf.stacks.split(stacks, shelf.for_sale)
            for shelf, stacks in zip(fillings.shelf_at, fillings.stacks[chosen.filling].T, strict=True)
        ]
        return Allotment(self.hosts[chosen.host], chosen, pieces, 0, self.count)

    def _by_assignment(self, options: Options, programme_size: int) -> Allotment | None:
        """For one piece a host, unless a programme with so many options would do better."""
        served = len(np.unique(options.host))
        exact = count_blocks(self.fillings, served, min(self.count, served)) == 1
        if programme_size <= (_MAX_QUICK if exact else MAX_OPTIONS):
            return None
        chosen = assign_pieces(self.fillings, self.hosts, options, self.count)
        bound = len(chosen) if exact else self.count
        return Allotment(self.hosts[chosen.host], chosen, [chosen.filling[:, None]], len(WISHES) * exact, bound)

    def _by_programme(self, options: Options, *, count_only: bool = False) -> Allotment | None:
        fillings, hosts = self.fillings, self.hosts
        totals = [] if count_only else self._totals(options)
        groups, listed, provable = None, np.arange(len(options)), len(WISHES)
        if self.rivals:
            uses, capacities = fillings.parts_used(hosts)
        else:
            groups = group_hosts(fillings, hosts, options, [] if count_only else [*totals, options.distance])
            uses, capacities, listed = groups.of_host[:, None], np.bincount(groups.of_host), groups.listed
            provable = provable if groups.exact else WISHES.index("aim" if totals else "target")
            if not totals and fillings.pieces.max() == 1 and (assigned := self._by_assignment(options, len(listed))):
                return assigned
        if len(listed) > MAX_OPTIONS:
            listed, provable = listed[likeliest(fillings, hosts, options[listed], MAX_OPTIONS)], 0
        offered = options[listed]
        programme = Programme(fillings, hosts, offered, uses, capacities, self.count)
        costs = [
            programme.cost_of_options(np.full(len(offered), -1)),
            *(programme.cost_of_options(total[listed]) for total in totals),
            programme.bought,
            programme.put_in,  # with the purchases held, the fewest pieces put in are the fewest moved
            programme.cost_of_options(fillings.pieces[offered.filling]),
            programme.cost_of_options(offered.distance),
        ][: 1 if count_only else None]
        solution = least_in_order(programme.matrix, programme.totals, programme.exact, costs, self.deadline)
        if solution.amounts is None:
            return None
        taken, pieces = programme.read(solution.amounts)
        chosen = groups.shared_out(offered[taken], options) if groups else offered[taken]
        # All the aims together are one wish.
        proven = solution.proven - len(totals) + 1 if solution.proven > len(totals) else min(solution.proven, 1)
        bound = int(min(self.count, 1e-4 - solution.first_bound)) if provable else self.count
        return Allotment(hosts[chosen.host], chosen, pieces, min(proven, provable), bound)
