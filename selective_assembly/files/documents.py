"""Stored JSON documents, which carry the number of their format."""

import json
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from selective_assembly.errors import InputError, quote
from selective_assembly.limits import MAX_DOCUMENT_BYTES
from selective_assembly.text import PathLike, decode, read_bytes

Record = TypeVar("Record")


def to_json(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def read_document(path: PathLike, kind: type[Record], current: int, remedy: str) -> Record:
    """Read the dataclass ``kind`` from a JSON file of a format up to ``current``."""
    text, _ = decode(read_bytes(path, MAX_DOCUMENT_BYTES))
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid JSON ({str(error)[:100]}). {remedy}") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f'it has no "format" number. {remedy}')
    if version > current:
        raise InputError(
            f"it has format {quote(version)}, which is newer than this version's {current}. Upgrade selective-assembly."
        )
    try:
        record: Record = _adapter(kind).validate_json(text, strict=True)
    except ValidationError as failure:
        first = failure.errors()[0]
        raise InputError(f"{quote('.'.join(map(str, first['loc'])))}: {first['msg']}. {remedy}") from None
    return record


_adapter: Any = cache(TypeAdapter)
