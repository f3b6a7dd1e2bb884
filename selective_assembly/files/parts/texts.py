"""Turn a column of text into the numbers that a study's `values` gives for it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.names import text_of
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.readings import Series, Specification
from selective_assembly.model.component import Dimension


def with_values(series: Series, dimension: Dimension, missing: Collection[str]) -> Series:
    """The series with numbers for its cells, if the dimension has `values`."""
    if not dimension.values:
        return series
    texts, numbers = list(map(_text, series.cells)), dict(dimension.values)
    found = dict.fromkeys(("", *missing), math.nan) | numbers
    for position, text in enumerate(texts):
        if text in found:
            continue
        meant = {number for known, number in numbers.items() if is_spelling_of(known, text)}
        if len(meant) != 1:
            raise InputError(
                f"{series.place(series.places[position])}: {quote(text)} is not among the `values` of "
                f"{dimension.label}, which are {listing(numbers)}. Correct it, or add it to the study."
            )
        found[text] = meant.pop()
    return replace(series, cells=np.array([found[text] for text in texts], dtype=float))


def field_as_series(name: str, readings: Sequence[Series]) -> Series | None:
    """The field that stands beside one component's ``readings``, if the file has it. A part has one text."""
    fields = [(series, cells) for series in readings if (cells := series.field(name)) is not None]
    if not fields:
        return None
    of_part: dict[str, str] = {}
    for series, cells in fields:
        keys = () if series.ids is None else series.ids
        for key, text, place in zip(keys, map(_text, cells), series.places, strict=False):
            if key and text and of_part.setdefault(key, text).casefold() != text.casefold():
                raise InputError(
                    f"{series.place(place)}: the {quote(name)} of {quote(key)} is {quote(text)} here, and "
                    f"{quote(of_part[key])} elsewhere. Correct it, or add that column to --id-column."
                )
    first, cells = fields[0]
    if first.ids is not None:
        cells = [of_part.get(key, cell) for key, cell in zip(first.ids, cells, strict=True)]
    place = first.place_form.partition(",")[0]  # the part's row or column, without the reading's
    return replace(
        first,
        names=(name,),
        cells=cells,
        place_form=f"{place}, {quote(name)}",
        specification=Specification(),
        notes=(),
    )


def _text(cell: Any) -> str:
    return "" if isinstance(cell, float) and math.isnan(cell) else text_of(cell)


def is_spelling_of(known: str, text: str) -> bool:
    """Whether a cell may spell this text: a spreadsheet drops the zero of 01, and puts an apostrophe before +A."""
    number = as_number(text)
    return known.casefold() == text.removeprefix("'").casefold() or (number is not None and number == as_number(known))
