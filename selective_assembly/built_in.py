"""The studies that ship with the package."""

from importlib.util import find_spec
from pathlib import Path

from selective_assembly.errors import check_choice

# Found without importing the problems, which would load pymoo.
_PROBLEMS = find_spec("selective_assembly.problems")
_FOLDER = Path((_PROBLEMS and _PROBLEMS.origin) or "").with_name("studies")


def built_in_studies() -> list[str]:
    """The names that ``load_study`` knows, sorted. docs/studies.md says what each study shows."""
    return sorted(entry.name.removesuffix(".toml") for entry in _FOLDER.iterdir() if entry.name.endswith(".toml"))


def built_in_text(name: str) -> str:
    """A built-in study's TOML."""
    check_choice("built-in study", name, built_in_studies())
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
