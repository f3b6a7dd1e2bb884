"""The examples in docstrings run, each in an empty folder and with only the names that it imports."""

import doctest
import importlib

import pytest

from tests.support import ROOT

FOLDERS = {"selective_assembly": "", "problems": "selective_assembly.", "operators": "selective_assembly."}
MODULES = sorted(
    prefix + ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for folder, prefix in FOLDERS.items()
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODULES)
def test_examples(name, folder):
    outcome = doctest.testmod(importlib.import_module(name), globs={})
    assert outcome.attempted
    assert not outcome.failed
