"""QIF 2 and 3 results (ISO 23952). No reference to another document is followed."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, Self
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import numpy as np

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.markup import refuse_doctype
from selective_assembly.files.names import find
from selective_assembly.files.numbers import as_number
from selective_assembly.files.readings import NoReadingsError, Readings, Series, Stated
from selective_assembly.files.request import Request
from selective_assembly.files.sources import File
from selective_assembly.files.tables.table import check_size

# An element's leaves by their paths, as {"Tolerance/MinValue": ["-0.3"]}, with attributes as "Value@linearUnit".
_Leaves = dict[str, list[str]]

_XML = re.compile(r"<(?:\?xml|!|html|(?:\w+:)?QIFDocument)", re.IGNORECASE)
_ENCODING = re.compile(r"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", re.IGNORECASE)
_MEASUREMENT = re.compile(r"(\w*)Characteristic(?:Actual|Measurement)")  # in versions 2 and 3
_DESCRIBED = re.compile(
    r"\w*(?:Characteristic(?:Item|Nominal|Definition)|Feature(?:Item|Actual|Measurement))|ActualComponent"
)
_ANGULAR = re.compile(r"Angle\w*|AngularCoordinate|UserDefinedAngular")
_OTHER_UNITS = re.compile(r"UserDefined(?!Linear|Angular)\w*")
_FIELDS = ("SerialNumber", "InspectionStatus", "Status")
_DESIGNATORS = ("CharacteristicDesignator/Designator", "KeyCharacteristic/Designator")  # balloon numbers
_CHUNK = 2**16
_DEEPEST = 3  # levels below an element in which anything that is read stands


@dataclass
class _Measurement:
    kind: str
    item: str
    features: tuple[str, ...]
    value: str
    unit: str
    status: str
    component: str

    @classmethod
    def of(cls, kind: str, leaves: _Leaves) -> Self:
        return cls(
            kind=kind,
            item=_first(leaves, "CharacteristicItemId"),
            features=tuple(leaves.get("FeatureActualIds/Id") or leaves.get("FeatureMeasurementIds/Id", [])),
            value=_first(leaves, "Value"),
            unit=_first(leaves, "Value@linearUnit", "Value@angularUnit"),
            status=_first(leaves, "Status/CharacteristicStatusEnum"),
            component=_first(leaves, "ActualComponentId"),
        )


@dataclass
class _Result:
    """One inspection of one part."""

    measurements: list[_Measurement]
    component: str
    status: str


class _Key(NamedTuple):
    """What makes a series. A point profile is measured twice on each part, which makes two."""

    item: str
    features: tuple[str, ...]
    occurrence: int


@dataclass
class _Document:
    described: dict[str, _Leaves] = field(default_factory=dict)  # by id
    results: list[_Result] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # the file's, by element, as {"LinearUnit": "mm"}
    factors: dict[str, float] = field(default_factory=dict)  # to SI, by a unit's name
    pending: list[_Measurement] = field(default_factory=list)  # of the result that is being read
    external: int = 0  # measurements whose characteristics are in other documents

    def get(self, entity: str, *paths: str) -> str:
        return _first(self.described.get(entity, {}), *paths)


def recognises(file: File) -> bool:
    return _XML.match(file.start) is not None


def read(file: File, request: Request) -> Readings:
    if b"QIFDocument" not in file.data and "QIFDocument" not in file.start:
        raise NoReadingsError("it is XML or HTML, but not QIF. Export the readings as QIF, Q-DAS or CSV.")
    if (given := request.columns.get("id")) and not find([given], _FIELDS[:1]):
        raise NoReadingsError(
            f"QIF's ids are its serial numbers, not {quote(given)}. Write --id-column COMPONENT=NAME."
        )
    notes: list[str] = []
    declared = _ENCODING.match(file.start)
    document = _parse(file.text(request.encoding or (declared[1] if declared else None), notes).lstrip())
    series = _all_series(document, with_ids=request.columns.get("id") != "")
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


def _parse(text: str) -> _Document:
    starts = range(0, len(text), _CHUNK)
    refuse_doctype(text[start : start + _CHUNK] for start in starts)
    check_size(text.count("<") // 2, 1)
    document = _Document()
    parser: Any = XMLPullParser(["end"])
    try:
        for start in starts:
            parser.feed(text[start : start + _CHUNK])
            for _, element in parser.read_events():
                if len(element):
                    _take(document, element)
        parser.close()
    except (ParseError, UnicodeError) as error:
        raise InputError(f"it is not well-formed XML ({error}). Export it again; it may have been cut short.") from None
    return document


def _take(document: _Document, element: Element) -> None:
    """Keep what is needed of a finished element. One with an id is then emptied, so that no large tree builds up."""
    tag, entity = element.tag.rpartition("}")[2], element.get("id")
    if entity is None:
        if tag == "FileUnits":
            _take_units(document, element)
        return
    if found := _MEASUREMENT.fullmatch(tag):
        leaves = _leaves(element)
        if "CharacteristicItemId@xId" in leaves:
            document.external += 1
        else:
            document.pending.append(_Measurement.of(found[1], leaves))
    elif tag == "MeasurementResults":
        leaves = _leaves(element, 2)
        status = _first(leaves, "InspectionStatus/InspectionStatusEnum")
        document.results.append(_Result(document.pending, _first(leaves, "ActualComponentIds/Id"), status))
        document.pending = []
    elif _DESCRIBED.fullmatch(tag):
        is_measured = tag.endswith(("FeatureActual", "FeatureMeasurement"))
        leaves = _leaves(element, 1 if is_measured else _DEEPEST)
        document.described[entity] = {"FeatureItemId": leaves.get("FeatureItemId", [])} if is_measured else leaves
    element.clear()


def _take_units(document: _Document, units: Element) -> None:
    for group in units:
        for unit in group:
            leaves = _leaves(unit)
            name = _first(leaves, "UnitName")
            document.factors[name] = as_number(_first(leaves, "UnitConversion/Factor")) or 1.0
            if group.tag.endswith("PrimaryUnits"):
                document.units[unit.tag.rpartition("}")[2]] = name


def _leaves(element: Element, depth: int = _DEEPEST, prefix: str = "", found: _Leaves | None = None) -> _Leaves:
    found = {} if found is None else found
    for child in element:
        path = prefix + child.tag.rpartition("}")[2]
        if not len(child):
            found.setdefault(path, []).append((child.text or "").strip())
            for key, value in child.items():
                found[f"{path}@{key}"] = [value]
        elif depth > 1:
            _leaves(child, depth - 1, f"{path}/", found)
    return found


def _first(leaves: _Leaves, *paths: str) -> str:
    return next((texts[0] for path in paths if (texts := leaves.get(path)) and texts[0]), "")


def _all_series(document: _Document, *, with_ids: bool) -> list[Series]:
    groups: dict[_Key, list[tuple[int, _Measurement]]] = defaultdict(list)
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
    return [_series(document, key, names[key], group, with_ids=with_ids) for key, group in groups.items()]


def _series(
    document: _Document, key: _Key, names: tuple[str, ...], group: list[tuple[int, _Measurement]], *, with_ids: bool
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
    listed = (
        document.get(item, "FeatureName") for item in document.described.get(key.item, {}).get("FeatureItemIds/Id", [])
    )
    return Series(
        names=tuple(dict.fromkeys(filter(None, names))),
        cells=[_value(document, measurement, unit) for measurement in measurements],
        numbers=numbers,
        places=numbers,
        place_form="result {}",
        ids=np.array(serials, dtype=object) if with_ids and any(serials) else None,
        id_source="SerialNumber",
        aliases=(*(key.features or listed), document.get(key.item, *_DESIGNATORS), measurements[0].kind),
        stated=_stated(document, key.item, unit),
        field=partial(_field, dict(zip(_FIELDS, (serials, *statuses), strict=True))),
        notes=(f"Readings of {quote(names[-1])} in {listing(foreign)} were converted to {unit}.",)
        if foreign and unit
        else (),
    )


def _field(fields: dict[str, list[str]], name: str) -> list[str] | None:
    return next((fields[_FIELDS[index]] for index in find([name], _FIELDS)), None)


def _item_name(document: _Document, item: str, kind: str) -> str:
    paths = ("Name", *_DESIGNATORS)
    return (
        document.get(item, *paths)
        or document.get(document.get(item, "CharacteristicNominalId"), *paths)
        or f"{kind} {item}"
    )


def _unit(document: _Document, first: _Measurement) -> str:
    if _OTHER_UNITS.fullmatch(first.kind):
        return ""
    quantity = "AngularUnit" if _ANGULAR.fullmatch(first.kind) else "LinearUnit"
    return document.units.get(f"PMI{quantity}") or document.units.get(quantity) or first.unit


def _value(document: _Document, measurement: _Measurement, unit: str) -> str:
    return "" if measurement.status == "SYSERROR" else _converted(document, measurement.value, measurement.unit, unit)


def _converted(document: _Document, text: str, given: str, unit: str) -> str:
    """A value that names a unit of its own, in the unit of its characteristic."""
    if given in ("", unit) or not unit or (number := as_number(text, ".")) is None:
        return text
    if given not in document.factors or unit not in document.factors:
        raise InputError(f"a value is in {quote(given)}, which FileUnits does not define. Export it in one unit.")
    return f"{number * document.factors[given] / document.factors[unit]:.14g}"


def _stated(document: _Document, item: str, unit: str) -> Stated:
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
