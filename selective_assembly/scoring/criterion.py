"""Whether an assembly meets one characteristic's limits, as decimal arithmetic on its own readings would say.

Most assemblies are clear of the limits by more than any rounding error in the lot, and plain binary settles them.
The rest are judged with their own error, within which a value is on the limit. Where an assembly's numbers differ so
much in size that its error could hide a whole reading, fractions settle it.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.evaluation import evaluate, selected
from selective_assembly.model.exact import as_written, exact_value
from selective_assembly.model.formula import Formula, PythonCall, nodes, variables
from selective_assembly.model.intervals import enclose
from selective_assembly.model.rounding import error_within, least_error_within, own_errors, values_and_errors
from selective_assembly.scoring.conditions import Condition

_WIDEST_RATIO = 1e9  # between an assembly's numbers; binary then keeps six digits of the smallest
_MARGIN = 4.0  # on an error, for parts that lie a little outside the lot's ranges
_UNUSUAL = 1e3  # times the usual error; a lot's bound on it is then too wide to be of use


class ErrorRange(NamedTuple):
    """The range of one formula's rounding errors in one lot. They make a verdict quick, and never decide it."""

    least: float
    usual: float
    greatest: float


class LotErrors:
    """The rounding errors of formulas in one lot.

    ``ranges`` has, for each place, each dimension's least and greatest reading.
    """

    def __init__(self, typical: Assemblies, ranges: Assemblies) -> None:
        self.typical = typical
        self._lows, self._highs = ([ends[:, end] for ends in ranges] for end in (0, 1))
        self._known: list[tuple[Formula, ErrorRange]] = []

    def of(self, formula: Formula) -> ErrorRange:
        for known, errors in self._known:
            if known is formula:
                return errors
        usual = _MARGIN * float(np.quantile(own_errors(formula, self.typical), 0.9, method="lower"))
        if isinstance(formula, PythonCall):
            greatest = _UNUSUAL * usual  # an estimate, as a callable cannot be looked into
        else:
            greatest = _MARGIN * float(error_within(formula, self._lows, self._highs))
        errors = ErrorRange(least_error_within(formula, self._lows, self._highs), usual, greatest)
        self._known.append((formula, errors))
        return errors


class Criterion:
    """One characteristic's limits, in the forms that verdicts, searches and proofs need.

    Attributes:
        stated: The limits as the study gives them.
        usual: The simplified limits, widened by a typical assembly's error. They guide a search and prove nothing.
        outer: The simplified limits, widened so that every good assembly of the lot is within them in binary.
    """

    def __init__(self, stated: Condition, errors: LotErrors) -> None:
        self.stated, self._simplified = stated, stated.simplified()
        least_error, usual_error, self._lot_error = errors.of(self._simplified.formula)
        self._is_tight = self._lot_error <= _UNUSUAL * usual_error
        self.usual = self._simplified.widened(usual_error)
        self.outer = self._simplified.widened(self._lot_error)
        # Rounded readings put many assemblies right on a limit. In an ordinary lot, those need no closer look.
        is_ordinary = self._is_tight and self._alike_in_size(errors.typical).all()
        self._surely_good = self._simplified.widened(least_error if is_ordinary else -self._lot_error)

    def holds(self, assemblies: Assemblies, values: Array | None = None) -> Array:
        """Whether each assembly meets the limits.

        ``values`` are those of the simplified formula, if they are at hand.
        """
        formula = self._simplified.formula
        if values is None:
            values = evaluate(formula, assemblies)
        if math.isinf(self._lot_error):
            held, doubtful = np.zeros(values.shape, dtype=bool), np.ones(values.shape, dtype=bool)
        else:
            held = np.asarray(self._surely_good.contains(values))
            doubtful = self.outer.contains(values) & ~held
        if doubtful.any():
            held[doubtful] = self._holds_by_own_error(selected(formula, assemblies, doubtful))
        return held

    def may_hold(self, lows: Assemblies, highs: Assemblies) -> Array:
        """Whether an assembly with readings between these may be good. It is False only where none is."""
        formula = self._simplified.formula
        error = self._lot_error if self._is_tight else _MARGIN * error_within(formula, lows, highs)
        reach = enclose(formula, lows, highs)
        with np.errstate(invalid="ignore"):
            hopeless = (reach.low - error > self._simplified.upper) | (reach.high + error < self._simplified.lower)
        return ~np.asarray(hopeless | (self._simplified.lower > self._simplified.upper))

    def _holds_by_own_error(self, assemblies: Assemblies) -> Array:
        simplified, alike = self._simplified, self._alike_in_size(assemblies)
        values, errors = values_and_errors(simplified.formula, assemblies, snap=alike)
        with np.errstate(invalid="ignore"):
            least, greatest = values - errors, values + errors
        touches = (greatest >= simplified.lower) & (least <= simplified.upper)
        held: Array = touches & np.isfinite(values) & np.isfinite(errors) & (simplified.lower <= simplified.upper)
        clear = (simplified.contains(least) & simplified.contains(greatest)) | (np.isfinite(values) & ~touches)
        if (unsettled := ~alike & ~clear).any():
            held[unsettled] = self._holds_exactly([readings[:, unsettled] for readings in assemblies])
        return held

    def _alike_in_size(self, assemblies: Assemblies) -> Array:
        """Whether each assembly's readings, the formula's numbers and the limits are within the widest ratio."""
        formula = self._simplified.formula
        numbers = [node for node in nodes(formula) if isinstance(node, float)] + self._simplified.limits
        readings = [assemblies[variable.place][variable.dimension] for variable in set(variables(formula))]
        sizes = [np.abs(number) for number in [*numbers, *readings]]
        least = reduce(np.minimum, (np.where(size > 0, size, np.inf) for size in sizes))
        return np.asarray(reduce(np.maximum, sizes) / _WIDEST_RATIO <= least)

    def _holds_exactly(self, assemblies: Assemblies) -> Array:
        used = list(set(variables(self.stated.formula)))
        readings = np.stack([assemblies[variable.place][variable.dimension] for variable in used], axis=1)
        distinct, positions = np.unique(readings, axis=0, return_inverse=True)
        lower, upper = as_written(self.stated.lower), as_written(self.stated.upper)
        values = (exact_value(self.stated.formula, dict(zip(used, row, strict=True))) for row in distinct.tolist())
        return np.array([lower <= value <= upper and abs(value) != math.inf for value in values])[positions.ravel()]
