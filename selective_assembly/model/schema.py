"""The keys of a study, as pydantic checks them. docs/studies.md explains each."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, ValidationError

from selective_assembly import limits
from selective_assembly.errors import InputError, quote, suggest
from selective_assembly.limits import MAX_NUMBER

MAX_SIZES = 5_000  # of one catalogue
MAX_STACK = 12
MAX_DEFINITIONS = 200

Aim: TypeAlias = Literal["high", "low", "equal", "least-total"]
Shape: TypeAlias = Literal["normal", "uniform", "skewed"]


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("it must be a number, without quotes")
    number: Any = value  # an integer may be too large for a float
    if not abs(number) < MAX_NUMBER:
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


def _number_or_formula(value: object) -> object:
    return value if isinstance(value, str) else _number(value)


def _names(value: object) -> object:
    if isinstance(value, str):
        return value
    if not isinstance(value, list | tuple) or not value or not all(isinstance(name, str) for name in value):
        raise ValueError("it must be text in quotes, or a list of such texts")
    return value[0] if len(value) == 1 else tuple(value)


def _grade(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise ValueError("it must be a name in quotes")
    return str(value)


def _one_count(value: object) -> object:
    if isinstance(value, list | tuple):
        raise ValueError("it must be one whole number. For up to so many pieces, write `stack` instead")
    return value


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
NumberOrFormula = Annotated[float | str, BeforeValidator(_number_or_formula)]
Grade = Annotated[str, BeforeValidator(_grade)]
OneOrMoreNames = Annotated[str | tuple[str, ...], BeforeValidator(_names)]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ProcessKeys(_Keys):
    name: str
    fixed_cost: NonNegative
    tolerance_cost: NonNegative
    min_tolerance: Positive
    max_tolerance: Positive


class SimulateKeys(_Keys):
    offset: Number = 0.0
    sigma: Positive | None = None
    shape: Shape | None = None
    skew: Annotated[Number, Field(ge=-10, le=10)] | None = None


class SizeRangeKeys(_Keys):
    first: Number = Field(alias="from")
    last: Number = Field(alias="to")
    step: Positive


_FORM = "<form>"  # starts the step that pydantic adds to an error's place for a key with two forms
Sizes = Annotated[
    Annotated[SizeRangeKeys, Tag(f"{_FORM}range")]
    | Annotated[list[Number], Field(min_length=1, max_length=MAX_SIZES), Tag(f"{_FORM}list")],
    Discriminator(lambda value: f"{_FORM}range" if isinstance(value, Mapping) else f"{_FORM}list"),
]


class DimensionKeys(_Keys):
    nominal: Number | None = None
    tolerance: Annotated[tuple[float, float], BeforeValidator(_deviations)] | None = None
    column: OneOrMoreNames | None = None
    repeats: OneOrMoreNames | None = None
    values: Annotated[dict[Grade, Number], Field(min_length=1, max_length=MAX_SIZES)] | None = None
    gauge_sigma: NonNegative = 0.0
    resolution: Positive | None = None
    simulate: SimulateKeys | None = None


class ComponentKeys(DimensionKeys):
    dimensions: dict[str, DimensionKeys] = Field(default_factory=dict, max_length=limits.MAX_DIMENSIONS)
    sort_by: str | None = None
    edges: Annotated[list[Number], Field(min_length=2, max_length=limits.MAX_BINS + 1)] | None = None
    grades: list[Grade] | None = None
    processes: list[ProcessKeys] = Field(default_factory=list)
    allocated_tolerance: Positive | None = None
    per_assembly: Annotated[int, Field(ge=1, le=limits.MAX_PER_ASSEMBLY, strict=True), BeforeValidator(_one_count)] = 1
    sizes: Sizes | None = None
    stack: Annotated[int, Field(ge=1, le=MAX_STACK, strict=True)] | None = None
    fitted: OneOrMoreNames | None = None


class CharacteristicKeys(_Keys):
    formula: Annotated[str | Callable[..., Any], BeforeValidator(_formula)]
    lower: NumberOrFormula | None = None
    upper: NumberOrFormula | None = None
    target: NumberOrFormula | None = None
    tolerance: Positive | None = None
    guard_band: NonNegative = 0.0
    aim: Aim | None = None


class StudyKeys(_Keys):
    name: str = "Unnamed study"
    components: dict[str, ComponentKeys] = Field(min_length=1, max_length=limits.MAX_COMPONENTS)
    definitions: dict[str, NumberOrFormula] = Field(default_factory=dict, max_length=MAX_DEFINITIONS)
    characteristics: dict[str, CharacteristicKeys] = Field(min_length=1, max_length=limits.MAX_CHARACTERISTICS)


# Keys that hold many tables, each under a name or a number, and keys that hold one.
_MANY_TABLES: dict[str, type[_Keys]] = {
    "components": ComponentKeys,
    "characteristics": CharacteristicKeys,
    "dimensions": DimensionKeys,
    "processes": ProcessKeys,
}
_ONE_TABLE: dict[str, type[_Keys]] = {"simulate": SimulateKeys, "sizes": SizeRangeKeys}
# What people write for a key, where its spelling gives no hint.
_OTHER_WORDS = {"labels": "grades", "names": "grades", "marks": "grades", "catalogue": "sizes", "catalog": "sizes"}


def check_keys(mapping: Mapping[str, Any]) -> StudyKeys:
    """The keys, checked one by one. The first fault is raised as an InputError."""
    try:
        return StudyKeys.model_validate(mapping)
    except ValidationError as failure:
        # A misspelt key also leaves one missing; the misspelling is the cause.
        error = min(failure.errors(), key=lambda found: found["type"] != "extra_forbidden")
    path = [step for step in error["loc"] if not str(step).startswith(_FORM)]
    place = ".".join(str(step + 1) if isinstance(step, int) else step for step in path) or "the study"
    if error["type"] == "extra_forbidden":
        known, key = _keys_of_table(path[:-1]), str(path[-1])
        meant = _OTHER_WORDS[key] if _OTHER_WORDS.get(key) in known else key
        raise InputError(f"{place}: unknown key. {suggest(meant, known)}")
    if error["type"] == "missing":
        raise InputError(f"{place}: this key is missing. Add it.")
    if error["type"] in ("too_long", "too_short"):
        context = error["ctx"]
        allowed = f"at most {context['max_length']:,}" if "max_length" in context else None
        raise InputError(
            f"{place}: there are {len(error['input']):,}. Give {allowed or 'at least ' + str(context['min_length'])}."
        )
    reason = error["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    if error["type"] in ("model_type", "dict_type"):
        reason = "it must be a table of keys"
    elif "values" in path[-2:-1] and isinstance(error["input"], dict):
        reason = 'a text with a dot in it needs quotes, as in "1.5" = 0.1'
    elif error["type"] == "list_type":
        reason = "it must be a list in [ ]" + (", or { from = .., to = .., step = .. }" if path[-1] == "sizes" else "")
    raise InputError(f"{place}: {quote(error['input'])} will not do; {reason}.")


def _keys_of_table(path: list[int | str]) -> list[str]:
    table: type[_Keys] = StudyKeys
    steps = map(str, path)
    for key in steps:
        if key in _MANY_TABLES:
            next(steps)  # the table's name or number
        table = (_MANY_TABLES | _ONE_TABLE)[key]
    return [field.alias or name for name, field in table.model_fields.items()]
