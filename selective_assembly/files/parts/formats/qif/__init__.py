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
from selective_assembly.files.parts.formats.qif.document import Measurement, QifDocument, Result, parse
from selective_assembly.files.parts.names import find
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings, Series, Specification
from selective_assembly.files.parts.sources import File

_XML = re.compile(r"<(?:\?xml|!|html|(?:\w+:)?QIFDocument)", re.IGNORECASE)
_ENCODING = re.compile(r"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", re.IGNORECASE)
_ANGULAR = re.compile(r"Angle\w*|AngularCoordinate|UserDefinedAngular")
# Each quantity's SI unit, which a bare value has if the document names no primary one.
_SI_UNITS = {
    **{"Linear": "m", "Angular": "rad", "Mass": "kg", "Area": "m²", "Force": "N", "Pressure": "Pa"},
    **{"Speed": "m/s", "Temperature": "K", "Time": "s"},
}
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
    """Pause the garbage collector.

    It would walk the growing tree again and again and find nothing, for a third of the time.
    """
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@_collector_paused()
def read(file: File, options: ReadOptions) -> Readings:
    if b"QIFDocument" not in file.data and "QIFDocument" not in file.start:
        raise NoReadingsError("it is XML or HTML, but not QIF. Export the readings as QIF, Q-DAS or CSV.")
    if (given := options.columns.get("id")) and not find([given], _FIELDS[:1]):
        raise NoReadingsError(
            f"QIF's ids are its serial numbers, not {quote(given)}. Write --id-column COMPONENT=NAME."
        )
    notes: list[str] = []
    declared = _ENCODING.match(file.start)
    document = parse(file.text(options.encoding or (declared[1] if declared else None), notes).lstrip())
    series = _all_series(document, options)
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


def _all_series(document: QifDocument, options: ReadOptions) -> list[Series]:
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
    return [_series(document, key, names[key], group, options) for key, group in groups.items()]


def _series(
    document: QifDocument, key: _Key, names: tuple[str, ...], group: list[tuple[int, Measurement]], options: ReadOptions
) -> Series:
    numbers, measurements = np.array([number for number, _ in group]), [measurement for _, measurement in group]
    results = [document.results[number - 1] for number, _ in group]
    parts = (
        measurement.component or result.component for measurement, result in zip(measurements, results, strict=True)
    )
    serials = [document.get(part, "SerialNumber") for part in parts]
    statuses = [result.status for result in results], [measurement.status for measurement in measurements]
    units = _units(document, measurements)
    unit = units.shown
    foreign = sorted({measurement.unit or units.bare for measurement in measurements if measurement.value} - {unit})
    notes = (
        [f"Readings of {quote(names[-1])} in {listing(foreign)} were converted to {unit}."] if foreign and unit else []
    )
    is_usable = _screen(quote(names[-1]), measurements, results, options, notes)
    listed = (
        document.get(item, "FeatureName") for item in document.described.get(key.item, {}).get("FeatureItemIds/Id", [])
    )
    return Series(
        names=tuple(dict.fromkeys(filter(None, names))),
        cells=[
            units.converted(measurement.value, measurement.unit) if usable else ""
            for measurement, usable in zip(measurements, is_usable, strict=True)
        ],
        numbers=numbers,
        places=numbers,
        place_form="result {}",
        ids=np.array(serials, dtype=object) if options.columns.get("id") != "" and any(serials) else None,
        id_source="SerialNumber",
        aliases=(*(key.features or listed), document.get(key.item, *_DESIGNATORS), measurements[0].kind),
        specification=_specification(document, key.item, units),
        field=partial(_field, dict(zip(_FIELDS, (serials, *statuses), strict=True))),
        notes=tuple(notes),
    )


