"""Arithmetic on numbers as they were written, so that 74.05 - 0.03 is 74.02."""

from decimal import ROUND_HALF_EVEN, Decimal


def written(value: float) -> Decimal:
    """The shortest decimal that reads back as ``value``."""
    return Decimal(repr(float(value)))


def add(first: float, second: float) -> float:
    """The sum in decimal arithmetic."""
    return float(written(first) + written(second))


def to_step(value: float, step: float, rounding: str = ROUND_HALF_EVEN) -> float:
    """Round to a multiple of ``step``. Binary noise in the last digits does not move a value off its step."""
    steps = Decimal(f"{written(value) / written(step):.15g}").to_integral_value(rounding)
    return float(steps * written(step)) + 0.0


def decimals_in(value: float) -> int:
    """How many decimals the number has as written: 2 for 0.25, and 0 for 300."""
    return max(-int(written(value).normalize().as_tuple().exponent), 0)


def decimals_for(size: float, figures: int) -> int:
    """How many decimals show ``size`` to so many significant figures: 4 for 0.004 to two."""
    return max(figures - 1 - written(size).adjusted(), 0)


def exactly(number: float) -> str:
    """A number as text, with every digit that it has and no exponent."""
    return format(written(number).normalize(), "f")
