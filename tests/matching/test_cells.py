"""Large lots under several tight limits."""

import numpy as np
import pytest

import selective_assembly as sa
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance
from selective_assembly.matching.methods.lookup import by_lookup
from selective_assembly.scoring.acceptance import Acceptance


@pytest.mark.slow
@pytest.mark.parametrize("per_assembly", [1, 2])
@pytest.mark.parametrize("decimals", [2, 6])
def test_a_shuffled_lot_of_good_assemblies_is_mostly_put_together_again(per_assembly, decimals):
    """Chance makes one assembly in some 3,000 good. The lot also has spare pins."""
    generator = np.random.default_rng(0)
    pins = generator.normal(size=(2, per_assembly, 3_300)).round(decimals)
    rings = generator.normal(size=(2, 3_000)).round(decimals)
    cases = pins[..., :3_000].sum(axis=1) + rings
    dimensions = {"sort_by": "x", "dimensions": {"x": {}, "y": {}}}
    study = sa.Study.from_mapping(
        {
            "components": {"case": dimensions, "ring": dimensions, "pin": dimensions | {"per_assembly": per_assembly}},
            "characteristics": {
                axis: {"formula": f"case.{axis} - ring.{axis} - sum(pin.{axis})", "target": 0, "tolerance": 0.05}
                for axis in "xy"
            },
        }
    )
    values = [generator.permutation(parts, axis=1) for parts in (cases, rings, pins.reshape(2, -1))]
    supply = Instance(Acceptance(study, [values[index][:, :256] for index in study.places]), values)
    rows = by_lookup(supply, 3_000, Budget.of(30, 1))
    assert len(rows) > 2_400
    assert [len(np.unique(rows[:, places])) for places in supply.places_of] == [len(rows)] * 2 + [
        per_assembly * len(rows)
    ]
    misses = values[0][:, rows[:, 0]] - values[1][:, rows[:, 1]] - values[2][:, rows[:, 2:]].sum(axis=2)
    assert np.abs(misses).max() <= 0.05 + 1e-12
