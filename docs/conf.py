"""How ``make docs`` builds the site from the Markdown pages, the docstrings and the examples."""

import re
from pathlib import Path

from sphinx.application import Sphinx

import selective_assembly

ROOT = Path(__file__).parent.parent
# These pages take their text from the top of the repository, where readers of plain files look for it.
FROM_THE_TOP = {"index": "README.md", "contributing": "CONTRIBUTING.md"}
# A class shows only the members that later releases keep.
PUBLIC_MEMBERS = {
    "Study": ["from_mapping", "names", "with_tolerance", "with_guard_band"],
    "Lot": ["from_arrays", "counts", "reject_counts"],
    "Plan": ["bins", "built", "records"],
    "Picks": ["rows", "optimal", "expected_good", "shortage", "records"],
    "BinCombinationProblem": ["decode", "row_costs", "pareto_front", "pareto_set"],
    "AssignmentProblem": ["row_costs", "pareto_front", "pareto_set"],
    "MatchingProblem": ["decode"],
    "HarmonySearch": ["rates", "adjust"],
    "PermutationAlgorithm": ["propose", "progress"],
    "Comparison": ["error_cases", "select", "gap", "rows", "records"],
    "Encoding": ["random", "adjust", "steps_between"],
}

project = "selective-assembly"
author = "The selective-assembly developers"
release = selective_assembly.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates", "examples"]
templates_path = ["_templates"]
default_role = "code"
myst_heading_anchors = 3
smartquotes = False  # it would turn the -- of an option into a dash

add_module_names = False
autodoc_typehints = "none"
autosummary_context = {"public_members": PUBLIC_MEMBERS}
napoleon_use_ivar = True
napoleon_use_rtype = False

sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "capture_repr": ["_repr_html_"],
    "remove_config_comments": True,
    "write_computation_times": False,
    "min_reported_time": 600,
    "show_signature": False,
    "download_all_examples": False,
    "image_srcset": ["2x"],
    "first_notebook_cell": None,
}

html_theme = "furo"
html_title = project
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_static_path = ["_static"]
html_css_files = ["site.css"]


def adapt_page(app: Sphinx, name: str, source: list[str]) -> None:
    """Point the links of a plain file at the site's pages."""
    text = source[0]
    if name in FROM_THE_TOP:
        contents = "".join(text.partition("```{toctree}")[1:])
        text = (ROOT / FROM_THE_TOP[name]).read_text(encoding="utf-8").replace("](docs/", "](") + "\n" + contents
    text = re.sub(r"\]\((?:\.\./)?CONTRIBUTING\.md", "](contributing.md", text)
    text = re.sub(r"\]\(examples/(\w+)\.py\)", r"](gallery/\1.rst)", text)
    source[0] = text.replace("](examples)", "](gallery/index.rst)").replace("```csv", "```text")


def setup(app: Sphinx) -> None:
    app.connect("source-read", adapt_page)
