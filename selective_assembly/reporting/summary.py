"""What a command has to say, before it is laid out for a terminal, a page or a paper."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import TYPE_CHECKING, Any

from selective_assembly.text import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Column:
    """A column of a table.

    Attributes:
        name: Its heading.
        cells: Text, numbers or None.
        form: The format of its numbers, so that their decimals line up; or a format for each cell.
        marked: The indices of the cells that stand out, in bold where there is that.
    """

    name: str
    cells: Sequence[Any]
    form: str | Sequence[str] = ""
    marked: frozenset[int] | None = None

    @property
    def numeric(self) -> bool:
        """Whether the column is set flush right."""
        return bool(self.form)

    @property
    def texts(self) -> list[str]:
        """The cells as they are printed."""
        return list(map(_text, self.cells, repeat(self.form) if isinstance(self.form, str) else self.form))

    def is_marked(self, index: int) -> bool:
        return index in (self.marked or ())


def _text(cell: Any, form: str) -> str:
    if cell is None:
        return "-"
    return visible(cell) if isinstance(cell, str) else format(cell, form)


@dataclass(frozen=True)
class SummaryTable:
    """Columns of equal length."""

    columns: list[Column]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The printed cells, line by line."""
        return list(zip(*(column.texts for column in self.columns), strict=True))

    def pieces(self, width: int) -> Iterator["SummaryTable"]:
        """Tables of about ``width`` characters that each repeat the first column, so that no number is cut."""
        widths = [max(map(len, [column.name, *column.texts])) + 2 for column in self.columns]
        piece, used = self.columns[:1], widths[0]
        for column, needed in zip(self.columns[1:], widths[1:], strict=True):
            if used + needed > width + 2 and len(piece) > 1:
                yield SummaryTable(piece)
                piece, used = self.columns[:1], widths[0]
            piece, used = [*piece, column], used + needed
        yield SummaryTable(piece)


@dataclass(frozen=True)
class Picture:
    """A picture in a summary. It is drawn only when a page is made."""

    caption: str
    draw: Callable[["Axes"], object]
    height: float = 2.5  # inches, at half a page's width


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. One that holds nothing is left out."""

    title: str
    lines: Sequence[str] = ()
    table: SummaryTable | None = None
    pictures: Sequence[Picture] = ()
    page_only: bool = False
    for_bench: bool = False  # its lines are instructions to the operator
    terminal_only: bool = False  # the page has a fuller one
    is_detail: bool = False  # a terminal shows it only with --verbose


class Background(str):
    """A line that restates an input, such as the limits or what was read. A terminal sets it apart."""


@dataclass(frozen=True)
class Summary:
    """What a command says of its result.

    The ``answer`` is the one sentence that a reader in a hurry needs, and ``lines`` qualify it.

    Those of the lines that are ``Background`` only say what the answer was worked out from.
    """

    title: str
    answer: str
    lines: Sequence[str] = ()
    sections: list[Section] = field(default_factory=list)


def fixed(decimals: int) -> str:
    """The form of a column of sizes. It never prints -0.000."""
    return f"z.{decimals}f"


def span(lower: float, upper: float, decimals: int) -> str:
    """A range of sizes, as in "12.003 to 12.010"."""
    return f"{lower:{fixed(decimals)}} to {upper:{fixed(decimals)}}"


def percent(part: float, whole: float = 1.0, digits: int = 1) -> str:
    """A fraction of a whole as text, as in "87.0 %"."""
    return f"{100 * part / whole:.{digits}f} %"
