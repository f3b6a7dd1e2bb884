"""Find the files that a path, a folder or a pattern stands for, and open them."""

import glob
import os
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from selective_assembly.errors import InputError
from selective_assembly.files.readings import NoReadingsError
from selective_assembly.limits import MAX_FILE_BYTES, MAX_FILES
from selective_assembly.text import decode, is_text, read_bytes

_START_BYTES = 2**14  # enough to tell a format
_LITTER = re.compile(r"\.|~\$|thumbs\.db$|desktop\.ini$", re.IGNORECASE)  # left by Windows, macOS and Excel


@dataclass(frozen=True)
class File:
    path: str
    data: bytes

    @classmethod
    def open(cls, path: str) -> Self:
        return cls(path, read_bytes(path, MAX_FILE_BYTES))

    @cached_property
    def start(self) -> str:
        """The first of its text, whatever the encoding, with only the ASCII kept."""
        return self.data[:_START_BYTES].replace(b"\0", b"").decode("ascii", "ignore").lstrip()

    def text(self, encoding: str | None, notes: list[str]) -> str:
        if not is_text(self.data):
            raise NoReadingsError("it is not a text file or a workbook. Export the readings as CSV, Q-DAS or QIF.")
        text, assumed = decode(self.data, encoding)
        if assumed:
            notes.append("It is not UTF-8 and was read as cp1252. If letters look wrong, give --encoding.")
        return text

    def companion(self, ending: str, other: str) -> str | None:
        """The file beside this one whose name has ``other`` in place of ``ending``, in either letter case."""
        if not self.path.lower().endswith(ending):
            return None
        stem, (tag, dot, suffix) = self.path[: -len(ending)], other.partition(".")
        spellings = (stem + first + dot + last for first in (tag, tag.upper()) for last in (suffix, suffix.upper()))
        return next(filter(os.path.isfile, spellings), None)


def is_group(path: str) -> bool:
    """Whether it is a folder or a pattern. A file whose own name holds * or [ is neither."""
    return os.path.isdir(path) or (not os.path.exists(path) and re.search(r"[*?[]", path) is not None)


def files_in(path: str) -> list[str]:
    """The files that it stands for, in the order of their names: 2 comes before 10."""
    if not is_group(path):
        return [path]
    pattern = os.path.join(glob.escape(path), "*") if os.path.isdir(path) else path
    found = []
    for name in glob.iglob(pattern, recursive=True):
        if os.path.isfile(name) and not _LITTER.match(os.path.basename(name)):
            found.append(name)
        if len(found) > MAX_FILES:
            raise InputError(f"{path}: it holds more than the limit of {MAX_FILES:,} files. Give a narrower pattern.")
    if not found:
        raise InputError(f"{path}: there is no such file. Check the name; a pattern with **/ reaches into subfolders.")
    return sorted(found, key=lambda name: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name.lower()))
