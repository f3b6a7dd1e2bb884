"""The sizes in which a component is bought."""

from dataclasses import dataclass
from itertools import pairwise

from selective_assembly.errors import InputError, listing
from selective_assembly.model.decimals import written
from selective_assembly.model.schema import MAX_SIZES, ComponentKeys, SizeRangeKeys

_KEYS_OF_A_CATALOGUE = {"sizes", "stack", "fitted", "tolerance", "grades", "column", "per_assembly"}


@dataclass(frozen=True)
class Catalogue:
    """What can be had of a component that is chosen by size and not measured.

    Attributes:
        sizes: Those that can be bought, ascending. With none, only pieces on hand serve.
        deviations: How far a piece may truly be below and above its size.
        stack: The most pieces at one place. The formulas see their sum.
        fitted: The dimensions, such as "valve.old", that hold the sizes of the pieces in an assembly as it stands.
    """

    sizes: tuple[float, ...]
    deviations: tuple[float, float] = (0.0, 0.0)
    stack: int = 1
    fitted: tuple[str, ...] = ()


def build_catalogue(keys: ComponentKeys) -> Catalogue | None:
    """A component's catalogue, or None if the component is measured."""
    if keys.sizes is None and keys.stack is None and keys.fitted is None:
        return None
    if misplaced := sorted(keys.model_fields_set - _KEYS_OF_A_CATALOGUE):
        raise InputError(
            f"{listing(misplaced)} is for a measured component, and `sizes`, `stack` and `fitted` are for one that is "
            "chosen by size. Remove one or the other."
        )
    sizes = _in_steps(keys.sizes) if isinstance(keys.sizes, SizeRangeKeys) else keys.sizes or []
    if keys.grades and sizes != sorted(sizes):
        raise InputError("grades name the sizes from the smallest up. Put both lists in that order.")
    sizes = sorted(sizes)
    if repeated := [smaller for smaller, larger in pairwise(sizes) if smaller == larger]:
        raise InputError(f"the size {repeated[0]:g} stands twice in `sizes`. Give it once.")
    stack = keys.stack or 1
    if stack > 1 and sizes and sizes[0] <= 0:
        raise InputError(f"a piece of size {sizes[0]:g} cannot be stacked. Give sizes above 0, or remove `stack`.")
    fitted = (keys.fitted,) if isinstance(keys.fitted, str) else keys.fitted or ()
    if len(fitted) > stack * keys.per_assembly:
        raise InputError(
            f"fitted names {len(fitted)} pieces, but an assembly holds at most {stack * keys.per_assembly}. "
            "Name fewer, or raise `stack`."
        )
    if fitted and keys.per_assembly > 1 and len(fitted) != keys.per_assembly:
        raise InputError(f"an assembly has {keys.per_assembly} of it. Give `fitted` as a list, with a name for each.")
    return Catalogue(tuple(sizes), keys.tolerance or (0.0, 0.0), stack, fitted)


def _in_steps(keys: SizeRangeKeys) -> list[float]:
    first, last, step = map(written, (keys.first, keys.last, keys.step))
    if first > last:
        raise InputError(f"sizes run from {keys.first:g} down to {keys.last:g}. Swap `from` and `to`.")
    count = int((last - first) / step) + 1
    if count > MAX_SIZES:
        raise InputError(f"a step of {keys.step:g} makes more than {MAX_SIZES:,} sizes. Take a larger `step`.")
    return [float(first + index * step) for index in range(count)]
