"""Short texts that stand for arrays and objects, and are the same in every process."""

import functools
import hashlib
import inspect
import random
import sysconfig
from collections.abc import Iterator, Mapping, Sequence, Set
from numbers import Number
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

_LENGTH = 16  # hexadecimal digits
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_OURS = ("pymoo.", "selective_assembly.")


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:_LENGTH]


def array_digest(*arrays: Any) -> str:
    """A digest of the arrays' shapes and exact values."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(repr(np.shape(array)).encode() + np.asarray(array, dtype="<f8").tobytes())
    return digest.hexdigest()[:_LENGTH]


def rounded_digest(*arrays: Any) -> str:
    """A digest of nine digits of each value, since the last digits may differ between machines."""
    return array_digest([float(f"{value:.9g}") for array in arrays if array is not None for value in np.ravel(array)])


def object_digest(value: Any) -> str:
    """A digest of all that an object holds.

    For users' functions and classes, that is their code and the variables that it reads.
    """
    tokens, waiting = [], [value]
    seen: dict[int, Any] = {}  # it holds the objects too, so that no id is used twice
    while waiting:
        value = waiting.pop()
        if value is None or isinstance(value, str | bytes | Number | np.generic | range):
            tokens.append(repr(value))
        elif isinstance(value, np.ndarray) and value.dtype != object:
            tokens.append(array_digest(value) if value.dtype.kind in "biuf" else repr(value.tolist()))
        elif id(value) in seen and not isinstance(value, tuple):  # equal tuples may or may not be one object
            tokens.append("again")
        else:
            seen[id(value)] = value
            parts = list(_parts_of(value))
            tokens.append(f"{type(value).__name__} of {len(parts)}")
            waiting += parts
    return text_digest(repr(tokens))


def is_users(kind: type | FunctionType) -> bool:
    """Whether a class or a function is from neither this package nor an installed one."""
    try:
        installed = inspect.getfile(kind).startswith(_INSTALLED)
    except (OSError, TypeError):  # typed in at a prompt, or built in
        installed = False
    return not installed and not str(kind.__module__).startswith(_OURS)


def _parts_of(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, Set):
        yield from sorted(map(object_digest, value))
    elif isinstance(value, Sequence | np.ndarray):
        yield from value.flat if isinstance(value, np.ndarray) else value
    elif isinstance(value, Individual):
        yield value.X
    elif isinstance(value, np.random.Generator):
        yield value.bit_generator.state
    elif isinstance(value, np.random.RandomState):
        yield value.get_state()
    elif type(value) is random.Random:
        yield value.getstate()
    elif isinstance(value, functools.partial | MethodType | FunctionType | CodeType | type):
        yield from _parts_of_code(value)
    elif isinstance(value, ModuleType) or inspect.isbuiltin(value) or isinstance(value, np.ufunc):
        yield value.__name__
    elif not isinstance(value, Problem):  # the case stands for that, and its caches fill as it is used
        kind = type(value)
        yield kind
        # A logger, a figure or a progress bar is different every time, and steers nothing.
        if is_users(kind) or kind.__module__.startswith(_OURS) or kind is SimpleNamespace:
            yield getattr(value, "__dict__", None)
            yield [getattr(value, name, None) for name in getattr(kind, "__slots__", ())]


def _parts_of_code(value: Any) -> Iterator[Any]:
    if isinstance(value, functools.partial):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_names, value.co_consts)
    else:
        yield value.__name__
        if isinstance(value, FunctionType):
            yield [cell.cell_contents for cell in value.__closure__ or ()]
            if is_users(value):
                yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
                yield {name: value.__globals__[name] for name in _names_in(value.__code__) if name in value.__globals__}
        elif is_users(value):
            yield value.__bases__
            yield {
                name: getattr(member, "__func__", member)
                for name, member in vars(value).items()
                if isinstance(member, FunctionType) or not name.startswith("__")
            }


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
