"""Draft a study from what parts files hold."""

import keyword
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from selective_assembly.files.choosing import as_toml
from selective_assembly.files.inspection import Inspection, Reading
from selective_assembly.files.names import lower, unit_in
from selective_assembly.limits import MAX_COMPONENTS, MAX_DIMENSIONS
from selective_assembly.model.decimals import add
from selective_assembly.text import visible

_LONGEST_NAME = 40
_INTRODUCTION = """\
# A draft. Keep the readings that the assembly depends on, and delete the others: a part that is outside
# any `tolerance` here is a reject, and one that lacks any reading is left out. You may rename a component
# or a dimension, since `column` says what the file calls it. Then write the characteristic at the end.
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


def draft_study(sources: Sequence[tuple[str | None, str, Inspection]]) -> Draft:
    """From each path, with the component that it was given for and what it holds."""
    components: dict[str, list[Reading]] = {}
    parts = []
    for given, path, inspection in sources:
        kinds = {given: inspection.readings} if given else _kinds(inspection, path)
        for name, readings in kinds.items():
            if given not in components:
                name = given or _identifier(name, components)
                components[name] = readings
        parts.append(f"{given or name}={path}" if given or (len(kinds) == 1 < len(sources)) else path)
    title = as_toml([f"Parts in {', '.join(Path(path).name for _, path, _ in sources)}"])
    blocks, labels = [_INTRODUCTION, f"name = {title}\n"], list[str]()
    for number, (name, readings) in enumerate(components.items()):
        block = "\n".join(_component(name, readings, labels))
        blocks.append(
            block if number < MAX_COMPONENTS else _commented(block, f"A study has at most {MAX_COMPONENTS} components.")
        )
    return Draft("\n".join([*blocks, _CHARACTERISTIC.format(formula=as_toml([" - ".join(labels[:2])]))]), parts)


def _kinds(inspection: Inspection, path: str) -> dict[str, list[Reading]]:
    """The components that a file seems to hold."""
    kinds: dict[str, list[Reading]] = defaultdict(list)
    for reading in inspection.readings:
        if inspection.is_one_kind:
            kinds[reading.owner or Path(path).stem].append(reading)
        else:  # "piston.groove" is a dimension of the piston
            kinds[
                found[1] if (found := re.fullmatch(r"([^\W\d]\w*)\.[^\W\d].*", reading.name)) else reading.name
            ].append(reading)
    return kinds


def _component(name: str, readings: Sequence[Reading], labels: list[str]) -> Iterator[str]:
    """Its tables. The first dimension's name in formulas is added to ``labels``."""
    if len(readings) == 1:
        labels.append(name)
        yield _table(f"components.{_key(name)}", readings[0], name)
        return
    most = max(len(reading.values) for reading in readings)
    dimensions: dict[str, Reading] = {}
    for reading in readings:
        words = " ".join(word for word in reading.column if word != reading.owner) or reading.name
        dimensions[_identifier(words.removeprefix(f"{name}."), dimensions)] = reading
    # Sizes come before form tolerances, so that the limit on dimensions spares them.
    usable = [key for key, reading in dimensions.items() if 2 * len(reading.values) > most]
    usable = sorted(usable, key=lambda key: not dimensions[key].stated.nominal)[:MAX_DIMENSIONS]
    labels.append(f"{name}.{usable[0]}")
    yield f"[components.{_key(name)}]\nsort_by = {as_toml(usable[:1])}  # the dimension that bins are cut by\n"
    for key, reading in dimensions.items():
        table = _table(f"components.{_key(name)}.dimensions.{_key(key)}", reading, key)
        if key in usable:
            yield table
        elif 2 * len(reading.values) > most:
            yield _commented(table, f"A component has at most {MAX_DIMENSIONS} dimensions.")
        else:
            yield _commented(table, "Most parts lack this reading.")


def _table(header: str, reading: Reading, name: str) -> str:
    values, stated = reading.values, reading.stated
    unit = f" {visible(stated.unit)}" if stated.unit else ""
    lines = [f"[{header}]", f"# {len(values):,} read, from {values.min():.10g} to {values.max():.10g}{unit}"]
    # A long file may go by the study's own names, which then stay its only way to the rows.
    if reading.column not in ((reading.owner,), (reading.owner, name)) or reading.column[0] != header.split(".")[1]:
        lines.append(f"column = {as_toml(reading.column)}")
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


def _identifier(text: str, taken: dict[str, list[Reading]] | dict[str, Reading]) -> str:
    """A name that can stand in a formula."""
    text = lower(text)
    if unit := unit_in(text):
        text = text[: text.rindex(unit)].removesuffix(" in ")
    letters = "".join(letter if f"a{letter}".isidentifier() else " " for letter in unicodedata.normalize("NFKC", text))
    stem = "_".join(letters.replace("_", " ").split())[:_LONGEST_NAME].rstrip("_") or "part"
    if not stem.isidentifier() or keyword.iskeyword(stem) or stem == "pi":
        stem = f"n_{stem}"
    return next(
        name for number in range(1, len(taken) + 2) if (name := stem + f"_{number}" * (number > 1)) not in taken
    )
