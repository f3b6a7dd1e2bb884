"""The command that compares algorithms."""

from dataclasses import asdict, replace
from typing import Annotated

from typer import Argument, Exit, Option

from selective_assembly.cli.job import Job, progress_bar
from selective_assembly.cli.lot_options import LotOptions
from selective_assembly.cli.options import Bins, Mating, Objective, TimeLimit, parse_bins, parse_numbers
from selective_assembly.errors import check_count, located
from selective_assembly.limits import MAX_SEEDS


def compare(
    studies: Annotated[list[str], Argument(metavar="STUDY...", help="TOML files or built-in names.")],
    source: LotOptions,
    job: Job,
    algorithms: Annotated[str, Option(metavar="NAMES", help="Between commas.")] = "hs,ga,sa,hybrid",
    bins: Bins = "3-9",
    tolerance: Annotated[str | None, Option(metavar="T,T", help="Limits to try, such as 0.25,0.5.")] = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs of each algorithm on each case, from --seed up.")] = 10,
    budget: Annotated[int | None, Option(metavar="N", help="Evaluations a run. [default: 3020]")] = None,
    seconds: Annotated[float | None, Option(metavar="S", help="Seconds a run, in place of --budget.")] = None,
    mating: Mating = "random",
    objective: Objective = "yield",
    time_limit: TimeLimit = 60.0,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
) -> None:
    """Compare algorithms against proven optima.

    With --out, each run is stored as it ends, and the same command goes on where it stopped.
    """
    from selective_assembly import benchmarking
    from selective_assembly.files.studies import load_study
    from selective_assembly.reporting.comparison_files import FILES, comparison_files
    from selective_assembly.reporting.comparison_summary import summarise_comparison

    counts, tolerances = parse_bins(bins), parse_numbers("--tolerance", tolerance)
    job.reserve(FILES, [*studies, *source.paths])
    cases = []
    for name in studies:
        study = load_study(name)
        lot = source.load(study, job.seed)
        with located(name):
            cases += benchmarking.study_cases(study, lot, counts, tolerances, mating=mating, objective=objective.split(","))
    with progress_bar("Comparing") as progress:
        comparison = benchmarking.compare(
            cases,
            [name.strip() for name in algorithms.split(",")],
            range(job.seed, job.seed + check_count("--seeds", seeds, 1, MAX_SEEDS)),
            budget=budget,
            seconds=seconds,
            time_limit=time_limit,
            store=job.out and job.out / "store",
            n_jobs=job.jobs or -1,
            scheduler=scheduler,
            progress=progress,
        )
    analysis = benchmarking.analyse(comparison)
    summary = summarise_comparison(comparison, analysis)
    summary = replace(summary, lines=[*summary.lines, f"The parts are {'measured' if source.parts else 'simulated'}."])
    inputs = {"Studies": ", ".join(studies), "Parts": ", ".join(source.parts or ["simulated"])}
    summary = job.with_inputs(summary, inputs | {"Settings": f"{mating} mating, objective {objective}"})
    document = {key: value for key, value in asdict(analysis).items() if key != "descriptions"}
    document |= {"runs": comparison.rows(), "failures": list(map(asdict, comparison.failures))}
    job.finish(summary, document, lambda: comparison_files(comparison, analysis, summary))
    if comparison.failures:
        raise Exit(1)


COMMANDS = (compare,)
