"""Lay a table out for a paper."""

import re
from collections.abc import Callable

from selective_assembly.files.sheets.sheet import Sheet, to_csv
from selective_assembly.reporting.comparison.latex import latex_text
from selective_assembly.reporting.summary import SummaryTable
from selective_assembly.text import visible


def table_files(name: str, table: SummaryTable) -> dict[str, str]:
    """The table as CSV, Markdown and LaTeX, by the names of their files."""
    return {f"{name}.csv": table_csv(table), f"{name}.md": to_markdown(table), f"{name}.tex": to_latex(table)}


def table_csv(table: SummaryTable) -> str:
    """The table as CSV, with every digit of its numbers. A last column names any cells of the row that are marked."""
    header, columns = [column.name for column in table.columns], [column.cells for column in table.columns]
    if any(column.marked is not None for column in table.columns):
        marks = [[column.name for column in table.columns if column.is_marked(row)] for row in range(len(columns[0]))]
        header, columns = [*header, "leads in"], [*columns, list(map(" ".join, marks))]
    return to_csv(Sheet(header, columns))


def to_markdown(table: SummaryTable) -> str:
    """A pipe table, with its text escaped."""
    rows = _rows(table, lambda text: re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text), "**{}**")
    rows.insert(1, ["--:" if column.numeric else "---" for column in table.columns])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def to_latex(table: SummaryTable) -> str:
    """A tabular that needs no package, with its text escaped."""
    header, *rows = (" & ".join(row) + r" \\" for row in _rows(table, latex_text, r"\textbf{{{}}}"))
    layout = "".join("r" if column.numeric else "l" for column in table.columns)
    return "\n".join(
        [rf"\begin{{tabular}}{{{layout}}}", r"\hline", header, r"\hline", *rows, r"\hline", "\\end{tabular}\n"]
    )


def _rows(table: SummaryTable, escaped: Callable[[str], str], bold: str) -> list[list[str]]:
    columns = [
        [
            escaped(visible(column.name)),
            *(
                bold.format(escaped(text)) if column.is_marked(row) else escaped(text)
                for row, text in enumerate(column.texts)
            ),
        ]
        for column in table.columns
    ]
    return list(map(list, zip(*columns, strict=True)))
