"""Choose the method that suits a lot, and run it."""

import math

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.matching.bound import upper_bound
from selective_assembly.matching.enumeration import Enumeration
from selective_assembly.matching.exchange import Exchange
from selective_assembly.matching.pairs import MAX_DENSE, most_pairs, nearest_pairs
from selective_assembly.matching.rearrangement import Rearrangement, neighbouring_sets, single_parts
from selective_assembly.matching.supply import Supply
from selective_assembly.scoring.conditions import Condition

_SLICE = 8_000  # rows; slices of a large lot fit the processor's cache, and make the time linear


def search(supply: Supply, seed: int, time_limit: float) -> tuple[Array, int]:
    """Good rows, and a proven bound on how many any matching has."""
    generator = np.random.default_rng(seed)
    rows = np.empty((0, len(supply.places)), dtype=int)
    if len(supply.places) == 1:
        rows = np.flatnonzero(supply.acceptance.passes(supply.values))[:, None]
        return rows, len(rows)
    if supply.places == (0, 1):
        if math.prod(supply.counts) <= MAX_DENSE:
            rows = nearest_pairs(supply)
            return rows, len(rows)
        rows, proven = most_pairs(supply)
        if proven:
            return _nearest(supply, rows, generator), len(rows)
    bound = upper_bound(supply)
    rows = max(rows, _first_rows(supply, bound, generator), key=len)
    if len(rows) < bound:
        rows = Exchange(supply, supply.completed(rows), generator).most(bound)
    deadline = Deadline.after(time_limit)
    enumeration = Enumeration.of(supply)
    if enumeration and len(rows) < bound:
        rows, limit = enumeration.most(rows, deadline)
        bound = min(bound, limit)
    rows = _nearest(supply, rows, generator)
    return enumeration.nearest(rows, deadline) if enumeration else rows, bound


def _first_rows(supply: Supply, bound: int, generator: np.random.Generator) -> Array:
    """Rearrange for each characteristic and each way of pooling; go on with the one that does best."""
    slices = _slices(supply, generator)
    first = _slice_of(supply, slices[0])
    poolings = [single_parts] + [neighbouring_sets] * (len(supply.places) > len(supply.counts))
    trials = []
    for pooling in poolings:
        for index in range(len(supply.study.characteristics)):
            rows = Rearrangement(first, pooling(first), index, generator).most_rows(bound // len(slices))
            trials.append((int(first.good(rows).sum()), rows, pooling, index))
    good, rows, pooling, index = max(trials, key=lambda trial: trial[0])
    alike = supply.completed(np.empty((0, len(supply.places)), dtype=int))
    if supply.good(alike).sum() > good * len(slices):
        return alike[supply.good(alike)]
    found = [_in_whole(supply, slices[0], rows)]
    for chosen in slices[1:]:
        own = _slice_of(supply, chosen)
        more = Rearrangement(own, pooling(own), index, generator).most_rows(len(rows) - 2, upwards=False)
        found.append(_in_whole(supply, chosen, more))
    rows = np.vstack(found)
    if len(supply.study.characteristics) > 1:
        # Rows that meet one characteristic are worth keeping together while the others are seen to.
        return Exchange(supply, supply.completed(rows), generator).most(bound)
    return rows


def _nearest(supply: Supply, rows: Array, generator: np.random.Generator) -> Array:
    """As many good rows, nearer their targets."""
    if not len(rows):
        return rows
    only, *others = supply.study.characteristics
    if not others and only.target is not None:
        rearrangement = Rearrangement(supply, single_parts(supply), 0, generator)
        aim = rearrangement.aim_of(Condition(only.formula, only.target, only.target))
        if (
            len(supply.places) == 2
            or len(rows) <= _SLICE
            or abs(aim - rearrangement.middle) > rearrangement.deviation / 10
        ):
            fitted = rearrangement.fit(len(rows), aim)
            if supply.good(fitted).all():
                rows = min(rows, fitted, key=lambda each: supply.distance(supply.assemblies(each)).sum())
    return Exchange(supply, rows, generator).nearest()


def _slices(supply: Supply, generator: np.random.Generator) -> list[list[Array]]:
    """Small lots that are each distributed as the whole is: for each, every component's part indices."""
    count = max(supply.possible // _SLICE, 1)
    dealt = []
    for size, places in zip(supply.counts, supply.places_of, strict=True):
        # Runs of per_assembly neighbours stay together, and each round of the deal starts at a random slice.
        rounds = -(-size // (count * len(places)))
        turns = (np.arange(count)[:, None] + generator.integers(count, size=rounds)) % count + count * np.arange(rounds)
        parts = (turns[:, :, None] * len(places) + np.arange(len(places))).reshape(count, -1)
        dealt.append([own[own < size] for own in parts])
    return [list(each) for each in zip(*dealt, strict=True)]


def _slice_of(supply: Supply, chosen: list[Array]) -> Supply:
    return Supply(
        supply.acceptance, [values.take(own, axis=1) for values, own in zip(supply.values, chosen, strict=True)]
    )


def _in_whole(supply: Supply, chosen: list[Array], rows: Array) -> Array:
    return np.stack([chosen[index][own] for index, own in zip(supply.places, rows.T, strict=True)], axis=1)
