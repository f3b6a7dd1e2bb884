"""Read the files in which assignment instances are published."""

import math
import os
import re

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, located, quote
from selective_assembly.limits import MAX_FILE_BYTES
from selective_assembly.text import PathLike, decode, read_bytes

_AAP_HEADER = re.compile(r"\s*N\s*=\s*(\d{1,9})[^\n]*\n\s*=*", re.IGNORECASE)
_MAX_AXES = 30
_LAYOUTS = (
    'Give the number of axes, their lengths and the costs; or a line "N = 8", a line of = and the costs of three axes.'
)


def read_assignment(path: PathLike) -> Array:
    """Read the costs of an axial assignment instance. The layout is known by the content.

    Grundel and Pardalos's files hold the number of axes, their lengths, and then the costs. Balas and Saltzman's
    have two lines of header, the first like "N = 8", and then the costs of three axes. In both the last index
    changes fastest.

    Args:
        path: The file.

    Returns:
        The costs, for ``solve_assignment`` or ``AssignmentProblem``.
    """
    with located(os.fspath(path)):
        text = re.sub(r"\r\n?", "\n", decode(read_bytes(path, MAX_FILE_BYTES))[0])
        header = _AAP_HEADER.match(text)
        numbers = _numbers(text, header.end() if header else 0)
        shape, costs = ((int(header[1]),) * 3, numbers) if header else _shape_and_costs(numbers)
        if len(costs) != math.prod(shape) or not len(costs):
            raise InputError(
                f"axes of {' x '.join(map(str, shape))} need {math.prod(shape):,} costs, and it has {len(costs):,}. "
                "Check that the file is whole."
            )
    return costs.reshape(shape)


def _numbers(text: str, start: int) -> Array:
    try:
        numbers = np.array(text[start:].split(), dtype=float)
        if np.isfinite(numbers).all():
            return numbers
    except ValueError:
        pass
    word = next(word for word in re.compile(r"\S+").finditer(text, start) if not _is_finite(word[0]))
    line = text.count("\n", 0, word.start()) + 1
    raise InputError(f"line {line:,}: {quote(word[0])} is not a finite number. {_LAYOUTS}")


def _is_finite(word: str) -> bool:
    try:
        return math.isfinite(float(word))
    except ValueError:
        return False


def _shape_and_costs(numbers: Array) -> tuple[tuple[int, ...], Array]:
    axes = int(numbers[0]) if len(numbers) and numbers[0] in range(2, _MAX_AXES + 1) else 0
    lengths = numbers[1 : 1 + axes]
    if not axes or len(lengths) < axes or (lengths < 1).any() or (lengths % 1).any():
        raise InputError(f"it does not begin as an assignment instance does. {_LAYOUTS}")
    return tuple(map(int, lengths)), numbers[1 + axes :]
