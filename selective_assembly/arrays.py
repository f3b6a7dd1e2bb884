"""Array types that the package shares."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# One array for each place in an assembly. Axis 0 is the component's dimensions; the rest broadcast.
Assemblies: TypeAlias = Sequence[Array]
