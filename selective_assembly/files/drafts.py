"""Draft a study from what parts files hold."""

import keyword
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from selective_assembly.errors import listing
from selective_assembly.files.parts.inspection import Inspection, Reading
from selective_assembly.files.parts.names import lower, unit_in
from selective_assembly.files.parts.selection import as_toml
from selective_assembly.files.parts.vocabulary import ID_NAMES, is_among
from selective_assembly.limits import MAX_COMPONENTS, MAX_DIMENSIONS
from selective_assembly.model.decimals import add
from selective_assembly.text import visible

_LONGEST_NAME = 40
_INTRODUCTION = """\
# A draft. Keep the readings that the assembly depends on, and delete the others: a part that is outside
# any `tolerance` here is a reject, and one that lacks any reading is left out. You may rename a component
# or a dimension, since `column` says what the file calls it. A component's dimensions stay together, as
# those of one part; readings of separate parts need a component each. Then write the characteristic at the end.
"""
_CHARACTERISTIC = """\
# What makes an assembly good. Remove the # from these four lines, and write the formula and its limits.
# [characteristics.fit]
# formula = {formula}
# lower = 0.0
# upper = 0.1
"""


@dataclass(frozen=True)
class Draft:
    text: str
    parts: list[str]  # the values of --parts that read the files with it
    notes: list[str]  # what the files did not show


def draft_study(sources: Sequence[tuple[str | None, str, Inspection]]) -> Draft:
    """Draft a study from each path, with the component that it was given for and what it holds."""
    components: dict[str, list[Reading]] = {}
    parts, notes = [], []
    for given, path, inspection in sources:
        kinds = {given: inspection.readings} if given else _kinds(inspection, path)
        if len(apart := [name for name, readings in kinds.items() if _is_on_its_own(readings)]) > 1:
            notes.append(
                f"{path}: no column of ids shows whether {listing(apart, 5)} are sizes of one part, so each is drafted "
                "as a component of its own. If they are of one part, give --from COMPONENT=FILE, or name the ids "
                "with --id-column."
            )
        for name, readings in kinds.items():
            if given not in components:
                name = given or _identifier(name, components, "part")
                components[name] = readings
        parts.append(f"{given or name}={path}" if given or (len(kinds) == 1 < len(sources)) else path)
    title = as_toml([f"Parts in {', '.join(Path(path).name for _, path, _ in sources)}"])
    blocks, labels = [_INTRODUCTION, f"name = {title}\n"], list[str]()
    for number, (name, readings) in enumerate(components.items()):
        block = "\n".join(_component(name, readings, labels))
        blocks.append(
            block if number < MAX_COMPONENTS else _commented(block, f"A study has at most {MAX_COMPONENTS} components.")
        )
    blocks.append(_CHARACTERISTIC.format(formula=as_toml([" - ".join(labels[:2])])))
    return Draft("\n".join(blocks), parts, notes)


def _is_on_its_own(readings: Sequence[Reading]) -> bool:
    """Whether a drafted component is one reading that neither an id nor the file's name for a part sets apart."""
    return len(readings) == 1 and not (readings[0].id_source or readings[0].part_type)


def _kinds(inspection: Inspection, path: str) -> dict[str, list[Reading]]:
    """The components that a file seems to hold."""
    kinds: dict[str, list[Reading]] = defaultdict(list)
    for reading in inspection.readings:
        beside = [other for other in inspection.readings if other.panel == reading.panel is not None] or [reading]
        heading = reading.id_source.strip("'\"")
        if inspection.is_one_kind:
            name = reading.part_type or Path(path).stem
        elif dotted := re.fullmatch(r"([^\W\d]\w*)\.[^\W\d].*", reading.name):  # "piston.groove" is of the piston
            name = dotted[1]
        elif reading.panel is not None and heading and not is_among(heading, ID_NAMES) and len(inspection.readings) > 1:
            name = re.sub(r"[ _.-](?:id|no|serial)$", "", heading, flags=re.IGNORECASE)
        else:  # the readings beside one id are of one part
            name = Path(path).stem if 1 < len(beside) == len(inspection.readings) else beside[0].name
        kinds[name].append(reading)
    return kinds


