"""Find the Q-DAS description (``.dfd``) of a file of values (``.dfx``). A station may write one for many."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.sources import File, in_natural_order


def description_of(file: File, notes: list[str]) -> str:
    """The path of the .dfd that names the values in ``file``."""
    if same_name := file.companion(".dfx", ".dfd"):
        return same_name
    descriptions = file.neighbours(".dfd") if file.path.lower().endswith(".dfx") else []
    if not descriptions:
        raise InputError("it holds Q-DAS values without their names. Put the .dfd of the same name beside it.")
    found = _serving(file.path, descriptions)
    if found is None:
        raise InputError(
            f"it holds Q-DAS values, whose names could be in {listing(map(os.path.basename, descriptions), 5)}. "
            "Give each .dfd a folder of its own, with its .dfx files."
        )
    notes.append(f"It has no .dfd of its own name, so its names are from {quote(os.path.basename(found))}.")
    return found


def others_described_by(file: File) -> list[str]:
    """The .dfx files of other names that a .dfd serves."""
    if not file.path.lower().endswith(".dfd"):
        return []
    descriptions = file.neighbours(".dfd")
    paired = set(map(_stem, descriptions))
    unpaired = [path for path in file.neighbours(".dfx") if _stem(path) not in paired]
    return [path for path in unpaired if _stem(_serving(path, descriptions) or "") == _stem(file.path)]


def _serving(values: str, descriptions: Sequence[str]) -> str | None:
    """The .dfd that describes a file of values.

    It is the only one; or the longest whose name starts that of the values; or, of counted names, the last before it.
    """
    if len(descriptions) == 1:
        return descriptions[0]
    stem = _stem(values)
    # "part1" does not start "part10".
    if starts := [
        path for path in descriptions if re.match(rf"{re.escape(_stem(path))}(?!(?<=\d)\d|(?<=[a-z])[a-z])", stem)
    ]:
        return max(starts, key=len)
    counted = {_stem(path): path for path in descriptions if _uncounted(_stem(path)) == _uncounted(stem)}
    order = in_natural_order([*counted, stem])
    return counted[order[order.index(stem) - 1]] if order[0] != stem else None


def _uncounted(stem: str) -> str:
    return stem.rstrip("0123456789")


def _stem(path: str) -> str:
    return Path(path).stem.lower()
