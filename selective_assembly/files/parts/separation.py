"""When groups of readings are too far apart to be of one thing."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Separation:
    """How far the groups' middles must differ: by ``ranges``, and by one of the shares."""

    ranges: float = 5  # times the groups' own ranges
    share: float = 0.2  # of their size
    share_without_ids: float = 0.6  # where they may be grades of one size, which differ by less


SEPARATION = Separation()


def far_apart(groups: Collection[Sequence[float]], share: float = SEPARATION.share, *, same_parts: bool) -> bool:
    """Whether groups of readings differ too much to be one reading.

    If they are of the ``same_parts``, a gap between them is enough, whatever their size.
    """
    middles = [median(sizes) for sizes in groups]
    span = max(middles) - min(middles)
    if span <= SEPARATION.ranges * median(max(sizes) - min(sizes) for sizes in groups):
        return False
    return span > share * max(map(abs, middles)) or (same_parts and min(map(len, groups)) > 1)