def _component(name: str, readings: Sequence[Reading], labels: list[str]) -> Iterator[str]:
    """A drafted component's TOML tables. The first dimension's name in formulas is added to ``labels``."""
    if len(readings) == 1:
        labels.append(name)
        yield _table(f"components.{_key(name)}", readings[0], _column(readings[0], name, ""))
        return
    dimensions: dict[str, Reading] = {}
    for reading in readings:
        words = " ".join(word for word in reading.column if word != reading.part_type) or reading.name
        dimensions[_identifier(words.removeprefix(f"{name}."), dimensions, "size")] = reading
    faults = _faults(dimensions)
    first = min(dimensions, key=lambda key: (key in faults, not dimensions[key].specification.nominal))
    labels.append(f"{name}.{first}")
    yield f"[components.{_key(name)}]\nsort_by = {as_toml([first])}  # the dimension that bins are cut by\n"
    for key, reading in dimensions.items():
        table = _table(f"components.{_key(name)}.dimensions.{_key(key)}", reading, _column(reading, name, key))
        yield _commented(table, faults[key]) if key in faults and key != first else table


def _faults(dimensions: dict[str, Reading]) -> dict[str, str]:
    """Why some readings cannot be dimensions as they are."""
    most = max(reading.parts for reading in dimensions.values())
    faults = {key: "Most parts lack this reading." for key, reading in dimensions.items() if 2 * reading.parts <= most}
    repeated = [key for key, reading in dimensions.items() if len(reading.values) > reading.parts]
    if len(repeated) < len(dimensions):  # or else the parts were measured again
        faults |= dict.fromkeys(repeated, "An id has several of these readings.")
    # Sizes come before form tolerances, so that the limit spares them.
    usable = sorted(
        (key for key in dimensions if key not in faults), key=lambda key: not dimensions[key].specification.nominal
    )
    return faults | dict.fromkeys(usable[MAX_DIMENSIONS:], f"A component has at most {MAX_DIMENSIONS} dimensions.")


def _column(reading: Reading, component: str, key: str) -> list[str]:
    """A drafted dimension's `column` line, which is not needed where a long file has the study's own names."""
    is_ours = reading.part_type == component and reading.column[-1:] == (key or component,)
    return [] if is_ours else [f"column = {as_toml(reading.column)}"]


def _table(header: str, reading: Reading, column: list[str]) -> str:
    values, stated = reading.values, reading.specification
    unit = f" {visible(stated.unit)}" if stated.unit else ""
    lines = [f"[{header}]", f"# {len(values):,} read, from {values.min():.10g} to {values.max():.10g}{unit}"]
    lines += column
    nominal, least, most = stated.nominal, stated.lower, stated.upper
    if least is not None and most is not None and least < most:
        nominal = add(least, most) / 2 if nominal is None else nominal
        below, above = add(least, -nominal), add(most, -nominal)
        tolerance = (
            f"tolerance = {_number(above)}" if below == -above else f"tolerance = [{_number(below)}, {_number(above)}]"
        )
        if 2 * ((values < least) | (values > most)).sum() > len(values):
            tolerance = f"# {tolerance}  # the file's, but most readings are outside it"
        lines += [f"nominal = {_number(nominal)}", tolerance]
    else:
        lines += [f"nominal = {_number(nominal)}"] if nominal else []
        lines += [
            f"# The file's {side} limit is {_number(limit)}."
            for side, limit in (("lower", least), ("upper", most))
            if limit is not None
        ]
    return "\n".join(lines) + "\n"


def _number(number: float) -> str:
    return repr(float(f"{number:.12g}"))


def _commented(table: str, reason: str) -> str:
    return "".join(f"# {line}\n" for line in [reason, *table.split("\n")[:-1]])


def _key(name: str) -> str:
    return name if name.isascii() else as_toml([name])


def _identifier(text: str, taken: Collection[str], noun: str) -> str:
    """A name that can stand in a formula. ``noun`` goes before one that cannot, such as 4711."""
    text = lower(text)
    if unit := unit_in(text):
        text = text[: text.rindex(unit)].removesuffix(" in ")
    letters = "".join(letter if f"a{letter}".isidentifier() else " " for letter in unicodedata.normalize("NFKC", text))
    stem = "_".join(letters.replace("_", " ").split())[:_LONGEST_NAME].rstrip("_") or noun
    if not stem.isidentifier() or keyword.iskeyword(stem) or stem == "pi":
        stem = f"{noun}_{stem}"
    numbered = (f"{stem}_{number}" for number in count(2))
    return next(name for name in chain([stem], numbered) if name not in taken)
