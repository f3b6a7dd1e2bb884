"""Each page's examples run in order, in an empty folder. ``console`` blocks are only shown."""

import importlib
import re
from pathlib import Path

import pytest
from matplotlib import pyplot

import selective_assembly as sa
from tests.support import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]}
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?^```(sh|python|text|toml|csv)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))])
def test_examples(page, run):
    namespace, printed = {}, []
    for name, language, code in BLOCK.findall(text_of(page)):
        if language == "sh":
            outputs = [run(line.removeprefix("selective-assembly")).stdout for line in code.splitlines()]
            printed = [line.rstrip() for line in outputs[-1].splitlines()]
        elif language == "python":
            exec(code, namespace)
        elif language == "text":
            assert set(code.splitlines()) <= set(printed)
        else:
            Path(name).write_text(code, encoding="utf-8")
            assert language != "toml" or sa.load_study(name).components
    assert not getattr(namespace.get("comparison"), "failures", None)
    pyplot.close("all")


def test_links_lead_somewhere():
    for page, path in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", text_of(page)):
            assert (path.parent / target).exists()
            if anchor:
                headings = re.findall(r"^#+ (.*)", text_of(Path(target).name), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_api_reference_has_every_public_name():
    def named(path):
        module, name = path.rsplit(".", 1)
        return getattr(importlib.import_module(module), name)

    listed = [named(path) for path in re.findall(r"~(\S+)", (ROOT / "docs/api.rst").read_text(encoding="utf-8"))]
    for package in ("", ".algorithms", ".operators", ".problems", ".benchmarking", ".reporting"):
        module = importlib.import_module(f"selective_assembly{package}")
        assert [name for name in module.__all__ if getattr(module, name) not in listed] == []


def test_the_citation_names_this_version():
    assert f"\nversion: {sa.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
