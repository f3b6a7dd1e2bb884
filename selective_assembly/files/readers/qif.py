"""QIF 2 and 3 results (ISO 23952). No reference to another document is followed."""

import gc
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.names import find
from selective_assembly.files.numbers import as_number
from selective_assembly.files.qif_document import Document, Measurement, Result, parse
from selective_assembly.files.readings import NoReadingsError, Readings, Series, Stated
from selective_assembly.files.request import Request
from selective_assembly.files.sources import File

_XML = re.compile(r"<(?:\?xml|!|html|(?:\w+:)?QIFDocument)", re.IGNORECASE)
_ENCODING = re.compile(r"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", re.IGNORECASE)
_ANGULAR = re.compile(r"Angle\w*|AngularCoordinate|UserDefinedAngular")
_OTHER_UNITS = re.compile(r"UserDefined(?!Linear|Angular)\w*")
_FIELDS = ("SerialNumber", "InspectionStatus", "Status")
_VERDICTS = ("", "PASS", "FAIL")
_UNMEASURED = ("SYSERROR", "NOT_ANALYZED", "NOT_MEASURED", "UNDEFINED")  # a value may stand there all the same
_DESIGNATORS = ("CharacteristicDesignator/Designator", "KeyCharacteristic/Designator")  # balloon numbers


class _Key(NamedTuple):
    """What makes a series. A point profile is measured twice on each part, which makes two."""

    item: str
    features: tuple[str, ...]
    occurrence: int


def recognises(file: File) -> bool:
    return _XML.match(file.start) is not None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The garbage collector would walk the growing tree again and again, and find nothing: a third of the time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@_collector_paused()
def read(file: File, request: Request) -> Readings:
    if b"QIFDocument" not in file.data and "QIFDocument" not in file.start:
        raise NoReadingsError("it is XML or HTML, but not QIF. Export the readings as QIF, Q-DAS or CSV.")
    if (given := request.columns.get("id")) and not find([given], _FIELDS[:1]):
        raise NoReadingsError(
            f"QIF's ids are its serial numbers, not {quote(given)}. Write --id-column COMPONENT=NAME."
        )
    notes: list[str] = []
    declared = _ENCODING.match(file.start)
    document = parse(file.text(request.encoding or (declared[1] if declared else None), notes).lstrip())
    series = _all_series(document, request)
    if document.external:
        elsewhere = (
            f"{document.external:,} of its readings are named only in another QIF document (xId), which is not opened"
        )
        if not series:
            raise InputError(f"{elsewhere}. Export the results with their plan, as one file.")
        notes.append(f"{elsewhere}. They were left out.")
    if not series:
        raise NoReadingsError("it is a QIF document without measured characteristics. Give the results, not the plan.")
    return Readings("QIF", series, _FIELDS, notes=notes, decimal=".")


def _all_series(document: Document, request: Request) -> list[Series]:
    groups: dict[_Key, list[tuple[int, Measurement]]] = defaultdict(list)
    for number, result in enumerate(document.results, 1):
        seen = Counter[tuple[object, ...]]()
        for measurement in result.measurements:
            items = (document.get(feature, "FeatureItemId") for feature in measurement.features)
            what = measurement.item, tuple(document.get(item, "FeatureName") or item for item in items)
            seen[*what, measurement.component] += 1
            groups[_Key(*what, seen[*what, measurement.component])].append((number, measurement))
    groups = {key: group for key, group in groups.items() if any(measurement.value for _, measurement in group)}
    titles = {key: _item_name(document, key.item, group[0][1].kind) for key, group in groups.items()}
    namesakes = Counter(title for key, title in titles.items() if key.occurrence == 1)
    # An item is named with its feature only where it covers several.
    names = {key: (*key.features, title) if namesakes[title] > 1 else (title,) for key, title in titles.items()}
    return [_series(document, key, names[key], group, request) for key, group in groups.items()]


