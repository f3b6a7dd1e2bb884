"""How fast parts files are read, and how the cost grows. Times are CPU times, and each figure is a ratio."""

import csv
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
from common import parser, publish

import selective_assembly as sa

Rows = Iterator[tuple[str, str]]
Job = Callable[[], object]

NAMES = ("hub", "roller_a", "roller_b", "cage")
STUDY = sa.Study.from_mapping(
    {
        "components": {name: {} for name in NAMES},
        "characteristics": {"length": {"formula": " + ".join(NAMES), "lower": 0}},
    }
)


def sizes(parts: int) -> list[list[str]]:
    """A row for each part of each component, as a gauge would write them."""
    values = np.random.default_rng(1).normal([55.29, 22.86, 22.86, 101.69], 0.02, (parts, len(NAMES)))
    return [[f"{value:.4f}" for value in row] for row in values.tolist()]


def write_long(path: Path, parts: int) -> Path:
    lines = (
        f"{name},S{part:07},{size}\n"
        for part, row in enumerate(sizes(parts))
        for name, size in zip(NAMES, row, strict=True)
    )
    path.write_text("component,id,value\n" + "".join(lines))
    return path


def write_wide(path: Path, parts: int) -> Path:
    path.write_text("".join(",".join(row) + "\n" for row in [NAMES, *sizes(parts)]))
    return path


def write_qdas(path: Path, parts: int, *, keyed: bool) -> Path:
    """With an attribute, a time and an id for every part, in either of the format's two ways."""
    stamp = "17.05.2024/05:54:58"
    lines = [f"K0100 {len(NAMES)}", "K1001 clutch", *(f"K2002/{index} {name}" for index, name in enumerate(NAMES, 1))]
    for part, row in enumerate(sizes(parts)):
        if keyed:
            for index, size in enumerate(row, 1):
                lines += [f"K0001/{index} {size}", f"K0004/{index} {stamp}", f"K0014/{index} S{part:07}"]
        else:
            lines += [
                "\x0f".join(f"{size}\x140\x14{stamp}\x14\x14#7\x140\x1449" for size in row),
                f"K0014/0 S{part:07}",
            ]
    path.write_text("\n".join(lines) + "\n", newline="\r\n")
    return path


def write_qif(path: Path, parts: int) -> Path:
    items = "".join(
        f'<DiameterCharacteristicItem id="{item}"><Name>{name}</Name></DiameterCharacteristicItem>'
        for item, name in enumerate(NAMES, 1)
    )
    results = []
    for part, row in enumerate(sizes(parts), 1):
        measurements = "".join(
            f'<DiameterCharacteristicMeasurement id="{10 * part + item}"><Status><CharacteristicStatusEnum>PASS'
            f"</CharacteristicStatusEnum></Status><CharacteristicItemId>{item}</CharacteristicItemId>"
            f"<Value>{size}</Value></DiameterCharacteristicMeasurement>\n"
            for item, size in enumerate(row, 1)
        )
        results.append(
            f'<MeasurementResults id="{10 * part}"><MeasuredCharacteristics>{measurements}</MeasuredCharacteristics>'
            f"<ActualComponentIds><Id>{10 * part + 9}</Id></ActualComponentIds></MeasurementResults>"
            f'<ActualComponent id="{10 * part + 9}"><SerialNumber>S{part}</SerialNumber></ActualComponent>'
        )
    root = '<QIFDocument xmlns="http://qifstandards.org/xsd/qif3">'
    path.write_text(
        f"{root}<Characteristics>{items}</Characteristics><Results>{''.join(results)}</Results></QIFDocument>"
    )
    return path


def write_folder(path: Path, parts: int) -> Path:
    path.mkdir()
    for part, row in enumerate(sizes(parts)):
        lines = "".join(f"{name},D,{size}\n" for name, size in zip(NAMES, row, strict=True))
        (path / f"{part}.csv").write_text(f"Serial Number,S{part}\n\nFeature,Axis,Measured\n{lines}")
    return path


def reading(path: Path, parts: int) -> Job:
    def read() -> None:
        if sa.read_lot(STUDY, path).counts != dict.fromkeys(NAMES, parts):
            raise SystemExit(f"{path.name} was misread.")

    return read


def plain_reading(path: Path, numbers: slice) -> Job:
    def read() -> list[float]:
        with open(path, newline="") as file:
            rows = csv.reader(file)
            next(rows)
            return [float(cell) for row in rows for cell in row[numbers]]

    return read


def seconds(job: Job) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start + 1e-9


def time_ratio(job: Job, against: Job, repeats: int) -> str:
    """Timed in turn, so that a slow spell of the machine falls on both sides."""
    ratios = [seconds(job) / seconds(against) for _ in range(repeats)]
    return f"{median(ratios):.1f} times as long (median of {repeats}; {min(ratios):.1f} to {max(ratios):.1f})"


def peak_bytes(job: Job) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def speeds(folder: Path, rows: int, repeats: int) -> Rows:
    parts = rows // len(NAMES)
    long, wide = write_long(folder / "long.csv", parts), write_wide(folder / "wide.csv", rows)
    for name, path, count, numbers in (("long", long, parts, slice(2, 3)), ("wide", wide, rows, slice(None))):
        ratio = time_ratio(reading(path, count), plain_reading(path, numbers), repeats)
        yield f"{rows:,} rows of {name} CSV, against csv.reader and float", ratio
    for name, keyed in (("a line a part", False), ("a key a value", True)):
        path = write_qdas(folder / "parts.dfq", parts, keyed=keyed)
        ratio = time_ratio(reading(path, parts), reading(long, parts), repeats)
        yield f"{rows:,} readings of Q-DAS, {name}, against the long CSV", ratio


def growth(folder: Path, name: str, write: Callable[[Path, int], Path], parts: int, repeats: int) -> Rows:
    small, large = (reading(write(folder / f"{name} {count}", count), count) for count in (parts, 10 * parts))
    for job in (small, large):  # so that imports and the bounded caches of names count for neither
        job()
    memory = peak_bytes(large) / peak_bytes(small)
    yield (
        f"{10 * parts:,} {name}, against {parts:,}",
        f"{time_ratio(large, small, repeats)}, and {memory:.1f} times the memory",
    )


def main() -> None:
    options = parser(__doc__, "reading").parse_args()
    scale, repeats = (1, 1) if options.quick else (200, 5)
    warnings.simplefilter("error", UserWarning)
    with TemporaryDirectory() as name:
        folder = Path(name)
        rows = [
            *speeds(folder, 5000 * scale, repeats),
            *growth(folder, "files of one part", write_folder, 2 * scale, repeats),
            *growth(folder, "parts in one QIF file", write_qif, 5 * scale, repeats),
        ]
    publish(options.out / "reading.md", ["Measurement", "Result"], rows)


if __name__ == "__main__":
    main()
