"""Commands that choose processes and bin counts by cost."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from selective_assembly.cli.job import Job, progress_bar
from selective_assembly.cli.options import Bins, Guaranteed, MinShare, Size, StudyOptions, parse_bins, rule_in_words
from selective_assembly.defaults import DEFAULT_SIZE
from selective_assembly.errors import located


def processes(given: StudyOptions, job: Job) -> None:
    """Choose each component's cheapest process."""
    from selective_assembly.design.processes import choose_processes
    from selective_assembly.reporting.comparison.markup import table_csv
    from selective_assembly.reporting.design.line_summaries import summarise_processes, trace_table

    study = given.load()
    job.reserve(["trace.csv"], [given.study])
    with located(given.study):
        choice = choose_processes(study)
    job.finish(
        summarise_processes(study, choice), asdict(choice), lambda: {"trace.csv": table_csv(trace_table(choice))}
    )


def design(
    given: StudyOptions,
    job: Job,
    bins: Bins = "3-9",
    size: Size = DEFAULT_SIZE,
    sorting_cost: Annotated[float, Option(metavar="COST", help="For each part that is sorted.")] = 0.0,
    bin_cost: Annotated[float, Option(metavar="COST", help="For each bin of each component, in each lot.")] = 0.0,
    carry: Annotated[int, Option(metavar="N", help="Each bin keeps up to N parts for the next lot.")] = 0,
    min_share: MinShare = None,
    guaranteed: Guaranteed = False,
) -> None:
    """Choose processes and bins by the cost per good assembly."""
    from selective_assembly.design.costing import design_line
    from selective_assembly.reporting.design.line_summaries import summarise_design
    from selective_assembly.reporting.page import to_page

    study, counts = given.load(), parse_bins(bins)
    job.reserve(["report.html"], [given.study])
    with progress_bar("Designing") as progress:
        found = design_line(
            study,
            counts,
            size=size,
            sorting_cost=sorting_cost,
            bin_cost=bin_cost,
            carry=carry,
            min_share=min_share,
            guaranteed=guaranteed,
            seed=job.seed,
            n_jobs=job.jobs or -1,
            progress=progress,
        )
    settings = f"bins {bins}, sorting cost {sorting_cost:g}, bin cost {bin_cost:g}, carry {carry}"
    settings += rule_in_words(min_share, guaranteed)
    summary = job.with_inputs(summarise_design(study, found), {"Study": given.study, "Settings": settings})
    document = asdict(found) | {"saving": found.saving(found.options[0])}
    job.finish(summary, document, lambda: {"report.html": to_page(summary)})


COMMANDS = (processes, design)
