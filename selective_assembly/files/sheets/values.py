"""The figures that every sheet and page gives for a picked assembly."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.picks import Picks
from selective_assembly.model.decimals import decimals_in
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.precision import characteristic_decimals, without_noise
from selective_assembly.model.study import Study

_DISC_DECIMALS = 4  # at most


class FigureColumn(NamedTuple):
    name: str
    values: Array
    decimals: int


def value_columns(study: Study, picks: Picks) -> Iterator[FigureColumn]:
    """Each characteristic's value, and after it those of its limits that vary, or a rotor's own unbalance."""
    assemblies = [parts.values for parts in picks.parts.values()]
    # The distance to an aim's bound gives a scale where the values have next to none.
    bounds = {
        aim.characteristic: [aim.bound] for aim in picks.aims if aim.aim in ("high", "low") and aim.bound is not None
    }
    for stated in study.stated:
        values = picks.values[stated.name]
        decimals = characteristic_decimals(stated, np.append(values, bounds.get(stated.name, [])))
        for distance in study.characteristics:
            if distance.stated is stated:
                distances = without_noise(evaluate(distance.formula, assemblies), beside=values)
                decimals = max(decimals, characteristic_decimals(distance, distances))
        yield FigureColumn(stated.name, values, decimals)
        for limit in stated.varying:
            yield FigureColumn(f"{stated.name} ({limit.key})", evaluate(limit.formula, assemblies), decimals)
        if stated.disc:
            for name, formula in zip(("disc", "disc angle"), stated.disc, strict=True):
                own = np.broadcast_to(evaluate(formula, assemblies), values.shape)
                shown = min(max(map(decimals_in, np.unique(own[np.isfinite(own)]).tolist()), default=0), _DISC_DECIMALS)
                yield FigureColumn(f"{stated.name} ({name})", own, shown)
