"""Allow for the gauge. The most picks press against a limit, where half are truly outside it.

A margin inside the limits makes fewer assemblies, but may make more that are truly good.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.matching.budget import Budget
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.gauge import Gauge

_MARGINS = (0.5, 1.0, 1.5, 2.0, 3.0)  # in standard deviations of a characteristic's error
_WIDEST = 0.9  # the share of the tolerance that a margin may take
_NEGLIGIBLE = 0.5  # false accepts that are not worth a margin
_DRAWS = 2**20  # of errors, in all, to estimate the false accepts
_DRAWS_A_ROW = 2**14  # at most
_TYPICAL_DRAWS = 16  # for each unsorted assembly, to estimate the standard deviations
_MEDIAN_ERROR = 0.6745  # of a normal distribution, in standard deviations

Result = TypeVar("Result")


@dataclass(frozen=True)
class Attempt(Generic[Result]):
    """What a search found within the limits of ``acceptance``: ``made`` assemblies, where ``bound`` is the most.

    ``readings`` gives the assemblies so many times over: for each place, dimension by draw by assembly. One draw
    stands for all where they do not differ.
    """

    result: Result
    acceptance: Acceptance
    made: int
    bound: int
    readings: Callable[[int], Assemblies]
    false_accepts: float | None = None

    @property
    def truly_good(self) -> float:
        return self.made - (self.false_accepts or 0.0)


def with_best_margin(
    search: Callable[[Acceptance, Budget], Attempt[Result]], acceptance: Acceptance, gauge: Gauge, budget: Budget
) -> Attempt[Result]:
    """The attempt, with or without a margin, that is expected to have the most truly good assemblies.

    Its ``acceptance`` has the margin as its guard bands, and its ``bound`` holds with no margin.
    """
    if not len(gauge):
        return search(acceptance, budget)
    study = acceptance.study

    def drawn(readings: Assemblies, draws: int) -> tuple[Assemblies, Assemblies]:
        noise = budget.generator.standard_normal((len(gauge), draws, readings[0].shape[2]))
        return readings, gauge.sizes(readings, noise)

    def judged(attempt: Attempt[Result]) -> Attempt[Result]:
        draws = min(max(_DRAWS // (len(gauge) * attempt.made + 1), 1), _DRAWS_A_ROW)
        wrong = acceptance.falsely_accepted(*drawn(attempt.readings(draws), draws))
        return replace(attempt, false_accepts=float(np.broadcast_to(wrong, (draws, attempt.made)).sum() / draws))

    best = plain = judged(search(acceptance, budget.portion(1 / 2)))
    typical = [values[:, None] for values in acceptance.typical]
    readings, sizes = drawn(typical, _TYPICAL_DRAWS)
    sigmas = list(map(_error_sigma, acceptance.values(readings), acceptance.values(sizes)))
    tried = study.characteristics
    for turn, margin in enumerate(_MARGINS):
        if best.made - best.truly_good < _NEGLIGIBLE or budget.deadline.passed:
            break
        guarded = tuple(map(_guarded, study.characteristics, (margin * sigma for sigma in sigmas)))
        if guarded == tried:
            continue
        tried = guarded
        narrower = acceptance.for_study(replace(study, characteristics=guarded))
        turn_budget = replace(budget.portion(1 / (len(_MARGINS) - turn)), seconds=budget.seconds / 8)
        trial = judged(search(narrower, turn_budget))
        best = max(best, trial, key=lambda attempt: attempt.truly_good)
        if trial.bound <= best.truly_good:  # a wider margin cannot make more
            break
    return replace(best, bound=plain.bound)


def _error_sigma(read: Array, true: Array) -> float:
    """The sigma of a formula's gauge error. It comes from the median, since that error has no bound near a pole."""
    with np.errstate(invalid="ignore"):
        errors = np.abs(read - true)
    errors = errors[np.isfinite(errors)]
    return float(np.median(errors)) / _MEDIAN_ERROR if errors.size else 0.0


def _guarded(characteristic: Characteristic, margin: float) -> Characteristic:
    if characteristic.lower == characteristic.upper:  # no limits, or no room between them
        return characteristic
    margin = min(margin, _WIDEST * (characteristic.tolerance or np.inf))
    return replace(characteristic, guard_band=max(characteristic.guard_band, margin))
