"""Keep the best distinct plans, and descend again and again from the new ones that ``row_search`` makes."""

import math
from dataclasses import dataclass, field

import numpy as np

from selective_assembly.arrays import Plans
from selective_assembly.assignment.costs import Costs
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.assignment.descent import (
    cuts_of,
    descend,
    descend_along,
    levelling_step_on,
    random_plans,
    step_on,
)
from selective_assembly.assignment.row_search import RowSearch, RowSettings
from selective_assembly.threads import one_blas_thread


@dataclass(frozen=True)
class SearchSettings:
    """How a search spends its work, which is counted and not timed, so that results repeat."""

    children: int = 100  # in a generation, at most; fewer where steps are dear
    children_a_survivor: int = 5
    most_survivors: int = 20
    generations_a_row: float = 2.0
    patience_a_row: float = 0.55  # generations without a better plan, after which it ends sooner
    least_gain: float = 0.0  # relative; a plan that is better by less does not renew that patience
    wide_gap: float = 0.0  # relative; a plan that is nearer to the ideal has less to gain, and gets less patience
    least_generations: int = 12  # there are fewer children until the work allows about so many
    trial_steps: int = 4  # after these, the worse half of the children are given up
    levelled: float = 0.3  # of the children first take steps that shun a very bad row
    work_an_index: float = 4e5  # look-ups in a table, for each index of each axis; a million take about 30 ms
    max_work: float = 3e8
    least_seconds: float = 0.15  # whatever the deadline, since a plan with no descent is of no use
    remembers: bool = False  # whether children are improvised from a memory of rows
    rows: RowSettings = field(default_factory=RowSettings)
    small: int = 0  # a table of fewer indices in all has few good plans, and gets less patience in proportion

    def patience(self, size: int, axes: int, gap: float) -> float:
        """The generations without a gain after which the search ends, if its best plan has this ``gap``."""
        by_size, by_gap = size * axes / max(self.small, 1), gap / self.wide_gap if self.wide_gap else 1.0
        return self.patience_a_row * size * (min(by_size, 1.0) * min(by_gap, 1.0)) ** 2


THOROUGH = SearchSettings(
    children=160, most_survivors=12, patience_a_row=0.35, levelled=0.5, work_an_index=3e5, remembers=True, small=39
)
# With many axes, a memory of rows adds nothing, and small shuffles of many good plans do best.
WITHOUT_TABLE = SearchSettings(
    children=96,
    children_a_survivor=4,
    most_survivors=24,
    generations_a_row=12,
    patience_a_row=1.6,
    least_gain=1e-4,
    wide_gap=0.25,
    least_generations=60,
    trial_steps=8,
    levelled=0.0,
    work_an_index=2.4e6,
    max_work=6e8,
    rows=RowSettings(at_random=0.0, shuffled_rows=2, shuffled_axes=4),
)
BRIEF = SearchSettings(children=40, generations_a_row=0.4, work_an_index=1e5, max_work=4e7)


def search(
    costs: Costs, seed: int, deadline: Deadline, settings: SearchSettings | None = None, starts: Plans | None = None
) -> Plans:
    """Search for one-to-one plans, and return distinct ones, the best first.

    The best makes enough, however early the deadline.
    """
    generator, settings = np.random.default_rng(seed), settings or (THOROUGH if costs.fits else WITHOUT_TABLE)
    if costs.fits:
        costs.fill()
    if starts is None:
        starts = costs.starting_plans(seed, deadline.portion(0.5))
    plans = np.array([*([] if starts is None else starts), costs.fullest_plan])
    if one_step_settles(costs):
        return descend(plans[-1:], step_on(costs), generator, lambda wanted: wanted)
    with one_blas_thread():  # once, since setting it for each step would take as long as the step's product
        searcher = _Search(costs, generator, deadline, settings)
        return searcher.run(best_distinct(costs, plans), promising=starts is not None)


