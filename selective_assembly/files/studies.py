"""Read a study."""

import os
import re
import tomllib
import warnings

from selective_assembly.built_in import built_in_studies, built_in_text
from selective_assembly.errors import InputError, listing, located, quote
from selective_assembly.limits import MAX_STUDY_BYTES, MAX_STUDY_KEY_DEPTH
from selective_assembly.model.study import Study
from selective_assembly.text import PathLike, decode, read_bytes


def load_study(source: PathLike) -> Study:
    """Load a TOML file, or a built-in study by its name. A file of that name comes first.

    Example:
        >>> import selective_assembly as sa
        >>> sa.load_study("clutch").names
        ['hub', 'roller_a', 'roller_b', 'cage']
    """
    name = os.fspath(source)
    with located(name):
        return parse_study(study_text(name))


def study_text(name: str) -> str:
    if name in built_in_studies() and not os.path.isfile(name):
        return built_in_text(name)
    if not os.path.exists(name):
        raise InputError(f"there is no such file or built-in study. Built in are {listing(built_in_studies())}.")
    text, assumed = decode(read_bytes(name, MAX_STUDY_BYTES))
    if assumed:
        warnings.warn(
            f"{name} is not UTF-8 and was read as cp1252. If letters look wrong, save it as UTF-8.", stacklevel=3
        )
    return text


def parse_study(text: str) -> Study:
    text = re.sub(r"\r\n?|\r\r\n", "\n", text)
    # The TOML reader's time and memory grow with the square of a key's depth.
    if re.search(rf"""\.(?:[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.){{{MAX_STUDY_KEY_DEPTH}}}""", text):
        raise InputError(f"a key has more than {MAX_STUDY_KEY_DEPTH} dots. Shorten it.")
    try:
        return Study.from_mapping(tomllib.loads(text))
    except RecursionError:
        raise InputError("its brackets nest too deeply. Check that it is a study.") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"it is not valid TOML: {error}. {_remedy(text, str(error))}") from None


def _remedy(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return f"Use straight quotes in {quote(line)}."
    if re.search("[\u00a0\u2212\u2013]", line):
        return f"Retype the spaces and minus signs in {quote(line)}."
    if re.search(r"=\s*-?\d+,\d", line):
        return f"Use a decimal point in {quote(line)}."
    return f"Correct {quote(line) if line else 'it'}; text needs quotes, and a key may stand only once."
