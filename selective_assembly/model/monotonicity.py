"""Prove that a formula only rises, or only falls, with one reading: interval arithmetic on its derivative."""

import numpy as np

from selective_assembly.arrays import Assemblies
from selective_assembly.model.formula import Call, Formula, PythonCall, Variable, fold
from selective_assembly.model.interval_arithmetic import UNKNOWN, Interval


def direction(formula: Formula, ranges: Assemblies, variable: Variable) -> int:
    """1 if the formula never falls as this reading rises, -1 if it never rises, and 0 if neither is proven.

    ``ranges`` gives each reading's least and greatest value.
    """

    def of_leaf(leaf: float | Variable) -> tuple[Interval, Interval]:
        if isinstance(leaf, float):
            return Interval.exactly(leaf), Interval.exactly(0.0)
        return Interval(*ranges[leaf.place][leaf.dimension]), Interval.exactly(1.0 if leaf == variable else 0.0)

    def of_call(call: Call | PythonCall, arguments: list[tuple[Interval, Interval]]) -> tuple[Interval, Interval]:
        if isinstance(call, PythonCall):
            return UNKNOWN, UNKNOWN
        values, slopes = zip(*arguments, strict=True)
        return call.function.enclose(values), call.function.slope(values, slopes)

    with np.errstate(all="ignore"):
        value, slope = fold(formula, of_leaf, of_call)
    if not np.isfinite([value.low, value.high]).all():
        return 0
    if slope.low >= 0:
        return 1
    return -1 if slope.high <= 0 else 0
