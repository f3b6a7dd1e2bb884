"""Time `stock` and shim matching, and compare them with simple rules and with one linear assignment."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import parser, publish
from scipy.optimize import linear_sum_assignment

import selective_assembly as sa
from selective_assembly.arrays import Array
from selective_assembly.matching.catalogue.picks import CataloguePicks

# In micrometres. The play is 100 to 200, and each shim is within 2 of its size.
SIZES = np.arange(1000, 3000, 10)
LEAST, MOST = 102, 198
STOCK_STUDY = """
[components.gap]
[components.shim]
sizes = { from = 1000, to = 2990, step = 10 }
tolerance = 2
[characteristics.play]
formula = "gap - shim"
lower = 100
upper = 200
"""
REPEATS = 3


def fits(gaps: Array, sizes: Array) -> Array:
    """Gap by size."""
    play = gaps[:, None] - sizes
    return np.asarray((play >= LEAST) & (play <= MOST))


def greedy(table: Array, weights: Array, kinds: int) -> int:
    """Take, again and again, the size that serves the most assemblies not yet served."""
    waiting = weights.copy()
    for _ in range(kinds):
        waiting[table[:, (waiting @ table).argmax()]] = 0
    return int(weights.sum() - waiting.sum())


def stock_rows(count: int, folder: Path) -> tuple[list[list[object]], list[list[object]]]:
    """The times, and the assemblies served, for gaps from two machines that are set differently."""
    generator = np.random.default_rng(1)
    gaps = generator.normal(generator.choice([1900, 2350], count, p=[0.7, 0.3]), 130).round(1)
    (folder / "study.toml").write_text(STOCK_STUDY)
    (folder / "gaps.csv").write_text("gap\n" + "\n".join(map(str, gaps.tolist())))
    study = sa.load_study(folder / "study.toml")
    lot = sa.Lot.from_arrays(study, {"gap": gaps})
    command = [sys.executable, "-m", "selective_assembly", "stock", str(folder / "study.toml"), "--kinds", "3-12"]
    seconds = np.empty((REPEATS, 3))
    for repeat in range(REPEATS):
        moments = [time.perf_counter()]
        fits(gaps, SIZES)
        moments.append(time.perf_counter())
        found = sa.choose_sizes(study, lot, "shim", range(3, 13))
        moments.append(time.perf_counter())
        subprocess.run([*command, "--parts", str(folder / "gaps.csv")], check=True, capture_output=True)
        seconds[repeat] = np.diff([*moments, time.perf_counter()])
    names = ("every size in every gap, once, in NumPy", "choose_sizes", "the command, from a CSV file")
    medians = np.median(seconds, axis=0)
    times: list[list[object]] = [
        [name, f"{median:.2f}", f"{median / medians[0]:.1f}"] for name, median in zip(names, medians, strict=True)
    ]
    distinct, weights = np.unique(gaps, return_counts=True)
    table = fits(distinct, SIZES)
    return times, [[option.kinds, option.assemblies, greedy(table, weights, option.kinds)] for option in found.options]


def by_assignment(spaces: Array, olds: Array, sizes: Array) -> tuple[int, int]:
    """The shims bought and moved, by one assignment of valves to the shims that they hold; in micrometres."""
    holds = np.abs(spaces[:, None] - olds - 160) <= 28
    buyable = (np.abs(spaces[:, None] - sizes - 160) <= 28).any(axis=1)
    buy = len(spaces) + 1
    costs = np.where(holds, 1 - np.eye(len(spaces), dtype=int), np.where(buyable, buy, buy**2)[:, None])
    chosen = costs[linear_sum_assignment(costs)]
    return int((chosen == buy).sum()), int((chosen == 1).sum())


def match_row(count: int, largest_assignment: int) -> list[object]:
    """One simulated lot of the built-in valves."""
    study = sa.load_study("valve-shims")
    lot = sa.simulate_lot(study, count)
    start = time.process_time()
    picks = sa.match_parts(study, lot)
    seconds = time.process_time() - start
    assert isinstance(picks, CataloguePicks)
    gaps, olds = (lot.parts["valve"].values * 1000).round()
    row = [len(gaps), sum(purchase.quantity for purchase in picks.buy["shim"]), picks.moves, f"{seconds:.2f}"]
    if count > largest_assignment:
        return [*row, "-", "-", "-"]
    start = time.process_time()
    reference = by_assignment(gaps + olds, olds, (np.array(study.catalogues["shim"].sizes) * 1000).round())
    return [*row, *reference, f"{time.process_time() - start:.2f}"]


def main() -> None:
    given = parser(__doc__, "stock").parse_args()
    count = 2_000 if given.quick else 100_000
    with tempfile.TemporaryDirectory() as folder:
        times, served = stock_rows(count, Path(folder))
    publish(given.out / "stock_time.md", [f"{count:,} assemblies, 200 sizes", "median seconds", "ratio"], times)
    publish(given.out / "stock_served.md", ["sizes", "served by `stock`", "by the greedy rule"], served)
    header = ["valves", "bought", "moved", "CPU seconds", "assignment: bought", "moved", "CPU seconds"]
    counts = (16, 200) if given.quick else (16, 1_000, 4_000, 100_000)
    publish(given.out / "shims.md", header, [match_row(valves, 4_000) for valves in counts])


if __name__ == "__main__":
    main()
