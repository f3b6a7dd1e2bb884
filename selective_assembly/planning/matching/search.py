"""Choose the method that suits a lot, and run it."""

import math
import time

import numpy as np

from selective_assembly.model.arrays import Array
from selective_assembly.model.conditions import Condition
from selective_assembly.planning.matching.bound import upper_bound
from selective_assembly.planning.matching.enumeration import Enumeration
from selective_assembly.planning.matching.exchange import Exchange
from selective_assembly.planning.matching.pairs import MAX_DENSE, most_pairs, nearest_pairs
from selective_assembly.planning.matching.rearrangement import Rearrangement, neighbouring_sets, single_parts
from selective_assembly.planning.matching.stock import Stock

_SLICE = 8_000  # rows; slices of a large lot fit the processor's cache, and make the time linear


def search(stock: Stock, seed: int, time_limit: float) -> tuple[Array, int]:
    """Good rows, and a proven bound on how many any matching has."""
    generator = np.random.default_rng(seed)
    rows = np.empty((0, len(stock.places)), dtype=int)
    if len(stock.places) == 1:
        rows = np.flatnonzero(stock.acceptance.passes(stock.values))[:, None]
        return rows, len(rows)
    if stock.places == (0, 1):
        if math.prod(stock.counts) <= MAX_DENSE:
            rows = nearest_pairs(stock)
            return rows, len(rows)
        rows, proven = most_pairs(stock)
        if proven:
            return _nearest(stock, rows, generator), len(rows)
    bound = upper_bound(stock)
    rows = max(rows, _first_rows(stock, bound, generator), key=len)
    if len(rows) < bound:
        rows = Exchange(stock, stock.completed(rows), generator).most(bound)
    deadline = time.monotonic() + time_limit
    enumeration = Enumeration.of(stock)
    if enumeration and len(rows) < bound:
        rows, limit = enumeration.most(rows, deadline)
        bound = min(bound, limit)
    rows = _nearest(stock, rows, generator)
    return enumeration.nearest(rows, deadline) if enumeration else rows, bound


def _first_rows(stock: Stock, bound: int, generator: np.random.Generator) -> Array:
    """Rearrange for each characteristic and each way of pooling; go on with the one that does best."""
    slices = _slices(stock, generator)
    first = _slice_of(stock, slices[0])
    poolings = [single_parts] + [neighbouring_sets] * (len(stock.places) > len(stock.counts))
    trials = []
    for pooling in poolings:
        for index in range(len(stock.study.characteristics)):
            rows = Rearrangement(first, pooling(first), index, generator).most_rows(bound // len(slices))
            trials.append((int(first.good(rows).sum()), rows, pooling, index))
    good, rows, pooling, index = max(trials, key=lambda trial: trial[0])
    alike = stock.completed(np.empty((0, len(stock.places)), dtype=int))
    if stock.good(alike).sum() > good * len(slices):
        return alike[stock.good(alike)]
    found = [_in_whole(stock, slices[0], rows)]
    for chosen in slices[1:]:
        own = _slice_of(stock, chosen)
        more = Rearrangement(own, pooling(own), index, generator).most_rows(len(rows) - 2, upwards=False)
        found.append(_in_whole(stock, chosen, more))
    rows = np.vstack(found)
    if len(stock.study.characteristics) > 1:
        # Rows that meet one characteristic are worth keeping together while the others are seen to.
        return Exchange(stock, stock.completed(rows), generator).most(bound)
    return rows


def _nearest(stock: Stock, rows: Array, generator: np.random.Generator) -> Array:
    """As many good rows, nearer their targets."""
    if not len(rows):
        return rows
    only, *others = stock.study.characteristics
    if not others and only.target is not None:
        rearrangement = Rearrangement(stock, single_parts(stock), 0, generator)
        aim = rearrangement.aim_of(Condition(only.formula, only.target, only.target))
        if (
            len(stock.places) == 2
            or len(rows) <= _SLICE
            or abs(aim - rearrangement.middle) > rearrangement.deviation / 10
        ):
            fitted = rearrangement.fit(len(rows), aim)
            if stock.good(fitted).all():
                rows = min(rows, fitted, key=lambda each: stock.distance(stock.assemblies(each)).sum())
    return Exchange(stock, rows, generator).nearest()


def _slices(stock: Stock, generator: np.random.Generator) -> list[list[Array]]:
    """Small lots that are each distributed as the whole is: for each, every component's part indices."""
    count = max(stock.possible // _SLICE, 1)
    dealt = []
    for size, places in zip(stock.counts, stock.places_of, strict=True):
        # Runs of per_assembly neighbours stay together, and each round of the deal starts at a random slice.
        rounds = -(-size // (count * len(places)))
        turns = (np.arange(count)[:, None] + generator.integers(count, size=rounds)) % count + count * np.arange(rounds)
        parts = (turns[:, :, None] * len(places) + np.arange(len(places))).reshape(count, -1)
        dealt.append([own[own < size] for own in parts])
    return [list(each) for each in zip(*dealt, strict=True)]


def _slice_of(stock: Stock, chosen: list[Array]) -> Stock:
    return Stock(stock.acceptance, [values.take(own, axis=1) for values, own in zip(stock.values, chosen, strict=True)])


def _in_whole(stock: Stock, chosen: list[Array], rows: Array) -> Array:
    return np.stack([chosen[index][own] for index, own in zip(stock.places, rows.T, strict=True)], axis=1)
