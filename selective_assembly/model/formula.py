"""Formulas as trees that NumPy evaluates."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.errors import InputError
from selective_assembly.model.function_record import Function
from selective_assembly.model.functions import FUNCTIONS


@dataclass(frozen=True)
class Variable:
    """One dimension of the part at one place in the assembly."""

    place: int
    dimension: int


@dataclass(frozen=True)
class Call:
    """One of ``FUNCTIONS`` with its arguments. The parser spells ``mean`` and ``unbalance`` out as sums."""

    name: str
    arguments: tuple["Formula", ...]

    @property
    def function(self) -> Function:
        return FUNCTIONS[self.name]

    @property
    def domain(self) -> tuple[float, float] | None:
        """The least and greatest first argument, for a function that is defined up to such an end and not beyond."""
        if self.name == "**" and isinstance(exponent := self.arguments[1], float) and not exponent.is_integer():
            return FUNCTIONS["sqrt"].domain
        return self.function.domain

    def apply(self, values: list[Any]) -> Any:
        """The result, from the arguments' values."""
        return self.function.value(*values)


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
Result = TypeVar("Result")


def fold(
    formula: Formula, of_leaf: Callable[[float | Variable], Result], of_call: Callable[[Any, list[Result]], Result]
) -> Result:
    """Work a formula out from its leaves up. ``of_call`` takes a call and the results of its arguments.

    A nested function that called itself would be a reference cycle, and keep its arrays until the next collection.
    """
    if isinstance(formula, float | Variable):
        return of_leaf(formula)
    return of_call(formula, [fold(argument, of_leaf, of_call) for argument in formula.arguments])


def in_binary(formula: Formula, assemblies: Assemblies) -> Array:
    """The formula's values in plain binary arithmetic. ``evaluation.evaluate`` also knows the ends of domains."""

    def of_leaf(leaf: float | Variable) -> Any:
        return leaf if isinstance(leaf, float) else assemblies[leaf.place][leaf.dimension]

    with np.errstate(all="ignore"):
        return np.asarray(fold(formula, of_leaf, lambda call, values: call.apply(values)))


def nodes(formula: Formula) -> Iterator[Formula]:
    """The formula and all that it is made of."""
    yield formula
    if isinstance(formula, Call | PythonCall):
        for argument in formula.arguments:
            yield from nodes(argument)


def variables(formula: Formula) -> Iterator[Variable]:
    """The readings that a formula uses, once for each use."""
    return (node for node in nodes(formula) if isinstance(node, Variable))
