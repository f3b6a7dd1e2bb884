"""What a file's titles say of all its parts, such as a serial number."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from selective_assembly.files.parts.names import has_digit, text_of
from selective_assembly.files.parts.vocabulary import SERIALS, is_among


def metadata_of(rows: Sequence[Sequence[Any]]) -> dict[str, str]:
    """The fields in a file's titles.

    Each is "Serial: S1" in one cell, in two side by side, or in one over the other.
    """
    metadata: dict[str, str] = {}
    texts = [list(map(text_of, row)) for row in rows]
    for row, following in zip(texts, [*texts[1:], []], strict=False):
        filled = [cell for cell in row if cell not in ("", ":", "=")]
        pairs = [re.split(r"[:=]", cell, maxsplit=1) for cell in filled]
        if all(len(pair) == 2 and pair[1].strip() for pair in pairs):
            found = [(key, value) for key, value in pairs]
        elif _names_the_next(row, following):
            found = list(zip(row, following, strict=False))
        else:
            found = list(zip(filled[::2], filled[1::2], strict=False))
        for key, value in found:
            metadata.setdefault(key.strip(" :="), value.strip())
    return {key: value for key, value in metadata.items() if key and value}


def _names_the_next(row: Sequence[str], following: Sequence[str]) -> bool:
    serials = [under for cell, under in zip(row, following, strict=False) if is_among(cell, SERIALS)]
    return not any(map(has_digit, row)) and any(map(has_digit, serials))


def serial_in(metadata: Mapping[str, str], given: str | None) -> tuple[str, str] | None:
    """The name and the text of the title that is the part's id."""
    names = SERIALS if given is None else (given,)
    return next(((key, value) for key, value in metadata.items() if is_among(key, names)), None)
