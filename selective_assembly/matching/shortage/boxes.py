"""Ranges of sizes for new parts, rounded to what a gauge can show and gathered into a few."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.model.decimals import decimals_for, decimals_in

Steps: TypeAlias = Sequence[float | None]  # for each dimension; None lets it take any size

_MOST_GROUPS = 300  # nobody makes parts to more ranges, and each takes a pass over the assemblies
_FIGURES = 2  # of a range's width, to which its ends are rounded where the gauge's resolution is not given
_ON_STEP = 1e-3  # of a step; a search ends this near a limit that lies exactly on one


class Box(NamedTuple):
    """For each of some assemblies, a range of each dimension. Both arrays are dimension by assembly."""

    lower: Array
    upper: Array

    def of(self, chosen: Array) -> "Box":
        """The boxes of some of the assemblies."""
        return Box(self.lower[:, chosen], self.upper[:, chosen])

    def middles(self, steps: Steps) -> Array:
        """The sizes on steps that are nearest to the middles."""
        middles = zip((self.lower + self.upper) / 2, steps, strict=True)
        return np.stack([_on_steps(sizes / step, step) if step else sizes for sizes, step in middles])

    def inwards(self, steps: Steps) -> "Box":
        """The largest boxes within these whose ends lie on steps. With no step inside, the ends cross."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for row, step in enumerate(steps):
            if step:
                lower[row] = _on_steps(np.ceil(lower[row] / step - _ON_STEP), step)
                upper[row] = _on_steps(np.floor(upper[row] / step + _ON_STEP), step)
        return Box(lower, upper)

    def rounded(self, resolutions: Steps) -> "Box":
        """These boxes rounded inwards, to the gauge's steps or else to a few figures of the usual width.

        No range is rounded away.
        """
        # Binary noise is no width.
        widths = np.maximum(np.median(self.upper - self.lower, axis=1), 1e-9 * np.abs(self.upper).max(axis=1))
        steps = [
            resolution or float(f"1e-{decimals_for(width or 1.0, _FIGURES)}")
            for resolution, width in zip(resolutions, widths, strict=True)
        ]
        rounded = self.inwards(steps)
        return Box(*np.where(rounded.lower <= rounded.upper, rounded, self))

    def grouped(self, along: int) -> tuple[Array, "Box"]:
        """Each assembly's group (-1 for none), and the box that its group has in common.

        The range that ends first ``along`` one dimension leads a group. It keeps half of each of its widths, so that
        parts can still be made to them.
        """
        groups = np.full(self.lower.shape[1], -1)
        common = Box(self.lower.copy(), self.upper.copy())
        waiting = np.argsort(self.upper[along], kind="stable")
        for group in range(_MOST_GROUPS):
            if not len(waiting):
                break
            lower, upper = self.of(waiting)
            quarter = (upper[:, :1] - lower[:, :1]) / 4
            core = Box(lower[:, :1] + quarter, upper[:, :1] - quarter)
            core.lower[along], core.upper[along] = lower[along, 0] + 2 * quarter[along], upper[along, 0]
            together = ((lower <= core.lower) & (upper >= core.upper)).all(axis=0)
            members, waiting = waiting[together], waiting[~together]
            groups[members] = group
            common.lower[:, members] = lower[:, together].max(axis=1, keepdims=True)
            common.upper[:, members] = upper[:, together].min(axis=1, keepdims=True)
        return groups, common


def _on_steps(steps: Array, step: float) -> Array:
    sizes: Array = np.round(np.round(steps) * step, decimals_in(step)) + 0.0
    return sizes