def _series(
    document: Document, key: _Key, names: tuple[str, ...], group: list[tuple[int, Measurement]], request: Request
) -> Series:
    numbers, measurements = np.array([number for number, _ in group]), [measurement for _, measurement in group]
    results = [document.results[number - 1] for number, _ in group]
    parts = (
        measurement.component or result.component for measurement, result in zip(measurements, results, strict=True)
    )
    serials = [document.get(part, "SerialNumber") for part in parts]
    statuses = [result.status for result in results], [measurement.status for measurement in measurements]
    unit = _unit(document, measurements[0])
    foreign = sorted({measurement.unit for measurement in measurements} - {"", unit})
    notes = [f"Readings of {quote(names[-1])} in {listing(foreign)} were converted to {unit}."] * bool(foreign and unit)
    is_usable = _screen(quote(names[-1]), measurements, results, request, notes)
    listed = (
        document.get(item, "FeatureName") for item in document.described.get(key.item, {}).get("FeatureItemIds/Id", [])
    )
    return Series(
        names=tuple(dict.fromkeys(filter(None, names))),
        cells=[
            _converted(document, measurement.value, measurement.unit, unit) if usable else ""
            for measurement, usable in zip(measurements, is_usable, strict=True)
        ],
        numbers=numbers,
        places=numbers,
        place_form="result {}",
        ids=np.array(serials, dtype=object) if request.columns.get("id") != "" and any(serials) else None,
        id_source="SerialNumber",
        aliases=(*(key.features or listed), document.get(key.item, *_DESIGNATORS), measurements[0].kind),
        stated=_stated(document, key.item, unit),
        field=partial(_field, dict(zip(_FIELDS, (serials, *statuses), strict=True))),
        notes=tuple(notes),
    )


def _screen(
    name: str, measurements: list[Measurement], results: list[Result], request: Request, notes: list[str]
) -> list[bool]:
    """Which values count, by their own status or else their part's. One that --where names always does."""
    asked = {text.strip().upper() for texts in request.where.values() for text in texts}
    marks = [
        ("InspectionStatus", result.status)
        if result.status in ("SYSERROR", "NOT_MEASURED") and measurement.status not in _UNMEASURED
        else ("Status", measurement.status)
        for measurement, result in zip(measurements, results, strict=True)
    ]
    doubts = (mark for mark, measurement in zip(marks, measurements, strict=True) if measurement.value)
    for (field, status), count in Counter(doubts).items():
        if status in _VERDICTS or status.upper() in asked:
            continue
        said = f"Values of {name} with the status {quote(status)}: {count:,}."
        if status in _UNMEASURED:
            every = (entry.status for entry in (measurements if field == "Status" else results))
            kept = dict.fromkeys(text for text in every if text == status or text not in _UNMEASURED)
            options = " ".join(f"--where {quote(f'{field}={text}')}" for text in kept)
            notes.append(f"{said} They count as missing. To use them, give {options}.")
        elif not find(request.where, [field]):
            notes.append(f"{said} They are used; see --where {field}=PASS.")
    return [status not in _UNMEASURED or status in asked for _, status in marks]


def _field(fields: dict[str, list[str]], name: str) -> list[str] | None:
    return next((fields[_FIELDS[index]] for index in find([name], _FIELDS)), None)


def _item_name(document: Document, item: str, kind: str) -> str:
    paths = ("Name", *_DESIGNATORS)
    return (
        document.get(item, *paths)
        or document.get(document.get(item, "CharacteristicNominalId"), *paths)
        or f"{kind} {item}"
    )


def _unit(document: Document, first: Measurement) -> str:
    if _OTHER_UNITS.fullmatch(first.kind):
        return ""
    quantity = "AngularUnit" if _ANGULAR.fullmatch(first.kind) else "LinearUnit"
    return document.units.get(f"PMI{quantity}") or document.units.get(quantity) or first.unit


def _converted(document: Document, text: str, given: str, unit: str) -> str:
    """A value that names a unit of its own, in the unit of its characteristic."""
    if given in ("", unit) or not unit or (number := as_number(text, ".")) is None:
        return text
    if given not in document.factors or unit not in document.factors:
        raise InputError(f"a value is in {quote(given)}, which FileUnits does not define. Export it in one unit.")
    return f"{number * document.factors[given] / document.factors[unit]:.14g}"


def _stated(document: Document, item: str, unit: str) -> Stated:
    def number(entity: str, path: str) -> float | None:
        given = document.get(entity, f"{path}@linearUnit", f"{path}@angularUnit")
        return as_number(_converted(document, document.get(entity, path), given, unit), ".")

    nominal_id = document.get(item, "CharacteristicNominalId")
    definition = document.get(nominal_id, "CharacteristicDefinitionId")
    nominal = number(nominal_id, "TargetValue")
    least, most = (number(definition, f"Tolerance/{end}Value") for end in ("Min", "Max"))
    if document.get(definition, "Tolerance/DefinedAsLimit") in ("true", "1"):
        return Stated(nominal, least, most, unit or None)
    if (zone := number(definition, "ToleranceValue")) is not None:
        return Stated(nominal, None, abs(zone), unit or None)
    return Stated.of_deviations(nominal, least, most, unit or None)
