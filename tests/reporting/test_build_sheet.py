"""What `match` gives the bench for sets."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest

from tests.support import read_rows

HOSTILE = "</script><img src=x onerror=alert(1)>7"
STUDY = """
[components.part]
per_assembly = 12
nominal = 500
tolerance = 50
[characteristics.total]
formula = "{formula}(part)"
aim = "low"
"""


def match_pile(run, formula):
    """27 parts for two sets of 12. The last is a reject."""
    ids = [HOSTILE, *(f"SERIAL-{number:04}" for number in range(26))]
    readings = [*np.random.default_rng(1).normal(500, 5, 26).round(1), 600]
    Path("study.toml").write_text(STUDY.format(formula=formula))
    Path("parts.csv").write_text("id,part\n" + "".join(map("{},{}\n".format, ids, readings)))
    printed = run("match study.toml --parts parts.csv --out out --time-limit 4").stdout
    return ids, printed, Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("formula", ["sum", "unbalance"])
def test_every_view_of_the_picks_agrees(run, formula):
    ids, printed, page = match_pile(run, formula)
    sets = [[row[f"part[{position}]"] for position in range(1, 13)] for row in read_rows("out/picks.csv")]
    pile = read_rows("out/pile.csv")
    assert [row["id"] for row in pile] == ids
    assert sorted(row["assembly"] for row in pile) == ["1"] * 12 + ["2"] * 12 + ["leftover"] * 2 + ["reject"]
    assert all(sets[int(row["assembly"]) - 1][int(row["position"]) - 1] == row["id"] for row in pile if row["position"])

    table = printed.partition("Build sheet")[2].partition("\n\n")[0]
    assert re.findall(rf"SERIAL-\d+|{re.escape(HOSTILE)}", table) == [*sets[0], *sets[1]]
    assert max(len(line.rstrip()) for line in table.splitlines()) <= 80

    sheet = page.partition('class="sets"')[2].partition("</table>")[0]
    assert list(map(html.unescape, re.findall(r"([^<> ][^<>]*)</span>", sheet))) == [*sets[0], *sets[1]]
    finder = json.loads(re.search(r'id="parts">(.*?)</script>', page)[1])
    assert np.transpose([parts for _, parts in finder["places"]]).tolist() == sets
    assert dict(finder["unused"])["A reject of part"] == ids[-1:]
    assert "<img src=x" not in page

    ordered = formula == "unbalance"
    assert ("12: " in table, page.count("<svg")) == (ordered, 2 * ordered)
    assert ordered or all(parts == sorted(parts, key=ids.index) for parts in sets)


def test_the_summary_says_what_is_proven(run):
    Path("study.toml").write_text(STUDY.format(formula="sum").replace("12", "2").replace("low", "high"))
    Path("parts.csv").write_text("id,part\nA1,490\nA2,500\nA3,501\nA4,503\nA5,509\n")
    printed = run("match study.toml --parts parts.csv --count 3").stdout
    assert "2 good assemblies of 3 asked for" in printed
    assert "The count is proven optimal" in printed
    assert "runs from 1004 to 1009. Its lowest value is proven the best for 2 assemblies." in printed
    document = run("match study.toml --parts parts.csv --count 1 --json")
    assert (document["count"], document["aims"][0]["value"], document["aims"][0]["optimal"]) == (1, 1012, True)


def test_the_page_lists_more_pairs_than_the_terminal(run):
    Path("pair.toml").write_text('[components.a]\n[components.b]\n[characteristics.y]\nformula = "a - b"\nlower = 0\n')
    Path("parts.csv").write_text("id,a,b\n" + "".join(f"P{number},2,1\n" for number in range(40)))
    assert "These are the first 16" in run("match pair.toml --parts parts.csv --out out").stdout
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert len(re.findall(r"<td[^>]*>P\d+</td>", page)) == 80
