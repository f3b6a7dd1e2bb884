"""Lay a summary out as one self-contained page."""

import base64
import io
import re
import warnings
from typing import TYPE_CHECKING

from selective_assembly.reporting.summary import Picture, Summary
from selective_assembly.text import visible

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = {
    "font.size": 9,
    "svg.fonttype": "none",  # the browser has fonts for scripts that matplotlib lacks
    "svg.hashsalt": "selective-assembly",  # the same input gives the same page
    "axes.titley": 1.0,  # or matplotlib measures every label to place a title that is not there
}
_METADATA = {"Date": None, "Creator": None}
_POINTS = 72  # to the inch; an SVG drawing's unit
_WIDTH = 4.4  # inches
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.6, 0.1, 0.45, 0.25  # inches round the axes, for ordinary labels
_AIR = 4  # points beyond the outermost label, since the browser's font is not the one that was measured


def to_page(summary: Summary) -> str:
    """HTML that needs no other file. A section that has a ``template`` is laid out by that."""
    from jinja2 import Environment, PackageLoader, StrictUndefined  # slow to import, and only --out needs it

    environment = Environment(
        loader=PackageLoader("selective_assembly.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"visible": visible, "embedded": _embedded}
    return environment.get_template("page.html").render(summary=summary)


def _embedded(picture: Picture) -> str:
    """A picture as a data URL.

    matplotlib's layout engines measure every label several times over. It is twice as quick to draw once with
    fixed margins, and then to widen the view round whatever sticks out.
    """
    import matplotlib.style
    from matplotlib.figure import Figure

    drawing, height = io.StringIO(), picture.height
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH, height), dpi=_POINTS)
        box = _LEFT / _WIDTH, _BELOW / height, 1 - (_LEFT + _RIGHT) / _WIDTH, 1 - (_BELOW + _ABOVE) / height
        picture.draw(figure.add_axes(box))
        view = _draw(figure, drawing)
    svg = re.sub(r'width="[^"]*" height="[^"]*" viewBox="[^"]*"', view, drawing.getvalue(), count=1)
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _draw(figure: "Figure", drawing: io.StringIO) -> str:
    """Write the figure as SVG. Returns the attributes of a view that holds all of it."""
    from matplotlib.backends.backend_svg import RendererSVG
    from matplotlib.transforms import Bbox

    width, height = figure.bbox.size
    renderer = RendererSVG(width, height, drawing, metadata=_METADATA)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    whole = Bbox.union([figure.bbox, figure.get_tightbbox(renderer).transformed(figure.dpi_scale_trans).padded(_AIR)])
    renderer.finalize()  # type: ignore[no-untyped-call]
    top = height - whole.y1  # an SVG drawing's y runs down
    size = f'width="{whole.width:.0f}pt" height="{whole.height:.0f}pt"'
    return f'{size} viewBox="{whole.x0:.0f} {top:.0f} {whole.width:.0f} {whole.height:.0f}"'
