"""Options that several commands take."""

import os
import re
from dataclasses import dataclass, fields
from typing import Annotated, Any

from typer import Argument, Option

from selective_assembly.files.lots import read_lot
from selective_assembly.files.studies import load_study
from selective_assembly.model.errors import InputError, located, quote
from selective_assembly.model.lot import Lot, usable_parts
from selective_assembly.model.simulation import simulate_lot
from selective_assembly.model.study import Study

DEFAULT_SIZE = 1000

Bins = Annotated[
    str, Option("--bins", metavar="COUNTS", help="A count (5), several to try (3-9 or 3,6), or hub=3,cage=5.")
]
Mating = Annotated[str, Option(metavar="random|rank", help="How parts are drawn within a row.")]
Objective = Annotated[str, Option(metavar="yield|spread|loss", help="What a plan is judged by.")]
Size = Annotated[int, Option(metavar="N", help="Assemblies' worth of parts in a simulated lot.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="For each integer programme.")]


@dataclass(frozen=True)
class StudyOptions:
    study: Annotated[str, Argument(metavar="STUDY", help="A TOML file, or a built-in name such as clutch.")]
    tolerance: Annotated[
        float | None, Option(metavar="T", help="Limits of +/- T about the only characteristic's target.")
    ] = None
    guard_band: Annotated[float | None, Option(metavar="G", help="Keep readings this far inside the limits.")] = None

    def load(self) -> Study:
        study = load_study(self.study)
        with located(self.study):
            if self.tolerance is not None:
                study = study.with_tolerance(self.tolerance)
            return study if self.guard_band is None else study.with_guard_band(self.guard_band)


@dataclass(frozen=True)
class LotOptions:
    """All but the first two are ``read_lot``'s keywords."""

    parts: Annotated[
        list[str] | None, Option(metavar="[COMPONENT=]FILE", help="Measured parts. Repeat it to pool files.")
    ] = None
    size: Annotated[int | None, Option(metavar="N", help="Without --parts, simulate so many. [default: 1000]")] = None
    sheet: Annotated[list[str] | None, Option(metavar="NAME", help="A workbook's sheet, by name or number.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="A text file's code page, such as cp1250.")] = None
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")] = None
    missing: Annotated[list[str] | None, Option(metavar="TEXT", help="A cell that means no reading.")] = None
    duplicates: Annotated[
        str | None, Option(metavar="first|last|mean", help="Which to use of one id's several readings.")
    ] = None
    prefix_ids: Annotated[bool, Option("--prefix-ids", help="Put each later file's name before its ids.")] = False
    component_column: Annotated[str | None, Option(metavar="NAME", help="The column of components.")] = None
    id_column: Annotated[str | None, Option(metavar="NAME", help="The column of ids.")] = None
    dimension_column: Annotated[str | None, Option(metavar="NAME", help="The column of dimensions.")] = None
    value_column: Annotated[str | None, Option(metavar="NAME", help="The column of readings.")] = None

    @property
    def paths(self) -> list[str]:
        return [each if isinstance(each, str) else each[1] for each in map(_source, self.parts or ())]

    @property
    def reading_options(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)[2:]}
        if len(self.sheet or ()) > 1:
            raise InputError(
                "--sheet serves every file, so give it once. For a sheet named after each component, leave it out "
                "and write --parts COMPONENT=FILE for each."
            )
        values["sheet"] = self.sheet[0] if self.sheet else None
        return {name: value for name, value in values.items() if value not in (None, False, [])}

    def load(self, study: Study, seed: int) -> Lot:
        given = self.reading_options
        if not self.parts:
            if given:
                raise InputError(f"--{next(iter(given)).replace('_', '-')} is for a parts file. Give one with --parts.")
            return simulate_lot(study, DEFAULT_SIZE if self.size is None else self.size, seed)
        if self.size is not None:
            raise InputError("--size is for a simulated lot, and --parts gives a measured one. Leave one out.")
        lot = read_lot(study, list(map(_source, self.parts)), **given)
        with located(", ".join(self.paths)):
            usable_parts(study, lot)
        return lot


def _source(text: str) -> str | tuple[str, str]:
    component, equals, path = text.partition("=")
    return (component, path) if equals and component.isidentifier() and not os.path.exists(text) else text


def parse_bins(text: str) -> list[int] | dict[str, int]:
    items = ["".join(each.split()) for each in text.split(",")]
    named = [found for each in items if (found := re.fullmatch(r"(\w+)=([0-9]{1,4})", each))]
    if len({each[1] for each in named}) == len(items):
        return {each[1]: int(each[2]) for each in named}
    spans = [found for each in items if (found := re.fullmatch(r"([0-9]{1,4})(?:-([0-9]{1,4}))?", each))]
    counts = [range(int(each[1]), int(each[2] or each[1]) + 1) for each in spans]
    if len(counts) < len(items) or not all(counts):
        raise InputError(
            f"--bins cannot be {quote(text)}. Give a count (5), a rising range (3-9), a list (3,6), "
            "or one count for each component (hub=3,cage=5)."
        )
    return sorted({count for each in counts for count in each})


def parse_numbers(option: str, text: str | None) -> list[float]:
    try:
        return [] if text is None else [float(each) for each in text.split(",")]
    except ValueError:
        raise InputError(f"{option} cannot be {quote(text)}. Give numbers between commas, such as 0.25,0.5.") from None
