"""The build sheet's look-up, in a real browser."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
IDS = ["</script><b>x", "007", "7", 'a,"b"', "größe", "__proto__", "ab", "AB", "<img src=x onerror=alert(1)>"]
STUDY = """[components.hole]
[components.shaft]
[characteristics.gap]
formula = "hole - shaft"
lower = 0
upper = 0.5
"""
DRIVER = """<script>
const box = document.getElementById("part"), found = document.getElementById("found");
const seen = TYPED.map((id) => {
  box.value = id;
  box.dispatchEvent(new Event("input"));
  box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
  const isSelected = box.selectionStart === 0 && box.selectionEnd === id.length;
  return [found.textContent, found.querySelectorAll(".card").length, isSelected, !!found.querySelector("img, b")];
});
document.title = JSON.stringify(seen);
</script>"""


def type_into(page, typed):
    driver = DRIVER.replace("TYPED", json.dumps(typed).replace("<", "\\u003c"))
    Path("driven.html").write_text(page.read_text(encoding="utf-8") + driver, encoding="utf-8")
    flags = [f"--{flag}" for flag in (*FLAGS.split(), "disable-sync", f"user-data-dir={Path('profile').resolve()}")]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # it will not start as root otherwise
    command = [BROWSER, *flags, "--dump-dom", Path("driven.html").resolve().as_uri()]
    dumped = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search(r"<title>(.*?)</title>", dumped, re.DOTALL)[1]))


@pytest.mark.slow
@pytest.mark.skipif(BROWSER is None, reason="there is no Chromium on PATH, so the page's look-up is not tried")
def test_awkward_ids_are_found(run):
    Path("study.toml").write_text(STUDY)
    rows = [("hole", name, number + 0.25) for number, name in enumerate(IDS)]
    rows += [("shaft", f"S{number}", number) for number in range(len(IDS) + 1)]
    with open("parts.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("component", "id", "value"), *rows])
    run("match study.toml --parts parts.csv --out out")
    *picked, other_case, leftover, unknown = type_into(Path("out/report.html"), [*IDS, "s0", "S9", "nothing"])
    for number, (text, cards, is_selected, has_markup) in enumerate(picked):
        assert text.startswith(f"{IDS[number]}: assembly {number + 1}, as hole")
        assert text.endswith(f"shaft S{number}")
        assert (cards, is_selected, has_markup) == (1, True, False)
    assert other_case[0].startswith("S0: assembly 1")
    assert "in no assembly" in leftover[0]
    assert unknown[0] == "No part has the id nothing."
