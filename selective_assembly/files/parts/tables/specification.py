"""Read the nominal, limits and unit that a table states."""

from collections.abc import Iterable
from typing import Any

from selective_assembly.files.parts.names import text_of
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.readings import Specification
from selective_assembly.files.parts.vocabulary import Kind, kind_of


def specification_in(cells: Iterable[tuple[Kind, Any]], decimal: str | None, unit: str | None = None) -> Specification:
    """Make a specification from cells, each with the kind of its label.

    Labels do not tell a limit from a deviation: "Upper tolerance" stands over 12.02 in one file and over 0.02 in the
    next. Figures that are nearer to the nominal than to zero are limits.
    """
    numbers: dict[Kind, float] = {}
    for kind, cell in cells:
        if kind == "unit":
            is_label = kind_of(text_of(cell).partition(":")[0]) == "unit"
            unit = unit if is_label else text_of(cell).strip("()[]-") or unit
        elif (number := as_number(text_of(cell).removeprefix("±").removeprefix("+/-"), decimal)) is not None:
            numbers.setdefault(kind, number)
    nominal, lower, upper = numbers.get("nominal"), numbers.get("lower", numbers.get("minus")), numbers.get("upper")
    given = [number for number in (lower, upper) if number is not None]
    if not given and nominal and "tolerance" in numbers:
        return Specification.of_deviations(nominal, -abs(numbers["tolerance"]), abs(numbers["tolerance"]), unit)
    if nominal is None:
        is_band = len(given) == 2 and 0 < given[0] < given[1] and "minus" not in numbers
        return Specification(None, lower, upper, unit) if is_band else Specification(unit=unit)
    if given and all(abs(number - nominal) < abs(number) for number in given):
        return Specification(nominal, lower, upper, unit)
    if lower is not None and lower > 0 and ("minus" in numbers or (upper is not None and lower >= upper)):
        lower = -lower
    return Specification.of_deviations(nominal, lower, upper, unit)