class _Search:
    def __init__(self, costs: Costs, generator: np.random.Generator, deadline: Deadline, settings: SearchSettings):
        self.costs, self.generator, self.settings = costs, generator, settings
        self.deadline = Deadline.after(max(deadline.left, settings.least_seconds))
        size, axes = costs.shape[0], len(costs.shape)
        step_work = size**2 * (costs.work_for_a_row if costs.table is None else 1.0)
        self.steps_left = max(int(min(settings.work_an_index * size * axes, settings.max_work) / step_work), axes)
        affordable = self.steps_left // (settings.least_generations * (len(cuts_of(axes, generator)) + 4))
        distinct_plans = math.factorial(min(size, 6)) ** (axes - 1)
        self.count = max(min(settings.children, affordable, distinct_plans), 1)

    def run(self, plans: Plans, *, promising: bool) -> Plans:
        """Search from these plans.

        If they are ``promising``, it descends from them at once. Otherwise they only stand in until something better is
        found.
        """
        settings, generator, (_, size, axes) = self.settings, self.generator, plans.shape
        survivors = min(max(self.count // settings.children_a_survivor, 1), settings.most_survivors)
        children = random_plans(self.count, size, axes, generator)
        if promising:
            children[-min(len(plans), self.count) :] = plans[: self.count]
        row_search, generations = RowSearch(size, axes, settings.rows), math.ceil(settings.generations_a_row * size)
        idle, mark = 0.0, self._standing(plans)  # in generations of full size, since the best plan stood there
        ideal = self.costs.ideal_value * self.costs.quantities(self.costs.fullest_plan).sum()
        for generation in range(1 + generations):
            grown = self._grown(children, first=not generation)
            plans = best_distinct(self.costs, np.vstack([plans, grown]))[:survivors]
            idle += self.count / settings.children
            if (standing := self._standing(plans)) < (mark[0], mark[1] - settings.least_gain * abs(mark[1])):
                idle, mark = 0.0, standing
            is_spent = not self.steps_left or self.deadline.passed or generation == generations
            gap = 1 - mark[1] / ideal if ideal < 0 else math.inf
            if is_spent or idle >= settings.patience(size, axes, gap):
                break
            if settings.remembers:
                row_search.memory.remember(grown, self.costs.row_costs(grown))
            children = row_search.new_plans(plans, self.count, generation / generations, generator, self.deadline)
        return plans

    def _standing(self, plans: Plans) -> tuple[float, float]:
        """By how much the first plan makes too few, and its cost."""
        shortfalls, totals = self.costs.ranks(plans[:1])
        return float(shortfalls[0]), float(totals[0])

    def _grown(self, children: Plans, *, first: bool) -> Plans:
        """Descend from the children.

        Descents from random plans mostly gather the worst indices in one row, which is not always best.

        So some children begin on costs that shun such a row: a whole cycle at first, and later a nudge.
        """
        cuts, step = cuts_of(children.shape[2], self.generator), step_on(self.costs)
        levelled, trial = int(self.settings.levelled * len(children)), self.settings.trial_steps
        children[:levelled] = descend_along(
            children[:levelled], levelling_step_on(self.costs), cuts, self._allow, len(cuts) if first else 2
        )
        if not first and len(children) > 1:
            children = descend_along(children, step, cuts, self._allow, trial)
            children, cuts = _ranked(self.costs, children)[: len(children) // 2], np.roll(cuts, -trial, 0)
        return descend_along(children, step, cuts, self._allow)

    def _allow(self, wanted: int) -> int:
        allowed = 0 if self.deadline.passed else min(wanted, self.steps_left)
        self.steps_left -= allowed
        return allowed


def one_step_settles(costs: Costs) -> bool:
    """Whether the search's best plan is sure to be optimal."""
    two_sides = len(costs.shape) == 2 and costs.rule.additive and not costs.constrained
    return costs.shape[0] == 1 or len(costs.shape) == 1 or two_sides


def in_order(plans: Plans) -> Plans:
    """The same plans, with their rows in the order of the first axis."""
    ordered: Plans = plans[np.arange(len(plans))[:, None], plans[:, :, 0].argsort(axis=1)]
    return ordered


def best_distinct(costs: Costs, plans: Plans) -> Plans:
    """These plans from best to worst, without repeats."""
    return np.array(list({plan.tobytes(): plan for plan in _ranked(costs, in_order(plans))}.values()))


def _ranked(costs: Costs, plans: Plans) -> Plans:
    """These plans in order: those that make enough first, and among them the cheapest."""
    shortfalls, totals = costs.ranks(plans)
    return plans[np.lexsort((totals, shortfalls))]
