"""The studies that ship with the package."""

from importlib.resources import files

from selective_assembly.model.errors import check_choice

_FOLDER = files("selective_assembly.problems") / "studies"


def built_in_studies() -> list[str]:
    """The names that ``load_study`` knows."""
    return sorted(entry.name.removesuffix(".toml") for entry in _FOLDER.iterdir() if entry.name.endswith(".toml"))


def built_in_text(name: str) -> str:
    check_choice("built-in study", name, built_in_studies())
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
