"""A folder that keeps each run as it ends. docs/formats.md describes it."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from selective_assembly.benchmarking.cases import Case
from selective_assembly.benchmarking.differences import (
    difference,
    warn_of_the_unrecorded,
    with_callbacks_of,
    without_moved_values,
)
from selective_assembly.benchmarking.fronts import judged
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
        self._cases = {case.name: number for number, case in enumerate(grid.cases, 1)}
        self._algorithms = {algorithm.name: number for number, algorithm in enumerate(grid.algorithms, 1)}

    @classmethod
    def claim(cls, folder: PathLike, grid: Grid, cases: Sequence[Case]) -> "Store":
        """Begin a store, or take up one that holds the same grid. One of another version must be finished."""
        folder = Path(folder)
        path = folder / "grid.json"
        check_targets([path], [])
        if not path.exists():
            if any(folder.glob("runs/*.json")) or any(folder.glob("cases/*.json")):
                raise InputError(f"{folder} holds runs but no grid.json to say of what. Give another folder.")
            _write(path, grid)
            return cls(folder, grid)
        store = cls(folder, _read_grid(path))
        if store.grid.version == grid.version:
            store._refuse_another(store.grid, grid)
        else:
            store._check_other_version(grid, cases)
        return store

    def _refuse_another(self, stored: Grid, given: Grid) -> None:
        if fault := difference(stored, given):
            raise InputError(
                f"{self.folder} holds another grid: {fault}. "
                "Give another folder, or the same settings to go on with it."
            )

    def _check_other_version(self, given: Grid, cases: Sequence[Case]) -> None:
        runs = self.runs()
        self._refuse_another(without_moved_values(self.grid, given, cases, runs), given)
        if len(runs) < (wanted := len(self._cases) * len(self._algorithms) * len(self.grid.seeds)):
            raise InputError(
                f"{self.folder} holds {len(runs):,} of {wanted:,} runs, made by selective-assembly "
                f"{self.grid.version or '0.1.0'}, and this version's would not be comparable with them. "
                "Finish it with that version, or give another folder. In Python, load_comparison opens it as it is."
            )
        warn_of_the_unrecorded(self.grid, given)

    def keep_callbacks(self, later: Grid) -> None:
        """Also answer for the callbacks as ``later``, the same grid after some runs, describes them."""
        if (grid := with_callbacks_of(self.grid, later)) != self.grid:
            _write(self.folder / "grid.json", grid)
            self.grid = grid

    def keep_reference(self, case: str, reference: Reference) -> None:
        _write(self._reference_path(case), reference)

    def keep_run(self, run: Run) -> None:
        _write(self._run_path(run.case, run.algorithm, run.seed), run)

    def references(self) -> dict[str, Reference]:
        """Those that it holds, by case."""
        found = {name: _read(self._reference_path(name), Reference) for name in self._cases}
        return {name: reference for name, reference in found.items() if reference}

    def runs(self) -> list[Run]:
        """Those that it holds, in the grid's order."""
        keys = product(self._cases, self._algorithms, self.grid.seeds)
        return [run for key in keys if (run := _read(self._run_path(*key), Run))]

    def comparison(self) -> Comparison:
        """All that it holds."""
        return judged(self.grid, self.runs(), [], self.references())

    def _reference_path(self, case: str) -> Path:
        return self.folder / "cases" / f"{self._cases[case]}.json"

    def _run_path(self, case: str, algorithm: str, seed: int) -> Path:
        return self.folder / "runs" / f"{self._cases[case]}-{self._algorithms[algorithm]}-{seed}.json"


def load_comparison(folder: PathLike) -> Comparison:
    """Open a store of any version, finished or not.

    Args:
        folder: What ``compare`` was given as ``store``. The command's is ``store`` inside ``--out``.

    Returns:
        The runs that it holds so far.
    """
    return Store(Path(folder), _read_grid(Path(folder) / "grid.json")).comparison()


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
