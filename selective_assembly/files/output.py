"""Write a set of files, all of them or none, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from selective_assembly.errors import InputError
from selective_assembly.text import PathLike


def check_targets(targets: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Refuse, before any work is done, files that must not or cannot be replaced."""
    sources = [source for source in inputs if os.path.exists(source)]
    for target in map(Path, targets):
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(f"{target} is an input, and would be overwritten. Give another folder with --out.")
        if target.is_dir():
            raise InputError(f"{target} is a folder, where a file must go. Move it, or give another with --out.")
        if blocking := [parent for parent in target.parents if parent.exists() and not parent.is_dir()]:
            raise InputError(f"{blocking[0]} is a file, not a folder. Give a folder with --out.")
        if target.is_file() and os.access(target, os.W_OK):
            try:
                open(target, "r+b").close()  # Windows refuses this while Excel holds the file
            except OSError as error:
                raise _unwritten(target, error) from None


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write all the files, or leave the folder's earlier ones as they were.

    Each is drafted under another name. Then the earlier files are moved aside, which is the step that fails for one
    that is open elsewhere, and the drafts take their places. A failure at any step undoes the moves before it.
    """
    drafts = {target: _hidden(target, "tmp") for target in contents}
    # One file alone is replaced in one step, so that a reader never finds it missing.
    earlier = {target: _hidden(target, "old") for target in contents if len(contents) > 1 and target.is_file()}
    moves: list[tuple[Path, Path]] = []
    target = Path()
    try:
        for target, content in contents.items():
            _draft(drafts[target], content)
        for target, aside in earlier.items():
            os.replace(target, aside)
            moves.append((target, aside))
        for target, draft in drafts.items():
            os.replace(draft, target)
            moves.append((draft, target))
    except BaseException as error:  # Ctrl-C too
        for origin, moved in reversed(moves):
            with suppress(OSError):
                os.replace(moved, origin)
        _remove(drafts.values())
        if isinstance(error, OSError):
            raise _unwritten(target, error) from None
        raise
    _remove(earlier.values())


def _hidden(target: Path, ending: str) -> Path:
    return target.with_name(f".{target.name}.{secrets.token_hex(4)}.{ending}")


def _draft(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "xb") as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _unwritten(target: Path, error: OSError) -> InputError:
    remedy = f"Close {target.name} if it is open in Excel or elsewhere" if target.exists() else "Check the folder"
    return InputError(
        f"{target}: it cannot be written ({error.strerror}), so no file was changed. "
        f"{remedy}, or give another folder with --out."
    )
