"""Find the sizes at which new parts of one component would suit given partners."""

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.matching.instance import Instance
from selective_assembly.matching.shortage.boxes import Box
from selective_assembly.model.decimals import decimals_for
from selective_assembly.model.formula import variables

_REACH = 8.0  # how far from the lot's sizes to look, in ranges of its widest dimension
_ZOOMS = 10  # each looks eight times closer for a size that suits
_SWEEPS = 3  # over the dimensions, where several bear on the limits
_DOUBLINGS = 24  # of the step that first brackets the end of a range
_REFINEMENTS = 8  # each makes that bracket four times narrower
_SHRINKINGS = 10  # halvings that fit a box, which is then rounded to two figures
_QUICK_POINTS = 16  # tried within a box while it is fitted
_FEWEST_POINTS = 64  # tried along a range; a gap narrower than their spacing may be missed
_MOST_POINTS = 4096
_READINGS_AT_ONCE = 2**19  # bounds the memory, and sets the points between those two
_GRID = np.array(sorted(np.linspace(-1, 1, 17), key=abs))[:, None]  # on a tie, the nearest to the lot wins


class NewParts:
    """Assemblies that lack the parts of one component. Their other places hold ``partners``."""

    def __init__(self, instance: Instance, component: int, partners: Assemblies) -> None:
        self.instance, self.component, self.partners = instance, component, partners
        self.places = instance.places_of[component]
        self.count = partners[0].shape[1]
        # The sorted dimension is always named; another only if a limit depends on it.
        self.dimensions = sorted(
            {instance.study.components[component].sort_index}
            | {
                variable.dimension
                for characteristic in instance.study.characteristics
                for variable in variables(characteristic.formula)
                if characteristic.limits and variable.place in self.places
            }
        )
        # A dimension that a text gives has only its few numbers, so it is never varied.
        own = instance.study.components[component].dimensions
        self.measured = [row for row in self.dimensions if not own[row].values]
        widest = max(float(np.ptp(values, axis=1).max()) for values in instance.acceptance.typical)
        self.reach = _REACH * (widest or 1.0)

    def of(self, chosen: Array) -> "NewParts":
        """Some of these assemblies."""
        return NewParts(self.instance, self.component, [values[:, chosen] for values in self.partners])

    def suits(self, sizes: Array) -> Array:
        """Whether each assembly is good with new parts that are all of these sizes (dimension by assembly)."""
        return np.broadcast_to(self.instance.acceptance.passes(self._with([sizes])), sizes.shape[1:])

    def nearest_sizes(self, start: Array) -> Array:
        """For each assembly, sizes near ``start`` (one a dimension) that come as near to suiting it as any."""
        sizes = np.repeat(start[:, None], self.count, axis=1)
        for row in self.measured * (_SWEEPS if len(self.measured) > 1 else 1):
            tried = np.repeat(sizes[:, None], len(_GRID), axis=1)  # dimension by point by assembly
            for zoom in range(_ZOOMS):
                tried[row] = sizes[row] + self.reach / 8**zoom * _GRID
                best = np.broadcast_to(self.instance.violation(self._with([tried])), tried.shape[1:]).argmin(axis=0)
                sizes[row] = tried[row, best, np.arange(self.count)]
        # Where a limit allows one size alone, the search only comes near it.
        rounded = sizes.copy()
        rounded[self.measured] = np.round(sizes[self.measured], decimals_for(self.reach, 7))
        return np.where(self.suits(sizes), sizes, rounded)

    def ranges(self, sizes: Array) -> Box:
        """How far each dimension alone can go from sizes that suit. This box as a whole is not yet tried."""
        sizes, box = sizes.copy(), Box(sizes.copy(), sizes.copy())
        for row in self.measured:
            for end, direction in zip(box, (-1, 1), strict=True):
                end[row] = self._furthest(sizes, row, direction)
            # From the very end of its range, one dimension would leave the next no room.
            middle = sizes.copy()
            middle[row] = (box.lower[row] + box.upper[row]) / 2
            sizes = np.where(self.suits(middle), middle, sizes)
        return box

    def fitted(self, box: Box, centres: Array, groups: Array) -> Box:
        """Shrink boxes towards their centres until they hold. A group's assemblies share a box, and keep doing so."""

        def scaled(scales: Array) -> Box:
            return Box(*(end + (1 - scales) * (centres - end) for end in box))

        scales = np.zeros_like(centres)
        # All dimensions together, and then each alone, since one of them may need no shrinking.
        for rows in [self.measured, *([row] for row in self.measured if len(self.measured) > 1)]:
            for halving in range(_SHRINKINGS):
                if (scales[rows] == 1).all():
                    break
                larger = scales.copy()
                larger[rows] = np.minimum(scales[rows] + 0.5**halving, 1)
                failures = np.bincount(groups, ~self.holds(scaled(larger), _QUICK_POINTS))
                scales = np.where(failures[groups] == 0, larger, scales)
        return scaled(scales)

    def holds(self, box: Box, points: int | None = None) -> Array:
        """Whether each assembly is good with any new parts from its box, as far as so many ``points`` show."""
        fractions = _fractions(len(self.places), len(box.lower), points or self._fine_points())
        held = np.ones(self.count, dtype=bool)
        for start in range(0, fractions.shape[2], at_once := self._points_at_once()):
            some = fractions[:, :, start : start + at_once, None]
            made = box.lower[:, None] + some * (box.upper - box.lower)[:, None]
            good = self.instance.acceptance.passes(self._with(list(made)))
            held &= np.broadcast_to(good, made.shape[2:]).all(axis=0)
        return held

    def _with(self, made: list[Array]) -> Assemblies:
        """The assemblies, with one array for each new part, or one for them all."""
        assemblies = list(self.partners)
        for copy, place in enumerate(self.places):
            assemblies[place] = made[copy % len(made)]
        return assemblies

    def _points_at_once(self) -> int:
        dimensions = len(self.instance.values[self.component])
        return max(_READINGS_AT_ONCE // (max(self.count, 1) * dimensions * len(self.places)), 1)

    def _fine_points(self) -> int:
        return min(max(self._points_at_once(), _FEWEST_POINTS), _MOST_POINTS)

    def _furthest(self, sizes: Array, row: int, direction: int) -> Array:
        """The last size that suits before the first that does not. Sizes beyond a gap may suit again."""

        def narrowed(distances: Array) -> tuple[Array, Array]:
            """The two of these rising distances (point by assembly) that the first failure lies between."""
            suited = np.empty(distances.shape, dtype=bool)
            for start in range(0, len(distances), at_once := self._points_at_once()):
                some = distances[start : start + at_once]
                tried = np.repeat(sizes[:, None], len(some), axis=1)
                tried[row] += direction * some
                suited[start : start + at_once] = self.suits(tried)
            passed = np.logical_and.accumulate(suited).sum(axis=0)
            near, far = np.take_along_axis(distances, np.clip([passed - 1, passed], 0, len(distances) - 1), axis=0)
            return near, far

        doubling = self.reach * 2.0 ** np.arange(-_DOUBLINGS, 1)
        _, far = narrowed(np.repeat(doubling[:, None], self.count, axis=1))
        near, far = narrowed(np.linspace(0, far, self._fine_points()))
        for _ in range(_REFINEMENTS):
            near, far = narrowed(np.linspace(near, far, 5))
        end: Array = sizes[row] + direction * near
        return end


def _fractions(copies: int, dimensions: int, points: int) -> Array:
    """Where in a box to try each new part: copy by dimension by point, from 0 to 1."""
    generator = np.random.default_rng(0)
    shape, copy = (copies, dimensions, points), np.arange(copies)[:, None, None]
    diagonal = np.broadcast_to(np.linspace(0, 1, points), shape)
    if copies * dimensions == 1:
        return diagonal
    # A set is at its worst with one part against the rest (a range), or half against half (a variance, a rotor).
    mixed = np.concatenate([copy < 1, copy < copies / 2, copy < copies - 1, copy % 2], axis=2).repeat(dimensions, 1)
    alike = np.broadcast_to(generator.integers(2, size=shape[1:]), shape)
    corners = generator.integers(2, size=shape)
    return np.concatenate([diagonal, mixed, 1 - mixed, alike, corners, generator.random(shape)], axis=2)
