"""Open a file and decode it: the one place where bytes become text."""

import codecs
import os
import re
from typing import TypeAlias

from selective_assembly.errors import InputError, quote

PathLike: TypeAlias = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def read_bytes(path: PathLike, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            # A pipe has no size, so the read is bounded too.
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError("it is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"it cannot be opened ({reason}). Close it elsewhere, or check its rights.") from None
    if max(size, len(data)) > limit:
        raise InputError(f"it is larger than the limit of {limit // 2**20} MiB. Check the file, or divide it.")
    return data


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """Decode bytes. Returns the text, and whether its code page had to be assumed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data)
    assumed = False
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{quote(encoding)} is not an encoding. Use one such as utf-8 or cp1250.") from None
    except UnicodeError as error:
        if chosen:
            raise InputError(
                f"byte {getattr(error, 'start', 0):,} is not {chosen} text. Save the file as UTF-8."
            ) from None
        # Five bytes have no letter in cp1252; Latin-1 keeps them apart.
        text, assumed = data.decode("latin-1").translate(_WINDOWS), True
    text = text.rstrip("\x1a\0")  # the end-of-file mark and the padding of old programs
    if "\0" in text:
        raise InputError("it is not a text file. Save it as text.")
    return text.replace("\ufeff", ""), assumed


_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_text(data: bytes) -> bool:
    """Whether bytes begin as text does, in any encoding that ``decode`` knows."""
    start = data[:2000].rstrip(b"\x1a\0")
    if start.startswith(b"%PDF"):
        return False
    return b"\0" not in start or _unmarked_utf16(data) is not None or any(data.startswith(mark) for mark, _ in _MARKS)


def visible(text: str) -> str:
    """Spell out the characters that would steer a terminal, reorder a line or break a document."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    """A number with its noun, as in "1 bin" and "1,200 assemblies"."""
    plural = noun.removesuffix("y") + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"
