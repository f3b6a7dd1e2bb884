"""The part of benchmark_speed.py that sets this checkout beside another, such as the last release's."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import publish

PLAN = """
import json, resource, sys, time
import numpy as np
import selective_assembly as sa

if sys.argv[1] == "clutch":
    study = sa.load_study("clutch").with_tolerance(0.25)
    lot = sa.simulate_lot(study)
else:
    names, generator = [f"part{number}" for number in range(20)], np.random.default_rng(1)
    limits = {"formula": "+".join(names), "target": 0, "tolerance": 0.5}
    study = sa.Study.from_mapping({"components": dict.fromkeys(names, {}), "characteristics": {"sum": limits}})
    lot = sa.Lot.from_arrays(study, {name: generator.normal(0, generator.uniform(0.5, 1.5), 5000) for name in names})
plan_bins, start = sa.plan_bins, time.perf_counter()
plan = plan_bins(study, lot, int(sys.argv[2]))
print(json.dumps([time.perf_counter() - start, plan.assemblies, resource.getrusage(0).ru_maxrss / 1024]))
"""
COMMANDS = ("--help", "plan stack", "plan clutch --tolerance 0.5 --out out", "match clutch --tolerance 0.5 --out out")
PAIRS = 5


def run(checkout: Path, *arguments: str) -> tuple[float, str]:
    """Seconds and output. Byte code is kept, as it is for an installed package."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with TemporaryDirectory() as folder:
        start = time.perf_counter()
        printed = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=environment | {"PYTHONPATH": str(checkout.resolve())},
            check=True,
            capture_output=True,
            text=True,
        ).stdout
        return time.perf_counter() - start, printed


def benchmark_versions(out: Path, other: Path) -> None:
    checkouts, rows = (other, Path(__file__).parent.parent), []
    for command in COMMANDS:
        # In turn, so that a slow spell of the machine falls on both. The first pair only warms the caches.
        words = ("-m", "selective_assembly", *command.split())
        seconds = np.array([[run(checkout, *words)[0] for checkout in checkouts] for _ in range(1 + PAIRS)])[1:]
        medians = (f"{median:.2f} s" for median in np.median(seconds, axis=0))
        rows.append((f"`{command}`", *medians, f"{np.median(seconds[:, 0] / seconds[:, 1]):.1f}"))
    for name, case in (("The clutch at ±0.25°, 26 bins", ("clutch", "26")), ("A sum of 20, 50 bins", ("sum", "50"))):
        figures = [json.loads(run(checkout, "-c", PLAN, *case)[1]) for checkout in checkouts]
        cells = (f"{spent:.1f} s, {good:,.1f} good, {memory:.0f} MB" for spent, good, memory in figures)
        rows.append((name, *cells, f"{figures[0][0] / figures[1][0]:.1f}"))
    publish(out / "versions.md", ["Job", "The other checkout", "This one", "Times as fast"], rows)
