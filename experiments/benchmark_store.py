"""What a store of 10,000 runs adds to the time of one more seed."""

import time
from tempfile import TemporaryDirectory

from common import parser, publish

from selective_assembly.benchmarking import compare, suite


def main() -> None:
    given = parser(__doc__, "benchmark_store").parse_args()
    cases, seeds = (suite("taillard")[:2], 2) if given.quick else (suite("taillard"), 100)
    algorithms = ["hs", "ga"]

    def seconds(seeds: list[int], store: str | None, jobs: int = 1) -> float:
        start = time.perf_counter()
        compare(cases, algorithms, seeds, budget=300, store=store, n_jobs=jobs)
        return time.perf_counter() - start

    with TemporaryDirectory() as store:
        seconds(list(range(seeds)), store, given.jobs)
        alone, grown = seconds([seeds], None), seconds(list(range(seeds + 1)), store)
    row = (f"{len(cases) * len(algorithms) * seeds:,}", f"{alone:.1f}", f"{grown:.1f}", f"{grown - alone:.1f}")
    publish(given.out / "store.md", ["Stored runs", "The new runs alone, s", "With the store, s", "Added, s"], [row])


if __name__ == "__main__":
    main()
