"""Lay a summary out for a terminal."""

from typing import TextIO

import rich.table
from rich.console import Console
from rich.text import Text

from selective_assembly.reporting.summary import Background, Summary, SummaryTable
from selective_assembly.text import visible

_FILE_WIDTH = 110


def print_summary(summary: Summary, file: TextIO, *, verbose: bool = False) -> None:
    console = _console(file)

    def say(line: str = "", style: str = "") -> None:
        # Text, or rich would read brackets in a name as markup.
        console.print(Text(visible(line), style))

    say(summary.title)
    say(summary.answer, "bold cyan")
    if summary.lines:
        say()
    for line in summary.lines:
        if not isinstance(line, Background):
            say(line)
    if background := [line for line in summary.lines if isinstance(line, Background)]:
        say(" ".join(background), "dim")
    hidden = []
    for section in summary.sections:
        if section.page_only or not (section.lines or section.table):
            continue
        if section.is_detail and not verbose:
            hidden.append(section)
            continue
        say()
        say(section.title, "bold")
        for line in section.lines:
            say(line)
        for number, piece in enumerate(section.table.pieces(console.width) if section.table else ()):
            if number:
                say()
            console.print(_laid_out(piece), soft_wrap=False)
    if hidden:
        say()
        say(f"--verbose adds: {'; '.join(section.title.lower() for section in hidden)}.")


def _console(file: TextIO) -> Console:
    if not file.isatty():
        return Console(file=file, soft_wrap=True, width=_FILE_WIDTH)
    console = Console(file=file)
    # On an old Windows console rich can style only descriptors 1 and 2. To any other it writes raw escapes.
    return Console(file=file, color_system=None) if console.legacy_windows else console


def _laid_out(table: SummaryTable) -> rich.table.Table:
    grid = rich.table.Table(box=None, pad_edge=False, header_style="underline")
    for column in table.columns:
        grid.add_column(Text(visible(column.name)), justify="right" if column.numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(Text, row))
    return grid
