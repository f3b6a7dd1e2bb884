"""What the plots share. Series differ in line and marker too, so that they can be told apart in grey."""

from typing import TYPE_CHECKING, Any

from selective_assembly.text import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette for the colour-blind.
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#b8b8b8"
_COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_LINES = ("-", "--", "-.", ":")
_MARKERS = "os^DvPX<>"


def series(index: int) -> dict[str, Any]:
    """The keywords that draw the series of this number."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _LINES[index % len(_LINES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
    }


def label(text: str) -> str:
    """Escape users' text for a plot, where $ starts mathematics and a leading _ hides a label."""
    text = visible(text if len(text) <= 60 else text[:57] + "...").replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def prepared(ax: "Axes | None", x_label: str, y_label: str) -> "Axes":
    """Labelled axes in the shared style: ``ax``, or else those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    ax.set(xlabel=label(x_label), ylabel=label(y_label))
    ax.spines[["top", "right"]].set_visible(False)
    ax.ticklabel_format(useOffset=False)
    return ax


def legend_above(ax: "Axes", columns: int = 4) -> None:
    """Put the legend where it hides no data."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, borderaxespad=0, columnspacing=1
        )
