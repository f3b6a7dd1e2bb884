"""Damaged input is read or refused with an InputError, never anything else. FUZZ_ROUNDS=20000 runs longer."""

import os
import random
import warnings
from pathlib import Path

import pytest

import selective_assembly as sa
from selective_assembly.built_in import built_in_text
from tests.support import study_of

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 250))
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
]
HOLE_SHAFT = sa.load_study(STORED / "study.toml")


def read_formula(path):
    study = study_of(path.read_text("utf-8", "replace"), "ab", lower=0, upper=2)
    sa.plan_bins(study, sa.Lot.from_arrays(study, {"a": [1, 2], "b": [0, 3]}), 1)


def read_plan(path):
    sa.apply_plan(HOLE_SHAFT, sa.simulate_lot(HOLE_SHAFT, 6), sa.load_plan(path))


def read_parts(path):
    sa.read_lot(HOLE_SHAFT, path)


READERS = {
    "formula": (read_formula, b"sqrt(a**2 + 1) / max(b, 2.5) - 1"),
    "study": (lambda path: sa.simulate_lot(sa.load_study(path), 5), built_in_text("piston").encode()),
    "long parts": (read_parts, b'component,id,value\nhole,"A 1",35.001\nhole,2,35.002\nshaft,1,34.99\n'),
    "wide parts": (read_parts, b"Lot 7\nid;hole (mm);shaft\n1;35,001;34,99\n2;35,002;\n"),
    "spaced parts": (read_parts, b"hole    shaft\n35.001  34.99\n35.002  34.98\n"),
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
