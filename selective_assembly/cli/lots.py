"""Commands that assemble a lot."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from selective_assembly.cli.job import Job, progress_bar
from selective_assembly.cli.options import Bins, LotOptions, Mating, Objective, StudyOptions, TimeLimit, parse_bins
from selective_assembly.files.bench_sheets import picks_sheets, plan_sheets
from selective_assembly.files.documents import to_json
from selective_assembly.files.plans import load_plan, plan_document
from selective_assembly.files.sheets import Sheet, to_csv
from selective_assembly.model.errors import located
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan, describe_study
from selective_assembly.model.study import Study
from selective_assembly.planning.centring import centring_advice
from selective_assembly.planning.ladder import climb_ladder
from selective_assembly.planning.matching.picks import match_parts
from selective_assembly.planning.reuse import compare_studies
from selective_assembly.planning.sweep import apply_plan, plan_bins
from selective_assembly.reporting.page import to_page
from selective_assembly.reporting.picks_summary import summarise_picks
from selective_assembly.reporting.plan_summary import summarise_plan
from selective_assembly.reporting.summary import Summary

_PLAN_FILES = ("plan.json", "plan.csv", "edges.csv", "sorting.csv", "plan.xlsx", "report.html")
_MATCH_FILES = ("picks.csv", "leftovers.csv", "rejects.csv", "picks.xlsx", "report.html")


def plan(
    given: StudyOptions,
    source: LotOptions,
    job: Job,
    bins: Bins = "3-9",
    binning: Annotated[
        str, Option(metavar="equal-count|equal-width|optimal", help="How edges are placed.")
    ] = "equal-count",
    algorithm: Annotated[str, Option(metavar="hybrid|hs|ga|sa|exact", help="What finds the rows.")] = "hybrid",
    mating: Mating = "random",
    objective: Objective = "yield",
    split: Annotated[bool, Option("--split", help="Let a bin feed several rows.")] = False,
    time_limit: TimeLimit = 60.0,
) -> None:
    """Find the bins' edges and which bins go together."""
    study, counts = given.load(), parse_bins(bins)
    job.reserve(_PLAN_FILES, [given.study, *source.paths])
    lot = source.load(study, job.seed)
    with progress_bar("Planning") as progress:
        found = plan_bins(
            study,
            lot,
            counts,
            binning=binning,
            algorithm=algorithm,
            mating=mating,
            objective=objective,
            split=split,
            seed=job.seed,
            time_limit=time_limit,
            n_jobs=job.jobs or 1,
            progress=progress,
        )
    settings = (
        f"bins {bins}, {found.binning} edges, algorithm {found.algorithm}, {mating} mating, objective {objective}"
    )
    _finish_plan(study, lot, found, job, _inputs(given, source) | {"Settings": settings + ", split" * split})


def apply(
    given: StudyOptions,
    source: LotOptions,
    job: Job,
    plan: Annotated[str, Option("--plan", metavar="FILE", help="The plan.json that `plan` wrote.")],
) -> None:
    """Use a saved plan on a new lot."""
    study, saved = given.load(), load_plan(plan)
    with located(plan):
        compare_studies(saved.study, describe_study(study))
    job.reserve(_PLAN_FILES, [given.study, plan, *source.paths])
    lot = source.load(study, job.seed)
    with progress_bar("Applying"):
        applied = apply_plan(study, lot, saved)
    _finish_plan(study, lot, applied, job, _inputs(given, source) | {"Plan": plan})


def match(given: StudyOptions, source: LotOptions, job: Job, time_limit: TimeLimit = 30.0) -> None:
    """Match parts one by one, by their ids."""
    study = given.load()
    job.reserve(_MATCH_FILES, [given.study, *source.paths])
    lot = source.load(study, job.seed)
    with progress_bar("Matching"):
        picks = match_parts(study, lot, seed=job.seed, time_limit=time_limit)
        advice = centring_advice(study, lot, picks)
        ladder = climb_ladder(study, lot, picks, job.seed) if job.out else None
        summary = job.with_inputs(summarise_picks(study, lot, picks, advice, ladder), _inputs(given, source), lot.notes)
    document = {key: getattr(picks, key) for key in ("assemblies", "possible", "bound", "optimal", "false_accepts")}
    document |= {
        "leftovers": {name: len(parts) for name, parts in picks.leftovers.items()},
        "rejects": lot.reject_counts,
        "shortage": picks.shortage and asdict(picks.shortage),
        "centring": list(map(asdict, advice)),
        "simulated": lot.simulated,
        "notes": [*picks.notes, *lot.notes],
    }
    job.finish(summary, document, lambda: _bench_files("picks", picks_sheets(study, lot, picks), summary))


def _finish_plan(study: Study, lot: Lot, found: Plan, job: Job, inputs: Mapping[str, object]) -> None:
    with progress_bar("Reporting"):
        advice = centring_advice(study, lot, found)
        ladder = climb_ladder(study, lot, found, job.seed) if job.out else None
    summary = job.with_inputs(summarise_plan(study, lot, found, advice, ladder), inputs, lot.notes)
    document: dict[str, Any] = plan_document(found)

    def files() -> dict[str, str | bytes]:
        return {"plan.json": to_json(document), **_bench_files("plan", plan_sheets(study, lot, found), summary)}

    job.finish(summary, document | {"notes": [*found.notes, *lot.notes], "centring": list(map(asdict, advice))}, files)


def _bench_files(book: str, sheets: Mapping[str, Sheet], summary: Summary) -> dict[str, str | bytes]:
    from selective_assembly.files.bench_workbook import to_workbook  # openpyxl is slow to import

    tables = {f"{name}.csv": to_csv(sheet) for name, sheet in sheets.items()}
    # The workbook may go to the bench alone.
    lines = [summary.title, summary.answer, *summary.lines]
    lines += [line for section in summary.sections if section.for_bench for line in section.lines]
    sheets = {**sheets, "notes": Sheet(lines[:1], [lines[1:]])}
    return {**tables, f"{book}.xlsx": to_workbook(sheets), "report.html": to_page(summary)}


def _inputs(given: StudyOptions, source: LotOptions) -> dict[str, object]:
    inputs: dict[str, object] = {"Study": given.study, "Parts": ", ".join(source.parts or ["simulated"])}
    if source.reading_options:
        inputs["Read with"] = ", ".join(f"{name} {value}" for name, value in source.reading_options.items())
    return inputs
