"""Settings that pymoo's tuners find, and that still read as plain numbers."""

import copy
from typing import Any, Generic, Self, TypeVar, overload

import numpy as np
from pymoo.core.variable import Variable

Value = TypeVar("Value")


class Tunable(Generic[Value]):
    """An attribute that is kept as a pymoo ``Variable``, because ``HyperparameterProblem`` looks for those.

    Reading it gives the value. Setting it to a number keeps the range; setting it to a Variable gives another.

    Args:
        variable: The range that a tuner searches.
    """

    def __init__(self, variable: Variable) -> None:
        self.variable = variable

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...

    @overload
    def __get__(self, instance: object, owner: type) -> Value: ...

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            return self
        kept = instance.__dict__[self.name]
        # pymoo's setup writes its keywords past this class, and its tuners give NumPy's numbers.
        value = kept.value if isinstance(kept, Variable) else kept
        return value.item() if isinstance(value, np.generic) else value

    def __set__(self, instance: object, value: Value | Variable) -> None:
        kept = instance.__dict__.get(self.name)
        if isinstance(value, np.ndarray) and value.ndim:  # a tuner searches single numbers only
            instance.__dict__[self.name] = value
            return
        if not isinstance(value, Variable):
            variable = copy.copy(kept if isinstance(kept, Variable) else self.variable)
            variable.set(value)
        else:
            variable = copy.copy(value)
            if variable.value is None:
                variable.set(getattr(instance, self.name))
        instance.__dict__[self.name] = variable


def hide_from_tuners(algorithm: object, name: str) -> None:
    """Keep pymoo's tuners away from a ``Tunable`` setting that has no effect on this algorithm."""
    vars(algorithm)[name].active = False
