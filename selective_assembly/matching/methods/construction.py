"""Construction: a first matching, in time that grows in step with the lot."""

import math

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.matching.budget import Budget
from selective_assembly.matching.instance import Instance, PartRows
from selective_assembly.matching.methods.lookup import by_lookup
from selective_assembly.matching.methods.rearrangement import Rearrangement, neighbouring_sets, single_parts
from selective_assembly.matching.methods.reassignment import Reassignment
from selective_assembly.matching.methods.runs import rows_of_runs
from selective_assembly.scoring.deviation import target_scales

SLICE = 8_000  # rows; slices of a large lot fit the processor's cache, and make the time linear


def construct(instance: Instance, bound: int, budget: Budget) -> PartRows:
    """Good rows, up to ``bound``: like with like, by look-up, or large with small, whichever makes most."""
    alike = max(instance.good_rows(instance.completed(instance.no_rows)), rows_of_runs(instance), key=len)
    if budget.deadline.passed or (len(alike) >= bound and not target_scales(instance.study)):
        return alike
    alike = max(alike, by_lookup(instance, bound, budget.portion(3 / 4)), key=len)
    # Of as many rows, rearranged ones are nearer their targets.
    return max(_rearranged(instance, bound, len(alike), budget), alike, key=len)


def _rearranged(instance: Instance, bound: int, to_beat: int, budget: Budget) -> PartRows:
    """Rearrange one slice for each characteristic and each way of pooling; go on with the one that does best."""
    slices = _slices(instance, budget.generator)
    count = None if instance.wanted == instance.possible else math.ceil(instance.wanted / len(slices))
    first = instance.part_of(slices[0], count)
    trials = []
    limited = [index for index, condition in enumerate(instance.acceptance.conditions) if condition.limits]
    poolings = [single_parts, neighbouring_sets] if instance.has_sets else [single_parts]
    for pooling in poolings:
        for index in limited or [0]:
            rearrangement = Rearrangement(first, pooling(first), index, budget)
            rows = rearrangement.most_rows(bound // len(slices))
            trials.append((int(first.good(rows).sum()), rows, pooling, index))
            if budget.deadline.passed:
                break
    good, rows, pooling, index = max(trials, key=lambda trial: trial[0])
    if good * len(slices) < to_beat:
        return instance.no_rows
    found = [instance.from_part(slices[0], rows)]
    for chosen in slices[1:]:
        if budget.deadline.passed:
            break
        part = instance.part_of(chosen, count)
        rearrangement = Rearrangement(part, pooling(part), index, budget)
        found.append(instance.from_part(chosen, rearrangement.most_rows(count or len(rows) - 2, upwards=False)))
    if len(instance.study.characteristics) > 1:
        # Rows that meet one characteristic are worth keeping together while the others are seen to.
        return Reassignment(instance, instance.completed(np.vstack(found)), budget).most(bound)
    return np.vstack(found)[:bound]


def _slices(instance: Instance, generator: np.random.Generator) -> list[list[Array]]:
    """Small lots that are each distributed as the whole is: for each, every component's part indices."""
    count = max(instance.wanted // SLICE, 1)
    dealt = []
    for size, places in zip(instance.counts, instance.places_of, strict=True):
        # Runs of per_assembly neighbours stay together, and each round of the deal starts at a random slice.
        rounds = math.ceil(size / (count * len(places)))
        turns = (np.arange(count)[:, None] + generator.integers(count, size=rounds)) % count + count * np.arange(rounds)
        shares = (turns[:, :, None] * len(places) + np.arange(len(places))).reshape(count, -1)
        dealt.append([parts[parts < size] for parts in shares])
    return [list(chosen) for chosen in zip(*dealt, strict=True)]
