"""Kits, such as gauge blocks, whose stacks are too many to list.

The best stacks for each host are found directly. Only those and their parts are then listed, and allotted as usual.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.catalogue.allotment import OBJECTIVES, Allotment
from selective_assembly.matching.catalogue.fillings import Fillings
from selective_assembly.matching.catalogue.pieces import count_pieces
from selective_assembly.matching.catalogue.subset_sum import SubsetSum, TotalWindow
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Formula, Variable
from selective_assembly.model.lot import Lot
from selective_assembly.model.monotonicity import direction
from selective_assembly.model.stacks import MAX_STACKS, TooManyStacksError
from selective_assembly.model.study import Study
from selective_assembly.scoring.deviation import target_distance

Stack: TypeAlias = tuple[int, ...]  # the index of each piece's size

_FEW_STACKS = 5_000  # beyond so many, one assembly's best stack is sooner found directly
_MOST_HOSTS = 1_000
_PROBES = 64  # totals that each round of a search along a line tries


@dataclass(frozen=True)
class _Best:
    """A host's best stack if it had the whole kit to itself; None if nothing serves it."""

    stack: Stack | None
    is_exact: bool


@dataclass
class Kit:
    """The search of a kit. ``singles`` are its study's fillings of one piece."""

    singles: Fillings
    hosts: Array
    count: int
    deadline: Deadline
    _alone: list[_Best] = field(default_factory=list)
    _windows: dict[bytes, list[TotalWindow | None]] = field(default_factory=dict)

    def stacks(self) -> set[Stack]:
        """Each host's best stack, and those that the hosts get if they take their pieces in turn."""
        (shelf,) = self.singles.shelf_at
        is_for_sale = np.isin(np.arange(len(shelf.on_hand)), shelf.for_sale)
        everything = np.where(is_for_sale, shelf.stacks.most, shelf.on_hand)
        search, known = _search_of(shelf.stacks.units, everything, shelf.stacks.most), dict[bytes, _Best]()
        for host in self.hosts:
            if (key := self._key(host)) not in known:
                known[key] = _Best(None, False) if known and self.deadline.passed else self._best(host, search)
            self._alone.append(known[key])
        found = {best.stack for best in self._alone}
        if shelf.on_hand.any() and (len(self.hosts) > 1 or is_for_sale.any()):
            order = np.argsort([len(best.stack or ()) for best in self._alone], kind="stable")
            found |= self._in_turn(order) | self._in_turn(order[::-1])
        return {stack for stack in found if stack}

    def judged(self, allotment: Allotment, fillings: Fillings) -> Allotment:
        """The allotment with the bound and the proofs that hold among all stacks, and not just among those listed."""
        (shelf,), made = fillings.shelf_at, len(allotment.hosts)
        has_aim = bool(fillings.goal.aims)
        fewest = sorted(
            len(best.stack) if best.stack and best.is_exact and not has_aim else 1
            for best in self._alone
            if best.stack or not best.is_exact
        )[: self.count]
        supply = np.inf if len(shelf.for_sale) else shelf.on_hand.sum()
        bound = int((np.cumsum(fewest) <= supply).sum())
        alone = [self._alone[host] for host in allotment.chosen.host]
        is_plain = not (shelf.seats or (shelf.on_hand.any() and len(shelf.for_sale)))
        # Where no host competes for pieces and none is left out, each has its own best.
        is_apart = made == len(self.hosts) and (made == 1 or not shelf.on_hand.any()) and is_plain
        is_own_best = is_apart and all(best.is_exact for best in alone) and _is_searchable_exactly(self.singles)
        pieces = int(fillings.pieces[allotment.chosen.filling].sum())
        is_fewest = is_own_best or (not has_aim and pieces == sum(fewest[:made]))
        met = {
            "assemblies": made == bound,
            "aim": is_own_best or not has_aim,
            "bought": not count_pieces(fillings, allotment.hosts, allotment.pieces)[0] or (is_plain and is_fewest),
            "moved": is_plain and is_fewest,
            "pieces": is_fewest,
            "target": is_own_best,
        }
        proven = [*(met[objective] for objective in OBJECTIVES), False].index(False)
        return replace(allotment, bound=max(bound, made), proven=proven)

    def _in_turn(self, order: Array) -> set[Stack | None]:
        """The stacks that the hosts get, if each takes its best from the pieces on hand that are left."""
        (shelf,) = self.singles.shelf_at
        left, found, most = shelf.on_hand.copy(), set[Stack | None](), shelf.stacks.most
        unserved = set[bytes]()
        for index in order:
            host = self.hosts[index]
            if self.deadline.passed or not left.any() or not self._alone[index].stack or self._key(host) in unserved:
                continue
            stack = self._best(host, _search_of(shelf.stacks.units, left, most)).stack
            if stack is None:
                unserved.add(self._key(host))
            found.add(stack)
            np.subtract.at(left, list(stack or ()), 1)
        return found

    def _best(self, host: Array, search: tuple[SubsetSum, Array]) -> _Best:
        """A host's best stack.

        With an aim it is the one that follows that best; otherwise it has the fewest pieces, and then is nearest the
        target.
        """
        (subsets, sizes), has_aim = search, bool(self.singles.goal.aims)
        best, least, is_exact = None, np.inf, True
        for count, window in enumerate(self._windows_of(host), 1):
            if window is None:
                continue
            if best is not None and len(self.singles.goal.aims) == 1:
                window = self._within(host, count, window, least)
            if best is not None and self.deadline.passed:
                return _Best(best, is_exact=False)
            found = subsets.nearest(count, window)
            is_exact &= found.is_exact
            if found.pieces is None:
                continue
            cost = float(self._costs(host, count, np.array([subsets.sizes[found.pieces].sum()]))[0])
            if cost < least - 1e-12:
                best, least = tuple(sorted(sizes[found.pieces].tolist())), cost
            if not has_aim or least <= self._least_cost(host) + 1e-12:
                return _Best(best, is_exact)
        return _Best(best, is_exact)

    def _within(self, host: Array, count: int, window: TotalWindow, cost: float) -> TotalWindow:
        """The part of the window in which a total costs no more than this."""
        lower = _first(lambda totals: self._costs(host, count, totals) <= cost, window.lower, window.ideal)
        upper = _first(lambda totals: self._costs(host, count, totals) > cost, window.ideal, window.upper) - 1
        return TotalWindow(min(lower, window.ideal), window.ideal, max(upper, window.ideal))

    def _least_cost(self, host: Array) -> float:
        windows = enumerate(self._windows_of(host), 1)
        return min(float(self._costs(host, count, np.array([one.ideal]))[0]) for count, one in windows if one)

    def _key(self, host: Array) -> bytes:
        return b"".join(parts.values[:, index].tobytes() for parts, index in zip(self.singles.parts, host, strict=True))

    def _windows_of(self, host: Array) -> list[TotalWindow | None]:
        """For one piece, two pieces and so on: the totals that make the host good, wherever in tolerance they lie."""
        if (key := self._key(host)) not in self._windows:
            counts = range(1, self.singles.shelf_at[0].stacks.most + 1)
            self._windows[key] = [self._window(host, count) for count in counts]
        return self._windows[key]

    def _window(self, host: Array, count: int) -> TotalWindow | None:
        (shelf,) = self.singles.shelf_at
        lower, upper = count * int(shelf.stacks.units[0]), count * int(shelf.stacks.units[-1])
        for condition, rises in zip(self.singles.acceptance.conditions, _directions(self.singles), strict=True):
            for deviation in set(shelf.catalogue.deviations) if condition.limits else ():
                values = partial(self._values, condition.formula, host, count * deviation, rises)
                least, greatest = sorted((rises * condition.lower, rises * condition.upper))
                lower = _first(lambda totals: values(totals) >= least, lower, upper)  # noqa: B023
                upper = _first(lambda totals: values(totals) > greatest, lower, upper) - 1  # noqa: B023
        if lower > upper:
            return None
        # Costs fall and then rise, or only do one of the two.
        low, high = lower, upper
        while high - low > _PROBES:
            totals = np.unique(np.linspace(0, high - low, _PROBES).astype(np.int64).clip(0, high - low)) + low
            best = int(self._costs(host, count, totals).argmin())
            low, high = int(totals[max(best - 1, 0)]), int(totals[min(best + 1, len(totals) - 1)])
        totals = np.arange(low, high + 1)
        return TotalWindow(lower, int(totals[self._costs(host, count, totals).argmin()]), upper)

    def _values(self, formula: Formula, host: Array, offset: float, sign: int, totals: Array) -> Array:
        return np.broadcast_to(sign * evaluate(formula, self._assemblies(host, totals, offset)), totals.shape)

    def _costs(self, host: Array, count: int, totals: Array) -> Array:
        """The aims' costs of these totals, or without any their distances from the targets."""
        singles = self.singles
        assemblies = self._assemblies(host, totals, count * sum(singles.shelf_at[0].catalogue.deviations) / 2)
        costs = [sum(aim.sides or [1]) * evaluate(aim.formula, assemblies) for aim in singles.goal.aims]
        if len(costs) > 1:
            costs = [cost / aim.scatter for cost, aim in zip(costs, singles.goal.aims, strict=True)]
        return np.broadcast_to(sum(costs) if costs else target_distance(singles.study, assemblies), totals.shape)

    def _assemblies(self, host: Array, totals: Array, offset: float) -> list[Array]:
        assemblies = list(self.singles.assemblies(host[None], np.zeros(1, dtype=int)))
        assemblies[self.singles.filled[0]] = (totals / self.singles.shelf_at[0].stacks.scale + offset)[None]
        return assemblies


