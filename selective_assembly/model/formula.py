"""Formulas as trees that NumPy evaluates."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.errors import InputError

OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "degrees": np.degrees,
    "radians": np.radians,
}
# Functions of any number of values, taken two at a time.
REDUCTIONS: dict[str, Callable[..., Any]] = {"min": np.minimum, "max": np.maximum, "sum": np.add, "hypot": np.hypot}


@dataclass(frozen=True)
class Variable:
    """One dimension of the part at one place in the assembly."""

    place: int
    dimension: int


@dataclass(frozen=True)
class Call:
    """One of ``OPERATIONS`` or ``REDUCTIONS``, or "std". The parser spells ``mean`` and ``unbalance`` out as sums."""

    name: str
    arguments: tuple["Formula", ...]

    def apply(self, values: list[Any]) -> Any:
        """The result, from the arguments' values."""
        if self.name == "std":
            mean = sum(values) / len(values)
            return np.sqrt(sum((value - mean) ** 2 for value in values) / len(values))
        if self.name in REDUCTIONS:
            return reduce(REDUCTIONS[self.name], values)
        return OPERATIONS[self.name](*values)


@dataclass(frozen=True)
class PythonCall:
    """A user's callable, with a keyword argument for each component that it names.

    ``layout`` gives, for each keyword and each of its dimensions ("" for the only one), how many of
    ``arguments`` it takes. Several are stacked along axis 0.
    """

    function: Callable[..., Any]
    layout: Mapping[str, Mapping[str, int]]
    arguments: tuple["Formula", ...]

    def apply(self, values: list[Any]) -> Any:
        """The result, from the arguments' values."""
        remaining = iter(np.broadcast_arrays(*values))

        def take(count: int) -> Array:
            return next(remaining) if count == 1 else np.stack([next(remaining) for _ in range(count)])

        keywords: dict[str, Any] = {}
        for component, counts in self.layout.items():
            dimensions = {key: take(count) for key, count in counts.items()}
            keywords[component] = dimensions[""] if "" in dimensions else SimpleNamespace(**dimensions)
        try:
            return np.asarray(self.function(**keywords), dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"A characteristic's callable failed on arrays ({error}). Use NumPy's functions, such as np.maximum."
            ) from error


Formula: TypeAlias = float | Variable | Call | PythonCall


def evaluate(formula: Formula, assemblies: Assemblies) -> Array:
    """The formula's values, NaN where it is undefined."""

    def value(node: Formula) -> Any:
        if isinstance(node, float):
            return node
        if isinstance(node, Variable):
            return assemblies[node.place][node.dimension]
        return node.apply([value(argument) for argument in node.arguments])

    with np.errstate(all="ignore"):
        return np.asarray(value(formula))


def variables(formula: Formula) -> Iterator[Variable]:
    """The readings that a formula uses, once for each use."""
    if isinstance(formula, Variable):
        yield formula
    elif not isinstance(formula, float):
        for argument in formula.arguments:
            yield from variables(argument)


def rounding_error(formula: Formula, assemblies: Assemblies) -> Array:
    """How far binary arithmetic may stray from decimal, by carrying each rounding through the tree."""
    epsilon = np.finfo(float).eps
    magnified = 1024.0  # so that the probe is not itself rounded away

    def carry(node: Formula) -> tuple[Any, Any]:
        if isinstance(node, float | Variable):
            value = evaluate(node, assemblies)
            return value, epsilon * np.abs(value)
        values, errors = zip(*map(carry, node.arguments), strict=True)
        value = node.apply(list(values))
        error = epsilon * np.abs(value)
        for index, inherited in enumerate(errors):
            probe = list(values)
            probe[index] = probe[index] + magnified * inherited
            error = error + np.nan_to_num(np.abs(node.apply(probe) - value)) / magnified
        return value, error

    with np.errstate(all="ignore"):
        return np.asarray(carry(formula)[1])
