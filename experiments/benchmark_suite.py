"""The default plan on the suite assembly-1, against its references; and the bounds of `exact` where no table fits.

With --against, another checkout plans each case too, in turn with this one. Each case has a process of its own.
"""

import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_versions import run
from common import draw_bars, parser, publish

from selective_assembly.assignment.costs import MAX_TABLE
from selective_assembly.benchmarking.suites import FOLDER

HERE = Path(__file__).parent.parent
PLAN = """
import json, resource, sys, time
import selective_assembly as sa
from selective_assembly.benchmarking.instances import suite_lot

case, definition, bins, parts, algorithm, seeds = json.loads(sys.argv[1])
study = sa.Study.from_mapping(definition)
lot = suite_lot(case, study, bins * parts)
sa.plan_bins(study, lot, 2)  # so that no run pays for imports
figures = []
for seed in range(1, seeds + 1):
    start = time.process_time()
    plan = sa.plan_bins(study, lot, bins, seed=seed, **algorithm)
    figures.append([plan.assemblies, time.process_time() - start, plan.bound, resource.getrusage(0).ru_maxrss / 1024])
print(json.dumps(figures))
"""


def cases() -> Iterator[tuple[str, dict[str, Any], int, int]]:
    for name, definition in tomllib.loads((FOLDER / "assembly-1.toml").read_text(encoding="utf-8")).items():
        counts, parts = definition.pop("bins"), definition.pop("parts")
        yield from ((f"{name}, {bins} bins", definition, bins, parts) for bins in counts)


def planned(checkout: Path, case: tuple[Any, ...], seeds: int, **algorithm: str) -> Any:
    """Seed by figure: the good assemblies, the CPU seconds, the bound, and the peak megabytes."""
    return np.array(json.loads(run(checkout, "-c", PLAN, json.dumps([*case, algorithm, seeds]))[1]), dtype=float)


def main() -> None:
    options = parser(__doc__, "benchmark_suite")
    options.add_argument("--against", type=Path, help="another checkout of this project")
    options.add_argument("--seeds", type=int, default=3)
    given = options.parse_args()
    references = json.loads((FOLDER / "assembly-1.json").read_text(encoding="utf-8"))
    checkouts = {"This checkout": HERE} | ({"The other": given.against} if given.against else {})
    rows, bounds = [], []
    groups: dict[tuple[bool, str], list[tuple[Any, float]]] = {}
    for case in list(cases())[: 1 if given.quick else None]:
        name, definition, bins, _ = case
        best, has_table = -references[name]["value"], bins ** len(definition["components"]) <= MAX_TABLE
        cells = []
        for label, checkout in checkouts.items():
            good, seconds, *_ = planned(checkout, case, 1 if given.quick else given.seeds).T
            gaps = 100 * (1 - good / best)
            groups.setdefault((has_table, label), []).append((gaps, seconds.mean()))
            cells += [f"{gaps.mean():z.3f}", f"{gaps.max():z.3f}", f"{seconds.mean():.2f}"]
        rows.append((name, *cells))
        if not has_table:
            _, seconds, bound, memory = planned(HERE, case, 1, algorithm="exact")[0]
            above = 100 * (bound / best - 1)
            bounds.append((name, f"{best:.2f}", f"{bound:.2f}", f"{above:.1f}", f"{seconds:.1f}", f"{memory:.0f}"))
    header = [heading for label in checkouts for heading in (f"{label}: mean gap, %", "Worst", "CPU, s")]
    publish(given.out / "cases.md", ["Case", *header], rows)
    studies = list(dict.fromkeys(row[0].partition(",")[0] for row in rows))
    means = [np.mean([float(row[1]) for row in rows if row[0].startswith(f"{study},")]) for study in studies]
    panel = {"The default plan on the suite assembly-1": {"plan_bins": list(map(float, means))}}
    draw_bars(given.out / "suite.svg", studies, panel, "Mean gap to the best known plan, %")
    summaries = [
        (
            f"{len(found)} with{'' if has_table else 'out'} a table",
            label,
            f"{np.mean([gaps for gaps, _ in found]):.3f}",
            f"{np.max([gaps for gaps, _ in found]):.3f}",
            f"{sum(seconds for _, seconds in found):.1f}",
        )
        for (has_table, label), found in groups.items()
    ]
    publish(given.out / "summary.md", ["Cases", "Checkout", "Mean gap, %", "Worst run", "CPU in all, s"], summaries)
    publish(given.out / "bounds.md", ["Case", "Best known", "Bound", "Above it, %", "CPU, s", "MB"], bounds)


if __name__ == "__main__":
    main()
