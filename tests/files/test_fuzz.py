"""Damaged input is read or refused with an InputError, never anything else. FUZZ_ROUNDS=20000 runs longer."""

import os
import random
import warnings
from contextlib import suppress
from pathlib import Path

import pytest

import selective_assembly as sa
from selective_assembly.built_in import built_in_text
from selective_assembly.files.parts.inspection import inspect_files
from selective_assembly.files.parts.options import ReadOptions
from tests.files import samples
from tests.support import study_of

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 100))
STORED = Path(__file__).parent / "format_1"
PIECES = [
    *"\"',;\t\n\r .-=[]{}()*/#\\0159eµ\0",
    "**",
    "nan",
    "1e999",
    "-1",
    "null",
    "true",
    "9" * 400,
    "sep=",
    "hole",
    "id",
    *"<>&\x0f\x14K",
    "Nominal",
]
HOLE_SHAFT = sa.load_study(STORED / "study.toml")


def read_formula(path):
    study = study_of(path.read_text("utf-8", "replace"), "ab", lower=0, upper=2)
    sa.plan_bins(study, sa.Lot.from_arrays(study, {"a": [1, 2], "b": [0, 3]}), 1)


def read_plan(path):
    sa.apply_plan(HOLE_SHAFT, sa.simulate_lot(HOLE_SHAFT, 6), sa.load_plan(path))


def read_parts(path):
    sa.read_lot(HOLE_SHAFT, path)


def read_bore(column):
    """With a study, and without one as `inspect` does."""

    def read(path):
        with suppress(sa.InputError):
            inspect_files([str(path)], ReadOptions())
        sa.read_lot(samples.bore_study(column), {"bore": path})

    return read


def read_zipped(workbook, member):
    """The damage is to one member, or else the zip's checksums would catch nearly all of it."""
    members = samples.members_of(workbook)

    def read(path):
        path.write_bytes(samples.archive(members | {member: path.read_bytes()}))
        sa.read_lot(samples.STUDY, path)

    return read, members[member]


ROWS = [["id", "bore", "pin"], ["A1", 10.02, 9.98], ["A2", 10.5, 9.9]]
READERS = {
    "formula": (read_formula, b"sqrt(a**2 + 1) / max(b, 2.5) - 1"),
    "study": (lambda path: sa.simulate_lot(sa.load_study(path), 5), built_in_text("piston").encode()),
    "long parts": (read_parts, b'component,id,value\nhole,"A 1",35.001\nhole,2,35.002\nshaft,1,34.99\n'),
    "wide parts": (read_parts, b"Lot 7\nid;hole (mm);shaft\n1;35,001;34,99\n2;35,002;\n"),
    "spaced parts": (read_parts, b"hole    shaft\n35.001  34.99\n35.002  34.98\n"),
    "rows of limits": (
        read_bore("bore"),
        b"Serial,bore,,Tag,pin\nNominal,12,,,9\nUnit,mm\nA1,12.01,,B1,9.1\nA2,12,,B2,9\n",
    ),
    "axes": (read_bore(["C1", "D"]), b"Serial,S1\nFeature,Axis,Nominal,Meas\nC1,X,0,0.004\n,D,12,12.011\n"),
    "report": (read_bore(["HOLE1", "DIAMETER"]), samples.REPORT.encode()),
    "Q-DAS": (read_bore("Bore"), samples.QDAS.encode()),
    "keyed Q-DAS": (
        read_bore("a"),
        b"K0100 2\nK2002/1 a\nK2002/2 b\nK0001/1 1.5\nK0014/1 A\nK0001/2 2\nK0001/1 1.6\nK0002/1/2 0\n",
    ),
    "QIF": (read_bore(["HOLE1", "DIA"]), samples.qif().encode()),
    "Calypso": (read_bore("Bore_X"), samples.CALYPSO.format(part=1, size=12.011).encode()),
    "PC-DMIS": (read_bore(["LOC1", "D"]), samples.PCDMIS.format(part="S1", size=12.011).encode()),
    "xlsx": read_zipped(samples.xlsx(Parts=ROWS), "xl/worksheets/sheet2.xml"),
    "ods": read_zipped(samples.ods(ROWS), "content.xml"),
    "xls": (read_bore("bore"), samples.XLS),
    "plan": (read_plan, (STORED / "plan.json").read_bytes()),
}


def damaged(data, generator):
    for _ in range(generator.randint(1, 3)):
        start, other = generator.randrange(len(data) + 1), generator.randrange(len(data) + 1)
        piece = generator.choice(
            [generator.choice(PIECES).encode()] * 3 + [data[other : other + 9], generator.randbytes(1), b""]
        )
        data = data[:start] + piece + data[start + generator.choice([0, 0, 1, 1, 8]) :]
    return data


@pytest.mark.slow
@pytest.mark.parametrize("name", READERS)
def test_damage(name, tmp_path):
    (reader, sample), generator, path = READERS[name], random.Random(1), tmp_path / "input"
    refused = 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(sample, generator))
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                reader(path)
        except sa.InputError:
            refused += 1
    assert 0 < refused < ROUNDS
