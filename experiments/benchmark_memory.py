"""Each command's peak memory, against that of the library call that does its work. Both count the interpreter."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import parser, publish

FIT = """
[components.bore]
sort_by = "d"
dimensions.d = { column = "Bore" }
dimensions.least = { column = "Fit", values = { A = 0.005, B = 0.02 } }
[components.pin]
column = "Pin"
[characteristics.play]
formula = "bore.d - pin"
lower = "bore.least"
upper = "bore.least + 0.005"
"""
CLUTCH = "study = sa.load_study('clutch').with_tolerance(0.5); lot = sa.simulate_lot(study, {size}); "
READ = "study = sa.load_study('fit.toml'); lot = sa.read_lot(study, 'parts.csv'); "


def built_in(name: str, size: int) -> str:
    return f"study = sa.load_study('{name}'); lot = sa.simulate_lot(study, {size}); "


def jobs(parts: int) -> Iterator[tuple[str, str]]:
    """A command, and the same work in Python. ``apply`` takes the plan that is made just before it."""
    clutch = CLUTCH.format(size=parts)
    yield "inspect parts.csv", READ
    yield "init --from parts.csv", READ
    yield f"simulate clutch --size {parts}", clutch
    yield "plan stack", built_in("stack", 1000) + "sa.plan_bins(study, lot)"
    yield f"plan clutch --tolerance 0.5 --size {parts}", clutch + "sa.plan_bins(study, lot)"
    yield (
        f"apply clutch --tolerance 0.5 --size {parts} --plan plan/plan.json",
        clutch + "sa.apply_plan(study, lot, sa.load_plan('plan/plan.json'))",
    )
    yield "match fit.toml --parts parts.csv", READ + "sa.match_parts(study, lot)"
    yield f"match clutch --tolerance 0.5 --size {parts}", clutch + "sa.match_parts(study, lot)"
    yield "match rotor", built_in("rotor", 1000) + "sa.match_parts(study, lot)"
    yield "match battery-pack --size 14", built_in("battery-pack", 14) + "sa.match_parts(study, lot)"
    yield f"match valve-shims --size {parts}", built_in("valve-shims", parts) + "sa.match_parts(study, lot)"
    yield (
        f"stock valve-shims --size {parts}",
        built_in("valve-shims", parts) + "sa.choose_sizes(study, lot, 'shim', range(1, 13))",
    )
    yield "processes clutch", "sa.choose_processes(sa.load_study('clutch'))"
    yield "design piston --jobs 1", "sa.design_line(sa.load_study('piston'), range(3, 10))"
    yield "chart main-bearing --choose shell", "sa.select_fit_chart(sa.load_study('main-bearing'), 'shell')"
    yield (
        "compare clutch --tolerance 0.5 --bins 7 --jobs 1",
        CLUTCH.format(size=1000) + "from selective_assembly import benchmarking as b; "
        "b.analyse(b.compare(b.study_cases(study, lot, [7]), n_jobs=1))",
    )


def peak_megabytes(folder: Path, *arguments: str) -> float:
    with subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"This failed: {' '.join(arguments)}")
    return usage.ru_maxrss / 1024


def write_inputs(folder: Path, parts: int) -> None:
    generator = np.random.default_rng(1)
    with (folder / "parts.csv").open("w") as file:
        file.write("id,Fit,Bore,Pin\n")
        for number in range(parts):
            bore, pin = generator.normal([12.025, 12], 0.005)
            file.write(f"S{number},{'AB'[generator.integers(2)]},{bore:.3f},{pin:.3f}\n")
    (folder / "fit.toml").write_text(FIT)


def main() -> None:
    options = parser(__doc__, "memory").parse_args()
    parts, rows = 100 if options.quick else 100_000, []
    with TemporaryDirectory() as name:
        write_inputs(folder := Path(name), parts)
        for command, call in list(jobs(parts))[: 2 if options.quick else None]:
            words = command.split()
            out = [] if words[0] == "inspect" else ["--out", words[0]]
            whole = peak_megabytes(folder, "-m", "selective_assembly", *words, *out)
            library = peak_megabytes(folder, "-c", f"import selective_assembly as sa; {call}")
            rows.append((f"`{command}`", f"{whole:.0f}", f"{library:.0f}", f"{whole / library:.1f}"))
    publish(options.out / "memory.md", ["Command, with `--out`", "MB", "Its library call, MB", "Ratio"], rows)


if __name__ == "__main__":
    main()
