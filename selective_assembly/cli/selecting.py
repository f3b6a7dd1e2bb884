"""Commands for a component that is chosen by grade or size."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from selective_assembly.cli.job import Job
from selective_assembly.cli.options import StudyOptions
from selective_assembly.errors import located


def chart(
    given: StudyOptions,
    job: Job,
    choose: Annotated[str, Option(metavar="COMPONENT", help="The component whose bin is looked up.")],
) -> None:
    """Make a select-fit table from fixed edges."""
    from selective_assembly.binning.chart import select_fit_chart
    from selective_assembly.reporting.chart_summary import summarise_chart
    from selective_assembly.reporting.page import to_page

    study = given.load()
    job.reserve(["chart.html"], [given.study])
    with located(given.study):
        found = select_fit_chart(study, choose)
    summary = job.with_inputs(summarise_chart(study, found), {"Study": given.study})
    job.finish(summary, asdict(found), lambda: {"chart.html": to_page(summary)})


COMMANDS = (chart,)
