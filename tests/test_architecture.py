import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

# Modules that any package may import.
BASE = {
    "__version__",
    "arrays",
    "built_in",
    "defaults",
    "errors",
    "lazy",
    "limits",
    "notebook",
    "parallel",
    "text",
    "threads",
}
# Each package, and those that it may import.
SOLVERS = {"assignment", "operators", "algorithms"}
PROBLEMS = SOLVERS | {"model", "scoring", "problems"}
DESIGN = PROBLEMS | {"binning", "matching", "design"}
ALLOWED = {
    "model": set(),
    "assignment": set(),
    "operators": set(),
    "scoring": {"model", "assignment"},
    "algorithms": SOLVERS,
    "problems": PROBLEMS | {"matching"},
    "binning": PROBLEMS,
    "matching": {"model", "scoring", "assignment"},
    "design": DESIGN,
    "files": DESIGN,
    "benchmarking": DESIGN | {"files"},
    "reporting": DESIGN | {"files", "benchmarking"},
    "cli": DESIGN | {"files", "benchmarking", "reporting"},
}


def imports_of(package):
    folder = ROOT / package if (ROOT / package).is_dir() else ROOT / "selective_assembly" / package
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
                yield from (prefix + alias.name.split(".") for alias in node.names)


@pytest.mark.slow
@pytest.mark.parametrize("package", ALLOWED)
def test_imports_run_one_way(package):
    used = {names[1] for names in imports_of(package) if names[0] == "selective_assembly"}
    assert used
    assert used <= ALLOWED[package] | BASE | {package}


def test_the_model_knows_nothing_of_pymoo_files_or_plots():
    assert not {names[0] for names in imports_of("model")} & {"pymoo", "matplotlib", "csv", "pathlib", "openpyxl"}


@pytest.mark.slow
def test_importing_loads_no_plotting_command_or_workbook_library():
    code = "import sys, selective_assembly.benchmarking, selective_assembly.reporting; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert not set(loaded.split()) & {"matplotlib", "typer", "rich", "openpyxl", "jinja2", "distributed"}


@pytest.mark.slow
@pytest.mark.parametrize("words", ["--help", "--version", "plan --help", "plan", "match clutch --nonsense"])
def test_help_and_usage_errors_load_no_numerical_library(words):
    command = [sys.executable, "-X", "importtime", "-m", "selective_assembly", *words.split()]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "pymoo"}


@pytest.mark.slow
def test_a_plain_plan_loads_no_statistics_plots_or_workbooks():
    command = [sys.executable, "-X", "importtime", "-m", "selective_assembly", "plan", "clutch", "--bins", "3"]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "scipy.fft" in loaded
    assert not loaded & {"scipy.stats", "matplotlib", "openpyxl"}


def source_files():
    """By module name. The links to problems/ and operators/ are followed."""
    package = ROOT / "selective_assembly"
    paths = {*package.rglob("*.py"), *package.glob("problems/**/*.py"), *package.glob("operators/**/*.py")}
    return {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path for path in paths}


@pytest.mark.slow
def test_no_file_imports_itself_by_way_of_others():
    """Imports inside functions and those for annotations count too. The package's own __init__ only lists names."""
    files, graph = source_files(), {}
    for module, path in files.items():
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        names = [
            (node.module, alias.name) for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names
        ]
        imported = {f"{home}.{name}" if f"{home}.{name}" in files else home for home, name in names}
        graph[module] = imported & files.keys() - {"selective_assembly"}
    assert len(list(TopologicalSorter(graph).static_order())) == len(files)


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in source_files().values())
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, times in names.items() if times > 1] == []