def fillings_for(study: Study, lot: Lot, possible: int, count: int, deadline: Deadline) -> tuple[Fillings, Kit | None]:
    """Every filling of the study; or, where those are too many, the ones that the search of a kit finds."""
    if max(catalogue.stack for catalogue in study.catalogues.values()) == 1:
        return Fillings(study, lot), None
    try:
        return Fillings(study, lot, _FEW_STACKS), None
    except TooManyStacksError:
        singles = Fillings(study, lot, only=())
    shelf, obstacle = singles.shelf_at[0], _obstacle(singles, possible)
    is_mixed = shelf.on_hand.any() and len(shelf.for_sale)
    if obstacle or possible > 1 or is_mixed or not _is_searchable_exactly(singles):
        try:
            return Fillings(study, lot, MAX_STACKS), None
        except TooManyStacksError as error:
            if obstacle:
                raise TooManyStacksError(f"{error} They could be searched directly, but {obstacle}.") from None
    kit = Kit(singles, singles.hosts_in_order(possible), count, deadline)
    return Fillings(study, lot, only=kit.stacks()), kit


def _obstacle(singles: Fillings, possible: int) -> str:
    """Why the stacks cannot be found directly, or "" if they can."""
    if len(singles.filled) > 1 or len(singles.measured) > 1:
        return "that takes an assembly of one stack and at most one measured part"
    if possible > _MOST_HOSTS:
        return f"that takes at most {_MOST_HOSTS:,} assemblies"
    if not all(_directions(singles)):
        return "a limited formula is not proven to rise or to fall with the stack's total"
    return ""


