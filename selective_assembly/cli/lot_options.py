"""The options that say where a lot comes from, and how its files are read."""

import os
import re
import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from selective_assembly.defaults import DEFAULT_SIZE
from selective_assembly.errors import InputError, listing, located, quote

if TYPE_CHECKING:
    from selective_assembly.files.parts.options import ReadOptions
    from selective_assembly.model.lot import Lot
    from selective_assembly.model.study import Study

_NAME = "[COMPONENT=]NAME"
_ROLES = ("component", "id", "dimension", "value")
_STOCK_COLUMNS = ("quantity_column", "grade_column")
_BY_COMPONENT = ("sheet", *(f"{role}_column" for role in _ROLES))


@dataclass(frozen=True)
class FileOptions:
    """How any one file is read."""

    sheet: Annotated[list[str] | None, Option(metavar=_NAME, help="A workbook's sheet, by name or number.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="A text file's code page, such as cp1250.")] = None
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")] = None
    missing: Annotated[list[str] | None, Option(metavar="TEXT", help="A cell that means no reading.")] = None
    where: Annotated[list[str] | None, Option(metavar="COLUMN=TEXT", help="Keep only such rows. Repeatable.")] = None
    no_header: Annotated[bool, Option("--no-header", help="The first row is data; columns are 1, 2, 3.")] = False
    header_row: Annotated[int | None, Option(metavar="N", help="The row of the columns' names.")] = None
    rows: Annotated[str | None, Option(metavar="2-9,12", help="The rows that are the data, and no others.")] = None
    layout: Annotated[
        str | None, Option(metavar="NAME", help="wide, long or transposed; or grid, where every number is a part.")
    ] = None
    id_from_file: Annotated[bool, Option("--id-from-file", help="Each file is one part, named after it.")] = False
    component_column: Annotated[list[str] | None, Option(metavar=_NAME, help="The column of components.")] = None
    id_column: Annotated[list[str] | None, Option(metavar=_NAME, help="The column of ids, or A,B.")] = None
    dimension_column: Annotated[list[str] | None, Option(metavar=_NAME, help="The column of dimensions.")] = None
    value_column: Annotated[list[str] | None, Option(metavar=_NAME, help="The column of readings.")] = None

    @property
    def words(self) -> list[str]:
        """The options for reading that were given, as they would be typed again."""
        words: list[str] = []
        for field in fields(self):
            flag, value = _flag(field.name), getattr(self, field.name)
            if field.name not in ("parts", "size") and value is not None and value is not False:
                texts = value if isinstance(value, list) else [value]
                words += [flag] if value is True else [word for text in texts for word in (flag, str(text))]
        return words

    def keywords(self, components: Collection[str]) -> dict[str, Any]:
        """As ``read_lot`` takes them."""
        where: dict[str, list[str]] = {}
        for text in self.where or ():
            column, equals, wanted = text.partition("=")
            if not (equals and column):
                raise InputError(f"--where cannot be {quote(text)}. Give a column and its text, such as status=OK.")
            where.setdefault(column, []).append(wanted)
        plain = {"encoding": self.encoding, "decimal": self.decimal, "missing": self.missing or (), "where": where}
        named = {name: _by_component(name, getattr(self, name) or (), components) for name in _BY_COMPONENT}
        plain |= {name: getattr(self, name) for name in ("header_row", "rows", "layout", "id_from_file")}
        return {**plain, "header": not self.no_header, **named}

    def read_options(self, component: str | None = None, components: Collection[str] = ()) -> "ReadOptions":
        """For reading without a study, as one of ``components`` if the file was given for one."""
        from selective_assembly.files.parts.options import ReadOptions

        given = self.keywords(components)
        sheet, columns = given.pop("sheet"), {role: given.pop(f"{role}_column") for role in _ROLES}
        return ReadOptions.checked(**given).with_columns(component, sheet, columns)


@dataclass(frozen=True)
class _PartsOptions:
    parts: Annotated[
        list[str] | None,
        Option(metavar="[COMPONENT=]FILE", help="Measured parts: a file, folder or pattern. Repeat it to pool them."),
    ] = None
    size: Annotated[int | None, Option(metavar="N", help="Without --parts, simulate so many. [default: 1000]")] = None
    duplicates: Annotated[
        str | None, Option(metavar="first|last|mean", help="Which to use of one id's several readings.")
    ] = None
    prefix_ids: Annotated[bool, Option("--prefix-ids", help="Put each later file's name before its ids.")] = False
    quantity_column: Annotated[
        list[str] | None, Option(metavar=_NAME, help="The column that says how many parts a row stands for.")
    ] = None
    grade_column: Annotated[
        list[str] | None, Option(metavar=_NAME, help="The column of grades, for parts that have no readings.")
    ] = None


@dataclass(frozen=True)
class LotOptions(FileOptions, _PartsOptions):
    """In this order of bases, --parts comes first in the help."""

    @property
    def paths(self) -> list[str]:
        """Every file that would be read."""
        from selective_assembly.files.parts.sources import files_in

        return [file for text in self.parts or () for file in files_in(split_source(text)[1])]

    def inputs(self, study: str) -> dict[str, object]:
        """What a page records of the study and the parts."""
        inputs: dict[str, object] = {"Study": study, "Parts": ", ".join(self.parts or ["simulated"])}
        return inputs | {"Read with": command_line(self.words)} if self.words else inputs

    def load(self, study: "Study", seed: int) -> "Lot":
        from selective_assembly.design.simulation import simulate_lot
        from selective_assembly.files.parts.lots import read_lot
        from selective_assembly.model.lot import check_lot

        if not self.parts:
            if self.words:
                raise InputError(f"{self.words[0]} is for a parts file. Give one with --parts.")
            return simulate_lot(study, DEFAULT_SIZE if self.size is None else self.size, seed)
        if self.size is not None:
            raise InputError("--size is for a simulated lot, and --parts gives a measured one. Leave one out.")
        sources = list(map(split_source, self.parts))
        parts = [path if component is None else (component, path) for component, path in sources]
        stock = {name: _by_component(name, getattr(self, name) or (), study.names) for name in _STOCK_COLUMNS}
        keywords: dict[str, Any] = self.keywords(study.names) | stock
        lot = read_lot(study, parts, duplicates=self.duplicates, prefix_ids=self.prefix_ids, **keywords)
        with located(", ".join(path for _, path in sources)):
            check_lot(study, lot)
        return lot


def split_source(text: str) -> tuple[str | None, str]:
    """The component, if one is named, and the path."""
    component, equals, path = text.partition("=")
    return (component, path) if equals and component.isidentifier() and not os.path.exists(text) else (None, text)


def command_line(words: Sequence[str]) -> str:
    """In double quotes where needed, which every shell understands."""
    return " ".join(word if re.fullmatch(r"[\w=./:\\-]+", word) else f'"{word}"' for word in words)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _by_component(option: str, texts: Sequence[str], components: Collection[str]) -> str | dict[str, str] | None:
    """One name for all, or a name for each component that has one."""
    given: dict[str | None, list[str]] = {}
    for text in texts:
        component, equals, given_name = text.partition("=")
        is_for_one = bool(equals) and component in components
        given.setdefault(component if is_for_one else None, []).append(given_name if is_for_one else text)
    flag = _flag(option)
    for target, names in given.items():
        # Two sheets or id columns are meant for two components, and the last would be wrong for the first.
        if target is None and len(set(names)) > 1 and option in ("sheet", "id_column"):
            raise InputError(
                f"{flag} is given as {listing(names)}, but serves every component. Either give it once, or say "
                f"whose each is: {flag} COMPONENT={names[0]} {flag} COMPONENT={names[1]}."
            )
        if len(names) > 1:
            warnings.warn(f"{flag} is given {len(names)} times. The last, {quote(names[-1])}, is used.", stacklevel=1)
    chosen = {target: names[-1] for target, names in given.items()}
    if set(chosen) <= {None}:
        return chosen.get(None)
    return {
        component: name for component in components if (name := chosen.get(component, chosen.get(None))) is not None
    }
