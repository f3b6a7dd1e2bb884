"""Keep the best distinct plans, and descend again and again from copies with a few rows shuffled."""

import math
from dataclasses import dataclass

import numpy as np

from selective_assembly.arrays import Plans
from selective_assembly.assignment.costs import Costs
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import cuts_of, descend, shuffle_rows, step_on


@dataclass(frozen=True)
class SearchSettings:
    """How long a search goes on. Work is counted and not timed, so that results repeat."""

    population: int = 60  # at most; fewer where steps are dear
    generations_a_row: float = 1.7
    shuffled_rows: int = 3
    least_generations: int = 12  # the population shrinks until the work allows about so many
    work_an_index: float = 4e5  # look-ups in a table, for each index of each axis; a million take about 30 ms
    max_work: float = 3e8
    least_seconds: float = 0.15  # whatever the deadline, since a plan with no descent is of no use


THOROUGH = SearchSettings()
BRIEF = SearchSettings(population=20, generations_a_row=0.6, work_an_index=1e5, max_work=4e7)


def search(
    costs: Costs, seed: int, deadline: Deadline, settings: SearchSettings = THOROUGH, starts: Plans | None = None
) -> Plans:
    """Distinct one-to-one plans, the best first. The best makes enough, however early the deadline."""
    generator, size, axes = np.random.default_rng(seed), costs.shape[0], len(costs.shape)
    deadline = Deadline.after(max(deadline.left, settings.least_seconds))
    step_work = size**2 * (costs.work_for_a_row if costs.table is None else 1.0)
    steps_left = max(int(min(settings.work_an_index * size * axes, settings.max_work) / step_work), axes)
    steps_a_descent = 2 * len(cuts_of(axes, generator)) + 1
    population = min(settings.population, 2 * math.factorial(min(size, 5)) ** max(axes - 2, 1))
    population = max(min(population, steps_left // (steps_a_descent * settings.least_generations)), 2)
    generations = math.ceil(settings.generations_a_row * size)
    if one_step_settles(costs):
        population, generations = 1, 0

    def allow(wanted: int) -> int:
        nonlocal steps_left
        allowed = 0 if deadline.passed and population > 1 else min(wanted, steps_left)
        steps_left -= allowed
        return allowed

    fresh = generator.random((population, size, axes)).argsort(axis=1)
    given = np.array([*([] if starts is None else starts[:population]), *[costs.fullest_plan] * costs.constrained])
    plans = given.reshape(-1, size, axes).astype(int)
    children = np.vstack([plans, fresh[len(plans) :]])
    for _ in range(1 + generations):
        plans = best_distinct(costs, np.vstack([plans, descend(children, step_on(costs), generator, allow)]))
        plans = plans[:population]
        if not steps_left or deadline.passed:
            break
        children = shuffle_rows(
            plans[generator.integers(len(plans), size=population)], settings.shuffled_rows, generator
        )
    return plans


def one_step_settles(costs: Costs) -> bool:
    """Whether the search's best plan is sure to be optimal."""
    return (
        costs.shape[0] == 1
        or len(costs.shape) == 1
        or (len(costs.shape) == 2 and costs.rule.additive and not costs.constrained)
    )


def in_order(plans: Plans) -> Plans:
    """The same plans, with their rows in the order of the first axis."""
    ordered: Plans = plans[np.arange(len(plans))[:, None], plans[:, :, 0].argsort(axis=1)]
    return ordered


def best_distinct(costs: Costs, plans: Plans) -> Plans:
    plans = in_order(plans)
    shortfalls, totals = costs.ranks(plans)
    ranked = plans[np.lexsort((totals, shortfalls))]
    return np.array(list({plan.tobytes(): plan for plan in ranked}.values()))
