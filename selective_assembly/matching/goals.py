"""What the searches strive for: good rows, rows near their targets, or the study's aims."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self, TypeAlias

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.matching.instance import Instance, PartRows, scatter
from selective_assembly.model.evaluation import evaluate
from selective_assembly.model.formula import Formula
from selective_assembly.model.functions import EPSILON
from selective_assembly.model.rounding import own_errors
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.deviation import target_scales

Values: TypeAlias = Sequence[Array]  # one array for each of a goal's formulas

# Each aim keeps down the greatest of the values times each of these signs. With no sign, it keeps down their mean.
SIDES = {"high": (-1,), "low": (1,), "equal": (-1, 1), "least-total": ()}
NEGLIGIBLE = 1e-6  # of a characteristic's scatter; a search does not strive for less, but a proof does
TIE_WEIGHT = 1e-7  # of an aim's pull on an assembly that does not set its loss, beside a squared distance from a target
_CONVEXITY = 1e-3
_LEAST_RESOLUTION = 1e-200  # where every reading is 0
_RESOLUTION = 256.0  # rounding errors, which is about the twelfth digit of an assembly's readings


class Goal(Protocol):
    """What a search of a matching works for.

    It lowers the sum of the rows' ``costs``, and keeps the rows of the least ``score``.

    Both take each row's violation of the limits and the values of ``formulas``. No score is below ``lower_bound``.
    """

    formulas: Sequence[Formula]
    lower_bound: float

    def score(self, violation: Array, values: Values) -> float: ...

    def costs(self, violation: Array, values: Values) -> Array: ...

    def refocus(self, values: Values, generator: np.random.Generator) -> None:
        """Suit the costs to the rows as they stand."""


class Goodness:
    """The goal of every row within the limits.

    A concave cost gathers the excess in few rows, where one swap can mend it.
    """

    formulas: Sequence[Formula] = ()
    lower_bound = 0.0

    def score(self, violation: Array, values: Values) -> float:
        return float(np.count_nonzero(violation))

    def costs(self, violation: Array, values: Values) -> Array:
        return np.sqrt(violation)

    def refocus(self, values: Values, generator: np.random.Generator) -> None:
        """Do nothing, since the limits stay as they are."""


class Nearness:
    """The goal of good rows at the least sum of squared distances from the targets."""

    def __init__(self, instance: Instance) -> None:
        self.targets = target_scales(instance.study)
        self.formulas: Sequence[Formula] = [characteristic.formula for characteristic, _ in self.targets]
        scatters = (
            scatter(instance.acceptance, characteristic.formula) / scale for characteristic, scale in self.targets
        )
        self.lower_bound = 100 * NEGLIGIBLE * math.hypot(*scatters)

    def score(self, violation: Array, values: Values) -> float:
        return math.sqrt(self.costs(violation, values).mean())

    def costs(self, violation: Array, values: Values) -> Array:
        squares = (
            ((value - characteristic.target) / scale) ** 2
            for (characteristic, scale), value in zip(self.targets, values, strict=True)
        )
        return np.where(violation > 0, np.inf, sum(squares))

    def refocus(self, values: Values, generator: np.random.Generator) -> None:
        """Do nothing, since the targets stay as they are."""


@dataclass(frozen=True)
class Aim:
    """The aim of the study's characteristic at ``index``. Its ``loss`` is what it keeps down.

    ``decimals`` is how many of a typical value's are clear of its rounding error.
    """

    index: int
    formula: Formula
    sides: tuple[int, ...]
    scatter: float
    decimals: int

    @classmethod
    def of(cls, acceptance: Acceptance, index: int) -> Self:
        characteristic = acceptance.study.characteristics[index]
        formula, sides = characteristic.formula, SIDES[str(characteristic.aim)]
        error = float(np.median(own_errors(formula, acceptance.typical))) or EPSILON
        return cls(index, formula, sides, scatter(acceptance, formula), -math.ceil(math.log10(16 * error)))

    def loss(self, values: Array) -> float:
        return float(sum((side * values).max() for side in self.sides) if self.sides else values.mean())

    def loss_of(self, instance: Instance, rows: PartRows) -> float:
        return self.loss(instance.evaluate([self.formula], rows)[0])

    def resolution(self, assemblies: Assemblies) -> float:
        """How near two losses must be to count as the same in decimals.

        Only the rows that set the loss of these assemblies count.
        """
        values, errors = evaluate(self.formula, assemblies), own_errors(self.formula, assemblies)
        worst = [np.argmax(side * values) for side in self.sides]
        error = errors[worst].sum() if worst else errors.mean()
        return _RESOLUTION * float(error) + _LEAST_RESOLUTION

    def is_met(self, assemblies: Assemblies, lower_bound: float) -> bool:
        """Whether the loss of these assemblies is at this lower bound."""
        return bool(self.loss(evaluate(self.formula, assemblies)) - lower_bound <= self.resolution(assemblies))

    def leaning(self, values: Array, least: float, greatest: float) -> Array:
        """A cost from 0 to about 1, by which values between these two are brought towards the aim.

        It is nearly linear, so that their sum counts first, and a little convex, so that even values win a tie.
        """
        place = (values - least) / ((greatest - least) or self.scatter)
        if len(self.sides) == 2:
            return np.asarray((2 * place - 1) ** 2)
        away = 1 - place if self.sides == (-1,) else place
        return np.asarray(away + _CONVEXITY * away**2)


class Ties:
    """The goal of good rows that stay as near their targets as they are, and otherwise go towards the aims."""

    lower_bound = -math.inf

    def __init__(self, instance: Instance, rows: PartRows) -> None:
        self._nearness, self._aims = Nearness(instance), [aim for aim in Aims(instance.acceptance).aims if aim.sides]
        self.formulas: Sequence[Formula] = [*self._nearness.formulas, *(aim.formula for aim in self._aims)]
        values = instance.evaluate(self.formulas, rows)[len(self._nearness.formulas) :]
        self._ranges = [(float(own.min()), float(own.max())) for own in values]

    def score(self, violation: Array, values: Values) -> float:
        return float(self.costs(violation, values).sum())

    def costs(self, violation: Array, values: Values) -> Array:
        targeted = len(self._nearness.formulas)
        aimed = zip(self._aims, values[targeted:], self._ranges, strict=True)
        leaning = sum(aim.leaning(own, *ends) for aim, own, ends in aimed)
        return np.asarray(
            self._nearness.costs(violation, values[:targeted]) + (TIE_WEIGHT if targeted else 1) * leaning
        )

    def refocus(self, values: Values, generator: np.random.Generator) -> None:
        """Do nothing, since the costs stay as they are."""


class Aims:
    """The goal of good rows at the least sum of the aims' losses, each over its scatter in unsorted assembly.

    Only the worst row sets a loss, which would leave a search blind to the rest. So a row's cost rises in
    proportion beyond the worst value, and dies away over ``width`` standard deviations short of it.
    """

    def __init__(self, acceptance: Acceptance) -> None:
        self.aims = [
            Aim.of(acceptance, index)
            for index, characteristic in enumerate(acceptance.study.characteristics)
            if characteristic.aim
        ]
        self.formulas: Sequence[Formula] = [aim.formula for aim in self.aims]
        self.lower_bound = -math.inf
        self._width, self._count = 1.0, 1
        self._edges: dict[tuple[int, int], float] = {}  # by aim and side

    def score(self, violation: Array, values: Values) -> float:
        if violation.any():
            return math.inf
        return sum(aim.loss(value) / aim.scatter for aim, value in zip(self.aims, values, strict=True))

    def costs(self, violation: Array, values: Values) -> Array:
        total = np.array(0.0)
        for aim, value in zip(self.aims, values, strict=True):
            unit = aim.scatter * self._width
            if not aim.sides:
                total = total + value / (aim.scatter * self._count)
            for side in aim.sides:
                beyond = (value - self._edges[aim.index, side]) * (side / unit)
                total = total + self._width * (np.exp(beyond.clip(-50, 0)) + np.maximum(beyond, 0))
        return np.where(violation > 0, np.inf, total)

    def refocus(self, values: Values, generator: np.random.Generator) -> None:
        pairs = list(zip(self.aims, values, strict=True))
        spreads = [float(np.ptp(value)) / aim.scatter for aim, value in pairs if aim.sides]
        # Wide costs level all rows and narrow ones see to the worst, so both get their turn.
        self._width = (max(spreads, default=0.0) or 0.1) * 2 ** generator.uniform(-4, 0)
        self._count = len(values[0])
        for aim, value in pairs:
            unit = aim.scatter * self._width
            for side in aim.sides:
                # The soft maximum, with which the rows' slopes add up to the same for every aim.
                worst = float((side * value).max())
                soft_worst = worst + unit * math.log(np.exp((side * value - worst) / unit).sum())
                self._edges[aim.index, side] = side * soft_worst
