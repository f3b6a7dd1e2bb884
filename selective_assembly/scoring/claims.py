"""What a plan claims. Its rows are counted, convolved, or sampled on points that no search has seen."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Array, Combinations
from selective_assembly.model.bins import Bins
from selective_assembly.model.lot import Lot, possible_assemblies
from selective_assembly.model.plan import Plan, Row, describe_study
from selective_assembly.model.study import Study, aim_notes
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.averages import CLAIM_STREAM, SMOOTH_STREAM, Averages, Measure
from selective_assembly.scoring.deviation import extreme_deviations, has_loss, scales, squared_deviation
from selective_assembly.scoring.gauge import Gauge
from selective_assembly.scoring.row_rule import RowJudge, RowRule
from selective_assembly.scoring.shares import FUTILE_SHARE, ConvolvedShares, can_list, convolved_shares
from selective_assembly.scoring.worst_case import WorstCase


@dataclass(frozen=True)
class ClaimSettings:
    """How many assemblies stand behind a claim."""

    listed: int = 2**23  # the rows are counted if they hold no more
    listed_unsorted: int = 2**20
    points: int = 2**15  # for each row: a share is then right to about 0.0007
    loss_points: int = 2**13  # a smooth average needs fewer than a share does
    unsorted_points: int = 2**17


SETTINGS = ClaimSettings()


def row_shares(
    averages: Averages, acceptance: Acceptance, rows: Combinations, convolved: ConvolvedShares | None = None
) -> tuple[Array, str]:
    """The shares, and how they were worked out. ``convolved`` spares making those again."""
    if not _counts(averages, rows) and (convolved := convolved or convolved_shares(averages, acceptance)):
        return convolved.of(rows), "convolved"
    return _mean(averages, acceptance.good, rows, SETTINGS.points), "counted" if _counts(averages, rows) else "sampled"


def score_plan(
    averages: Averages,
    acceptance: Acceptance,
    rows: Combinations,
    quantities: Array | None = None,
    *,
    convolved: ConvolvedShares | None = None,
    drop_futile: bool = False,
    unsorted: float | None = None,
    rule: RowRule = RowRule(),
) -> Plan:
    """The plan with these rows. Without ``quantities`` it is one-to-one, and each makes what its smallest bin holds.

    With ``drop_futile``, a row with next to nothing good is not built, and its parts are surplus. Nor is one
    that the ``rule`` bars. ``unsorted`` spares working that out again for the same lot.
    """
    bins, study, lot = averages.bins, averages.bins.study, averages.bins.lot
    split, real = quantities is not None, bins.real(rows)
    rows, quantities = rows[real], (bins.quantities(rows) if quantities is None else quantities)[real]
    shares, method = row_shares(averages, acceptance, rows, convolved)
    judge = RowJudge(rule, averages)
    if rule:
        shares = judge.shares(rows, shares, counted=method == "counted")
        quantities = np.where(shares > 0, quantities, 0)
    if drop_futile:
        quantities = np.where(shares < FUTILE_SHARE, 0, quantities)
    order = np.lexsort([*rows.T[::-1], quantities == 0])
    rows, quantities, good = rows[order], quantities[order], (quantities * shares)[order]
    built = rows[quantities > 0], quantities[quantities > 0]
    loss, loss_notes = _loss(averages, *built)
    spread, spread_notes = _spread(bins, built[0])
    false_accepts = None
    if len(averages.gauge):
        false_accepts = float(built[1] @ _mean(averages, acceptance.falsely_accepted, built[0], SETTINGS.points))
    held = dict(zip(study.names, bins.counts, strict=True))
    return Plan(
        study=describe_study(study),
        edges={name: edges.tolist() for name, edges in zip(study.names, bins.edges, strict=True)},
        rows=[
            Row(dict(zip(study.names, (row + 1).tolist(), strict=True)), int(quantity), float(expected))
            for row, quantity, expected in zip(rows, quantities, good, strict=True)
        ],
        assemblies=math.fsum(good),
        possible=possible_assemblies(study, lot),
        unsorted=unsorted_yield(study, lot, averages.gauge) if unsorted is None else unsorted,
        counted=method == "counted" and not lot.graded,
        shares=method if judge.needs_shares else "guaranteed",
        counts={name: held[name][: len(edges) - 1].tolist() for name, edges in zip(held, bins.edges, strict=True)},
        surplus={
            component.name: int(held[component.name].sum() - quantities.sum() * component.per_assembly)
            for component in study.components
        },
        rejects=lot.reject_counts,
        outside={name: lot.counts[name] - int(sizes.sum()) for name, sizes in held.items()},
        spread=spread,
        loss=loss,
        false_accepts=false_accepts,
        simulated=lot.simulated,
        mating=averages.mating,
        split=split,
        min_share=rule.min_share,
        guaranteed=rule.guaranteed,
        notes=[
            *judge.notes,
            *_graded_notes(lot),
            *averages.gauge.warnings,
            *aim_notes(study),
            *loss_notes,
            *spread_notes,
        ],
    )


def _graded_notes(lot: Lot) -> list[str]:
    note = (
        f"The parts of {', '.join(lot.graded)} are known only by grade. A guarantee and a spread go by the edges, and "
        "are exact. Every other figure assumes that sizes are spread evenly across each grade."
    )
    return [note] if lot.graded else []


def _counts(averages: Averages, rows: Combinations) -> bool:
    return can_list(averages, len(rows), SETTINGS.listed) or averages.assemblies <= SETTINGS.points


def _mean(averages: Averages, measure: Measure, rows: Combinations, points: int, stream: int = CLAIM_STREAM) -> Array:
    return averages.mean(measure, rows, int(averages.assemblies) if _counts(averages, rows) else points, stream)


def _loss(averages: Averages, rows: Combinations, quantities: Array) -> tuple[float | None, list[str]]:
    study = averages.bins.study
    if not has_loss(study) or not len(rows):
        return None, []

    def total(measure: Measure) -> float:
        return float(quantities @ _mean(averages, measure, rows, SETTINGS.loss_points, SMOOTH_STREAM))

    with np.errstate(invalid="ignore"):
        if np.isfinite(squares := total(lambda _, sizes: squared_deviation(study, sizes))):
            return squares / int(quantities.sum()), []
    defined = total(lambda _, sizes: np.isfinite(squared_deviation(study, sizes)))
    squares = total(lambda _, sizes: np.nan_to_num(squared_deviation(study, sizes), posinf=0))
    undefined = quantities.sum() - defined
    note = (
        f"A formula is undefined for about {undefined:.1f} assemblies. They are not good, and the loss leaves them out."
    )
    return squares / defined if defined else None, [note] if undefined >= 0.05 else []


def _spread(bins: Bins, rows: Combinations) -> tuple[float | None, list[str]]:
    if not scales(bins.study) or not len(rows):
        return None, []
    worst_case = WorstCase.of_bins(bins)
    least, greatest = extreme_deviations(worst_case, rows)
    width = greatest.max() - least.min()
    return (float(f"{width:.11g}"), worst_case.warnings) if np.isfinite(width) else (None, [])


def unsorted_yield(study: Study, lot: Lot, gauge: Gauge | None = None) -> float:
    """The good assemblies that are expected with no sorting."""
    acceptance = Acceptance.for_lot(study, lot)
    whole = Averages(Bins(study, lot, [np.array([-np.inf, np.inf])] * len(study.names)), "random", gauge)
    row, listed = np.zeros((1, len(study.names)), dtype=int), can_list(whole, 1, SETTINGS.listed_unsorted)
    if not listed and (convolved := convolved_shares(whole, acceptance)):
        share = convolved.of(row)
    else:
        points = int(whole.assemblies) if listed else SETTINGS.unsorted_points
        share = whole.mean(acceptance.good, row, points, CLAIM_STREAM)
    return float(share[0]) * possible_assemblies(study, lot)
