import gc
import itertools
import json
from types import SimpleNamespace

import matplotlib
import pytest
from typer.testing import CliRunner

from selective_assembly.cli.app import app

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Deadlines go by a clock that moves only when it is read, so that a busy machine changes no verdict."""
    ticking = SimpleNamespace(monotonic=itertools.count(1.0, 1e-4).__next__)
    monkeypatch.setattr("selective_assembly.assignment.deadline.time", ticking)
    return ticking


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder):
    """Run a command in an empty folder. With --json, return what it printed."""

    def invoke(line, status=0):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in line and status != 2 else result

    return invoke


def pytest_collection_finish():
    """The libraries and the tests' parameters live to the end. Frozen, they no longer slow each garbage collection."""
    gc.freeze()
