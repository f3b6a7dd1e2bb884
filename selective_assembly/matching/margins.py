"""Allow for the gauge. The most picks press against a limit, where half are truly outside it.

A margin inside the limits makes fewer assemblies, but may make more that are truly good.
"""

from dataclasses import dataclass, replace

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.matching.effort import Effort
from selective_assembly.matching.search import Found, search
from selective_assembly.matching.supply import Rows, Supply
from selective_assembly.model.study import Characteristic
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.gauge import Gauge


@dataclass(frozen=True)
class Settings:
    margins: tuple[float, ...] = (0.5, 1.0, 1.5, 2.0, 3.0)  # in standard deviations of a characteristic's error
    widest: float = 0.9  # the share of the tolerance that a margin may take
    negligible: float = 0.5  # false accepts that are not worth a margin
    draws: int = 2**20  # of errors, in all, to estimate the false accepts
    draws_a_row: int = 2**14  # at most


SETTINGS = Settings()
_MEDIAN_ERROR = 0.6745  # of a normal distribution, in standard deviations


@dataclass(frozen=True)
class Gauged:
    """A matching within the limits of ``acceptance``, which has the margin as its guard bands."""

    found: Found
    acceptance: Acceptance
    false_accepts: float

    @property
    def truly_good(self) -> float:
        return len(self.found.rows) - self.false_accepts


def search_with_gauge(supply: Supply, gauge: Gauge, effort: Effort) -> Gauged:
    """The matching, with or without a margin, that is expected to have the most truly good assemblies."""
    acceptance, study = supply.acceptance, supply.study

    def drawn(readings: Assemblies, draws: int) -> tuple[Assemblies, Assemblies]:
        readings = [values[:, None] for values in readings]
        noise = effort.generator.standard_normal((len(gauge), draws, readings[0].shape[2]))
        return readings, gauge.sizes(readings, noise)

    def false_accepts(rows: Rows) -> float:
        draws = min(max(SETTINGS.draws // (len(gauge) * len(rows) + 1), 1), SETTINGS.draws_a_row)
        wrong = acceptance.falsely_accepted(*drawn(supply.assemblies(rows), draws))
        return float(np.broadcast_to(wrong, (draws, len(rows))).sum() / draws)

    plain = search(supply, effort.portion(1 / 2))
    best = Gauged(plain, acceptance, false_accepts(plain.rows))
    sigmas = list(map(_error_sigma, *map(acceptance.values, drawn(acceptance.typical, 16))))
    tried = study.characteristics
    for turn, margin in enumerate(SETTINGS.margins):
        if best.false_accepts < SETTINGS.negligible or effort.deadline.passed:
            break
        guarded = tuple(map(_guarded, study.characteristics, (margin * sigma for sigma in sigmas)))
        if guarded == tried:
            continue
        tried = guarded
        narrower = Acceptance(replace(study, characteristics=guarded), acceptance.typical)
        turn_effort = replace(effort.portion(1 / (len(SETTINGS.margins) - turn)), seconds=effort.seconds / 8)
        found = search(Supply(narrower, supply.values, supply.wanted), turn_effort)
        trial = Gauged(replace(found, bound=plain.bound), narrower, false_accepts(found.rows))
        best = max(best, trial, key=lambda gauged: gauged.truly_good)
        if found.bound <= best.truly_good:  # a wider margin cannot make more
            break
    return best


def _error_sigma(read: Array, true: Array) -> float:
    """From the median, since a formula's error has no bound near a pole."""
    with np.errstate(invalid="ignore"):
        errors = np.abs(read - true)
    errors = errors[np.isfinite(errors)]
    return float(np.median(errors)) / _MEDIAN_ERROR if errors.size else 0.0


def _guarded(characteristic: Characteristic, margin: float) -> Characteristic:
    if characteristic.lower == characteristic.upper:  # no limits, or no room between them
        return characteristic
    margin = min(margin, SETTINGS.widest * (characteristic.tolerance or np.inf))
    return replace(characteristic, guard_band=max(characteristic.guard_band, margin))
