"""Write files whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from selective_assembly.errors import InputError
from selective_assembly.text import PathLike


def check_targets(targets: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    sources = [each for each in inputs if os.path.exists(each)]
    for target in map(Path, targets):
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(f"{target} is an input, and would be overwritten. Give another folder with --out.")
        if target.is_dir():
            raise InputError(f"{target} is a folder, where a file must go. Move it, or give another with --out.")
        if blocking := [each for each in target.parents if each.exists() and not each.is_dir()]:
            raise InputError(f"{blocking[0]} is a file, not a folder. Give a folder with --out.")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """All are written under other names first, so that a full disk does not leave old and new files mixed."""
    drafts: dict[Path, Path] = {}
    target = None
    try:
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
            with open(drafts[target], "xb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for target, draft in drafts.items():
            os.replace(draft, target)
    except OSError as error:
        raise InputError(
            f"{target}: it cannot be written ({error.strerror}). Close it elsewhere, or choose another folder."
        ) from None
    finally:
        for draft in drafts.values():
            if os.path.exists(draft):
                draft.unlink()
