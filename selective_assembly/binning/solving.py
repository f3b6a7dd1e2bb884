"""Find the rows for one set of edges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from pymoo.optimize import minimize

from selective_assembly.algorithms import ALGORITHMS, HybridHarmonySearch
from selective_assembly.arrays import Array
from selective_assembly.assignment.deadline import Deadline
from selective_assembly.binning.least_spread import Windows
from selective_assembly.binning.programme import FINE_POINTS, Programme, Solution
from selective_assembly.binning.starting_plans import starting_plans
from selective_assembly.model.bins import Bins
from selective_assembly.model.lot import Lot
from selective_assembly.model.plan import Plan, plan_cost
from selective_assembly.model.study import Study
from selective_assembly.problems.bin_combination import ObjectiveProblem
from selective_assembly.scoring.acceptance import Acceptance
from selective_assembly.scoring.claims import score_plan
from selective_assembly.scoring.objectives import POINTS, Objective, Spread, build_objective
from selective_assembly.scoring.shares import Shares

_EASY_PROOF = 100  # contenders that HiGHS settles in a moment
_RIVALS_A_BIN = 3
_EXACT_WORK = 2**26  # assemblies spent on the contenders before a proof
_ON_DEMAND_WORK = 2**31  # readings that a search without a table may draw


@dataclass(frozen=True)
class Settings:
    algorithm: str = "hybrid"
    mating: str = "random"
    objective: str = "yield"
    split: bool = False
    seed: int = 1
    time_limit: float = 60.0


def set_up(study: Study, lot: Lot, edges: Sequence[Array], settings: Settings) -> Objective:
    shares = Shares(Bins(study, lot, edges, padded=not settings.split), settings.mating)
    return build_objective(settings.objective, shares, Acceptance.for_lot(study, lot), POINTS)


def plan_for_edges(study: Study, lot: Lot, edges: Sequence[Array], settings: Settings) -> Plan:
    objective = set_up(study, lot, edges, settings)
    solution = solve(objective, settings)
    if settings.split and objective.name == "yield" and not solution.optimal:
        # A one-to-one plan is a split plan too, and may beat what the time limit left.
        rows = quick_rows(set_up(study, lot, edges, Settings()), settings.seed)
        if (cost := float(objective.cost(objective.figures(rows)))) < solution.cost:
            solution = replace(solution, combinations=rows, quantities=objective.bins.quantities(rows), cost=cost)
    return finish(objective, solution, settings)


def solve(objective: Objective, settings: Settings, *, settled: bool = False) -> Solution:
    """``settled`` takes the table of shares as it stands."""
    deadline = Deadline.after(settings.time_limit)
    if not all(capacity.any() for capacity in objective.bins.capacities):
        rows = np.repeat(np.arange(min(objective.bins.shape))[:, None], len(objective.bins.shape), axis=1)
        return Solution(rows, np.zeros(len(rows), dtype=int) if settings.split else None, 0.0, 0.0)
    if not objective.fits:
        return _search_on_demand(objective, settings)
    programme = Programme(objective, split=settings.split, settled=settled)
    programme.sharpen_contenders(min(max(len(programme.indices) // 8, 100 * max(objective.bins.shape)), 20_000))
    known = None if settings.split else _search_table(programme, settings)
    exact = settings.split or settings.algorithm == "exact"
    if isinstance(objective, Spread):
        windows = Windows(programme)
        return windows.bounded(known) if known and not exact else windows.narrowest(known, deadline)
    if known is None:
        programme.sharpen_contenders(8 * sum(objective.bins.shape), FINE_POINTS)
        return programme.solve(None, deadline)
    contenders, bound = programme.contenders(known)
    if exact or len(contenders) <= _EASY_PROOF:
        # A proof is only as good as the shares of its near rivals.
        count = len(contenders) + _RIVALS_A_BIN * sum(objective.bins.shape)
        if (points := min(_EXACT_WORK // count, FINE_POINTS)) >= POINTS:
            programme.sharpen_contenders(count, 2 ** (points.bit_length() - 1))
            known = programme.rescored(known)
            contenders, bound = programme.contenders(known)
    known = replace(known, bound=bound)
    if known.optimal or not (exact or len(contenders) <= _EASY_PROOF):
        return known
    best = programme.solve(known, deadline)
    # A baseline's plan stays its own, however it compares.
    return best if exact or settings.algorithm == "hybrid" else replace(known, bound=best.bound)


def quick_rows(objective: Objective, seed: int) -> Array:
    """Nearly the best one-to-one rows, from rough shares, with no bound and no padding."""
    settings = Settings(seed=seed)
    found = _search_table(Programme(objective), settings) if objective.fits else _search_on_demand(objective, settings)
    rows: Array = found.combinations[objective.bins.real(found.combinations)]
    return rows


def runners_up(objective: Objective, seed: int) -> Array:
    """The rows of the three best local optima that a short search finds."""
    result = minimize(ObjectiveProblem([objective]), HybridHarmonySearch(), ("n_eval", 100), seed=seed)
    return _rows(result.pop.get("X")[:3], objective)


def finish(objective: Objective, solution: Solution, settings: Settings) -> Plan:
    combinations, quantities = solution.combinations, solution.quantities
    if quantities is not None and objective.name == "yield" and objective.fits:
        # Parts are worth more on the shelf than in a row that makes nothing good.
        useful = objective.figures(combinations)[:, 1] > 0
        combinations, quantities = combinations[useful], quantities[useful]
    plan = replace(
        score_plan(objective.shares, objective.acceptance, combinations, quantities),
        objective=objective.name,
        algorithm="exact" if settings.split else settings.algorithm,
        seed=settings.seed,
    )
    if solution.bound is None or not np.isfinite(cost := plan_cost(plan)):
        return plan
    # The gap is the table's; it is carried over to the fresh score.
    bound = cost if solution.optimal else cost - (solution.cost - solution.bound)
    bound = min(abs(bound), plan.possible) if objective.name == "yield" else max(bound, 0.0)
    return replace(plan, bound=bound, optimal=solution.optimal)


def _rows(candidates: Array, objective: Objective) -> Array:
    return candidates.reshape(len(candidates), len(objective.bins.shape), -1).transpose(0, 2, 1)


def _search_table(programme: Programme, settings: Settings) -> Solution:
    objective = programme.objective
    problem, size = ObjectiveProblem([objective]), objective.bins.shape[0]
    hybrid = settings.algorithm in ("hybrid", "exact")
    if hybrid:
        # One assignment settles two components, unless the objective is not a sum.
        easy = len(objective.bins.shape) <= 2 and objective.name != "spread"
        evaluations = 20 if easy else min(max(8 * size**2, 100), 800)
        search = HybridHarmonySearch(memory_size=min(evaluations // 4, 80))
        result = minimize(problem, search, ("n_eval", evaluations), seed=settings.seed)
    else:
        result = minimize(problem, ALGORITHMS[settings.algorithm](), seed=settings.seed)
    candidates = np.vstack([result.algorithm.opt.get("X"), result.pop.get("X")])
    for again in range(1, 6):
        rows = _rows(candidates, objective)
        changed = programme.sharpen(objective.ravel(rows).ravel(), POINTS)
        ranked = np.argsort(objective.cost(objective.figures(rows)), kind="stable")
        if not (changed and hybrid) or again == 5:
            break
        # Some of the memory owed its place to rough shares, so look around once more.
        search = HybridHarmonySearch(sampling=candidates[ranked])
        candidates = minimize(problem, search, ("n_eval", 40), seed=settings.seed + again).pop.get("X")
    finalists = rows[ranked[:8]]
    programme.sharpen(objective.ravel(finalists).ravel(), FINE_POINTS)
    return _best(objective, finalists)


def _search_on_demand(objective: Objective, settings: Settings) -> Solution:
    problem, size = ObjectiveProblem([objective]), objective.bins.shape[0]
    starts = starting_plans(objective, settings.seed)
    if settings.algorithm == "hybrid":
        points = min(objective.points, objective.shares.assemblies) if objective.sampled else 256
        rows = min(_ON_DEMAND_WORK // (max(points, 256) * len(objective.bins.study.places)), 400 * size**2)
        search = HybridHarmonySearch(memory_size=2, hmcr=1.0, par=0.2, charge_lookups=True, sampling=starts)
        result = minimize(problem, search, ("n_eval", max(rows // size, 2)), seed=settings.seed)
    else:
        result = minimize(problem, ALGORITHMS[settings.algorithm](sampling=starts), seed=settings.seed)
    return _best(objective, _rows(np.vstack([result.algorithm.opt.get("X"), starts]), objective))


def _best(objective: Objective, plans: Array) -> Solution:
    figures = objective.figures(plans)
    costs = objective.cost(figures)
    best = np.lexsort((costs, objective.idle_rows(figures) * (objective.name != "yield")))[0]
    return Solution(plans[best], None, float(costs[best]))
