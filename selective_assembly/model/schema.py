"""The keys of a study, as pydantic checks them."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from selective_assembly import limits
from selective_assembly.errors import InputError, quote, suggest


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("it must be a number, without quotes")
    number: Any = value  # an integer may be too large for a float
    if not abs(number) < 1e100:
        raise ValueError("it must be a finite number")
    return float(value)


def _deviations(value: object) -> tuple[float, float]:
    if not isinstance(value, list | tuple):
        if _number(value) <= 0:
            raise ValueError("it must be above 0")
        return -_number(value), _number(value)
    if len(value) != 2 or _number(value[0]) >= _number(value[1]):
        raise ValueError("it must be one ± number, or [lower, upper] deviations in ascending order")
    return _number(value[0]), _number(value[1])


def _formula(value: object) -> object:
    if not isinstance(value, str) and not callable(value):
        raise ValueError("it must be text in quotes")
    return value


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ProcessKeys(_Keys):
    name: str
    fixed_cost: NonNegative
    tolerance_cost: NonNegative
    min_tolerance: Positive
    max_tolerance: Positive


class DimensionKeys(_Keys):
    nominal: Number | None = None
    tolerance: Annotated[tuple[float, float], BeforeValidator(_deviations)] | None = None
    column: str | None = None
    gauge_sigma: NonNegative = 0.0
    resolution: Positive | None = None


class ComponentKeys(DimensionKeys):
    dimensions: dict[str, DimensionKeys] = Field(default_factory=dict, max_length=limits.MAX_DIMENSIONS)
    sort_by: str | None = None
    edges: Annotated[list[Number], Field(min_length=2, max_length=limits.MAX_BINS + 1)] | None = None
    processes: list[ProcessKeys] = Field(default_factory=list)
    allocated_tolerance: Positive | None = None
    per_assembly: int = Field(default=1, ge=1, le=limits.MAX_PER_ASSEMBLY, strict=True)


class CharacteristicKeys(_Keys):
    formula: Annotated[str | Callable[..., Any], BeforeValidator(_formula)]
    lower: Number | None = None
    upper: Number | None = None
    target: Number | None = None
    tolerance: Positive | None = None
    guard_band: NonNegative = 0.0


class StudyKeys(_Keys):
    name: str = "Unnamed study"
    components: dict[str, ComponentKeys] = Field(min_length=1, max_length=limits.MAX_COMPONENTS)
    characteristics: dict[str, CharacteristicKeys] = Field(min_length=1, max_length=limits.MAX_CHARACTERISTICS)


_TABLES: dict[str, type[_Keys]] = {
    "components": ComponentKeys,
    "characteristics": CharacteristicKeys,
    "dimensions": DimensionKeys,
    "processes": ProcessKeys,
}


def check_keys(mapping: Mapping[str, Any]) -> StudyKeys:
    try:
        return StudyKeys.model_validate(mapping)
    except ValidationError as failure:
        # A misspelt key also leaves one missing; the misspelling is the cause.
        error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path = error["loc"]
    place = ".".join(str(step + 1) if isinstance(step, int) else step for step in path) or "the study"
    if error["type"] == "extra_forbidden":
        table = _TABLES[str(path[-3])] if len(path) > 2 else StudyKeys
        raise InputError(f"{place}: unknown key. {suggest(path[-1], table.model_fields)}")
    if error["type"] == "missing":
        raise InputError(f"{place}: this key is missing. Add it.")
    if error["type"] in ("too_long", "too_short"):
        context = error["ctx"]
        allowed = f"at most {context['max_length']}" if "max_length" in context else None
        raise InputError(
            f"{place}: there are {len(error['input']):,}. Give {allowed or 'at least ' + str(context['min_length'])}."
        )
    reason = error["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    if error["type"] in ("model_type", "dict_type"):
        reason = "it must be a table of keys"
    raise InputError(f"{place}: {quote(error['input'])} will not do; {reason}.")
