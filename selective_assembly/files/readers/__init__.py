"""One reader for each format, each giving the same ``Readings``.

A reader is a module of this package with ``recognises(file) -> bool``, which goes by the file's content, and
``read(file, request) -> Readings``. Nothing else lists it. It imports its format's library inside ``read``. A file
that no reader recognises is taken for delimited text.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType

from selective_assembly.errors import located
from selective_assembly.files.readers import delimited
from selective_assembly.files.readings import Readings
from selective_assembly.files.request import Request
from selective_assembly.files.sources import File, Lister, files_ending


def read_file(path: str, request: Request, lister: Lister = files_ending) -> Readings:
    with located(path):
        file = File.open(path, lister)
        reader = next((reader for reader in _readers() if reader.recognises(file)), delimited)
        readings: Readings = reader.read(file, request)
    return readings


@cache
def _readers() -> list[ModuleType]:
    modules = (import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return [module for module in modules if module is not delimited]
