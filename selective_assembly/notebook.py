"""Show a result as a table in Jupyter."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

_MOST_ROWS = 20


def flat_record(by_name: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """One dict of users' names and our ``own``, each of which takes a _ more for as long as it is one of theirs."""
    record = dict(by_name)
    for key, value in own.items():
        while key in record:
            key += "_"
        record[key] = value
    return record


def html_table(caption: str, records: Sequence[Mapping[str, Any]]) -> str:
    """The first rows of a table, as HTML. The class keeps MathJax from taking a user's $ for a formula."""
    rows = [_row("th", list(records[0]))] if records else []
    rows += [_row("td", list(record.values())) for record in records[:_MOST_ROWS]]
    more = f"<p>The first {_MOST_ROWS} of {len(records):,} rows. records() has them all.</p>"
    table = f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>{"".join(rows)}</table>'
    return table + more if len(records) > _MOST_ROWS else table


def _row(tag: str, cells: Sequence[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(_text(cell))}</{tag}>' for cell in cells)}</tr>"


def _text(cell: Any) -> str:
    if cell is None:
        return ""
    return f"{cell:.7g}" if isinstance(cell, float) else str(cell)
