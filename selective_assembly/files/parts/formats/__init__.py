"""One reader for each format, each giving the same ``Readings``.

A reader is a module of this package with ``recognises(file) -> bool``, which goes by the file's content, and
``read(file, options) -> Readings``. Nothing else lists it. It imports its format's library inside ``read``. A file
that no reader recognises is taken for delimited text.
"""

import pkgutil
from dataclasses import replace
from functools import cache
from importlib import import_module
from types import ModuleType

from selective_assembly.errors import listing, located, quote
from selective_assembly.files.parts.formats import delimited, xls_ods, xlsx
from selective_assembly.files.parts.ids import id_fields, with_ids_from
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings
from selective_assembly.files.parts.sources import File, Lister, files_ending


def read_file(path: str, options: ReadOptions, lister: Lister = files_ending) -> Readings:
    with located(path):
        file = File.open(path, lister)
        reader = next((reader for reader in _readers() if reader.recognises(file)), delimited)
        if reader in (delimited, xlsx, xls_ods):
            readings: Readings = reader.read(file, options)
            return readings
        return _read_gauges_format(reader, file, options)


def _read_gauges_format(reader: ModuleType, file: File, options: ReadOptions) -> Readings:
    """Read a gauge's own format. The options that tables follow in a way of their own are followed here, or refused."""
    fields = id_fields(options.columns.get("id", ""))
    without_ids = replace(options, columns={**options.columns, "id": ""})
    readings: Readings = reader.read(file, without_ids if len(fields) > 1 else options)
    if options.table_flags:
        raise NoReadingsError(
            f"it is a {readings.format} file, and {options.table_flags[0]} is for tables. "
            "To keep some parts, use --where."
        )
    if len(fields) == 1:
        return readings
    joined = [with_ids_from(series, fields) for series in readings.series]
    if None in joined:
        raise NoReadingsError(
            f"it lacks a field of {quote(options.columns['id'])}, which --id-column names. "
            f"Its fields are {listing(readings.fields)}."
        )
    return replace(readings, series=list(filter(None, joined)))


@cache
def _readers() -> list[ModuleType]:
    modules = (import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return [module for module in modules if hasattr(module, "recognises")]
