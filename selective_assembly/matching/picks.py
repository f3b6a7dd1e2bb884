"""Match a lot's parts one by one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.errors import check_count, check_seconds, quote
from selective_assembly.matching.search import search
from selective_assembly.matching.shortage import Shortage, find_shortage
from selective_assembly.matching.supply import Supply
from selective_assembly.model.lot import Lot, Parts, usable_parts
from selective_assembly.model.study import Study, require_limits
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.gauge import Gauge

_MARGINS = (0.5, 1.0, 1.5, 2.0, 3.0)  # in standard deviations of a characteristic's measuring error
_GAUGE_DRAWS = 2**20


@dataclass(frozen=True, eq=False, repr=False)
class Picks:
    """Assemblies whose readings meet the limits, and the parts that are in none.

    ``parts`` has an entry for each place in an assembly ("hub", or "roller[1]" and "roller[2]"), and
    ``values`` one for each characteristic, all in the order of the assemblies. No matching makes more than
    ``bound``. ``false_accepts`` is how many are expected to be truly out of spec, given ``gauge_sigma``.
    """

    parts: dict[str, Parts]
    values: dict[str, Array]
    leftovers: dict[str, Parts]
    assemblies: int
    possible: int
    bound: int
    false_accepts: float | None
    notes: tuple[str, ...]
    _acceptance: Acceptance
    count: int | None = None

    @property
    def optimal(self) -> bool:
        return self.assemblies == self.bound

    @property
    def expected_good(self) -> float:
        return self.assemblies - (self.false_accepts or 0.0)

    @property
    def rows(self) -> list[dict[str, str]]:
        """Each assembly's ids."""
        columns = [parts.ids for parts in self.parts.values()]
        return [dict(zip(self.parts, ids, strict=True)) for ids in zip(*columns, strict=True)]

    @cached_property
    def shortage(self) -> Shortage | None:
        """The component that ran short and the sizes of it that the leftovers need, if any would help."""
        return find_shortage(self._acceptance, self.leftovers)

    def __repr__(self) -> str:
        proof = "proven optimal" if self.optimal else f"bound {self.bound}"
        return f"Picks({self.assemblies} assemblies of {self.possible} possible, {proof})"


def match_parts(
    study: Study, lot: Lot, *, count: int | None = None, seed: int = DEFAULT_SEED, time_limit: float = 30.0
) -> Picks:
    """The most good assemblies, and among equals those nearest their targets.

    Exact for two components and for small lots, whose integer programme gets ``time_limit`` seconds; else a
    heuristic. With ``gauge_sigma``, picks keep whatever margin gives the most truly good assemblies.
    """
    require_limits(study, follows_aims=True)
    check_count("seed", seed, 0)
    check_seconds(time_limit)
    parts = usable_parts(study, lot)
    orders = [np.argsort(each.readings) for each in parts]
    acceptance = Acceptance.for_lot(study, lot)
    supply = Supply(acceptance, [each.values.take(order, axis=1) for each, order in zip(parts, orders, strict=True)])
    rows, bound = search(supply, seed, time_limit)
    gauge, false_accepts = Gauge(study, lot), None
    notes: tuple[str, ...] = ()
    if len(gauge):
        rows, false_accepts, notes = _allow_for_gauge(supply, gauge, rows, seed, time_limit)
    rows = rows[np.broadcast_to(acceptance.passes_as_stated(supply.assemblies(rows)), len(rows))]
    if count is not None:
        rows, bound = rows[: check_count("count", count, 1)], min(bound, count)
    leftovers = {}
    for index, name in enumerate(study.names):
        unused = np.ones(len(parts[index]), dtype=bool)
        unused[orders[index][rows[:, supply.places_of[index]]]] = False
        leftovers[name] = parts[index][unused]
        if len(leftovers[name]) + len(rows) * len(supply.places_of[index]) != len(unused):
            raise RuntimeError(f"A part of {name} was picked twice. This is a fault in selective-assembly.")
    # In the order of the first component's file, which is how its parts lie on the bench.
    rows = rows[np.argsort(orders[0][rows[:, 0]])]
    picked = [parts[index][orders[index][own]] for index, own in zip(study.places, rows.T, strict=True)]
    values = acceptance.values([each.values for each in picked])
    return Picks(
        parts=dict(zip(study.place_names, picked, strict=True)),
        values={each.name: own for each, own in zip(study.characteristics, values, strict=True)},
        leftovers=leftovers,
        assemblies=len(rows),
        possible=supply.possible,
        bound=bound,
        false_accepts=false_accepts,
        notes=notes,
        _acceptance=acceptance,
        count=count,
    )


def _allow_for_gauge(
    supply: Supply, gauge: Gauge, rows: Array, seed: int, time_limit: float
) -> tuple[Array, float, tuple[str, ...]]:
    """The most picks press against a limit, where half are truly outside it. A margin makes fewer but more good."""
    acceptance, study = supply.acceptance, supply.study
    generator = np.random.default_rng(seed)

    def drawn(readings: Assemblies, draws: int) -> tuple[Assemblies, Assemblies]:
        readings = [each[:, None] for each in readings]
        return readings, gauge.sizes(readings, generator.standard_normal((len(gauge), draws, readings[0].shape[2])))

    def false_accepts(chosen: Array) -> float:
        draws = min(max(_GAUGE_DRAWS // (len(gauge) * len(chosen) + 1), 1), 2**14)
        wrong = acceptance.falsely_accepted(*drawn(supply.assemblies(chosen), draws))
        return float(np.broadcast_to(wrong, (draws, len(chosen))).sum() / draws)

    read, true = map(acceptance.values, drawn(acceptance.typical, 16))
    with np.errstate(invalid="ignore"):
        errors = [np.abs(first - second) for first, second in zip(read, true, strict=True)]
    sigmas = [float(np.median(each[np.isfinite(each)])) / 0.6745 if np.isfinite(each).any() else 0.0 for each in errors]
    wrong = false_accepts(rows)
    notes: tuple[str, ...] = ()
    for margin in _MARGINS:
        guarded = tuple(
            replace(each, guard_band=max(each.guard_band, min(margin * sigma, 0.9 * (each.tolerance or np.inf))))
            if each.lower != each.upper
            else each
            for each, sigma in zip(study.characteristics, sigmas, strict=True)
        )
        if wrong < 0.5 or guarded == study.characteristics:
            continue
        narrower = Acceptance(replace(study, characteristics=guarded), acceptance.typical)
        fewer, _ = search(Supply(narrower, supply.values), seed, time_limit)
        if len(fewer) - (fewer_wrong := false_accepts(fewer)) > len(rows) - wrong:
            rows, wrong = fewer, fewer_wrong
            kept = ", ".join(f"{each.guard_band:.3g} for {quote(each.name)}" for each in guarded)
            notes = (f"To allow for the gauge, the picks keep a margin inside the limits: {kept}.",)
    return rows, wrong, notes
