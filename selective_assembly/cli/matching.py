"""The command that matches single parts."""

from dataclasses import asdict

from selective_assembly.cli.job import Job, progress_bar
from selective_assembly.cli.lot_options import LotOptions
from selective_assembly.cli.options import StudyOptions, TimeLimit

_MATCH_FILES = ("picks.csv", "leftovers.csv", "rejects.csv", "picks.xlsx", "report.html")


def match(given: StudyOptions, source: LotOptions, job: Job, time_limit: TimeLimit = 30.0) -> None:
    """Match parts one by one, by their ids."""
    from selective_assembly.design.centring import centring_advice
    from selective_assembly.design.ways import climb_ladder
    from selective_assembly.files.bench_sheets import picks_sheets
    from selective_assembly.matching.picks import match_parts
    from selective_assembly.reporting.bench_files import bench_files
    from selective_assembly.reporting.picks_summary import summarise_picks

    study = given.load()
    job.reserve(_MATCH_FILES, [given.study, *source.paths])
    lot = source.load(study, job.seed)
    with progress_bar("Matching"):
        picks = match_parts(study, lot, seed=job.seed, time_limit=time_limit)
        advice = centring_advice(study, lot, picks)
        ladder = climb_ladder(study, lot, picks, job.seed) if job.out else None
        summary = job.with_inputs(
            summarise_picks(study, lot, picks, advice, ladder), source.inputs(given.study), lot.notes
        )
    document = {key: getattr(picks, key) for key in ("assemblies", "possible", "bound", "optimal", "false_accepts")}
    document |= {
        "leftovers": {name: len(parts) for name, parts in picks.leftovers.items()},
        "rejects": lot.reject_counts,
        "shortage": picks.shortage and asdict(picks.shortage),
        "centring": list(map(asdict, advice)),
        "simulated": lot.simulated,
        "notes": [*picks.notes, *lot.notes],
    }
    job.finish(summary, document, lambda: bench_files("picks", picks_sheets(study, lot, picks), summary))


COMMANDS = (match,)
