"""The command that matches single parts."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from selective_assembly.cli.job import Job, Verbose, progress_bar
from selective_assembly.cli.lot_options import LotOptions
from selective_assembly.cli.options import StudyOptions
from selective_assembly.cli.timing import Timer
from selective_assembly.errors import check_count, located
from selective_assembly.limits import MAX_COUNT

_MATCH_FILES = ("picks.csv", "leftovers.csv", "rejects.csv", "picks.xlsx", "report.html")


def match(
    given: StudyOptions,
    source: LotOptions,
    job: Job,
    count: Annotated[int | None, Option(metavar="N", help="Make N assemblies and no more.")] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For the whole command.")] = 30.0,
    verbose: Verbose = False,
) -> None:
    """Match parts one by one, by their ids: pairs, sets from one pile, or shims."""
    timer = Timer(time_limit)
    if count is not None:
        check_count("--count", count, 1, MAX_COUNT)

    from selective_assembly.design.review import review_result
    from selective_assembly.files.sheets.bench import picks_sheets
    from selective_assembly.files.sheets.catalogue import catalogue_sheets
    from selective_assembly.files.sheets.pile import pile_sheet
    from selective_assembly.files.sheets.sheet import to_csv
    from selective_assembly.matching.catalogue.picks import CataloguePicks
    from selective_assembly.matching.match import match_parts
    from selective_assembly.reporting.bench.catalogue_summary import summarise_catalogue_picks
    from selective_assembly.reporting.bench.files import bench_files
    from selective_assembly.reporting.bench.picks_summary import summarise_picks

    study, page = given.load(), bool(job.out)
    job.reserve([*_MATCH_FILES, "buy.csv" if study.catalogues else "pile.csv"], [given.study, *source.paths])
    lot = source.load(study, job.seed)
    allowed = timer.allowance(sum(lot.counts.values()), writing=page)
    with located(given.study), progress_bar("Matching"):
        picks = match_parts(study, lot, count=count, seed=job.seed, time_limit=allowed.search_seconds)
        ways = page and not (picks.aims or study.catalogues)  # bins are no rival for either
        review = review_result(study, lot, picks, deadline=allowed.review, seed=job.seed, ways=ways)
        if isinstance(picks, CataloguePicks):
            summary = summarise_catalogue_picks(study, lot, picks, review, page=page)
            buy = {component: list(map(asdict, purchases)) for component, purchases in picks.buy.items()}
            pieces = {"buy": buy, "moves": picks.moves, "proven": picks.proven}
        else:
            summary, pieces = summarise_picks(study, lot, picks, review, page=page), {"buy": {}, "moves": 0}
    summary = job.with_inputs(summary, source.inputs(given.study) | ({"Count": count} if count else {}), lot.notes)
    keys = ("assemblies", "possible", "count", "bound", "optimal", "false_accepts")
    document = {key: getattr(picks, key) for key in keys} | pieces | review.document()
    document |= {
        "aims": list(map(asdict, picks.aims)),
        "leftovers": {name: len(parts) for name, parts in picks.leftovers.items()},
        "rejects": lot.reject_counts,
        "shortage": picks.shortage and asdict(picks.shortage),
        "simulated": lot.simulated,
        "notes": [*picks.notes, *lot.notes],
    }

    def files() -> dict[str, str | bytes]:
        if isinstance(picks, CataloguePicks):
            return bench_files("picks", catalogue_sheets(study, lot, picks), summary, allowed.files)
        sheets, pile = picks_sheets(study, lot, picks), pile_sheet(study, lot, picks)
        if len(study.places) > len(study.components):
            return bench_files("picks", sheets | {"pile": pile}, summary, allowed.files)
        # Single parts are found by their picks, and a line for every part would make the workbook slow.
        return {"pile.csv": to_csv(pile)} | bench_files("picks", sheets, summary, allowed.files)

    job.finish(summary, document, files, verbose=verbose)


COMMANDS = (match,)
