"""The guard on all XML that is read."""

from collections.abc import Iterable
from contextlib import suppress
from xml.parsers import expat

from selective_assembly.errors import InputError


class _RootReachedError(Exception):
    """Stops the parser at the root element, after which no DOCTYPE can follow."""


def refuse_doctype(chunks: Iterable[bytes] | Iterable[str]) -> None:
    """Refuse XML with a DOCTYPE, whose entities could fill the memory or point to other files. Other data pass."""

    def refuse(*_: object) -> None:
        raise InputError("its XML has a DOCTYPE, which is not read, for safety. Remove it, or export the file again.")

    def stop(*_: object) -> None:
        raise _RootReachedError

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
    with suppress(_RootReachedError, expat.ExpatError):
        for chunk in chunks:
            parser.Parse(chunk)
        parser.Parse(b"", True)  # from version 2.6, Expat may put off what follows a long comment until now
