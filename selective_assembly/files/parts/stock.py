"""Stock as a storeroom counts it: a row that stands for several parts, and parts known only by their grade."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.extracts import Extract
from selective_assembly.files.parts.names import find, text_of
from selective_assembly.files.parts.numbers import Numbers
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.texts import is_spelling_of
from selective_assembly.limits import MAX_PARTS
from selective_assembly.model.component import Component
from selective_assembly.model.grades import grade_ranges
from selective_assembly.model.lot import Parts


def with_quantities(extract: Extract, series: Series, readings: Readings, options: ReadOptions) -> Extract:
    """The extract with each part's quantity, if the file has the column that --quantity-column names."""
    name = options.columns.get("quantity")
    if not name or (cells := series.field(name)) is None:
        return extract
    of_place = dict(zip(series.places.tolist(), cells, strict=True))
    cells = [of_place.get(place, "") for place in extract.places.tolist()]

    def place(position: int) -> str:
        return f"{series.place_form.partition(' ')[0]} {extract.places[position]}, {quote(name)}"

    quantities = Numbers([cells], readings.delimiter, options.decimal, (), []).read(cells, None, place)
    for position, (cell, quantity) in enumerate(zip(cells, quantities.tolist(), strict=True)):
        # 1.000 may be one or a thousand, and a wrong count would be taken in silence.
        is_doubtful = isinstance(cell, str) and options.decimal is None and cell.strip()[-4:-3] in (".", ",")
        if quantity < 0 or quantity % 1 > 0 or is_doubtful:
            raise InputError(
                f"{place(position)}: {quote(text_of(cell))} is no count of parts. Write a whole number from 0 up, "
                "with no mark between the thousands."
            )
    return replace(extract, quantities=quantities)


def with_copies(component: Component, parts: Parts, extracts: Sequence[Extract], duplicates: str | None) -> Parts:
    """Each part as many times as its quantity says. Copies of the id A are A#1, A#2 and so on."""
    if all(extract.quantities is None for extract in extracts):
        return parts
    of_id = _quantities_by_id(component, extracts, duplicates)
    quantities = [of_id.get(key, 1.0) for key in parts.ids]
    if (total := sum(quantities)) > MAX_PARTS:
        raise InputError(
            f"{extracts[0].source}: the quantities of {component.name} add up to {total:,.15g}; the limit is "
            f"{MAX_PARTS:,}. Check that --quantity-column names the right column, or divide the lot."
        )
    counts, mark = list(map(int, quantities)), "#"
    if set(counts) <= {0, 1}:
        return parts[np.array(counts, dtype=bool)]
    while any(mark in key for key in parts.ids):
        mark += "#"
    keys = [
        key if count == 1 else f"{key}{mark}{copy}"
        for key, count in zip(parts.ids, counts, strict=True)
        for copy in range(1, count + 1)
    ]
    return replace(parts, keys=np.array(keys, dtype=object), values=parts.values.repeat(counts, axis=1))


def _quantities_by_id(component: Component, extracts: Sequence[Extract], duplicates: str | None) -> dict[str, float]:
    """Each part's quantity, by its id.

    A part of several dimensions may have a row for each, and its quantity on any of them.
    """
    of_id: dict[str, float] = {}
    blank: dict[str, str] = {}
    for extract in extracts:
        quantities = () if extract.quantities is None else extract.quantities.tolist()
        for position, (key, quantity) in enumerate(zip(map(str, extract.keys.tolist()), quantities, strict=False)):
            if math.isnan(quantity):
                blank.setdefault(key, extract.place(position))
            elif duplicates == "last":
                of_id[key] = quantity
            elif of_id.setdefault(key, quantity) != quantity and duplicates != "first":
                raise InputError(
                    f"{extract.place(position)}: the quantity of {component.name} {quote(key)} is {quantity:g} here, "
                    f"and {of_id[key]:g} in an earlier row. Correct one of them."
                )
    if unknown := [place for key, place in blank.items() if key not in of_id]:
        raise InputError(f"{unknown[0]}: its quantity is empty. Write how many there are, or 0 for none.")
    return of_id


def graded_series(readings: Readings, component: Component, others: Sequence[Component]) -> Series | None:
    """A component's rows in a table of grades. ``others`` are all the components that are read with it."""
    if readings.series and not readings.series[0].part_types:
        if len(others) > 1:
            raise InputError(
                "it does not say which component each grade is of. Name that column with --component-column; or give "
                "--parts COMPONENT=FILE, or --grade-column COMPONENT=NAME."
            )
        return readings.series[0]
    found = find([component.name], [series.part_types[0] for series in readings.series])
    if len(found) > 1:
        spellings = listing(readings.series[index].part_types[0] for index in found)
        raise InputError(f"{component.name} is written as {spellings}. Write it in one way.")
    return readings.series[found[0]] if found else None


def grade_numbers(series: Series, component: Component, options: ReadOptions) -> Series:
    """The series with a number for each grade: its size in a catalogue, or else the middle of its bin."""
    numbers = dict(zip(_grades_of(component), _sizes_of_grades(component).tolist(), strict=True))
    found = dict.fromkeys(("", *options.missing), np.nan) | numbers
    texts = list(map(text_of, series.cells))
    # Components may share a column of grades, where each has no parts of the others' grades.
    if (name := options.columns.get("quantity")) and (counts := series.field(name)) is not None:
        texts = [
            "" if text not in found and text_of(count) in ("", "0") else text
            for text, count in zip(texts, counts, strict=True)
        ]
    for position, text in enumerate(texts):
        if text not in found:
            if len(meant := [grade for grade in numbers if is_spelling_of(grade, text)]) != 1:
                raise InputError(
                    f"{series.place(series.places[position])}: {quote(text)} is no grade of {component.name}, which "
                    f"has {listing(numbers)}. Correct it, or the study's `grades`. If the row is a total or a "
                    f"remark, give --missing {quote(text)}."
                )
            found[text] = numbers[meant[0]]
    return replace(series, cells=np.array([found[text] for text in texts], dtype=float))


def _grades_of(component: Component) -> Sequence[str]:
    if len(component.dimensions) > 1:
        raise InputError(
            f"{component.name} has several dimensions, and a grade says nothing of all but one. Give its readings, "
            "and --grade-column COMPONENT=NAME for each component that has only grades."
        )
    if not (component.grades or component.edges):
        raise InputError(
            f"{component.name} has no `{'grades' if component.catalogue else 'edges'}`, so a grade does not say how "
            "large it is. Add them to the study; or, if it is measured, give --grade-column COMPONENT=NAME for the "
            "others."
        )
    return component.grades or [str(number) for number in range(1, len(component.edges or ()))]


def _sizes_of_grades(component: Component) -> Array:
    return np.array(component.catalogue.sizes) if component.catalogue else grade_ranges(component).mean(axis=0)
