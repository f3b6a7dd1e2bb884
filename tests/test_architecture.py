import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

# Each package, and those that it may import.
CORE = {"model", "operators"}
PLANNING = CORE | {"algorithms", "problems", "planning"}
ALLOWED = {
    "model": set(),
    "operators": set(),
    "algorithms": {"operators"},
    "problems": CORE,
    "planning": PLANNING,
    "files": PLANNING,
    "benchmarking": PLANNING | {"files"},
    "reporting": PLANNING | {"files", "benchmarking"},
    "cli": PLANNING | {"files", "benchmarking", "reporting"},
}


def imports_of(package):
    folder = ROOT / package if (ROOT / package).is_dir() else ROOT / "selective_assembly" / package
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
                yield from (prefix + alias.name.split(".") for alias in node.names)


@pytest.mark.parametrize("package", ALLOWED)
def test_imports_run_one_way(package):
    used = {names[1] for names in imports_of(package) if names[0] == "selective_assembly"}
    assert package in used
    assert used <= ALLOWED[package] | {package, "__version__"}


def test_the_model_knows_nothing_of_pymoo_files_or_plots():
    assert not {names[0] for names in imports_of("model")} & {"pymoo", "matplotlib", "csv", "pathlib", "openpyxl"}


def test_importing_loads_no_plotting_command_or_workbook_library():
    code = "import sys, selective_assembly.benchmarking, selective_assembly.reporting; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert not set(loaded.split()) & {"matplotlib", "typer", "rich", "openpyxl", "jinja2", "distributed"}
