"""Commands that plan bins."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from selective_assembly.cli.job import Job, Verbose, progress_bar
from selective_assembly.cli.lot_options import LotOptions
from selective_assembly.cli.options import (
    Bins,
    Guaranteed,
    Mating,
    MinShare,
    Objective,
    StudyOptions,
    TimeLimit,
    parse_bins,
    rule_in_words,
)
from selective_assembly.cli.timing import Allowance, Timer
from selective_assembly.errors import located

if TYPE_CHECKING:
    from selective_assembly.model.lot import Lot
    from selective_assembly.model.plan import Plan
    from selective_assembly.model.study import Study

_PLAN_FILES = ("plan.json", "plan.csv", "edges.csv", "sorting.csv", "plan.xlsx", "report.html")


def plan(
    given: StudyOptions,
    source: LotOptions,
    job: Job,
    bins: Bins = "3-9",
    binning: Annotated[
        str, Option(metavar="equal-count|equal-width|optimal", help="How edges are placed.")
    ] = "equal-count",
    algorithm: Annotated[
        str, Option(metavar="NAME", help="auto, exact, or for research: hs, ihs, ghs, ahs, rhs, ga, sa, ils, tabu.")
    ] = "auto",
    mating: Mating = "random",
    objective: Objective = "yield",
    split: Annotated[bool, Option("--split", help="Let a bin feed several rows.")] = False,
    min_share: MinShare = None,
    guaranteed: Guaranteed = False,
    time_limit: TimeLimit = 60.0,
    verbose: Verbose = False,
) -> None:
    """Find the bins' edges and which bins go together."""
    timer = Timer(time_limit)

    from selective_assembly.binning.sweep import bin_counts, plan_bins

    study, counts = given.load(), parse_bins(bins)
    searches = len(bin_counts(study, counts))
    job.reserve(_PLAN_FILES, [given.study, *source.paths])
    lot = source.load(study, job.seed)
    allowed = timer.allowance(sum(lot.counts.values()), writing=bool(job.out), searches=searches)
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
            min_share=min_share,
            guaranteed=guaranteed,
            seed=job.seed,
            time_limit=allowed.search_seconds,
            n_jobs=job.jobs or 1,
            progress=progress,
        )
    settings = (
        f"bins {bins}, {found.binning} edges, algorithm {found.algorithm}, {mating} mating, objective {objective}"
    )
    inputs = source.inputs(given.study) | {
        "Settings": settings + (", split" if split else "") + rule_in_words(min_share, guaranteed)
    }
    _finish_plan(study, lot, found, job, inputs, allowed, verbose=verbose)


def apply(
    given: StudyOptions,
    source: LotOptions,
    job: Job,
    plan: Annotated[str, Option("--plan", metavar="FILE", help="The plan.json that `plan` wrote.")],
    verbose: Verbose = False,
) -> None:
    """Use a saved plan on a new lot."""
    from selective_assembly.binning.reuse import compare_studies
    from selective_assembly.binning.sweep import apply_plan
    from selective_assembly.files.plans import load_plan
    from selective_assembly.model.plan import describe_study

    study, saved = given.load(), load_plan(plan)
    with located(plan):
        compare_studies(saved.study, describe_study(study))
    job.reserve(_PLAN_FILES, [given.study, plan, *source.paths])
    lot = source.load(study, job.seed)
    with progress_bar("Applying"):
        applied = apply_plan(study, lot, saved)
    _finish_plan(study, lot, applied, job, source.inputs(given.study) | {"Plan": plan}, Allowance(), verbose=verbose)


def _finish_plan(
    study: "Study",
    lot: "Lot",
    found: "Plan",
    job: Job,
    inputs: Mapping[str, object],
    allowed: Allowance,
    *,
    verbose: bool,
) -> None:
    from selective_assembly.design.review import review_result
    from selective_assembly.files.documents import to_json
    from selective_assembly.files.plans import plan_document
    from selective_assembly.files.sheets.bench import plan_sheets
    from selective_assembly.reporting.bench.files import bench_files
    from selective_assembly.reporting.bench.plan_summary import summarise_plan

    with progress_bar("Reporting"):
        review = review_result(study, lot, found, deadline=allowed.review, seed=job.seed, ways=bool(job.out))
    summary = job.with_inputs(summarise_plan(study, lot, found, review), inputs, lot.notes)
    document: dict[str, Any] = plan_document(found)

    def files() -> dict[str, str | bytes]:
        return {
            "plan.json": to_json(document),
            **bench_files("plan", plan_sheets(study, lot, found), summary, allowed.files),
        }

    job.finish(summary, document | {"notes": [*found.notes, *lot.notes]} | review.document(), files, verbose=verbose)


COMMANDS = (plan, apply)
