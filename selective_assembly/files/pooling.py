"""Join readings into parts, by id."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.model.component import Component
from selective_assembly.model.lot import Parts

DUPLICATES = ("first", "last", "mean")


@dataclass(frozen=True)
class Readings:
    """One dimension's readings in one file."""

    source: str
    column: int
    keys: Array  # text, or row numbers
    values: Array
    rows: Array


def prefixed(readings: Readings, name: str, earlier: Sequence[Readings]) -> Readings:
    """With ``name`` before each id. A gauge may give every day's file the same name, so a taken one is numbered."""
    taken = {str(key).rpartition(":")[0] for each in earlier for key in each.keys}
    prefix = next(each for each in chain([name], (f"{name}#{number}" for number in count(2))) if each not in taken)
    return replace(readings, keys=np.array([f"{prefix}:{key}" for key in readings.keys], dtype=object))


def pool(
    component: Component, readings: Sequence[Sequence[Readings]], duplicates: str | None, notes: list[str]
) -> Parts:
    """``readings`` holds, for each of the component's dimensions, what each file gave."""
    joined = [
        _one_each(dimension.label, own, duplicates, notes)
        for dimension, own in zip(component.dimensions, readings, strict=True)
    ]
    keys = joined[0][0]
    if all(np.array_equal(keys, other) for other, _ in joined[1:]):
        return Parts(keys, np.stack([values for _, values in joined]), component.sort_index)
    tables = [dict(zip(map(str, own.tolist()), values.tolist(), strict=True)) for own, values in joined]
    every = dict.fromkeys(key for table in tables for key in table)
    whole = [key for key in every if all(key in table for table in tables)]
    if lacking := [key for key in every if not all(key in table for table in tables)]:
        notes.append(
            f"Parts of {component.name} that lack a dimension were left out: {len(lacking):,} ({listing(lacking, 5)})."
        )
    values = np.array([[table[key] for key in whole] for table in tables])
    return Parts(np.array(whole, dtype=object), values, component.sort_index)


def _one_each(
    label: str, readings: Sequence[Readings], duplicates: str | None, notes: list[str]
) -> tuple[Array, Array]:
    if len(readings) == 1:
        keys, values = readings[0].keys, readings[0].values
        if keys.dtype != object:
            return keys, values
    else:
        keys = np.array([str(key) for each in readings for key in each.keys.tolist()], dtype=object)
        values = np.concatenate([each.values for each in readings])
    # Sorting the hashes is several times quicker than filling a set.
    hashes = np.sort(np.fromiter(map(hash, keys), np.int64, len(keys)))
    if (hashes[1:] != hashes[:-1]).all():
        return keys, values
    places: dict[str, list[int]] = {}
    for position, key in enumerate(keys):
        places.setdefault(key, []).append(position)
    repeated = [key for key, own in places.items() if len(own) > 1]
    if repeated and duplicates is None:
        raise _met_twice(label, repeated, places[repeated[0]], readings)
    if repeated:
        notes.append(
            f"Ids of {label} with several readings: {len(repeated):,} ({listing(repeated, 5)}). "
            f"The {duplicates} is used."
        )
    if duplicates == "mean":
        chosen = np.array(
            [values[own[0]] if len(own) == 1 else float(f"{values[own].mean():.14g}") for own in places.values()]
        )
    else:
        chosen = values[[own[-1 if duplicates == "last" else 0] for own in places.values()]]
    return np.array(list(places), dtype=object), chosen


def _met_twice(label: str, repeated: list[str], positions: list[int], readings: Sequence[Readings]) -> InputError:
    files = np.repeat(np.arange(len(readings)), [len(each.rows) for each in readings])[positions[:2]]
    rows = np.concatenate([each.rows for each in readings])[positions[:2]]
    first, second = (f"{readings[file].source}, row {row}" for file, row in zip(files, rows, strict=True))
    more = f", as do {len(repeated) - 1:,} more ids" if len(repeated) > 1 else ""
    apart = (
        "keep the files' ids apart with --prefix-ids"
        if files[0] != files[1]
        else "name the column of ids with --id-column"
    )
    return InputError(
        f"{second}: the id {quote(repeated[0])} of {label} already has a reading ({first}){more}. "
        f"For a part measured twice, choose with --duplicates first, last or mean. For different parts, {apart}."
    )
