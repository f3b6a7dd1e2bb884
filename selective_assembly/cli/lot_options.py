"""The options that say where a lot comes from."""

import os
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from selective_assembly.defaults import DEFAULT_SIZE
from selective_assembly.errors import InputError, located

if TYPE_CHECKING:
    from selective_assembly.model.lot import Lot
    from selective_assembly.model.study import Study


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

    def inputs(self, study: str) -> dict[str, object]:
        """What a page records of the study and the parts."""
        inputs: dict[str, object] = {"Study": study, "Parts": ", ".join(self.parts or ["simulated"])}
        if self.reading_options:
            inputs["Read with"] = ", ".join(f"{name} {value}" for name, value in self.reading_options.items())
        return inputs

    def load(self, study: "Study", seed: int) -> "Lot":
        from selective_assembly.design.simulation import simulate_lot
        from selective_assembly.files.lots import read_lot
        from selective_assembly.model.lot import check_lot

        given = self.reading_options
        if not self.parts:
            if given:
                raise InputError(f"--{next(iter(given)).replace('_', '-')} is for a parts file. Give one with --parts.")
            return simulate_lot(study, DEFAULT_SIZE if self.size is None else self.size, seed)
        if self.size is not None:
            raise InputError("--size is for a simulated lot, and --parts gives a measured one. Leave one out.")
        lot = read_lot(study, list(map(_source, self.parts)), **given)
        with located(", ".join(self.paths)):
            check_lot(study, lot)
        return lot


def _source(text: str) -> str | tuple[str, str]:
    component, equals, path = text.partition("=")
    return (component, path) if equals and component.isidentifier() and not os.path.exists(text) else text
