"""Join extracts of readings into parts, by id."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.extracts import Extract, decimal_mean
from selective_assembly.files.parts.separation import far_apart
from selective_assembly.model.component import Component
from selective_assembly.model.lot import Parts

DUPLICATES = ("first", "last", "mean")
_IDS_COMPARED = 1000


@dataclass
class Prefixes:
    """Keeps the ids of one dimension's files apart."""

    taken: set[str] = field(default_factory=set)
    serials: set[str] = field(default_factory=set)
    first_file: int | None = None

    def apply(self, extract: Extract, name: str, file: int) -> Extract:
        """Put ``name`` before the ids of a later ``file`` (from 1). A one-part file's serial stays if it is free."""
        keys = list(map(str, extract.keys.tolist()))
        if self.first_file not in (None, file) and (not extract.is_one_part or not self.serials.isdisjoint(keys)):
            # A gauge may give every day's file the same name, so a taken one is numbered.
            names = chain([name], (f"{name}#{number}" for number in count(2)))
            prefix = next(candidate for candidate in names if candidate not in self.taken)
            keys = [f"{prefix}:{key}" for key in keys]
            extract = replace(extract, keys=np.array(keys, dtype=object))
        self.first_file = self.first_file or file
        self.taken.update(key.rpartition(":")[0] for key in keys)
        self.serials.update(keys)
        return extract


def pool(
    component: Component, extracts: Sequence[Sequence[Extract]], duplicates: str | None, notes: list[str]
) -> Parts:
    """Join a component's readings into parts, by id.

    ``extracts`` holds, for each of its dimensions, what each file gave.
    """
    if not any(extracts):
        return Parts.none_of(component)
    joined = [
        _one_each(dimension.label, files, duplicates, notes)
        for dimension, files in zip(component.dimensions, extracts, strict=True)
    ]
    keys = joined[0][0]
    if all(np.array_equal(keys, other) for other, _ in joined[1:]):
        return Parts(keys, np.stack([values for _, values in joined]), component.sort_index)
    tables = [dict(zip(map(str, ids.tolist()), values.tolist(), strict=True)) for ids, values in joined]
    every = dict.fromkeys(key for table in tables for key in table)
    whole = [key for key in every if all(key in table for table in tables)]
    if not whole and all(tables):
        raise InputError(
            f"{extracts[0][0].source}: {component.name} has several dimensions, and no id says which readings are of "
            "one part. Add a column of ids, or name it with --id-column."
        )
    if lacking := [key for key in every if not all(key in table for table in tables)]:
        notes.append(
            f"Parts of {component.name} that lack a dimension were left out: {len(lacking):,} ({listing(lacking, 5)})."
        )
    values = np.array([[table[key] for key in whole] for table in tables])
    return Parts(np.array(whole, dtype=object), values, component.sort_index)


def _one_each(label: str, extracts: Sequence[Extract], duplicates: str | None, notes: list[str]) -> tuple[Array, Array]:
    """A dimension's ids, each once, and their readings."""
    if len(extracts) == 1:
        keys, values = extracts[0].keys, extracts[0].values
        if keys.dtype != object:
            return keys, values
    else:
        keys = np.array([str(key) for extract in extracts for key in extract.keys.tolist()], dtype=object)
        values = np.concatenate([extract.values for extract in extracts])
    # Sorting the hashes is several times quicker than filling a set.
    hashes = np.sort(np.fromiter(map(hash, keys), np.int64, len(keys)))
    if (hashes[1:] != hashes[:-1]).all():
        return keys, values
    by_id: dict[str, list[int]] = {}
    for position, key in enumerate(keys):
        by_id.setdefault(key, []).append(position)
    repeated = [key for key, positions in by_id.items() if len(positions) > 1]
    if (
        duplicates in (None, "mean")
        and len(extracts) == 1
        and _are_of_two_things([values[by_id[key]] for key in repeated[:_IDS_COMPARED]])
    ):
        raise InputError(
            f"{extracts[0].source}: the id {quote(repeated[0])} has readings of {label} as different as "
            f"{' and '.join(f'{size:g}' for size in values[by_id[repeated[0]][:2]])}, so they are not of one size. Add "
            "a column that names them, or keep one of each part's with --duplicates first or last."
        )
    if repeated and duplicates is None:
        raise _met_twice(label, repeated, by_id[repeated[0]], extracts)
    if repeated:
        notes.append(
            f"Ids of {label} with several readings: {len(repeated):,} ({listing(repeated, 5)}). "
            f"The {duplicates} is used.{_filter_advice(extracts[0])}"
        )
    if duplicates == "mean":
        chosen = np.array([decimal_mean(values[same]) for same in by_id.values()])
    else:
        chosen = values[[same[-1 if duplicates == "last" else 0] for same in by_id.values()]]
    return np.array(list(by_id), dtype=object), chosen


def _are_of_two_things(repeats: Sequence[Array]) -> bool:
    """Whether the parts' first readings are far from their second ones."""
    return len(repeats) > 1 and far_apart([[sizes[turn] for sizes in repeats] for turn in (0, 1)], same_parts=False)


def _met_twice(label: str, repeated: list[str], positions: list[int], extracts: Sequence[Extract]) -> InputError:
    starts = np.cumsum([0, *(len(extract.keys) for extract in extracts)])
    files = np.searchsorted(starts, positions[:2], side="right") - 1
    first, second = (
        extracts[file].place(position - starts[file]) for file, position in zip(files, positions, strict=False)
    )
    more = f", as do {len(repeated) - 1:,} more ids" if len(repeated) > 1 else ""
    met = f"{second}: the id {quote(repeated[0])} of {label} already has a reading ({first}){more}."
    apart = "keep the files' ids apart with --prefix-ids"
    if files[0] != files[1] and extracts[files[1]].keys.dtype != object:
        return InputError(
            f"{met} These ids are only the parts' numbers in each file, so {apart}. If each file is the log of one "
            "part, give --id-from-file and --duplicates."
        )
    if files[0] == files[1]:
        apart = 'name the column of ids with --id-column, or number them with --id-column ""'
    return InputError(
        f"{met}{_filter_advice(extracts[files[0]])} For one size measured twice on one part, choose with --duplicates "
        f"first, last or mean. For different parts, {apart}."
    )


def _filter_advice(extract: Extract) -> str:
    if not extract.told_apart_by:
        return ""
    return f" If they are of different features, keep one kind, as with --where {extract.told_apart_by}."
