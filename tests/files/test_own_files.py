"""Leftovers and rejects read back as the same parts, whatever the study calls its columns."""

import random

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.files.sheets.bench import picks_sheets
from selective_assembly.files.sheets.sheet import to_csv
from tests.files.samples import by_id, read, read_quietly, write
from tests.support import study_of

pytestmark = pytest.mark.usefixtures("folder")

COMPONENTS = ("bore", "pin", "plate", "value", "id", "D", "d", "total", "roller_a", "rollera")
KEYS = ("x", "y", "d", "od", "OD", "bore", "value", "nominal", "dimension", "mean")
COLUMNS = (*COMPONENTS, *KEYS, "X", "Y", "Bore", "ID", "component", "bore.x", "1", ["bore", "x"], ["pin", "#2"])
ID_STYLES = (
    lambda number: str(number + 1),
    lambda number: f"{number // 4 + 1}.{number % 4 + 1}",
    lambda number: "NRSABCDEFGHI"[number],
    lambda number: f"file:{number}",
    lambda number: ["=1", "Mean", "max 2", "007", "id", "spare", "-", "Total", "n", "high", "S/N: 4", "a, b"][number],
)


def random_component(generator):
    def dimension():
        source = generator.choice([{}, {"column": generator.choice(COLUMNS)}, {"repeats": generator.sample(KEYS, 2)}])
        return source | {"nominal": 10, "tolerance": 0.015}

    if not (keys := generator.sample(KEYS, generator.choice([0, 0, 1, 2, 3]))):
        return dimension()
    dimensions = {key: dimension() for key in keys}
    if generator.random() < 0.3:
        dimensions["kind"] = {"column": generator.choice(COLUMNS), "values": {"tight": 1, "+A": 2, "max": 3}}
    return {"sort_by": keys[0], "dimensions": dimensions}


def random_lot(seed):
    generator, sizes = random.Random(seed), np.random.default_rng(seed)
    components = {name: random_component(generator) for name in generator.sample(COMPONENTS, generator.randint(2, 3))}
    first, second, *_ = (
        f"{name}.{keys['sort_by']}" if "sort_by" in keys else name for name, keys in components.items()
    )
    study = study_of(f"{first} - {second}", components, lower=0.008, upper=0.012)
    readings = {
        dimension.label: sizes.integers(1, 4, 12) if dimension.values else sizes.normal(10, 0.01, 12).round(3)
        for component in study.components
        for dimension in component.dimensions
    }
    ids = {name: list(map(generator.choice(ID_STYLES), range(12))) for name in components}
    return study, sa.Lot.from_arrays(study, readings, ids)


def contents(*groups):
    """Each part's readings, by its component and its id."""
    return {
        (name, key): sizes
        for group in groups
        for name, parts in group.items()
        for key, sizes in zip(parts.ids, parts.values.T.tolist(), strict=True)
    }


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [range(40), range(40, 80)])
def test_leftovers_and_rejects_read_back_equal(seeds):
    checked = 0
    for seed in seeds:
        study, lot = random_lot(seed)
        if not all(lot.counts.values()):
            continue
        picks = sa.match_parts(study, lot, count=1)
        sheets = picks_sheets(study, lot, picks)
        for name, written in (("leftovers", picks.leftovers), ("rejects", lot.rejects)):
            if all(map(len, written.values())):
                again = read_quietly(study, write(f"{name}.csv", to_csv(sheets[name])))
                assert contents(again.parts, again.rejects) == contents(written), (seed, name)
                checked += 1
    assert checked > len(seeds)


def test_a_gauges_file_in_our_layout_still_goes_by_the_columns():
    dimensions = {"x": {"column": "Y"}, "y": {"column": "X"}}
    study = study_of("bore.x", {"bore": {"sort_by": "x", "dimensions": dimensions}}, lower=0)
    assert by_id(read("component,id,dimension,value\nbore,1,X,5.1\nbore,1,Y,12.1\n", study)) == {"1": 12.1}
