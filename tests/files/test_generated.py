"""Properties of reading, on seeded tables whose truth is known."""

import random
import re
from itertools import pairwise

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.files.parts.inspection import inspect_files
from selective_assembly.files.parts.options import ReadOptions
from tests.files.awkward import KINDS, awkward_sample_of
from tests.files.generated import sample_of, with_side_column
from tests.files.samples import read, write
from tests.support import study_of

pytestmark = pytest.mark.usefixtures("folder")

SEEDS = [range(60), range(60, 120)]


def lot_of(sample, **options):
    return read(sample.text, sa.Study.from_mapping(sample.study), **options)


def parts_in(lot):
    return {name: (list(parts.ids), parts.readings.tolist()) for name, parts in lot.parts.items()}


@pytest.mark.slow
@pytest.mark.parametrize("seeds", SEEDS)
def test_a_table_gives_its_parts_and_its_rows_add_up(seeds):
    for sample in map(sample_of, seeds):
        lot = lot_of(sample)
        assert sample.is_read_as(parts_in(lot)), sample.text
        if sample.layout != "transposed":
            total, *shares = map(int, re.findall(r"\d+", lot.sources[-1]))
            assert total == sum(shares) == sum(map(any, sample.rows[sample.header + 1 :])), sample.text
            assert shares[0] + shares[1] == len(sample.parts), sample.text


@pytest.mark.slow
@pytest.mark.parametrize("seeds", SEEDS)
def test_a_side_column_never_changes_the_parts_unless_it_warns(seeds):
    for seed in seeds:
        sample = sample_of(1000 + seed)
        wider = with_side_column(sample, random.Random(seed))
        before, after = lot_of(sample), lot_of(wider)
        assert parts_in(after) == parts_in(before) or set(after.notes) - set(before.notes), wider.text


@pytest.mark.slow
@pytest.mark.parametrize("seeds", SEEDS)
def test_inspect_shows_what_a_study_gets(seeds):
    for sample in map(sample_of, seeds):
        inspection = inspect_files([write("parts.csv", sample.text)], ReadOptions())
        missing = [text for flag, text in pairwise(inspection.needs) if flag == "--missing"]
        for reading in inspection.readings:
            lot = read(
                sample.text, study_of("one", {"one": {"column": list(reading.column)}}, lower=0), missing=missing
            )
            assert np.array_equal(lot.parts["one"].readings, reading.values), (reading.column, sample.text)


def test_the_options_give_the_same_parts_as_a_right_guess():
    for sample in map(sample_of, range(80)):
        rows = f"{sample.parts[0] + 1}-{sample.parts[-1] + 1}"
        layout = sample.layout.replace("side by side", "wide")
        lot = lot_of(sample, header_row=sample.header + 1, rows=rows, layout=layout)
        assert sample.is_read_as(parts_in(lot)), sample.text


@pytest.mark.slow
@pytest.mark.parametrize("kind", range(len(KINDS)), ids=[kind.__name__ for kind in KINDS])
def test_an_awkward_table_gives_its_parts(kind):
    for sample in map(awkward_sample_of, range(kind, 60 * len(KINDS), len(KINDS))):
        assert sample.is_read_as(parts_in(lot_of(sample))), sample.text


def test_lines_outside_the_rows_play_no_part():
    junk = ['a 12" gauge was used', "1,2,3,4,5,6,7,8,9;1;2;3;4;5;6;7;8;9", "bore pin Diameter Length", "99"]
    for sample in (sample for sample in map(sample_of, range(120)) if sample.layout != "transposed"):
        lines = sample.text.splitlines()
        first, middle, last = sample.parts[0], sample.parts[len(sample.parts) // 2], sample.parts[-1]
        text = "\n".join([*lines[:middle], *junk, *lines[middle:], *junk])
        rows = f"{first + 1}-{middle},{middle + len(junk) + 1}-{last + len(junk) + 1}"
        lot = read(text, sa.Study.from_mapping(sample.study), header_row=sample.header + 1, rows=rows)
        assert sample.is_read_as(parts_in(lot)), text
