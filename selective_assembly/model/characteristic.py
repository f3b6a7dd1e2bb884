"""What an assembly is judged by: a formula with its limits."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from selective_assembly.errors import InputError, located
from selective_assembly.model.decimals import add, exactly
from selective_assembly.model.formula import Call, Formula
from selective_assembly.model.parsing import Disc, Parser, bind_callable
from selective_assembly.model.schema import Aim, CharacteristicKeys


class VaryingLimit(NamedTuple):
    """A limit or a target that depends on the parts."""

    key: str  # "lower", "upper" or "target"
    text: str
    full_text: str  # with the definitions that it rests on
    formula: Formula


@dataclass(frozen=True)
class Characteristic:
    """A formula over dimensions, with limits, a target or an aim. The fields are the study's keys.

    Solvers know only limits that are numbers. A characteristic that has ``varying`` ones is restated for them, as its
    distances from those, and each restatement keeps it as ``stated``.
    """

    name: str
    text: str | None  # None for a callable
    formula: Formula = field(repr=False)
    lower: float | None
    upper: float | None
    target: float | None
    guard_band: float
    aim: Aim | None = None
    varying: tuple[VaryingLimit, ...] = ()
    stated: "Characteristic | None" = field(default=None, repr=False)
    disc: Disc | None = field(default=None, repr=False)  # if it is the unbalance of a rotor that has one

    def __post_init__(self) -> None:
        if self.lower is None or self.upper is None:
            return
        if self.lower > self.upper:
            raise InputError(f"lower ({self.lower:g}) is above upper ({self.upper:g}). Swap them.")
        if self.guard_band and 2 * self.guard_band >= self.upper - self.lower:
            raise InputError(
                f"a guard band of {self.guard_band:g} leaves nothing between the limits. "
                f"Keep it below {(self.upper - self.lower) / 2:g}."
            )

    @property
    def as_stated(self) -> "Characteristic":
        """The characteristic that this one restates, or else itself."""
        return self.stated or self

    @property
    def limits(self) -> list[float]:
        """The limits that the characteristic has, ascending."""
        return [limit for limit in (self.lower, self.upper) if limit is not None]

    @property
    def tolerance(self) -> float | None:
        """Half the distance between the limits, if there are two different ones."""
        if self.lower is None or self.upper is None:
            return None
        return add(self.upper, -self.lower) / 2 or None


def limits_in_words(lower: object, upper: object) -> str:
    """The limits as "from 1 to 2" or "at most 2". Empty if both are None."""
    if lower is None:
        return "" if upper is None else f"at most {upper}"
    return f"at least {lower}" if upper is None else f"from {lower} to {upper}"


def build_characteristics(name: str, keys: CharacteristicKeys, parser: Parser) -> list[Characteristic]:
    """Build the characteristic that the keys state, or its restatements if a limit varies."""
    with located("formula"):
        if isinstance(keys.formula, str):
            text, formula = parser.with_definitions(keys.formula), parser.formula(keys.formula)
        else:
            text, formula = None, bind_callable(keys.formula, parser.names)
    numbers, varying = _read_limits(keys, parser)
    unlimited = Characteristic(name, text, formula, None, None, None, keys.guard_band, keys.aim, tuple(varying))
    unlimited = replace(unlimited, disc=parser.disc_in(formula))
    has_target = keys.target is not None
    stated = _with_limits(unlimited, numbers, has_target=has_target)
    if not varying:
        return [stated]
    own = [replace(stated, varying=(), stated=stated)] if numbers or keys.aim else []
    return own + [_distance(stated, alike, has_target=has_target) for alike in _parallel(varying)]


def _read_limits(keys: CharacteristicKeys, parser: Parser) -> tuple[dict[str, float], list[VaryingLimit]]:
    """The limits that are numbers, by key, and the limits that vary."""
    written = {"lower": keys.lower, "upper": keys.upper, "target": keys.target}
    given = {key: value for key, value in written.items() if value is not None}
    if keys.tolerance is not None and list(given) != ["target"]:
        raise InputError("give either `target` and `tolerance`, or `lower` and `upper`.")
    if not given and keys.aim is None:
        raise InputError("it has no limits. Give `lower`, `upper`, `target` and `tolerance`, or an `aim`.")
    numbers, varying = {}, []
    for key, value in given.items():
        with located(key):
            limit = parser.number_or_formula(value) if isinstance(value, str) else value
        if isinstance(limit, float):
            numbers[key] = limit
        else:
            varying.append(VaryingLimit(key, str(value), parser.with_definitions(str(value)), limit))
    if keys.tolerance is None:
        return numbers, varying
    if numbers:
        target = numbers["target"]
        return numbers | {"lower": add(target, -keys.tolerance), "upper": add(target, keys.tolerance)}, []
    (centre,) = varying
    for key, sign in (("lower", "-"), ("upper", "+")):
        text = f"{centre.text} {sign} {exactly(keys.tolerance)}"
        formula = Call(sign, (centre.formula, keys.tolerance))
        varying.append(VaryingLimit(key, text, parser.with_definitions(text), formula))
    return {}, varying


def _with_limits(characteristic: Characteristic, numbers: dict[str, float], *, has_target: bool) -> Characteristic:
    """The characteristic with these limits.

    Their middle is the target, unless the study gives one, here or in another restatement.
    """
    lower, upper, target = map(numbers.get, ("lower", "upper", "target"))
    if not has_target and lower is not None and upper is not None:
        target = add(lower, upper) / 2
    elif target is not None and ((lower is not None and target < lower) or (upper is not None and target > upper)):
        raise InputError(f"the target ({target:g}) is outside the limits. Correct one of them.")
    return replace(characteristic, lower=lower, upper=upper, target=target)


def _parallel(limits: list[VaryingLimit]) -> list[list[VaryingLimit]]:
    """Group the limits that differ only by a number. Such limits make one window, which solvers do best with."""
    bases = [_base_and_offset(limit.formula)[0] for limit in limits]
    firsts = [bases.index(base) for base in bases]
    return [[limit for limit, own in zip(limits, firsts, strict=True) if own == first] for first in sorted(set(firsts))]


def _base_and_offset(formula: Formula) -> tuple[Formula, float]:
    """Takes the numbers off the ends of a sum."""
    match formula:
        case Call("+", (inner, float() as number)) | Call("+", (float() as number, inner)):
            shift = number
        case Call("-", (inner, float() as number)):
            shift = -number
        case _:
            return formula, 0.0
    base, offset = _base_and_offset(inner)
    return base, add(offset, shift)


def _distance(stated: Characteristic, limits: list[VaryingLimit], *, has_target: bool) -> Characteristic:
    """The characteristic less the first of some parallel limits."""
    first, offsets = limits[0], [_base_and_offset(limit.formula)[1] for limit in limits]
    distance = replace(
        stated,
        name=f"{stated.name} - {first.key}",
        text=stated.text and f"({stated.text}) - ({first.full_text})",
        formula=Call("-", (stated.formula, first.formula)),
        aim=None,
        varying=(),
        stated=stated,
    )
    numbers = {limit.key: add(offset, -offsets[0]) + 0.0 for limit, offset in zip(limits, offsets, strict=True)}
    if numbers.get("lower", -math.inf) > numbers.get("upper", math.inf):
        raise InputError("lower is above upper for every part. Swap them.")
    with located(f"counted from `{first.key}`"):
        return _with_limits(distance, numbers, has_target=has_target)