def _is_searchable_exactly(singles: Fillings) -> bool:
    """Whether a host's cost is sure to have one lowest point: it has one aim or target, on a steady formula."""
    steering = [
        one for one in singles.study.characteristics if one.target is not None or (one.aim and one.as_stated.aim)
    ]
    return (
        len(steering) <= 1
        and not singles.shelf_at[0].seats
        and all(one.aim != "equal" and _direction(singles, one.formula) for one in steering)
    )


def _directions(singles: Fillings) -> list[int]:
    """For each characteristic with limits: 1 if it rises with the total, -1 if it falls, and 0 if that is unproven."""
    return [_direction(singles, one.formula) if one.limits else 1 for one in singles.acceptance.conditions]


def _direction(singles: Fillings, formula: Formula) -> int:
    ranges, place = list(singles.acceptance.ranges), singles.filled[0]
    ranges[place] = ranges[place] * [1, singles.shelf_at[0].stacks.most]
    return direction(formula, ranges, Variable(place, 0))


def _search_of(units: Array, counts: Array, most: int) -> tuple[SubsetSum, Array]:
    """The search among so many pieces of each size, and the size of each of its pieces."""
    sizes = np.arange(len(units)).repeat(counts.clip(0, most))[::-1]
    return SubsetSum(units[sizes]), sizes


def _first(holds: Callable[[Array], Array], lower: int, upper: int) -> int:
    """The least whole number in the range from which on ``holds`` is true, or one past the range."""
    upper += 1
    while lower < upper:
        tried = np.unique(lower + np.arange(_PROBES) * ((upper - lower + _PROBES - 1) // _PROBES))
        tried = tried[tried < upper]
        failed = int(np.count_nonzero(~holds(tried)))
        lower, upper = (
            int(tried[failed - 1]) + 1 if failed else lower,
            int(tried[failed]) if failed < len(tried) else upper,
        )
    return lower
