"""A select-fit chart, as a workshop manual prints it."""

from itertools import groupby, pairwise

from selective_assembly.binning.chart import Cell, Chart
from selective_assembly.model.decimals import decimals_in
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench.lot_sections import EDGE_RULE, limits_line
from selective_assembly.reporting.summary import Column, Section, Summary, SummaryTable, fixed, span
from selective_assembly.text import counted

_NONE = "NONE"


def summarise_chart(study: Study, chart: Chart) -> Summary:
    """The chart's table, and the tables that say what its headings stand for."""
    labels = _labels(chart)
    chosen = list(dict.fromkeys(place.partition("[")[0] for place in chart.places)) or [chart.component]
    texts = [_cell_text(chart, cell, labels) for cell in chart.cells]
    served = sum(bool(cell.fits or cell.mixes or cell.stacks) for cell in chart.cells)
    kind, names = "size" if chart.component in chart.sizes else "bin", " and ".join(chosen)
    what = "size or stack" if any(cell.stacks for cell in chart.cells) else kind
    if chart.places:
        what = "mix"
    lines = [f"Each mix is written as {' + '.join(chart.places)}."] if chart.places else []
    if len(headings := list(chart.cells[0].bins)) == 2 and headings[1] in chart.sizes:
        lines.append(f"Each column is a size of {headings[1]}.")
    if served < len(texts):
        lines.append(f"{_NONE} marks a cell where the worst case of every {what} is outside the limits.")
        if not chart.places and study.components[study.index(chart.component)].per_assembly > 1:
            lines.append(f"With --mix 1, the parts of one assembly may be of neighbouring {kind}s.")
    return Summary(
        f"{study.name}: select-fit chart",
        f"A {what} of {names} always fits in {served:,} of {counted(len(texts), 'cell')}.",
        [limits_line(study), *chart.notes],
        [
            Section(f"{kind.capitalize()}s of {names} that always fit", lines, _table(chart, labels, texts, names)),
            Section("Bins", [EDGE_RULE] if chart.edges else [], _bins_table(study, chart, labels)),
            *(_sizes_section(chart, name) for name in study.catalogues if name in chart.grades),
        ],
    )


def _labels(chart: Chart) -> dict[str, list[str]]:
    """What the entries of each axis are called: grades, or else sizes, or else numbers.

    A size is looked up straight from the readings, so there a bin goes by its range and not by its number.
    """
    labels = {name: [str(number) for number in range(1, len(edges))] for name, edges in chart.edges.items()}
    if chart.component in chart.sizes:
        labels = {name: _ranges(edges) for name, edges in chart.edges.items()}
    return labels | {name: _size_texts(sizes) for name, sizes in chart.sizes.items()} | chart.grades


def _size_texts(sizes: list[float]) -> list[str]:
    form = fixed(max(map(decimals_in, sizes)))
    return [format(size, form) for size in sizes]


def _cell_text(chart: Chart, cell: Cell, labels: dict[str, list[str]]) -> str:
    names = labels[chart.component]
    if chart.places:
        by_place = [labels[place.partition("[")[0]] for place in chart.places]
        texts = [
            " + ".join(known[number - 1] for known, number in zip(by_place, mix, strict=True)) for mix in cell.mixes
        ]
    elif cell.stacks:
        texts = [" + ".join(names[number - 1] for number in stack) for stack in cell.stacks]
    elif chart.component in chart.sizes:
        texts = []
        for _, pairs in groupby(enumerate(cell.fits), lambda pair: pair[1] - pair[0]):
            run = [names[number - 1] for _, number in pairs]
            texts += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    else:
        texts = [names[number - 1] for number in cell.fits]
    return ", ".join(texts) or _NONE


def _table(chart: Chart, labels: dict[str, list[str]], texts: list[str], chosen: str) -> SummaryTable:
    """The chart as a table: a grid if it has two headings, and otherwise a list."""
    headings = list(chart.cells[0].bins)
    if len(headings) != 2:
        columns = [Column(name, [labels[name][cell.bins[name] - 1] for cell in chart.cells]) for name in headings]
        return SummaryTable([*columns, Column(chosen, texts)])
    down, across = headings
    width = len(labels[across])
    prefix = "" if across in chart.sizes else f"{across} "  # a line above the table names the many sizes once
    columns = [Column(prefix + name, texts[index::width]) for index, name in enumerate(labels[across])]
    return SummaryTable([Column(down, labels[down]), *columns])


def _bins_table(study: Study, chart: Chart, labels: dict[str, list[str]]) -> SummaryTable | None:
    """Each bin on a line of its own: grades may count down, so one column of numbers would invite the wrong part."""
    lines = [
        (study.components[study.index(name)].sort_dimension.label, label, readings)
        for name, edges in chart.edges.items()
        for label, readings in zip(labels[name], _ranges(edges), strict=True)
        if label != readings
    ]
    return SummaryTable([*map(Column, ("dimension", "bin", "readings"), zip(*lines, strict=True))]) if lines else None


def _ranges(edges: list[float]) -> list[str]:
    return [span(low, high, max(map(decimals_in, edges))) for low, high in pairwise(edges)]


def _sizes_section(chart: Chart, name: str) -> Section:
    columns = [Column("grade", chart.grades[name]), Column("size", _size_texts(chart.sizes[name]))]
    return Section(f"Sizes of {name}", table=SummaryTable(columns))
