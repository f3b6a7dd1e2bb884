"""The command that compares algorithms."""

from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from selective_assembly.cli.job import Job, progress_bar
from selective_assembly.cli.lot_options import LotOptions
from selective_assembly.cli.options import parse_bins, parse_numbers
from selective_assembly.errors import InputError, check_count, located
from selective_assembly.limits import MAX_SEEDS, MAX_STUDY_BYTES

if TYPE_CHECKING:
    from selective_assembly.benchmarking import Case

_DEFAULT_BINS = "3-9"


@dataclass(frozen=True)
class CaseOptions:
    """How a study becomes cases. None is an option that was not given."""

    bins: Annotated[
        str | None, Option(metavar="COUNTS", help=f"A count, several, or hub=3,cage=5. [default: {_DEFAULT_BINS}]")
    ] = None
    tolerance: Annotated[str | None, Option(metavar="T,T", help="Limits to try, such as 0.25,0.5.")] = None
    mating: Annotated[
        str | None, Option(metavar="random|rank", help="How parts are drawn within a row. [default: random]")
    ] = None
    objective: Annotated[
        str | None, Option(metavar="NAMES", help="yield, spread or loss, or several: yield,spread. [default: yield]")
    ] = None

    def cases(self, name: str, source: LotOptions, seed: int) -> list["Case"]:
        from selective_assembly.benchmarking import study_cases
        from selective_assembly.files.studies import load_study

        counts = parse_bins(_DEFAULT_BINS if self.bins is None else self.bins)
        tolerances = parse_numbers("--tolerance", self.tolerance)
        study = load_study(name)
        lot = source.load(study, seed)
        with located(name):
            mating, objectives = self.mating or "random", _names(self.objective or "yield")
            return study_cases(study, lot, counts, tolerances, mating=mating, objective=objectives)


def compare(
    source: LotOptions,
    options: CaseOptions,
    job: Job,
    studies: Annotated[
        list[str] | None,
        Argument(metavar="STUDY", help="TOML files, built-in names, or files of assignment costs."),
    ] = None,
    suite: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A fixed set of cases: assembly, assignment, paper or taillard."),
    ] = None,
    algorithms: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help="Between commas. [default: hs,ga,sa,hybrid; for several objectives nsga2,nsga3,spea2,sms]",
        ),
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs of each algorithm on each case, from --seed up.")] = 10,
    budget: Annotated[int | None, Option(metavar="N", help="Evaluations a run. [default: 3020]")] = None,
    seconds: Annotated[float | None, Option(metavar="S", help="Seconds a run, in place of --budget.")] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For the proof of each optimum.")] = 60.0,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
) -> None:
    """Compare algorithms against proven optima.

    With --out, each run is stored as it ends, and a later command makes only the runs that are missing.
    """
    names, suites = studies or [], suite or []
    if not (names or suites):
        raise InputError("There is nothing to compare on. Give a study, a file of costs, or --suite assembly.")

    from selective_assembly import benchmarking
    from selective_assembly.reporting.comparison.files import FILES, IOHANALYZER, comparison_files
    from selective_assembly.reporting.comparison.iohanalyzer import write_iohanalyzer
    from selective_assembly.reporting.comparison.summary import summarise_comparison

    job.reserve([*FILES, f"{IOHANALYZER}/any"], [*names, *source.paths])
    cases, inputs, lines = _gather(names, suites, source, options, job.seed)
    with progress_bar("Comparing") as progress:
        comparison = benchmarking.compare(
            cases,
            None if algorithms is None else _names(algorithms),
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
    if job.out:
        write_iohanalyzer(comparison, job.out / IOHANALYZER)
        lines.append(f"The runs for IOHanalyzer are in the folder {IOHANALYZER}.")
    summary = job.with_inputs(replace(summary, lines=[*summary.lines, *lines]), inputs)
    document = {key: value for key, value in asdict(analysis).items() if key != "descriptions"}
    document |= {"runs": comparison.rows(), "failures": list(map(asdict, comparison.failures))}
    job.finish(summary, document, lambda: comparison_files(comparison, analysis, summary))
    if comparison.failures:
        raise Exit(1)


def _gather(
    names: list[str], suites: list[str], source: LotOptions, options: CaseOptions, seed: int
) -> tuple[list["Case"], dict[str, str], list[str]]:
    """The cases, what the page records of them, and what the summary must say of them."""
    from selective_assembly import benchmarking

    instances = [name for name in names if _holds_costs(name)]
    studies = [name for name in names if name not in instances]
    if not studies:
        _refuse_unused(source, options)
    cases = [case for name in studies for case in options.cases(name, source, seed)]
    cases += [benchmarking.instance_case(name) for name in instances]
    cases += [case for name in suites for case in benchmarking.suite(name)]
    inputs = {"Studies": ", ".join(studies), "Costs": ", ".join(instances), "Suites": ", ".join(suites)}
    lines = []
    if studies:
        inputs["Parts"] = ", ".join(source.parts or ["simulated"])
        inputs["Settings"] = f"{options.mating or 'random'} mating, objective {options.objective or 'yield'}"
        lines.append(f"The parts are {'measured' if source.parts else 'simulated'}.")
    return cases, {label: text for label, text in inputs.items() if text}, lines


def _holds_costs(name: str) -> bool:
    """Whether a file holds an instance's costs.

    A study may have any name, but it cannot do without the word ``components``.
    """
    path = Path(name)
    try:
        if path.suffix.lower() == ".toml" or not path.is_file():
            return False
        with path.open("rb") as file:
            return b"components" not in file.read(MAX_STUDY_BYTES).replace(b"\0", b"")  # as in UTF-16
    except OSError:  # the study's reader words this
        return False


def _refuse_unused(*groups: LotOptions | CaseOptions) -> None:
    for group in groups:
        for option in fields(group):
            if getattr(group, option.name) not in (option.default, []):
                raise InputError(
                    f"--{option.name.replace('_', '-')} is for a study, and suites and files of costs are fixed. "
                    "Leave it out."
                )


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


COMMANDS = (compare,)
