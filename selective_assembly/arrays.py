"""Array types that the package shares."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# One array for each place in an assembly. Axis 0 is the component's dimensions; the rest broadcast.
Assemblies: TypeAlias = Sequence[Array]

Rows: TypeAlias = Array  # whole numbers from 0; the last axis holds one index for each axis of a table of costs
Combinations: TypeAlias = Rows  # the same where the indices are bins, one for each component
Plans: TypeAlias = Rows  # plan by row by axis; each axis of a plan is a permutation
