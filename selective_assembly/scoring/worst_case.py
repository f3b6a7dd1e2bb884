"""The least and greatest value that a characteristic can take within a combination of bins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.errors import quote
from selective_assembly.model.bins import Bins
from selective_assembly.model.characteristic import Characteristic
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Call, Formula, variables
from selective_assembly.model.monotonicity import direction
from selective_assembly.model.rounding import own_errors
from selective_assembly.model.study import Study
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.points import kronecker_points


@dataclass(frozen=True)
class _WorstCaseSettings:
    inner_points: int = 256  # tried in a box where a formula is not monotone
    most_cornered: int = 8  # readings in an assembly up to which every corner is tried too
    chunk: int = 2**16  # points evaluated at a time, which fit the processor's cache
    # Where along each reading's range a formula is probed. Short steps at both ends catch a turn just inside.
    steps: tuple[float, ...] = (0.0, 0.001, *np.linspace(0.05, 0.95, 11), 0.999, 1.0)


_SETTINGS = _WorstCaseSettings()


class WorstCase:
    """Finds a characteristic's extremes over boxes of readings.

    It evaluates two opposite corners where a formula is monotone, and otherwise corners and inner points.

    ``boxes`` holds, for each component, its bins' lowest and highest values: end by dimension by bin.
    """

    def __init__(self, study: Study, boxes: Sequence[Array]) -> None:
        self.study = study
        self.boxes = boxes
        self._offsets = np.cumsum([0, *(boxes[index].shape[1] for index in study.places)])

    @classmethod
    def of_bins(cls, bins: Bins) -> Self:
        """The worst case over a lot's bins.

        The sorted dimension spans its edges, and any other spans the readings in the bin.
        """
        boxes = []
        for index, component in enumerate(bins.study.components):
            box = bins.extremes(index)
            edges = bins.edges[index]
            box[:, component.sort_index, : len(edges) - 1] = edges[:-1], edges[1:]
            boxes.append(box)
        return cls(bins.study, boxes)

    def with_boxes(self, boxes: Sequence[Array]) -> Self:
        """The worst case for other bins over the same whole range, with what was worked out for that range."""
        other = type(self)(self.study, boxes)
        other.directions, other._acceptance = self.directions, self._acceptance
        return other

    @cached_property
    def directions(self) -> list[Array | None]:
        """For each characteristic, the corner at which it has one extreme; None if it is not monotone."""
        return [self._directions(characteristic) for characteristic in self.study.characteristics]

    @property
    def warnings(self) -> list[str]:
        """A note for each characteristic whose worst case is only sampled."""
        return [
            f"{quote(characteristic.name)} is not monotone over these bins, so its worst case need not lie at "
            "their corners. It is the worst of the corners and inner points tried, and may be understated."
            for characteristic, rising in zip(self.study.characteristics, self.directions, strict=True)
            if rising is None
        ]

    @cached_property
    def ranges(self) -> list[Array]:
        """For each place, each dimension's least and greatest value in any bin."""
        whole = [np.stack([box[0].min(axis=1), box[1].max(axis=1)], axis=1) for box in self.boxes]
        return [whole[index] for index in self.study.places]

    def anywhere(self, fractions: Array) -> Assemblies:
        """Assemblies at these fractions (reading by point) of each reading's whole range."""
        by_place = np.split(fractions, self._offsets[1:-1])
        return [
            ends[:, :1] * (1 - along) + ends[:, 1:] * along for ends, along in zip(self.ranges, by_place, strict=True)
        ]

    def probes(self) -> Array:
        """Fractions of each reading's range: inner points, then corners."""
        count = int(self._offsets[-1])
        inner = kronecker_points(count, _SETTINGS.inner_points)
        if count > _SETTINGS.most_cornered:
            return np.hstack([inner, inner.round(), np.eye(count), 1 - np.eye(count)])
        return np.hstack([inner, np.indices((2,) * count).reshape(count, -1)])

    def extremes(self, characteristic: int, combinations: Array) -> tuple[Array, Array]:
        """Each combination's least and greatest value; NaN where the formula is undefined at a point tried."""
        formula = self.study.characteristics[characteristic].formula
        least, greatest = np.empty((2, len(combinations)))
        for chunk, assemblies in self.worst_points(characteristic, combinations[:, self.study.places]):
            values = evaluate(formula, assemblies)
            values = np.where(np.isfinite(values), values, np.nan)
            least[chunk], greatest[chunk] = values.min(axis=1), values.max(axis=1)
        return least, greatest

    def always_fits(self, combinations: Array) -> Array:
        """Whether every assembly within each combination's boxes meets the limits, less any guard band."""
        return self.always_fits_at(combinations[:, self.study.places])

    def always_fits_at(self, by_place: Array) -> Array:
        """As ``always_fits``, for combinations that name a bin at each place."""
        fits = np.ones(len(by_place), dtype=bool)
        for index, criterion in enumerate(self._acceptance.criteria if len(by_place) else ()):
            remaining = np.flatnonzero(fits)
            for chunk, assemblies in self.worst_points(index, by_place[remaining]):
                fits[remaining[chunk]] = criterion.holds(assemblies).all(axis=1)
        return fits

    @cached_property
    def _acceptance(self) -> Acceptance:
        return Acceptance(self.study, self.anywhere(self.probes()), self.ranges)

    def worst_points(self, characteristic: int, by_place: Array) -> Iterator[tuple[slice, Assemblies]]:
        """For some combinations at a time, the assemblies to try: combination by point.

        A combination has a bin at each place, so the parts of one set may be of different bins.
        """
        rising = self.directions[characteristic]
        fractions = self.probes() if rising is None else np.stack([rising, ~rising], axis=1).astype(float)
        step = _SETTINGS.chunk // fractions.shape[1]
        for start in range(0, len(by_place), step):
            chunk = slice(start, start + step)
            yield chunk, self._at(self.boxes, fractions[:, None], by_place[chunk])

    def _at(self, boxes: Sequence[Array], fractions: Array, combinations: Array) -> Assemblies:
        assemblies = []
        for place, index in enumerate(self.study.places):
            low, high = boxes[index][:, :, combinations[:, place], None]
            along = fractions[self._offsets[place] : self._offsets[place + 1]]
            assemblies.append(low * (1 - along) + high * along)
        return assemblies

    def _directions(self, characteristic: Characteristic) -> Array | None:
        """Which way a formula goes with each reading: by a proof where there is one, and else as sampled lines show."""
        formula = _without_monotone_functions(characteristic.formula)
        rising = np.ones(self._offsets[-1], dtype=bool)
        for variable in set(variables(formula)):
            reading = self._offsets[variable.place] + variable.dimension
            sign = direction(formula, self.ranges, variable) or self._sampled_direction(formula, reading)
            if not sign:
                return None
            rising[reading] = sign > 0
        return rising

    def _sampled_direction(self, formula: Formula, reading: int) -> int:
        probes, steps = self.probes(), _SETTINGS.steps
        lines = np.repeat(probes, len(steps), axis=1)
        lines[reading] = np.tile(steps, probes.shape[1])
        assemblies = self.anywhere(lines)
        errors = own_errors(formula, assemblies).reshape(-1, len(steps))
        noise = errors[:, 1:] + errors[:, :-1]
        with np.errstate(invalid="ignore"):
            changes = np.diff(evaluate(formula, assemblies).reshape(-1, len(steps)))
        if not (changes < -noise).any():
            return 1
        return 0 if (changes > noise).any() else -1


def _without_monotone_functions(formula: Formula) -> Formula:
    """The formula without its outer monotone functions.

    What they are taken of has its extremes at the same two corners.
    """
    while isinstance(formula, Call) and formula.function.inverse:
        formula = formula.arguments[0]
    return formula
