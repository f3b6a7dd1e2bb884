"""Tell by its numbers that a row sums up the parts above it. A mean is a mean in any language."""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.files.parts.names import lower
from selective_assembly.model.decimals import decimals_in

_ROUNDING = 0.51  # of a figure's last digit
# The readings' range, in that digit. The wider it is, the fewer of them agree with their mean by chance.
_COARSE, _FINE = 10, 30
_LEAST, _GREATEST = re.compile(r"\bmin|smallest|kleinst|最小"), re.compile(r"\bmax|largest|grösst|höchst|最大")


class Evidence(IntEnum):
    """The evidence that a row's figures are one statistic of their columns."""

    NONE = 0
    SLIGHT = 1  # the least, the greatest or the median, as many a part's reading is too
    COARSE = 2  # the mean, to digits so few that many a reading has them
    ROUNDED = 3  # the mean, to the readings' own digits
    FINE = 4  # the mean to fine digits; or a sum, count or spread that is of another size than the readings
    SURE = 5  # the mean, to two digits more than the readings have


def evidence_of(figures: Sequence[float], columns: Sequence[Array]) -> Evidence:
    """Weigh whether a row's figures are a statistic.

    ``columns`` holds the parts' readings above each figure. The weakest column counts.
    """
    found = [_evidence(figure, sizes) for figure, sizes in zip(figures, columns, strict=True) if len(sizes) > 1]
    return min(found, default=Evidence.NONE)


def _evidence(figure: float, sizes: Array) -> Evidence:
    decimals = decimals_of(figure)
    digit, spread = 10.0**-decimals, float(np.ptp(sizes))

    def is_any_of(*statistics: float) -> bool:
        return any(abs(statistic - figure) <= _ROUNDING * digit for statistic in statistics)

    deviations = [sizes.std(ddof=ddof) * times for ddof in (0, 1) for times in (1, 3, 6)]
    if is_unlike(figure, sizes) and is_any_of(sizes.sum(), len(sizes), spread, sizes.var(ddof=1), *deviations):
        return Evidence.FINE
    if 0 < spread < digit:  # 12.00 has lost its zeros, and any mean near it would round to 12
        digit = 10.0 ** -max(map(decimals_of, sizes[:100]))
    if spread and is_any_of(sizes.mean()):
        more_decimals = decimals - max(map(decimals_of, sizes[:100]))
        if figure in sizes and spread < _FINE * digit:
            return Evidence.COARSE
        is_exact = len(sizes) > 2 and abs(sizes.mean() - figure) <= 1e-9 * digit
        if more_decimals > 0 or spread >= (_COARSE if is_exact else _FINE) * digit:
            return Evidence.SURE if more_decimals > 1 else Evidence.FINE
        return Evidence.ROUNDED if spread >= _COARSE * digit else Evidence.COARSE
    is_slight = figure in (sizes.min(), sizes.max(), len(sizes)) or is_any_of(np.median(sizes))
    return Evidence.SLIGHT if is_slight else Evidence.NONE


def is_named_in(label: str, figures: Sequence[float], columns: Sequence[Array], *, or_beyond: bool) -> bool:
    """Whether a row's figures are the statistic that its label names. With ``or_beyond``, "Max" may be a limit too."""
    pairs = list(zip(figures, columns, strict=True))
    if _LEAST.search(lower(label)):
        return all(figure == sizes.min() or (or_beyond and figure < sizes.min()) for figure, sizes in pairs)
    if _GREATEST.search(lower(label)):
        return all(figure == sizes.max() or (or_beyond and figure > sizes.max()) for figure, sizes in pairs)
    return evidence_of(figures, columns) >= (Evidence.SLIGHT if "median" in lower(label) else Evidence.COARSE)


def is_finer(figure: float, sizes: Array) -> bool:
    """Whether a figure has more decimals than any of the readings, as a mean may."""
    return decimals_of(figure) > max(map(decimals_of, sizes[:100]))


def is_unlike(figure: float, sizes: Array) -> bool:
    """Whether a figure is of another size than these readings: outside their range by a good share of them."""
    middle = float(np.median(sizes))
    return abs(figure - middle) > max(2 * float(np.ptp(sizes)), abs(middle) / 5)


def is_rounder(figure: float, sizes: Array) -> bool:
    """Whether a figure is rounder than the readings, as a nominal is."""
    return decimals_of(figure) < float(np.median(list(map(decimals_of, sizes[:100]))))


def decimals_of(number: float) -> int:
    return decimals_in(float(f"{number:.12g}"))
