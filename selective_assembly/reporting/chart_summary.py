"""A select-fit chart, as a workshop manual prints it."""

from selective_assembly.binning.chart import Chart
from selective_assembly.model.study import Study
from selective_assembly.reporting.lot_sections import EDGE_RULE, bins_columns, edges_table, limits_line
from selective_assembly.reporting.summary import Column, Section, Summary, Table, counted


def summarise_chart(study: Study, chart: Chart) -> Summary:
    empty = sum(not cell.fits for cell in chart.cells)
    others = list(chart.cells[0].bins)
    fits = [", ".join(map(str, cell.fits)) or "NONE" for cell in chart.cells]
    if len(others) == 2:
        down, across = others
        width = len(chart.edges[across]) - 1
        columns = [Column(down, range(1, len(fits) // width + 1), "d")]
        columns += [Column(f"{across} {index + 1}", fits[index::width]) for index in range(width)]
    else:
        columns = [*bins_columns("cell", others, [cell.bins for cell in chart.cells]), Column(chart.component, fits)]
    return Summary(
        f"{study.name}: select-fit chart",
        f"A bin of {chart.component} always fits in {len(fits) - empty:,} of {counted(len(fits), 'cell')}.",
        [limits_line(study), *chart.notes],
        [
            Section(
                f"Bins of {chart.component} that always fit",
                ["NONE marks a cell where every bin's worst case is outside the limits."] * bool(empty),
                Table(columns),
            ),
            Section("Bins", [EDGE_RULE], edges_table(study, chart.edges)),
        ],
    )
