"""Score chosen rows afresh, on points that no search has seen, so that no claim profits from noise."""

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.bins import Bins
from selective_assembly.model.lot import possible_assemblies
from selective_assembly.model.plan import Plan, Row, describe_study
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.deviation import extreme_deviations, has_loss, scales, squared_deviation
from selective_assembly.scoring.shares import Measure, Shares
from selective_assembly.scoring.worst_case import WorstCase

_FRESH = 1  # the stream of points; searches use 0
_POINTS = 2**15
_LOSS_POINTS = 2**13  # a smooth average needs fewer than a share does
_COUNTED_WORK = 2**23


def score_plan(shares: Shares, acceptance: Acceptance, combinations: Array, quantities: Array | None = None) -> Plan:
    """The plan with these rows. Without ``quantities``, each makes what its smallest bin holds."""
    bins, study, lot = shares.bins, shares.bins.study, shares.bins.lot
    split = quantities is not None
    if quantities is None:
        quantities = bins.quantities(combinations)
    real = np.flatnonzero(bins.real(combinations))
    real = real[np.lexsort(combinations[real].T[::-1])]
    combinations, quantities = combinations[real], quantities[real]
    counted = shares.assemblies <= max(_COUNTED_WORK // max(len(combinations), 2), _POINTS)

    def totals(measure: Measure, points: int = _POINTS) -> Array:
        points = int(shares.assemblies) if counted else points
        return quantities * shares.average(measure, combinations, points, _FRESH)

    good = totals(acceptance.good)
    notes: list[str] = []
    loss = spread = None
    if has_loss(study) and quantities.any():
        defined = totals(lambda _, sizes: np.isfinite(squared_deviation(study, sizes)), _LOSS_POINTS).sum()
        squares = totals(lambda _, sizes: np.nan_to_num(squared_deviation(study, sizes), posinf=0), _LOSS_POINTS)
        loss = float(squares.sum() / defined) if defined else None
        if (undefined := quantities.sum() - defined) >= 0.05:
            notes.append(
                f"A formula is undefined for about {undefined:.1f} assemblies. They are not good, "
                "and the loss leaves them out."
            )
    if scales(study) and quantities.any():
        worst_case = WorstCase.of_bins(bins)
        least, greatest = extreme_deviations(worst_case, combinations[quantities > 0])
        if np.isfinite(width := greatest.max() - least.min()):
            spread = float(f"{width:.11g}")
            notes += worst_case.doubts
    held = dict(zip(study.names, bins.sizes, strict=True))
    return Plan(
        study=describe_study(study),
        edges={name: edges.tolist() for name, edges in zip(study.names, bins.edges, strict=True)},
        rows=[
            Row(dict(zip(study.names, (combination + 1).tolist(), strict=True)), int(quantity), float(expected))
            for combination, quantity, expected in zip(combinations, quantities, good, strict=True)
        ],
        assemblies=float(good.sum()),
        possible=possible_assemblies(study, lot),
        unsorted=_unsorted(shares, acceptance),
        counted=counted,
        counts={name: held[name][: len(edges) - 1].tolist() for name, edges in zip(held, bins.edges, strict=True)},
        surplus={
            each.name: int(held[each.name].sum() - quantities.sum() * each.per_assembly) for each in study.components
        },
        rejects=lot.reject_counts,
        outside={name: lot.counts[name] - int(sizes.sum()) for name, sizes in held.items()},
        spread=spread,
        loss=loss,
        false_accepts=float(totals(acceptance.falsely_accepted).sum()) if len(shares.gauge) else None,
        simulated=lot.simulated,
        mating=shares.mating,
        split=split,
        notes=notes,
    )


def _unsorted(shares: Shares, acceptance: Acceptance) -> float:
    study, lot = shares.bins.study, shares.bins.lot
    whole = Shares(Bins(study, lot, [np.array([-np.inf, np.inf])] * len(study.names)), "random", shares.gauge)
    points = int(whole.assemblies) if whole.assemblies <= 2**20 else 4 * _POINTS
    share = whole.average(acceptance.good, np.zeros((1, len(study.names)), dtype=int), points, _FRESH)
    return float(share[0]) * possible_assemblies(study, lot)
