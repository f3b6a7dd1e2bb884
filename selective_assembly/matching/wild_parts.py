"""Keep parts with wild readings out of the searches' way. Whether one is used still rests on its assembly alone."""

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.instance import Instance, ascending_order
from selective_assembly.model.lot import Parts
from selective_assembly.model.outliers import is_wild
from selective_assembly.model.study import places_of
from selective_assembly.scoring.acceptance import Acceptance, ranges_of


def candidate_orders(acceptance: Acceptance, usable: list[Parts]) -> list[Array]:
    """Each component's parts in an instance's order, less the wild ones that are proven to be in no good assembly."""
    study = acceptance.study
    orders = []
    for component, parts in enumerate(usable):
        order = ascending_order(parts.values, parts.sort_index)
        wild = np.flatnonzero(parts.wild.any(axis=0))
        if len(wild):
            hopeless = wild[~_may_fit(acceptance, component, parts.values[:, wild])]
            # An instance must hold the parts of one assembly, even if they are all hopeless.
            spare = len(parts) - study.components[component].per_assembly
            order = order[~np.isin(order, hopeless[:spare])]
        orders.append(order)
    return orders


def _may_fit(acceptance: Acceptance, component: int, readings: Array) -> Array:
    hopeful = np.zeros(readings.shape[1], dtype=bool)
    for place in places_of(acceptance.study, component):
        lows, highs = ([ends[:, end] for ends in acceptance.ranges] for end in (0, 1))
        lows[place] = highs[place] = readings
        hopeful |= acceptance.may_pass(lows, highs)
    return hopeful


def ordinary_parts(instance: Instance) -> list[Array]:
    """For each component, the parts with no wild reading."""
    return [np.flatnonzero(~np.any([is_wild(readings) for readings in values], axis=0)) for values in instance.values]


def instance_of(acceptance: Acceptance, values: list[Array], count: int | None) -> Instance:
    """Make the instance of these parts, with rounding errors bounded for them alone."""
    ranges = ranges_of([values[component] for component in acceptance.study.places])
    return Instance(Acceptance(acceptance.study, acceptance.typical, ranges), values, count)
