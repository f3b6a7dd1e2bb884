"""The most good assemblies: quick methods first, and dearer ones only while a gap to the bound remains."""

from dataclasses import dataclass

import numpy as np

from selective_assembly.matching.bound import upper_bound
from selective_assembly.matching.effort import Effort, gap_share
from selective_assembly.matching.exchange import Exchange
from selective_assembly.matching.first_rows import first_rows
from selective_assembly.matching.goals import Goodness
from selective_assembly.matching.pairs import most_pairs
from selective_assembly.matching.rearrangement import Rearrangement, single_parts
from selective_assembly.matching.supply import Rows, Supply
from selective_assembly.matching.swaps import Swaps
from selective_assembly.matching.tuples import Tuples


@dataclass(frozen=True)
class Settings:
    tuples_a_second: int = 50_000  # that may be listed, for each second of the time limit
    most_tuples: int = 2_000_000
    round_seconds: float = 0.1  # the work of one try at a few more rows, by swaps or by packing again
    repacked_tuples: int = 4_000  # about so many can be packed in such a try


SETTINGS = Settings()


def most_rows(supply: Supply, effort: Effort) -> tuple[Rows, int]:
    """Good rows, and a proven bound on how many any matching has, up to those wanted."""
    if len(supply.places) == 1:
        rows = supply.good_rows(np.arange(supply.possible)[:, None])
        return rows, len(rows)
    rows = supply.no_rows
    if supply.places == (0, 1):
        rows, proven = most_pairs(supply, effort.deadline)
        rows = rows[: supply.wanted]
        if proven:
            return rows, len(rows)
    bound = upper_bound(supply)
    if len(rows) < bound:
        rows = max(rows, first_rows(supply, bound, effort), key=len)
    if len(rows) < bound and not effort.deadline.passed:
        rows = Exchange(supply, supply.completed(rows), effort).most(bound)
    if supply.has_sets and _idle_rounds(rows, bound, effort):
        swaps = Swaps(supply, Goodness(), effort)
        rows = _by_swaps(swaps, max(rows, _all_at_once(swaps, bound), key=len), bound)
    if len(rows) < bound:
        rows, bound = _by_tuples(supply, rows, bound, effort)
    return _persist(supply, rows, bound, effort), bound


def _idle_rounds(rows: Rows, bound: int, effort: Effort) -> int:
    """How many turns of both tries the gap is worth."""
    seconds = 0.0 if effort.deadline.passed else gap_share(len(rows), bound) * effort.seconds
    return int(seconds / (2 * SETTINGS.round_seconds))


def _by_tuples(supply: Supply, rows: Rows, bound: int, effort: Effort) -> tuple[Rows, int]:
    most = int(min(SETTINGS.tuples_a_second * effort.seconds, SETTINGS.most_tuples))
    supply = Supply(supply.acceptance, supply.values, bound)
    tuples = Tuples.of(supply, most, effort.portion(1 / 2))
    return (rows, bound) if tuples is None else tuples.most(rows, effort.portion(3 / 4))


def _persist(supply: Supply, rows: Rows, bound: int, effort: Effort) -> Rows:
    """Take turns at swapping and at packing part of the lot again, until neither has gained for a while."""
    if not _idle_rounds(rows, bound, effort):
        return rows
    swaps, repacking = Swaps(supply, Goodness(), effort), _Repacking(supply, effort)
    idle = 0
    while idle < _idle_rounds(rows, bound, effort):
        before = len(rows)
        rows = _by_swaps(swaps, repacking.improve(rows), bound)
        idle = 0 if len(rows) > before else idle + 1
    return rows


def _all_at_once(swaps: Swaps, bound: int) -> Rows:
    """Swaps seldom change which parts are spare. So start from the parts that would centre all ``bound`` rows."""
    supply, effort, best = swaps.supply, swaps.effort, swaps.supply.no_rows
    for index, condition in enumerate(supply.acceptance.guarded):
        if condition.limited and len(best) < bound and not effort.deadline.passed:
            rearrangement = Rearrangement(supply, single_parts(supply), index, effort.generator, effort.deadline)
            rows = swaps.improve(rearrangement.fit(bound, rearrangement.middle), SETTINGS.round_seconds)
            best = max(best, supply.good_rows(rows), key=len)
    return best


def _by_swaps(swaps: Swaps, rows: Rows, bound: int) -> Rows:
    """Add rows of spare parts and swap until they are good. Where that fails, add fewer."""
    supply, extra = swaps.supply, bound - len(rows)
    while extra and not swaps.effort.deadline.passed:
        found = supply.good_rows(swaps.improve(supply.completed(rows, len(rows) + extra), SETTINGS.round_seconds / 2))
        if len(found) < len(rows) + extra:
            extra = extra // 4 or int(extra > 1)
        rows = max(found, rows, key=len)
        extra = min(extra, bound - len(rows))
    return rows


class _Repacking:
    """Takes some rows apart and packs their parts again with spare ones, as a lot small enough to be listed."""

    def __init__(self, supply: Supply, effort: Effort) -> None:
        self.supply, self.effort = supply, effort
        self.size = 8.0  # rows; it adapts to how many tuples they give

    def improve(self, rows: Rows) -> Rows:
        """At least as many rows. As many other ones are welcome, since they give the next try a new start."""
        supply, generator = self.supply, self.effort.generator
        freed, kept = np.split(generator.permutation(rows), [round(self.size)])
        chosen = []
        for component, places in enumerate(supply.places_of):
            spare = generator.permutation(supply.spare(component, rows))[: round(self.size) * len(places)]
            chosen.append(np.union1d(freed[:, places], spare))
        part = supply.part_of(chosen, supply.wanted - len(kept))
        tuples = Tuples.of(part, 8 * SETTINGS.repacked_tuples, self.effort)
        grow = tuples is not None and len(tuples) < SETTINGS.repacked_tuples
        self.size = min(max(self.size * (1.3 if grow else 0.8), 1), supply.possible)
        if tuples is None:
            return rows
        found, _ = tuples.most(part.no_rows, self.effort, prove=False)
        return np.vstack([kept, supply.from_part(chosen, found)]) if len(found) >= len(freed) else rows
