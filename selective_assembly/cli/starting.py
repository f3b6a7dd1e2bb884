"""Commands to start with: look into a parts file, and make a study or parts."""

import io
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from selective_assembly.built_in import built_in_studies, built_in_text
from selective_assembly.cli.job import Job, Json
from selective_assembly.cli.lot_options import FileOptions, command_line, split_source
from selective_assembly.cli.options import Size, StudyOptions
from selective_assembly.defaults import DEFAULT_SIZE
from selective_assembly.errors import InputError

if TYPE_CHECKING:
    from selective_assembly.files.parts.inspection import Inspection
    from selective_assembly.files.parts.options import ReadOptions


def inspect(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Parts files, folders or patterns.")],
    options: FileOptions,
    json: Json = False,
) -> None:
    """Show what a parts file holds, and how it is read."""
    from selective_assembly.reporting.inspection_summary import inspection_document, summarise_inspection

    inspection = _inspected(files, options.read_options())
    Job(json=json).finish(summarise_inspection(inspection), inspection_document(inspection), dict)


def init(
    job: Job,
    options: FileOptions,
    study: Annotated[str | None, Argument(metavar="STUDY", help=f"One of {', '.join(built_in_studies())}.")] = None,
    sources: Annotated[
        list[str] | None,
        Option("--from", metavar="[COMPONENT=]FILE", help="Draft a study from a parts file instead. Repeatable."),
    ] = None,
    size: Size = 100,
) -> None:
    """Copy a built-in study to edit, or draft one from a parts file."""
    if (study is None) == (not sources):
        raise InputError("Name a built-in study, as in `init clutch`, or else give a parts file with --from.")
    if study is None:
        _draft(replace(job, out=job.out or Path()), sources or [], options)
    elif options.words:
        raise InputError(f"{options.words[0]} is for a parts file. Give one with --from.")
    else:
        _copy(replace(job, out=job.out or Path()), study, size)


def _copy(job: Job, name: str, size: int) -> None:
    from selective_assembly.design.simulation import as_gauged, simulate_lot
    from selective_assembly.files.sheets.bench import simulated_sheet
    from selective_assembly.files.sheets.sheet import to_csv
    from selective_assembly.files.studies import parse_study
    from selective_assembly.reporting.summary import Summary

    text = built_in_text(name)
    study_path, parts_path = _unused(job, "study.toml"), _unused(job, "parts.csv")
    study = parse_study(text)
    files = {
        "study.toml": text,
        "parts.csv": to_csv(simulated_sheet(study, as_gauged(study, simulate_lot(study, size, job.seed)))),
    }
    is_for_match = study.catalogues or not any(characteristic.limits for characteristic in study.characteristics)
    summary = Summary(
        study.name,
        "The parts are simulated. Replace them with your readings and edit the study, then run:",
        [command_line(["selective-assembly", "match" if is_for_match else "plan", study_path, "--parts", parts_path])],
    )
    job.finish(summary, {"study": study_path, "parts": parts_path}, lambda: files)


def _draft(job: Job, texts: list[str], options: FileOptions) -> None:
    from selective_assembly.files.drafts import draft_study
    from selective_assembly.reporting.summary import Summary

    study_path, sources = _unused(job, "study.toml"), list(map(split_source, texts))
    named = [component for component, _ in sources if component]
    found = [
        (component, path, _inspected([path], options.read_options(component, named))) for component, path in sources
    ]
    draft = draft_study(found)
    for note in draft.notes:
        warnings.warn(note, stacklevel=1)
    needs = [inspection.needs for *_, inspection in found]
    # --no-header holds for every file, so it suits only if they all lack one.
    if not all("--no-header" in words for words in needs):
        needs = [[word for word in words if word != "--no-header"] for words in needs]
    needed = [word for words in dict.fromkeys(map(tuple, needs)) for word in words]
    parts = [word for path in draft.parts for word in ("--parts", path)]
    summary = Summary(
        f"A study drafted from {', '.join(path for _, path in sources)}",
        f"Write the formula and its limits at the end of {study_path}, then run:",
        [command_line(["selective-assembly", "match", study_path, *parts, *options.words, *needed])],
    )
    job.finish(summary, {"study": study_path, "parts": draft.parts}, lambda: {"study.toml": draft.text})


def _inspected(paths: list[str], options: "ReadOptions") -> "Inspection":
    from selective_assembly.files.parts.inspection import inspect_files

    inspection = inspect_files(paths, options)
    for note in inspection.notes:
        warnings.warn(note, stacklevel=1)
    if not inspection.readings:
        raise InputError(f"{', '.join(paths)}: no reading has a value. Give a file with measured parts.")
    return inspection


def _unused(job: Job, name: str) -> str:
    path = (job.out or Path()) / name
    if path.exists():
        raise InputError(f"{path} exists, and may hold your edits. Move it, or give another folder with --out.")
    return str(path)


def simulate(given: StudyOptions, job: Job, size: Size = DEFAULT_SIZE) -> None:
    """Make a simulated parts file; without --out, print it."""
    from selective_assembly.design.simulation import simulate_lot
    from selective_assembly.files.sheets.bench import simulated_sheet
    from selective_assembly.files.sheets.sheet import to_csv
    from selective_assembly.reporting.summary import Summary
    from selective_assembly.text import counted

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
    """Print in UTF-8 whatever the code page, since the text is meant to be sent to a file."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)
    sys.stdout.flush()


COMMANDS = (inspect, init, simulate)
