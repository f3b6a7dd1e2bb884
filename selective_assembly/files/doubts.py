"""Readings that load, but may not be what the user meant."""

from collections.abc import Iterator, Mapping, Sequence

from selective_assembly.errors import listing
from selective_assembly.files.pooling import Readings

_END = 10  # rows


def doubts(label: str, readings: Readings) -> Iterator[str]:
    values, keys = readings.values, readings.keys
    if len(values) >= 5 and values.min() == values.max():
        yield f"Every reading of {label} is {values[0]:g}. Check that its column holds the measured sizes."
    if keys.dtype == object:
        ends = dict.fromkeys([*keys[:_END], *keys[-_END:]])
        worded = [key for key in ends if not any(map(str.isdigit, key))]
        if worded and len(worded) < len(ends) / 2:
            yield f"The id {listing(worded, 5)} of {label} has no digit, unlike the rest. If it is no part, remove it."


def shared_sources(readings: Mapping[str, Sequence[Readings]]) -> Iterator[str]:
    owners: dict[tuple[str, int, int], str] = {}
    for label, files in readings.items():
        for each in files:
            if (
                len(each.rows)
                and (other := owners.setdefault((each.source, each.column, each.rows[0]), label)) != label
            ):
                yield (
                    f"{each.source}: the same cells are read as both {other} and {label}, so each part counts twice. "
                    "Check --parts and --sheet, or make them one component with per_assembly = 2."
                )
