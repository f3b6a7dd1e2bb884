"""Arithmetic on numbers as they were written, so that 74.05 - 0.03 is 74.02."""

from decimal import ROUND_HALF_EVEN, Decimal


def written(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def add(first: float, second: float) -> float:
    return float(written(first) + written(second))


def to_step(value: float, step: float, rounding: str = ROUND_HALF_EVEN) -> float:
    """Round to a multiple of ``step``. Binary noise in the last digits does not move a value off its step."""
    steps = Decimal(f"{written(value) / written(step):.15g}").to_integral_value(rounding)
    return float(steps * written(step)) + 0.0
