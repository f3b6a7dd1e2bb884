"""Improve plans by linear assignment: cut the axes in two, hold each side's rows together, and pair the sides anew."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.optimize import linear_sum_assignment

from selective_assembly.arrays import Array, Plans
from selective_assembly.assignment.costs import Costs

# (plans, which axes move) -> for each row, the row whose moved indices it takes; and which plans that improves
Step: TypeAlias = Callable[[Plans, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class DescentSettings:
    """What a descent tries, and in what portions."""

    max_cuts: int = 15  # all cuts up to five axes; beyond, each single axis and so many random cuts
    max_cycles: int = 8  # through the cuts; a range's steps can go round in circles
    batch_entries: int = 2**17  # of the matrices made at once, so that they stay in the processor's cache
    rewards: tuple[float, ...] = (0.1, 0.4, 1.6, 6.4, 1e6)  # for a unit made, beside a unit's typical cost


SETTINGS = DescentSettings()


def cuts_of(axes: int, generator: np.random.Generator) -> Array:
    """The ways to cut the axes in two, as cut by axis: True where an axis moves.

    The even cuts gain most and come first; otherwise the order is random.
    """
    if 2 ** (axes - 1) - 1 <= SETTINGS.max_cuts:
        cuts = (np.arange(1, 2 ** (axes - 1))[:, None] >> np.arange(axes)) % 2 == 1
    else:
        halves = generator.permuted(np.tile(np.arange(axes), (SETTINGS.max_cuts, 1)), axis=1)
        cuts = np.vstack([np.eye(axes, dtype=bool), halves < generator.integers(2, axes // 2 + 1, (len(halves), 1))])
    cuts = generator.permutation(cuts)
    return cuts[np.argsort(np.isin(cuts.sum(axis=1), (1, axes - 1)), kind="stable")]


def descend(plans: Plans, step: Step, generator: np.random.Generator, allow: Callable[[int], int]) -> Plans:
    """Improve the plans by a step on each cut in turn, until no cut improves them.

    ``allow`` is told how many plans would take a step, and returns how many may.
    """
    return descend_along(plans, step, cuts_of(plans.shape[2], generator), allow)


def descend_along(plans: Plans, step: Step, cuts: Array, allow: Callable[[int], int], turns: int = 0) -> Plans:
    """Descend on the given cuts alone, and for so many steps at most if ``turns`` is given."""
    plans = plans.copy()
    batch = max(SETTINGS.batch_entries // plans.shape[1] ** 2, 1)
    active = np.arange(len(plans))
    tried = np.zeros(len(plans), dtype=int)  # for each active plan, the cuts since it last improved
    for turn in range(turns or SETTINGS.max_cycles * len(cuts)):
        moved = cuts[turn % len(cuts)]
        for start in range(0, len(active), batch):
            chosen = active[start : start + batch]
            if not (chosen := chosen[: allow(len(chosen))]).size:
                return plans
            before = plans.take(chosen, axis=0)
            partners, improved = step(before, moved)
            sources = partners + np.arange(0, partners.size, partners.shape[1])[:, None]
            before[:, :, moved] = before.reshape(partners.size, -1).take(sources, axis=0)[:, :, moved]
            plans[chosen] = before
            tried[start : start + len(chosen)][improved] = 0
        tried += 1
        going_on = tried < len(cuts)
        active, tried = active[going_on], tried[going_on]
        if not active.size:
            break
    return plans


def pair_sides(matrices: Array) -> tuple[Array, Array]:
    """Solve a linear assignment for each of these matrices of costs, whose diagonals are the present plans."""
    partners = np.concatenate([pairs[1] for pairs in map(linear_sum_assignment, matrices)]).reshape(matrices.shape[:2])
    return partners, _gains(matrices, partners)


def step_on(costs: Costs) -> Step:
    def step(plans: Plans, moved: Array) -> tuple[Array, Array]:
        if not costs.constrained:
            return pair_sides(costs.step_costs(plans, moved))
        pairings = costs.pairings(plans, moved)
        return _pair_enough(costs.rule.step_costs(pairings), pairings.quantities, costs.needed)

    return step


def levelling_step_on(costs: Costs) -> Step:
    """A step on the cubes of the costs above their least, which prefers two poor rows to one very bad one."""

    def step(plans: Plans, moved: Array) -> tuple[Array, Array]:
        matrices = costs.step_costs(plans, moved)
        above = (matrices - matrices.min()) / (np.ptp(matrices) or 1.0)
        return pair_sides(above * above * above)

    return step


def _pair_enough(matrices: Array, quantities: Array, needed: int) -> tuple[Array, Array]:
    """Where the best pairing makes too few units, reward each unit more and more."""
    partners, _ = pair_sides(matrices)
    unit = np.abs(matrices).diagonal(axis1=1, axis2=2).sum(axis=1) / needed + 1e-9 * np.abs(matrices).max() + 1e-300
    for reward in SETTINGS.rewards:
        if (short := _chosen(quantities, partners).sum(axis=1) < needed).any():
            partners[short], _ = pair_sides(matrices[short] - reward * unit[short, None, None] * quantities[short])
    before, after = quantities.diagonal(axis1=1, axis2=2).sum(axis=1), _chosen(quantities, partners).sum(axis=1)
    improved = np.where(before < needed, after > before, (after >= needed) & _gains(matrices, partners))
    return np.where(improved[:, None], partners, np.arange(partners.shape[1])), improved


def _chosen(matrices: Array, partners: Array) -> Array:
    return matrices.take(np.arange(0, matrices.size, partners.shape[1]).reshape(partners.shape) + partners)


def _gains(matrices: Array, partners: Array) -> Array:
    before = matrices.diagonal(axis1=1, axis2=2)
    gains: Array = np.einsum("pr->p", before - _chosen(matrices, partners) - 1e-13 * np.abs(before)) > 0
    return gains


def random_plans(count: int, size: int, axes: int, generator: np.random.Generator) -> Plans:
    return generator.random((count, size, axes)).argsort(axis=1)


def shuffle_rows(plans: Plans, count: int, generator: np.random.Generator) -> Plans:
    """Copies in which ``count`` random rows have exchanged their indices at random, on every axis."""
    number, size, axes = plans.shape
    rows = generator.random((number, size)).argsort(axis=1)[:, :count]
    sources = generator.random((number, rows.shape[1], axes)).argsort(axis=1)
    plan, axis = np.arange(number)[:, None, None], np.arange(axes)
    shuffled = plans.copy()
    shuffled[plan, rows[:, :, None], axis] = plans[plan, rows[plan, sources], axis]
    return shuffled
