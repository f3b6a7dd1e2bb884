"""Commands that make something to start from."""

import io
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument

from selective_assembly.built_in import built_in_studies, built_in_text
from selective_assembly.cli.job import Job
from selective_assembly.cli.options import Size, StudyOptions
from selective_assembly.defaults import DEFAULT_SIZE
from selective_assembly.errors import InputError


def init(
    job: Job,
    study: Annotated[str, Argument(metavar="STUDY", help=f"One of {', '.join(built_in_studies())}.")],
    size: Size = 100,
) -> None:
    """Copy a built-in study, with a parts file, to edit."""
    from selective_assembly.design.simulation import simulate_lot
    from selective_assembly.files.bench_sheets import simulated_sheet
    from selective_assembly.files.sheets import to_csv
    from selective_assembly.files.studies import parse_study
    from selective_assembly.reporting.summary import Summary

    text = built_in_text(study)
    folder = job.out or Path()
    paths = [folder / "study.toml", folder / "parts.csv"]
    if taken := [path for path in paths if path.exists()]:
        raise InputError(f"{taken[0]} exists, and may hold your edits. Move it, or give another folder with --out.")
    loaded = parse_study(text)
    files = {"study.toml": text, "parts.csv": to_csv(simulated_sheet(loaded, simulate_lot(loaded, size, job.seed)))}
    summary = Summary(
        loaded.name,
        "The parts are simulated. Replace them with your readings and edit the study, then run:",
        [f"selective-assembly plan {paths[0]} --parts {paths[1]}"],
    )
    replace(job, out=folder).finish(summary, {"study": str(paths[0]), "parts": str(paths[1])}, lambda: files)


def simulate(given: StudyOptions, job: Job, size: Size = DEFAULT_SIZE) -> None:
    """Make a simulated parts file; without --out, print it."""
    from selective_assembly.design.simulation import simulate_lot
    from selective_assembly.files.bench_sheets import simulated_sheet
    from selective_assembly.files.sheets import to_csv
    from selective_assembly.reporting.summary import Summary, counted

    study = given.load()
    job.reserve(["parts.csv"], [given.study])
    lot = simulate_lot(study, size, job.seed)
    if job.out is None and not job.json:
        _print_utf8(to_csv(simulated_sheet(study, lot)).replace("\r\n", "\n"))
        return
    rejects = sum(lot.reject_counts.values())
    summary = Summary(
        study.name,
        f"{counted(sum(lot.counts.values()) + rejects, 'simulated part')}, with {counted(rejects, 'reject')}.",
    )
    document = {"simulated": True, "seed": job.seed, "usable": lot.counts, "rejects": lot.reject_counts}
    job.finish(summary, document, lambda: {"parts.csv": to_csv(simulated_sheet(study, lot))})


def _print_utf8(text: str) -> None:
    """Whatever the code page, since the text is meant to be sent to a file."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)
    sys.stdout.flush()


COMMANDS = (init, simulate)
