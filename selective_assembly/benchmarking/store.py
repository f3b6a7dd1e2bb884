"""A folder that keeps each run as it ends. docs/formats.md describes it."""

import json
import warnings
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from selective_assembly.benchmarking.identity import difference
from selective_assembly.benchmarking.results import Comparison, Grid, Reference, Run
from selective_assembly.errors import InputError, located
from selective_assembly.files.documents import read_document
from selective_assembly.files.output import check_targets, write_files
from selective_assembly.text import PathLike

FORMAT = 1
Record = TypeVar("Record")


class Store:
    """Files are named by their places in the grid, since users' names may not suit a file system."""

    def __init__(self, folder: Path, grid: Grid) -> None:
        self.folder, self.grid = folder, grid
        self._cases = {each.name: number for number, each in enumerate(grid.cases, 1)}
        self._algorithms = {each.name: number for number, each in enumerate(grid.algorithms, 1)}

    @classmethod
    def claim(cls, folder: PathLike, grid: Grid) -> "Store":
        """Begin a store, or take up one that holds the same grid."""
        store, path = cls(Path(folder), grid), Path(folder) / "grid.json"
        check_targets([path], [])
        if path.exists():
            if fault := difference(_read_grid(path), grid):
                raise InputError(
                    f"{folder} holds another grid: {fault}. Give another folder, or the same settings to go on with it."
                )
        elif any(store.folder.glob("runs/*.json")) or any(store.folder.glob("cases/*.json")):
            raise InputError(f"{folder} holds runs but no grid.json to say of what. Give another folder.")
        else:
            _write(path, grid)
        return store

    def keep_reference(self, case: str, reference: Reference) -> None:
        _write(self._reference_path(case), reference)

    def keep_run(self, run: Run) -> None:
        _write(self._run_path(run.case, run.algorithm, run.seed), run)

    def references(self) -> dict[str, Reference]:
        found = {name: _read(self._reference_path(name), Reference) for name in self._cases}
        return {name: each for name, each in found.items() if each}

    def runs(self) -> list[Run]:
        keys = product(self._cases, self._algorithms, self.grid.seeds)
        return [run for key in keys if (run := _read(self._run_path(*key), Run))]

    def _reference_path(self, case: str) -> Path:
        return self.folder / "cases" / f"{self._cases[case]}.json"

    def _run_path(self, case: str, algorithm: str, seed: int) -> Path:
        return self.folder / "runs" / f"{self._cases[case]}-{self._algorithms[algorithm]}-{seed}.json"


def load_comparison(folder: PathLike) -> Comparison:
    """The runs that a store holds so far."""
    store = Store(Path(folder), _read_grid(Path(folder) / "grid.json"))
    return Comparison(store.grid, store.runs(), [], store.references())


def _write(path: Path, record: Any) -> None:
    write_files({path: json.dumps({"format": FORMAT, **asdict(record)}, allow_nan=False)})


def _read_grid(path: Path) -> Grid:
    with located(path):
        return read_document(path, Grid, FORMAT, "Give a folder that `compare` wrote, or a new one.")


def _read(path: Path, kind: type[Record]) -> Record | None:
    if not path.exists():
        return None
    try:
        return read_document(path, kind, FORMAT, "It counts as missing.")
    except InputError as error:
        warnings.warn(f"{path}: {error}", stacklevel=2)
        return None
