"""A folder that keeps each run as it ends. docs/formats.md describes it."""

import json
import sqlite3
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from selective_assembly.benchmarking.cases import Case
from selective_assembly.benchmarking.differences import (
    as_older_versions_describe,
    difference,
    joined,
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
_LOCK_WAIT = 60  # seconds; a call holds the lock only while it rewrites one file
Record = TypeVar("Record")


class Store:
    """A folder that keeps a comparison's runs.

    Files are named by their places in the grid, since users' names may not suit a file system.

    The grid only grows, at its ends. A file is replaced in one step, so a reader never finds half of one.
    """

    def __init__(self, folder: Path, grid: Grid) -> None:
        self.folder, self.grid = folder, grid
        self._cases = {case.name: number for number, case in enumerate(grid.cases, 1)}
        self._algorithms = {algorithm.name: number for number, algorithm in enumerate(grid.algorithms, 1)}

    @classmethod
    def claim(cls, folder: PathLike, grid: Grid, cases: Sequence[Case], entries: Mapping[str, Any]) -> "Store":
        """Begin a store, or take one up and add what is new in ``grid``. One of another version must hold it all."""
        folder = Path(folder)
        path = folder / "grid.json"
        check_targets([path], [])
        if path.exists():
            store = cls(folder, _read_grid(path))
            if store.grid.version != grid.version:
                store._check_other_version(grid, cases, entries)
                return store
            store._refuse_another(store.grid, grid)
            with warnings.catch_warnings(action="ignore"):
                if joined(store.grid, grid) == store.grid:
                    return store  # so a folder that is read-only can be reported
        with _locked(folder):
            if path.exists():  # another call may have changed it since
                store = cls(folder, _read_grid(path))
                store._refuse_another(store.grid, grid)
                grid = joined(store.grid, grid)
            elif any(folder.glob("runs/*.json")) or any(folder.glob("cases/*.json")):
                raise InputError(f"{folder} holds runs but no grid.json to say of what. Give another folder.")
            _write(path, grid)
        return cls(folder, grid)

    def _refuse_another(self, stored: Grid, given: Grid) -> None:
        if fault := difference(stored, given):
            raise InputError(
                f"{self.folder} holds another grid: {fault}. "
                "Give the same settings to go on with it, or else another name or another folder."
            )

    def _check_other_version(self, given: Grid, cases: Sequence[Case], entries: Mapping[str, Any]) -> None:
        runs, older = self.runs(given), as_older_versions_describe(self.grid, given, cases, entries)
        self._refuse_another(without_moved_values(self.grid, older, cases, runs), older)
        if len(runs) < (wanted := len(given.cases) * len(given.algorithms) * len(given.seeds)):
            raise InputError(
                f"{self.folder} holds {len(runs):,} of {wanted:,} runs, made by selective-assembly "
                f"{self.grid.version or '0.1.0'}, and this version's would not be comparable with them. "
                "Finish it with that version, or give another folder. In Python, load_comparison opens it as it is."
            )
        warn_of_the_unrecorded(self.grid, older)

    def keep_callbacks(self, later: Grid) -> None:
        """Also answer for the callbacks as ``later``, the call's grid after some runs, describes them."""
        with _locked(self.folder):
            stored = _read_grid(self.folder / "grid.json")
            if (grid := with_callbacks_of(stored, later)) != stored:
                _write(self.folder / "grid.json", grid)

    def keep_reference(self, case: str, reference: Reference) -> None:
        _write(self._reference_path(case), reference)

    def keep_run(self, run: Run) -> None:
        _write(self._run_path(run.case, run.algorithm, run.seed), run)

    def references(self, grid: Grid) -> dict[str, Reference]:
        """The stored references for the cases of ``grid``, by case."""
        found = {case.name: _read(self._reference_path(case.name), Reference) for case in grid.cases}
        return {name: reference for name, reference in found.items() if reference}

    def runs(self, grid: Grid) -> list[Run]:
        """The stored runs of ``grid``, in that grid's order."""
        cases = [case.name for case in grid.cases if case.name in self._cases]
        algorithms = [algorithm.name for algorithm in grid.algorithms if algorithm.name in self._algorithms]
        return [run for key in product(cases, algorithms, grid.seeds) if (run := _read(self._run_path(*key), Run))]

    def comparison(self, asked: Grid | None = None) -> Comparison:
        """The comparison of all the stored runs, or of the part of them that ``asked`` names."""
        grid = self.grid
        if asked is not None:
            cases = [grid.cases[self._cases[case.name] - 1] for case in asked.cases]
            algorithms = [grid.algorithms[self._algorithms[algorithm.name] - 1] for algorithm in asked.algorithms]
            grid = replace(grid, cases=cases, algorithms=algorithms, seeds=asked.seeds)
        return judged(grid, self.runs(grid), [], self.references(grid))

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


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep other calls from changing grid.json. SQLite's lock is portable, and ends with a process that is killed."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(closing(sqlite3.connect(folder / "grid.lock", timeout=_LOCK_WAIT)))
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"{folder}: the store cannot be locked for writing ({getattr(error, 'strerror', error)}). "
                "Check the folder's rights, or give another folder."
            ) from None
        yield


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
