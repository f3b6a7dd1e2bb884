"""Options that several commands take."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from selective_assembly.errors import InputError, located, quote

if TYPE_CHECKING:
    from selective_assembly.model.study import Study

Bins = Annotated[
    str, Option("--bins", metavar="COUNTS", help="A count (5), several to try (3-9 or 3,6), or hub=3,cage=5.")
]
Mating = Annotated[str, Option(metavar="random|rank", help="How parts are drawn within a row.")]
Objective = Annotated[str, Option(metavar="yield|spread|loss", help="What a plan is judged by.")]
MinShare = Annotated[
    float | None, Option(metavar="P", help="Build no row with a lower share of good assemblies, such as 0.99.")
]
Guaranteed = Annotated[bool, Option("--guaranteed", help="Build only rows in which every assembly is sure to be good.")]
Size = Annotated[int, Option(metavar="N", help="Assemblies' worth of parts in a simulated lot.")]
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="Then the best found is given. With bins, it is for each count.")
]


@dataclass(frozen=True)
class StudyOptions:
    study: Annotated[str, Argument(metavar="STUDY", help="A TOML file, or a built-in name such as clutch.")]
    tolerance: Annotated[
        float | None, Option(metavar="T", help="Limits of +/- T about the only characteristic's target.")
    ] = None
    guard_band: Annotated[float | None, Option(metavar="G", help="Keep readings this far inside the limits.")] = None

    def load(self) -> "Study":
        from selective_assembly.files.studies import load_study

        study = load_study(self.study)
        with located(self.study):
            if self.tolerance is not None:
                study = study.with_tolerance(self.tolerance)
            return study if self.guard_band is None else study.with_guard_band(self.guard_band)


def parse_bins(text: str) -> list[int] | dict[str, int]:
    items = ["".join(item.split()) for item in text.split(",")]
    named = [found for item in items if (found := re.fullmatch(r"(\w+)=([0-9]{1,4})", item))]
    if len({found[1] for found in named}) == len(items):
        return {found[1]: int(found[2]) for found in named}
    spans = [found for item in items if (found := re.fullmatch(r"([0-9]{1,4})(?:-([0-9]{1,4}))?", item))]
    counts = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans]
    if len(counts) < len(items) or not all(counts):
        raise InputError(
            f"--bins cannot be {quote(text)}. Give a count (5), a rising range (3-9), a list (3,6), "
            "or one count for each component (hub=3,cage=5)."
        )
    return sorted({count for span in counts for count in span})


def parse_numbers(option: str, text: str | None) -> list[float]:
    try:
        return [] if text is None else [float(item) for item in text.split(",")]
    except ValueError:
        raise InputError(f"{option} cannot be {quote(text)}. Give numbers between commas, such as 0.25,0.5.") from None


def rule_in_words(min_share: float | None, guaranteed: bool) -> str:
    """What a page's list of settings gains by --min-share and --guaranteed."""
    return (f", least share {min_share:g}" if min_share else "") + (", guaranteed" if guaranteed else "")
