"""How a command runs, and where its results go."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from selective_assembly import __version__
from selective_assembly.defaults import DEFAULT_SEED
from selective_assembly.errors import check_count
from selective_assembly.parallel import Progress, check_jobs
from selective_assembly.text import visible

if TYPE_CHECKING:
    from selective_assembly.reporting.summary import Summary

Json = Annotated[bool, Option("--json", help="Print one JSON object in place of the summary.")]
Verbose = Annotated[bool, Option("--verbose", help="Print every section, as the page has them.")]


@dataclass(frozen=True)
class Job:
    seed: Annotated[int, Option(metavar="N", help="One seed gives one result.")] = DEFAULT_SEED
    jobs: Annotated[
        int | None, Option(metavar="N", help="Processes; -1 is all cores. [default: -1 in design and compare, else 1]")
    ] = None
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the results' files here.")] = None
    json: Json = False

    def __post_init__(self) -> None:
        check_count("--seed", self.seed, 0)
        if self.jobs is not None:
            check_jobs(self.jobs)

    def reserve(self, names: Iterable[str], inputs: Iterable[str]) -> None:
        """Check that the output can be written, so as to fail before the work and not after it."""
        from selective_assembly.files.output import check_targets

        if self.out is not None:
            check_targets([self.out / name for name in names], inputs)

    def with_inputs(self, summary: "Summary", inputs: Mapping[str, object], notes: Iterable[str] = ()) -> "Summary":
        """Add the inputs to a summary, since a page ends with what it would take to make it again."""
        from selective_assembly.reporting.summary import Section

        given = {**inputs, "Seed": self.seed, "Version": f"selective-assembly {__version__}"}
        lines = [*notes, *(f"{name}: {value}" for name, value in given.items())]
        return replace(summary, sections=[*summary.sections, Section("Inputs", lines, page_only=True)])

    def finish(
        self,
        summary: "Summary",
        document: dict[str, Any],
        make_files: Callable[[], Mapping[str, str | bytes]],
        *,
        verbose: bool = False,
    ) -> None:
        from selective_assembly.files.documents import to_json
        from selective_assembly.files.output import write_files
        from selective_assembly.reporting.terminal import print_summary

        files = {} if self.out is None else {self.out / name: content for name, content in make_files().items()}
        write_files(files)
        if self.json:
            sys.stdout.write(to_json(document))
        else:
            print_summary(summary, sys.stdout, verbose=verbose)
            if files:
                print("\n" + visible(f"Written to {self.out}: {', '.join(path.name for path in files)}"))
        sys.stdout.flush()


@contextmanager
def progress_bar(description: str) -> Iterator[Progress | None]:
    """A progress bar, which is shown only on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    import rich.progress
    from rich.console import Console

    bar = rich.progress.Progress(
        description,
        rich.progress.BarColumn(),
        rich.progress.MofNCompleteColumn(),
        rich.progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    )
    task = bar.add_task(description, total=None)
    with bar:
        yield lambda done, total: bar.update(task, completed=done, total=total)
