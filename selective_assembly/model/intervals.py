"""What a formula can come to when each reading is known only to lie in a range."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from selective_assembly.arrays import Assemblies
from selective_assembly.model.formula import Call, Formula, PythonCall, Variable, fold
from selective_assembly.model.interval_arithmetic import UNKNOWN, Interval


def enclose(formula: Formula, lows: Assemblies, highs: Assemblies) -> Interval:
    """An interval that holds every value that the formula takes for readings between ``lows`` and ``highs``."""
    with np.errstate(all="ignore"):
        return fold(formula, partial(leaf_interval, lows, highs), _of_call)


def leaf_interval(lows: Assemblies, highs: Assemblies, leaf: float | Variable) -> Interval:
    """The range of one of a formula's numbers or readings."""
    if isinstance(leaf, float):
        return Interval(leaf, leaf)
    return Interval(lows[leaf.place][leaf.dimension], highs[leaf.place][leaf.dimension])


def _of_call(call: Call | PythonCall, arguments: Sequence[Interval]) -> Interval:
    return UNKNOWN if isinstance(call, PythonCall) else call.function.enclose(within_domain(call, arguments))


def within_domain(call: Call, arguments: Sequence[Interval]) -> Sequence[Interval]:
    """The part of the arguments for which the function is defined."""
    if call.domain is None:
        return arguments
    first, *others = arguments
    return [Interval(np.clip(first.low, *call.domain), np.clip(first.high, *call.domain)), *others]