def _screen(
    name: str, measurements: list[Measurement], results: list[Result], options: ReadOptions, notes: list[str]
) -> list[bool]:
    """Which values count, by their own status or else their part's. One that --where names always does."""
    asked = {text.strip().upper() for texts in options.where.values() for text in texts}
    marks = [
        ("InspectionStatus", result.status)
        if result.status in ("SYSERROR", "NOT_MEASURED") and measurement.status not in _UNMEASURED
        else ("Status", measurement.status)
        for measurement, result in zip(measurements, results, strict=True)
    ]
    of_values = (mark for mark, measurement in zip(marks, measurements, strict=True) if measurement.value)
    for (field, status), count in Counter(of_values).items():
        if status in _VERDICTS or status.upper() in asked:
            continue
        said = f"Values of {name} with the status {quote(status)}: {count:,}."
        if status in _UNMEASURED:
            every = (entry.status for entry in (measurements if field == "Status" else results))
            kept = dict.fromkeys(text for text in every if text == status or text not in _UNMEASURED)
            flags = " ".join(f"--where {quote(f'{field}={text}')}" for text in kept)
            notes.append(f"{said} They count as missing. To use them, give {flags}.")
        elif not find(options.where, [field]):
            notes.append(f"{said} They are used; see --where {field}=PASS.")
    return [status not in _UNMEASURED or status in asked for _, status in marks]


def _field(fields: dict[str, list[str]], name: str) -> list[str] | None:
    return next((fields[_FIELDS[index]] for index in find([name], _FIELDS)), None)


def _item_name(document: QifDocument, item: str, kind: str) -> str:
    paths = ("Name", *_DESIGNATORS)
    return (
        document.get(item, *paths)
        or document.get(document.get(item, "CharacteristicNominalId"), *paths)
        or f"{kind} {item}"
    )


class _Units(NamedTuple):
    bare: str  # of a value that names none
    shown: str  # in which the characteristic is given
    factors: dict[str, float]  # to SI

    def converted(self, text: str, given: str) -> str:
        given = given or self.bare
        if given == self.shown or not self.shown or (number := as_number(text, ".")) is None:
            return text
        if given not in self.factors or self.shown not in self.factors:
            raise InputError(f"a value is in {quote(given)}, which FileUnits does not define. Export it in one unit.")
        return f"{number * self.factors[given] / self.factors[self.shown]:.14g}"


def _units(document: QifDocument, measurements: list[Measurement]) -> _Units:
    kind = measurements[0].kind
    quantity = kind.removeprefix("UserDefined") if kind.startswith("UserDefined") else "Linear"
    quantity = "Angular" if _ANGULAR.fullmatch(kind) else quantity
    if quantity not in _SI_UNITS:
        return _Units("", "", {})
    primary = document.units.get(f"PMI{quantity}Unit") or document.units.get(f"{quantity}Unit")
    bare, named = primary or _SI_UNITS[quantity], (measurement.unit for measurement in measurements)
    # A document that names no unit at all may have left them out, so none is stated for it.
    return _Units(bare, primary or next(filter(None, named), ""), {_SI_UNITS[quantity]: 1.0, **document.factors})


def _specification(document: QifDocument, item: str, units: _Units) -> Specification:
    def number(entity: str, path: str) -> float | None:
        return as_number(units.converted(document.get(entity, path), document.get(entity, f"{path}@unit")), ".")

    nominal_id, unit = document.get(item, "CharacteristicNominalId"), units.shown or None
    definition = document.get(nominal_id, "CharacteristicDefinitionId")
    nominal = number(nominal_id, "TargetValue")
    shared = document.get(definition, "Tolerance/DefinitionId")  # one of the document's default tolerances
    least, most = (
        number(shared, end) if shared else number(definition, f"Tolerance/{end}") for end in ("MinValue", "MaxValue")
    )
    if document.get(definition, "Tolerance/DefinedAsLimit") in ("true", "1"):
        return Specification(nominal, least, most, unit)
    if (zone := number(definition, "ToleranceValue")) is not None:
        return Specification(nominal, None, abs(zone), unit)
    return Specification.of_deviations(nominal, least, most, unit)
