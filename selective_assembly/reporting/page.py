"""Lay a summary out as one self-contained page."""

import base64
import io
import warnings

from selective_assembly.reporting.summary import Picture, Summary
from selective_assembly.text import visible

_STYLE = {
    "font.size": 9,
    "svg.fonttype": "none",  # the browser has fonts for scripts that matplotlib lacks
    "svg.hashsalt": "selective-assembly",  # the same input gives the same page
}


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
    import matplotlib.style
    from matplotlib.figure import Figure

    image = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|constrained_layout")
        figure = Figure(figsize=(4.4, picture.height), layout="constrained")
        picture.draw(figure.add_subplot())
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
