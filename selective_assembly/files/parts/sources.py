"""Find the files that a path, a folder or a pattern stands for, and open them."""

import glob
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeAlias

from selective_assembly.errors import InputError
from selective_assembly.files.parts.readings import NoReadingsError
from selective_assembly.limits import MAX_FILE_BYTES, MAX_FILES
from selective_assembly.text import decode, is_text, read_bytes

_START_BYTES = 2**14  # enough to tell a format
_LITTER = re.compile(r"\.|~\$|thumbs\.db$|desktop\.ini$", re.IGNORECASE)  # left by Windows, macOS and Excel


Lister: TypeAlias = Callable[[str, str], list[str]]


def files_ending(folder: str, ending: str) -> list[str]:
    """A folder's files with this ending, in either letter case."""
    names = glob.iglob("*", root_dir=folder or None)
    return in_natural_order(os.path.join(folder, name) for name in names if name.lower().endswith(ending))


@dataclass(frozen=True)
class File:
    path: str
    data: bytes
    lister: Lister = files_ending  # one that remembers spares listing a folder again for each of its files

    @classmethod
    def open(cls, path: str, lister: Lister = files_ending) -> Self:
        return cls(path, read_bytes(path, MAX_FILE_BYTES), lister)

    @cached_property
    def start(self) -> str:
        """The start of the file's text, whatever the encoding, with only the ASCII kept."""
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

    def neighbours(self, ending: str) -> list[str]:
        return self.lister(os.path.dirname(self.path), ending)


def is_group(path: str) -> bool:
    """Whether a path is a folder or a pattern. A file whose own name holds * or [ is neither."""
    return os.path.isdir(path) or (not os.path.exists(path) and re.search(r"[*?[]", path) is not None)


def files_in(path: str) -> list[str]:
    """The files that a path stands for, in the order of their names: 2 comes before 10."""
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
    return in_natural_order(found)


def in_natural_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name.lower()))
