"""Read the files that one path stands for."""

import os
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from selective_assembly.errors import listing
from selective_assembly.files.parts.formats import read_file
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings
from selective_assembly.files.parts.sources import files_ending, files_in, is_group


class Walk:
    """Hands each file's readings to a user, and reads a file that came with another, as a .dfx does, only once."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self._companions: set[str] = set()
        self._lister = cache(files_ending)

    def through(self, path: str, use: Callable[[str, str, Readings], None]) -> list[str]:
        """Read each file, and call ``use`` with its path, a short name for it and its readings.

        The result is any warning.

        A folder's files that hold no readings are passed over, unless they all do.
        """
        paths = files_in(path)
        passed: dict[str, NoReadingsError] = {}
        used = 0
        for file, name in zip(paths, _short_names(paths), strict=True):
            if os.path.abspath(file) in self._companions:
                continue
            try:
                readings = read_file(file, self.options, self._lister)
                self._companions.update(os.path.abspath(other) for other in readings.files if other != file)
                use(file, name, readings)
                used += 1
            except NoReadingsError as error:
                if not is_group(path):
                    raise
                passed[file] = error
        if passed and not used:
            # The longest message is that of a file that was read furthest, and lists what it holds.
            raise max(passed.values(), key=lambda error: len(str(error)))
        others = [file for file in passed if os.path.abspath(file) not in self._companions]
        if not others:
            return []
        return [
            f"{path}: files without the readings were left out: {len(others):,} "
            f"({listing(map(os.path.basename, others), 5)}). To see why, give one alone."
        ]


def _short_names(paths: Sequence[str]) -> list[str]:
    """The files' names without their endings, and without their folders unless only those tell them apart."""
    stems = [Path(path).stem for path in paths]
    if len({(stem, os.path.dirname(path)) for stem, path in zip(stems, paths, strict=True)}) == len(set(stems)):
        return stems
    root = os.path.commonpath(list(map(os.path.abspath, paths)))
    return [Path(os.path.relpath(path, root)).with_suffix("").as_posix() for path in paths]
